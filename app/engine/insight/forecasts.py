"""Each reading as all the others predict it, and how likely so large a miss is. On the modelled scale."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, ndtr, stdtr

from app.engine.evidence.readings import Readings
from app.engine.insight.elsewhere import EXACT, Elsewhere, Pooled
from app.engine.types import Bools, Floats, Ints

_ROUNDING = 1e-9
# Outcomes have cliffs, so a learned prior's misses get tails at least as heavy as these degrees of freedom.
_FREEDOM_OF_LEARNED = 10
# A reading within this many sds of its prediction is never doubted for how well the others were predicted.
_PLAUSIBLE = 2.0


@dataclass(frozen=True)
class Results:
    """One outcome's readings that have a number."""

    # Each one's place among the measured targets, and how many of those there are.
    rows: Ints
    target_count: int
    values: Floats
    replicates: Floats
    # The variance of each value, and where it is learned.
    noise: Floats
    is_learned: Bools

    def total(self, numbers: Floats | Bools) -> Floats:
        """For each reading, the sum over its target."""
        return np.bincount(self.rows, numbers, self.target_count)[self.rows].astype(np.float64)

    def others(self, numbers: Floats) -> Floats:
        """For each reading, the sum over its target's other readings. A huge one costs the rest no digits."""
        is_huge = np.abs(numbers) > 0.75 * self.total(np.abs(numbers))
        return np.where(is_huge, self.total(numbers * ~is_huge), self.total(numbers) - numbers)

    def weights(self, counts: Bools, noise_ratio: float = 1.0) -> Floats:
        noise = self.noise * np.where(self.is_learned, noise_ratio, 1.0)
        return np.where(counts & (noise < np.inf), 1 / np.fmax(noise, EXACT), 0.0)

    def pooled(self, weights: Floats) -> Pooled:
        total = np.bincount(self.rows, weights, self.target_count)
        with np.errstate(all="ignore"):
            return Pooled(np.bincount(self.rows, weights * self.values, self.target_count) / total, 1 / total)

    def gaps(self, weights: Floats) -> Floats:
        """Each reading less its target's weighted mean; 0 for a target with no weight."""
        return np.nan_to_num(self.values - self.pooled(weights).mean[self.rows])

    def spread_without_each(self, counts: Bools) -> tuple[Floats, Floats]:
        """Of its target's other readings of learned noise: their mean, and their squared deviations."""
        weights = self.replicates * (counts & self.is_learned)
        rest, whole, gaps = self.others(weights), self.total(weights), self.gaps(weights)
        with np.errstate(all="ignore"):
            mean = self.others(weights * self.values) / rest
            squares = self.total(weights * gaps**2) - np.where(rest > 0, weights * gaps**2 * whole / rest, 0)
        return mean, np.where(squares > _ROUNDING**1.5 * self.total(weights * gaps**2), squares, 0.0)


class Forecast(NamedTuple):
    # Of the true value at each reading's target. NaN and infinity where the others say nothing.
    mean: Floats
    variance: Floats
    # Of the reading about that.
    noise: Floats
    # Of a miss at least this large, either way; 1 where nothing can be said.
    chance: Floats
    # The miss in sds, which ranks equal chances.
    size: Floats
    # The readings as they were judged: less the offsets of their blocks.
    values: Floats


@dataclass(frozen=True)
class Normal:
    """Readings with normal noise. What is learned of the spread is learned without the reading."""

    results: Results
    samples: list[Elsewhere]
    has_learned_prior: bool
    has_noise_per_target: bool
    # The variance of rounding to the last digit.
    rounding: float

    def forecast(self, counts: Bools) -> Forecast:
        """From the readings where `counts` is set."""
        results, ratio = self.results, 1.0 if self.has_learned_prior else self._noise_ratios(counts)
        with np.errstate(all="ignore"):
            each = np.array([self._under(sample, counts, ratio) for sample in self.samples])
            mean, variance, noise, rest, freedom, factor = each.mean(axis=0)
            variance, miss = variance + each[:, 0].var(axis=0), np.abs(results.values - mean)
            miss = np.where(miss > _ROUNDING * np.abs(mean), miss, 0.0)
            size = np.nan_to_num(miss / np.sqrt(variance + noise), posinf=1e300)
            chance = 2 * ndtr(-size)
            if self.has_learned_prior or results.is_learned.any():
                # A typo inflates the spread that was learned, so it is held against how the others missed.
                if self.has_learned_prior:
                    freedom = np.minimum(freedom, _FREEDOM_OF_LEARNED)
                usual = variance + noise / np.where(results.is_learned, ratio, 1.0)
                stated = np.where(results.is_learned, 0.0, noise)
                against = miss / np.sqrt(np.maximum(rest * usual, stated) + self.rounding)
                chance = np.where((size > _PLAUSIBLE) & (freedom > 0), 2 * stdtr(freedom, -against), 1.0)
        if self.has_learned_prior:
            variance, noise = variance * factor, np.where(results.is_learned, noise * factor, noise)
        return Forecast(mean, variance, noise, np.nan_to_num(chance, nan=1.0), size, results.values)

    def _under(self, sample: Elsewhere, counts: Bools, ratio: float | Floats) -> Floats:
        """Rows: the mean, the variance, the noise, the others' mean squared miss in sds, its degrees of
        freedom, and the factor by which a learned spread would change without the reading."""
        results, is_learned = self.results, self.results.is_learned
        weights = results.weights(counts, sample.noise_ratio)
        own = results.pooled(weights)
        prior_mean, prior_variance = (part[results.rows] for part in sample.given(own))
        prior_weight = np.nan_to_num(1 / np.maximum(prior_variance, EXACT))

        def combined(ratio: float | Floats) -> tuple[Floats, Floats]:
            sums = [
                results.others(terms * ~is_learned) + results.others(terms * is_learned) / ratio
                for terms in (weights, weights * results.values)
            ]
            precision = prior_weight + sums[0]
            return (prior_weight * np.nan_to_num(prior_mean) + sums[1]) / precision, 1 / precision

        noise = results.noise * np.where(is_learned, sample.noise_ratio, 1.0)
        mean, variance = combined(1.0)
        is_judged = counts & np.isfinite(variance + noise) & (variance + noise > 2 * EXACT)
        pulls = np.where(is_judged, (results.values - mean) / (variance + noise), 0.0)
        is_flat = prior_weight == 0
        centre = np.where(is_flat, own.mean[results.rows], sample.centre[results.rows])
        # The sum is y' K^-1 y. Leaving a reading out takes its squared miss from it.
        squares = float(np.nansum(pulls * (results.values - centre)))
        freedom = is_judged.sum() - len(np.unique(results.rows[is_judged & is_flat])) - is_judged
        rest = np.maximum(squares - np.nan_to_num(pulls * (results.values - mean)), 1e-12 * squares) / freedom
        # One imagined reading that missed as expected keeps a few readings from changing the spread much.
        factor = (
            (np.nan_to_num(rest * freedom) + 1) / (freedom + 1) / ((squares + 1) / (freedom + is_judged + 1))
        )
        if np.ndim(ratio):
            mean, variance = combined(ratio)
        return np.array([mean, variance, noise * np.where(is_learned, ratio, 1.0), rest, freedom, factor])

    def _noise_ratios(self, counts: Bools) -> Floats:
        """The noise that replicates show without each reading, over the noise that they show with it."""
        results, is_pooled = self.results, counts & self.results.is_learned
        weights, count = results.replicates * is_pooled, results.total(is_pooled)
        gaps = results.gaps(weights)
        with np.errstate(all="ignore"):
            own, without = results.total(weights * gaps**2), results.spread_without_each(counts)[1]
            squares, freedom, apart = own, count - 1, 0.0 * own
            if not self.has_noise_per_target:
                by_target = np.bincount(results.rows, weights * gaps**2)
                top = by_target.argmax()
                squares, freedom = by_target.sum(), is_pooled.sum() - len(np.unique(results.rows[is_pooled]))
                apart = np.where(results.rows == top, np.delete(by_target, top).sum(), squares - own)
            ratios = (apart + without) / (freedom - 1) / (squares / freedom)
            return np.where(is_pooled & (count > 1) & (freedom > 2) & (ratios > 0), ratios, 1.0)


def as_trials(results: Readings, mean: Floats, variance: Floats) -> Forecast:
    """Shares of successes, where each true rate has the Beta distribution with this mean and variance.

    The tails are those of as many independent trials as would vary this much, which is exact for one trial.
    """
    trials, rate = results.replicates, np.clip(mean, 1e-12, 1 - 1e-12)
    variance = np.minimum(variance, whole := rate * (1 - rate))
    noise = (whole - variance) / trials
    count = whole / (variance + noise)
    wins, losses = count * results.values, count * (1 - results.values)
    at_least = np.where(wins > 0, betainc(np.maximum(wins, 1e-300), losses + 1, rate), 1.0)
    at_most = np.where(losses > 0, betainc(np.maximum(losses, 1e-300), wins + 1, 1 - rate), 1.0)
    chance = np.nan_to_num(np.minimum(2 * np.minimum(at_least, at_most), 1.0), nan=1.0)
    size = np.nan_to_num(np.abs(results.values - rate) / np.sqrt(variance + noise))
    return Forecast(rate, variance, noise, chance, size, results.values)


def beta_without_each(results: Results, wins: Floats, losses: Floats, counts: Bools) -> tuple[Floats, Floats]:
    """The mean and the variance of each rate. `wins` and `losses` are its target's, after all readings."""
    won = results.values * results.replicates
    pairs = ((wins, won), (losses, results.replicates - won))
    # A belief that is not a prior plus its trials, as under a learned prior, may count them at a discount.
    is_sum = np.all([whole > results.total(own) for whole, own in pairs], axis=0)
    worth = np.where(
        is_sum, 1.0, np.min([whole / (results.total(own) + 0.5) for whole, own in pairs], axis=0)
    )
    wins, losses = (
        whole - worth * results.total(own) + worth * results.others(own * counts) for whole, own in pairs
    )
    rate = np.clip(wins / (wins + losses), 1e-12, 1 - 1e-12)
    return rate, rate * (1 - rate) / (wins + losses + 1)
