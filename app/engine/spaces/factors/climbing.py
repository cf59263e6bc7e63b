"""Local search in a region, for many climbers at once. It needs heights alone, and no gradient.

In each round a climber tries a step up and a step down in each number, and other levels of each category.
A parabola through each number's three heights suggests a move, and it then tries all those moves together.
"""

from collections.abc import Callable

import numpy as np

from app.engine.spaces.factors.region import Region
from app.engine.types import Floats, Ints

# From (climbers, tries, factors) rough values to (climbers, tries) heights. Each climber has its own hills.
Heights = Callable[[Floats], Floats]

# As shares of a factor's width.
_FIRST_STEP, _LEAST_STEP = 0.2, 0.004
# A round tries at most this many factors, and this many levels of all its categories together.
_MOST_FACTORS, _MOST_LEVELS = 16, 24
_SWAPS = 4
_JOINT_LENGTHS = np.array([0.5, 1.0, 2.0])


def climbed(
    region: Region, starts: Floats, heights: Heights, rounds: int, rng: np.random.Generator
) -> Floats:
    """Rough values that lie at least as high as each climber's start."""
    movable = np.array([column for column in region.by_name if region.setting_counts[column] > 1], np.int64)
    values, steps = starts, np.full(len(starts), _FIRST_STEP)
    height, climbers = heights(values[:, None])[:, 0], np.arange(len(starts))
    for _ in range(rounds if len(movable) else 0):
        columns = rng.permutation(movable)[:_MOST_FACTORS]
        numbers, categories = columns[~region.is_category[columns]], columns[region.is_category[columns]]
        turns = region.turns(values)
        lengths = np.maximum(steps[:, None], 1 / (region.setting_counts[numbers] - 1))
        probes, moved = _probes(region, turns, numbers, lengths, categories, rng)
        singles = _settled(region, probes)
        gains = heights(singles) - height[:, None]

        shifts, base = np.zeros_like(turns), turns.copy()
        count = len(numbers)
        shifts[:, numbers] = lengths * _to_top(gains[:, :count], gains[:, count : 2 * count])
        for column in categories:
            own = np.flatnonzero(moved == column)
            best = own[gains[:, own].argmax(axis=1)]
            base[:, column] = np.where(
                gains[climbers, best] > 0, probes[climbers, best, column], base[:, column]
            )
        together = base[:, None] + _JOINT_LENGTHS[:, None] * shifts[:, None]
        joint = _settled(region, np.concatenate([together, _swaps(region, values, turns, rng)], axis=1))

        tries = np.concatenate([values[:, None], joint, singles], axis=1)
        gains = np.column_stack([np.zeros(len(values)), heights(joint) - height[:, None], gains])
        best = gains.argmax(axis=1)
        values, height = tries[climbers, best], height + gains[climbers, best]
        travelled = np.abs(region.turns(values) - turns)[:, numbers].max(axis=1, initial=0.0)
        steps = np.maximum(np.clip(travelled / 2, steps / 3, steps), _LEAST_STEP)
    return values


def _probes(
    region: Region, turns: Floats, numbers: Ints, lengths: Floats, categories: Ints, rng: np.random.Generator
) -> tuple[Floats, Ints]:
    """Turns that differ in one factor, (climbers, probes, factors), and each probe's factor."""
    columns, changed = [numbers, numbers], [turns[:, numbers] + lengths, turns[:, numbers] - lengths]
    for column in categories:
        count = int(region.setting_counts[column])
        jumps = 1 + rng.permutation(count - 1)[: _MOST_LEVELS // max(len(categories), 2)]
        changed.append(((turns[:, [column]] * (count - 1)).round() + jumps) % count / (count - 1))
        columns.append(np.full(len(jumps), column))
    moved = np.concatenate(columns)
    probes = np.repeat(turns[:, None], len(moved), axis=1)
    probes[:, np.arange(len(moved)), moved] = np.hstack(changed)
    return probes, moved


def _swaps(region: Region, values: Floats, turns: Floats, rng: np.random.Generator) -> Floats:
    """Where few parts may be used, no small step brings in another. So it takes the place of one."""
    counted = region.counted
    swapped = np.repeat(turns[:, None], _SWAPS if len(counted) else 0, axis=1)
    climbers, is_used = np.arange(len(turns)), values[:, counted] != 0
    for swap in range(swapped.shape[1]):
        order = rng.random(is_used.shape) + is_used
        out, into = counted[order.argmax(axis=1)], counted[order.argmin(axis=1)]
        swapped[climbers, swap, out], swapped[climbers, swap, into] = (
            turns[climbers, into],
            turns[climbers, out],
        )
    return swapped


def _settled(region: Region, turns: Floats) -> Floats:
    return region.at(turns.reshape(-1, turns.shape[2])).reshape(turns.shape)


def _to_top(up: Floats, down: Floats) -> Floats:
    """In steps, from what a step each way gains: to the parabola's top, but at most one and a half."""
    slope, bend = (up - down) / 2, -(up + down)
    return np.asarray(slope / np.maximum(np.maximum(bend, np.abs(slope) / 1.5), 1e-300))
