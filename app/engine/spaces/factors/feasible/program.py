"""The constraints as a mixed-integer program. It finds what a quick search misses, or proves there is none.

A range with no step is taken as continuous, since it gets more digits where a sum needs them.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from app.engine.spaces.factors.feasible import dials as dial_of
from app.engine.spaces.factors.feasible.branching import Rules
from app.engine.spaces.factors.feasible.dials import END, FIRST, HIGH, IS_FINE, LOW, STEP
from app.engine.types import Floats

# A limit on work, and not on time, so that the answer is the same on every machine.
_MOST_NODES = 2_000
# The solver cannot tell more steps than these apart.
_MOST_STEPS = 100_000
_INFEASIBLE = 2


class Verdict(NamedTuple):
    # Right only to the solver's tolerance. None if it found nothing.
    values: Floats | None
    is_proved_empty: bool


def solve(rules: Rules) -> Verdict:
    dials, levels, sums, counts, runs, _ = rules
    program = _Program(dials, levels)
    for row in sums:
        program.add_sum(row[:-2], row[-2], row[-1])
    used = {column: program.nonzero(column) for column in np.flatnonzero(counts[:, :-2].any(axis=0)).tolist()}
    for row in counts:
        flags = [flag for column in np.flatnonzero(row[:-2]).tolist() for flag in used[column]]
        program.add_row(dict.fromkeys(flags, 1.0), row[-2], row[-1])
    for _, forbidden in itertools.groupby(runs.tolist(), lambda run: run[0]):
        ways_out = []
        for column, part in itertools.groupby(forbidden, lambda run: int(run[1])):
            ways_out += program.outside(column, [(run[2], run[3]) for run in part])
        program.add_row(dict.fromkeys(ways_out, 1.0), 1, math.inf)
    return program.solve()


class _Program:
    """A factor's value is its lowest + its unit x its variable. Flags, 0 or 1, follow those variables."""

    def __init__(self, dials: Floats, levels: Floats) -> None:
        self._dials, self._levels = dials, levels
        steps, widths = dial_of.setting_counts(dials) - 1, dials[:, HIGH] - dials[:, LOW]
        is_whole = (dials[:, STEP] > 0) & (dials[:, IS_FINE] == 0) & (steps <= _MOST_STEPS)
        self._units = np.where(is_whole, dials[:, STEP], np.where(widths > 0, widths / 1000, 1.0))
        self._is_whole: list[bool] = is_whole.tolist()
        self._highs: list[float] = np.where(is_whole, steps, widths / self._units).tolist()
        self._rows: list[tuple[dict[int, float], float, float]] = []
        for column in np.flatnonzero(dials[:, STEP] == 0).tolist():
            listed = levels[int(dials[column, FIRST]) : int(dials[column, END])].tolist()
            self._one_of(column, [(level, level) for level in listed])

    def add_row(self, terms: dict[int, float], low: float, high: float) -> None:
        self._rows.append((terms, low, high))

    def add_sum(self, coefficients: Floats, low: float, high: float) -> None:
        terms, least = coefficients * self._units, coefficients @ self._dials[:, LOW]
        size = np.abs(terms).max() or 1.0
        scaled = {column: terms[column] / size for column in np.flatnonzero(terms).tolist()}
        self.add_row(scaled, float((low - least) / size), float((high - least) / size))

    def _one_of(self, column: int, spans: list[tuple[float, float]]) -> list[int]:
        """A flag for each span. Just one is set, and the factor lies in that span."""
        flags = list(range(len(self._highs), len(self._highs) + len(spans)))
        self._highs += [float(low <= high) for low, high in spans]
        self._is_whole += [True] * len(spans)
        low, high = self._dials[column, [LOW, HIGH]]
        starts, ends = ((np.clip(spans, low, high) - low) / self._units[column]).T
        self.add_row(dict.fromkeys(flags, 1.0), 1, 1)
        self.add_row({column: -1.0, **dict(zip(flags, starts, strict=True))}, -math.inf, 0)
        self.add_row({column: -1.0, **dict(zip(flags, ends, strict=True))}, 0, math.inf)
        return flags

    def _gaps(self, column: int, runs: list[tuple[float, float]]) -> list[tuple[float, float]]:
        dial, levels = self._dials[column], self._levels
        starts = [dial[LOW], *(dial_of.above(dial, levels, last) for _, last in runs)]
        ends = [*(dial_of.below(dial, levels, first) for first, _ in runs), dial[HIGH]]
        return list(zip(starts, ends, strict=True))

    def outside(self, column: int, runs: list[tuple[float, float]]) -> list[int]:
        """Flags of which one can be set only if the factor lies in none of these runs."""
        return self._one_of(column, [(-math.inf, math.inf), *self._gaps(column, runs)])[1:]

    def nonzero(self, column: int) -> list[int]:
        """Flags of which one is set just if the factor is not 0."""
        zero = (max(self._dials[column, LOW], 0.0), min(self._dials[column, HIGH], 0.0))
        return self._one_of(column, [zero, *self._gaps(column, [(0.0, 0.0)])])[1:]

    def solve(self) -> Verdict:
        terms, lows, highs = zip(*self._rows, strict=True)
        rows = np.repeat(np.arange(len(terms)), list(map(len, terms)))
        columns = np.array([column for row in terms for column in row], np.int64)
        numbers = np.array([number for row in terms for number in row.values()], np.float64)
        matrix = coo_array((numbers, (rows, columns)), (len(terms), len(self._highs)))
        result = milp(
            np.zeros(len(self._highs)),
            constraints=LinearConstraint(matrix.tocsr(), lows, highs),
            integrality=self._is_whole,
            bounds=Bounds(0, self._highs),
            options={"node_limit": _MOST_NODES},
        )
        if result.x is None:
            return Verdict(None, result.status == _INFEASIBLE)
        return Verdict(self._dials[:, LOW] + self._units * result.x[: len(self._dials)], False)
