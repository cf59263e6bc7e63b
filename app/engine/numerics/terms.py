"""What one normally distributed outcome adds to a target's worth, and how likely it meets its requirement.

A term is a row of numbers, on its outcome's modelled scale. An end that is not there is infinite.
"""

import math

import numpy as np
from scipy.special import ndtr

from app.engine.numerics.compiled import compiled
from app.engine.types import Floats

# The term adds WEIGHT x (value - ORIGIN). The value is the outcome kept within LOW and HIGH; or minus its
# distance from MATCH, unless that is NaN; or, if EXPONENTIAL is 1, e to the power of the outcome's mean.
WEIGHT, ORIGIN, LOW, HIGH, MATCH, EXPONENTIAL = range(6)
# The requirement is on the outcome plus noise of the variance SOFTNESS.
AT_LEAST, AT_MOST, SOFTNESS = range(6, 9)
WIDTH = 9
# A target that is less likely than this to be feasible is not chosen while another one is.
LIKELY = 0.5

# A step evaluates millions of tails, so they are read from tables, which are right to 1e-6.
_STEPS, _END = 256, 7
_GRID = np.arange(_STEPS * _END + 2) / _STEPS
_TAIL = ndtr(-_GRID)
_LOSS = np.exp(-0.5 * _GRID**2) / math.sqrt(2 * math.pi) - _GRID * _TAIL


@compiled("f8(f8, f8)")
def _chance_above(distance: float, sd: float) -> float:
    """That a normal of mean 0 is at least `distance`."""
    if not abs(distance) < _END * sd:
        return 1.0 if distance <= 0 else 0.0
    place = abs(distance) / sd * _STEPS
    index = int(place)
    tail = _TAIL[index] + (place - index) * (_TAIL[index + 1] - _TAIL[index])
    return float(tail if distance > 0 else 1 - tail)


@compiled("f8(f8, f8)")
def _rounding(distance: float, sd: float) -> float:
    """E max(Z - distance, 0) less max(-distance, 0), for a normal Z of mean 0."""
    if not abs(distance) < _END * sd:
        return 0.0
    place = abs(distance) / sd * _STEPS
    index = int(place)
    return float(sd * (_LOSS[index] + (place - index) * (_LOSS[index + 1] - _LOSS[index])))


@compiled("f8(f8, f8, f8, f8, f8)")
def expected_value(mean: float, sd: float, low: float, high: float, match: float) -> float:
    """The mean of the outcome within its bounds, or minus its mean distance from `match`."""
    within = min(max(mean, low), high)
    at_low, at_high = _rounding(mean - low, sd), _rounding(mean - high, sd)
    if math.isnan(match):
        return within + at_low - at_high
    return at_low + at_high - abs(within - match) - 2 * _rounding(mean - match, sd)


@compiled("f8(f8, f8, f8, f8)")
def chance_within(mean: float, sd: float, at_least: float, at_most: float) -> float:
    return max(_chance_above(at_least - mean, sd) + _chance_above(mean - at_most, sd) - 1, 0.0)


@compiled("f8[:, :, ::1](f8[:, ::1], f8[:, ::1], f8[:, ::1])")
def evaluated(terms: Floats, mean: Floats, variance: Floats) -> Floats:
    """Two (terms, targets) arrays: what each term adds, and the chance that it meets its requirement."""
    result = np.empty((2, mean.shape[0], mean.shape[1]))
    for row in range(len(terms)):
        term = terms[row]
        for column in range(mean.shape[1]):
            centre, spread = mean[row, column], variance[row, column]
            if math.isnan(centre):
                result[:, row, column] = math.nan
                continue
            value = expected_value(centre, math.sqrt(spread), term[LOW], term[HIGH], term[MATCH])
            if term[EXPONENTIAL]:
                value = math.exp(min(value, 300.0))
            result[0, row, column] = term[WEIGHT] * (value - term[ORIGIN])
            soft_sd = math.sqrt(spread + term[SOFTNESS])
            result[1, row, column] = chance_within(centre, soft_sd, term[AT_LEAST], term[AT_MOST])
    return result
