"""What every space can do, and what it may ask of the belief while it searches."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol, Self

import numpy as np

from app.engine.beliefs.prediction import Prediction
from app.engine.kernels.base import Kernel
from app.engine.kernels.sets.effects import Effects
from app.engine.problems.base import Problem
from app.engine.spaces.designs import Design
from app.engine.types import Bools, Floats, Ints, Keys, Points, Target


class Guide(Protocol):
    """What a search follows. Larger is better."""

    # Measured or under way, and how many measurements that makes.
    tried: Points
    measurements: int
    # Whether a point has a part that only its own measurement shows.
    has_own_terms: bool
    # False where the worth is no sum of the effects that it gives, so that they only point the way.
    is_additive: bool

    def mean(self, points: Points) -> Floats: ...

    def expected_effects(self) -> Effects:
        """For sets of items only."""

    def drawn_effects(self, rng: np.random.Generator, stretch: Floats) -> list[Effects]:
        """For sets of items only: a draw for each `stretch`, which multiplies its distance from the mean."""


class JointGuide(Guide, Protocol):
    """The guide of a learned prior, which is the only one that a space of factors gets."""

    # Whether anything can be ranked yet. Until then, means and sds are stand-ins.
    has_scale: bool

    def worth(self, points: Points) -> Prediction:
        """The joint belief about these points, without regard to what is under way."""


class Contenders(NamedTuple):
    """The distinct points that one step chooses among."""

    points: Points
    # Where a search found them: the places of those that won draws from the belief, once for each win.
    # Policies recommend winners, so each must be open: not retired, and within the constraints.
    winners: Ints | None = None
    # The same, with the winners of exaggerated draws added.
    drawn: Ints | None = None
    # The places of those that were drawn from all over the space, with no regard to the belief.
    unguided: Ints | None = None
    # The places of open points that are never recommended: results with more digits than a person can set.
    only_chosen: Ints | None = None


class Space(ABC):
    """It knows nothing of readings or of the aim. Immutable, and pickled by simulations."""

    # False where the points are too many to list. `size` then only says that they are many.
    is_listed: bool
    size: int
    seed: int

    @property
    @abstractmethod
    def kernel(self) -> Kernel: ...

    @property
    @abstractmethod
    def design(self) -> Design:
        """How the first measurements are spread."""

    @abstractmethod
    def points(self, targets: Sequence[Target]) -> Points:
        """Any targets that may be observed, whether they may be recommended or not."""

    @abstractmethod
    def target(self, point: Points) -> Target:
        """The reverse of `points`, for one row: a contender of its own, or a target that it knows."""

    def knowing(self, targets: Iterable[Target]) -> Self:
        """The space for a step in which these targets are measured or under way, wherever they lie."""
        return self

    def looking_further(self, count: int) -> Self:
        """The space for a step in which `count` of the contenders that a search finds may be of no use."""
        return self

    @abstractmethod
    def landmarks(self, measured: Points) -> Points:
        """Points that show what is usual in the space, where the measured ones may not."""

    def covers(self, points: Points) -> Bools:
        """Whether each point lies within the space's bounds, so that it counts towards the start."""
        return np.ones(len(points), bool)

    @abstractmethod
    def keys(self, points: Points) -> Keys:
        """A hash of each point that follows its name, and not its place in the definition."""

    @abstractmethod
    def contenders(self, guide: Guide) -> Contenders:
        """Every point of a listed space, always in the same order; or else the most promising ones.

        Closed points that were tried may follow them.
        """

    @abstractmethod
    def problem(self, points: Points) -> Problem:
        """The choice of one of these points. Those that are retired or break a constraint are closed."""

    @abstractmethod
    def without(self, retired: frozenset[int]) -> Self:
        """The space with just these entries of the definition retired."""

    @abstractmethod
    def total(self, by_entry: float | Floats, points: Points) -> Floats:
        """Each point's cost or noise, from one number for all or one per entry of the definition."""

    @property
    @abstractmethod
    def nbytes(self) -> int:
        """Roughly how many bytes it holds, so that the cache can limit its memory."""
