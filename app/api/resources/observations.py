"""Routes for the log of observations."""

from typing import Annotated

from fastapi import Path, Response

from app.api import tables
from app.api.call import Call
from app.api.examples import OBSERVATIONS
from app.api.routing import Cursor, Limit, Order, Routes, StudyId
from app.schemas.advice import Advice, Recorded
from app.schemas.fields import Page
from app.schemas.observations import NewObservation, NewObservations, Observation
from app.schemas.validation import validated
from app.studies.measuring import observations

route = Routes("Observations")

_LOG = "/v1/studies/{study_id}/observations"


@route(
    "POST",
    _LOG,
    role="measure",
    status=201,
    body=NewObservation | NewObservations,
    examples=OBSERVATIONS,
    also_takes=tables.TABLE_BODIES,
)
def record_observations(call: Call, study_id: StudyId, options: tables.Options) -> Recorded:
    """Store one observation or many, whole or not at all. The answer holds the next recommendation.

    The body is JSON, or a table (CSV, TSV or xlsx), whose options are the query parameters.
    """
    if tables.holds_table(call):
        return tables.record_table(call, study_id, options)
    data = call.data()
    given = validated(NewObservations, data) if isinstance(data, list) else validated(NewObservation, data)
    return observations.record(call.service, study_id, given, call.key())


@route("GET", _LOG, role="read", answer=Page[Observation], also_gives=[tables.CSV])
def list_observations(
    call: Call,
    study_id: StudyId,
    limit: Limit = 100,
    cursor: Cursor = None,
    order: Order = "oldest",
    format: tables.Format = "json",
) -> Page[Observation] | Response:
    """The log, retracted entries included."""
    newest_first = order == "newest"
    page = observations.observation_page(call.service, study_id, cursor, limit, newest_first=newest_first)
    if format == "json":
        return page
    every = observations.every_observation(call.service, study_id, newest_first=newest_first)
    return tables.as_table(call, study_id, "observations", every if tables.wants_all(call) else page.items)


@route("DELETE", _LOG + "/{observation_id}", role="measure")
def retract_observation(
    call: Call, study_id: StudyId, observation_id: Annotated[str, Path(description="The observation's id.")]
) -> Advice:
    """Take a value back. It stays in the log, flagged, and beliefs are as if it had never been posted."""
    return observations.retract(call.service, study_id, observation_id)
