"""What models share whose targets come from a space, whether their prior is stated or learned."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from app.engine.lazy import lazy
from app.engine.models.base import Knowledge, Model
from app.engine.numerics.lookup import Lookup
from app.engine.problems.base import Decision
from app.engine.spaces.base import Space
from app.engine.types import Floats, Ints, Points, Target

SomeSpace = TypeVar("SomeSpace", bound=Space)

# Draws that each need a search are made this many at a time, to bound their memory.
DRAWS_AT_ONCE = 64


class DrawnWorth(NamedTuple):
    """One draw from the belief, for a simulation to take as the truth."""

    value: Callable[[Target], float]
    # Of the best open choice.
    best_value: float


class SpaceModel(Model, Generic[SomeSpace]):
    def __init__(self, space: SomeSpace) -> None:
        self.space = space
        self._last_space = (frozenset[int](), space)

    def space_without(self, retired: frozenset[int]) -> SomeSpace:
        """The last one is kept, since finding what is left may take a search."""
        last_retired, space = self._last_space
        if retired is not last_retired and retired != last_retired:
            space = self.space.without(retired)
            self._last_space = (retired, space)
        return space


@dataclass(frozen=True, kw_only=True)
class SpaceKnowledge(Knowledge):
    # Without what is retired.
    space: Space
    # The point at each position.
    points: Points
    # Where a search found the points: the positions that won independent draws over the whole space.
    winners: Ints | None

    def target_at(self, position: int) -> Target:
        return self.space.target(self.points[position])

    @lazy
    def _lookup(self) -> Lookup:
        return Lookup(self.space.kernel.identities(self.points))

    def positions_of(self, targets: Sequence[Target]) -> Ints:
        return self._lookup.places(self.space.kernel.identities(self.space.points(targets)))

    def sampled_choices(self, rng: np.random.Generator, count: int) -> list[Ints]:
        """The winners of draws over the whole space, and past their number, of draws among the contenders."""
        winners = [] if self.winners is None else list(rng.permutation(self.winners)[:count, None])
        return winners + super().sampled_choices(rng, count - len(winners))

    @abstractmethod
    def draw_truth(self, rng: np.random.Generator) -> DrawnWorth:
        """Needs an open choice."""

    @abstractmethod
    def item_effects(self) -> tuple[Floats, Floats]:
        """For generated portfolios only: the mean and the sd of the worth that each item adds."""


def among_drawn(drawn: Ints, decision: Decision, variance: Floats) -> Ints:
    """Where KG looks in a searched space: at the winners of draws, and at the current choice.

    The choice's neighbours are left out, since KG would test them one swap at a time, and learn slowly.
    """
    varied = drawn if decision.choice is None else np.union1d(drawn, decision.choice)
    if np.count_nonzero(variance[varied]) <= 1:
        return decision.candidates
    if decision.is_limited and not variance[decision.measurable_among(varied)].any():
        return np.union1d(varied, decision.measurable)
    return varied
