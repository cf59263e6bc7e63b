"""The default: a small table from the study's traits to a named policy."""

from dataclasses import dataclass

from app.engine.beliefs.blocked import BlockedBelief
from app.engine.beliefs.pooled import PooledBelief
from app.engine.models.outcomes.belief import JointBelief
from app.engine.policies.base import Policy
from app.engine.policies.kg import KnowledgeGradient
from app.engine.policies.kg_lookahead import LookaheadKnowledgeGradient
from app.engine.policies.kg_star import RepeatedKnowledgeGradient
from app.engine.policies.mckg import MonteCarloKnowledgeGradient
from app.engine.policies.pde import OptimalStopping
from app.engine.steering.plan import Situation
from app.engine.types import Pick, Stop

# `pde` ignores the budget, so it hands over for this many last measurements.
_ENDGAME = 10


@dataclass(frozen=True)
class Auto(Policy):
    name = "auto"
    summary = (
        "Picks a policy to suit the study, exact where it can be. The recommendation names the one that ran."
    )

    def resolved(self, situation: Situation) -> Policy:
        if not (situation.traits.listed or situation.traits.factors):
            # Draws say little of where a match, a front or the edge of a requirement lies.
            is_joint = isinstance(situation.belief, JointBelief) and situation.belief.drawn is None
            return KnowledgeGradient() if is_joint else MonteCarloKnowledgeGradient()
        if situation.traits.learned_prior:
            return policy_for_learned_prior(situation)
        if _suits_optimal_stopping(situation):
            return OptimalStopping()
        if situation.traits.binary or situation.plan.stop_when.value_per_unit is not None:
            return RepeatedKnowledgeGradient()
        return KnowledgeGradient()

    def choose(self, situation: Situation) -> Pick | Stop | None:
        return self.resolved(situation).choose(situation)


def policy_for_learned_prior(situation: Situation) -> Policy:
    if situation.plan.stop_when.value_per_unit is not None:
        return RepeatedKnowledgeGradient()
    # On portfolios, looking ahead did no better in replays.
    if situation.plan.cumulative or situation.traits.learned_sets:
        return KnowledgeGradient()
    return LookaheadKnowledgeGradient()


def _suits_optimal_stopping(situation: Situation) -> bool:
    traits, plan, remaining = situation.traits, situation.plan, situation.remaining
    return (
        plan.stop_when.value_per_unit is not None
        and traits.learned_noise is None
        # Its boundary is that of independent normals, with no hits among the untried and no offsets.
        and not isinstance(situation.belief, PooledBelief | BlockedBelief | JointBelief)
        and (remaining is None or remaining > _ENDGAME)
        and OptimalStopping().misfit(traits, plan) is None
    )
