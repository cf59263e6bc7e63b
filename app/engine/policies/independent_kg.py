"""KG that ignores correlations when it ranks, though the belief still learns from them."""

from dataclasses import dataclass

from app.engine.numerics.normal import log_independent_gain
from app.engine.policies.base import Policy
from app.engine.policies.kg import KnowledgeGradient
from app.engine.steering.plan import Situation
from app.engine.types import Pick


@dataclass(frozen=True)
class IndependentKnowledgeGradient(Policy):
    name = "independent_kg"
    summary = "Ranks by the knowledge gradient that each target would have if all were independent."

    def choose(self, situation: Situation) -> Pick | None:
        if situation.traits.independent:
            return KnowledgeGradient().choose(situation)
        belief, decision = situation.belief, situation.decision
        log_values = log_independent_gain(decision.margins, belief.variance, belief.noise_variance)
        position = situation.most_valuable(decision.measurable, log_values[decision.measurable])
        if position is None:
            return None
        return Pick(
            position, situation.value_reason("knowledge gradient, ignoring correlations"), exact=False
        )
