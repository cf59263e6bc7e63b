"""How far a study is through the start that its space designs."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from app.engine.numerics.lookup import Lookup
from app.engine.numerics.ties import Ties, priorities
from app.engine.spaces.base import Space
from app.engine.types import Ints, Pick, Points


@dataclass(frozen=True)
class Start:
    space: Space
    # The point at each position of the belief, and the distinct points that were measured.
    points: Points
    measured: Points
    # Whether the readings, or the prior, say how much outcomes vary. Until then nothing can be ranked.
    has_scale: bool
    # A position for each measurement that is under way.
    pending: tuple[int, ...] = ()
    # A measured point whose one reading is too good to rest on, as a single row.
    unconfirmed: Points | None = None

    def with_pending(self, pending: dict[int, int]) -> Self:
        added = tuple(position for position, count in pending.items() for _ in range(count))
        return replace(self, pending=self.pending + added)

    @property
    def taken(self) -> Points:
        """Within the space: each measured point once, and a reserved one once per place."""
        taken = np.concatenate([self.measured, self.points[list(self.pending)]])
        return taken[self.space.covers(taken)]

    def pick(self, budget: int | None, candidates: Ints, ties: Ties) -> Pick | None:
        """The design's next position; after the start, one that needs a replicate, or else None."""
        design, identities = self.space.design, self.space.kernel.identities
        taken, size = self.taken, design.size(budget)
        distinct, counts = np.unique(identities(taken), return_counts=True)
        # A large batch placed on a handful of results is better spread out than ranked.
        too_early = len(distinct) < size or 2 * len(self.measured) < size
        if self.has_scale and not too_early:
            return self._confirmation(candidates)
        offered = identities(self.points[candidates])
        if np.isin(offered, identities(self.measured)).all():
            return self._confirmation(candidates)
        uses = np.append(counts, 0)[Lookup(distinct).places(offered)]
        shuffled = taken[np.argsort(priorities(self.space.keys(taken), ties.seed, ties.step))]
        position = design.next(shuffled, self.points, candidates[uses == uses.min()], ties)
        return Pick(position, design.reason, exact=False)

    def _confirmation(self, candidates: Ints) -> Pick | None:
        if self.unconfirmed is None:
            return None
        identities = self.space.kernel.identities
        for position in candidates[identities(self.points[candidates]) == identities(self.unconfirmed)[0]]:
            if position not in self.pending:
                reason = "Its one reading stands far above all others, so a replicate should confirm it."
                return Pick(int(position), reason, exact=False)
        return None
