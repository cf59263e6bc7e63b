"""Routes for the log of observations."""

from typing import Annotated

from fastapi import Path

from app.api.call import Call
from app.api.examples import OBSERVATIONS
from app.api.routing import Cursor, Limit, Order, Routes, StudyId
from app.schemas.advice import Advice, Recorded
from app.schemas.fields import Page
from app.schemas.observations import NewObservation, NewObservations, Observation
from app.schemas.validation import validated
from app.studies import observations

route = Routes("Observations")

_LOG = "/v1/studies/{study_id}/observations"


@route("POST", _LOG, role="measure", status=201, body=NewObservation | NewObservations, examples=OBSERVATIONS)
def record_observations(call: Call, study_id: StudyId) -> Recorded:
    """Store one observation or many, whole or not at all. The answer holds the next recommendation."""
    data = call.data()
    given = validated(NewObservations, data) if isinstance(data, list) else validated(NewObservation, data)
    return observations.record(call.service, study_id, given, call.key())


@route("GET", _LOG, role="read")
def list_observations(
    call: Call, study_id: StudyId, limit: Limit = 100, cursor: Cursor = None, order: Order = "oldest"
) -> Page[Observation]:
    """The log, retracted entries included."""
    return observations.observation_page(
        call.service, study_id, cursor, limit, newest_first=order == "newest"
    )


@route("DELETE", _LOG + "/{observation_id}", role="measure")
def retract_observation(
    call: Call, study_id: StudyId, observation_id: Annotated[str, Path(description="The observation's id.")]
) -> Advice:
    """Take a value back. It stays in the log, flagged, and beliefs are as if it had never been posted."""
    return observations.retract(call.service, study_id, observation_id)
