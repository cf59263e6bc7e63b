"""Readings that lie far beyond chance, given how many there are.

A typo also makes its neighbours look wrong. So the worst reading is set aside, and the rest are judged anew.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import stdtr

from app.engine.insight.forecasts import Forecast, Results
from app.engine.types import Bools, Floats, Ints

# About the chance that a test marks any reading of a study in which all are sound.
_LEVEL = 0.01
# Several typos hide each other, so among enough readings a few more are set aside on trial (Rosner, 1983).
_ON_TRIAL, _FEWEST_FOR_TRIAL, _WORTH_A_TRIAL = 3, 12, 2.0
# Noise may differ between targets, so other targets' replicates count as at most this many of its own.
_BORROWED_FREEDOM = 4


def suspects(
    results: Results,
    counts: Bools,
    forecast: Callable[[Bools], Forecast],
    first: Forecast,
    rounding: float,
    *,
    rounds: int,
    are_independent: bool,
) -> Bools:
    """`first` is the forecast from `counts`. Independent targets may each lose a reading in one round."""
    kept, found, on_trial, now = counts.copy(), np.zeros(len(counts), bool), 0, first
    for left in reversed(range(rounds)):
        by_model = now.chance * max(int(np.count_nonzero(np.isfinite(now.variance) & counts)), 1)
        by_replicates = _by_replicates(replace(results, values=now.values), kept, rounding)
        expected = np.where(kept, np.minimum(by_model, by_replicates), np.inf)
        if (is_far := expected < _LEVEL / (1 + 3 * on_trial)).any():
            groups = results.rows if are_independent else 0 * results.rows
            kept &= ~(_worst(groups, expected, now.size, is_far) if left else is_far)
            found, on_trial = counts & ~kept, 0
        else:
            is_odd = kept & (now.size > _WORTH_A_TRIAL)
            if on_trial == _ON_TRIAL or kept.sum() < _FEWEST_FOR_TRIAL or not is_odd.any():
                break
            kept[np.where(is_odd, now.size, 0.0).argmax()], on_trial = False, on_trial + 1
        now = forecast(kept) if left else now
    return found


def _worst(groups: Ints, expected: Floats, size: Floats, among: Bools) -> Bools:
    """In each group, the least expected; of equals the largest miss; and all that nothing tells apart."""
    for score in (-np.log(np.maximum(expected, 1e-300)), np.log(size + 1e-300)):
        top = np.full(int(groups.max()) + 1, -np.inf)
        np.maximum.at(top, groups[among], score[among])
        among = among & (score >= top[groups] - 1e-6)
    return among


def _by_replicates(results: Results, counts: Bools, rounding: float) -> Floats:
    """How many readings are expected to lie this far from their own replicates. No model has a say in it."""
    is_pooled = counts & results.is_learned
    count = results.total(is_pooled)
    if not (is_judged := is_pooled & (count > 1)).any():
        return np.full(len(counts), np.inf)
    weights, (mean, squares) = results.replicates * is_pooled, results.spread_without_each(counts)
    usual, borrowed = _usual_noise(results, weights, count)
    freedom = borrowed + count - 2
    with np.errstate(all="ignore"):
        noise = np.maximum((borrowed * usual + squares) / freedom, rounding)
        miss = np.abs(results.values - mean) / np.sqrt(noise * (1 / weights + 1 / results.others(weights)))
        expected = 2 * stdtr(freedom, -miss) * is_judged.sum()
    return np.where(is_judged & (freedom > 0) & ~np.isnan(expected), expected, np.inf)


def _usual_noise(results: Results, weights: Floats, count: Floats) -> tuple[Floats, Floats]:
    """For each reading: the median noise variance of the other targets that vary, and its freedom."""
    gaps = results.gaps(weights)
    squares = results.total(weights * gaps**2 * (np.abs(gaps) > 1e-13 * np.abs(results.values)))
    varies = (squares > 0) & (count > 1)
    first = np.flatnonzero(varies)[np.unique(results.rows[varies], return_index=True)[1]]
    if not len(first):
        return np.zeros(len(count)), np.zeros(len(count))
    freedom = np.maximum(count - 1, 1)
    # Over the median of chi-squared, by Wilson and Hilferty's formula.
    levels = squares / (freedom * (1 - 2 / (9 * freedom)) ** 3)
    rising, middle = np.sort(levels[first]), (len(first) - varies) // 2
    usual = rising[np.minimum(middle + (varies & (levels <= rising[middle])), len(first) - 1)]
    return usual, np.minimum(freedom[first].sum() - freedom * varies, _BORROWED_FREEDOM)
