"""The engine's advice for a state, in the user's names and signs."""

import math
from collections import Counter
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

from app.engine import advice as engine
from app.engine.policies.base import Policy
from app.engine.policies.registry import build_policy
from app.engine.steering.confidence import assess
from app.engine.types import Misfit, Target
from app.engine.types import Notice as EngineNotice
from app.engine.types import Stop as EngineStop
from app.errors import shown
from app.schemas.advice import Advice, BestReport, Notice, Recommendation, Stop
from app.studies.core.ids import now
from app.studies.core.service import Service
from app.studies.core.state import State
from app.studies.definition.forms.base import finite, readout_fields
from app.studies.views.measured import best_measured_of

Answer = TypeVar("Answer")

_RUNNERS_UP = 5


def recommend(service: Service, study_id: str, policy_name: str | None = None) -> Advice:
    state = service.current(study_id)
    policy = None
    if policy_name is not None and policy_name != state.steering.policy.name:
        policy = build_policy(policy_name, state.form.model.traits, state.steering.plan)
    return advice_for(service, state, policy)


def advice_for(service: Service, state: State, policy: Policy | None = None) -> Advice:
    pending, chosen = state.pending(now()), policy or state.steering.policy
    # Within one revision, reservations only run out, so their number tells them apart.
    advice = remembered(state, "advice", (chosen, pending.total()), lambda: _advice(state, chosen, pending))
    service.cache.reweigh(state)
    return advice


def remembered(state: State, sort: str, key: Hashable, compute: Callable[[], Answer]) -> Answer:
    with state.form.computing[sort]:
        held = state.answers.get(sort)
        if held is None or held[0] != key:
            held = state.answers[sort] = (key, compute())
    return cast(Answer, held[1])


def _advice(state: State, policy: Policy, pending: Counter[Target]) -> Advice:
    knowledge, measured, budget = state.knowledge, state.tallies.measurements, state.steering.plan.budget
    step = next_step(state, policy, pending)
    notices = (*knowledge.notices, *knowledge.belief.warnings, *knowledge.decision.warnings)
    return Advice(
        revision=state.row.revision,
        observation_count=measured,
        remaining=None if budget is None else max(budget - state.spent - pending.total(), 0),
        best=state.form.best(knowledge),
        best_measured=best_measured_of(state),
        recommendation=None if isinstance(step, Stop) else step[1],
        stop=step if isinstance(step, Stop) else None,
        warnings=[shown_notice(state, notice) for notice in notices],
    )


def shown_notice(state: State, notice: EngineNotice) -> Notice:
    if not isinstance(notice, Misfit):
        return Notice(code=notice.code, message=notice.message)
    message = notice.worded(lambda target: shown(state.form.name(target)))
    return Notice(code=notice.code, message=message, observation_ids=list(notice.observations) or None)


def next_step(state: State, policy: Policy, pending: Counter[Target]) -> tuple[Target, Recommendation] | Stop:
    traits, plan = state.form.model.traits, state.plan
    step = engine.advise(state.knowledge, traits, plan, policy, state.tallies.measurements, pending)
    return shown_step(state, step)


def shown_step(
    state: State, step: engine.Recommendation | EngineStop
) -> tuple[Target, Recommendation] | Stop:
    if not isinstance(step, engine.Recommendation):
        return Stop.model_validate(step._asdict())
    fields = estimate_fields(state, step.target, step.log_knowledge_gradient)
    return step.target, Recommendation(
        **fields, policy=step.policy, exact=bool(step.exact), reason=step.reason
    )


def estimate_fields(state: State, target: Target, log_knowledge_gradient: float) -> dict[str, Any]:
    form = state.form
    mean, sd, _ = state.knowledge.estimate(target)
    if math.isinf(sd):
        log_knowledge_gradient = math.nan  # reserved, the engine takes it for an average target
    return form.about(target) | {
        "metadata": form.metadata(target),
        "mean": form.signed(mean),
        "sd": finite(sd),
        **readout_fields(state.knowledge, target),
        "knowledge_gradient": math.exp(log_knowledge_gradient) if log_knowledge_gradient < 700 else None,
        "log_knowledge_gradient": finite(log_knowledge_gradient),
    }


def best_report(service: Service, study_id: str) -> BestReport:
    state = service.current(study_id)
    return remembered(state, "best", None, lambda: _best_report(state))


def _best_report(state: State) -> BestReport:
    best, knowledge = state.form.best(state.knowledge), state.knowledge
    if best is None:
        return BestReport(best=None, best_measured=best_measured_of(state))
    ranked = knowledge.problem.ranked(knowledge.belief.mean, 1 + _RUNNERS_UP, knowledge.belief.variance_at)
    confidence = assess(knowledge, state.form.model.traits, state.plan, state.tallies.measurements)
    figures = {
        name: None if (figure := getattr(confidence, name, None)) is None else finite(figure)
        for name in BestReport.model_fields.keys() - {"best", "best_measured", "runners_up", "warnings"}
    }
    return BestReport(
        best=best,
        best_measured=best_measured_of(state),
        runners_up=[
            state.form.choice(knowledge, other)
            for other in ranked[1:]
            if not state.form.fails(knowledge, other)
        ],
        warnings=[
            shown_notice(state, one)
            for one in knowledge.notices
            if isinstance(one, Misfit) and one.holds_back
        ],
        **figures,
    )
