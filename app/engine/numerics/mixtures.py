"""Mixtures: thinning their weights, and the knowledge gradient of a mixture of normals."""

import math

import numpy as np

from app.engine.numerics.compiled import compiled
from app.engine.numerics.normal import log_gain
from app.engine.types import Floats, Ints

# Irrational, so that rounding never decides between two cells of equal weight.
_PHASE = 0.5 - math.sqrt(2) / 1000
_HALVINGS = 32


def resampled(weights: Floats, count: int) -> tuple[Ints, Floats]:
    """At most `count` cells, evenly spaced along the summed weights, and the share that each stands for."""
    sums = weights.cumsum()
    cells = np.searchsorted(sums, (np.arange(count) + _PHASE) / count * sums[-1])
    kept, copies = np.unique(cells, return_counts=True)
    return kept, copies / count


@compiled("f8(f8[:, ::1], f8, f8, f8)")
def _deciding_reading(parts: Floats, side: float, margin: float, noise: float) -> float:
    """The reading after which the mean equals `margin`. The mean rises with the reading."""
    low, high = math.inf, -math.inf
    for _, mean, variance in parts:
        own = math.asinh(side * mean + (margin - side * mean) * (1 + noise / variance))
        low, high = min(low, own), max(high, own)
    for _ in range(_HALVINGS):
        reading, top, excess = math.sinh(0.5 * (low + high)), -math.inf, 0.0
        for share, mean, variance in parts:
            gap, total = reading - side * mean, variance + noise
            exponent = -0.5 * gap * gap / total
            pull = share / math.sqrt(total) * (side * mean + gap * variance / total - margin)
            if exponent > top and share > 0:
                top, excess = exponent, excess * math.exp(top - exponent) + pull
            elif share > 0:
                excess += pull * math.exp(exponent - top)
        low, high = (low, 0.5 * (low + high)) if excess > 0 else (0.5 * (low + high), high)
    return math.sinh(0.5 * (low + high))


@compiled("f8(f8[:, ::1], f8, f8, f8)")
def _log_gain(parts: Floats, side: float, margin: float, noise: float) -> float:
    """E[(the mean after one reading - margin)+], summed over the parts from the deciding reading on."""
    reading, gain, size, far = _deciding_reading(parts, side, margin, noise), 0.0, 0.0, -math.inf
    for share, mean, variance in parts:
        if share > 0:
            move = variance / math.sqrt(variance + noise)
            score = (reading - side * mean) / math.sqrt(variance + noise)
            beyond = (side * mean - margin) * 0.5 * math.erfc(score / math.sqrt(2))
            slope = move * math.exp(-0.5 * score * score) / math.sqrt(2 * math.pi)
            gain, size = gain + share * (beyond + slope), size + share * slope
            far = max(far, math.log(share) + log_gain(abs(score) * move, move))
    # Far out, where the sum loses its digits, one part gives nearly all of it.
    return math.log(gain) if gain > max(1e-250, 1e-6 * size) else far


@compiled("f8[::1](f8[:, :, ::1], i8[::1], f8[::1], f8[::1], f8[::1], i8)")
def log_mixture_gain(
    shapes: Floats, kinds: Ints, margins: Floats, variance: Floats, noise_variance: Floats, leader: int
) -> Floats:
    """As `log_independent_gain`, where each value is its mean plus its sd times the mixture `shapes[kind]`.

    A mixture has a row of share, mean and variance for each part. The value at `leader` must fall, not rise.
    """
    result = np.empty(len(margins))
    for index in range(len(margins)):
        own, noise, last = variance[index], noise_variance[index], index - 1
        # Untried targets are mostly alike.
        is_alike = index > 0 and kinds[index] == kinds[last] and margins[index] == margins[last]
        if (
            is_alike
            and own == variance[last]
            and noise == noise_variance[last]
            and not last <= leader <= index
        ):
            result[index] = result[last]
        elif own > 0 and margins[index] < math.inf:
            side, margin = -1.0 if index == leader else 1.0, min(margins[index] / math.sqrt(own), 1e50)
            log_gain_in_sds = _log_gain(shapes[kinds[index]], side, margin, min(noise / own, 1e50))
            result[index] = 0.5 * math.log(own) + log_gain_in_sds
        else:
            result[index] = -math.inf
    return result
