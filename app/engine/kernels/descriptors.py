"""How alike the levels of a category are, by their descriptors.

Only the order of a descriptor's numbers counts. So its unit, its sign and its outliers do not, and a copy of
it is easy to find. Each descriptor has a weight, and the weights sum to 1 however many there are.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from copy import copy
from typing import Self

import numpy as np

from app.engine.factors.kinds import Categories, Factor, category_name
from app.engine.kernels.relevance import relevance
from app.engine.types import Bools, Floats, Ints

# The mean and the sd of the log odds that levels with like descriptors give like results.
TRUST = (0.0, 1.5)
# Two levels at the average distance have the correlation exp(-_FALL).
_FALL = 3.0
# The weights follow a sample of this many readings, or of as many as make a table of this size.
WEIGHED_ROWS, _WEIGHED_CELLS = 300, 500_000
# Up to this many levels, the likeness of every pair is worked out once for each set of weights.
_TABULATED_LEVELS = 256
# Two levels are as far apart as any two, whatever their numbers.
_FEWEST_LEVELS = 3
# Past this size of the table, the descriptors that the most levels lack are left out.
_MOST_CELLS = 5_000_000
# Numbers that differ by less than this share of their size differ by rounding alone.
_EQUAL = 1e-12


class Likeness:
    """A correlation between levels. A level with no descriptor at all is like no other."""

    def __init__(self, places: Floats) -> None:
        """`places` is (levels, descriptors), from -1 to 1, and NaN where a level lacks a descriptor."""
        # A last row stands for any level that the factor lacks.
        places = np.vstack([places, np.full(places.shape[1], np.nan)])
        self._variances = np.nanmean(places**2, axis=0)
        self._is_missing, self._places = np.isnan(places), np.nan_to_num(places)
        self._is_described: Bools = np.asarray(~self._is_missing.all(axis=1))
        self._weigh(np.full(places.shape[1], 1 / places.shape[1]))

    def _weigh(self, weights: Floats) -> None:
        self._weights, self._of_pairs = weights, None
        if len(self._places) <= _TABULATED_LEVELS:
            levels = np.arange(len(self._places))
            self._of_pairs = self._between_levels(levels, levels)

    @classmethod
    def of(cls, factor: Factor) -> "Likeness | None":
        """None unless the factor has descriptors that tell its levels apart."""
        if not isinstance(factor, Categories) or not factor.descriptors:
            return None
        given = [factor.descriptors.get(category_name(level)) or {} for level in factor.levels]
        places = _distinct(_places(_table(given)))
        return cls(places) if np.isfinite(places).any(axis=1).sum() >= _FEWEST_LEVELS else None

    def informed(self, values: Floats, readings: Floats, covariance: Floats) -> Self:
        """With more weight on the descriptors that explain the readings at these values of the factor.

        `covariance` is that of the readings if no descriptor did.
        """
        kept = slice(min(len(values), _WEIGHED_CELLS // len(self._weights) + 1))
        levels, readings, covariance = self._levels(values[kept]), readings[kept], covariance[kept, kept]
        informed = copy(self)
        informed._weigh(relevance(self._places[levels], self._is_missing[levels], readings, covariance))
        return informed

    def between(self, rows: Floats, columns: Floats) -> Floats:
        """For two columns of the factor's values. Where two levels are the same, the answer is not used."""
        if self._of_pairs is not None:
            return self._of_pairs[self._levels(rows)][:, self._levels(columns)]
        down, of_rows = np.unique(self._levels(rows), return_inverse=True)
        across, of_columns = np.unique(self._levels(columns), return_inverse=True)
        return self._between_levels(down, across)[of_rows][:, of_columns]

    def _between_levels(self, down: Ints, across: Ints) -> Floats:
        (first, first_own), (second, second_own) = self._positions(down), self._positions(across)
        alike: Floats = np.exp(2 * first @ second.T - first_own[:, None] - second_own)
        return alike

    def _levels(self, values: Floats) -> Ints:
        return np.minimum(values, len(self._places) - 1).astype(np.int64)

    def _positions(self, levels: Ints) -> tuple[Floats, Floats]:
        """And their expected squares: a missing number could lie anywhere, so it adds its variance."""
        weights = self._weights * (_FALL / 2)
        positions = self._places[levels] * np.sqrt(weights / self._variances)
        squares = np.einsum("ld,ld->l", positions, positions) + self._is_missing[levels] @ weights
        return positions, np.where(self._is_described[levels], squares, np.inf)

    @property
    def nbytes(self) -> int:
        return self._places.nbytes + self._is_missing.nbytes


def _table(given: Sequence[Mapping[str, float | None]]) -> Floats:
    """(levels, descriptors), with NaN for a missing number."""
    counts = Counter(name for one in given for name, number in one.items() if number is not None)
    names = sorted((name for name in counts if counts[name] > 1), key=lambda name: (-counts[name], name))
    names = names[: max(_MOST_CELLS // len(given), 1)]
    table = np.empty((len(given), len(names)))
    for row, one in zip(table, given, strict=True):
        row[:] = np.array(list(map(one.get, names)), np.float64)
    return table


def _places(table: Floats) -> Floats:
    """For each number, the share of its column that lies below it less the share that lies above."""
    order = np.argsort(table, axis=0)
    rising, counts = np.take_along_axis(table, order, axis=0), np.isfinite(table).sum(axis=0)
    is_first = np.ones((len(table) + 1, table.shape[1]), bool)
    is_first[1:-1] = ~(np.diff(rising, axis=0) <= _EQUAL * np.abs(rising[1:]))
    rows = np.arange(len(is_first), dtype=np.int32)[:, None]
    below = np.maximum.accumulate(np.where(is_first, rows, 0), axis=0)[:-1]
    not_above = np.minimum.accumulate(np.where(is_first, rows, len(table))[::-1], axis=0)[::-1][1:]
    np.put_along_axis(rising, order, (below + not_above - counts) / np.maximum(counts, 1), axis=0)
    return np.where(np.isnan(table), np.nan, rising)


def _distinct(places: Floats) -> Floats:
    """Each column that varies, once, with a sign and in an order that its numbers alone decide."""
    varies = np.abs(places) > 0
    signs = np.sign(places[varies.argmax(axis=0), np.arange(places.shape[1])])
    # Adding 0 turns -0 into 0, and 2 stands for NaN, so that equal columns have equal bytes.
    columns = np.nan_to_num((places * signs).T[varies.any(axis=0)] + 0.0, nan=2.0)
    ordered = b"".join(sorted({column.tobytes() for column in columns}))
    distinct = np.frombuffer(ordered).reshape(-1, len(places)).T
    return np.where(distinct == 2, np.nan, distinct)
