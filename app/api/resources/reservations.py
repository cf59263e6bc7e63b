"""Routes for parallel workers."""

from typing import Annotated

from fastapi import Path, Response

from app.api import tables
from app.api.call import Call
from app.api.routing import Cursor, Limit, Routes, StudyId
from app.schemas.fields import Page
from app.schemas.reservations import NewReservations, Reservation, Reserved
from app.studies.measuring import reservations

route = Routes("Reservations")

_HELD = "/v1/studies/{study_id}/reservations"
_EXAMPLES = {
    "A batch": {"count": 4, "worker": "plate reader", "lease_seconds": 3600},
    "With no target twice": {"count": 2, "max_repeats": 1},
}


@route(
    "POST",
    _HELD,
    role="measure",
    status=201,
    body=NewReservations,
    body_optional=True,
    examples=_EXAMPLES,
    answer=Reserved,
    also_gives=[tables.CSV],
)
def reserve(call: Call, study_id: StudyId, format: tables.Format = "json") -> Reserved | Response:
    """Claim one measurement or a batch, chosen with those under way in mind."""
    wanted = call.given(NewReservations) if call.content else NewReservations()
    made = reservations.reserve(call.service, study_id, wanted, call.key())
    return (
        made if format == "json" else tables.as_table(call, study_id, "reservations", made.reservations, 201)
    )


@route("GET", _HELD, role="read", answer=Page[Reservation], also_gives=[tables.CSV])
def list_reservations(
    call: Call, study_id: StudyId, limit: Limit = 100, cursor: Cursor = None, format: tables.Format = "json"
) -> Page[Reservation] | Response:
    """The open reservations."""
    state = call.service.current(study_id)
    if format == "csv" and tables.wants_all(call):
        limit = len(state.reservations)
    page = reservations.reservation_page(state, cursor, limit)
    return page if format == "json" else tables.as_table(call, study_id, "reservations", page.items)


@route("DELETE", _HELD + "/{reservation_id}", role="measure", status=204)
def release_reservation(
    call: Call, study_id: StudyId, reservation_id: Annotated[str, Path(description="The reservation's id.")]
) -> None:
    """Give up a claim, and free its budget."""
    reservations.release(call.service, study_id, reservation_id)
