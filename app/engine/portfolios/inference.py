"""From tallies to a posterior over portfolios, for both the listed and the generated form."""

from dataclasses import dataclass, replace

import numpy as np

from app.engine.portfolios.learning import (
    ITEMS,
    PAIRS,
    STAND_IN_NOISE,
    Fit,
    Readings,
    fit_scales,
    noise_from_all_rows,
)
from app.engine.portfolios.posterior import Posterior
from app.engine.portfolios.prior import Points, Prior, Scales
from app.engine.tallies import Contradiction, Tallies
from app.engine.types import Floats, Ints, Notice

# The baseline's prior sd, in units of the readings' spread.
_BASELINE_WIDTH = 2.0
_BLOCK = 2**21


@dataclass(frozen=True)
class Inference:
    """Means come from `settled`. Variances come from `awaited`, which also counts pending measurements."""

    prior: Prior
    settled: Posterior
    awaited: Posterior
    # The rows of `awaited`.
    points: Points
    row_noise: Floats
    # Made or under way.
    measurements: int
    # NaN where no noise is learned.
    learned_noise: float = np.nan
    # Whether anything but the effects themselves was estimated.
    is_fitted: bool = False
    # Without a prior and a reading, the scales are stand-ins that serve only to spread the start.
    is_blank: bool = False
    has_scale: bool = True
    warnings: tuple[Notice, ...] = ()

    def with_pending(self, points: Points, noise_variance: float | Floats, counts: Ints) -> "Inference":
        points = np.concatenate([self.points, points])
        noise = np.concatenate([self.row_noise, noise_variance / counts])
        awaited = Posterior(self.prior, points, np.zeros(len(noise)), noise)
        measurements = self.measurements + int(counts.sum())
        return replace(self, awaited=awaited, points=points, row_noise=noise, measurements=measurements)

    def moments(self, points: Points) -> tuple[Floats, Floats]:
        """The mean and the variance of each portfolio."""
        mean, variance = moments(self.settled, points)
        return mean, variance if self.awaited is self.settled else moments(self.awaited, points)[1]

    def draw_weights(self, rng: np.random.Generator, count: int) -> Floats:
        return self.settled.mean_weights + self.awaited.deviations(rng, count)


def most_measured(prior: Prior) -> int:
    """How many distinct portfolios may be measured. Each costs the square of the rank, at most the width."""
    return max(2_000, min(10**7 // prior.width, 2 * 10**10 // prior.width**2))


def moments(posterior: Posterior, points: Points) -> tuple[Floats, Floats]:
    mean, variance = posterior.prior.mean(points), np.empty(len(points))
    height = _BLOCK // max(posterior.rank, 100)
    for first in range(0, len(points), height):
        block = slice(first, first + height)
        projection = posterior.project(posterior.prior.features(points[block]))
        mean[block] += posterior.shift(projection)
        variance[block] = projection.variance
    return mean, variance


def infer(prior: Prior, measured: Points, tallies: Tallies, *, learns_noise: bool) -> Inference:
    """`measured` holds the tallies' targets, in their order."""
    readings = Readings.of(tallies)
    points = measured[readings.slots]
    lacks_prior = prior.learns_baseline or prior.learns_items
    if not (lacks_prior or prior.learns_pairs or learns_noise or readings.noise_share.any()):
        posterior = _posterior(prior, points, readings, 0.0)
        return Inference(prior, posterior, posterior, points, readings.stated_variance, tallies.measurements)
    prior, fit, varies = _fitted(prior.around(measured), points, readings)
    noise = noise_from_all_rows(
        readings,
        fit.noise_variance,
        lambda noise: moments(_posterior(prior, points, readings, noise), points),
    )
    posterior = _posterior(prior, points, readings, noise)
    return Inference(
        prior,
        posterior,
        posterior,
        points,
        readings.noise_variance(noise),
        tallies.measurements,
        learned_noise=noise,
        is_fitted=True,
        is_blank=lacks_prior and not len(points),
        has_scale=varies or prior.typical_sd > 0,
        warnings=(STAND_IN_NOISE,) if learns_noise and not (fit.knows_noise and varies) else (),
    )


def _posterior(prior: Prior, points: Points, readings: Readings, learned_noise: float) -> Posterior:
    residuals = readings.values - prior.mean(points)
    return Posterior(prior, points, residuals, readings.noise_variance(learned_noise))


def _fitted(prior: Prior, points: Points, readings: Readings) -> tuple[Prior, Fit, bool]:
    """The prior with its scales learned, the fit, and whether the readings showed how much outcomes vary."""
    residuals, is_free = readings.values - prior.mean(points), prior.has_baseline(points)
    levels = residuals[is_free] if is_free.any() else readings.values
    # Averaged about the first, so that equal readings leave residuals of exactly 0.
    centre = float(levels[0] + (levels - levels[0]).mean()) if len(levels) else 0.0
    residuals = residuals - centre * is_free
    centred = prior.learns_baseline or not (prior.learns_items or prior.learns_pairs)
    scale, varies = readings.scale(residuals, prior.typical_sd, centred=centred)
    scales = Scales(centre=centre, baseline=(_BASELINE_WIDTH * max(scale, prior.typical_sd)) ** 2)
    rows = readings.fitted_rows(prior.keys(points))

    def covariance(scales: Scales) -> Floats:
        features = prior.scaled(scales).features(points[rows])
        return features.against(features)

    terms = []
    if prior.learns_items:
        terms.append((covariance(Scales(stated=0.0, items=1.0)), ITEMS))
    if prior.learns_pairs:
        terms.append((covariance(Scales(stated=0.0, pairs=1.0)), PAIRS))
    fit = fit_scales(readings, rows, residuals, scale, covariance(scales), terms)
    items = fit.variances[0] if prior.learns_items else 0.0
    pairs = fit.variances[-1] if prior.learns_pairs else 0.0
    return prior.scaled(scales._replace(items=items, pairs=pairs)), fit, varies


def check_exact(prior: Prior, measured: Points, tallies: Tallies) -> None:
    """Raise `Contradiction` if no effects at all give every exact reading."""
    slots = np.flatnonzero(tallies.column("exact_count"))
    if not len(slots):
        return
    points, values, prior = measured[slots], tallies.column("exact_value")[slots], prior.structure()
    mean = prior.mean(points)
    implied, _ = moments(Posterior(prior, points, values - mean, np.zeros(len(slots))), points)
    slack = 1e-8 * max(np.abs(values).max(), np.abs(mean).max())
    for row in np.flatnonzero(np.abs(implied - values) > slack)[:1]:
        raise Contradiction(float(implied[row]), tallies.targets[slots[row]])
