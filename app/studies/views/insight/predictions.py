"""Predictions at any targets."""

from collections.abc import Mapping, Sequence
from typing import Any

from app.engine.aims.outcome import Outcome
from app.engine.insight.predictions import predict
from app.engine.models.base import Knowledge
from app.engine.types import Target
from app.errors import InvalidInput, shown
from app.schemas.insight import Prediction, PredictionRequest, Predictions
from app.schemas.outcomes import OutcomeEstimate
from app.studies.core.service import Service
from app.studies.core.state import State
from app.studies.definition.forms import Form, form_of
from app.studies.definition.forms.base import Given, finite
from app.studies.definition.forms.factors import SearchedFactorForm
from app.studies.definition.forms.portfolios import ListedPortfolios
from app.studies.definition.listing import Listing
from app.studies.views.insight.outcomes import outcome_named


def predictions(service: Service, study_id: str, given: PredictionRequest, name: str | None) -> Predictions:
    state = service.current(study_id)
    form, outcome = state.form, outcome_named(state.form, name)
    targets: dict[int, Target] = {}
    unlisted: dict[int, list[str]] = {}
    items = frozenset(form.item_ids if isinstance(form, ListedPortfolios) else ())
    for index, one in enumerate(given.targets):
        try:
            targets[index] = form.resolve(one, f"targets[{index}]")
        except InvalidInput:
            if not (isinstance(one, list) and len(items.intersection(one)) == len(one)):
                raise
            unlisted[index] = sorted(one)
    with form.computing["predictions"]:
        found = _predicted(form, state.knowledge, targets, outcome)
        if unlisted:
            found |= _off_the_list(state, unlisted, outcome)
    service.cache.reweigh(state)
    return Predictions(items=[found[index] for index in range(len(found))])


def _predicted(
    form: Form, knowledge: Knowledge, targets: Mapping[int, Target], outcome: Outcome
) -> dict[int, Prediction]:
    if not targets:
        return {}
    figures, feasible = predict(knowledge, form.outcomes, list(targets.values()))
    rows, found = {name: own.T.tolist() for name, own in figures.items()}, {}
    is_offered = _are_offered(form, list(targets.values()))
    for row, (index, target) in enumerate(targets.items()):
        mean, sd, low, high = map(_number, rows[outcome.name][row])
        more: dict[str, Any] = {} if feasible is None else {"probability_feasible": finite(feasible[row])}
        if outcome.name:
            more["outcomes"] = {
                name: OutcomeEstimate(mean=_number(own[row][0]), sd=finite(own[row][1]))
                for name, own in rows.items()
            }
        found[index] = Prediction(
            **form.about(target),
            mean=mean,
            sd=sd,
            interval=None if low is None or high is None else [low, high],
            offered=None if is_offered[row] else False,
            **more,
        )
    return found


def _are_offered(form: Form, targets: Sequence[Target]) -> list[bool]:
    if isinstance(form, SearchedFactorForm):
        return list(form.space.region.allows(form.space.values(form.space.points(targets))))
    return list(map(form.is_offered, targets))


def _number(value: float) -> float | None:
    return finite(value + 0.0)


def _off_the_list(state: State, sets: Mapping[int, Sequence[str]], outcome: Outcome) -> dict[int, Prediction]:
    """What would be believed of these sets of known items, were they added to the listed portfolios."""
    listing, first = state.form.listing, next(iter(sets))
    distinct = sorted(set(map(tuple, sets.values())))
    added = Listing.of(listing.name, [{"items": list(items)} for items in distinct])
    try:
        form = None if listing.covariance is not None else form_of(state.settings, listing.followed_by(added))
    except InvalidInput:
        form = None
    if form is None:
        message = (
            f"{shown(list(sets[first]))} is not listed, and the study's prior is stated for the listed "
            "portfolios alone, so it says nothing of this one. Ask for a listed portfolio."
        )
        raise InvalidInput.at(f"targets[{first}]", message, code="unknown_target")
    given: dict[int, Given] = {index: list(items) for index, items in sets.items()}
    targets = {index: form.resolve(items, f"targets[{index}]") for index, items in given.items()}
    found = _predicted(form, form.model.learn(state.tallies, state.basis.retired), targets, outcome)
    return {index: one.model_copy(update={"offered": False}) for index, one in found.items()}
