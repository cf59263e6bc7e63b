"""A definition's outcomes as the engine takes them, and which of their settings go together."""

import math
from collections import defaultdict
from typing import NoReturn

import numpy as np

from app.engine.aims.outcome import Outcome
from app.engine.models.base import Model
from app.engine.models.outcomes.model import OutcomesModel
from app.engine.types import Floats
from app.errors import InvalidInput, shown
from app.schemas.outcomes import OutcomeDefinition
from app.schemas.settings import StudySettings
from app.studies.definition.listing import Listing
from app.studies.definition.names import unknown

# What a study says of its one outcome, and each named outcome says for itself.
_OF_ONE_OUTCOME = ("match", "bounds", "scale", "noise_sd")


def definitions_of(settings: StudySettings) -> dict[str, OutcomeDefinition]:
    """By name. The one outcome of a study that names none has the empty name."""
    if settings.outcomes:
        return settings.outcomes
    own = {name: getattr(settings, name) for name in (*_OF_ONE_OUTCOME, "unit", "outcome")}
    return {"": OutcomeDefinition.model_construct(goal=settings.goal or "maximize", **own)}


def leading_name(settings: StudySettings) -> str:
    """The first outcome with a goal. A stated prior, and a target's own mean and sd, are about this one."""
    return next((name for name, one in definitions_of(settings).items() if one.goal), "")


def outcomes_of(settings: StudySettings, listing: Listing) -> tuple[Outcome, ...]:
    leading, outcomes = leading_name(settings), []
    for name, one in definitions_of(settings).items():
        is_free = not (name == leading and states_prior(settings, listing)) and one.outcome != "binary"
        scale = one.scale or (
            "auto" if _can_learn_prior(listing) or settings.prior == "learned" else "linear"
        )
        outcomes.append(
            Outcome(
                name,
                one.goal,
                one.match or 0.0,
                one.weight,
                -math.inf if one.at_least is None else one.at_least,
                math.inf if one.at_most is None else one.at_most,
                *_ends(one),
                "linear" if scale == "auto" and (not is_free or settings.kind == "graph") else scale,
                one.outcome == "binary",
            )
        )
    return tuple(outcomes)


def about_leading(settings: StudySettings) -> StudySettings:
    """The settings as if the leading outcome were the only one."""
    if not settings.outcomes:
        return settings
    lead = settings.outcomes[leading_name(settings)]
    own = {name: getattr(lead, name) for name in (*_OF_ONE_OUTCOME, "goal")}
    return settings.model_copy(update=own | {"outcome": lead.outcome or "numeric"})


def with_outcomes(model: Model, settings: StudySettings, listing: Listing) -> OutcomesModel:
    """`model` is that of the leading outcome."""
    noise = {
        name: one.noise_sd**2 for name, one in definitions_of(settings).items() if one.noise_sd is not None
    }
    known: dict[str, Floats] = defaultdict(lambda: np.full(listing.size, np.nan))
    for place, values in enumerate(listing.others.get("known", ())):
        for name, value in (values or {}).items():
            known[name][place] = value
    return OutcomesModel(
        model,
        outcomes_of(settings, listing),
        noise_variances=noise,
        known=known,
        states_prior=states_prior(settings, listing),
        seed=settings.seed or 0,
    )


def states_prior(settings: StudySettings, listing: Listing) -> bool:
    is_in_entries = "mean" in listing.numbers or "sd" in listing.numbers or listing.covariance is not None
    is_in_prior = any(getattr(settings.prior, name, None) is not None for name in ("mean", "sd"))
    return is_in_entries or is_in_prior or settings.kernel is not None or bool(settings.interaction_sd)


def _can_learn_prior(listing: Listing) -> bool:
    return listing.has_factors or listing.name in ("portfolios", "items")


def check_outcomes(settings: StudySettings, listing: Listing) -> None:
    if settings.kind == "graph":
        _check_graph(settings)
    if settings.outcomes:
        _check_named(settings, settings.outcomes)
    for name, one in definitions_of(settings).items():
        _check_one(one, f"outcomes.{name}." if name else "")
    if about_leading(settings).scale == "log":
        _check_log_prior(settings, listing)
    for place, known in enumerate(listing.others.get("known", ())):
        for name, value in (known or {}).items():
            _check_known(settings, name, value, listing.at(place, f"known.{name}"))


def _check_graph(settings: StudySettings) -> None:
    """A path's value is the sum of its edges', which none of these would leave true."""
    for name, is_given in (
        ("outcomes", settings.outcomes is not None),
        ("outcome", settings.outcome == "binary"),
        ("goal", settings.goal == "match"),
        ("scale", settings.scale == "log"),
        ("bounds", settings.bounds is not None),
    ):
        if is_given:
            given = shown(settings.model_dump(include={name})[name])
            reason = "is not for graphs, where a path is worth the plain sum of its edges. Remove it."
            _refuse(name, f"{given} {reason}")


def _check_named(settings: StudySettings, outcomes: dict[str, OutcomeDefinition]) -> None:
    for name in (*_OF_ONE_OUTCOME, "outcome"):
        if (value := getattr(settings, name)) not in (None, "numeric"):
            _refuse(name, f"{shown(value)} must say which outcome it is about. Move it into outcomes.")
    goals = {name: one for name, one in outcomes.items() if one.goal}
    if not goals:
        _refuse("outcomes", f"None of {shown(list(outcomes))} has a goal. Give one of them a goal.")
    for name, one in outcomes.items():
        if one.weight is not None and not one.goal:
            message = f"{one.weight:g} needs a goal to give it a sign. Add one, or remove the weight."
            _refuse(f"outcomes.{name}.weight", message)
        if one.goal and one.weight is None and any(other.weight for other in goals.values()):
            message = "It is missing, and another goal has one. Give every goal a weight, or none."
            _refuse(f"outcomes.{name}.weight", message)
    if len(goals) > 1 and not any(one.weight for one in goals.values()):
        _check_trade_offs(settings)


def _check_log_prior(settings: StudySettings, listing: Listing) -> None:
    """A target's mean and sd carry over to a log scale. Effects, and an sd without a mean, do not."""
    remedy = "Remove it, or use the scale 'linear'."
    for field, value in (
        ("kernel.sd", getattr(settings.kernel, "sd", None)),
        ("interaction_sd", settings.interaction_sd),
    ):
        if value:
            _refuse(field, f"{value:g} is an amount, and on a log scale values differ by factors. {remedy}")
    mean, sd = (listing.number(name, getattr(settings.prior, name, None)) for name in ("mean", "sd"))
    if listing.is_searched:
        mean, sd = (np.array([getattr(settings.prior, name, None)], np.float64) for name in ("mean", "sd"))
    for name, values, is_bad, fault in (
        (
            "mean",
            mean,
            ~np.isnan(mean) & (listing.name == "items"),
            "adds to a set, and on a log scale items multiply.",
        ),
        ("mean", mean, mean <= 0, "has no place on a log scale."),
        ("sd", sd, ~np.isnan(sd) & np.isnan(mean), "needs a mean on a log scale."),
    ):
        for place in np.flatnonzero(is_bad)[:1]:
            is_own = name in listing.numbers and not np.isnan(listing.numbers[name][place])
            _refuse(
                listing.at(place, name) if is_own else f"prior.{name}", f"{values[place]:g} {fault} {remedy}"
            )


def _check_trade_offs(settings: StudySettings) -> None:
    """Without weights, the goals have no unit in common."""
    remedy = "needs one number for what a result is worth. Give each goal a weight, or remove it."
    if settings.objective == "cumulative":
        _refuse("objective", f"'cumulative' {remedy}")
    if (value := getattr(settings.stop_when, "value_per_unit", None)) is not None:
        _refuse("stop_when.value_per_unit", f"{value:g} {remedy}")


def _check_one(one: OutcomeDefinition, at: str) -> None:
    if one.goal == "match" and one.match is None:
        _refuse(f"{at}match", "It is missing, and the goal is 'match'. Give the value to come close to.")
    if one.goal != "match" and one.match is not None:
        _refuse(f"{at}match", f"{one.match:g} applies to the goal 'match'. Set that goal, or remove it.")
    if one.outcome == "binary":
        for name in ("bounds", "noise_sd", "scale"):
            if (value := getattr(one, name)) not in (None, "linear", "auto"):
                _refuse(f"{at}{name}", f"{shown(value)} does not apply to binary outcomes. Remove it.")
    low, high = _ends(one)
    if low >= high:
        _refuse(f"{at}bounds", f"{shown(one.bounds)} leaves no room. Give the lower bound first.")
    if one.scale == "log" and high <= 0:
        _refuse(f"{at}bounds", f"{shown(one.bounds)} leaves no value above 0 for a log scale. Use 'linear'.")
    for name in ("match", "at_least", "at_most"):
        if (value := getattr(one, name)) is not None:
            _check_possible(one, value, f"{at}{name}")
    if one.at_least is not None and one.at_most is not None and one.at_least >= one.at_most:
        message = (
            f"{one.at_most:g} is not above at_least, {one.at_least:g}. Leave room, or use the goal 'match'."
        )
        _refuse(f"{at}at_most", message)


def _check_known(settings: StudySettings, name: str, value: float, field: str) -> None:
    if not settings.outcomes:
        _refuse(
            field, f"{shown(name)} names an outcome, and the study names none. Add outcomes, or remove it."
        )
    if name not in settings.outcomes:
        raise unknown(name, settings.outcomes, "an outcome", field)
    _check_possible(settings.outcomes[name], value, field)


def _check_possible(one: OutcomeDefinition, value: float, field: str) -> None:
    low, high = _ends(one)
    if not low <= value <= high:
        _refuse(field, f"{value:g} lies outside the bounds, {low:g} to {high:g}. Give a value within them.")
    if one.scale == "log" and value <= 0:
        _refuse(field, f"{value:g} has no place on a log scale. Give a value above 0, or use 'linear'.")


def _ends(one: OutcomeDefinition) -> tuple[float, float]:
    low, high = (0.0, 1.0) if one.outcome == "binary" else one.bounds or (None, None)
    return -math.inf if low is None else low, math.inf if high is None else high


def _refuse(field: str, message: str) -> NoReturn:
    raise InvalidInput.at(field, message)
