"""Boltzmann exploration: measure with probability proportional to exp(mean / temperature)."""

from dataclasses import dataclass

import numpy as np

from app.engine.models.base import Traits
from app.engine.numerics.ties import priorities
from app.engine.policies.base import Policy, parameter
from app.engine.policies.baseline import measurable
from app.engine.steering.plan import Plan, Situation
from app.engine.types import Pick


@dataclass(frozen=True)
class Boltzmann(Policy):
    name = "boltzmann"
    summary = "Draws a target with probability proportional to exp(mean / temperature)."
    fits = "Alternatives, and portfolios that can be listed."

    temperature: float = parameter(1.0, "In the outcome's units. Higher explores more.", 1e-50, 1e50)

    def misfit(self, traits: Traits, plan: Plan) -> str | None:
        if traits.paths:
            return "it ranks single targets, not paths"
        return None if traits.listed else "it needs few enough targets to list"

    def choose(self, situation: Situation) -> Pick:
        positions, ties = measurable(situation), situation.ties
        mean = situation.belief.mean[positions]
        # The Gumbel-max trick, with noise that follows each target wherever it stands in the list.
        uniform = ((priorities(ties.keys[positions], ties.seed, ties.step) >> np.uint64(12)) + 0.5) / 2**52
        scores = (mean - mean.max()) / self.temperature - np.log(-np.log(uniform))
        reason = f"It was drawn at random, favouring better means (temperature {self.temperature:g})."
        return Pick(int(positions[scores.argmax()]), reason)
