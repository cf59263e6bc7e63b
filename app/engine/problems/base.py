"""A problem says what is best, and by what margin."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from app.engine.types import Bools, Floats, Ints, Notice

VarianceAt = Callable[[Ints], Floats]


class Decision(ABC):
    """The best choice under one set of means."""

    # The positions whose values add up to the choice: one alternative, or a path's edges in order.
    # None while no choice has a known mean.
    choice: Ints | None
    # The positions that may be measured, in rising order.
    candidates: Ints
    # False where the margins only approximate the effect of a measurement.
    exact: bool = True
    warnings: tuple[Notice, ...] = ()

    @property
    @abstractmethod
    def margins(self) -> Floats:
        """How far each mean alone must move to change the choice; infinite where it never can.

        NaN where that depends on a target of which nothing is known.
        """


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
