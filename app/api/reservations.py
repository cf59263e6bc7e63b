"""Routes for parallel workers."""

from typing import Annotated

from fastapi import Path

from app.api.call import Call
from app.api.routing import Cursor, Limit, Routes, StudyId
from app.schemas.fields import Page
from app.schemas.reservations import NewReservations, Reservation, Reserved
from app.studies import reservations

route = Routes("Reservations")

_HELD = "/v1/studies/{study_id}/reservations"
_EXAMPLES = {"A batch": {"count": 4, "worker": "plate reader", "lease_seconds": 3600}}


@route(
    "POST", _HELD, role="measure", status=201, body=NewReservations, body_optional=True, examples=_EXAMPLES
)
def reserve(call: Call, study_id: StudyId) -> Reserved:
    """Claim one measurement or a batch, chosen with those under way in mind."""
    wanted = call.given(NewReservations) if call.content else NewReservations()
    return reservations.reserve(call.service, study_id, wanted, call.key())


@route("GET", _HELD, role="read")
def list_reservations(
    call: Call, study_id: StudyId, limit: Limit = 100, cursor: Cursor = None
) -> Page[Reservation]:
    """The open reservations."""
    return reservations.reservation_page(call.service.current(study_id), cursor, limit)


@route("DELETE", _HELD + "/{reservation_id}", role="measure", status=204)
def release_reservation(
    call: Call, study_id: StudyId, reservation_id: Annotated[str, Path(description="The reservation's id.")]
) -> None:
    """Give up a claim, and free its budget."""
    reservations.release(call.service, study_id, reservation_id)
