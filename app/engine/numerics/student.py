"""The loss function of Student's t, in log space, and the KG built on it (Chick, Branke and Schmidt 2010)."""

import math

import numpy as np

from app.engine.numerics.compiled import compiled
from app.engine.numerics.normal import log_gain
from app.engine.types import Floats

# With more degrees of freedom, the density's constant has lost more digits than the normal would.
NORMAL_FROM = 1e7
_TAIL_FROM = 2.5


@compiled("f8(f8, f8)")
def _tail_fraction(distance: float, freedom: float) -> float:
    """2F1(3/2, 1; d/2 + 2; -d / z^2) by Gauss's continued fraction, whose terms are all positive."""
    ratio, base, value = freedom / (distance * distance), 0.5 * freedom + 1, 1.0
    for level in range(8 + int(200 / (distance * distance)), -1, -1):
        middle = base + 2 * level + 1
        value = 1 + ratio * (level + 1) * (base + level - 0.5) / (middle * (middle + 1) * value)
        value = 1 + ratio * (level + 1.5) * (base + level) / ((middle - 1) * middle * value)
    return 1 / value


@compiled("f8(f8, f8)")
def log_student_loss(distance: float, freedom: float) -> float:
    """log E[(T - z)+] = log((d + z^2) / (d - 1) pdf(z) - z (1 - cdf(z))), for z >= 0 and d > 1."""
    square = distance * distance
    log_density = (
        math.lgamma(0.5 * (freedom + 1))
        - math.lgamma(0.5 * freedom)
        - 0.5 * math.log(freedom * math.pi)
        - 0.5 * (freedom + 1) * math.log1p(square / freedom)
    )
    if distance >= _TAIL_FROM:
        rest = freedom / ((freedom + 2) * square) * _tail_fraction(distance, freedom)
        return log_density + math.log1p(square / freedom) + math.log(1 / (freedom - 1) + rest)
    # cdf(z) - 1/2 = z pdf(z) 2F1((d + 1)/2, 1; 3/2; z^2 / (d + z^2))
    term = series = 1.0
    step = 1.0
    while term > 1e-16 * series:
        term *= (freedom + step) / (step + 2) * square / (freedom + square)
        series += term
        step += 2
    return math.log(
        math.exp(log_density) * ((freedom + square) / (freedom - 1) + square * series) - 0.5 * distance
    )


@compiled("f8[::1](f8[::1], f8[::1], f8[::1], f8[::1])")
def log_student_gain(margins: Floats, variance: Floats, noise_variance: Floats, freedom: Floats) -> Floats:
    """As `log_independent_gain`, where a measurement moves the mean by its scale times a Student variate."""
    result = np.empty(len(margins))
    for index in range(len(margins)):
        shift = variance[index] / math.sqrt(variance[index] + noise_variance[index])
        if variance[index] == math.inf:
            result[index] = math.nan
        elif freedom[index] < NORMAL_FROM and shift > 0 and margins[index] < math.inf:
            distance = min(margins[index] / shift, 1e150)
            result[index] = math.log(shift) + log_student_loss(distance, freedom[index])
        else:
            result[index] = log_gain(margins[index], shift)
    return result
