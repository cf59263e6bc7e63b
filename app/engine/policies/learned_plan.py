"""What `auto` runs on a study whose prior is learned."""

from app.engine.gp.belief import StartingBelief
from app.engine.policies.base import Policy
from app.engine.policies.kg import KnowledgeGradient
from app.engine.policies.kg_lookahead import LookaheadKnowledgeGradient
from app.engine.policies.kg_star import RepeatedKnowledgeGradient
from app.engine.steering.plan import Situation


def policy_for_learned_prior(situation: Situation) -> Policy:
    if situation.plan.stop_when.value_per_unit is not None:
        return RepeatedKnowledgeGradient()
    if situation.plan.cumulative or not isinstance(situation.belief, StartingBelief):
        return KnowledgeGradient()
    return LookaheadKnowledgeGradient()
