"""Every set of items that meets the constraints: listed where they are few, and searched where not."""

from collections.abc import Callable, Sequence
from copy import copy
from typing import Self, cast

import numpy as np

from app.engine.kernels.sets.effects import Effects
from app.engine.kernels.sets.generated import GeneratedSets
from app.engine.lazy import lazy
from app.engine.numerics.ties import Ties, generator, keys_for, priorities
from app.engine.problems.base import Problem
from app.engine.problems.selection import Selection
from app.engine.spaces.base import Contenders, Guide, Space
from app.engine.spaces.designs import UnlikeSets
from app.engine.spaces.sets.constraints import Constraints, flags
from app.engine.spaces.sets.refusals import refusal
from app.engine.spaces.sets.search import MOST_LISTED, SetSearch
from app.engine.types import Bools, Floats, Keys, Points, Target

# Contenders are the best by the means, its neighbours, the best measured, and the winners of draws.
_NEIGHBOURS, _MEASURED, _DRAWS = 20, 20, 48
# A few draws are exaggerated, so that a long shot stays in sight once the ordinary ones agree.
_EXAGGERATIONS = (2, 2, 3, 3, 5, 5, 10, 100)
_STEPS_IN_A_CLIMB, _TRIED_IN_A_CLIMB = 8, 600


class SetSpace(Space):
    """A target is a tuple of item places in rising order, and a point is a row of flags."""

    def __init__(
        self,
        item_ids: Sequence[str],
        constraints: Constraints,
        item_mean: Floats,
        item_sd: Floats,
        pair_sd: float,
        seed: int,
    ) -> None:
        """The priors of the effects are for the kernel: NaN where they are learned."""
        self.ranks, self.seed = priorities(keys_for(item_ids), seed), seed
        self._priors, self._neighbours = (item_mean, item_sd, pair_sd), _NEIGHBOURS
        self.search = SetSearch(constraints, np.argsort(self.ranks))
        if (example := self.search.example) is None:
            raise refusal(self.search, item_ids)
        # The points that are contenders whatever the readings, or None where they are searched for.
        self.listing = self._whole_listing = self.search.listing
        self._example, self.is_listed = example, self.listing is not None
        self.size = MOST_LISTED + 1 if self.listing is None else len(self.listing)
        self.typical_size = (
            self.search.typical_size if self.listing is None else float(self.listing.sum(axis=1).mean())
        )

    @lazy
    def _kernel(self) -> GeneratedSets:
        # A search can follow item and pair effects, but no joint term.
        return GeneratedSets(*self._priors, self.typical_size, self.ranks, joint=self.is_listed)

    @property
    def kernel(self) -> GeneratedSets:
        return self._kernel

    @property
    def design(self) -> UnlikeSets:
        return UnlikeSets(self.kernel)

    def points(self, targets: Sequence[Target]) -> Bools:
        return flags(cast(Sequence[Sequence[int]], targets), len(self.ranks))

    def target(self, point: Points) -> Target:
        return tuple(np.flatnonzero(point).tolist())

    def keys(self, points: Points) -> Keys:
        keys: Keys = points @ self.ranks
        return keys

    def is_open(self, points: Points) -> Bools:
        is_open: Bools = ~(points @ self.search.is_retired)
        return is_open if points is self._whole_listing else is_open & self.search.constraints.allow(points)

    def problem(self, points: Points) -> Problem:
        is_open = self.is_open(points)
        return Selection(Ties(self.keys(points), self.seed), None if is_open.all() else ~is_open)

    def without(self, retired: frozenset[int]) -> Self:
        changed = copy(self)
        changed.search = self.search.without(retired)
        if not self.is_listed:
            # With no choice left, one closed point stands for the study.
            changed.listing = (
                self._example[None] if changed.search.example is None else changed.search.listing
            )
        return changed

    def looking_further(self, count: int) -> Self:
        changed = copy(self)
        changed._neighbours = _NEIGHBOURS + count
        return changed

    def total(self, by_entry: float | Floats, points: Points) -> Floats:
        return (
            points @ by_entry if isinstance(by_entry, np.ndarray) else np.full(len(points), float(by_entry))
        )

    def landmarks(self, measured: Points) -> Points:
        return np.vstack([measured, self._example]) if self._whole_listing is None else self._whole_listing

    def contenders(self, guide: Guide) -> Contenders:
        """Where a search finds them, they are sorted by their means, the highest first."""
        if self.listing is not None:
            return Contenders(self.listing)
        search, expected = self.search, guide.expected_effects()
        best_tried = self._by_mean(guide.tried[self.is_open(guide.tried)], guide.mean)[:_MEASURED]
        leader = search.best(expected, thorough=True)
        if not guide.is_additive:
            leader = self.climbed(np.vstack([leader, best_tried[:1]]), expected, guide.mean)
        rng = generator(self.seed, "contenders", guide.measurements)
        drawn = self.best_under(guide.drawn_effects(rng, np.array([1] * _DRAWS + [*_EXAGGERATIONS])), leader)
        near = search.neighbours(expected, leader, self._neighbours + guide.has_own_terms * len(guide.tried))
        if guide.has_own_terms:
            # However well the effects are known, an untried set's own term is not.
            near = near[~np.isin(self.keys(near), self.keys(guide.tried))][: self._neighbours]
        if not guide.is_additive:
            near = self._by_mean(search.neighbours(expected, leader, _TRIED_IN_A_CLIMB), guide.mean)
            near = near[: 2 * self._neighbours]
        sets = self._by_mean(np.vstack([leader, near, best_tried, drawn]), guide.mean)
        place_of = {key: place for place, key in enumerate(self.keys(sets).tolist())}
        places = np.array([place_of[key] for key in self.keys(drawn).tolist()])
        return Contenders(sets, places[:_DRAWS], places)

    def climbed(self, starts: Bools, effects: Effects, mean_of: Callable[[Bools], Floats]) -> Bools:
        """From the best of these open sets, one change at a time while the mean rises."""
        top: Bools = self._by_mean(starts, mean_of)[0]
        for _ in range(_STEPS_IN_A_CLIMB):
            near = self.search.neighbours(effects, top, _TRIED_IN_A_CLIMB)
            last, top = top, self._by_mean(np.vstack([top, near]), mean_of)[0]
            if (last == top).all():
                break
        return top

    def best_under(self, draws: Sequence[Effects], start: Bools) -> Bools:
        """The best set that a quick search from the open set `start` finds under each draw."""
        return np.array([self.search.best(effects, near=start) for effects in draws])

    def peak_of(self, effects: Effects) -> Bools:
        """The best set that a thorough search finds, followed by its best neighbours."""
        best = self.search.best(effects, thorough=True)
        return np.vstack([best, self.search.neighbours(effects, best, _NEIGHBOURS)])

    def _by_mean(self, sets: Bools, mean_of: Callable[[Bools], Floats]) -> Bools:
        """The distinct ones by falling mean, with ties left to the seed."""
        if not len(sets):
            return sets
        sets = sets[np.unique(self.keys(sets), return_index=True)[1]]
        mean = mean_of(sets)
        scale = max(np.ptp(mean), 1e-3 * np.abs(mean).max()) or 1.0
        return sets[np.argsort(((mean.max() - mean) / scale).round(8), kind="stable")]

    @property
    def nbytes(self) -> int:
        rows = self.size * self.is_listed + len(self.search.constraints.exclusive) + 20 * len(self.ranks)
        return rows * len(self.ranks)
