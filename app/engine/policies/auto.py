"""The default: a small table from the study's traits to a named policy."""

from dataclasses import dataclass

from app.engine.plan import Situation
from app.engine.policies.base import Policy
from app.engine.policies.kg import KnowledgeGradient
from app.engine.policies.kg_star import RepeatedKnowledgeGradient
from app.engine.policies.learned_plan import policy_for_learned_prior
from app.engine.policies.mckg import MonteCarloKnowledgeGradient
from app.engine.types import Pick, Stop


@dataclass(frozen=True)
class Auto(Policy):
    name = "auto"
    summary = (
        "Picks a policy to suit the study, exact where it can be. The recommendation names the one that ran."
    )

    def resolved(self, situation: Situation) -> Policy:
        if not situation.traits.listed:
            return MonteCarloKnowledgeGradient()
        if situation.traits.learned_prior:
            return policy_for_learned_prior(situation)
        if situation.traits.binary or situation.plan.stop_when.value_per_unit is not None:
            return RepeatedKnowledgeGradient()
        return KnowledgeGradient()

    def choose(self, situation: Situation) -> Pick | Stop | None:
        return self.resolved(situation).choose(situation)
