"""Each portfolio's own term: the part of its value that no effect explains.

A value is a shared part, which the effects give, plus an independent normal term. To the effects that term is
more noise, so their posterior keeps its low rank. Given the effects, a measured portfolio's value lies
between its shared part and its reading.
"""

from dataclasses import dataclass

import numpy as np

from app.engine.beliefs.conditioned import Readings
from app.engine.portfolios.posterior import Posterior
from app.engine.portfolios.prior import Points, Prior
from app.engine.types import Floats

_NO_READINGS = Readings(np.empty(0, np.int64), np.empty(0), np.empty(0))


@dataclass(frozen=True)
class OwnTerms:
    """Under a stated prior there are none, and every method returns the shared part that it is given."""

    prior: Prior
    # Pooled by the portfolios' identities, in rising order.
    readings: Readings = _NO_READINGS

    def _weights(self, points: Points) -> tuple[Floats, Floats]:
        """The weight of each portfolio's shared part in its value, and its reading, which has the rest."""
        readings, kept, values = self.readings, np.ones(len(points)), np.zeros(len(points))
        if len(readings.positions):
            identities = self.prior.identities(points)
            rows = np.searchsorted(readings.positions[:-1], identities)
            is_measured = readings.positions[rows] == identities
            noise = readings.noise_variance[rows[is_measured]]
            kept[is_measured] = noise / (noise + self.prior.scales.own)
            values[is_measured] = readings.values[rows[is_measured]]
        return kept, values

    def mean(self, points: Points, shared: Floats) -> Floats:
        if not self.prior.scales.own:
            return shared
        kept, values = self._weights(points)
        return kept * shared + (1 - kept) * values

    def variance(self, points: Points, shared: Floats) -> Floats:
        if not self.prior.scales.own:
            return shared
        kept = self.kept(points)
        return kept * (kept * shared + self.prior.scales.own)

    def kept(self, points: Points) -> Floats:
        """How far each value moves with its shared part: 1 if unmeasured, and 0 if measured exactly."""
        return self._weights(points)[0]

    def deviations(self, points: Points, shared: Floats, rng: np.random.Generator) -> Floats:
        """Draws of distinct portfolios' values less their means, from such draws of their shared parts."""
        if not self.prior.scales.own:
            return shared
        # Dealt out by rank, so that draws do not follow the order of the list.
        normals = rng.standard_normal(shared.shape).take(self.prior.keys(points).argsort().argsort(), axis=1)
        kept = self.kept(points)
        deviations: Floats = kept * shared + np.sqrt(kept * self.prior.scales.own) * normals
        return deviations


def conditioned(
    prior: Prior, points: Points, values: Floats, noise_variance: Floats
) -> tuple[Posterior, OwnTerms]:
    """The shared parts and the own terms after these readings. A point may repeat; noise 0 is exact."""
    if not prior.scales.own:
        return Posterior(prior, points, values - prior.mean(points), noise_variance), OwnTerms(prior)
    identities = prior.identities(points)
    pooled = _NO_READINGS.with_expected(identities, values, noise_variance)
    points = points[np.unique(identities, return_index=True)[1]]
    residuals, scatter = pooled.values - prior.mean(points), pooled.noise_variance + prior.scales.own
    return Posterior(prior, points, residuals, scatter), OwnTerms(prior, pooled)
