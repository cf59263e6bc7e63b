"""What the simple policies share. None of them weighs `measurement_cost`."""

import numpy as np

from app.engine.steering.plan import Situation
from app.engine.types import Ints, Pick


def measurable(situation: Situation) -> Ints:
    """The candidates, without those already known unless every trial pays."""
    candidates = situation.decision.candidates
    uncertain = candidates[situation.belief.variance[candidates] > 0]
    return candidates if situation.plan.cumulative or not len(uncertain) else uncertain


def best_part(situation: Situation, choice: Ints, reason: str, *, by_mean: bool = False) -> Pick:
    """The least certain position of a path or other choice, or the best-looking one that is not known."""
    belief = situation.belief
    uncertain = choice if situation.plan.cumulative else choice[belief.variance[choice] > 0]
    if len(uncertain):
        scores = belief.mean if by_mean else belief.variance
        return Pick(situation.ties.largest(scores[uncertain], uncertain), reason)
    others = measurable(situation)
    distances = situation.decision.margins[others] / np.sqrt(np.maximum(belief.variance[others], 1e-200))
    reason = "What this policy prefers is already known, and this is its nearest uncertain rival."
    return Pick(situation.ties.largest(-distances, others), reason)
