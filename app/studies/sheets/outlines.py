"""A study as the reader of tables sees it."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import cast

from app.engine.factors.kinds import Categories, Factor, Range
from app.engine.types import Level
from app.errors import InvalidInput
from app.studies.core.state import State
from app.studies.definition.forms.alternatives import Alternatives
from app.studies.definition.forms.factors import FactorForm, ListedFeatures
from app.studies.definition.forms.graph import Graph
from app.studies.definition.forms.portfolios import GeneratedPortfolios, ListedPortfolios
from app.tables.levels import FactorOutline
from app.tables.outline import Outline


def outline_of(state: State) -> Outline:
    named = {outcome.name: outcome.binary for outcome in state.form.outcomes if outcome.name}
    binary = state.settings.outcome == "binary"
    return replace(_targets_of(state), binary=binary, outcomes=named, known=known_outcomes(state))


def known_outcomes(state: State) -> set[str]:
    """Those that every alternative states."""
    stated = state.form.listing.others.get("known", ())
    names = (outcome.name for outcome in state.form.outcomes)
    return {name for name in names if stated and all(name in (known or ()) for known in stated)}


def _targets_of(state: State) -> Outline:
    form, settings = state.form, state.settings
    if isinstance(form, Graph):
        ends = {end: form.listing.other(end) for end in ("from", "to")}
        return Outline("graph", form.places, ends, directed=bool(settings.directed))
    if isinstance(form, FactorForm):
        return _with_factors(form)
    if isinstance(form, Alternatives):
        return Outline("alternatives", form.places)
    items = cast(ListedPortfolios | GeneratedPortfolios, form).item_ids
    return Outline("portfolio", {item: place for place, item in enumerate(items)})


def _with_factors(form: FactorForm) -> Outline:
    was = form.factors.was
    factors = {
        one.name: FactorOutline(_levels(one), not isinstance(one, Categories), was.get(one.name))
        for one in form.factors.engine
    }
    places = form.places if isinstance(form, ListedFeatures) else {}
    levels_of = partial(_levels_in, form, places)
    return Outline("alternatives", places, form.listing.features, factors=factors, levels_of=levels_of)


def _levels(factor: Factor) -> list[Level]:
    if isinstance(factor, Range) and factor.count > 1:
        return []
    return list(map(factor.level, factor.every_value().tolist()))


def _levels_in(form: FactorForm, places: dict[str, int], text: str) -> dict[str, Level] | None:
    """Not by `resolve`, which for each unknown id would search the whole list for a likely one."""
    if text in places:
        return form.features_of(places[text])
    # An id of the user's own may look like the level of a single feature.
    if "|" in text or "id" not in form.listing.others:
        with suppress(InvalidInput):
            if levels := form.factors.of_id(text, "target"):
                return form.factors.features_of(levels)
    return None
