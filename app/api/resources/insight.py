"""Routes that show what a study has learned."""

from typing import Annotated

from fastapi import Query

from app.api import examples
from app.api.call import Call
from app.api.routing import Cursor, Limit, Routes, StudyId
from app.schemas import limits
from app.schemas.insight import Diagnostics, Effects, PredictionRequest, Predictions
from app.studies.views.insight import diagnostics, effects, predictions

route = Routes("Insight")

_Outcome = Annotated[str | None, Query(description="An outcome's name; by default the first with a goal.")]


@route(
    "POST",
    "/v1/studies/{study_id}/predictions",
    role="read",
    body=PredictionRequest,
    examples=examples.PREDICTIONS,
)
def predict(call: Call, study_id: StudyId, outcome: _Outcome = None) -> Predictions:
    """What is believed of any targets, measured or not, with 95% intervals. It changes nothing."""
    return predictions.predictions(call.service, study_id, call.given(PredictionRequest), outcome)


@route("GET", "/v1/studies/{study_id}/effects", role="read")
def read_effects(call: Call, study_id: StudyId, outcome: _Outcome = None) -> Effects:
    """Which factors and levels matter. For portfolios, the gain from including each item."""
    return effects.effects(call.service, study_id, outcome)


@route("GET", "/v1/studies/{study_id}/diagnostics", role="read")
def read_diagnostics(
    call: Call, study_id: StudyId, outcome: _Outcome = None, limit: Limit = limits.PAGE, cursor: Cursor = None
) -> Diagnostics:
    """How well each reading is predicted from all the others, and which readings are suspect."""
    return diagnostics.diagnostics(call.service, study_id, outcome, cursor, limit)
