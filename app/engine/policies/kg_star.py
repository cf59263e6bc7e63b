"""KG(*) (Frazier and Powell 2010): the best average gain from measuring one target several times."""

from dataclasses import dataclass

from app.engine.policies.base import Policy
from app.engine.policies.kg import reason_for
from app.engine.steering.plan import Situation
from app.engine.steering.rates import best_rates
from app.engine.types import Pick


@dataclass(frozen=True)
class RepeatedKnowledgeGradient(Policy):
    name = "kg_star"
    summary = (
        "Ranks by the largest gain per measurement over any number of repeats within the budget. "
        "It suits noisy and binary studies, where one measurement alone seldom changes the choice."
    )
    seeks_gain = True

    def choose(self, situation: Situation) -> Pick | None:
        rates = best_rates(situation, situation.remaining)
        position = situation.most_valuable(rates.positions, rates.log_rates)
        if position is not None:
            repeats = rates.repeats[rates.positions == position][0]
            measure = "knowledge gradient"
            if repeats > 1:
                measure += f" per measurement, over {repeats:,.0f} repeats"
            return Pick(position, reason_for(situation, position, measure), rates.exact)
        if not situation.traits.binary:
            return None
        rates = best_rates(situation, None)
        position = situation.most_valuable(rates.positions, rates.log_rates)
        if position is None:
            reason = "No short run of trials can change the best choice, so it was drawn at random."
            return Pick(situation.ties.any_of(situation.decision.measurable), reason, False)
        reason = (
            "The trials left cannot change the best choice through one target; with more, this one could."
        )
        return Pick(position, reason, rates.exact)
