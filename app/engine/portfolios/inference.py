"""From tallies to a posterior over portfolios, for both the listed and the generated form."""

from dataclasses import dataclass, replace

import numpy as np

from app.engine.evidence.tallies import Contradiction, Tallies
from app.engine.portfolios.learning import (
    ITEMS,
    OWN,
    PAIRS,
    Fit,
    Readings,
    fit_scales,
    noise_from_all_rows,
    noise_warnings,
)
from app.engine.portfolios.own import OwnTerms, conditioned
from app.engine.portfolios.posterior import Posterior
from app.engine.portfolios.prior import Points, Prior, Scales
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
    settled_own: OwnTerms
    awaited_own: OwnTerms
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
        awaited, own = conditioned(self.prior, points, np.zeros(len(noise)), noise)
        measurements = self.measurements + int(counts.sum())
        return replace(
            self, awaited=awaited, awaited_own=own, points=points, row_noise=noise, measurements=measurements
        )

    def moments(self, points: Points) -> tuple[Floats, Floats]:
        """The mean and the variance of each portfolio."""
        mean, variance = moments(self.settled, points)
        if self.awaited is not self.settled:
            variance = moments(self.awaited, points)[1]
        return self.settled_own.mean(points, mean), self.awaited_own.variance(points, variance)

    def mean(self, points: Points) -> Floats:
        return self.settled_own.mean(points, moments(self.settled, points)[0])

    def drawn_values(self, weights: Floats, points: Points, rng: np.random.Generator) -> Floats:
        """The values of distinct portfolios under each of `draw_weights`, own terms included."""
        shared = self.prior.values(weights - self.settled.mean_weights, points)
        return self.mean(points) + self.awaited_own.deviations(points, shared, rng)

    def draw_weights(self, rng: np.random.Generator, count: int) -> Floats:
        return self.settled.mean_weights + self.awaited.deviations(rng, count)


def most_measured(prior: Prior) -> int:
    """How many distinct portfolios may be measured. Each costs the square of the rank, at most the width."""
    return max(2_000, min(10**7 // prior.width, 2 * 10**10 // prior.width**2))


def moments(posterior: Posterior, points: Points) -> tuple[Floats, Floats]:
    """Of the portfolios' shared parts."""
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
    if not (prior.is_learned or prior.learns_pairs or learns_noise or readings.noise_share.any()):
        return _under(prior, points, readings, readings.stated_variance, tallies.measurements)
    prior, readings, fit, varies = _fitted(prior.around(measured), points, readings)

    def under(noise: float) -> Inference:
        return _under(prior, points, readings, readings.noise_variance(noise), tallies.measurements)

    noise = noise_from_all_rows(readings, fit.noise_variance, lambda noise: under(noise).moments(points))
    return replace(
        under(noise),
        learned_noise=noise,
        is_fitted=True,
        is_blank=prior.is_learned and not len(points),
        has_scale=varies or prior.typical_sd > 0,
        warnings=noise_warnings(readings, fit, varies=varies) if learns_noise else (),
    )


def _under(prior: Prior, points: Points, readings: Readings, noise: Floats, measurements: int) -> Inference:
    posterior, own = conditioned(prior, points, readings.values, noise)
    return Inference(prior, posterior, posterior, own, own, points, noise, measurements)


def _fitted(prior: Prior, points: Points, readings: Readings) -> tuple[Prior, Readings, Fit, bool]:
    """The prior with its scales learned, the readings as fitted, the fit, and whether the readings vary."""
    residuals, is_free = readings.values - prior.mean(points), prior.has_baseline(points)
    levels = residuals[is_free] if is_free.any() else readings.values
    # Averaged about the first, so that equal readings leave residuals of exactly 0.
    centre = float(levels[0] + (levels - levels[0]).mean()) if len(levels) else 0.0
    residuals = residuals - centre * is_free
    centred = prior.learns_baseline or not (prior.learns_items or prior.learns_pairs)
    scale, varies = readings.scale(residuals, prior.typical_sd, centred=centred)
    readings = readings.with_stand_in(scale)
    rows = readings.fitted_rows(prior.keys(points))
    scales = Scales(
        centre=centre,
        baseline=(_BASELINE_WIDTH * max(scale, prior.typical_sd)) ** 2,
        # A floor: a few readings that the effects happen to fit do not show that the next one will.
        own=prior.is_learned * (scale / (2 + len(rows))) ** 2,
    )
    is_same = readings.slots[rows, None] == readings.slots[rows]

    def covariance(scales: Scales) -> Floats:
        features = prior.scaled(scales).features(points[rows])
        block: Floats = features.against(features) + scales.own * is_same
        return block

    terms = {}
    if prior.learns_items:
        terms["items"] = (covariance(Scales(stated=0.0, items=1.0)), ITEMS)
    if prior.learns_pairs:
        terms["pairs"] = (covariance(Scales(stated=0.0, pairs=1.0)), PAIRS)
    if prior.is_learned:
        terms["own"] = (is_same.astype(np.float64), OWN)
    fit = fit_scales(readings, rows, residuals, scale, covariance(scales), list(terms.values()))
    learned = {name: getattr(scales, name) + more for name, more in zip(terms, fit.variances, strict=True)}
    return prior.scaled(scales._replace(**learned)), readings, fit, varies


def check_exact(prior: Prior, measured: Points, tallies: Tallies) -> None:
    """Raise `Contradiction` if no effects give every exact reading. Own terms allow any readings."""
    slots = np.flatnonzero(tallies.column("exact_count"))
    if prior.is_learned or not len(slots):
        return
    points, values, prior = measured[slots], tallies.column("exact_value")[slots], prior.structure()
    mean = prior.mean(points)
    implied, _ = moments(Posterior(prior, points, values - mean, np.zeros(len(slots))), points)
    slack = 1e-8 * max(np.abs(values).max(), np.abs(mean).max())
    for row in np.flatnonzero(np.abs(implied - values) > slack)[:1]:
        raise Contradiction(float(implied[row]), tallies.targets[slots[row]])
