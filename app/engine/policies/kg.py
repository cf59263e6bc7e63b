"""The knowledge gradient: measure what would be best if this measurement were the last."""

from dataclasses import dataclass

import numpy as np

from app.engine.beliefs.blocked import BlockedBelief
from app.engine.beliefs.correlated import CorrelatedBelief
from app.engine.beliefs.independent import IndependentBelief
from app.engine.numerics.ties import TOLERANCE
from app.engine.policies.base import Policy
from app.engine.steering.plan import Situation
from app.engine.types import Ints, Pick

_FAVOURITES = 8


@dataclass(frozen=True)
class KnowledgeGradient(Policy):
    name = "kg"
    summary = "Measures the target with the largest expected gain in the best choice from one measurement."
    seeks_gain = True

    def choose(self, situation: Situation) -> Pick | None:
        belief, decision = situation.belief, situation.decision
        hopeful = _hopeful(situation, situation.contenders)
        position = situation.most_valuable(hopeful, belief.log_knowledge_gradient(decision, hopeful))
        if position is not None:
            return Pick(position, reason_for(situation, position, "knowledge gradient"), situation.weighs_all)
        if situation.traits.binary:
            reason = "No single trial can change the best choice, so it was drawn at random."
            return Pick(situation.ties.any_of(decision.measurable), reason)
        return None


def reason_for(situation: Situation, position: int, measure: str) -> str:
    reason, belief = situation.value_reason(measure), situation.belief
    if isinstance(belief, BlockedBelief) and belief.rests_on_offsets(situation.decision, position):
        return f"{reason.removesuffix('.')}; measure it in one block with the other leaders."
    return reason


def _hopeful(situation: Situation, contenders: Ints) -> Ints:
    """The contenders without those that a bound shows can neither win nor tie."""
    belief, decision = situation.belief, situation.decision
    if not isinstance(belief, CorrelatedBelief | IndependentBelief):
        return contenders
    if (log_bounds := belief.log_gain_bounds(decision)) is None:
        return contenders
    if len(contenders) < len(log_bounds):
        log_bounds = log_bounds[contenders]
    hopes = situation.scores(contenders, log_bounds)
    favourites = contenders[[hopes.argmax()]]
    if isinstance(belief, CorrelatedBelief) and len(hopes) > _FAVOURITES:
        # These bounds are looser, so the top one is often not the winner's.
        favourites = contenders[np.argpartition(hopes, -_FAVOURITES)[-_FAVOURITES:]]
    bar = situation.scores(favourites, belief.log_knowledge_gradient(decision, favourites)).max()
    # Twice the width of a tie, to allow for rounding in the bounds.
    kept = hopes >= bar - 2 * TOLERANCE * max(abs(bar), 0.0 if situation.plan.cumulative else 1.0)
    return contenders[kept] if 0 < np.count_nonzero(kept) < len(kept) / 2 else contenders
