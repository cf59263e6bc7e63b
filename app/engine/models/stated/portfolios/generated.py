"""Generated portfolios with a stated prior on every effect."""

import math

from app.engine.evidence.tallies import Tallies
from app.engine.learning.weights import most_measured
from app.engine.models.base import Traits
from app.engine.models.contenders import SpaceModel
from app.engine.models.stated.portfolios.effects import EffectPrior
from app.engine.models.stated.portfolios.inference import check_exact, infer
from app.engine.models.stated.portfolios.knowledge import PortfolioKnowledge
from app.engine.spaces.sets.space import SetSpace
from app.engine.types import Target


class EffectModel(SpaceModel[SetSpace]):
    def __init__(self, space: SetSpace, prior: EffectPrior, noise_variance: float) -> None:
        """`noise_variance` is NaN where it is learned."""
        super().__init__(space)
        self.prior, self._noise_variance = prior, noise_variance
        learned_noise = math.isnan(noise_variance)
        self.traits = Traits(
            space.size, learned_noise="shared" if learned_noise else None, listed=space.is_listed
        )
        self.most_measured = most_measured(prior.width)

    def learn(self, tallies: Tallies, retired: frozenset[int] = frozenset()) -> PortfolioKnowledge:
        measured = self.space.points(tallies.targets)
        inference = infer(self.prior, measured, tallies, learns_noise=self.traits.learned_noise is not None)
        return PortfolioKnowledge.of(self.space_without(retired), inference, self._noise_variance, self.cost)

    def check(self, tallies: Tallies) -> None:
        if tallies.column("exact_count").any():
            check_exact(self.prior, self.space.points(tallies.targets), tallies)

    def stated_noise_variance(self, target: Target) -> float | None:
        return None if self.traits.learned_noise else self._noise_variance

    @property
    def nbytes(self) -> int:
        return self.space.nbytes + 16 * self.prior.width
