"""Which settings go together, and their defaults."""

import secrets
from typing import NoReturn

from app.engine.steering.plan import Plan, StopRules
from app.errors import InvalidInput, shown
from app.schemas.settings import StudySettings
from app.studies.definition.listing import Listing
from app.studies.definition.outcomes import about_leading, check_outcomes, leading_name

_GRAPH = ("source", "destination", "steps", "directed")
_GENERATED = ("size", "max_price", "required", "exclusive", "interaction_sd")


def with_defaults(given: StudySettings) -> StudySettings:
    """A request's settings without its lists of entries, and with the defaults filled in that are stored."""
    values = {name: getattr(given, name) for name in StudySettings.model_fields}
    values["goal"] = given.goal or ("minimize" if given.kind == "graph" else "maximize")
    if given.outcomes and (leading := leading_name(given)):
        values["goal"] = given.outcomes[leading].goal
    values["policy"] = "auto" if given.policy is None else given.policy
    values["constraints"] = given.constraints or None
    if given.seed is None:
        values["seed"] = secrets.randbelow(2**31)
    if given.kind == "graph" and given.directed is None:
        values["directed"] = True
    return StudySettings.model_construct(**values)


def plan_of(settings: StudySettings) -> Plan:
    cumulative = settings.objective == "cumulative"
    if cumulative and settings.kind == "graph":
        _refuse(settings, "objective", "is not for graphs. Use 'final'.")
    if cumulative and settings.budget is None and settings.discount is None:
        message = (
            "The objective 'cumulative' must know how many trials will pay. Give a budget or a discount."
        )
        raise InvalidInput.at("budget", message)
    if settings.discount is not None and not cumulative:
        _refuse(
            settings,
            "discount",
            "applies when every trial pays. Set objective to 'cumulative', or remove it.",
        )
    rules = StopRules(**dict(settings.stop_when or {}))
    return Plan(settings.seed or 0, settings.budget, cumulative, settings.discount, rules)


def check_together(settings: StudySettings, listing: Listing) -> None:
    """Refuse a setting that this form of study would silently ignore."""
    for names, fits, whose in (
        (_GRAPH, listing.name == "edges", "graphs"),
        (_GENERATED, listing.name == "items", "portfolios that are generated from items"),
        (("kernel", "constraints"), listing.has_factors, "alternatives with features or factors"),
    ):
        for name in names:
            if not fits and getattr(settings, name) is not None:
                _refuse(settings, name, f"applies only to {whose}. Remove it.")
    if settings.prior == "learned":
        _check_learnable(settings, listing)
    check_outcomes(settings, listing)
    settings = about_leading(settings)
    independent = (
        listing.name in ("alternatives", "edges") and not listing.has_factors and listing.covariance is None
    )
    if settings.outcome == "binary":
        if listing.covariance is not None:
            _refuse(settings, "outcome", "takes no covariance. Use 'numeric', and post 0 and 1 as values.")
        if not independent:
            subject = "binary outcomes whose prior is learned. Remove it."
            _refuse_everywhere(settings, listing, ("alpha", "beta", "mean", "sd"), subject)
        _refuse_everywhere(
            settings, listing, ("mean", "sd", "noise_sd"), "binary outcomes. Give alpha and beta."
        )
        return
    _refuse_everywhere(settings, listing, ("alpha", "beta"), "numeric outcomes. Set outcome to 'binary'.")
    if settings.noise_model == "per_target" and settings.noise_sd is None and not independent:
        remedy = "Use 'shared', or give each entry its noise_sd."
        _refuse(settings, "noise_model", f"needs independent alternatives or edges. {remedy}")
    if listing.covariance is not None:
        _refuse_everywhere(
            settings, listing, ("sd",), "a study with a covariance, which holds the variances. Remove it."
        )


def _check_learnable(settings: StudySettings, listing: Listing) -> None:
    if listing.name == "edges":
        remedy = "Give prior as {mean, sd}, or as null to measure once each edge that has no mean and sd."
        _refuse(settings, "prior", f"is not for graphs. {remedy}")
    if listing.covariance is not None:
        remedy = "Give prior as {mean} or null; or start a study with features, or without the covariance."
        _refuse(settings, "prior", f"does not go with a covariance, which states the prior. {remedy}")


def _refuse(settings: StudySettings, name: str, message: str) -> NoReturn:
    raise InvalidInput.at(name, f"{shown(settings.model_dump(include={name})[name])} {message}")


def _refuse_everywhere(
    settings: StudySettings, listing: Listing, names: tuple[str, ...], subject: str
) -> None:
    for name in names:
        if (value := getattr(settings.prior, name, None)) is not None:
            raise InvalidInput.at(f"prior.{name}", f"{value:g} does not apply to {subject}")
        listing.refuse(name, f"does not apply to {subject}")
