"""The start of a study whose factors are searched, or are the parts of a mixture."""

from collections.abc import Sequence

import numpy as np

from app.engine.factors.rules import Constraint, Sum
from app.engine.kernels.coordinates import Coordinates
from app.engine.kernels.descriptors import Likeness
from app.engine.numerics.compiled import compiled
from app.engine.numerics.ties import Ties, priorities
from app.engine.spaces.designs import Design, start_size
from app.engine.types import Bools, Floats, Ints, Points

# This many of the candidates are compared, and the first of them stand for the whole region.
_COMPARED, _STANDING_IN = 1024, 256
_CORNER, _EDGE, _INSIDE = range(3)


def mixtures_of(constraints: Sequence[Constraint]) -> list[Sum]:
    sums = (one for one in constraints if isinstance(one, Sum))
    return [one for one in sums if one.low == one.high and len(one.coefficients) > 1]


@compiled("f8[::1](f8[:, ::1], f8[:, ::1], b1[::1])")
def _nearness(rows: Floats, others: Floats, is_category: Bools) -> Floats:
    """Summed over the others, which are (factors, others). Nearness in any one factor counts too."""
    totals, weight = np.empty(len(rows)), min(4.0, 4 / len(others))
    for row in range(len(rows)):
        product = np.ones(others.shape[1])
        for factor in range(len(others)):
            here, theirs, rate = rows[row, factor], others[factor], 1e9 if is_category[factor] else 2.0
            for other in range(len(theirs)):
                product[other] *= 1 + weight * max(1 - rate * abs(theirs[other] - here), 0.0)
        totals[row] = product.sum()
    return totals


class EvenSpread(Design):
    """The candidate where the points taken fall shortest of their even share (kernel herding).

    Categories take their least used levels first. A mixture takes turns among its inside, corners and edges.
    """

    reason = "It is part of a start that covers the space evenly."

    def __init__(
        self,
        coordinates: Coordinates,
        constraints: Sequence[Constraint],
        *,
        wanted: bool,
        likeness: Sequence[Likeness | None],
    ) -> None:
        """Unless `wanted`, the start has the size 0."""
        self._coordinates, self._wanted = coordinates, wanted
        self._is_described = np.array([one is not None for one in likeness], bool)
        mixtures = mixtures_of(constraints)
        self._is_part = np.isin(coordinates.columns, [part for one in mixtures for part in one.coefficients])
        self._mixtures = len(mixtures)

    def size(self, budget: int | None) -> int:
        counts = self._coordinates.level_counts
        levels = np.where(self._coordinates.is_category, counts, 3 * self._is_part.sum()).astype(np.int64)
        return start_size(levels[counts > 1], self._is_described[counts > 1], budget) if self._wanted else 0

    def next(self, taken: Points, points: Points, candidates: Ints, ties: Ties) -> int:
        candidates = candidates[np.argsort(priorities(ties.keys[candidates], ties.seed))]
        offered, used = self._placed(points[candidates]), self._placed(taken)
        is_category = self._coordinates.is_category
        whole = offered[:_STANDING_IN]
        kept = np.arange(len(candidates))
        if self._mixtures:
            kinds = self._kinds(offered)
            # Of kinds that are used equally, the inside comes first.
            turn = np.bincount(self._kinds(used), minlength=3) + np.array([0.3, 0.6, 0.0])
            kept = kept[turn[kinds] == turn[kinds].min()]
        uses = np.zeros(len(kept))
        for factor in np.flatnonzero(is_category):
            times = (offered[kept, factor, None] == used[:, factor]).sum(axis=1)
            uses += self._coordinates.level_counts[factor] * times
        kept = kept[uses == uses.min()][:_COMPARED]
        due = _nearness(offered[kept], np.ascontiguousarray(whole.T), is_category) / len(whole)
        had = _nearness(offered[kept], np.ascontiguousarray(used.T), is_category) / (len(used) + 1)
        return ties.largest((due - had).round(9), candidates[kept])

    def _placed(self, points: Points) -> Floats:
        """From 0 to 1 in each factor."""
        lowest, highest = self._coordinates.lowest, self._coordinates.highest
        return np.ascontiguousarray(
            (self._coordinates.of(points) - lowest) / np.maximum(highest - lowest, 1e-300)
        )

    def _kinds(self, placed: Floats) -> Ints:
        parts = placed[:, self._is_part]
        # Each sum fixes one of the parts that lie between their ends.
        free = np.count_nonzero((parts > 1e-9) & (parts < 1 - 1e-9), axis=1) - self._mixtures
        return np.asarray(np.clip(free, _CORNER, _INSIDE))
