"""The settings of a study that steer its advice, and the state of one choice."""

from dataclasses import dataclass

import numpy as np

from app.engine.beliefs.base import Belief
from app.engine.lazy import lazy
from app.engine.models.base import Knowledge, Traits
from app.engine.numerics.ties import Ties, generator
from app.engine.problems.base import Decision
from app.engine.types import Floats, Ints


@dataclass(frozen=True)
class StopRules:
    probability_best: float | None = None
    expected_regret: float | None = None
    # Money per unit of the outcome, set against the measurement cost.
    value_per_unit: float | None = None

    @property
    def asks_confidence(self) -> bool:
        return self.probability_best is not None or self.expected_regret is not None


@dataclass(frozen=True)
class Plan:
    seed: int = 0
    budget: int | None = None
    cumulative: bool = False
    discount: float | None = None
    stop_when: StopRules = StopRules()
    # How many of the measurements were made before the study. They spend no budget.
    historic: int = 0


@dataclass(frozen=True)
class Situation:
    """All that a policy sees. The variances in its knowledge are already lowered by pending measurements."""

    knowledge: Knowledge
    traits: Traits
    plan: Plan
    # Measurements made or under way, historic ones too.
    spent: int

    @property
    def belief(self) -> Belief:
        return self.knowledge.belief

    @property
    def decision(self) -> Decision:
        return self.knowledge.decision

    @lazy
    def contenders(self) -> Ints:
        """The positions whose knowledge gradients are compared."""
        return self.decision.measurable_among(self._finalists)

    @property
    def weighs_all(self) -> bool:
        """Whether the knowledge gradient leaves no candidate out."""
        return len(self._finalists) == len(self.decision.candidates)

    @lazy
    def _finalists(self) -> Ints:
        return self.belief.contenders(self.decision)

    @property
    def remaining(self) -> int | None:
        return (
            None if self.plan.budget is None else max(self.plan.budget + self.plan.historic - self.spent, 0)
        )

    @lazy
    def ties(self) -> Ties:
        return Ties(self.knowledge.keys, self.plan.seed, self.spent + 1)

    @lazy
    def rng(self) -> np.random.Generator:
        return generator(self.plan.seed, "policy", self.spent)

    @property
    def horizon(self) -> float:
        """How many trials profit from what is learned now: those left, or g / (1 - g) under a discount g."""
        discount, remaining = self.plan.discount, self.remaining
        if discount is None:
            return float(remaining or 0)
        return discount * (1 - (0.0 if remaining is None else discount**remaining)) / (1 - discount)

    def scores(self, positions: Ints, log_values: Floats) -> Floats:
        """What every KG policy ranks by, given the log of what measuring each position is worth.

        Under the final objective it is the log of that value per cost. Under the cumulative one it is mean +
        horizon x value (Ryzhov and Powell, eq. 9), with costs taken relative to their average.
        """
        log_values = np.fmax(log_values, -np.inf)
        if (cost := self.knowledge.cost) is not None:
            log_values -= np.log(cost[positions]) - np.log(cost[self.decision.candidates].mean())
        log_values += self.belief.log_caution(positions)
        if (chance := self.knowledge.chance) is not None:
            log_values += np.log(chance[positions])
        if self.plan.cumulative:
            return self.belief.mean[positions] + self.horizon * np.exp(log_values)
        return log_values

    def most_valuable(self, positions: Ints, log_values: Floats) -> int | None:
        """The position with the largest score, or None if none is worth anything."""
        scores = self.scores(positions, log_values)
        if scores.max() == -np.inf:
            return None
        return self.ties.largest(scores, positions, logarithms=not self.plan.cumulative)

    def value_reason(self, measure: str) -> str:
        """The `reason` for a position that `most_valuable` chose. `measure` names what it was ranked by."""
        per_cost = "" if self.knowledge.cost is None else " for its cost"
        if self.plan.cumulative:
            return (
                f"It best balances its own expected result with what it teaches for later trials ({measure})."
            )
        return f"Measuring it is expected to improve the final choice the most{per_cost} ({measure})."
