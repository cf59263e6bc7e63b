"""From knowledge to one recommendation, or to the reason why there is none."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import cast

import numpy as np

from app.engine.lazy import lazy
from app.engine.models.base import Knowledge, Traits
from app.engine.numerics.terms import LIKELY
from app.engine.policies.base import Policy
from app.engine.problems.base import Limited
from app.engine.steering.plan import Plan, Situation
from app.engine.steering.scope import EVERYTHING, Scope
from app.engine.steering.stopping import confident, confident_by_model, doubts, not_worth_cost
from app.engine.types import Ints, Pick, Stop, Target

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
    scope: Scope = EVERYTHING,
) -> Recommendation | Stop:
    """What to measure next, or why nothing should be.

    `measured` counts the measurements so far, and `pending` those of each target that are under way.
    `scope` says which targets may be measured now.
    """
    settled = Situation(knowledge, traits, plan, measured)
    under_way = sum(pending.values())
    if (stop := study_stop(settled, under_way)) is not None:
        return _with_caveat(stop, knowledge)
    situation = Situation(scope.narrow(knowledge, pending), traits, plan, measured + under_way)
    policy = policy.resolved(situation)
    pick = _probe(settled, situation, pending) or next_pick(situation, policy, pending)
    if not isinstance(pick, Pick):
        is_limited = scope.is_narrow and situation.decision.is_limited
        if is_limited and (not len(situation.decision.measurable) or _goes_on(situation)):
            return scope.stop(situation.decision, pick, is_awaiting=bool(pending))
        # The results under way may yet make more measuring worthwhile.
        return (
            _awaiting(under_way) if pending else _with_caveat(pick or _nothing_to_learn(knowledge), knowledge)
        )
    target, reason = situation.knowledge.target_at(pick.position), pick.reason
    if target in pending:
        reason = f"{reason.removesuffix('.')}; it is already reserved, so this is a deliberate replicate."
    exact = pick.exact and situation.knowledge.exact
    return Recommendation(target, policy.name, reason, exact, situation, pick.position)


def _probe(settled: Situation, situation: Situation, pending: Mapping[Target, int]) -> Pick | None:
    """In place of a stop that is held back: a measurement that tests the doubt itself."""
    probes = [one for one in doubts(settled.knowledge) if one.probe is not None and one.probe not in pending]
    if not probes or settled.plan.cumulative or confident_by_model(settled) is None:
        return None
    for misfit in probes:
        position = situation.knowledge.positions_of([cast(Target, misfit.probe)])
        if position[0] in situation.decision.measurable and situation.belief.variance_at(position)[0] > 0:
            reason = f"The study would stop but for the warning {misfit.code}, which measuring it may settle."
            return Pick(int(position[0]), reason, exact=False)
    return None


def _with_caveat(stop: Stop, knowledge: Knowledge) -> Stop:
    """A stop that is not about confidence stands, but must not send the user off without a look."""
    if stop.reason == "awaiting_results" or not (found := doubts(knowledge)):
        return stop
    return stop._replace(
        detail=f"{stop.detail} But first see the warning {found[0].code}: the best may be wrong."
    )


def _nothing_to_learn(knowledge: Knowledge) -> Stop:
    if knowledge.chance is None or not (failing := np.count_nonzero(knowledge.chance < LIKELY)):
        return _NOTHING_TO_LEARN
    detail = (
        f"Only a run of a target that is expected to fail could change the best choice; there are {failing}. "
        "Implement the best, or retract the failures that were mishaps."
    )
    return Stop("nothing_to_learn", detail)


def study_stop(settled: Situation, under_way: int) -> Stop | None:
    """Why nothing should be measured, whichever targets are allowed."""
    if not len(settled.knowledge.problem.candidates):
        if settled.traits.paths:
            return Stop("no_route", "Retired edges cut every route. Restore an edge, or add one.")
        return Stop("nothing_to_learn", "Every choice is retired. Restore a target, or add one.")
    if settled.remaining != 0 and (sure := confident(settled)) is not None:
        return sure if _goes_on(settled) else _NOTHING_TO_LEARN
    return budget_stop(settled, under_way)


def budget_stop(settled: Situation, under_way: int) -> Stop | None:
    if settled.remaining is None or settled.remaining > under_way:
        return None
    if settled.remaining:
        return _awaiting(under_way)
    detail = f"The budget of {settled.plan.budget} is spent. Implement the best, or raise it."
    return Stop("budget_spent", detail)


def _awaiting(under_way: int) -> Stop:
    return Stop("awaiting_results", f"Post or release the {under_way} reserved measurement(s) first.")


def next_pick(situation: Situation, policy: Policy, pending: Mapping[Target, int]) -> Pick | Stop | None:
    """From the start, or else from the policy, which is resolved. None if nothing is worth anything."""
    belief, decision, plan = situation.belief, situation.decision, situation.plan
    if not len(decision.measurable):
        return None
    start = belief.start_within(plan.budget, decision, situation.ties)
    if start and not plan.cumulative and not len(unsettled(situation, np.array([start.position]), pending)):
        if not len(others := unsettled(situation, decision.measurable, pending)):
            return None
        start = belief.start_within(plan.budget, Limited(decision, others), situation.ties)
    if start is not None:
        return start
    if not _goes_on(situation):
        return None
    if decision.is_limited and not plan.cumulative and belief.knows(decision.measurable):
        return None
    if not policy.weighs_cost_itself and (too_costly := not_worth_cost(situation)) is not None:
        return too_costly
    return policy.choose(situation)


def unsettled(situation: Situation, positions: Ints, pending: Mapping[Target, int]) -> Ints:
    """The positions that are neither known nor reserved for an exact measurement."""
    belief = situation.belief
    is_settled = belief.variance_at(positions) == 0
    # A belief with no reading yet has no variance for a reservation to shrink.
    if pending and (is_exact := belief.noise_variance[positions] == 0).any():
        is_settled |= is_exact & np.isin(positions, situation.knowledge.positions_of(list(pending)))
    return np.compress(~is_settled, positions)


def _goes_on(situation: Situation) -> bool:
    """Whether to recommend anything. Under the cumulative objective, a trial need not teach to pay."""
    return situation.plan.cumulative or situation.belief.can_learn(situation.decision)
