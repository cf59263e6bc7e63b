"""A study held in memory: the service's own advice, with no storage around it."""

from dataclasses import dataclass, field

from app.engine.advice import Recommendation, advise
from app.engine.evidence.tallies import Tallies
from app.engine.models.base import Knowledge, Model
from app.engine.policies.base import Policy
from app.engine.steering.plan import Plan
from app.engine.types import Stop, Target


@dataclass
class Campaign:
    model: Model
    plan: Plan
    policy: Policy
    tallies: Tallies = field(default_factory=Tallies)
    retired: frozenset[int] = frozenset()
    _knowledge: Knowledge | None = field(default=None, init=False)

    @property
    def knowledge(self) -> Knowledge:
        if self._knowledge is None:
            self._knowledge = self.model.learn(self.tallies, self.retired)
        return self._knowledge

    def ask(self, pending: dict[Target, int] | None = None) -> Recommendation | Stop:
        measured = self.tallies.measurements
        return advise(self.knowledge, self.model.traits, self.plan, self.policy, measured, pending or {})

    def tell(self, target: Target, value: float, count: int = 1, noise_variance: float | None = None) -> None:
        """Record the mean of `count` replicates, with the model's own noise unless another is given."""
        if noise_variance is None:
            noise_variance = self.model.stated_noise_variance(target)
        self.tallies = self.tallies.updated({target: self.tallies[target].plus(value, count, noise_variance)})
        self._knowledge = None
