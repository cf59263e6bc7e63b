"""Where runs succeed: a Gaussian process that is above 0 there, and below 0 where they fail.

A regression on 0 and 1 would blur a sharp edge, or take it for roughness everywhere. So only the sign is
taken as seen, and expectation propagation (Minka, 2001) turns each sign into a normal reading.
"""

import math

import numpy as np
from scipy.special import erfcx, ndtr, ndtri

from app.engine.beliefs.prediction import Prediction
from app.engine.evidence.rows import Evidence
from app.engine.kernels.base import MAIN_SHARE, Kernel
from app.engine.learning.hyperparameters import JITTER, sampled
from app.engine.learning.posterior import Posterior, sample_count
from app.engine.learning.scaling import Scaled
from app.engine.numerics.compiled import compiled
from app.engine.numerics.left_out import left_out
from app.engine.types import Floats, Points

# The variance of the luck in a run, where the process has variance 1, until a target both fails and succeeds.
_LEAST_LUCK = 0.001
# Past this many rows, each sign is simply read as this value with this variance. So many need no finesse.
_MOST_MATCHED, _PLAIN_VALUE, _PLAIN_VARIANCE = 400, 0.8, 0.1
_ROUNDS, _STEP = 14, 0.5
# The hyperparameters heed at most this many replicates of a sign.
_MOST_REPEATS = 4
# Runs go where they succeed, so an untried point is expected this share of the way to their rate of success.
_LEVEL = 0.5
# Added to the log odds of main effects: a reagent that fails is apt to fail under all conditions.
_MAIN_SHIFT = 3.0


def classified(
    kernel: Kernel, points: Points, successes: Floats, failures: Floats, *, size: int
) -> tuple[Posterior, float]:
    """The posterior, and the variance of a run's luck. The points stand in random order."""
    counts = successes + failures
    share = (float((successes / counts).sum()) + 2) / (len(counts) + 3)
    scatter = float((successes * failures / counts).sum()) / (float((counts - 1).sum()) + 2)
    by_luck = min(scatter / (share * (1 - share)), 0.9)
    luck = _LEAST_LUCK + 2 * by_luck / (1 - by_luck)
    level = float(ndtri(share)) * math.sqrt(1 + luck) * (_LEVEL + (1 - _LEVEL) * by_luck)

    rows, is_failure = np.nonzero(np.column_stack([successes, failures]))
    at, signs = points[rows], np.where(is_failure, -1.0, 1.0)
    repeats = np.where(is_failure, failures[rows], successes[rows])
    kernel = kernel.around(at)
    kept = slice(kernel.fitted_rows)
    covariance = kernel.between(at[kept], at[kept], 1.0)
    few = np.minimum(repeats[kept], _MOST_REPEATS)

    def log_likelihood(sample: Floats) -> float:
        return _log_chance_of_signs(covariance(sample[None])[0], signs[kept], few, level, luck)

    shifts = np.zeros(len(kernel.hyperprior.centres))
    shifts[MAIN_SHARE] = _MAIN_SHIFT
    samples = sampled(kernel, log_likelihood, len(few), sample_count(len(rows), len(rows), size), shifts)
    values, variances = _PLAIN_VALUE * signs * math.sqrt(1 + luck) - level, (_PLAIN_VARIANCE + luck) / repeats
    if len(rows) <= _MOST_MATCHED:
        joint = kernel.between(at, at, 1.0)(samples).mean(axis=0)
        values, variances = _stand_ins(joint, signs, repeats, level, luck)
    evidence = Evidence(at, values, variances, np.zeros(len(rows)), 0.0, 0.0, int(counts.sum()))
    return Posterior.given(kernel, Scaled(evidence, level, 1.0, True), samples), luck


def settled_values(at: Prediction, successes: Floats, failures: Floats, luck: float) -> Floats:
    """For points that were run: values which, with luck alone, give their chances of success.

    A normal belief would leave a tenth's chance that a point fails where it has always succeeded.
    """
    by_neighbours = ndtr(at.mean / np.sqrt(at.variance + luck))
    weight = 2 * luck
    chance = (successes + weight * by_neighbours) / (successes + failures + weight)
    return np.asarray(math.sqrt(luck) * ndtri(chance.clip(1e-9, 1 - 1e-9)))


@compiled("f8(f8[:, ::1], f8[::1], f8[::1], f8, f8)")
def _log_chance_of_signs(joint: Floats, signs: Floats, repeats: Floats, level: float, luck: float) -> float:
    """Sign by sign, making the belief normal after each (Mendell and Elston, 1974). Spoils `joint`."""
    count, total = len(signs), 0.0
    mean, column = np.full(count, level), np.empty(count)
    for row in range(count):
        for _ in range(int(repeats[row])):
            sd = math.sqrt(max(joint[row, row], 0.0) + luck)
            depth = max(signs[row] * mean[row] / sd, -30.0)
            chance = 0.5 * math.erfc(-depth / math.sqrt(2))
            hazard = math.exp(-0.5 * depth * depth) / (math.sqrt(2 * math.pi) * chance)
            total, shrink = total + math.log(chance), hazard * (hazard + depth)
            for other in range(row, count):
                column[other] = joint[row, other] / sd
            for other in range(row, count):
                mean[other] += signs[row] * hazard * column[other]
                part, line, rest = shrink * column[other], joint[other, other:], column[other:]
                for later in range(len(line)):
                    line[later] -= part * rest[later]
    return total


def _stand_ins(
    joint: Floats, signs: Floats, repeats: Floats, level: float, luck: float
) -> tuple[Floats, Floats]:
    """For each row: the value, less `level`, and the variance of a normal reading that teaches as much."""
    precision, pull = np.full(len(signs), 1.0) / repeats, (_PLAIN_VALUE * signs - level) / repeats
    step = _STEP / np.sqrt(repeats)
    for _ in range(_ROUNDS):
        noise = 1 / (repeats * precision)
        # The belief about each row without its own readings, and then with all of them but one.
        rest_mean, variance = left_out(joint, noise + JITTER, pull / precision)
        rest = 1 / np.maximum(variance - noise, 1e-9)
        others = rest + (repeats - 1) * precision
        centre = (rest * rest_mean + (repeats - 1) * pull) / others
        new, new_pull = matched(centre, others, signs, -level, luck, 1e-3)
        precision, pull = precision + step * (new - precision), pull + step * (new_pull - pull)
    return pull / precision, 1 / (repeats * precision)


def matched(
    centre: Floats,
    precision: Floats,
    sides: Floats,
    limit: float | Floats,
    noise: float | Floats,
    least: float | Floats,
) -> tuple[Floats, Floats]:
    """The normal reading that moves a belief's mean and variance as one past `limit` would.

    It is given as its precision, which is at least `least`, and that times its value.
    """
    sd = np.sqrt(1 / precision + noise)
    depth = sides * (centre - limit) / sd
    hazard = math.sqrt(2 / math.pi) / erfcx(np.maximum(-depth / math.sqrt(2), -25))
    shrink = np.clip(hazard * (hazard + depth), 1e-9, 1 - 1e-9) / (precision * sd**2)
    new = np.maximum(precision * shrink / (1 - shrink), least)
    return new, centre * new + sides * hazard / (precision * sd) * (precision + new)
