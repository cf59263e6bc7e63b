"""The knowledge gradient of correlated normal beliefs (Frazier, Powell and Dayanik 2009).

One measurement moves each mean a_i along a line a_i + b_i Z, where Z is standard normal. The gain is the
expected maximum of these lines, their upper envelope, less the best mean. It is a sum over the envelope's
corners.

The means are sorted once for all candidates. A line is then on the envelope for z > 0 only if it is steeper
than every line with a better mean, so one scan with a stack builds that half. The half for z < 0 mirrors it.
"""

import math

import numpy as np

from app.engine.numerics.compiled import compiled
from app.engine.numerics.normal import scaled_loss
from app.engine.types import Floats, Ints

_SAME_SLOPE = 1e-12


@compiled("i8(f8[:, ::1], i8, f8, f8)")
def _push(stack: Floats, top: int, gap: float, slope: float) -> int:
    """Put a steeper line on a stack of (gap, slope, corner) and drop those it hides. Returns the new top."""
    corner = (gap - stack[top, 0]) / (slope - stack[top, 1])
    while top > 0 and corner <= stack[top, 2]:
        top -= 1
        corner = (gap - stack[top, 0]) / (slope - stack[top, 1])
    top += 1
    stack[top, 0], stack[top, 1], stack[top, 2] = gap, slope, corner
    return top


@compiled("f8(f8[:, ::1], i8, f8, f8)")
def _corner_sum(stack: Floats, top: int, scale: float, nearest: float) -> float:
    """The envelope's gain: over its corners z, the sum of the rise in slope times the normal loss f(-z).

    It is multiplied by exp(nearest^2 / 2), so that it does not underflow where all corners are far out.
    """
    total = 0.0
    for index in range(1, top + 1):
        corner = stack[index, 2] / scale
        decay = math.exp(0.5 * (nearest - corner) * (nearest + corner))
        if (stack[top, 1] - stack[index - 1, 1]) * decay <= 1e-17 * total:
            break
        total += (stack[index, 1] - stack[index - 1, 1]) * decay * scaled_loss(corner)
    return total


@compiled("f8[::1](f8[:, ::1], i8[::1], f8[::1], f8[::1])")
def log_envelope_gain(covariances: Floats, order: Ints, gaps: Floats, scales: Floats) -> Floats:
    """log E[max_j (slope_j Z - gaps[j])] per row, with slope_j = scales[row] covariances[row, order[j]].

    `gaps` rises from 0: each line's distance below the best mean. For one measurement of x, the row holds x's
    covariances and the scale is 1 / sqrt(noise variance + variance of x). Slopes keep their sign.
    """
    result = np.full(len(scales), -math.inf)
    rising = np.zeros((len(order) + 1, 3))
    falling = np.zeros((len(order) + 1, 3))
    for row in range(len(scales)):
        slopes, scale = covariances[row], scales[row]
        if not 0 < scale < math.inf:
            continue
        highest = lowest = rising[0, 1] = slopes[order[0]]
        falling[0, 1] = -lowest
        rising_top = falling_top = 0
        for line in range(1, len(order)):
            slope = slopes[np.uint64(order[line])]
            if slope > highest:
                if slope - highest > _SAME_SLOPE * abs(slope):
                    highest = slope
                    rising_top = _push(rising, rising_top, gaps[line], slope)
            elif slope < lowest and lowest - slope > _SAME_SLOPE * abs(slope):
                lowest = slope
                falling_top = _push(falling, falling_top, gaps[line], -slope)
        nearest = min(rising[1, 2] if rising_top else math.inf, falling[1, 2] if falling_top else math.inf)
        nearest /= scale
        if nearest < 1e150:
            total = _corner_sum(rising, rising_top, scale, nearest)
            total += _corner_sum(falling, falling_top, scale, nearest)
            result[row] = math.log(total * scale) - 0.5 * nearest * nearest
    return result


def sorted_lines(mean: Floats, positions: Ints) -> tuple[Ints, Floats]:
    """`positions` in order of falling mean, and how far each mean lies below the best."""
    order = positions[np.argsort(-mean[positions])]
    return order, mean[order[0]] - mean[order]


def log_correlated_gain(mean: Floats, covariance: Floats, noise_variance: Floats) -> Floats:
    """Log KG of every alternative in a small set, given as a mean (K) and a covariance (K, K)."""
    order, gaps = sorted_lines(mean, np.arange(len(mean)))
    scales = measurement_scales(covariance.diagonal(), noise_variance)
    return log_envelope_gain(np.ascontiguousarray(covariance), order, gaps, scales)


def measurement_scales(variance: Floats, noise_variance: Floats) -> Floats:
    """1 / sd of the next measurement; 0 for a target that is already known."""
    scales = np.zeros(len(variance))
    return np.divide(1.0, np.sqrt(np.maximum(variance, 0) + noise_variance), out=scales, where=variance > 0)
