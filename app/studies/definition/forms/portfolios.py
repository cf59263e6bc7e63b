"""Portfolios: sets of items, listed one by one or generated under constraints."""

import itertools
import json
import math
from collections import Counter
from collections.abc import Sequence
from typing import cast

import numpy as np

from app.engine.models.base import Model
from app.engine.models.portfolios import GeneratedPortfolioModel, ListedPortfolioModel
from app.engine.numerics.ties import keys_for
from app.engine.types import Floats, Target
from app.errors import InvalidInput, shown
from app.schemas import limits
from app.schemas.settings import SizeRange, StudySettings
from app.studies.definition.forms import priors
from app.studies.definition.forms.base import Form, Given
from app.studies.definition.listing import Listing
from app.studies.definition.names import unknown


class ListedPortfolios(Form):
    def __init__(self, settings: StudySettings, listing: Listing) -> None:
        super().__init__(settings, listing)
        self._members = listing.other("items")
        sets = [_distinct(items, listing.at(place, "items")) for place, items in enumerate(self._members)]
        self._places = self._index(sets, "items", "List each set of items once.")
        self.item_ids = tuple(sorted(set(itertools.chain.from_iterable(self._members))))
        self.model = priors.with_costs(self._model(settings), self, settings)

    def _model(self, settings: StudySettings) -> Model:
        keys = keys_for([json.dumps(sorted(items)) for items in self._members])
        if self.listing.covariance is not None:
            return priors.covariance_model(self, settings, self.listing.covariance, keys)
        mean, sd = priors.mean_and_sd(self, settings)
        for place in np.flatnonzero((np.isnan(mean) != np.isnan(mean[0])) & (settings.prior != "learned"))[
            :1
        ]:
            message = "Some portfolios have a prior and some have none. Give all a mean and sd, or none."
            raise InvalidInput.at(self.listing.at(place, "mean"), message)
        item_places = dict(zip(self.item_ids, itertools.count()))
        return ListedPortfolioModel(
            members=[sorted(item_places[item] for item in items) for items in self._members],
            item_count=len(item_places),
            mean=mean,
            sd=sd,
            noise_variance=priors.noise_variance(self, settings),
            keys=keys,
            seed=self.seed,
            aim=self.aim,
        )

    def resolve(self, given: Given, field: str) -> int:
        items = _items(given, field)
        if items in self._places:
            return self._places[items]
        for item in sorted(items.difference(self.item_ids))[:1]:
            raise unknown(item, self.item_ids, "an item", field)
        message = f"{shown(given)} is not one of the listed portfolios. Add it to the study's targets first."
        raise InvalidInput.at(field, message, code="unknown_target")

    def name(self, target: Target) -> list[str]:
        return list(self._members[cast(int, target)])


class GeneratedPortfolios(Form):
    def __init__(self, settings: StudySettings, listing: Listing) -> None:
        super().__init__(settings, listing)
        self.item_ids = listing.other("id")
        self._places = self._index(self.item_ids, "id", "Give each item its own id.")
        mean, sd = priors.mean_and_sd(self, settings)
        fewest, most = _sizes(settings.size, listing.size)
        cost: float | Floats | None = settings.measurement_cost
        if "measurement_cost" in listing.numbers:
            cost = listing.number("measurement_cost", settings.measurement_cost or 1.0)
        groups = enumerate(settings.exclusive or [])
        self.model = GeneratedPortfolioModel(
            item_ids=self.item_ids,
            mean=mean,
            sd=sd,
            price=listing.number("price", 0.0),
            min_size=fewest,
            max_size=most,
            max_price=settings.max_price,
            required=self._places_of(settings.required or [], "required"),
            exclusive=[self._places_of(group, f"exclusive[{index}]") for index, group in groups],
            interaction_sd=_interaction_sd(settings.interaction_sd, sd, listing.stored),
            noise_variance=math.nan if settings.noise_sd is None else settings.noise_sd**2,
            cost=cost,
            seed=self.seed,
            aim=self.aim,
        )

    def _places_of(self, items: Sequence[str], field: str) -> tuple[int, ...]:
        return tuple(
            sorted({self.entry_place(item, f"{field}[{index}]") for index, item in enumerate(items)})
        )

    def resolve(self, given: Given, field: str) -> tuple[int, ...]:
        return tuple(sorted(self.entry_place(item, field) for item in sorted(_items(given, field))))

    def name(self, target: Target) -> list[str]:
        return [self.item_ids[place] for place in cast(tuple[int, ...], target)]

    def entry_place(self, given: Given, field: str) -> int:
        if not isinstance(given, str) or given not in self._places:
            raise unknown(given, self._places, "an item", field)
        return self._places[given]

    def entry_name(self, place: int) -> str:
        return cast(str, self.item_ids[place])

    def is_retired(self, target: Target, retired: frozenset[int]) -> bool:
        return not retired.isdisjoint(cast(tuple[int, ...], target))

    def text(self, target: Target) -> str:
        return ",".join(map(str, cast(tuple[int, ...], target)))

    def from_text(self, text: str) -> tuple[int, ...]:
        return tuple(map(int, text.split(",")))


def _distinct(items: Sequence[str], field: str) -> frozenset[str]:
    distinct = frozenset(items)
    if len(distinct) < len(items):
        [(repeated, _)] = Counter(items).most_common(1)
        raise InvalidInput.at(field, f"{shown(repeated)} is repeated. Name each item once.")
    return distinct


def _items(given: Given, field: str) -> frozenset[str]:
    if not isinstance(given, list):
        message = f'{shown(given)} is not a portfolio. Give a list of item ids, such as ["a", "b"].'
        raise InvalidInput.at(field, message, code="unknown_target")
    return _distinct(given, field)


def _sizes(size: int | SizeRange | None, item_count: int) -> tuple[int, int]:
    if size is None:
        raise InvalidInput.at("size", '\'size\' is missing. Give a number of items, or {"min": 1, "max": 5}.')
    if isinstance(size, int):
        return size, size
    fewest = size.min or 1
    if size.max is not None and size.max < fewest:
        raise InvalidInput.at("size.max", f"{size.max} is below the min, {fewest}. Swap them.")
    return fewest, max(fewest, min(size.max or item_count, item_count))


def _interaction_sd(given: float | None, item_sd: Floats, stored: int) -> float | None:
    """The prior sd of pair effects: the given one, NaN if it is to be learned, or None for no pairs."""
    few_enough = len(item_sd) <= limits.INTERACTING_ITEMS
    if given and not few_enough:
        message = (
            f"{given:g} asks for the pair effects of {len(item_sd)} items. "
            f"Remove it, or keep to {limits.INTERACTING_ITEMS} items."
        )
        raise InvalidInput.at("interaction_sd", message)
    learned_so_far = given is None and stored <= limits.INTERACTING_ITEMS and np.isnan(item_sd[:stored]).any()
    if learned_so_far and not few_enough:
        message = (
            f"This would make {len(item_sd)} items, and the study learns pair effects, which takes at most "
            f"{limits.INTERACTING_ITEMS}. Add fewer, or start a study with interaction_sd 0."
        )
        raise InvalidInput.at("items", message)
    return math.nan if given is None and few_enough and np.isnan(item_sd).any() else given
