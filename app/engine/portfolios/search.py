"""Compiled searches over sets of items under a size range, a price cap and pairwise conflicts.

`group` splits the items into cliques of the conflicts, and `limits` is (fewest, most) items.
"""

import math

import numpy as np

from app.engine.compiled import compiled
from app.engine.types import Bools, Floats, Ints

_GAIN = 1e-12


@compiled("f8(f8[::1], i8[::1], b1[::1], i8, i8, i8, b1[::1])")
def _completion(
    scores: Floats, group: Ints, is_open: Bools, start: int, fewest: int, most: int, used: Bools
) -> float:
    """The most that open items from `start` on can add, taking one per group. Scores are falling."""
    used[:] = False
    total, count = 0.0, 0
    for item in range(start, len(scores)):
        if count == most or (count >= fewest and scores[item] <= 0):
            break
        if is_open[item] and not used[group[item]]:
            used[group[item]] = True
            total += scores[item]
            count += 1
    return total if count >= fewest else -math.inf


@compiled("f8(f8[::1], f8[::1], i8[::1], i8[::1], f8)")
def price_multiplier(values: Floats, price: Floats, group: Ints, limits: Ints, cap: float) -> float:
    """The Lagrange multiplier of the price cap, by bisection. Any value of it gives a valid bound."""
    low, high, multiplier = 0.0, math.inf, 0.0
    for _ in range(30):
        scores = values - multiplier * price
        used = np.zeros(len(values), np.bool_)
        spent, count = 0.0, 0
        for item in np.argsort(-scores):
            if count == limits[1] or (count >= limits[0] and scores[item] <= 0):
                break
            if not used[group[item]]:
                used[group[item]] = True
                spent += price[item]
                count += 1
        if spent > cap:
            low = multiplier
        else:
            high = multiplier
        if high - low <= 0.003 * low:
            break
        multiplier = (low + high) / 2 if high < math.inf else max(2 * low, 1 / price.max())
    return multiplier


@compiled("UniTuple(i8, 2)(f8[::1], f8[::1], i8[::1], b1[:, ::1], i8[::1], f8, f8, f8, b1, i8, b1[:, ::1])")
def branch(
    values: Floats,
    price: Floats,
    group: Ints,
    conflicts: Bools,
    limits: Ints,
    cap: float,
    multiplier: float,
    floor: float,
    improving: bool,
    nodes: int,
    found: Bools,
) -> tuple[int, int]:
    """Branch and bound over non-empty feasible sets worth more than `floor`.

    They fill `found`, or if `improving` only the best is kept, in its first row. Returns how many rows were
    written, and 1 if the search was complete within `nodes`.
    """
    size = len(values)
    order = np.argsort(multiplier * price - values, kind="mergesort")
    scores, price, group = (values - multiplier * price)[order], price[order], group[order]
    # Row d describes the set made of the first d items on the stack.
    is_open = np.empty((limits[1] + 1, size), np.bool_)
    worth, spent = np.zeros(limits[1] + 1), np.zeros(limits[1] + 1)
    stack, used = np.empty(limits[1] + 1, np.int64), np.empty(size, np.bool_)
    is_open[0] = price <= cap
    depth = item = written = 0
    for _ in range(nodes):
        while item < size and not is_open[depth, item]:
            item += 1
        bound = -math.inf
        if item < size and depth < limits[1]:
            bound = worth[depth] + (multiplier * (cap - spent[depth]) if multiplier else 0.0)
            fewest = max(limits[0] - depth, 1)
            bound += _completion(scores, group, is_open[depth], item, fewest, limits[1] - depth, used)
        if not bound > floor:
            if depth == 0:
                return written, 1
            depth -= 1
            item = stack[depth] + 1
            continue
        stack[depth], taken = item, order[item]
        depth += 1
        worth[depth], spent[depth] = worth[depth - 1] + values[taken], spent[depth - 1] + price[item]
        item += 1
        for later in range(item, size if depth < limits[1] else 0):
            fits = is_open[depth - 1, later] and spent[depth] + price[later] <= cap
            is_open[depth, later] = fits and not conflicts[taken, order[later]]
        if depth >= limits[0] and worth[depth] > floor:
            if improving:
                floor, written = worth[depth] + _GAIN, 0
            found[written] = False
            found[written][order[stack[:depth]]] = True
            written += 1
            if written == len(found) and not improving:
                break
    return written, 0


@compiled(
    "UniTuple(i8, 2)(b1[::1], f8[::1], f8[:, ::1], f8[::1], b1[:, ::1], i8[::1], i8[::1], f8, b1[::1], f8)"
)
def _best_move(
    chosen: Bools,
    gains: Floats,
    pairs: Floats,
    price: Floats,
    conflicts: Bools,
    clashes: Ints,
    limits: Ints,
    cap: float,
    is_tabu: Bools,
    record: float,
) -> tuple[int, int]:
    """The best feasible (drop, add), either being -1 for none. A tabu move must gain more than `record`."""
    inside, outside = np.flatnonzero(chosen), np.flatnonzero(~chosen & (clashes <= 1))
    room = cap - price[inside].sum()
    best, move = -math.inf, (-1, -1)
    for add in outside:
        allowed = len(inside) < limits[1] and not clashes[add] and price[add] <= room
        if gains[add] > best and allowed and (gains[add] > record or not is_tabu[add]):
            best, move = gains[add], (-1, int(add))
    for drop in inside:
        loss = gains[drop]
        if -loss > best and len(inside) > limits[0] and (-loss > record or not is_tabu[drop]):
            best, move = -loss, (int(drop), -1)
        for add in outside:
            gain = gains[add] - loss - pairs[drop, add]
            if gain > best and (gain > record or not (is_tabu[drop] or is_tabu[add])):
                fits = price[add] - price[drop] <= room
                if fits and clashes[add] == conflicts[drop, add]:
                    best, move = gain, (int(drop), int(add))
    return move


@compiled("b1[::1](b1[::1], f8[::1], f8[:, ::1], f8[::1], b1[:, ::1], i8[::1], f8, i8)")
def tabu_search(
    start: Bools,
    values: Floats,
    pairs: Floats,
    price: Floats,
    conflicts: Bools,
    limits: Ints,
    cap: float,
    patience: int,
) -> Bools:
    """The best set met by adding, dropping and swapping items, until `patience` moves bring no record."""
    size = len(values)
    chosen, best = start.copy(), start.copy()
    gains, clashes, free_at = values.copy(), np.zeros(size, np.int64), np.zeros(size, np.int64)
    for held in np.flatnonzero(start):
        gains += pairs[held]
        clashes += conflicts[held]
    behind, step, last_gain, state = 0.0, 0, 0, 1
    while step - last_gain < patience and step < 20 * patience:
        step += 1
        record = behind + _GAIN
        move = _best_move(
            chosen, gains, pairs, price, conflicts, clashes, limits, cap, free_at > step, record
        )
        for item in move:
            if item >= 0:
                sign = -1 if chosen[item] else 1
                behind -= sign * gains[item]
                chosen[item] = sign > 0
                for other in range(size):
                    gains[other] += sign * pairs[item, other]
                    clashes[other] += sign * conflicts[item, other]
                # Tenures vary, by a fixed sequence, so that the search does not fall into a cycle.
                state = state * 48271 % 2147483647
                free_at[item] = step + 2 + state % (3 if sign > 0 else 4 + size // 8)
        if behind < -_GAIN:
            behind, last_gain = 0.0, step
            best[:] = chosen
    return best
