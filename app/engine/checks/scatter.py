"""Replicates that scatter far more, or far less, than the noise that the belief takes them to have."""

import math
from typing import NamedTuple

import numpy as np

from app.engine.checks import scans
from app.engine.checks.sample import Sample
from app.engine.checks.scans import FREEDOM, MEAN, SCATTER, WEIGHT
from app.engine.types import Floats, Ints

# Twice the log of the likelihood ratio that is needed, before the allowance for the number of tests.
_EVIDENCE = 12.0
# A variance is far below the stated one under this share of it. A few replicates may agree by rounding alone.
_FAR_BELOW, _FEWEST_BELOW = 1 / 9, 6


class Scatter(NamedTuple):
    cells: Ints
    # In the sample's weights, so that 1 is the stated noise.
    variance: float
    freedom: float


def _needed(sample: Sample, tests: int) -> float:
    return _EVIDENCE + 2 * math.log(tests) + math.log(sample.freedom)


def too_wide(sample: Sample, worth: Floats) -> Scatter | None:
    """The leaders by `worth`, one target or all, if they scatter more than is stated, or than the rest do."""
    if sample.noise == "binary" or not sample.scatter or _widest(sample, worth, 1e-300) is None:
        return None
    found = _widest(sample.beyond_rounding, worth, sample.least_variance)
    if found is None or not _outlasts_luck(sample.beyond_rounding, found):
        return None
    return found._replace(variance=float(sample.sums[SCATTER, found.cells].sum()) / found.freedom)


def _widest(sample: Sample, worth: Floats, least: float) -> Scatter | None:
    replicated = sample.sums[FREEDOM].nonzero()[0]
    order = replicated[(-worth[replicated]).argsort(kind="stable")]
    excess, start, stop = scans.noisiest(order, sample.sums, not sample.is_learned, least)
    if not excess > _needed(sample, 2 * len(order)):
        return None
    scatter, freedom = sample.sums[SCATTER:, order[start:stop]].sum(axis=1)
    return Scatter(order[start:stop], float(scatter / freedom), float(freedom))


def _outlasts_luck(sample: Sample, found: Scatter) -> bool:
    """Whether the scatter is still there once lucky first readings are allowed to fall back."""
    rest = sample.freedom - found.freedom
    variance = sample.scatter / sample.freedom if sample.is_learned else 1.0
    (centre, pull), (first_weights, first_means, _) = sample.crowd(variance), sample.firsts()

    def from_crowd(weights: Floats, means: Floats) -> float:
        weights, means = weights[found.cells], means[found.cells]
        return float((weights * pull / (weights + pull)) @ (means - centre) ** 2)

    own = found.variance * found.freedom
    fall = from_crowd(first_weights, first_means) - from_crowd(sample.sums[WEIGHT], sample.sums[MEAN])
    if not fall > 0:
        return True
    freedom = found.freedom + rest if sample.is_learned else 0.0
    left = scans.excess(
        max(own - fall, 0.0), found.freedom, sample.scatter - fall, freedom, sample.least_variance
    )
    return left > _needed(sample, 1)


def too_narrow(sample: Sample) -> Scatter | None:
    """All replicates that vary, if they vary far less than is stated."""
    if sample.noise != "stated" or not 0 < sample.scatter < _FAR_BELOW * sample.freedom:
        return None
    # Readings were moved towards each other by the offsets of their blocks.
    within = sample.within_blocks
    variance, freedom = within.pooled()
    if freedom < _FEWEST_BELOW or not 1e-20 < variance < _FAR_BELOW:
        return None
    if freedom * (variance - 1 - math.log(variance)) < _needed(sample, 2):
        return None
    return Scatter(np.flatnonzero(sample.sums[SCATTER]), variance, freedom)
