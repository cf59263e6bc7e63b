"""The start: measurements that cover every feature's levels evenly, before there is anything to fit."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from app.engine.gp.features import FeatureSpace
from app.engine.numerics.ties import Ties, priorities
from app.engine.types import Floats, Ints, Pick

# A number with more levels than this is covered in as many bands.
_BANDS = 12
_FEWEST, _MOST = 6, 30
_SHARE_OF_BUDGET = 0.4
# How many of the targets with the rarest levels are compared by their pairs of levels.
_SHORTLIST = 256


class Design:
    """A greedy orthogonal array: the least used levels first, then the least used combinations of them.

    The second rule is the J2 criterion of Xu (2002). It needs no grid, and continues from any measurements.
    """

    def __init__(self, space: FeatureSpace, prior_mean: Floats) -> None:
        self._prior_mean = prior_mean
        self._counts = np.where(space.is_category, space.level_counts, np.minimum(space.level_counts, _BANDS))
        self._bands = space.levels * self._counts[:, None] // space.level_counts[:, None]
        self._steps = np.where(space.is_category, 1.0, np.minimum(1.0, 3 / self._counts))

    def size(self, budget: int | None) -> int:
        """Enough to try every level once, and twice the number of features, within a share of the budget."""
        wanted = int(np.clip(max(self._counts.max(initial=0), 2 * len(self._counts)), _FEWEST, _MOST))
        return wanted if budget is None else min(wanted, max(2, int(_SHARE_OF_BUDGET * budget)))

    def next(self, taken: Ints, candidates: Ints, ties: Ties) -> int:
        """The best addition to `taken`, which lists a target once for each time it counts."""
        uses = np.bincount(taken, minlength=self._bands.shape[1])[candidates]
        candidates = candidates[uses == uses.min()]
        crowding = np.zeros(len(candidates), np.int64)
        for bands, count in zip(self._bands, self._counts, strict=True):
            crowding += (count * np.bincount(bands[taken], minlength=count))[bands[candidates]]
        candidates = candidates[crowding == crowding.min()]
        candidates = candidates[np.argsort(priorities(ties.keys[candidates], ties.seed, ties.step))]
        candidates = candidates[:_SHORTLIST]
        likeness = np.zeros((len(candidates), len(taken)))
        for bands, step in zip(self._bands, self._steps, strict=True):
            likeness += np.maximum(1 - step * np.abs(bands[candidates, None] - bands[taken]), 0)
        overlap = (likeness**2).sum(axis=1)
        candidates = candidates[overlap <= overlap.min() + 1e-6]
        return ties.largest(np.fmax(self._prior_mean[candidates], -np.inf), candidates)

    @property
    def nbytes(self) -> int:
        return self._bands.nbytes


@dataclass(frozen=True)
class Start:
    """How far a study is through its design."""

    design: Design
    measured: Ints
    # Whether the readings, or the prior, say how much outcomes vary. Until then nothing can be ranked.
    has_scale: bool
    # False when the user gave the length scales, which are what a design is for.
    wanted: bool
    pending: tuple[int, ...] = ()

    def with_pending(self, pending: dict[int, int]) -> Self:
        added = tuple(position for position, count in pending.items() for _ in range(count))
        return replace(self, pending=self.pending + added)

    def pick(self, budget: int | None, candidates: Ints, ties: Ties) -> Pick | None:
        taken = np.concatenate([self.measured, np.array(self.pending, np.int64)])
        size = self.design.size(budget) if self.wanted else 0
        # A large batch placed on a handful of results is better spread out than ranked.
        too_early = len(np.unique(taken)) < size or 2 * len(self.measured) < size
        if self.has_scale and not too_early:
            return None
        if np.isin(candidates, self.measured).all():
            return None
        reason = "It is part of a start that covers every feature's levels evenly."
        return Pick(self.design.next(taken, candidates, ties), reason, exact=False)
