"""Alternatives with a stated multivariate normal prior, and one noise level that is learned."""

import numpy as np

from app.engine.beliefs.conditioned import ConditionedBelief, Readings
from app.engine.beliefs.covariance import Covariance
from app.engine.evidence.tallies import Tallies
from app.engine.models.base import Traits
from app.engine.models.stated.correlated import CorrelatedModel
from app.engine.numerics.ties import priorities
from app.engine.portfolios import learning
from app.engine.types import Floats, Keys


class LearnedNoiseCorrelatedModel(CorrelatedModel):
    """The noise is its most probable value, given replicates and what the covariance cannot explain."""

    def __init__(
        self, *, mean: Floats, covariance: Covariance, noise_variance: Floats, keys: Keys, seed: int
    ) -> None:
        """`noise_variance` is NaN for the alternatives that share the unknown noise."""
        super().__init__(
            mean=mean, covariance=covariance, noise_variance=noise_variance, keys=keys, seed=seed
        )
        self.traits = Traits(len(keys), learned_noise="shared")
        self._ranks = priorities(keys, seed)
        uncertain = covariance.variance[covariance.variance > 0]
        self._typical_sd = float(np.sqrt(np.median(uncertain))) if len(uncertain) else 0.0

    def believe(self, tallies: Tallies) -> ConditionedBelief:
        readings = learning.Readings.of(tallies)
        positions = tallies.positions[readings.slots]
        residuals = readings.values - self.prior.mean[positions]
        scale, varies = readings.scale(residuals, self._typical_sd, centred=True)
        readings = readings.with_stand_in(scale)
        rows = readings.fitted_rows(self._ranks[positions])
        stated = self.prior.covariance.block(positions[rows], positions[rows])
        fit = learning.fit_scales(readings, rows, residuals, scale, stated)
        warnings = learning.noise_warnings(readings, fit, varies=varies)

        def belief_under(noise: float) -> ConditionedBelief:
            pooled = Readings(tallies.positions, *tallies.pooled(noise))
            noise_variance = np.nan_to_num(self.noise_variance, nan=noise)
            return ConditionedBelief(self.prior, pooled, noise_variance, exact=False, warnings=warnings)

        def moments(noise: float) -> tuple[Floats, Floats]:
            belief = belief_under(noise)
            return belief.mean[positions], belief.variance[positions]

        return belief_under(learning.noise_from_all_rows(readings, fit.noise_variance, moments))
