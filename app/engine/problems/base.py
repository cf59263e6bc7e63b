"""A problem says what is best, and by what margin."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from app.engine.types import Bools, Floats, Ints, Notice

VarianceAt = Callable[[Ints], Floats]


class Decision(ABC):
    """The best choice under one set of means."""

    # The positions whose values add up to the choice: one alternative, or a path's edges in order.
    # None while no choice has a known mean.
    choice: Ints | None
    # The positions that some open choice holds, in rising order.
    candidates: Ints
    # True where only some of the candidates may be measured now.
    is_limited: bool = False
    # False where the margins only approximate the effect of a measurement.
    exact: bool = True
    warnings: tuple[Notice, ...] = ()

    @property
    def measurable(self) -> Ints:
        """The candidates that may be measured now, in rising order."""
        return self.candidates

    def measurable_among(self, positions: Ints) -> Ints:
        """Those of these candidates that may be measured now, in the same order."""
        return positions

    @property
    @abstractmethod
    def margins(self) -> Floats:
        """How far each mean alone must move to change the choice; infinite where it never can.

        NaN where that depends on a target of which nothing is known.
        """


class Limited(Decision):
    """A decision of which only some candidates may be measured now. The choice is still among all."""

    is_limited = True

    def __init__(self, decision: Decision, measurable: Ints) -> None:
        self._decision, self._measurable = decision, measurable
        self.choice, self.candidates = decision.choice, decision.candidates
        self.exact, self.warnings = decision.exact, decision.warnings

    @property
    def margins(self) -> Floats:
        return self._decision.margins

    @property
    def measurable(self) -> Ints:
        return self._measurable

    def measurable_among(self, positions: Ints) -> Ints:
        if positions is self.candidates:
            return self._measurable
        return positions[np.isin(positions, self._measurable, kind="table")]


class Problem(ABC):
    """The choices that are open, given the retired targets."""

    # The positions that some open choice holds, in rising order. Empty when no choice is left.
    candidates: Ints

    @abstractmethod
    def decide(self, mean: Floats, variance: VarianceAt | None = None) -> Decision:
        """The best choice. A choice with a NaN mean (a flat prior, not yet measured) is passed over.

        `variance` may be used to prefer the surer of choices whose means are equal.
        """

    @abstractmethod
    def solve(self, values: Floats) -> list[Ints]:
        """The best choice for each row of `values` (draws, positions). Needs an open choice."""

    @abstractmethod
    def ranked(self, mean: Floats, count: int, variance: VarianceAt | None = None) -> list[Ints]:
        """Up to `count` choices from the best down, the first being that of `decide`."""

    @abstractmethod
    def without(self, retired: Bools) -> "Problem":
        """The same problem with the marked positions closed, and all others open."""
