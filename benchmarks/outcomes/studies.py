"""A study in memory, made from a definition as the service makes it, and spoken to in levels."""

from collections.abc import Callable, Mapping
from typing import Any, cast

from app.engine.campaign import Campaign
from app.engine.evidence.log import Entry
from app.engine.models.outcomes.front import front_of
from app.engine.types import Stop, Target
from app.schemas import limits
from app.schemas.settings import StudyDefinition
from app.studies.definition.forms.factors import FactorForm
from app.studies.managing.lifecycle import new_state

Levels = Mapping[str, Any]
# A number, numbers by outcome, or None for a run that failed.
Result = float | Mapping[str, float] | None


class Study:
    def __init__(self, **definition: Any) -> None:
        state = new_state(StudyDefinition.model_validate({"kind": "alternatives", **definition}))
        self._form = cast(FactorForm, state.form)
        self.levels_of = self._form.features_of
        self.campaign = Campaign(state.form.model, state.plan, state.steering.policy)

    def run(self, measure: Callable[[Levels], Result]) -> "Study":
        """Measures what is recommended until the study stops."""
        while not isinstance(advice := self.campaign.ask(), Stop):
            self.tell(advice.target, measure(self.levels_of(advice.target)))
        return self

    def tell(self, target: Target, result: Result) -> None:
        if result is None:
            self.campaign.record([Entry(target)])
        elif isinstance(result, Mapping):
            self.campaign.record([Entry(target, value, outcome=name) for name, value in result.items()])
        else:
            self.campaign.tell(target, self._form.sign * result)

    @property
    def best(self) -> Levels | None:
        knowledge = self.campaign.knowledge
        choice = knowledge.decision.choice
        return None if choice is None else self.levels_of(knowledge.target_at(int(choice[0])))

    @property
    def front(self) -> list[Levels]:
        return list(map(self.levels_of, front_of(self.campaign.knowledge, limits.FRONT)))
