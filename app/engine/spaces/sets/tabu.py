"""Compiled tabu search for the best set of items where pairs have effects too.

Each step makes the best move that keeps the constraints, even a losing one. An item that has just moved is
tabu for a few steps, so that the search leaves a local peak.
"""

import math

import numpy as np

from app.engine.numerics.compiled import compiled
from app.engine.spaces.sets.branching import LEAST_GAIN
from app.engine.types import Bools, Floats, Ints


@compiled("Tuple((i8, i8, f8))(b1[::1], i8[::1], f8[::1], i8[:, ::1])")
def _split(chosen: Bools, clashes: Ints, price: Floats, lists: Ints) -> tuple[int, int, float]:
    """List the held items, and those that one swap could bring in. Returns both counts and the price held."""
    held, others, spent = 0, 0, 0.0
    for item in range(len(chosen)):
        if chosen[item]:
            lists[0, held] = item
            held, spent = held + 1, spent + price[item]
        elif clashes[item] <= 1:
            lists[1, others] = item
            others += 1
    return held, others, spent


@compiled(
    "UniTuple(i8, 2)(b1[::1], f8[::1], f8[:, ::1], f8[::1], b1[:, ::1], i8[:, ::1], i8[::1], f8, i8, f8)"
)
def _best_move(
    chosen: Bools,
    gains: Floats,
    pairs: Floats,
    price: Floats,
    conflicts: Bools,
    state: Ints,
    limits: Ints,
    cap: float,
    step: int,
    record: float,
) -> tuple[int, int]:
    """The best feasible move, as an item to drop and one to add. Either may be -1, for none.

    A tabu item may move only if that gains more than `record`, and so gives the best set yet.
    """
    inside, outside, clashes, free_at = state[0], state[1], state[2], state[3]
    held, others, spent = _split(chosen, clashes, price, state)
    best, move = -math.inf, (-1, -1)
    for slot in range(others if held < limits[1] else 0):
        add = outside[slot]
        allowed = not clashes[add] and spent + price[add] <= cap
        if gains[add] > best and allowed and (gains[add] > record or free_at[add] <= step):
            best, move = gains[add], (-1, add)
    for place in range(held):
        drop = inside[place]
        loss, is_free = gains[drop], free_at[drop] <= step
        if -loss > best and held > limits[0] and (-loss > record or is_free):
            best, move = -loss, (drop, -1)
        for slot in range(others):
            add = outside[slot]
            gain = gains[np.uint64(add)] - loss - pairs[np.uint64(drop), np.uint64(add)]
            if gain > best and (gain > record or (is_free and free_at[add] <= step)):
                fits = spent - price[drop] + price[add] <= cap
                if fits and clashes[add] == conflicts[drop, add]:
                    best, move = gain, (drop, add)
    return move


@compiled("f8(i8, b1[::1], f8[::1], i8[::1], f8[:, ::1], b1[:, ::1])")
def _flip(item: int, chosen: Bools, gains: Floats, clashes: Ints, pairs: Floats, conflicts: Bools) -> float:
    """Add the item or drop it, and return the change in value."""
    sign = -1 if chosen[item] else 1
    chosen[item] = sign > 0
    for other in range(len(chosen)):
        gains[other] += sign * pairs[item, other]
        clashes[other] += sign * conflicts[item, other]
    return float(sign * gains[item])


@compiled("none(b1[::1], b1[::1], f8[::1], f8[:, ::1], f8[::1], b1[:, ::1], i8[:, ::1], i8[::1], f8, i8)")
def _improve(
    best: Bools,
    chosen: Bools,
    gains: Floats,
    pairs: Floats,
    price: Floats,
    conflicts: Bools,
    state: Ints,
    limits: Ints,
    cap: float,
    patience: int,
) -> None:
    size, clashes, free_at = len(best), state[2], state[3]
    for item in range(size):
        if best[item]:
            _flip(item, chosen, gains, clashes, pairs, conflicts)
    behind, step, last_record, sequence = 0.0, 0, 0, 1
    while step - last_record < patience and step < 20 * patience:
        step += 1
        record = behind + LEAST_GAIN
        for item in _best_move(chosen, gains, pairs, price, conflicts, state, limits, cap, step, record):
            if item >= 0:
                behind -= _flip(item, chosen, gains, clashes, pairs, conflicts)
                # Tenures vary, by a fixed sequence, so that the search does not fall into a cycle.
                sequence = sequence * 48271 % 2147483647
                free_at[item] = step + 2 + sequence % (3 if chosen[item] else 4 + size // 8)
        if behind < -LEAST_GAIN:
            behind, last_record = 0.0, step
            for item in range(size):
                best[item] = chosen[item]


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
    """The best set met by adding, dropping and swapping items, until `patience` moves bring no better one."""
    best = start.copy()
    # Two lists of items; each item's conflicts with those held; and the step at which it may move again.
    state = np.zeros((4, len(start)), np.int64)
    _improve(best, np.zeros_like(start), values.copy(), pairs, price, conflicts, state, limits, cap, patience)
    return best
