"""Routes that ask a study what it knows."""

from typing import Annotated

from fastapi import Query, Response

from app.api import tables
from app.api.call import Call
from app.api.routing import Cursor, Limit, Routes, StudyId
from app.schemas.advice import Advice, Belief, BestReport, Front
from app.schemas.fields import Page
from app.studies.views import advice, beliefs, front

route = Routes("Advice")

_PolicyName = Annotated[str | None, Query(description="A policy to ask in place of the study's own.")]
_Sort = Annotated[beliefs.Sort, Query(description="`mean` puts the best first, and the others the largest.")]


@route("GET", "/v1/studies/{study_id}/recommendation", role="read")
def read_recommendation(call: Call, study_id: StudyId, policy: _PolicyName = None) -> Advice:
    """What to measure next, and the best choice so far."""
    return advice.recommend(call.service, study_id, policy)


@route("GET", "/v1/studies/{study_id}/best", role="read")
def read_best(call: Call, study_id: StudyId) -> BestReport:
    """The best choice so far, how sure it is, and the runners-up."""
    return advice.best_report(call.service, study_id)


@route("GET", "/v1/studies/{study_id}/front", role="read")
def read_front(call: Call, study_id: StudyId) -> Front:
    """The trade-offs between the goals that nothing else is believed to beat."""
    return front.front(call.service, study_id)


@route("GET", "/v1/studies/{study_id}/beliefs", role="read", answer=Page[Belief], also_gives=[tables.CSV])
def list_beliefs(
    call: Call,
    study_id: StudyId,
    sort: _Sort = "definition",
    limit: Limit = 100,
    cursor: Cursor = None,
    format: tables.Format = "json",
) -> Page[Belief] | Response:
    """What is known of each target. A generated study of over 10,000 portfolios lists its contenders."""
    state = call.service.current(study_id)
    if format == "csv" and tables.wants_all(call):
        return tables.as_table(call, study_id, "beliefs", beliefs.every_belief(state, sort))
    page = beliefs.belief_page(state, sort, cursor, limit)
    return page if format == "json" else tables.as_table(call, study_id, "beliefs", page.items)
