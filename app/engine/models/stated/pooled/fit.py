"""The posterior of a shared prior for numbers, on a grid of its level, spread, tails, slope and noise."""

import math

import numpy as np

from app.engine.beliefs.pooled import Cases, Rows, Seen
from app.engine.models.stated.pooled.grids import around, normalised, representatives
from app.engine.models.stated.unknown_noise import Noise
from app.engine.numerics.mixtures import resampled
from app.engine.types import Floats, Ints

_LEVELS, _SPREADS, _MOST_PASSES = 11, 10, 3
# The spread's grid, from this share of the usual targets' scatter to this multiple of that of all.
_LEAST_SPREAD, _MOST_SPREAD = 0.05, 8.0
# The prior chance that there are no hits or misses at all.
_NO_TAILS = 0.25
# Their size as a multiple of the largest deviation seen, with its prior; and the share of them that are hits.
_SIZES, _SIZE_PRIOR, _HIT_SHARES = np.array([0.4, 0.9, 2.2]), np.array([0.25, 0.35, 0.4]), (0.85, 0.15)
# A hit's mean and variance, where its size is 1.
_HIT_MEAN, _HIT_VARIANCE = 0.85, 0.16
# The slope on the guesses has a normal prior around 1.
_SLOPE_SD, _SLOPE_SCORES = 0.7, np.array([-2.6, -1.3, 0.0, 1.3, 2.6])
# With no replicates, the log of the noise variance over its stand-in is normal, with this mean and sd.
_GUESSED_RATIO = (-1.8, 1.6)
_CASES = 256


def fitted(rows: Rows, seen: Seen, noise: Noise | None) -> Cases:
    """The values must differ, or have noise. `noise` is None where all of it is stated."""
    guess = np.broadcast_to(rows.guess, len(seen.values))
    slopes, log_slopes = np.ones(1), np.zeros(1)
    if len(rows.guess) > 1:
        slopes, log_slopes = _slopes(guess - guess.mean(), seen)
    ratios, log_ratios = _noise_ratios(noise if seen.estimated_share.any() else None)
    origin, residuals = guess.mean(), seen.values - slopes[len(slopes) // 2] * (guess - guess.mean())
    centre, count = float(np.median(residuals)), len(residuals)
    deviations = np.abs(residuals - centre) / rows.reach
    noise_sd = math.sqrt(np.median(seen.noise_under(ratios[np.argmax(log_ratios)])))
    scale = max(math.hypot(float((residuals - centre).std()), noise_sd), 1e-3 * float(seen.values.std()))
    usual = max(1.48 * float(np.median(deviations)), noise_sd) or 0.02 * scale
    usual = min(max(usual, 1e-9 * scale), scale)
    reach = abs(float(residuals.mean()) - centre) + (4 + 10 / count) * scale / math.sqrt(count)
    levels, widths = around(0.0, 1.2 * usual / math.sqrt(count), reach, _LEVELS)
    sizes = _SIZES * max(float(deviations.max()), 1.5 * scale)
    shares, slots, log_tails = _tails(count)

    kept, copies = representatives(guess, seen.noise_variance, residuals)
    some, read = rows.at(kept)._replace(guess=guess[kept] - origin), seen.at(kept)
    shifts = np.concatenate([[0.0], _HIT_MEAN * sizes, -_HIT_MEAN * sizes])
    extras = np.concatenate([[0.0], _HIT_VARIANCE * sizes**2, _HIT_VARIANCE * sizes**2])
    mixing = np.zeros((len(shares), len(shifts)))
    np.put_along_axis(mixing, slots, shares, axis=1)

    def log_likelihood(slope: float, ratio: float, spreads: Floats) -> Floats:
        """(tails, spreads, levels)"""
        gaps = read.values - centre - slope * some.guess - levels[:, None]
        gaps = gaps - shifts[:, None, None, None] * some.reach
        totals = (extras[:, None] + spreads**2)[..., None, None] * some.reach**2
        totals = totals + slope**2 * some.vagueness + read.noise_under(np.array(ratio))
        densities = np.exp(np.maximum(gaps**2 * (-0.5 / totals), -600)) * (scale / np.sqrt(totals))
        mixed = mixing @ densities.reshape(len(shifts), -1)
        summed: Floats = np.log(mixed, out=mixed).reshape(-1, len(copies)) @ copies
        return summed.reshape(len(mixing), len(spreads), len(levels))

    ends = np.array([_LEAST_SPREAD * usual, _MOST_SPREAD * scale])
    for _ in range(_MOST_PASSES):
        spreads = np.geomspace(ends[0], ends[1], _SPREADS)
        grid = np.array([[log_likelihood(slope, ratio, spreads) for ratio in ratios] for slope in slopes])
        grid += np.add.outer(log_slopes, log_ratios)[..., None, None, None] + log_tails[:, None, None]
        # The spread has a half-Cauchy prior, and the level a flat one.
        grid += np.log(spreads / (1 + (spreads / scale) ** 2))[:, None] + np.log(widths)
        weights = normalised(grid.transpose(2, 3, 1, 0, 4))
        held = np.flatnonzero(weights.sum(axis=(0, 2, 3, 4)) > 1e-3)
        first, last = max(held[0] - 1, 0), min(held[-1] + 1, _SPREADS - 1)
        if last - first > _SPREADS // 2:
            break
        ends = spreads[[first, last]]

    cells, case_weights = resampled(weights.ravel(), _CASES)
    tails, spread, ratio_at, slope_at, level_at = np.unravel_index(cells, weights.shape)
    return Cases(
        case_weights,
        centre + levels[level_at] - slopes[slope_at] * origin,
        slopes[slope_at],
        ratios[ratio_at],
        shares[tails],
        shifts[slots[tails]],
        spreads[spread, None] ** 2 + extras[slots[tails]],
    )


def _tails(count: int) -> tuple[Floats, Ints, Floats]:
    """Each shape's shares of usual targets, hits and misses; those parts' places; and its log prior."""
    rates = np.geomspace(min(0.01, 0.5 / count), 0.3, 4)
    shares, slots, priors = [[1.0, 0.0, 0.0]], [[0, 1, 1 + len(_SIZES)]], [_NO_TAILS]
    for hits in _HIT_SHARES:
        for size, prior in enumerate(_SIZE_PRIOR):
            for rate in rates:
                shares.append([1 - rate, rate * hits, rate * (1 - hits)])
                slots.append([0, 1 + size, 1 + len(_SIZES) + size])
                priors.append((1 - _NO_TAILS) * prior / (len(rates) * len(_HIT_SHARES)))
    return np.array(shares), np.array(slots), np.log(priors)


def _slopes(guess: Floats, seen: Seen) -> tuple[Floats, Floats]:
    """Nodes around what a straight line through the readings gives, and their log prior."""
    values, count = seen.values - seen.values.mean(), len(guess)
    squares, products = float(guess @ guess), float(guess @ values)
    left = float(((values - guess * (products / squares if squares else 0.0)) ** 2).sum())
    misfit = (left + float(((values - guess) ** 2).sum()) / count**2) / max(count - 3, 1)
    misfit = max(misfit, float(np.median(seen.noise_variance)), 1e-6 * float(values.var()), 1e-200)
    precision = squares / misfit + _SLOPE_SD**-2
    slopes = (products / misfit + _SLOPE_SD**-2) / precision + _SLOPE_SCORES / math.sqrt(precision)
    return slopes, -0.5 * ((slopes - 1) / _SLOPE_SD) ** 2


def _noise_ratios(noise: Noise | None) -> tuple[Floats, Floats]:
    """The noise variance over its estimate, and the log of what the replicates alone make of each."""
    if noise is None:
        return np.ones(1), np.zeros(1)
    if noise.is_guessed:
        scores = np.linspace(-2, 2, 5)
        return np.exp(_GUESSED_RATIO[0] + _GUESSED_RATIO[1] * scores), -0.5 * scores**2
    # Where levels differ, the doubt about that of the noisiest targets stands for all.
    freedom = noise.usual_freedom if noise.freedom is None else float(noise.freedom[noise.variance.argmax()])
    scores = np.array([-1.7, 0.0, 1.7]) if freedom > 30 else np.array([-1.4, 0.0, 1.4, 2.8, 4.2])
    logs = scores * math.sqrt(2 / freedom)
    return np.exp(logs), -0.5 * freedom * (logs + np.exp(-logs))
