"""The kernel for portfolios that are listed one by one."""

from collections.abc import Sequence
from copy import copy
from itertools import chain
from typing import Any, Self

import numpy as np
from scipy import sparse

from app.engine.kernels.sets.base import SetKernel
from app.engine.lazy import lazy
from app.engine.types import Bools, Floats, Ints, Keys, Points

# About how many multiplications a step may take before the pair effects are left out.
_WORK = 2e10
# Up to this many items, the list is held as a dense table, which is faster.
_MOST_DENSE_ITEMS = 100


class ListedSets(SetKernel):
    """A point is a place in the list."""

    def __init__(self, members: Sequence[Sequence[int]], item_count: int, mean: Floats, ranks: Keys) -> None:
        """`mean` is a guess at each set's value, to which the learned baseline is added."""
        sizes = np.fromiter(map(len, members), np.int64, len(members))
        items = np.fromiter(chain.from_iterable(members), np.int64, sizes.sum())
        layout = (np.ones(len(items)), items, np.append(0, sizes.cumsum()))
        self._held = sparse.csr_array(layout, (len(sizes), item_count))
        self._nbytes = 16 * len(items)
        if item_count <= _MOST_DENSE_ITEMS:
            self._held, self._nbytes = self._held.toarray(), 8 * len(sizes) * item_count
        self._mean = mean
        item_ranks = np.zeros(item_count, np.uint64)
        np.add.at(item_ranks, items, np.repeat(ranks, sizes))
        super().__init__(np.full(item_count, np.nan), np.nan, float(sizes.mean()), item_ranks, joint=True)

    def held(self, points: Points) -> Any:
        return self._held[points]

    def identities(self, points: Points) -> Ints:
        return points

    def stated_mean(self, points: Points) -> tuple[Floats, Bools]:
        return self._mean[points], np.ones(len(points), bool)

    @lazy
    def unstated(self) -> Self:
        blank = copy(self)
        blank._mean = np.zeros(len(self._mean))
        return blank

    def around(self, measured: Points) -> Self:
        """Where pairs would make a step slow, the item effects and the own terms must do."""
        changed, rows = super().around(measured), len(measured)
        if rows > self._count and min(rows, changed.width) ** 2 * (len(self._mean) + rows) > _WORK:
            changed._pair_sd, changed.has_joint_term = 0.0, False
        return changed

    @property
    def nbytes(self) -> int:
        return super().nbytes + self._nbytes + self._mean.nbytes
