"""Readings past an instrument's limit, as the normal readings that would teach the same.

This is expectation propagation (Minka, 2001): a stand-in gives the belief the mean and the variance
that the limit would give it. That is exact for one such reading of an independent target.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from app.engine.evidence.readings import Readings
from app.engine.learning.classifier import matched
from app.engine.types import Floats, Ints

Fitted = TypeVar("Fitted")

_EQUAL = 1e-9
_ROUNDS, _INNER_ROUNDS = 2, 30
# The mean and the sd of half a standard normal.
_HALF_MEAN, _HALF_SD = 0.798, 0.603


def fitted_with_limits(
    readings: Readings,
    fit: Callable[[Readings], Fitted],
    moments: Callable[[Fitted, Ints], tuple[Floats, Floats, Floats]],
    *,
    is_log: bool,
    is_learned: bool,
) -> Fitted:
    """`moments` gives the mean, the variance and the learned noise variance of the targets in these rows."""
    if not (is_limit := readings.sides != 0).any():
        return fit(readings)
    limits = readings.only(is_limit)
    rows, place = np.unique(limits.rows, return_inverse=True)
    spread, width = _spread_and_widths(readings, limits, is_log=is_log)
    shared, stated = np.bincount(place, limits.replicates)[place], np.nan_to_num(limits.noise_variance)
    first = np.array(
        [limits.values + limits.sides * _HALF_MEAN * width, ((_HALF_SD * width) ** 2 + stated) * shared]
    )
    # The learner takes its scale from the readings' noise too, so no stand-in is vaguer than they vary.
    vaguest = np.asarray(shared * (spread**2 + 2 * stated if is_learned else np.inf), np.float64)

    def fit_with(stand_ins: Floats) -> Fitted:
        values, noise = readings.values.copy(), readings.noise_variance.copy()
        values[is_limit], noise[is_limit] = stand_ins
        return fit(replace(readings, values=values, noise_variance=noise))

    stand_ins, fitted = first, fit_with(first)
    for _ in range(_ROUNDS):
        mean, variance, learned = moments(fitted, rows)
        noise = np.where(
            np.isnan(limits.noise_variance), np.nan_to_num(learned[place]), limits.noise_variance
        )
        stand_ins = _matched(limits, place, mean, variance, noise, stand_ins, vaguest)
        fitted = fit_with(stand_ins)
    return fitted


def _spread_and_widths(readings: Readings, limits: Readings, *, is_log: bool) -> tuple[float, Floats]:
    """How much the readings vary, and how far past its limit each may lie if nothing else speaks of it."""
    values, size = readings.values, float(np.abs(readings.values).max())
    spread = float(values.std()) if np.ptp(values) > _EQUAL * size else 1.0 if is_log else size or 1.0
    # A little way, so that its sign is kept; but as far as any other reading goes, and at least the noise.
    width = np.minimum(spread, 1.0 if is_log else np.where(limits.values, np.abs(limits.values) / 2, spread))
    furthest = np.where(limits.sides > 0, values.max() - limits.values, limits.values - values.min())
    return spread, np.fmax(np.maximum(width, furthest), np.sqrt(limits.noise_variance))


def _matched(
    limits: Readings,
    place: Ints,
    mean: Floats,
    variance: Floats,
    noise: Floats,
    stand_ins: Floats,
    vaguest: Floats,
) -> Floats:
    """New stand-ins, values and variances, given the targets' beliefs under the old ones."""
    precision, count = 1 / stand_ins[1], limits.replicates
    # Values are measured from each target's mean, which keeps their digits.
    pull, gap = precision * (stand_ins[0] - mean[place]), limits.values - mean[place]
    whole = 1 / np.where(variance > 0, variance, np.inf)
    rest, rest_pull = whole - np.bincount(place, count * precision), -np.bincount(place, count * pull)
    # Nothing else speaks of a flat target, and nothing can move a known one.
    is_free = (rest > 1e-6 * whole)[place]
    if not is_free.any():
        return stand_ins
    step = 1 / np.sqrt(np.bincount(place, count))[place] * is_free
    for _ in range(_INNER_ROUNDS):
        others = np.maximum((rest + np.bincount(place, count * precision))[place] - precision, rest[place])
        others = np.where(is_free, others, precision)
        centre = ((rest_pull + np.bincount(place, count * pull))[place] - pull) / others * is_free
        new, new_pull = matched(centre, others, limits.sides, gap, noise, 1 / vaguest)
        precision, pull = precision + step * (new - precision), pull + step * (new_pull - pull)
    return np.array([mean[place] + pull / precision, 1 / precision])
