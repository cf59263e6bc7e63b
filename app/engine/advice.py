"""From knowledge to one recommendation, or to the reason why there is none."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from app.engine.lazy import lazy
from app.engine.models.base import Knowledge, Traits
from app.engine.policies.base import Policy
from app.engine.problems.base import Decision
from app.engine.steering.plan import Plan, Situation
from app.engine.steering.stopping import confident, not_worth_cost
from app.engine.types import Floats, Ints, Pick, Stop, Target

_NOTHING_TO_LEARN = Stop("nothing_to_learn", "No measurement can change the best choice. Implement it.")


@dataclass(frozen=True)
class Recommendation:
    target: Target
    policy: str
    reason: str
    exact: bool
    _situation: Situation
    _position: int

    @lazy
    def log_knowledge_gradient(self) -> float:
        """Log of the knowledge gradient of one measurement of the target, whatever the policy ranked by."""
        belief, decision = self._situation.belief, self._situation.decision
        return float(belief.log_knowledge_gradient(decision, np.array([self._position]))[0])


def advise(
    knowledge: Knowledge,
    traits: Traits,
    plan: Plan,
    policy: Policy,
    measured: int,
    pending: Mapping[Target, int],
) -> Recommendation | Stop:
    """What to measure next, or why nothing should be.

    `measured` counts the measurements so far, and `pending` those of each target that are under way.
    """
    settled = Situation(knowledge, traits, plan, measured)
    under_way = sum(pending.values())
    if not len(knowledge.problem.candidates):
        if traits.paths:
            return Stop("no_route", "Retired edges cut every route. Restore an edge, or add one.")
        return Stop("nothing_to_learn", "Every choice is retired. Restore a target, or add one.")
    if settled.remaining == 0:
        return Stop("budget_spent", f"The budget of {plan.budget} is spent. Implement the best, or raise it.")
    if (sure := confident(settled)) is not None:
        return sure if _goes_on(settled) else _NOTHING_TO_LEARN
    awaiting = Stop("awaiting_results", f"Post or release the {under_way} reserved measurement(s) first.")
    if settled.remaining is not None and settled.remaining <= under_way:
        return awaiting
    situation = settled
    if pending:
        situation = Situation(knowledge.with_pending(pending), traits, plan, measured + under_way)
    policy = policy.resolved(situation)
    pick = _pick(situation, policy, pending)
    if not isinstance(pick, Pick):
        # The results under way may yet make more measuring worthwhile.
        return awaiting if pending else pick or _NOTHING_TO_LEARN
    target, reason = situation.knowledge.target_at(pick.position), pick.reason
    if target in pending:
        reason = f"{reason.removesuffix('.')}; it is already reserved, so this is a deliberate replicate."
    exact = pick.exact and situation.knowledge.exact
    return Recommendation(target, policy.name, reason, exact, situation, pick.position)


def _pick(situation: Situation, policy: Policy, pending: Mapping[Target, int]) -> Pick | Stop | None:
    belief, decision, plan = situation.belief, situation.decision, situation.plan
    start = belief.start_within(plan.budget, decision, situation.ties)
    if start and not plan.cumulative and not len(_unsettled(situation, np.array([start.position]), pending)):
        if not len(unsettled := _unsettled(situation, decision.candidates, pending)):
            return None
        start = belief.start_within(plan.budget, _Narrowed(decision, unsettled), situation.ties)
    if start is not None:
        return start
    if not _goes_on(situation):
        return None
    if not policy.weighs_cost_itself and (too_costly := not_worth_cost(situation)) is not None:
        return too_costly
    return policy.choose(situation)


def _unsettled(situation: Situation, positions: Ints, pending: Mapping[Target, int]) -> Ints:
    """The positions that are neither known nor reserved for an exact measurement."""
    belief, target_at = situation.belief, situation.knowledge.target_at
    is_settled = belief.variance_at(positions) == 0
    # A belief with no reading yet has no variance for a reservation to shrink.
    exact = np.flatnonzero(belief.noise_variance[positions] == 0)
    is_settled[[slot for slot in exact.tolist() if target_at(int(positions[slot])) in pending]] = True
    return np.compress(~is_settled, positions)


class _Narrowed(Decision):
    """A decision of which only some candidates may be measured."""

    def __init__(self, decision: Decision, candidates: Ints) -> None:
        self._decision, self.choice, self.candidates = decision, decision.choice, candidates

    @property
    def margins(self) -> Floats:
        return self._decision.margins


def _goes_on(situation: Situation) -> bool:
    """Whether to recommend anything. Under the cumulative objective, a trial need not teach to pay."""
    return situation.plan.cumulative or situation.belief.can_learn(situation.decision)
