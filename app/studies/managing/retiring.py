"""Retiring and restoring targets: by name, or all that match a `where`.

A `where` is kept as a rule, so that it also holds for combinations that are added later. A list marks each
retired entry, and needs the rules only then. A searched space has the rules, and exceptions to them by name.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from app.engine.factors.rules import Between
from app.engine.types import Target
from app.errors import InvalidInput, shown
from app.schemas import limits
from app.schemas.advice import Advice
from app.schemas.managing.targets import TargetList
from app.store import studies
from app.studies.core.idempotency import RequestKey, exactly_once, leave_receipt
from app.studies.core.service import Service
from app.studies.core.state import State
from app.studies.definition.forms import Form
from app.studies.definition.forms.base import Given
from app.studies.definition.forms.factors import FactorForm, ListedFeatures, SearchedFactorForm
from app.studies.definition.listing import Listing
from app.studies.managing.redefining import Redefinition, is_stale
from app.studies.views.advice import advice_for, recommend


def set_retired(
    service: Service, study_id: str, given: TargetList, key: RequestKey | None = None, *, retired: bool
) -> Advice:
    """Retire or restore targets. Their open reservations stay, since measuring may be under way."""
    if (given.targets is None) == (given.where is None):
        fault = "It is missing" if given.where is None else "It stands beside where"
        raise InvalidInput.at("targets", f"{fault}. Give either targets or where.")

    def act() -> Advice:
        known = service.current(study_id)
        wanted = _after(known, given, retired)
        with service.changing(known) as change:
            if is_stale(known, change.state):
                wanted = _after(change.state, given, retired)
            if isinstance(wanted, Redefinition):
                wanted.apply(change, change.state.settings)
            else:
                studies.change_retired(change.transaction, study_id, change.state.basis.retired, wanted)
                change.learn(retired=wanted)
                change.mark("retired")
            leave_receipt(change.transaction, key, study_id)
        return advice_for(service, change.state)

    return exactly_once(service, key, act, lambda _: recommend(service, study_id))


def _after(state: State, given: TargetList, retired: bool) -> Redefinition | frozenset[int]:
    """The retired places, or where the listing's notes change, a new definition."""
    form, old = state.form, state.basis.retired
    if given.where is not None:
        return _with_rule(state, given.where, retired)
    if isinstance(form, SearchedFactorForm):
        named = form.exceptions | dict.fromkeys(
            searched_targets(form, given.targets or [], "targets"), retired
        )
        return Redefinition.of(state, state.settings, with_exceptions(form.listing, form, named))
    places = {form.entry_place(one, f"targets[{index}]") for index, one in enumerate(given.targets or [])}
    return old | places if retired else old - places


def searched_targets(form: SearchedFactorForm, given: Sequence[Given], field: str) -> list[Target]:
    if len(given) > limits.RETIRED_BY_NAME:
        raise _too_many_named(len(given))
    targets = [form.resolve(one, f"{field}[{index}]") for index, one in enumerate(given)]
    for index, target in enumerate(targets):
        for column, level in enumerate(form.levels_of(target)):
            if fault := form.factors.lacks(column, level):
                message = f"{fault} Name one of the study's targets."
                raise InvalidInput.at(f"{field}[{index}]", message, code="unknown_target")
    return targets


def with_exceptions(listing: Listing, form: FactorForm, named: Mapping[Target, bool]) -> Listing:
    """A searched listing with these targets retired or restored, where the rules say otherwise."""
    by_rule = form.retirements.hold_back
    kept = [
        (form.features_of(target), retired)
        for target, retired in named.items()
        if retired != by_rule(form.factors.values(form.levels_of(target)))[0]
    ]
    if len(kept) > limits.RETIRED_BY_NAME:
        raise _too_many_named(len(kept))
    return replace(listing, notes=replace(listing.notes, named=kept))


def _too_many_named(count: int) -> InvalidInput:
    message = (
        f"A searched study takes {limits.RETIRED_BY_NAME:,} targets that are retired by name, and this makes "
        f"{count:,}. Retire them with where."
    )
    return InvalidInput.at("targets", message)


def _with_rule(state: State, given: Mapping[str, Any], retired: bool) -> Redefinition:
    form = state.form
    if not isinstance(form, FactorForm):
        raise InvalidInput.at(
            "where", f"{shown(given)} names factors, and this study has none. Give targets."
        )
    where = form.factors.where(given, "where")
    rules = [
        *(rule for rule in form.listing.notes.rules if rule["where"] != given),
        {"where": given, "retired": retired},
    ]
    # To restore what no earlier rule retired says nothing.
    rules = rules[next((at for at, rule in enumerate(rules) if rule["retired"]), len(rules)) :]
    if len(rules) > limits.RETIRING_RULES:
        message = f"The study holds {limits.RETIRING_RULES:,} such rules, which is its limit. Give targets."
        raise InvalidInput.at("where", message)
    listing = replace(form.listing, notes=replace(form.listing.notes, rules=rules))
    if isinstance(form, ListedFeatures):
        places = frozenset(np.flatnonzero(where.matches(form.listed_values)).tolist())
        if not places:
            raise _no_match(given)
        now_retired = state.basis.retired | places if retired else state.basis.retired - places
        return Redefinition.of(state, state.settings, listing, lambda _: now_retired)
    for column, part in where.parts.items():
        factor = form.factors.engine[column]
        if isinstance(part, Between) and (part.low > factor.high or part.high < factor.low):
            raise _no_match(given)
    named = [
        (features, state)
        for features, state in listing.notes.named
        if not where.matches(form.factors.values(form.levels_of(form.of_earlier(features))))[0]
    ]
    return Redefinition.of(state, state.settings, replace(listing, notes=replace(listing.notes, named=named)))


def _no_match(given: Mapping[str, Any]) -> InvalidInput:
    return InvalidInput.at("where", f"{shown(given)} matches no target. Widen it.", code="unknown_target")


def with_retired_carried(state: State, listing: Listing) -> Redefinition:
    """The study with a longer listing. Its rules hold for the new targets too."""
    earlier, retired = state.form, state.basis.retired
    if not isinstance(earlier, ListedFeatures):
        return Redefinition.of(state, state.settings, listing)
    by_rule = frozenset(np.flatnonzero(earlier.retirements.hold_back(earlier.listed_values)).tolist())
    exceptions: dict[Target, bool] = {place: place in retired for place in sorted(retired ^ by_rule)}
    if listing.is_searched:
        listing = with_exceptions(listing, earlier, exceptions)
        return Redefinition.of(state, state.settings, listing, lambda _: frozenset())

    def carried(new: Form) -> frozenset[int]:
        form = cast(ListedFeatures, new)
        is_retired = form.retirements.hold_back(form.listed_values)
        for place, state in exceptions.items():
            is_retired[cast(int, form.carried(earlier, place))] = state
        return frozenset(np.flatnonzero(is_retired).tolist())

    return Redefinition.of(state, state.settings, listing, carried)
