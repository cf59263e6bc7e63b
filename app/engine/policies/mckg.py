"""Monte Carlo KG (Ryzhov and Powell): correlated KG among the winners of a few draws from the belief."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from app.engine.models.base import Traits
from app.engine.models.outcomes.belief import JointBelief
from app.engine.numerics.envelope import log_correlated_gain
from app.engine.numerics.ties import TOLERANCE
from app.engine.policies.base import Policy, parameter
from app.engine.policies.baseline import drawn_winners
from app.engine.policies.kg import KnowledgeGradient
from app.engine.steering.plan import Plan, Situation
from app.engine.types import Ints, Pick


@dataclass(frozen=True)
class MonteCarloKnowledgeGradient(Policy):
    name = "mckg"
    summary = (
        "Draws from the belief, keeps each draw's best choice, and runs correlated KG among those. "
        "On a graph it measures the least certain edge of the winning path."
    )
    fits = "Numeric outcomes."
    seeks_gain = True

    samples: int = parameter(30, "How many draws supply the contenders.", 1, 1000, integer=True)

    def misfit(self, traits: Traits, plan: Plan) -> str | None:
        return "it needs numeric outcomes" if traits.binary else None

    def choose(self, situation: Situation) -> Pick | None:
        drawn = situation.knowledge.sampled_choices(situation.rng, self.samples)
        choices = list({choice.tobytes(): choice for choice in drawn}.values())
        position = (
            _edge_of_best_path(situation, choices)
            if situation.traits.paths
            else _best_of(situation, choices, self.samples)
        )
        if position is None or (situation.belief.variance[position] == 0 and not situation.plan.cumulative):
            # The draws found only what is known or may not be measured, though something else is not.
            pick = KnowledgeGradient().choose(situation)
            return pick and pick._replace(exact=False)
        measure = f"knowledge gradient among the winners of {self.samples} draws"
        if situation.traits.paths:
            return Pick(position, f"It is the least certain edge of the path with the top {measure}.", False)
        return Pick(position, situation.value_reason(measure), False)


def _best_of(situation: Situation, choices: list[Ints], samples: int) -> int | None:
    belief, decision, positions = situation.belief, situation.decision, np.concatenate(choices)
    if 2 * len(decision.measurable_among(positions)) < len(positions):
        positions = np.union1d(positions, drawn_winners(situation, samples))
    if len(positions) == 1:
        return int(positions[0])
    if isinstance(belief, JointBelief):
        log_values = belief.log_knowledge_gradient(decision, positions)
    else:
        covariance = belief.covariance(positions)
        log_values = log_correlated_gain(belief.mean[positions], covariance, belief.noise_variance[positions])
    allowed = np.isin(positions, decision.measurable_among(positions))
    return situation.most_valuable(positions[allowed], log_values[allowed])


def _edge_of_best_path(situation: Situation, paths: list[Ints]) -> int | None:
    """Equations 20 to 26 of "Information collection on a graph": paths covary through shared edges."""
    belief, cost = situation.belief, situation.knowledge.cost
    edges, columns = np.unique(np.concatenate(paths), return_inverse=True)
    lengths = np.array([len(path) for path in paths])
    # Sparse, since a thousand paths through a large graph would fill gigabytes.
    layout = (columns, np.append(0, lengths.cumsum()))
    holds = csr_array((np.ones(len(columns)), *layout))
    covariance = (csr_array((belief.variance[edges[columns]], *layout)) @ holds.T).toarray()
    log_values = log_correlated_gain(
        holds @ belief.mean[edges], covariance, holds @ belief.noise_variance[edges]
    )
    if cost is not None:
        log_values -= np.log(holds @ cost[edges] / lengths)
    allowed = np.flatnonzero(holds @ np.isin(edges, situation.decision.measurable_among(edges)))
    if not len(allowed):
        return None
    # The paths stand in the order drawn, so the first of several tied ones is a random one.
    best = allowed[np.argmax(log_values[allowed] >= log_values[allowed].max() - TOLERANCE)]
    path = situation.decision.measurable_among(paths[best])
    return situation.ties.largest(belief.variance[path] / (1.0 if cost is None else cost[path]), path)
