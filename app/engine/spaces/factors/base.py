"""What spaces of factors share: any combination of levels is a point, whether the space has it or not."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from copy import copy
from typing import Self

import numpy as np

from app.engine.factors.kinds import Factor, values_of
from app.engine.kernels.coordinates import IDENTITY, identities_of
from app.engine.kernels.features import FeatureKernel
from app.engine.numerics.ties import Ties, keys_of_rows
from app.engine.problems.base import Problem
from app.engine.problems.selection import Selection
from app.engine.spaces.base import Space
from app.engine.types import Bools, Combination, Floats, Ints, Keys, Points, Target

# An identity below this is a place in a list, and any other a hash. Both are exact as floats.
FIRST_UNLISTED = 2**52
# Coordinates that agree to these decimals have one key, so that units break no tie.
_KEY_DECIMALS = 9


class FactorSpace(Space):
    """Values are (rows, factors), with the factors in the definition's order."""

    def __init__(self, factors: Sequence[Factor], kernel: FeatureKernel, seed: int) -> None:
        self.factors, self._kernel, self.seed = factors, kernel, seed
        self._known: dict[int, Combination] = {}

    @property
    def kernel(self) -> FeatureKernel:
        return self._kernel

    @abstractmethod
    def values(self, points: Points) -> Floats:
        """Of its own contenders, and of targets that it knows."""

    @abstractmethod
    def is_open(self, points: Points) -> Bools:
        """Whether each lies in the space and is not retired."""

    def knowing(self, targets: Iterable[Target]) -> Self:
        """A point cannot hold the name of a category that the factor lacks, so the space keeps the target."""
        if not (unlisted := [target for target in targets if isinstance(target, Combination)]):
            return self
        identities = self._identities(values_of(self.factors, [one.levels for one in unlisted]))
        wiser = copy(self)
        wiser._known = self._known | dict(zip(identities.tolist(), unlisted, strict=True))
        return wiser

    def _known_target(self, point: Points) -> Combination | None:
        return self._known.get(int(point[IDENTITY]))

    def _identities(self, values: Floats) -> Ints:
        hashes = keys_of_rows(values[:, self._kernel.coordinates.columns]) % np.uint64(FIRST_UNLISTED)
        return hashes.astype(np.int64) + FIRST_UNLISTED

    def keys(self, points: Points) -> Keys:
        return keys_of_rows(self._kernel.coordinates.of(points).round(_KEY_DECIMALS))

    def covers(self, points: Points) -> Bools:
        return self._kernel.coordinates.covers(points)

    def problem(self, points: Points) -> Problem:
        is_open = self.is_open(points)
        return Selection(Ties(self.keys(points), self.seed), None if is_open.all() else ~is_open)


def distinct(points: Points) -> Points:
    """The first of each, in their order."""
    return points[np.sort(np.unique(identities_of(points), return_index=True)[1])]
