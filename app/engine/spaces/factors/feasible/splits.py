"""What a point that meets the sums may still do wrong, and how to split its box to put that right.

A split is (column, a, b, inside first): that factor lies from a to b, below a, or above b. The column may
instead be NO_FAULT, or DEAD_END where no point of the box can do better.

`counts` has a row of flags for each count of non-zero parts, then its least and its most. `runs` has a row
(forbidden combination, column, from, to) for each run of values that one of its parts matches, in that order.
"""

import math

import numpy as np

from app.engine.numerics.compiled import compiled
from app.engine.spaces.factors.feasible.dials import HIGH, IS_FINE, LOW, above, below, blur, nearest, step_at
from app.engine.spaces.factors.feasible.projection import clipped
from app.engine.types import Bools, Floats, Ints

NO_FAULT, DEAD_END = -1, -2
Split = tuple[int, float, float, bool]
_SPLIT = "Tuple((i8, f8, f8, b1))"


@compiled("f8(f8[::1], f8[:, ::1], f8[:, ::1], i8)")
def presence(wish: Floats, box: Floats, dials: Floats, column: int) -> float:
    """How far from 0 a part is, as a share of its width. For a part at 0, minus how firmly it is there."""
    value, width = clipped(wish, box, column), dials[column, HIGH] - dials[column, LOW]
    # Rounded, so that units do not decide between equal parts.
    return float(np.rint(1e9 * (abs(value) if value else -abs(wish[column])) / max(width, 1e-300)))


@compiled(f"{_SPLIT}(f8[::1], f8[:, ::1], f8[:, ::1], i8[:, ::1])")
def of_counts(wish: Floats, box: Floats, dials: Floats, counts: Ints) -> Split:
    for row in range(len(counts)):
        used, weakest, strongest, least, most = 0, DEAD_END, DEAD_END, math.inf, -math.inf
        surely = possibly = 0
        for column in range(len(wish)):
            if not counts[row, column]:
                continue
            is_used = clipped(wish, box, column) != 0
            can_be_zero, can_be_used = box[0, column] <= 0 <= box[1, column], box[0, column] or box[1, column]
            used, surely, possibly = used + is_used, surely + (not can_be_zero), possibly + (can_be_used != 0)
            if can_be_zero and can_be_used:
                size = presence(wish, box, dials, column)
                if is_used and size < least:
                    weakest, least = column, size
                elif not is_used and size > most:
                    strongest, most = column, size
        if surely > counts[row, -1] or possibly < counts[row, -2]:
            return DEAD_END, 0.0, 0.0, False
        if used > counts[row, -1]:
            return weakest, 0.0, 0.0, True
        if used < counts[row, -2]:
            return strongest, 0.0, 0.0, False
    return NO_FAULT, 0.0, 0.0, False


@compiled(f"{_SPLIT}(f8[::1], f8[:, ::1], f8[:, ::1], f8[::1], f8[:, ::1])")
def of_forbidden(wish: Floats, box: Floats, dials: Floats, levels: Floats, runs: Floats) -> Split:
    """It leaves the first forbidden combination that matches, by the part with the shortest way out."""
    unmatched, shortest, split = 0, math.inf, (DEAD_END, 0.0, 0.0, False)
    for row in range(len(runs)):
        column, first, last = int(runs[row, 1]), runs[row, 2], runs[row, 3]
        dial, value = dials[column], clipped(wish, box, column)
        unmatched += row == 0 or runs[row - 1, 0] != runs[row, 0] or runs[row - 1, 1] != column
        if first - blur(dial, value) <= value <= last + blur(dial, value):
            unmatched -= 1
            for way_out in (below(dial, levels, first), above(dial, levels, last)):
                way = abs(way_out - value) / (dial[HIGH] - dial[LOW])
                if box[0, column] <= way_out <= box[1, column] and way < shortest * (1 - 1e-9):
                    shortest, split = way, (column, first, last, False)
        if row + 1 == len(runs) or runs[row + 1, 0] != runs[row, 0]:
            if unmatched <= 0:
                return split
            unmatched, shortest, split = 0, math.inf, (DEAD_END, 0.0, 0.0, False)
    return NO_FAULT, 0.0, 0.0, False


@compiled(f"{_SPLIT}(f8[::1], f8[:, ::1], f8[:, ::1], f8[::1], f8[::1], b1[::1])")
def of_settings(
    wish: Floats, box: Floats, dials: Floats, levels: Floats, weights: Floats, is_loose: Bools
) -> Split:
    """It rounds the factor whose steps move the sums most, so that finer ones can make up for it.

    A factor that `is_loose` may lie between its settings.
    """
    coarsest, split = -1.0, (NO_FAULT, 0.0, 0.0, True)
    for column in range(len(wish)):
        if is_loose[column]:
            continue
        dial, value = dials[column], clipped(wish, box, column)
        setting = nearest(dial, levels, value)
        if abs(setting - value) > blur(dial, value) or (setting == 0) != (value == 0):
            step = step_at(dial, value) or dial[HIGH] - dial[LOW]
            size = step * weights[column] * (1.0 if dial[IS_FINE] else 1e12)
            if size > coarsest * (1 + 1e-9):
                coarsest, split = size, (column, setting, setting, True)
    return split


@compiled(f"{_SPLIT}(f8[::1], f8[:, ::1], f8[:, ::1], f8[::1], f8[::1], b1[::1])")
def of_finest(
    wish: Floats, box: Floats, dials: Floats, levels: Floats, weights: Floats, is_loose: Bools
) -> Split:
    """For where more digits are allowed: it sets steps and levels, and then the finest ranges.

    So a trace part stays as wished, and the bulk, which comes last, takes the digits that make up for it.
    """
    split = of_settings(wish, box, dials, levels, weights, is_loose)
    if split[0] == NO_FAULT or not (dials[split[0], IS_FINE] and weights[split[0]]):
        return split
    finest = math.inf
    for column in range(len(wish)):
        if weights[column] and not is_loose[column] and box[0, column] < box[1, column]:
            dial, value = dials[column], clipped(wish, box, column)
            size = step_at(dial, value) * weights[column] * dial[IS_FINE]
            if size < finest * (1 - 1e-9):
                setting = nearest(dial, levels, value)
                finest, split = size, (column, setting, setting, True)
    return split
