"""The normal loss function f(-s) = phi(s) - s Phi(-s), in log space, and the independent KG built on it."""

import math

import numpy as np

from app.engine.compiled import compiled
from app.engine.types import Floats

_DENSITY_AT_ZERO = 1 / math.sqrt(2 * math.pi)
_SERIES_FROM = 12.0


@compiled("f8(f8)")
def scaled_loss(distance: float) -> float:
    """f(-s) exp(s^2 / 2) for s >= 0, which stays in range where f(-s) underflows (near s = 38)."""
    if distance < _SERIES_FROM:
        tail = 0.5 * math.erfc(distance * math.sqrt(0.5))
        return _DENSITY_AT_ZERO - distance * tail * math.exp(0.5 * distance * distance)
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
    """log(t f(-margin / t)): the gain from a normal move of sd t in a mean that is `margin` from a switch."""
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
        else:
            shift_sd = variance[index] / math.sqrt(variance[index] + noise_variance[index])
            result[index] = log_gain(margins[index], shift_sd)
    return result
