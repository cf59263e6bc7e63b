"""The policy of Chick and Frazier (2012): each target as an optimal stopping problem against its rival."""

from dataclasses import dataclass

import numpy as np

from app.engine.models.base import Traits
from app.engine.numerics.normal import log_independent_gain
from app.engine.policies.base import Policy
from app.engine.steering.plan import Plan, Situation
from app.engine.steering.stopping import noise_is_guessed
from app.engine.types import Floats, Pick, Stop


def boundary(scaled_variance: Floats) -> Floats:
    """b(s): measuring pays while the scaled margin is below it. A fit to the free boundary of their PDE."""
    return np.piecewise(
        scaled_variance,
        [scaled_variance > edge for edge in (0, 1, 3, 40)],
        [
            lambda s: 0.233 * np.minimum(s, 1) ** 2,
            lambda s: np.polyval([0.00537, -0.06906, 0.3167, -0.02326, 0], np.minimum(s, 3)),
            lambda s: 0.705 * np.sqrt(s) * np.log(s),
            lambda s: np.sqrt(3 * s * np.log(s) - np.log(8 * np.pi) - 2 / np.log(s) - 170),
        ],
    )


# b(s) / sqrt(s) is the boundary in standard deviations. It rises with s, so this table can be read backwards.
_LOG_SCALED = np.concatenate([np.linspace(-100, -1, 4), np.linspace(0, 10, 201), np.linspace(11, 300, 290)])
_LOG_SCORES = np.maximum.accumulate(np.log(boundary(np.exp(_LOG_SCALED))) - _LOG_SCALED / 2)


@dataclass(frozen=True)
class OptimalStopping(Policy):
    name = "pde"
    summary = (
        "Measures the target that lies deepest in the region where more measuring repays its cost, and stops "
        "when none does. Without stop_when.value_per_unit it ranks by the cost that each would just repay."
    )
    fits = "Independent alternatives and graphs, with the final objective."
    weighs_cost_itself = True

    def misfit(self, traits: Traits, plan: Plan) -> str | None:
        if not traits.independent:
            return "it needs independent beliefs"
        return "it needs the final objective" if plan.cumulative else None

    def choose(self, situation: Situation) -> Pick | Stop | None:
        belief, decision, value = (
            situation.belief,
            situation.decision,
            situation.plan.stop_when.value_per_unit,
        )
        positions = decision.measurable
        positions = positions[(belief.variance[positions] > 0) & (decision.margins[positions] < np.inf)]
        if not len(positions):
            return None
        margins, variance = decision.margins[positions], belief.variance[positions]
        log_noise = np.log(np.maximum(belief.noise_variance[positions], 1e-12 * variance))
        # The continuous limit would always measure at a tie. Nothing is worth more than the truth, though.
        log_ceilings = log_independent_gain(margins, variance, np.zeros(len(positions)))
        if value is None or noise_is_guessed(belief):
            log_scores = np.log(np.maximum(margins / np.sqrt(variance), 1e-100))
            log_prices = (
                1.5 * (np.log(variance) - np.interp(log_scores, _LOG_SCORES, _LOG_SCALED)) - log_noise
            )
            position = situation.most_valuable(positions, np.minimum(log_prices, log_ceilings))
            reason = "Measuring it would stay worthwhile up to the highest price (optimal stopping)."
            return None if position is None else Pick(position, reason)
        cost = situation.knowledge.cost
        log_costs = np.log(np.ones(len(positions)) if cost is None else cost[positions]) - np.log(value)
        log_unit = (log_costs + log_noise) / 3
        depths = boundary(np.exp(np.minimum(np.log(variance) - 2 * log_unit, 600))) - margins / np.exp(
            log_unit
        )
        pays = (depths > 0) & (log_ceilings > log_costs)
        if not pays.any():
            detail = (
                "No target would repay its measurement_cost, even if measured only while it stays in "
                "doubt. Implement the best, or raise stop_when.value_per_unit."
            )
            return Stop("not_worth_cost", detail)
        reason = "It lies deepest in the region where more measuring repays its cost (optimal stopping)."
        return Pick(situation.ties.largest(depths[pays], positions[pays]), reason)
