"""Groups of targets that share a noise level, where the replicates show that not all of them do.

The arguments hold, for each measured target, the mean of its replicates, their sum of squared deviations
(`spread`), and its degrees of freedom.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import betaln

from app.engine.types import Bools, Floats, Ints

# The log of the Bayes factor that a division must have.
_EVIDENCE = 3.5
# The log of the ratio of two groups' variances has a Cauchy prior of this scale.
_LOG_RATIO_SCALE = 2.0
_LEAST_QUIET_FREEDOM = 3
# A long list is tried at about twice this many places, closest together at its ends.
_CUTS = 24
_MOST_DIVISIONS = 4
# Rounding makes some replicates equal. Up to this share of the degrees of freedom, they stay in the pool.
_EQUAL_SHARE = 0.2
_MOST_GROWTH = 3.0
_TIED = 1e-9


class _Cut(NamedTuple):
    # The log of the Bayes factor against one level for all.
    evidence: float
    # The keys on either side.
    below: float
    above: float
    is_upper_noisier: bool


def equal_apart(means: Floats, spread: Floats, freedom: Floats, is_read: Bools) -> Bools:
    """The targets whose replicates are equal, if those say nothing of the noise of the others."""
    is_equal: Bools = (freedom > 0) & (spread == 0)
    if freedom[is_equal].sum() <= _EQUAL_SHARE * freedom.sum() or is_equal[is_read].all():
        return np.zeros(len(means), bool)
    # Equal at the top and elsewhere, and varying nowhere: the measurement itself seems to be exact.
    values = means[is_equal]
    seems_exact = not spread.any() and values.min() < values.max() >= means[is_read].max()
    return is_equal & (not seems_exact)


def equal_counts(means: Floats, spread: Floats, freedom: Floats, is_equal: Bools) -> Floats:
    """By how much the variance of each of the equal targets is taken to lie below that of the others."""
    counts: Floats = np.maximum(freedom[is_equal] - 1, 1.0)
    values, value = np.unique(means[is_equal], return_inverse=True)
    totals = np.bincount(value, freedom[is_equal])
    # Duds that all give one value speak for each other, unless targets that vary could give it too.
    varies = spread > 0
    for common in np.flatnonzero(totals == totals.max())[:_CUTS]:
        if not (np.abs(means[varies] - values[common]) <= np.sqrt(spread[varies]) * (1 + _TIED)).any():
            counts[value == common] = max(totals[common] - 1, 1.0)
    return counts


def noise_groups(means: Floats, spread: Floats, freedom: Floats) -> list[Ints]:
    """The rows of each group. Every group of several holds replicates that vary."""

    def divided(rows: Ints, depth: int) -> list[Ints]:
        is_noisy = _noisier(means[rows], spread[rows], freedom[rows]) if depth else None
        if is_noisy is None:
            return [rows]
        return divided(rows[is_noisy], depth - 1) + divided(rows[~is_noisy], depth - 1)

    return divided(np.arange(len(means)), _MOST_DIVISIONS)


def growth(means: Floats, freedom: Floats, noisy: Ints, quiet: Ints, most: float, least: float) -> Floats:
    """A factor on each noisy target's variance: past their middle, the sd goes on rising with the level.

    `most` and `least` are the two groups' variances.
    """
    middle, start = (np.average(means[rows], weights=freedom[rows]) for rows in (noisy, quiet))
    if abs(middle - start) <= 2 * math.sqrt(most):
        return np.ones(len(noisy))
    rise = (1 - math.sqrt(least / most)) * (means[noisy] - middle) / (middle - start)
    factors: Floats = np.clip(1 + rise, 1, _MOST_GROWTH) ** 2
    return factors


def _noisier(means: Floats, spread: Floats, freedom: Floats) -> Bools | None:
    """One side of a division by level or by scatter. A target in doubt goes to this, the noisier."""
    rows = np.flatnonzero(spread > 0)
    if len(rows) < 3:
        return None
    scatter = np.divide(spread, freedom, out=np.full(len(means), np.inf), where=spread > 0)
    # The evidence must stand without the target that scatters most, which may hold a typo.
    top = rows[scatter[rows] >= scatter[rows].max() * (1 - _TIED)]
    rows = rows[rows != top[np.lexsort((freedom[top], means[top]))[-1]]]
    count = len(rows)
    steps = np.unique(np.geomspace(1, count - 1, _CUTS).round().astype(np.int64))
    cuts = np.arange(1, count) if count <= 2 * _CUTS else np.union1d(steps, count - steps)

    # Leaders are few, so a cut near the top is the likeliest.
    odds = 1 / (count - cuts) if count <= 2 * _CUTS else np.ones(len(cuts))
    by_level = _cut(means, rows, spread, freedom, cuts, np.log(odds / odds.sum()))
    # Any number of targets is as likely to be the noisy ones, and any choice of that many.
    by_scatter = _cut(np.log(scatter), rows, spread, freedom, cuts, betaln(cuts + 1, count - cuts + 1))
    # The level also speaks for targets with few replicates or none, so it is preferred.
    if by_level.evidence >= max(_EVIDENCE, by_scatter.evidence - _EVIDENCE):
        return means > by_level.below if by_level.is_upper_noisier else means < by_level.above
    return np.log(scatter) > by_scatter.below if by_scatter.evidence >= _EVIDENCE else None


def _cut(keys: Floats, rows: Ints, spread: Floats, freedom: Floats, cuts: Ints, log_priors: Floats) -> _Cut:
    """The likeliest of these cuts of `rows`, sorted by their keys, and the evidence for any of them."""
    rows = rows[np.argsort(keys[rows])]
    keys, spread, halves = keys[rows], spread[rows], freedom[rows] / 2
    lower, upper = halves.cumsum()[cuts - 1], halves[::-1].cumsum()[::-1][cuts]
    # Where the noise is shared, the ratio of the two sides' sums has a beta-prime distribution.
    ratio = np.log(spread[::-1].cumsum()[::-1][cuts]) - np.log(spread.cumsum()[cuts - 1])
    log_density = upper * ratio - (lower + upper) * np.logaddexp(0, ratio) - betaln(lower, upper)
    excess = ratio - np.log(upper / lower)
    log_odds = (
        log_priors - math.log(math.pi * _LOG_RATIO_SCALE) - np.log1p((excess / _LOG_RATIO_SCALE) ** 2)
    ) - log_density
    is_possible = (keys[cuts] - keys[cuts - 1] > _TIED * (keys[-1] - keys[0])) & (
        2 * np.where(excess > 0, lower, upper) >= _LEAST_QUIET_FREEDOM
    )
    log_odds[~is_possible] = -np.inf
    best = int(log_odds.argmax())
    below, above = keys[cuts[best] - 1], keys[cuts[best]]
    slack = _TIED * (above - below)
    return _Cut(np.logaddexp.reduce(log_odds), below + slack, above - slack, excess[best] > 0)
