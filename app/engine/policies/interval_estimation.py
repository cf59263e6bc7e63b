"""Interval estimation (Kaelbling 1993): the highest upper confidence bound."""

from dataclasses import dataclass

import numpy as np

from app.engine.policies.base import Policy, parameter
from app.engine.policies.baseline import best_part, measurable
from app.engine.steering.plan import Situation
from app.engine.types import Pick


@dataclass(frozen=True)
class IntervalEstimation(Policy):
    name = "interval_estimation"
    summary = (
        "Measures the target that is best with z standard deviations in its favour; on a graph, the least "
        "certain edge of the path that is then best."
    )

    z: float | None = parameter(
        None, "How many standard deviations: 2.5 by default, or 1 with the cumulative objective.", 0, 100
    )

    def choose(self, situation: Situation) -> Pick:
        belief, candidates = situation.belief, situation.decision.candidates
        z = self.z if self.z is not None else 1.0 if situation.plan.cumulative else 2.5
        bounds = belief.mean.copy()
        bounds[candidates] += z * np.sqrt(belief.variance[candidates])
        favoured = f"with {z:g} sd in its favour"
        if situation.traits.paths:
            path = situation.knowledge.problem.solve(bounds[None])[0]
            return best_part(situation, path, f"It is the least certain edge of the best path {favoured}.")
        positions = measurable(situation)
        position = situation.ties.largest(bounds[positions], positions)
        return Pick(position, f"It is the best {favoured}.", situation.traits.listed)
