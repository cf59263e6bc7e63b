"""Compiled branch and bound over sets of items, under a size range, a price cap and pairwise conflicts.

Items with the same label in `group` all conflict, so a set holds at most one of them. `limits` is the fewest
and the most items. The loops are plain because array expressions take Numba several times longer to compile.
"""

import math

import numpy as np

from app.engine.numerics.compiled import compiled
from app.engine.types import Bools, Floats, Ints

# Values are scaled to about 1, and a gain below this is rounding.
LEAST_GAIN = 1e-12


@compiled("UniTuple(f8, 2)(f8[::1], f8[::1], i8[::1], b1[::1], i8, i8, i8, b1[::1])")
def completion(
    scores: Floats,
    price: Floats,
    group: Ints,
    is_open: Bools,
    start: int,
    fewest: int,
    most: int,
    used: Bools,
) -> tuple[float, float]:
    """An upper bound on what the open items from `start` on can add to a set, and their price.

    It takes the best item of each group, and ignores the cap. `scores` must be in falling order.
    """
    for label in range(len(used)):
        used[label] = False
    total, spent, count = 0.0, 0.0, 0
    for item in range(start, len(scores)):
        if count == most or (count >= fewest and scores[item] <= 0):
            break
        if is_open[item] and not used[group[item]]:
            used[group[item]] = True
            total, spent, count = total + scores[item], spent + price[item], count + 1
    return total if count >= fewest else -math.inf, spent


def price_multiplier(values: Floats, price: Floats, group: Ints, limits: Ints, cap: float) -> float:
    """The charge per unit of price at which the best items just fit the cap, found by bisection.

    This Lagrange multiplier lets `completion` allow for the cap. Any value of it gives a valid bound.
    """
    if price.sum() <= cap:
        return 0.0
    is_open, used = np.ones((2, len(values)), dtype=bool)
    low, high, multiplier = 0.0, math.inf, 0.0
    for _ in range(30):
        scores = values - multiplier * price
        order = (-scores).argsort(kind="stable")
        _, spent = completion(
            scores[order], price[order], group[order], is_open, 0, limits[0], limits[1], used
        )
        low, high = (multiplier, high) if spent > cap else (low, multiplier)
        if high - low <= 0.003 * low:
            break
        multiplier = (low + high) / 2 if high < math.inf else max(2 * low, 0.5 / float(price.max()))
    return multiplier


@compiled("none(b1[::1], i8[::1], i8[::1], i8)")
def _record(row: Bools, order: Ints, stack: Ints, depth: int) -> None:
    for item in range(len(row)):
        row[item] = False
    for level in range(depth):
        row[order[stack[level]]] = True


@compiled(
    "UniTuple(i8, 2)(i8[::1], f8[::1], f8[::1], i8[::1], b1[:, ::1], i8[::1], f8, f8, f8, b1, i8, b1[:, ::1],"
    " b1[:, ::1])"
)
def _walk(
    order: Ints,
    scores: Floats,
    price: Floats,
    group: Ints,
    conflicts: Bools,
    limits: Ints,
    cap: float,
    multiplier: float,
    floor: float,
    improving: bool,
    nodes: int,
    is_open: Bools,
    found: Bools,
) -> tuple[int, int]:
    """A depth-first search of at most `nodes` steps, which writes sets worth more than `floor` into `found`.

    If `improving`, it keeps only the best. Returns how many rows it wrote, and 1 if the search was complete.
    """
    size, most, used = len(order), limits[1], is_open[-1]
    # Entry d, like row d of `is_open`, describes the set made of the first d items on the stack.
    worth, spent, stack = np.zeros(most + 1), np.zeros(most + 1), np.zeros(most + 1, np.int64)
    depth = item = written = 0
    for _ in range(nodes):
        while item < size and not is_open[depth, item]:
            item += 1
        bound = -math.inf
        if item < size and depth < most:
            fewest = max(limits[0] - depth, 1)
            bound = completion(scores, price, group, is_open[depth], item, fewest, most - depth, used)[0]
            bound += worth[depth] + (multiplier * (cap - spent[depth]) if multiplier else 0.0)
        if not bound > floor:
            if depth == 0:
                return written, 1
            depth, item = depth - 1, stack[depth - 1] + 1
            continue
        stack[depth], taken = item, order[item]
        worth[depth + 1] = worth[depth] + scores[item] + multiplier * price[item]
        spent[depth + 1] = spent[depth] + price[item]
        depth, item = depth + 1, item + 1
        for later in range(item, size if depth < most else 0):
            fits = is_open[depth - 1, later] and spent[depth] + price[later] <= cap
            is_open[depth, later] = fits and not conflicts[taken, order[later]]
        if depth >= limits[0] and worth[depth] > floor:
            if improving:
                floor, written = worth[depth] + LEAST_GAIN, 0
            _record(found[written], order, stack, depth)
            written += 1
            if written == len(found) and not improving:
                break
    return written, 0


def branch(
    values: Floats,
    price: Floats,
    group: Ints,
    conflicts: Bools,
    limits: Ints,
    cap: float,
    *,
    floor: float,
    nodes: int,
    most: int | None = None,
) -> tuple[Bools, bool]:
    """Non-empty sets whose `values` add up to more than `floor`: up to `most` of them, or else the best one.

    Also returns whether the search ended within `nodes` steps, so that none was missed.
    """
    multiplier = 0.0 if most else price_multiplier(values, price, group, limits, cap)
    scores = values - multiplier * price
    order = (-scores).argsort(kind="stable")
    found = np.empty((most or 1, len(values)), dtype=bool)
    # One row for each depth, and a last one to mark the groups in.
    is_open = np.tile(price[order] <= cap, (limits[1] + 2, 1))
    items = (order, scores[order], price[order], group[order])
    count, is_complete = _walk(
        *items, conflicts, limits, cap, multiplier, floor, most is None, nodes, is_open, found
    )
    return found[:count], bool(is_complete)
