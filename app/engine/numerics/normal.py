"""The normal loss function f(-s) = E[max(Z - s, 0)], in log space, and the independent KG built on it."""

import math

import numpy as np
from scipy.special import erfcx

from app.engine.numerics.compiled import compiled
from app.engine.types import Floats

_DENSITY_AT_ZERO = 1 / math.sqrt(2 * math.pi)
_SERIES_FROM = 16.0
_KNOTS_PER_UNIT = 16
_TERMS = 9


def _taylor_table() -> Floats:
    """Taylor coefficients of `scaled_loss` around each knot: several times faster than erfc and exp.

    It is -phi(0) R'(s) for Mills' ratio R, whose coefficients follow from R' = s R - 1.
    """
    knots = np.arange(_SERIES_FROM * _KNOTS_PER_UNIT + 1) / _KNOTS_PER_UNIT
    ratio = math.sqrt(math.pi / 2) * erfcx(knots * math.sqrt(0.5))
    series = [ratio, knots * ratio - 1]
    for power in range(2, _TERMS + 1):
        series.append((knots * series[-1] + series[-2]) / power)
    table: Floats = -_DENSITY_AT_ZERO * np.stack(series[1:], axis=1) * np.arange(1, _TERMS + 1)
    return table


_TAYLOR = _taylor_table()


@compiled("f8(f8)")
def scaled_loss(distance: float) -> float:
    """f(-s) exp(s^2 / 2) for s >= 0, which stays in range where f(-s) underflows (near s = 38)."""
    if distance < _SERIES_FROM:
        knot = int(max(distance, 0.0) * _KNOTS_PER_UNIT + 0.5)
        offset, total = distance - knot / _KNOTS_PER_UNIT, 0.0
        for power in range(_TERMS - 1, -1, -1):
            total = total * offset + _TAYLOR[np.uint64(knot), power]
        return total
    # 1/s^2 (1 - 3/s^2 + 15/s^4 - ...): the direct form cancels out here.
    inverse_square = 1 / (distance * distance)
    term = total = 1.0
    odd = 3.0
    while abs(term) > 1e-16:
        term *= -odd * inverse_square
        total += term
        odd += 2
    return _DENSITY_AT_ZERO * inverse_square * total


@compiled("f8(f8, f8)")
def log_gain(margin: float, shift_sd: float) -> float:
    """Log of the expected gain from a normal move of a mean that must move `margin` to change the choice.

    With t the sd of the move, `shift_sd`, the gain is t f(-margin / t).
    """
    if shift_sd > 0 and math.isnan(margin):
        return math.nan
    if not (shift_sd > 0 and margin < math.inf):
        return -math.inf
    distance = margin / shift_sd
    return math.log(shift_sd * scaled_loss(distance)) - 0.5 * distance * distance


@compiled("f8[::1](f8[::1], f8[::1], f8[::1])")
def log_independent_gain(margins: Floats, variance: Floats, noise_variance: Floats) -> Floats:
    """Log KG of independent normal beliefs (Frazier and Powell, eq. 16; Ryzhov and Powell, eq. 14).

    One measurement moves a mean with sd t = variance / sqrt(variance + noise_variance).
    A flat belief (infinite variance) gives NaN.
    """
    result = np.empty(len(margins))
    for index in range(len(margins)):
        if variance[index] == math.inf:
            result[index] = math.nan
        elif (
            index
            and margins[index] == margins[index - 1]
            and variance[index] == variance[index - 1]
            and noise_variance[index] == noise_variance[index - 1]
        ):
            result[index] = result[index - 1]  # targets that share one prior
        else:
            shift_sd = variance[index] / math.sqrt(variance[index] + noise_variance[index])
            result[index] = log_gain(margins[index], shift_sd)
    return result


@compiled("f8[::1](f8[::1], f8[::1], f8[::1])")
def log_independent_bound(margins: Floats, variance: Floats, noise_variance: Floats) -> Floats:
    """Above `log_independent_gain` by less than 0.5, and ten times faster: f(-s) <= phi(s) / (1 + s^2)."""
    result = np.empty(len(margins))
    for index in range(len(margins)):
        shift_sd = variance[index] / math.sqrt(variance[index] + noise_variance[index])
        square = (margins[index] / shift_sd) ** 2
        # A float's bits, read as an integer, fall short of its log2 by at most 0.0861, and need no call.
        bits = np.float64(_DENSITY_AT_ZERO * shift_sd / (1 + square)).view(np.int64)
        bound = (bits / 2.0**52 - 1023 + 0.087) * math.log(2) - 0.5 * square
        result[index] = bound if square < math.inf else -math.inf
    return result
