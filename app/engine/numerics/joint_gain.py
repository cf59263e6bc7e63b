"""The knowledge gradient of a run that reads several outcomes, or one whose worth is not a straight line.

Each reading moves its outcome's means by a fixed vector times a standard normal. For a fixed set of such
normals, every finalist's worth is worked out afresh, and the gain is what the new best has over the old one.
"""

import math
from functools import cache

import numpy as np
from scipy.special import ndtri

from app.engine.numerics.compiled import compiled
from app.engine.numerics.terms import (
    AT_LEAST,
    AT_MOST,
    EXPONENTIAL,
    HIGH,
    LIKELY,
    LOW,
    MATCH,
    ORIGIN,
    SOFTNESS,
    WEIGHT,
    chance_within,
    expected_value,
)
from app.engine.types import Floats, Ints

_GRID_END = 5.0
# Each node is tried with this many of a front's directions, which take turns.
DIRECTIONS_PER_NODE = 8
# A front's worth is the volume that it covers. With more goals, so high a power would heed one corner alone.
MOST_POWER = 3


@cache
def normal_nodes(count: int, width: int) -> tuple[Floats, Floats]:
    """`count` points that stand in for `width` standard normals, and their weights. `count` is a power of 2.

    They lie wider than normals do, since late in a study only a surprise changes the choice.
    """
    if width == 1:
        nodes, spread = np.linspace(-_GRID_END, _GRID_END, count)[:, None], math.inf
    else:
        from scipy.stats import qmc  # Slow to import, and few studies need it.

        spread = 1 + 1.2 / width
        half = spread * ndtri(qmc.Sobol(width, seed=0).random(count // 2).clip(1e-6, 1 - 1e-6))
        nodes = np.concatenate([half, -half])
    weights = np.exp(-0.5 * (1 - spread**-2) * (nodes**2).sum(axis=1))
    return nodes, weights / weights.sum()


@compiled("void(f8[::1], f8[::1], f8[:, ::1], f8, f8, f8[::1], f8[::1])")
def _move(
    term: Floats, slopes: Floats, start: Floats, normal: float, stretch: float, adds: Floats, chance: Floats
) -> None:
    """One term of each finalist after a reading. `start` holds their means, sds left, and soft sds left."""
    weight, origin, low, high, match = term[WEIGHT], term[ORIGIN], term[LOW], term[HIGH], term[MATCH]
    mean, sd, soft_sd = start[0], start[1], start[2]
    if term[EXPONENTIAL] and weight < 0:
        for one in range(len(adds)):
            value = expected_value(mean[one] + slopes[one] * (normal * stretch), sd[one], low, high, match)
            adds[one] = weight * (math.exp(min(value, 300.0)) - origin)
    elif term[EXPONENTIAL]:
        # A stretched exponent would value nothing but doubt.
        for one in range(len(adds)):
            before = math.exp(min(expected_value(mean[one], sd[one], low, high, match), 300.0))
            after = expected_value(mean[one] + slopes[one] * normal, sd[one], low, high, match)
            adds[one] = weight * (before + stretch * (math.exp(min(after, 300.0)) - before) - origin)
    elif not math.isnan(match):
        # Longer moves would overshoot, so a match is never stretched.
        for one in range(len(adds)):
            value = expected_value(mean[one] + slopes[one] * normal, sd[one], low, high, match)
            adds[one] = weight * (value - origin)
    elif weight and (low > -math.inf or high < math.inf):
        for one in range(len(adds)):
            before = expected_value(mean[one], sd[one], low, high, match)
            after = expected_value(mean[one] + slopes[one] * normal, sd[one], low, high, match)
            adds[one] = weight * (before + stretch * (after - before) - origin)
    else:
        for one in range(len(adds)):
            adds[one] = weight * (mean[one] + slopes[one] * (normal * stretch) - origin)
    at_least, at_most = term[AT_LEAST], term[AT_MOST]
    if at_least > -math.inf or at_most < math.inf:
        for one in range(len(adds)):
            chance[one] *= chance_within(mean[one] + slopes[one] * normal, soft_sd[one], at_least, at_most)


@compiled("f8(f8[:, ::1], f8[::1], f8[::1], i8, b1, i8, f8[::1])")
def _gain(
    adds: Floats, chance: Floats, direction: Floats, power: int, is_risky: bool, held: int, worth: Floats
) -> float:
    """What the best finalist has over the one `held`: by the sum of the terms, or along a direction."""
    count = len(worth)
    worth[:] = math.inf if power else 0.0
    for row in range(len(adds)):
        if not power:
            for one in range(count):
                worth[one] += adds[row, one]
        elif direction[row]:
            per_unit = 1 / direction[row]
            for one in range(count):
                worth[one] = min(worth[one], adds[row, one] * per_unit)
    if is_risky or power:
        for one in range(count):
            size = max(worth[one], 0.0)
            size *= (size if power > 1 else 1.0) * (size if power > 2 else 1.0)
            worth[one] = size * chance[one] if chance[one] >= LIKELY else 0.0
    best = worth[held]
    for one in range(count):
        best = worth[one] if worth[one] > best else best
    return float(best - worth[held])


@compiled(
    "f8[::1](f8[:, ::1], f8[:, :, ::1], f8[::1], i8[:, ::1], f8[:, :, ::1], f8[::1],"
    " f8[:, ::1], f8[::1], f8[:, ::1], i8[::1], b1, f8)"
)
def joint_gains(
    terms: Floats,
    moments: Floats,
    own_chance: Floats,
    finalists: Ints,
    slopes: Floats,
    fails_below: Floats,
    nodes: Floats,
    weights: Floats,
    directions: Floats,
    held: Ints,
    is_risky: bool,
    stretch: float,
) -> Floats:
    """The gain from measuring each of X targets.

    `moments` is (2, terms, N): means and variances. `own_chance` multiplies the chance of each of those N.
    `finalists` is (X, F) places among them, and `slopes` (X, terms, F) how far each mean moves per normal.
    The run fails, and reads nothing else, if the last term's normal is under `fails_below`.
    `directions` has one row of zeros unless a front is sought. `held` is today's choice for each, among F.
    """
    size, count = len(terms), finalists.shape[1]
    power = min(int(np.count_nonzero(directions[0])), MOST_POWER)
    turns = min(DIRECTIONS_PER_NODE, len(directions))
    stride, half = len(directions) // turns, len(nodes) // 2
    moved, still = np.empty((size, 3, count)), np.empty((size, 3, count))
    adds, chance, worth = np.empty((size, count)), np.empty(count), np.empty(count)
    gains = np.zeros(len(finalists))
    for target in range(len(finalists)):
        places = finalists[target]
        for row in range(size):
            for one in range(count):
                variance = moments[1, row, places[one]]
                left = max(variance - slopes[target, row, one] ** 2, 0.0)
                moved[row, 0, one] = still[row, 0, one] = moments[0, row, places[one]]
                moved[row, 1, one], still[row, 1, one] = math.sqrt(left), math.sqrt(variance)
                moved[row, 2, one] = math.sqrt(left + terms[row, SOFTNESS])
                still[row, 2, one] = math.sqrt(variance + terms[row, SOFTNESS])
        for node in range(len(nodes)):
            for one in range(count):
                chance[one] = own_chance[places[one]]
            fails = nodes[node, size - 1] < fails_below[target]
            for row in range(size):
                is_read = row == size - 1 or not fails
                start, normal = (moved[row], nodes[node, row]) if is_read else (still[row], 0.0)
                _move(terms[row], slopes[target, row], start, normal, stretch, adds[row], chance)
            # A run of Sobol points is spread evenly, and every fourth of them would not be.
            first = node % half * stride // half
            for turn in range(turns):
                which = first + turn * stride
                gain = _gain(adds, chance, directions[which], power, is_risky, held[which], worth)
                gains[target] += weights[node] * gain / turns
    return gains
