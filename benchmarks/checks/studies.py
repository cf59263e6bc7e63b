"""A study in memory that keeps note of every warning that its advice carries."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from app.engine.advice import Recommendation
from app.engine.campaign import Campaign
from app.engine.evidence.log import Entry
from app.engine.types import Misfit, Stop, Target
from app.schemas.settings import StudyDefinition
from app.studies.managing.lifecycle import new_state

# A number, or one run's entries with any target.
Result = float | list[Entry]


class Watched:
    def __init__(self, definition: Mapping[str, Any], seed: int, *, checks: bool | None = True) -> None:
        given = {"kind": "alternatives", "seed": seed, "stop_when": {"probability_best": 0.95}, **definition}
        state = new_state(StudyDefinition.model_validate(given))
        self.form, self.seen, self._requests = state.form, set[str](), 0
        self.campaign = Campaign(state.form.model, state.plan, state.steering.policy, checks=checks)

    @property
    def misfits(self) -> list[Misfit]:
        return [notice for notice in self.campaign.knowledge.notices if isinstance(notice, Misfit)]

    @property
    def codes(self) -> list[str]:
        return [misfit.code for misfit in self.misfits]

    def post(self, results: Iterable[tuple[Target, Result]]) -> None:
        """One request. An observation's id is its value, so that a test can tell which one is named."""
        self._requests += 1
        for target, result in results:
            entries = result if isinstance(result, list) else [Entry(target, float(result))]
            self.campaign.record(
                [one._replace(target=target, label=f"{one.value:g}", time=self._requests) for one in entries]
            )
        self.seen.update(self.codes)

    def run(self, measure: Callable[[Target], Result], batch: int = 1) -> Stop:
        """Measures what is recommended, `batch` targets to a request, until the study stops."""
        while isinstance(advice := self.campaign.ask(), Recommendation):
            pending = {advice.target: 1}
            while sum(pending.values()) < batch and isinstance(
                more := self.campaign.ask(pending), Recommendation
            ):
                pending[more.target] = pending.get(more.target, 0) + 1
            self.post((one, measure(one)) for one, count in pending.items() for _ in range(count))
        return advice

    def with_budget(self, budget: int) -> "Watched":
        self.campaign.plan = replace(self.campaign.plan, budget=budget)
        return self
