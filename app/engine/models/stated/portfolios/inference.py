"""From tallies to a posterior over portfolios, for both the listed and the generated form."""

from dataclasses import dataclass, replace

import numpy as np

from app.engine.evidence.rows import Evidence
from app.engine.evidence.tallies import Contradiction, Tallies
from app.engine.models.stated.noise_estimate import estimate_noise
from app.engine.models.stated.portfolios.posterior import LowRankPosterior
from app.engine.models.stated.portfolios.prior import LowRankPrior
from app.engine.types import Floats, Ints, Notice, Points

_BLOCK = 2**21


@dataclass(frozen=True)
class Inference:
    """Two posteriors: `settled` on the results so far, and `awaited` as if the pending ones had come too.

    Means come from the first, and variances from the second.
    """

    prior: LowRankPrior
    settled: LowRankPosterior
    awaited: LowRankPosterior
    # The readings that `awaited` rests on: where each was made, and its noise variance.
    points: Points
    row_noise: Floats
    # Made or under way.
    measurements: int
    # NaN where no noise is learned.
    learned_noise: float = np.nan
    warnings: tuple[Notice, ...] = ()

    def with_pending(self, points: Points, noise_variance: float | Floats, counts: Ints) -> "Inference":
        points = np.concatenate([self.points, points])
        noise = np.concatenate([self.row_noise, noise_variance / counts])
        awaited = LowRankPosterior(self.prior, points, np.zeros(len(noise)), noise)
        measurements = self.measurements + int(counts.sum())
        return replace(self, awaited=awaited, points=points, row_noise=noise, measurements=measurements)

    def moments(self, points: Points) -> tuple[Floats, Floats]:
        """The mean and the variance of each portfolio."""
        mean, variance = moments(self.settled, points)
        return mean, variance if self.awaited is self.settled else moments(self.awaited, points)[1]

    def mean(self, points: Points) -> Floats:
        return moments(self.settled, points)[0]

    def draw_weights(self, rng: np.random.Generator, count: int) -> Floats:
        return self.settled.mean_weights + self.awaited.deviations(rng, count)


def moments(posterior: LowRankPosterior, points: Points) -> tuple[Floats, Floats]:
    """The mean and the variance of each portfolio."""
    mean, variance = posterior.prior.mean(points), np.empty(len(points))
    height = _BLOCK // max(posterior.rank, 100)
    for first in range(0, len(points), height):
        block = slice(first, first + height)
        projection = posterior.project(posterior.prior.rows(points[block]))
        mean[block] += posterior.shift(projection)
        variance[block] = projection.variance
    return mean, variance


def infer(prior: LowRankPrior, measured: Points, tallies: Tallies, *, learns_noise: bool) -> Inference:
    """`measured` holds the tallies' targets, in their order."""

    def given(points: Points, values: Floats, noise_variance: Floats) -> Inference:
        posterior = LowRankPosterior(prior, points, values - prior.mean(points), noise_variance)
        return Inference(prior, posterior, posterior, points, noise_variance, tallies.measurements)

    if not (learns_noise or tallies.column("unstated_count").any()):
        return given(measured, *tallies.pooled())
    evidence = Evidence.of(tallies, measured, prior.keys(measured))

    def under(noise: float) -> Inference:
        return given(evidence.points, evidence.values, evidence.noise_variance(noise))

    noise, warnings = estimate_noise(
        evidence,
        prior.mean(evidence.points),
        lambda points: prior.rows(points).against(prior.rows(points)),
        prior.typical_sd,
        lambda noise: under(noise).moments(evidence.points),
    )
    return replace(under(noise), learned_noise=noise, warnings=warnings if learns_noise else ())


def check_exact(prior: LowRankPrior, measured: Points, tallies: Tallies) -> None:
    """Raise `Contradiction` if no effects give every exact reading."""
    slots = np.flatnonzero(tallies.column("exact_count"))
    if not len(slots):
        return
    points, values, prior = measured[slots], tallies.column("exact_value")[slots], prior.structure()
    mean = prior.mean(points)
    implied, _ = moments(LowRankPosterior(prior, points, values - mean, np.zeros(len(slots))), points)
    slack = 1e-8 * max(np.abs(values).max(), np.abs(mean).max())
    for row in np.flatnonzero(np.abs(implied - values) > slack)[:1]:
        raise Contradiction(float(implied[row]), tallies.targets[slots[row]])
