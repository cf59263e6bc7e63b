"""The nearest point of a box at which some sums lie within their bounds, by Newton's method on the dual.

`wish` may lie outside the box, and the point is `wish` clipped to it. A sum that is out of bounds pushes each
wish by coefficient x ease. So a part that is wished well below 0 stays at 0 through small corrections.

`box` is (2, factors): the lows and the highs. `sums` has a row of coefficients each, then its low and high.
"""

import math

import numpy as np

from app.engine.numerics.compiled import compiled
from app.engine.types import Floats, Ints

# A fifth of what `Sum.allows` forgives.
_ROUNDING = 2e-13
# Keeps Newton's equations solvable where sums repeat each other, or all their parts are at an end.
_RIDGE = 1e-11


@compiled("f8(f8[::1], f8[:, ::1], i8)")
def clipped(wish: Floats, box: Floats, column: int) -> float:
    return float(min(max(wish[column], box[0, column]), box[1, column]))


@compiled("i8(f8[::1], f8[:, ::1], f8[:, ::1], f8[::1], i8[::1], f8[:, ::1])")
def _find_misses(wish: Floats, box: Floats, sums: Floats, pushes: Floats, rows: Ints, misses: Floats) -> int:
    """How many sums bind, or 0 if all are met. It lists them in `rows`, with each one's miss and margin."""
    count, are_met = 0, True
    for row in range(len(sums)):
        total = size = 0.0
        for column in range(len(wish)):
            term = sums[row, column] * clipped(wish, box, column)
            total, size = total + term, size + abs(term)
        low, high, margin = sums[row, -2], sums[row, -1], _ROUNDING * size
        is_met = low - margin <= total <= high + margin
        are_met &= is_met
        if pushes[row] or low == high or not is_met:
            is_low = pushes[row] > 0 or (pushes[row] == 0 and total < low)
            rows[count], misses[0, count], misses[1, count] = row, (low if is_low else high) - total, margin
            count += 1
    return 0 if are_met else count


@compiled("f8[::1](f8[::1], f8[:, ::1], f8[::1], f8[:, ::1], i8[::1], f8[::1])")
def _newton(wish: Floats, box: Floats, ease: Floats, sums: Floats, rows: Ints, misses: Floats) -> Floats:
    """The pushes that would end the misses if no part reached an end or left one."""
    count = len(rows)
    matrix, pushes = np.zeros((count, count)), misses[:count].copy()
    for column in range(len(wish)):
        is_free = box[0, column] <= wish[column] <= box[1, column] and box[0, column] < box[1, column]
        for one in range(count):
            weight = sums[rows[one], column] * ease[column]
            matrix[one, one] += _RIDGE * weight * sums[rows[one], column]
            if is_free and weight != 0:
                for other in range(count):
                    matrix[one, other] += weight * sums[rows[other], column]
    # Gauss and Jordan, by hand: LAPACK's call alone would cost more, and a definite matrix needs no pivots.
    for one in range(count):
        for other in range(count):
            if other != one and matrix[other, one]:
                ratio = matrix[other, one] / matrix[one, one]
                pushes[other] -= ratio * pushes[one]
                for column in range(one, count):
                    matrix[other, column] -= ratio * matrix[one, column]
    for one in range(count):
        pushes[one] /= matrix[one, one]
    return pushes


@compiled("UniTuple(f8, 2)(f8[::1], f8[:, ::1], f8[::1], f8[::1], f8)")
def _progress(wish: Floats, box: Floats, ease: Floats, pull: Floats, length: float) -> tuple[float, float]:
    """How much of the miss a move of this length makes up for, and how fast that grows."""
    gained = rate = 0.0
    for column in range(len(wish)):
        moved = wish[column] + length * ease[column] * pull[column]
        gained += pull[column] * (
            min(max(moved, box[0, column]), box[1, column]) - clipped(wish, box, column)
        )
        if box[0, column] < moved < box[1, column]:
            rate += ease[column] * pull[column] ** 2
    return gained, rate


@compiled("f8(f8[::1], f8[:, ::1], f8[::1], f8[::1], f8, f8)")
def _length(wish: Floats, box: Floats, ease: Floats, pull: Floats, miss: float, margin: float) -> float:
    """The length of the move that makes up for the miss, or infinity if none can."""
    short = long = most = 0.0
    for column in range(len(wish)):
        if pull[column] and box[0, column] < box[1, column]:
            end = box[int(pull[column] > 0), column]
            long = max(long, (end - wish[column]) / (ease[column] * pull[column]))
            most += pull[column] * (end - clipped(wish, box, column))
    if most <= miss:
        return math.inf if most < miss - margin else long * (1 + 1e-9)
    length = min(1.0, long)
    for _ in range(60):
        gained, rate = _progress(wish, box, ease, pull, length)
        if abs(gained - miss) <= max(1e-9 * miss, margin / 100):
            break
        short, long = (length, long) if gained < miss else (short, length)
        length += (miss - gained) / rate
        if not short < length < long:
            length = (short + long) / 2
    return length


@compiled("b1(f8[::1], f8[:, ::1], f8[::1], f8[:, ::1])")
def project(wish: Floats, box: Floats, ease: Floats, sums: Floats) -> bool:
    """Whether it found such a point. Only then does it move `wish`."""
    pushes, rows, misses = np.zeros(len(sums)), np.empty(len(sums), np.int64), np.empty((2, len(sums)))
    moved, pull = wish.copy(), np.empty(len(wish))
    for _ in range(12 + 4 * len(sums)):
        count = _find_misses(moved, box, sums, pushes, rows, misses)
        if not count:
            for column in range(len(wish)):
                wish[column] = moved[column]
            return True
        steps = _newton(moved, box, ease, sums, rows[:count], misses[0])
        pull[:], miss, margin, longest = 0.0, 0.0, 0.0, math.inf
        for slot in range(count):
            row = rows[slot]
            # A bound may push but never pull.
            if sums[row, -2] < sums[row, -1] and pushes[row] == 0 and steps[slot] * misses[0, slot] < 0:
                steps[slot] = 0.0
            elif sums[row, -2] < sums[row, -1] and steps[slot] * pushes[row] < 0:
                longest = min(longest, -pushes[row] / steps[slot])
            miss, margin = miss + steps[slot] * misses[0, slot], margin + abs(steps[slot]) * misses[1, slot]
            for column in range(len(wish)):
                pull[column] += steps[slot] * sums[row, column]
        length = min(_length(moved, box, ease, pull, miss, margin), longest)
        if not length < math.inf:
            return False
        for column in range(len(wish)):
            moved[column] += length * ease[column] * pull[column]
        for slot in range(count):
            push = pushes[rows[slot]] + length * steps[slot]
            pushes[rows[slot]] = push if abs(push) > 1e-12 * abs(pushes[rows[slot]]) else 0.0
    return False
