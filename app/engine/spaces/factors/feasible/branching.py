"""From a wish to a near combination that meets every constraint: a depth-first search over boxes.

It projects the wish onto the sums, finds a fault, and splits the box there. A shortcut first narrows the box
in the way that nearly always works. `projection` and `splits` describe the arrays.
"""

import numpy as np

from app.engine.numerics.compiled import compiled
from app.engine.spaces.factors.feasible.dials import (
    HIGH,
    IS_FINE,
    IS_LOG,
    LOW,
    above,
    below,
    blur,
    nearest,
    step_at,
)
from app.engine.spaces.factors.feasible.projection import clipped, project
from app.engine.spaces.factors.feasible.splits import (
    NO_FAULT,
    of_counts,
    of_finest,
    of_forbidden,
    of_settings,
    presence,
)
from app.engine.types import Bools, Floats, Ints

# Dials, levels, sums, counts, runs, and each factor's weight in the sums.
Rules = tuple[Floats, Floats, Floats, Ints, Floats, Floats]
_RULES = "Tuple((f8[:, ::1], f8[::1], f8[:, ::1], i8[:, ::1], f8[:, ::1], f8[::1]))"
# The shortcut leaves this many factors for the search to round, and two more for each sum.
_LEFT_TO_ROUND = 6


@compiled("void(f8[:, ::1], f8[::1], f8[::1], f8, f8, f8, b1, b1)")
def _list_branches(
    branches: Floats,
    dial: Floats,
    levels: Floats,
    value: float,
    first: float,
    last: float,
    inside_first: bool,
    may_loosen: bool,
) -> None:
    """Rows 0 to 2 get the bounds of the branches, in the order to try them. Row 3 has the box's own."""
    low, high = branches[3, 0], branches[3, 1]
    under, over = below(dial, levels, first), above(dial, levels, last)
    inside, near, far = (0, 1, 2) if inside_first else (2, 0, 1)
    down, up = (near, far) if value - under <= (over - value) * (1 + 1e-6) else (far, near)
    branches[inside, 0], branches[inside, 1] = first, last
    branches[down, 0], branches[down, 1] = under if may_loosen else low, under
    branches[up, 0], branches[up, 1] = over, over if may_loosen else high
    if may_loosen:
        branches[far, 0], branches[far, 1] = low, high
    for row in range(3):
        start, end = max(branches[row, 0], low), min(branches[row, 1], high)
        is_rounding = end < start <= end + blur(dial, value)
        branches[row, 0], branches[row, 1] = end if is_rounding else start, end


@compiled(f"b1(f8[::1], f8[:, ::1], f8[::1], {_RULES}, i8, b1)")
def _search(wish: Floats, box: Floats, ease: Floats, rules: Rules, nodes: int, lenient: bool) -> bool:
    """If `lenient`, a range with no step is left between two settings where neither meets the sums."""
    dials, levels, sums, counts, runs, weights = rules
    # For each split so far: its branches; and its column, the branches tried, and whether the last loosens.
    branches, path, depth = np.empty((nodes, 4, 2)), np.empty((nodes, 3), np.int64), 0
    is_loose, meets_sums = np.zeros(len(wish), np.bool_), project(wish, box, ease, sums)
    for _ in range(nodes):
        if meets_sums:
            column, first, last, inside_first = of_counts(wish, box, dials, counts)
            if column == NO_FAULT:
                column, first, last, inside_first = of_forbidden(wish, box, dials, levels, runs)
            rounds = column == NO_FAULT
            if rounds and lenient:
                column, first, last, inside_first = of_finest(wish, box, dials, levels, weights, is_loose)
            elif rounds:
                column, first, last, inside_first = of_settings(wish, box, dials, levels, weights, is_loose)
            if column == NO_FAULT:
                return True
            if column >= 0:
                dial, value = dials[column], clipped(wish, box, column)
                may_loosen = lenient and rounds and dial[IS_FINE] > 0
                branches[depth, 3, 0], branches[depth, 3, 1] = box[0, column], box[1, column]
                _list_branches(branches[depth], dial, levels, value, first, last, inside_first, may_loosen)
                path[depth, 0], path[depth, 1], path[depth, 2] = column, 0, may_loosen
                depth += 1
        while depth:
            column, branch = path[depth - 1, 0], path[depth - 1, 1]
            box[0, column], box[1, column] = branches[depth - 1, branch, 0], branches[depth - 1, branch, 1]
            path[depth - 1, 1] += 1
            if path[depth - 1, 2]:
                is_loose[column] = branch == 2
            if branch == 3:
                depth -= 1
            elif box[0, column] <= box[1, column]:
                break
        if not depth:
            return False
        meets_sums = project(wish, box, ease, sums)
    return False


@compiled("void(f8[::1], f8[:, ::1], f8[:, ::1], i8[:, ::1])")
def _keep_largest_parts(wish: Floats, box: Floats, dials: Floats, counts: Ints) -> None:
    sizes = np.empty(len(wish))
    for row in range(len(counts)):
        for column in range(len(wish)):
            can_be_zero = box[0, column] <= 0 <= box[1, column]
            sizes[column] = presence(wish, box, dials, column) if can_be_zero else np.inf
            if not counts[row, column] or box[0, column] == box[1, column] == 0:
                sizes[column] = -np.inf
        for _ in range(min(counts[row, -1], len(wish))):
            sizes[sizes.argmax()] = -np.inf
        for column in range(len(wish)):
            if np.isfinite(sizes[column]):
                box[0, column] = box[1, column] = 0.0


@compiled(f"b1(f8[::1], f8[:, ::1], f8[::1], {_RULES}, b1)")
def _shortcut(wish: Floats, box: Floats, ease: Floats, rules: Rules, lenient: bool) -> bool:
    """Keeps the largest parts, leaves at an end what is there, and rounds all factors but a few.

    If `lenient`, the coarsest range with no step is among those few, since it may have to take more digits.
    """
    dials, levels, sums, counts, runs, weights = rules
    if not project(wish, box, ease, sums):
        return False
    _keep_largest_parts(wish, box, dials, counts)
    while project(wish, box, ease, sums):
        if of_counts(wish, box, dials, counts)[0] != NO_FAULT:
            return True
        if of_forbidden(wish, box, dials, levels, runs)[0] != NO_FAULT:
            return True
        free, bulk, largest = 0, -1, 0.0
        for column in range(len(wish)):
            if box[0, column] < wish[column] < box[1, column]:
                free += 1
                size = step_at(dials[column], wish[column]) * weights[column] * dials[column, IS_FINE]
                if lenient and size > largest * (1 + 1e-9):
                    bulk, largest = column, size
            else:
                box[0, column] = box[1, column] = clipped(wish, box, column)
        left = min(free // 2, free - _LEFT_TO_ROUND - 2 * len(sums))
        if left <= 0:
            return True
        for column in range(len(wish)):
            if left and column != bulk and box[0, column] < box[1, column]:
                box[0, column] = box[1, column] = nearest(dials[column], levels, wish[column])
                left -= 1
    return False


@compiled(f"b1[::1](f8[:, ::1], {_RULES}, i8, b1)")
def settle(wishes: Floats, rules: Rules, nodes: int, lenient: bool) -> Bools:
    """Overwrites each wish for which a search of so many nodes finds a combination, and says which."""
    dials, size = rules[0], wishes.shape[1]
    found, wish, box, ease = (
        np.zeros(len(wishes), np.bool_),
        np.empty(size),
        np.empty((2, size)),
        np.empty(size),
    )
    for row in range(len(wishes)):
        for attempt in range(2):
            for column in range(size):
                low, high = dials[column, LOW], dials[column, HIGH]
                wish[column], box[0, column], box[1, column] = wishes[row, column], low, high
                # On a log scale a small value moves little.
                reach = clipped(wish, box, column) if dials[column, IS_LOG] else high - low
                ease[column] = reach * (high - low) or 1.0
            if attempt or _shortcut(wish, box, ease, rules, lenient):
                found[row] = _search(wish, box, ease, rules, nodes, lenient)
            if found[row]:
                for column in range(size):
                    wishes[row, column] = clipped(wish, box, column)
                break
    return found
