"""Quick upper bounds on correlated knowledge gradients, so that most need not be computed.

Each target's mean moves along a line (see `envelope`). Targets with neighbouring means are grouped. All lines
of a group lie below two: its steepest and its flattest, both raised to its best mean. The envelope of these
few lines bounds the gain. The covariance is symmetric, so one row holds a line's slopes for every candidate,
and the bounds of all candidates take about two passes over the matrix.
"""

from typing import TypeAlias

import numpy as np

from app.engine.numerics.compiled import compiled
from app.engine.numerics.envelope import log_envelope_gain
from app.engine.types import Bools, Floats, Ints

# The most rows that `spread` may have.
MOST_CORRECTIONS = 4
_GROUPS = 20

_Four: TypeAlias = tuple[float, float, float, float]


@compiled("UniTuple(f8, 4)(f8[:, ::1], i8)")
def _column(spread: Floats, index: int) -> _Four:
    at = np.uint64(index)
    return spread[0, at], spread[1, at], spread[2, at], spread[3, at]


@compiled("f8(UniTuple(f8, 4), UniTuple(f8, 4))")
def _dot(left: _Four, right: _Four) -> float:
    return (left[0] * right[0] + left[1] * right[1]) + (left[2] * right[2] + left[3] * right[3])


@compiled("void(f8[:, ::1], f8[:, ::1], i8[::1], f8[::1], f8[::1])")
def _widen(matrix: Floats, spread: Floats, lines: Ints, high: Floats, low: Floats) -> None:
    """Raise `high` and lower `low` until they enclose these rows, `lines`, of matrix - spread' spread.

    Four rows go at once, written out: the loop is then vectorised, and three times faster than row by row.
    """
    last = len(lines) - 1
    for first in range(0, len(lines), 4):
        a, b = lines[first], lines[min(first + 1, last)]
        c, d = lines[min(first + 2, last)], lines[min(first + 3, last)]
        row_a, row_b, row_c, row_d = matrix[a], matrix[b], matrix[c], matrix[d]
        of_a, of_b = _column(spread, a), _column(spread, b)
        of_c, of_d = _column(spread, c), _column(spread, d)
        for at in range(len(high)):
            terms, highest, lowest = _column(spread, at), high[at], low[at]
            w, x = row_a[at] - _dot(of_a, terms), row_b[at] - _dot(of_b, terms)
            y, z = row_c[at] - _dot(of_c, terms), row_d[at] - _dot(of_d, terms)
            high[at], low[at] = max(highest, w, x, y, z), min(lowest, w, x, y, z)


def log_gain_bounds(
    matrix: Floats, spread: Floats, known: Bools, error: Floats, order: Ints, gaps: Floats, scales: Floats
) -> Floats:
    """Upper bounds on `log_envelope_gain` for the covariance matrix - spread' spread.

    They hold if column x is off by up to `error[x]`. The lines of `known` positions are flat.
    """
    ends = np.unique(np.geomspace(1, len(order), _GROUPS).round().astype(np.int64))
    starts = np.append(0, ends[:-1])
    spread = np.vstack([spread, np.zeros((MOST_CORRECTIONS - len(spread), len(scales)))])
    high, low = np.full(len(scales), -np.inf), np.full(len(scales), np.inf)
    slopes = np.empty((len(ends), 2, len(scales)))
    for group, lines in enumerate(np.split(order, ends[:-1])):
        if (is_flat := known[lines]).any():
            high, low = np.maximum(high, 0.0), np.minimum(low, 0.0)
        _widen(matrix, spread, lines[~is_flat], high, low)
        slopes[group, 0], slopes[group, 1] = high, low
    # Only differences from the leader's slope count, so the other lines carry its error too.
    slopes[1:] += np.outer([2.0, -2.0], error)
    rows = np.ascontiguousarray(slopes.reshape(-1, len(scales)).T)
    return log_envelope_gain(rows, np.arange(rows.shape[1]), gaps[starts].repeat(2), scales)
