"""Alternatives with a stated multivariate normal prior and stated noise."""

from app.engine.beliefs.conditioned import ConditionedBelief, NormalPrior, Readings
from app.engine.beliefs.covariance import Covariance, DenseCovariance
from app.engine.evidence.tallies import Tallies
from app.engine.models.base import ListedModel, Traits
from app.engine.numerics.ties import Ties
from app.engine.problems.selection import Selection
from app.engine.types import Floats, Keys


class CorrelatedModel(ListedModel):
    def __init__(
        self, *, mean: Floats, covariance: Covariance, noise_variance: Floats, keys: Keys, seed: int
    ) -> None:
        super().__init__(Traits(len(keys)), Selection(Ties(keys, seed)), keys, noise_variance)
        self.prior = NormalPrior(mean, covariance)

    def believe(self, tallies: Tallies) -> ConditionedBelief:
        return ConditionedBelief(
            self.prior, Readings(tallies.positions, *tallies.pooled()), self.noise_variance
        )

    def check(self, tallies: Tallies) -> None:
        exact = tallies.column("exact_count") > 0
        values = tallies.column("exact_value")[exact]
        self.prior.check(Readings(tallies.positions[exact], values, 0 * values))

    @property
    def nbytes(self) -> int:
        covariance = self.prior.covariance
        # The prior, its root for sampling, and one recent posterior.
        matrices = 3 * covariance.matrix.nbytes if isinstance(covariance, DenseCovariance) else 0
        return matrices + 200 * self.traits.size
