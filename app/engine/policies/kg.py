"""The knowledge gradient: measure what would be best if this measurement were the last."""

from dataclasses import dataclass

from app.engine.plan import Situation
from app.engine.policies.base import Policy
from app.engine.types import Pick


@dataclass(frozen=True)
class KnowledgeGradient(Policy):
    name = "kg"
    summary = "Measures the target with the largest expected gain in the best choice from one measurement."

    def choose(self, situation: Situation) -> Pick | None:
        belief, decision = situation.belief, situation.decision
        contenders = belief.contenders(decision)
        position = situation.most_valuable(contenders, belief.log_knowledge_gradient(decision, contenders))
        if position is not None:
            searched_all = len(contenders) == len(decision.candidates)
            return Pick(position, situation.value_reason("knowledge gradient"), searched_all)
        if situation.traits.binary:
            reason = "No single trial can change the best choice, so it was drawn at random."
            return Pick(situation.ties.any_of(decision.candidates), reason)
        return None
