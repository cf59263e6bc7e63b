"""Factors with too many combinations to list. Each step searches for its contenders."""

import math
from collections.abc import Sequence
from copy import copy
from typing import Self, cast

import numpy as np

from app.engine.factors.kinds import Factor, values_of
from app.engine.factors.rules import Between, Constraint, Forbid, Retirements, Where
from app.engine.kernels.coordinates import FIRST, identities_of
from app.engine.kernels.features import FeatureKernel
from app.engine.lazy import lazy
from app.engine.numerics.ties import generator
from app.engine.spaces.base import Contenders, Guide, JointGuide
from app.engine.spaces.designs import Design
from app.engine.spaces.factors.base import FactorSpace, distinct
from app.engine.spaces.factors.finds import finds
from app.engine.spaces.factors.region import Region
from app.engine.spaces.factors.spread import EvenSpread
from app.engine.types import Bools, Combination, Floats, Ints, Points, Target

_MANY = 10**9
# Each part that a rule has restored takes a search of its own, so only the latest get one.
_MOST_RESTORED = 8
_MOST_MADE_UP_FOR = 256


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
        self._design = EvenSpread(
            kernel.coordinates, constraints, wanted=kernel.has_own_terms, likeness=kernel.likeness
        )
        self._wanted: list[Region] = []
        self._more = 0
        self.has_fine_range = any(factor.count == math.inf for factor in factors)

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
        return self.region.allows(values) & ~self.retirements.hold_back(values)

    def _can_be_set(self, values: Floats) -> Bools:
        """Whether each has the usual digits, or those that the user has asked for."""
        is_held = self.region.holds(values)
        for part in self.open_regions + self._wanted:
            if part is not self.region and not is_held.all():
                is_held[~is_held] = part.holds(values[~is_held])
        for row in np.flatnonzero(~is_held) if self.retirements.named else ():
            is_held[row] = tuple(values[row].tolist()) in self.retirements.named
        return is_held

    def looking_in(self, where: Where) -> Self:
        """The same space, with a search that also brings the best contenders that match `where`."""
        changed = copy(self)
        changed._wanted = _open_regions(self.region, self.retirements, where)
        return changed

    def looking_further(self, count: int) -> Self:
        changed = copy(self)
        changed._more = self._more + count + 1
        return changed

    @lazy
    def open_regions(self) -> list[Region]:
        """Together they hold what is open, but for single combinations that are retired or restored."""
        return _open_regions(self.region, self.retirements, Where({}))

    def landmarks(self, measured: Points) -> Points:
        anywhere = self.region.sample(generator(self.seed, "landmarks", 0), 16)
        return np.concatenate([measured, self.points_at(anywhere)])

    def contenders(self, guide: Guide) -> Contenders:
        rng = generator(self.seed, "contenders", guide.measurements)
        restored = sorted(row for row, is_retired in self.retirements.named.items() if not is_retired)
        found = [np.reshape(restored, (-1, len(self.factors)))]
        # What is retired singly takes the place of a contender.
        more = self._more + min(len(self.retirements.named), _MOST_MADE_UP_FOR)
        is_unguided = [False] * len(restored)
        for region in self.open_regions + self._wanted:
            values, spread = finds(self, region, cast(JointGuide, guide), rng, more)
            found.append(region.exact(values))
            is_unguided += [False] * (len(values) - spread) + [True] * spread
        offered = self.points_at(np.concatenate(found))
        both = np.concatenate([offered, guide.tried])
        is_open, can_be_set = self.is_open(both), self._can_be_set(self.values(both))
        is_tried = np.arange(len(both)) >= len(offered)
        points = distinct(both[is_tried | (is_open & can_be_set)])

        def places_of(some: Points) -> Ints:
            return np.flatnonzero(np.isin(identities_of(points), identities_of(some)))

        only_chosen = places_of(both[is_tried & is_open & ~can_be_set])
        return Contenders(points, unguided=places_of(offered[is_unguided]), only_chosen=only_chosen)

    def without(self, retired: frozenset[int]) -> Self:
        """It has no entries. What is retired is part of its definition."""
        return self

    def total(self, by_entry: float | Floats, points: Points) -> Floats:
        return np.full(len(points), by_entry, np.float64)

    @property
    def nbytes(self) -> int:
        return (
            self.kernel.nbytes
            + 2 * self.region.nbytes
            + 200 * len(self.factors) * (1 + len(self.retirements.named))
        )


def _open_regions(whole: Region, retirements: Retirements, where: Where) -> list[Region]:
    """What matches `where`: of all that no rule retires, and of what each rule restores for good."""
    rules, regions = [(Where({}), False), *retirements.rules], list[Region]()
    for place, (restored, is_retired) in reversed(list(enumerate(rules))):
        is_needed = place == 0 or (len(regions) < _MOST_RESTORED and any(was for _, was in rules[:place]))
        if is_needed and not is_retired:
            later = [Forbid(one) for one, retires in rules[place:] if retires]
            if (region := whole.part(_both(where, restored), later)) is not None:
                regions.append(region)
    return regions


def _both(one: Where, other: Where) -> Where:
    parts = {**one.parts, **other.parts}
    for column in one.parts.keys() & other.parts.keys():
        first, second = one.parts[column], other.parts[column]
        if isinstance(first, Between) and isinstance(second, Between):
            parts[column] = Between(max(first.low, second.low), min(first.high, second.high))
        else:
            listed, rest = (second, first) if isinstance(first, Between) else (first, second)
            parts[column] = np.compress(Where({0: rest}).matches(np.reshape(listed, (-1, 1))), listed)
    return Where(parts)
