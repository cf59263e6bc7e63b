"""The passes over all readings that every step makes. A cell is a set of readings that should agree.

A gain is by how much an explanation lowers the weighted sum of squares. With the right noise it is a z².
"""

import math

import numpy as np

from app.engine.numerics.compiled import compiled
from app.engine.types import Floats, Ints

# The rows of `cell_sums`.
WEIGHT, MEAN, SCATTER, FREEDOM = range(4)
# The rows of `shifts`.
STEP, OWN_STEP, DRIFT = range(3)


@compiled("f8(f8, f8, b1)")
def gain_of(score: float, information: float, binary: bool) -> float:
    """Counts of successes have longer tails than a normal, so they get Bennett's bound."""
    if not information > 0:
        return 0.0
    ratio = abs(score) / information
    return 2 * information * ((1 + ratio) * math.log1p(ratio) - ratio) if binary else ratio * abs(score)


@compiled("f8[:, ::1](i8[::1], f8[:, ::1], i8)")
def cell_sums(cells: Ints, table: Floats, count: int) -> Floats:
    """`table` has the rows value, weight, size and scatter. A reading whose weight is 0 is left out."""
    sums, first = np.zeros((4, count)), np.zeros(count)
    for row in range(len(cells)):
        cell, weight = cells[row], table[1, row]
        if weight > 0:
            if sums[WEIGHT, cell] == 0:
                first[cell] = table[0, row]
                sums[FREEDOM, cell] = -1.0
            sums[WEIGHT, cell] += weight
            # Measured from the first reading, so that equal ones have no scatter at all.
            sums[MEAN, cell] += weight * (table[0, row] - first[cell])
            sums[FREEDOM, cell] += table[2, row]
    for cell in range(count):
        if sums[WEIGHT, cell] > 0:
            sums[MEAN, cell] = first[cell] + sums[MEAN, cell] / sums[WEIGHT, cell]
    for row in range(len(cells)):
        if table[1, row] > 0:
            gap = table[0, row] - sums[MEAN, cells[row]]
            sums[SCATTER, cells[row]] += table[1, row] * gap * gap + table[3, row]
    return sums


@compiled("Tuple((i8, f8))(i8[::1], f8[:, ::1], f8[:, ::1], b1)")
def oddest(cells: Ints, table: Floats, sums: Floats, binary: bool) -> tuple[int, float]:
    """The single reading that lies furthest from the others of its cell, and the gain from leaving it out."""
    found, most = -1, 0.0
    for row in range(len(cells)):
        cell, weight = cells[row], table[1, row]
        mean, share = sums[MEAN, cell], 1 - weight / sums[WEIGHT, cell]
        if table[2, row] == 1 and weight > 0 and share > 1e-9:
            information = weight * share * (mean * (1 - mean) if binary else 1.0)
            gain = gain_of(weight * (table[0, row] - mean), information, binary)
            if gain > most:
                found, most = row, gain
    return found, most


@compiled("void(f8[::1], f8, i8, i8)")
def _keep(best: Floats, gain: float, start: int, stop: int) -> None:
    if gain > best[0]:
        best[0], best[2], best[3] = gain, start, stop


@compiled("f8[:, ::1](i8[::1], f8[:, ::1], f8[::1], f8[:, ::1], b1)")
def shifts(cells: Ints, table: Floats, times: Floats, sums: Floats, binary: bool) -> Floats:
    """The best of each shape of shift: its gain, how many were tried, and the slice of rows that it moves.

    The rows are in the order of time. STEP moves all that follows some request, or one request alone.
    OWN_STEP moves the later readings of one cell. DRIFT moves each request a little further than the last.
    """
    best, state, count = np.zeros((3, 4)), np.zeros((6, sums.shape[1])), len(cells)
    # For each cell, of its readings so far: their weight, weighted residual and number, the weight of those
    # in this request, their weighted rank, and the last one's rank.
    passed, pull, seen, within, ranks, last = state[0], state[1], state[2], state[3], state[4], state[5]
    score, information, own_score, own_information, drift, square = 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    rank, divided, start = 0.0, 0.0, 0
    for row in range(count):
        cell, weight = cells[row], table[1, row]
        if weight > 0 and sums[FREEDOM, cell] > 0:
            total, mean, size = sums[WEIGHT, cell], sums[MEAN, cell], sums[FREEDOM, cell] + 1
            spread, residual = mean * (1 - mean) if binary else 1.0, weight * (table[0, row] - mean)
            if last[cell] < rank:
                within[cell] = 0.0
                if seen[cell] >= 2 and size - seen[cell] >= 2:
                    own = gain_of(pull[cell], spread * passed[cell] * (1 - passed[cell] / total), binary)
                    _keep(best[OWN_STEP], own, row, count)
                    best[OWN_STEP, 1] += 1
            information += spread * weight * (1 - (2 * passed[cell] + weight) / total)
            own_information += spread * weight * (1 - (2 * within[cell] + weight) / total)
            square += spread * weight * rank * (rank - (2 * ranks[cell] + weight * rank) / total)
            score, own_score, drift = score + residual, own_score + residual, drift + rank * residual
            divided += (seen[cell] == 0) - (seen[cell] + table[2, row] == size)
            passed[cell] += weight
            pull[cell] += residual
            seen[cell] += table[2, row]
            within[cell] += weight
            ranks[cell] += weight * rank
            last[cell] = rank
        if row + 1 == count or times[row + 1] == times[row]:
            continue
        if not divided:
            score, information = 0.0, 0.0  # exactly, where the sums would leave their rounding
        elif own_information > 1e-9 * information:
            best[STEP, 1] += 1
            _keep(best[STEP], gain_of(score, information, binary), row + 1, count)
            if 0 < start < row:
                _keep(best[STEP], gain_of(own_score, own_information, binary), start, row + 1)
        own_score, own_information, rank, start = 0.0, 0.0, rank + 1, row + 1
    if best[STEP, 1] > 1:
        _keep(best[DRIFT], gain_of(drift / rank, square / (rank * rank), binary), 0, count)
        best[DRIFT, 1] = best[STEP, 1]
    return best


@compiled("f8(f8, f8, f8, f8, f8)")
def excess(scatter: float, freedom: float, all_scatter: float, all_freedom: float, least: float) -> float:
    """Twice the log likelihood ratio for some cells having over twice the noise variance of the rest.

    The rest have at least the variance `least`. With `all_freedom` 0, the variance should be 1 instead.
    """
    own = scatter / freedom
    if not all_freedom:
        return freedom * (own - 1 - math.log(own)) if own > 2 else 0.0
    others = all_freedom - freedom
    rest = max((all_scatter - scatter) / others, least)
    if others <= 0 or own <= 2 * rest:
        return 0.0
    pooled = (scatter + others * rest) / all_freedom
    return freedom * math.log(pooled / own) + others * math.log(pooled / rest)


@compiled("Tuple((f8, i8, i8))(i8[::1], f8[:, ::1], b1, f8)")
def noisiest(order: Ints, sums: Floats, is_stated: bool, least: float) -> tuple[float, int, int]:
    """Of the first few cells in `order`, and of each alone: the largest `excess`, and its slice."""
    all_scatter, all_freedom = sums[SCATTER].sum(), 0.0 if is_stated else sums[FREEDOM].sum()
    most, start, stop, scatter, freedom = 0.0, 0, 0, 0.0, 0.0
    for place in range(len(order)):
        own, own_freedom = sums[SCATTER, order[place]], sums[FREEDOM, order[place]]
        scatter, freedom = scatter + own, freedom + own_freedom
        found = excess(scatter, freedom, all_scatter, all_freedom, least)
        if found > most:
            most, start, stop = found, 0, place + 1
        found = excess(own, own_freedom, all_scatter, all_freedom, least)
        if found > most:
            most, start, stop = found, place, place + 1
    return most, start, stop
