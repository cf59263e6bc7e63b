"""Gittins indices by the approximation of Yao (2006), as Ryzhov and Powell use it for portfolios."""

import math
from dataclasses import dataclass

import numpy as np

from app.engine.models.base import Traits
from app.engine.policies.base import Policy, parameter
from app.engine.policies.baseline import measurable
from app.engine.steering.plan import Plan, Situation
from app.engine.types import Floats, Pick

# The approximation grows without bound as the noise vanishes.
_LEAST_COUNT = 0.01


def bonus(counts: Floats, discount: float) -> Floats:
    """The index less the mean, in standard deviations, of a belief worth `counts` measurements."""
    scaled = -1 / (counts * math.log(discount))
    root, large = np.sqrt(scaled), np.log(np.maximum(scaled, 15))
    upper = root * math.sqrt(0.5)
    lower = np.select(
        [scaled <= edge for edge in (0.2, 1, 5, 15)],
        [upper, 0.49 - 0.11 / root, 0.63 - 0.26 / root, 0.77 - 0.57 / root],
        np.sqrt(2 * large - np.log(large) - math.log(16 * math.pi)),
    )
    excess: Floats = np.maximum((lower + upper) / 2 - 0.583 / np.sqrt(counts + 1), 0.0)
    return excess


@dataclass(frozen=True)
class Gittins(Policy):
    name = "gittins"
    summary = "Measures the target with the best approximate Gittins index."
    fits = "Alternatives and portfolios."

    discount: float | None = parameter(
        None,
        "Higher explores more. By default the study's own; else 0.7, or 0.9 with the cumulative objective.",
        0.01,
        0.999999,
    )

    def misfit(self, traits: Traits, plan: Plan) -> str | None:
        return "it ranks single targets, not paths" if traits.paths else None

    def choose(self, situation: Situation) -> Pick:
        belief, plan, positions = situation.belief, situation.plan, measurable(situation)
        discount = self.discount or plan.discount or (0.9 if plan.cumulative else 0.7)
        variance = belief.variance[positions]
        counts = np.maximum(
            belief.noise_variance[positions] / np.where(variance > 0, variance, np.inf), _LEAST_COUNT
        )
        indices = belief.mean[positions] + np.sqrt(variance) * bonus(counts, discount)
        reason = f"It has the best Gittins index at the discount {discount:g}."
        return Pick(situation.ties.largest(indices, positions), reason, situation.traits.listed)
