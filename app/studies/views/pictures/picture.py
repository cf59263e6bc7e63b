"""The picture that fits a study, and the effects of a portfolio's items."""

from itertools import chain, count
from typing import cast

import numpy as np

from app.engine.models.contenders import SpaceKnowledge
from app.engine.types import Floats
from app.errors import InvalidInput, shown
from app.schemas import limits
from app.schemas.picture import ItemEffect, Picture
from app.studies.core.service import Service
from app.studies.core.state import State
from app.studies.definition.forms.base import finite
from app.studies.definition.forms.factors import FactorForm
from app.studies.definition.forms.graph import Graph
from app.studies.definition.forms.portfolios import GeneratedPortfolios, ListedPortfolios
from app.studies.views.advice import advice_for
from app.studies.views.pictures.features import feature_map
from app.studies.views.pictures.graph import graph_picture


def picture_of(service: Service, study_id: str, x: str | None = None, y: str | None = None) -> Picture:
    """A graph, a portfolio's item effects, or a map over features. `x` and `y` name the map's features."""
    state = service.current(study_id)
    form, picture = state.form, Picture(revision=state.row.revision)
    for axis, name in (("x", x), ("y", y)):
        if name is not None and not form.listing.has_factors:
            raise InvalidInput.at(axis, f"{shown(name)} names a feature, and the study has none. Remove it.")
    recommendation = advice_for(service, state).recommendation
    recommended = None if recommendation is None else form.resolve(recommendation.target, "target")
    with form.computing["picture"]:
        if isinstance(form, Graph):
            picture.graph = graph_picture(state, form, cast(int | None, recommended))
        elif isinstance(form, ListedPortfolios | GeneratedPortfolios):
            picture.items = _item_effects(state, form)
        elif isinstance(form, FactorForm):
            picture.map = feature_map(state, form, recommended, x, y)
    return picture


def _item_effects(state: State, form: ListedPortfolios | GeneratedPortfolios) -> list[ItemEffect]:
    if isinstance(form, GeneratedPortfolios):
        mean, sd = cast(SpaceKnowledge, state.knowledge).item_effects()
    else:
        means = state.knowledge.belief.estimates(np.arange(len(state.knowledge.keys)))[0]
        mean, sd = _contrasts(form, means), np.full(len(form.item_ids), np.nan)
    return [
        ItemEffect(id=form.item_ids[item], mean=form.signed(mean[item]), sd=finite(sd[item]))
        for item in np.argsort(-mean, kind="stable")[: limits.ITEMS].tolist()
    ]


def _contrasts(form: ListedPortfolios, mean: Floats) -> Floats:
    """For each item, the average of the portfolios with it less the average of those without it."""
    members, places = form.listing.other("items"), dict(zip(form.item_ids, count()))
    items = np.fromiter(map(places.__getitem__, chain.from_iterable(members)), np.int64)
    # Centred, so that a large common level costs no digits and the rest sum to minus the item's own.
    centred = np.repeat(mean - mean.mean(), list(map(len, members)))
    total, holding = np.bincount(items, centred), np.bincount(items)
    lacking = np.where(holding < len(members), len(members) - holding, np.nan)
    contrasts: Floats = total / holding + total / lacking
    return contrasts
