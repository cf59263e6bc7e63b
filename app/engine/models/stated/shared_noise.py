"""Alternatives with a stated multivariate normal prior, and one noise level that is learned."""

import numpy as np

from app.engine.beliefs.conditioned import ConditionedBelief, Readings
from app.engine.beliefs.covariance import Covariance
from app.engine.evidence.rows import Evidence
from app.engine.evidence.tallies import Tallies
from app.engine.models.base import Traits
from app.engine.models.stated.correlated import CorrelatedModel
from app.engine.models.stated.noise_estimate import estimate_noise
from app.engine.numerics.ties import priorities
from app.engine.types import Floats, Keys, Notice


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
        def belief_under(noise: float, warnings: tuple[Notice, ...] = ()) -> ConditionedBelief:
            pooled = Readings(tallies.positions, *tallies.pooled(noise))
            noise_variance = np.nan_to_num(self.noise_variance, nan=noise)
            return ConditionedBelief(self.prior, pooled, noise_variance, exact=False, warnings=warnings)

        def moments(noise: float) -> tuple[Floats, Floats]:
            belief = belief_under(noise)
            return belief.mean[evidence.points], belief.variance[evidence.points]

        evidence = Evidence.of(tallies, tallies.positions, self._ranks[tallies.positions])
        mean, block = self.prior.mean[evidence.points], self.prior.covariance.block
        return belief_under(
            *estimate_noise(evidence, mean, lambda places: block(places, places), self._typical_sd, moments)
        )
