"""The Bayes-optimal policy for small binary studies."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from app.engine.beliefs.beta import BetaBelief
from app.engine.models.base import Traits
from app.engine.numerics.induction import MOST_WORK, is_solvable, solve
from app.engine.policies.base import Policy
from app.engine.policies.kg_star import RepeatedKnowledgeGradient
from app.engine.steering.plan import Plan, Situation
from app.engine.types import Floats, Ints, Pick


@dataclass(frozen=True)
class Optimal(Policy):
    name = "optimal"
    summary = "Plans all remaining trials by backward induction. No policy does better on average."
    fits = (
        "Small binary studies with a budget: up to 102 trials of 2 alternatives, 33 of 3, 14 of 5, 7 of 10."
    )

    def misfit(self, traits: Traits, plan: Plan) -> str | None:
        if not traits.binary:
            return "it needs binary outcomes"
        if plan.budget is None:
            return "it needs a budget"
        if is_solvable(traits.size, plan.budget):
            return None
        most = next(trials for trials in range(MOST_WORK) if not is_solvable(traits.size, trials + 1))
        return f"it can plan at most {most} trials of {traits.size:,} alternatives, not {plan.budget:,}"

    def resolved(self, situation: Situation) -> Policy:
        """A study can outgrow the limit, when targets are added. Nor can it plan for blocks' offsets."""
        is_unfit = self.misfit(situation.traits, situation.plan) or not isinstance(
            situation.belief, BetaBelief
        )
        return RepeatedKnowledgeGradient() if is_unfit else self

    def choose(self, situation: Situation) -> Pick | None:
        belief, plan, candidates = (
            cast(BetaBelief, situation.belief),
            situation.plan,
            situation.decision.candidates,
        )
        # One table, rooted at the prior, serves every step of a study and every run of a simulation.
        root = _by_turns(belief.prior or belief, candidates)
        counts = np.rint(_by_turns(belief, candidates) - root).astype(np.int64)
        remaining = situation.remaining or 1
        if counts.sum() > situation.spent:
            # A prior so heavy that rounding hides single trials.
            root, counts = _by_turns(belief, candidates), 0 * counts
        discount = plan.discount if plan.cumulative and plan.discount is not None else 1.0
        solution = solve(tuple(root.tolist()), int(counts.sum()) + remaining, plan.cumulative, discount)
        measurable = situation.decision.measurable
        options = solution.options(counts)[np.searchsorted(candidates, measurable)]
        position = situation.ties.largest(options, measurable)
        reason = f"It starts the best plan for the {remaining} trial(s) left (backward induction)."
        return Pick(position, reason, belief.exact)


def _by_turns(belief: BetaBelief, positions: Ints) -> Floats:
    return np.column_stack([belief.wins[positions], belief.losses[positions]]).ravel()
