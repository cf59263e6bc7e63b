"""What `auto` runs on a study whose prior is learned."""

from app.engine.plan import Situation
from app.engine.policies.base import Policy
from app.engine.policies.kg import KnowledgeGradient


def policy_for_learned_prior(situation: Situation) -> Policy:
    return KnowledgeGradient()
