"""A list of alternatives with features, such as every combination of some levels."""

from collections.abc import Sequence
from copy import copy
from typing import Self, cast

import numpy as np

from app.engine.factors.kinds import Factor, values_of
from app.engine.factors.rules import Constraint, allowed_rows
from app.engine.kernels.coordinates import IDENTITY, entries_of, identities_of
from app.engine.kernels.features import FeatureKernel
from app.engine.spaces.base import Contenders, Guide
from app.engine.spaces.designs import Design, EvenLevels
from app.engine.spaces.factors.base import FactorSpace, distinct
from app.engine.spaces.factors.spread import EvenSpread, mixtures_of
from app.engine.types import Bools, Combination, Floats, Ints, Keys, Points, Target

_LANDMARKS = 2_000


class ListedFactors(FactorSpace):
    """A target is a place in the list. A result may also lie off the list, which is then closed."""

    is_listed = True

    def __init__(
        self,
        factors: Sequence[Factor],
        values: Floats,
        constraints: Sequence[Constraint],
        kernel: FeatureKernel,
        keys: Keys | None,
        promise: Floats,
        seed: int,
        *,
        entries_differ: bool,
    ) -> None:
        """Without `keys`, they follow the features. `promise` is each entry's stated worth, or NaN.

        If the entries differ in what they state, a target off the list takes that of the nearest entry.
        """
        super().__init__(factors, kernel, seed)
        places = np.arange(len(values))
        self.listed_values, self._entries_differ = values, entries_differ
        self.listed = kernel.coordinates.points(places, places, values)
        self.entry_keys = super().keys(self.listed) if keys is None else keys
        self.is_allowed = self._is_open = allowed_rows(constraints, values)
        self._allowed = self.listed if self.is_allowed.all() else self.listed[self.is_allowed]
        self.size = len(self._allowed)
        # A start serves to find the length scales, so there is none where the user gave them.
        coordinates, wanted = kernel.coordinates, kernel.has_own_terms
        self._design: Design = (
            EvenSpread(coordinates, constraints, wanted=wanted, likeness=kernel.likeness)
            if mixtures_of(constraints)
            else EvenLevels(coordinates, self.listed, promise, wanted=wanted, likeness=kernel.likeness)
        )
        self._nearest: dict[Combination, int] = {}

    @property
    def design(self) -> Design:
        return self._design

    def points(self, targets: Sequence[Target]) -> Points:
        rows = [row for row, target in enumerate(targets) if isinstance(target, Combination)]
        points = self.listed[[0 if isinstance(one, Combination) else one for one in targets]]
        if rows:
            unlisted = [cast(Combination, targets[row]) for row in rows]
            values = values_of(self.factors, [one.levels for one in unlisted])
            entries = self._nearest_entries(unlisted, values) if self._entries_differ else 0
            points[rows] = self.kernel.coordinates.points(self._identities(values), entries, values)
        return points

    def _nearest_entries(self, targets: Sequence[Combination], values: Floats) -> Ints:
        coordinates = self.kernel.coordinates
        for target, placed in zip(targets, coordinates.placed(values), strict=True):
            if target not in self._nearest:
                squares = np.minimum((coordinates.of(self.listed) - placed) ** 2, coordinates.caps).sum(
                    axis=1
                )
                tied = np.flatnonzero(squares <= squares.min() * (1 + 1e-9))
                self._nearest[target] = int(tied[self.entry_keys[tied].argmin()])
        return np.array([self._nearest[target] for target in targets], np.int64)

    def target(self, point: Points) -> Target:
        return self._known_target(point) or int(point[IDENTITY])

    def _unlisted_rows(self, points: Points) -> Ints:
        return np.flatnonzero(points[:, IDENTITY] >= len(self.listed))

    def values(self, points: Points) -> Floats:
        values, rows = self.listed_values[entries_of(points)], self._unlisted_rows(points)
        unlisted = [self._known[identity].levels for identity in identities_of(points[rows]).tolist()]
        values[rows] = values_of(self.factors, unlisted)
        return values

    def keys(self, points: Points) -> Keys:
        keys = self.entry_keys[entries_of(points)]
        if len(rows := self._unlisted_rows(points)):
            keys[rows] = super().keys(points[rows])
        return keys

    def is_open(self, points: Points) -> Bools:
        is_open = self._is_open[entries_of(points)]
        is_open[self._unlisted_rows(points)] = False
        return is_open

    def contenders(self, guide: Guide) -> Contenders:
        is_other = ~self.is_allowed[entries_of(guide.tried)]
        is_other[self._unlisted_rows(guide.tried)] = True
        if not is_other.any():
            return Contenders(self._allowed)
        return Contenders(np.concatenate([self._allowed, distinct(guide.tried[is_other])]))

    def without(self, retired: frozenset[int]) -> Self:
        changed = copy(self)
        changed._is_open = self.is_allowed.copy()
        changed._is_open[list(retired)] = False
        return changed

    def landmarks(self, measured: Points) -> Points:
        return self.listed[np.argsort(self.entry_keys, kind="stable")[:_LANDMARKS]]

    def total(self, by_entry: float | Floats, points: Points) -> Floats:
        return np.broadcast_to(by_entry, len(self.listed))[entries_of(points)]

    @property
    def nbytes(self) -> int:
        arrays = self.listed.nbytes + self.listed_values.nbytes + 48 * len(self.listed)
        return (
            self.kernel.nbytes
            + self._design.nbytes
            + arrays
            + self._allowed.nbytes * (self._allowed is not self.listed)
        )
