"""Pure exploration: measure at random."""

from dataclasses import dataclass

from app.engine.models.base import Traits
from app.engine.policies.base import Policy
from app.engine.policies.baseline import measurable
from app.engine.steering.plan import Plan, Situation
from app.engine.types import Pick


@dataclass(frozen=True)
class Explore(Policy):
    name = "explore"
    summary = "Measures a target drawn uniformly at random."
    fits = "Every study with factors, or whose targets can be listed."

    def misfit(self, traits: Traits, plan: Plan) -> str | None:
        return None if traits.listed or traits.factors else "it needs few enough targets to list"

    def choose(self, situation: Situation) -> Pick:
        positions = situation.knowledge.unguided_among(measurable(situation))
        return Pick(situation.ties.any_of(positions), "It was drawn uniformly at random.")
