"""Readings that share one kind of noise, and what the tests of replicates need to know of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import stdtr

from app.engine.checks import scans
from app.engine.checks.rows import BLOCK, COUNT, NOISE, SCATTER, TIME, VALUE, Rows
from app.engine.lazy import lazy
from app.engine.numerics.digits import common_step
from app.engine.types import Bools, Floats, Ints

Noise = Literal["stated", "binary", "shared", "per_target"]

# Of n chances to raise an alarm, each gets a share that falls faster than 1 / n, since they come at every
# step.
_SPENDING = 1.5
# Real screens have longer tails than a normal. Under a learned prior, no noise counts as better known than
# this.
_FREEDOM_OF_SCREENS = 6.0
_FEWEST_GAPS, _MOST_STEPS = 3, 20


@dataclass(frozen=True)
class Sample:
    rows: Rows
    cells: Ints
    cell_count: int
    # The rows value, weight, size and scatter. Weights are precisions where the noise is stated, else counts.
    table: Floats
    noise: Noise
    has_long_tails: bool

    @classmethod
    def of(cls, rows: Rows, cell_count: int, noise: Noise, *, has_long_tails: bool = False) -> "Sample":
        table = rows.table[: SCATTER + 1].copy()
        if noise == "stated":
            table[COUNT::2] /= rows.table[NOISE]
        return cls(rows, rows.cells, cell_count, table, noise, has_long_tails)

    @property
    def values(self) -> Floats:
        return np.asarray(self.table[VALUE])

    @property
    def weights(self) -> Floats:
        return np.asarray(self.table[COUNT])

    @property
    def times(self) -> Floats:
        return np.asarray(self.rows.table[TIME])

    @property
    def is_learned(self) -> bool:
        return self.noise in ("shared", "per_target")

    @lazy
    def sums(self) -> Floats:
        return scans.cell_sums(self.cells, self.table, self.cell_count)

    @lazy
    def freedom(self) -> float:
        return float(self.sums[scans.FREEDOM].sum())

    @lazy
    def scatter(self) -> float:
        return float(self.sums[scans.SCATTER].sum())

    @lazy
    def oddest(self) -> tuple[int, float]:
        return scans.oddest(self.cells, self.table, self.sums, self.noise == "binary")

    def without(self, rows: Sequence[int] | Bools) -> "Sample":
        """They keep their places, with no weight."""
        if not len(rows):
            return self
        table = self.table.copy()
        table[COUNT, rows] = 0.0
        return replace(self, table=table)

    def divided(self, parts: Floats) -> "Sample":
        """With only those readings in one cell that also have the same one of `parts`."""
        numbers = np.unique(parts, return_inverse=True)[1]
        distinct, cells = np.unique(numbers * self.cell_count + self.cells, return_inverse=True)
        return replace(self, cells=cells, cell_count=len(distinct))

    @lazy
    def within_blocks(self) -> "Sample":
        blocks = self.rows.table[BLOCK]
        return self.divided(blocks) if blocks.any() else self

    def members(self, cell: int) -> Ints:
        return np.flatnonzero((self.cells == cell) & (self.weights > 0))

    def may_have_moved(self, cell: int) -> bool:
        """Whether its readings step from one level to another, as a control's do between two plates."""
        rows = self.members(cell)
        values, steps = self.values[rows], np.abs(np.diff(self.values[rows]))
        if len(rows) <= 2:
            return len(rows) == 2
        before, after = np.split(values, [split := int(steps.argmax()) + 1])
        if max(np.ptp(before), np.ptp(after)) > steps.max() / 2:
            return False
        # One reading that was made along with the others is a slip, and no plate.
        return min(len(before), len(after)) > 1 or bool(rows[split] - rows[split - 1] > 1)

    def by_cell(self, numbers: Floats) -> Floats:
        return np.bincount(self.cells, numbers, self.cell_count).astype(np.float64)

    @lazy
    def _gaps(self) -> Floats:
        distinct = np.unique(self.values[self.table[2] == 1])
        gaps = np.diff(distinct)
        return np.compress(gaps > 1e-12 * np.abs(distinct[1:]), gaps)

    @lazy
    def least_variance(self) -> float:
        """Replicates that are equal may differ by half the smallest step between any two readings."""
        step = float(self._gaps.min()) if len(self._gaps) else 0.0
        return max(step / 2, 1e-12 * float(np.abs(self.values).min()), 1e-150) ** 2

    @lazy
    def last_digit(self) -> float:
        """The largest step that all readings lie on, or 0 if there is none or they are too few to tell."""
        if len(self._gaps) < _FEWEST_GAPS:
            return 0.0
        return common_step(self._gaps[:200], float(self._gaps.min()), _MOST_STEPS) or 0.0

    @lazy
    def beyond_rounding(self) -> "Sample":
        """With what rounding adds to a stated noise. A true value between two last digits reads as either."""
        if self.noise != "stated" or not (step := self.last_digit):
            return self
        kept, (low, high) = self.weights > 0, np.full((2, self.cell_count), [[np.inf], [-np.inf]])
        np.minimum.at(low, self.cells[kept], self.values[kept])
        np.maximum.at(high, self.cells[kept], self.values[kept])
        is_narrow = (high - low < 1.5 * step)[self.cells]
        noise = np.maximum(self.rows.table[NOISE] + step**2 / 12, is_narrow * step**2 / 4)
        table = self.table.copy()
        table[COUNT::2] = self.rows.table[COUNT : SCATTER + 1 : 2] * kept / noise
        return replace(self, table=table)

    def pooled(self) -> tuple[float, float]:
        """The variance of replicates, and its degrees of freedom. Equal ones say nothing of other cells."""
        freedom = float(self.sums[scans.FREEDOM] @ (self.sums[scans.SCATTER] > 0))
        return (self.scatter / freedom if freedom else 0.0), freedom

    def chance(self, gain: float, variance: float = 1.0, freedom: float = math.inf) -> float:
        """Of such a gain by luck, where the noise has this variance with these degrees of freedom."""
        if freedom == math.inf:
            return math.erfc(math.sqrt(gain / variance / 2))
        if freedom < 1 or not variance > 0:
            return 1.0
        freedom = min(freedom, _FREEDOM_OF_SCREENS) if self.has_long_tails else freedom
        return 2 * float(stdtr(freedom, -math.sqrt(gain / variance)))

    def firsts(self) -> tuple[Floats, Floats, Ints]:
        """For each cell: the weight and the mean of its first request's readings, and its first row."""
        kept = np.flatnonzero(self.weights > 0)
        first = np.zeros(self.cell_count, np.int64)
        first[self.cells[kept[::-1]]] = kept[::-1]
        weights = self.weights * (self.times == self.times[first][self.cells])
        total = self.by_cell(weights)
        return total, self.by_cell(weights * self.values) / np.where(total > 0, total, 1.0), first

    def crowd(self, variance: float) -> tuple[float, float]:
        """The mean of the targets, and the weight of that as a reading of each, given the noise's variance.

        A target is measured again because it read well, partly by luck, so its later readings fall back
        towards the crowd. The weight errs on the high side, and any fall up to that much is excused.
        """
        weights, means, _ = self.firsts()
        weights, means = weights[weights > 0], means[weights > 0]
        noise = variance * float(np.mean(1 / weights))
        between = max((float(means.var()) - noise) / 2, noise / 20)
        return float(means.mean()), (variance / between if len(means) > 2 and between > 0 else 0.0)


def allowed(risk: float, chances: float) -> float:
    """How unlikely one of so many chances must be, for all of them over a whole study to stay near `risk`."""
    return float(risk / max(chances, 1.0) ** _SPENDING)
