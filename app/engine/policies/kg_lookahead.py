"""KG with an eye on the measurements still to come.

A good result is followed up, so a measurement in a new region can lead to a larger move of the means than it
makes itself. This policy values each measurement as if it moved them further, by a factor that falls to 1 as
the budget runs out. It is a heuristic, chosen by replaying screens (benchmarks/decisions).
"""

import math
from dataclasses import dataclass
from typing import cast

import numpy as np

from app.engine.beliefs.correlated import CorrelatedBelief
from app.engine.models.base import Traits
from app.engine.models.learned.belief import StartingBelief
from app.engine.models.outcomes.belief import JointBelief
from app.engine.numerics.envelope import log_envelope_gain, measurement_scales, sorted_lines
from app.engine.policies.base import Policy, parameter
from app.engine.policies.kg import KnowledgeGradient
from app.engine.steering.plan import Plan, Situation
from app.engine.types import Floats, Ints, Pick

_LEAST_REACH, _MOST_REACH = 1.5, 5.0
# Without a budget, a study is taken to have this share of its measurements still to come.
_SHARE_WITHOUT_BUDGET = 0.36
_MOST_CONTENDERS = 500


@dataclass(frozen=True)
class LookaheadKnowledgeGradient(Policy):
    name = "kg_lookahead"
    summary = (
        "Ranks by the knowledge gradient that a measurement would have if it moved the means further, as "
        "following it up would. It explores while budget remains, and ends as plain KG."
    )
    fits = "A prior learned from features or items, with the final objective."
    seeks_gain = True

    reach: float | None = parameter(
        None,
        "How many times further the means move while the whole budget remains. By default the square root "
        f"of the number of levels in text features, kept within {_LEAST_REACH:g} and {_MOST_REACH:g}.",
        1,
        100,
    )

    def misfit(self, traits: Traits, plan: Plan) -> str | None:
        if not traits.learned_prior:
            return "it needs a prior that is learned from features or items"
        return "it needs the final objective" if plan.cumulative else None

    def choose(self, situation: Situation) -> Pick | None:
        belief, stretch = situation.belief, self.stretch(situation)
        if stretch == 1:
            return KnowledgeGradient().choose(situation)
        positions = finalists = _hopeful(situation, belief.contenders(situation.decision), stretch)
        if situation.decision.is_limited:
            positions = _hopeful(situation, situation.contenders, stretch)
            finalists = np.union1d(finalists, positions)
        if isinstance(belief, JointBelief):
            log_values = belief.log_stretched_gain(situation.decision, positions, stretch)
        else:
            log_values = _log_stretched_gain(cast(CorrelatedBelief, belief), positions, finalists, stretch)
        if (position := situation.most_valuable(positions, log_values)) is None:
            return None
        return Pick(position, situation.value_reason("knowledge gradient, allowing for follow-up"), False)

    def stretch(self, situation: Situation) -> float:
        """reach x sqrt(the share of the budget left after this measurement), and at least 1."""
        belief, remaining, reach = situation.belief, situation.remaining, self.reach
        if reach is None:
            # A category has no neighbours to speak for it: only following it up shows what it can do.
            levels = belief.progress.space.kernel.category_levels if isinstance(belief, StartingBelief) else 0
            reach = min(max(math.sqrt(levels), _LEAST_REACH), _MOST_REACH)
        share = _SHARE_WITHOUT_BUDGET
        if remaining is not None:
            share = max(remaining - 1, 0) / max(remaining + situation.spent - situation.plan.historic, 1)
        return max(reach * math.sqrt(share), 1.0)


def _hopeful(situation: Situation, positions: Ints, stretch: float) -> Ints:
    if len(positions) <= _MOST_CONTENDERS:
        return positions
    belief = situation.belief
    hopes = belief.mean[positions] + stretch * np.sqrt(belief.variance[positions])
    kept = np.lexsort((situation.ties.keys[positions], -hopes))[:_MOST_CONTENDERS]
    return np.union1d(positions[kept], positions[[belief.mean[positions].argmax()]])


def _log_stretched_gain(belief: CorrelatedBelief, positions: Ints, finalists: Ints, stretch: float) -> Floats:
    """For each position, when the choice is among `finalists`, which hold them all in rising order."""
    # Narrower gaps between the means rank the targets as longer moves would.
    means = (belief.mean[finalists] - belief.mean[finalists].max()) / stretch
    covariance = belief.covariance_between(positions, finalists)
    variance = covariance[np.arange(len(positions)), np.searchsorted(finalists, positions)]
    scales = measurement_scales(variance, belief.noise_variance[positions])
    return log_envelope_gain(covariance, *sorted_lines(means, np.arange(len(finalists))), scales)
