"""Factors with too many combinations to list. Each step searches for its contenders."""

from collections.abc import Sequence
from copy import copy
from typing import Self, cast

import numpy as np

from app.engine.factors.kinds import Factor, values_of
from app.engine.factors.rules import Constraint, Retirements, Where
from app.engine.kernels.coordinates import FIRST
from app.engine.kernels.features import FeatureKernel
from app.engine.numerics.ties import generator
from app.engine.spaces.base import Contenders, Guide
from app.engine.spaces.designs import Design
from app.engine.spaces.factors.base import FactorSpace, distinct
from app.engine.spaces.factors.region import Region
from app.engine.spaces.factors.spread import EvenSpread
from app.engine.types import Bools, Combination, Floats, Points, Target

_MANY = 10**9


class SearchedFactors(FactorSpace):
    """A target is a `Combination`. A point has its values after its coordinates."""

    is_listed = False
    size = _MANY

    def __init__(
        self,
        factors: Sequence[Factor],
        constraints: Sequence[Constraint],
        retirements: Retirements,
        kernel: FeatureKernel,
        seed: int,
    ) -> None:
        super().__init__(factors, kernel, seed)
        self.region, self.retirements = Region(factors, constraints), retirements
        self._design = EvenSpread(kernel.coordinates, wanted=kernel.has_own_terms)
        self._wanted: Where | None = None

    @property
    def design(self) -> Design:
        return self._design

    def points(self, targets: Sequence[Target]) -> Points:
        return self.points_at(values_of(self.factors, [cast(Combination, one).levels for one in targets]))

    def points_at(self, values: Floats) -> Points:
        return np.hstack([self.kernel.coordinates.points(self._identities(values), 0, values), values])

    def values(self, points: Points) -> Floats:
        return points[:, FIRST + len(self.factors) :]

    def target(self, point: Points) -> Target:
        pairs = zip(self.factors, self.values(point[None])[0].tolist(), strict=True)
        return self._known_target(point) or Combination(factor.level(value) for factor, value in pairs)

    def is_open(self, points: Points) -> Bools:
        values = self.values(points)
        return self.region.holds(values) & ~self.retirements.hold_back(values)

    def looking_in(self, where: Where) -> Self:
        """The same space, with a search that also brings the best contenders that match `where`."""
        changed = copy(self)
        changed._wanted = where
        return changed

    def contenders(self, guide: Guide) -> Contenders:
        rng = generator(self.seed, "contenders", guide.measurements)
        found = [self.region.sample(rng, 512)]
        if self._wanted is not None:
            found.append(self.region.sample(rng, 512, self._wanted))
        return Contenders(distinct(np.concatenate([guide.tried, self.points_at(np.concatenate(found))])))

    def without(self, retired: frozenset[int]) -> Self:
        """It has no entries. What is retired is part of its definition."""
        return self

    def total(self, by_entry: float | Floats, points: Points) -> Floats:
        return np.full(len(points), by_entry, np.float64)

    @property
    def nbytes(self) -> int:
        return self.kernel.nbytes + 200 * len(self.factors) * (1 + len(self.retirements.named))
