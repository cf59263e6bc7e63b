"""Policies by name. A new policy is one file and one line here."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from app.engine.models.base import Traits
from app.engine.policies.auto import Auto
from app.engine.policies.base import Parameter, Policy
from app.engine.policies.boltzmann import Boltzmann
from app.engine.policies.exploit import Exploit
from app.engine.policies.explore import Explore
from app.engine.policies.gittins import Gittins
from app.engine.policies.independent_kg import IndependentKnowledgeGradient
from app.engine.policies.interval_estimation import IntervalEstimation
from app.engine.policies.kg import KnowledgeGradient
from app.engine.policies.kg_lookahead import LookaheadKnowledgeGradient
from app.engine.policies.kg_star import RepeatedKnowledgeGradient
from app.engine.policies.mckg import MonteCarloKnowledgeGradient
from app.engine.policies.optimal import Optimal
from app.engine.policies.pde import OptimalStopping
from app.engine.policies.thompson import Thompson
from app.engine.policies.variance_exploit import VarianceExploit
from app.engine.steering.plan import Plan
from app.errors import InvalidInput, shown

POLICIES: dict[str, type[Policy]] = {
    policy.name: policy
    for policy in (
        Auto,
        KnowledgeGradient,
        RepeatedKnowledgeGradient,
        LookaheadKnowledgeGradient,
        MonteCarloKnowledgeGradient,
        IndependentKnowledgeGradient,
        OptimalStopping,
        Optimal,
        Exploit,
        VarianceExploit,
        Explore,
        IntervalEstimation,
        Boltzmann,
        Gittins,
        Thompson,
    )
}


def parameters_of(policy: type[Policy]) -> dict[str, tuple[Any, Parameter]]:
    """Each parameter's default and bounds."""
    return {field.name: (field.default, field.metadata["parameter"]) for field in fields(policy)}


def build_policy(
    choice: str | Mapping[str, Any], traits: Traits, plan: Plan, field: str = "policy"
) -> Policy:
    """The policy that a user named, as a name or as {name, ...parameters}, if it fits the study."""
    given = {"name": choice} if isinstance(choice, str) else dict(choice)
    name = given.pop("name")
    if name in POLICIES:
        policy = POLICIES[name](
            **{key: _checked(POLICIES[name], key, value, field) for key, value in given.items()}
        )
        misfit = policy.misfit(traits, plan)
        if misfit is None:
            return policy
        fault = f"does not fit this study: {misfit}"
    else:
        fault = "is not a policy"
    fitting = ", ".join(other for other, kind in POLICIES.items() if kind().misfit(traits, plan) is None)
    raise InvalidInput.at(field, f"{shown(name)} {fault}. Use one of: {fitting}.", code="unfit_policy")


def _checked(policy: type[Policy], key: str, value: object, field: str) -> float:
    known = parameters_of(policy)
    if key not in known:
        remedy = f"Its parameters are: {', '.join(known)}." if known else "It takes none, so remove it."
        raise InvalidInput.at(f"{field}.{key}", f"{policy.name} has no parameter {shown(key)}. {remedy}")
    _, bounds = known[key]
    if (
        isinstance(value, bool)
        or not isinstance(value, int | float)
        or not bounds.minimum <= value <= bounds.maximum
        or (bounds.integer and value != int(value))
    ):
        wanted = f"a {'whole ' if bounds.integer else ''}number from {bounds.minimum:g} to {bounds.maximum:g}"
        raise InvalidInput.at(f"{field}.{key}", f"{shown(value)} is not allowed. Give {wanted}.")
    return int(value) if bounds.integer else float(value)
