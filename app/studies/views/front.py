"""The trade-offs of a study with several goals."""

from app.engine.models.outcomes.front import front_of
from app.errors import InvalidInput
from app.schemas import limits
from app.schemas.advice import Front, TradeOff
from app.studies.core.service import Service
from app.studies.core.state import State
from app.studies.definition.forms.base import readout_fields
from app.studies.views.advice import remembered


def front(service: Service, study_id: str) -> Front:
    state = service.current(study_id)
    if not state.form.outcomes[0].name:
        message = "The study has one outcome, and so no trade-offs. Ask for best, or give it outcomes."
        raise InvalidInput.at("study_id", message, code="no_outcomes")
    return remembered(state, "front", None, lambda: _front(state))


def _front(state: State) -> Front:
    form, knowledge = state.form, state.knowledge
    return Front(
        items=[
            TradeOff(
                **form.about(target),
                **readout_fields(knowledge, target),
                count=state.tallies[target].measurements,
            )
            for target in front_of(knowledge, limits.FRONT)
        ]
    )
