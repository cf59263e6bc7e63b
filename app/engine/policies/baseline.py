"""What the simple policies share. None of them weighs `measurement_cost`."""

import numpy as np

from app.engine.steering.plan import Situation
from app.engine.types import Ints, Pick


def measurable(situation: Situation) -> Ints:
    """What may be measured now, without those already known unless every trial pays."""
    candidates = situation.decision.measurable
    # With several outcomes, a target that is reserved for the first time has no mean until its result is in.
    if not (is_blank := np.isnan(situation.belief.mean[candidates])).all():
        candidates = candidates[~is_blank]
    uncertain = candidates[situation.belief.variance[candidates] > 0]
    return candidates if situation.plan.cumulative or not len(uncertain) else uncertain


def drawn_winners(situation: Situation, count: int) -> Ints:
    """The best of the measurable targets in each of `count` draws from the belief. Not for paths."""
    positions = measurable(situation)
    draws = situation.knowledge.draws(situation.rng, count)
    return positions.take(np.concatenate([block[:, positions].argmax(axis=1) for block in draws]))


def best_part(situation: Situation, choice: Ints, reason: str, *, by_mean: bool = False) -> Pick:
    """The least certain position of a path or other choice, or the best-looking one that is not known."""
    belief, allowed = situation.belief, situation.decision.measurable_among(choice)
    uncertain = allowed if situation.plan.cumulative else allowed[belief.variance[allowed] > 0]
    if len(uncertain):
        scores = belief.mean if by_mean else belief.variance
        return Pick(situation.ties.largest(scores[uncertain], uncertain), reason)
    others = measurable(situation)
    distances = situation.decision.margins[others] / np.sqrt(np.maximum(belief.variance[others], 1e-200))
    hindrance = "is already known" if len(allowed) == len(choice) else "may not be measured now"
    reason = f"What this policy prefers {hindrance}, and this is its nearest uncertain rival."
    return Pick(situation.ties.largest(-distances, others), reason)
