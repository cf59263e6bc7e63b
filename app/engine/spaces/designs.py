"""Designs: how a study spreads its first measurements, before there is anything to fit."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from scipy.linalg import solve_triangular

from app.engine.kernels.coordinates import FIRST, Coordinates, entries_of
from app.engine.kernels.descriptors import Likeness
from app.engine.kernels.sets.base import SetKernel
from app.engine.numerics.ties import Ties, priorities
from app.engine.types import Bools, Floats, Ints, Points

# A number with more levels than this is covered in as many bands.
_BANDS = 12
_FEWEST, _MOST = 6, 30
_SHARE_OF_BUDGET = 0.4
# What is left of a start where a category has descriptors.
_SHARE_OF_DESCRIBED = 0.5
# How many of the targets with the rarest levels are compared by their pairs of levels.
_SHORTLIST = 256

_MOST_SETS = 8
# Past these numbers of candidates and of sets taken, a random sample of them is compared.
_COMPARED_CANDIDATES, _COMPARED_TAKEN = 1_000, 48


class Design(ABC):
    """It goes on from whatever was measured or reserved, and needs no result."""

    # The sentence that a recommendation from this design carries.
    reason: str
    nbytes = 0

    @abstractmethod
    def size(self, budget: int | None) -> int:
        """How many distinct points the start takes."""

    @abstractmethod
    def next(self, taken: Points, points: Points, candidates: Ints, ties: Ties) -> int:
        """Which of `candidates`, which are places in `points`, best adds to the points `taken`.

        `taken` is in random order. It holds a measured point once, and a reserved one once per place.
        """


class EvenLevels(Design):
    """A greedy orthogonal array: the least used levels first, then the least used combinations of them.

    The second rule is the J2 criterion of Xu (2002). It needs no grid. Candidates are entries of a list.
    """

    reason = "It is part of a start that covers every feature's levels evenly."

    def __init__(
        self,
        features: Coordinates,
        listed: Points,
        promise: Floats,
        *,
        wanted: bool = True,
        likeness: Sequence[Likeness | None] = (),
    ) -> None:
        """Ties go to the largest `promise`, which may be NaN. Unless `wanted`, the start has the size 0."""
        self._features, self._promise, self._wanted = features, promise, wanted
        self._varying = np.flatnonzero(features.level_counts > 1).tolist()
        counts, is_category = features.level_counts[self._varying], features.is_category[self._varying]
        self._counts = np.where(is_category, counts, np.minimum(counts, _BANDS)).astype(np.int64)
        self._steps = np.where(is_category, 1.0, np.minimum(1.0, 3 / self._counts))
        levels = [features.along(index, features.factors[index].every_value()) for index in self._varying]
        self._borders = [(one[:-1] + one[1:]) / 2 for one in levels]
        self._described = {index: one for index, one in enumerate(likeness) if one is not None}
        self._bands = self._banded(listed)
        self.nbytes = self._bands.nbytes

    def _banded(self, points: Points) -> Ints:
        """(features, points). A number between two levels counts as the nearer one."""
        placed, bands = self._features.of(points), np.empty((len(self._varying), len(points)), np.int64)
        for row, (index, borders) in enumerate(zip(self._varying, self._borders, strict=True)):
            bands[row] = np.searchsorted(borders, placed[:, index]) * self._counts[row] // (len(borders) + 1)
        return bands

    def size(self, budget: int | None) -> int:
        is_described = np.isin(self._varying, list(self._described))
        return start_size(self._counts, is_described, budget) if self._wanted else 0

    def next(self, taken: Points, points: Points, candidates: Ints, ties: Ties) -> int:
        entries, taken_bands = entries_of(points), self._banded(taken)
        crowding, places = np.zeros(len(candidates), np.int64), entries[candidates]
        for bands, used, count in zip(self._bands, taken_bands, self._counts, strict=True):
            crowding += (count * np.bincount(used, minlength=count))[bands[places]]
        candidates = _some_of(candidates[crowding == crowding.min()], ties, _SHORTLIST)
        likeness = np.zeros((len(candidates), len(taken)))
        for bands, used, step in zip(self._bands, taken_bands, self._steps, strict=True):
            likeness += np.maximum(1 - step * np.abs(bands[entries[candidates], None] - used), 0)
        for index, levels in self._described.items():
            offered, used = points[candidates, FIRST + index], taken[:, FIRST + index]
            likeness += levels.between(offered, used) * (offered[:, None] != used)
        overlap = (likeness**2).sum(axis=1)
        candidates = candidates[overlap <= overlap.min() + 1e-6]
        return ties.largest(np.fmax(self._promise[entries[candidates]], -np.inf), candidates)


class UnlikeSets(Design):
    """The set that those taken say least about, if the hyperparameters were their usual ones."""

    reason = "The prior is still being learned, so the portfolio least like those tried is measured first."

    def __init__(self, kernel: SetKernel) -> None:
        self._kernel = kernel

    def size(self, budget: int | None) -> int:
        enough = min(_MOST_SETS, self._kernel.effect_count)
        return enough if budget is None else min(enough, max(2, budget // 3))

    def next(self, taken: Points, points: Points, candidates: Ints, ties: Ties) -> int:
        kernel, candidates = self._kernel, _some_of(candidates, ties, _COMPARED_CANDIDATES)
        usual, scale = kernel.hyperprior.sample()[None], kernel.stated_sd or 1.0
        variance = kernel.variance(usual, points[candidates], scale)[0]
        if len(taken):
            firsts = np.sort(np.unique(kernel.identities(taken), return_index=True)[1])
            taken = taken[firsts[:_COMPARED_TAKEN]]
            lower = np.linalg.cholesky(kernel.between(taken, taken, scale)(usual)[0])
            across = kernel.between(taken, points[candidates], scale)(usual)[0]
            variance -= (solve_triangular(lower, across, lower=True) ** 2).sum(axis=0)
        return ties.largest(variance, candidates)


def start_size(levels: Ints, is_described: Bools, budget: int | None) -> int:
    """Enough to try each feature's `levels` once, and twice the number of features, budget allowing.

    Like levels speak for each other. So with descriptors the belief is of use sooner.
    """
    shares = np.where(is_described, _SHARE_OF_DESCRIBED, 1.0)
    wanted = max((shares * levels).max(initial=0), 2 * len(levels) * shares.min(initial=1))
    enough = min(max(math.ceil(wanted), _FEWEST), _MOST)
    return enough if budget is None else min(enough, max(2, int(_SHARE_OF_BUDGET * budget)))


def _some_of(candidates: Ints, ties: Ties, most: int) -> Ints:
    """A random sample that the seed and the step fix."""
    return candidates[np.argsort(priorities(ties.keys[candidates], ties.seed, ties.step))[:most]]
