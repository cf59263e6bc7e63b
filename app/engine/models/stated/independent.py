"""Alternatives or edges with independent normal priors and stated noise."""

from app.engine.beliefs.independent import IndependentBelief
from app.engine.evidence.tallies import Tallies
from app.engine.models.base import ListedModel, Traits
from app.engine.problems.base import Problem
from app.engine.problems.selection import Selection
from app.engine.types import Floats, Keys


class IndependentModel(ListedModel):
    def __init__(
        self, *, mean: Floats, variance: Floats, noise_variance: Floats, problem: Problem, keys: Keys
    ) -> None:
        """A flat prior is the mean NaN with infinite variance."""
        traits = Traits(len(keys), paths=not isinstance(problem, Selection), independent=True)
        super().__init__(traits, problem, keys, noise_variance)
        self.prior = IndependentBelief(mean, variance, noise_variance)

    def believe(self, tallies: Tallies) -> IndependentBelief:
        return self.prior.given(tallies.positions, *tallies.pooled())

    def check(self, tallies: Tallies) -> None:
        self.prior.check(tallies)

    @property
    def nbytes(self) -> int:
        return (200 if self.traits.paths else 48) * self.traits.size
