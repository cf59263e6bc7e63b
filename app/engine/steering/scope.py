"""Which targets may be measured now. The final choice, and so a measurement's value, is still about all."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from app.engine.factors.rules import Where
from app.engine.models.base import Knowledge
from app.engine.models.learned.knowledge import LearnedKnowledge
from app.engine.problems.base import Decision
from app.engine.spaces.factors.base import FactorSpace
from app.engine.spaces.factors.listed import ListedFactors
from app.engine.spaces.factors.searched import SearchedFactors
from app.engine.types import Floats, Ints, Keys, Points, Stop, Target


class Part:
    """The targets that match `where`, in a study with factors or features. It serves one batch."""

    def __init__(self, settled: Knowledge, space: FactorSpace, where: Where) -> None:
        self.space, self.where, self.knowledge = space, where, settled
        if (
            where.parts
            and isinstance(settled, LearnedKnowledge)
            and isinstance(settled.space, SearchedFactors)
        ):
            self.knowledge = settled.of(replace(settled.parts, space=settled.space.looking_in(where)))
        self._last: tuple[Keys, Ints] | None = None

    def values(self, knowledge: Knowledge, positions: Ints) -> Floats:
        """(positions, factors)."""
        if isinstance(knowledge, LearnedKnowledge):
            return self.values_at(knowledge, knowledge.points[positions])
        # A prior that is stated in full is a matrix over the list.
        return cast(ListedFactors, self.space).listed_values[positions]

    def values_at(self, knowledge: Knowledge, points: Points) -> Floats:
        """A learned knowledge's own space also knows the results that lie off the list."""
        return cast(FactorSpace, cast(LearnedKnowledge, knowledge).space).values(points)

    def candidates(self, knowledge: Knowledge) -> Ints:
        """The open positions that match. The steps of a batch mostly share them."""
        if self._last is None or self._last[0] is not knowledge.keys:
            candidates = knowledge.problem.candidates
            self._last = (knowledge.keys, candidates[self.where.matches(self.values(knowledge, candidates))])
        return self._last[1]


@dataclass(frozen=True)
class Scope:
    part: Part | None = None
    # The targets that a batch holds as often as it may.
    used_up: tuple[Target, ...] = ()

    @property
    def is_narrow(self) -> bool:
        return self.part is not None or bool(self.used_up)

    def narrow(self, settled: Knowledge, pending: Mapping[Target, int]) -> Knowledge:
        """The knowledge to choose on, given what is under way and what may be measured."""
        knowledge = settled if self.part is None else self.part.knowledge
        if pending:
            knowledge = knowledge.with_pending(pending)
        measurable = self._measurable(knowledge)
        if self.is_narrow and knowledge.belief.knows(measurable):
            knowledge = knowledge.searched_further(len(self.used_up))
            measurable = self._measurable(knowledge)
        is_all = len(measurable) == len(knowledge.problem.candidates)
        return knowledge if is_all else knowledge.limited_to(measurable)

    def _measurable(self, knowledge: Knowledge) -> Ints:
        candidates = knowledge.problem.candidates if self.part is None else self.part.candidates(knowledge)
        candidates = knowledge.recommendable_among(candidates)
        if not self.used_up:
            return candidates
        return candidates[
            np.isin(candidates, knowledge.positions_of(self.used_up), invert=True, kind="table")
        ]

    def stop(self, decision: Decision, too_costly: Stop | None, *, is_awaiting: bool) -> Stop:
        """Why nothing within the scope is recommended, though the study could still learn."""
        remedies = ["raise max_repeats"] * bool(self.used_up) + ["allow more targets"] * (
            self.part is not None
        )
        if too_costly is not None:
            cause, reason = "No target that this batch may take repays its cost", too_costly.reason
            remedies.append("raise stop_when.value_per_unit")
        elif self.used_up and not len(decision.measurable):
            cause, reason = (
                "The batch holds every target that it may take, as often as it may",
                "awaiting_results",
            )
        else:
            cause, reason = (
                "No target that this batch may take can change the best choice",
                "nothing_to_learn",
            )
        if is_awaiting:
            # The results under way may yet make more measuring worthwhile.
            reason = "awaiting_results"
            remedies.append("post the reserved results first")
        return Stop(reason, f"{cause}. {', or '.join(remedies).capitalize()}.")


EVERYTHING = Scope()
