"""Alternatives: independent, binary, with a covariance, or with features."""

import re
from collections.abc import Sequence
from typing import Any, cast

from app.engine.lazy import lazy
from app.engine.models.base import Model
from app.engine.models.features import GaussianProcessModel, KernelSettings
from app.engine.models.stated.binary import BinaryModel
from app.engine.numerics.ties import Ties, keys_for
from app.engine.problems.selection import Selection
from app.engine.types import Keys, Target
from app.errors import InvalidInput, shown
from app.schemas.fields import Features
from app.schemas.settings import Kernel, Prior, StudySettings
from app.studies.definition.forms import priors
from app.studies.definition.forms.base import Form, Given, unknown
from app.studies.definition.listing import Listing

_NUMBER = re.compile(r"\s*[-+]?[0-9]*[.,]?[0-9]+([eE][-+]?[0-9]+)?\s*")


class Alternatives(Form):
    def __init__(self, settings: StudySettings, listing: Listing) -> None:
        super().__init__(settings, listing)
        self.ids = _ids(listing)
        self.places = self._index(self.ids, "id", "Give each alternative its own id.")
        self.model = priors.with_costs(self._model(settings, keys_for(self.ids)), self, settings)

    def _model(self, settings: StudySettings, keys: Keys) -> Model:
        listing = self.listing
        if settings.outcome == "binary":
            prior = settings.prior or Prior()
            alpha, beta = (
                listing.number("alpha", prior.alpha or 1.0),
                listing.number("beta", prior.beta or 1.0),
            )
            return BinaryModel(alpha=alpha, beta=beta, minimize=self.sign < 0, keys=keys, seed=self.seed)
        if listing.covariance is not None:
            return priors.covariance_model(self, settings, listing.covariance, keys)
        if not listing.features:
            return priors.independent_model(self, settings, Selection(Ties(keys, self.seed)), keys)
        kernel = settings.kernel or Kernel()
        for name in kernel.length_scales or {}:
            if name not in listing.features:
                raise unknown(name, listing.features, "a feature", f"kernel.length_scales.{name}")
        return GaussianProcessModel(
            features={name: _of_one_type(listing, name) for name in listing.features},
            kernel=KernelSettings(kernel.type, kernel.sd, kernel.length_scales or {}),
            prior_mean=priors.prior_column(self, settings, "mean"),
            prior_sd=priors.prior_column(self, settings, "sd"),
            noise_variance=priors.noise_variance(self, settings),
            keys=keys,
            seed=self.seed,
            aim=self.aim,
        )

    def resolve(self, given: Given, field: str) -> int:
        if isinstance(given, dict) and self.listing.features:
            return self._with_features(given, field)
        if not isinstance(given, str) or given not in self.places:
            raise unknown(given, self.places, "an alternative", field)
        return self.places[given]

    def name(self, target: Target) -> str:
        return self.ids[cast(int, target)]

    def about(self, target: Target) -> dict[str, Any]:
        return {"target": self.name(target), "features": self.listing.features_of(cast(int, target)) or None}

    @lazy
    def _by_features(self) -> dict[tuple[Any, ...], list[int]]:
        places: dict[tuple[Any, ...], list[int]] = {}
        for place, row in enumerate(zip(*self.listing.features.values(), strict=True)):
            places.setdefault(row, []).append(place)
        return places

    def _with_features(self, given: Features, field: str) -> int:
        features = self.listing.features
        if given.keys() != features.keys():
            message = (
                f"It names {shown(list(given))}. Give exactly the features {shown(list(features))}, or an id."
            )
            raise InvalidInput.at(field, message, code="unknown_target")
        places = self._by_features.get(tuple(given[name] for name in features), [])
        if len(places) == 1:
            return places[0]
        if places:
            twins = shown([self.ids[place] for place in places[:5]])
            raise InvalidInput.at(field, f"{twins} all have these features. Name one by its id.")
        for name, column in features.items():
            if given[name] not in column:
                levels = shown(list(dict.fromkeys(column))[:12])
                message = (
                    f"No alternative has {shown(given[name])}. Give one of its levels, such as {levels}."
                )
                raise InvalidInput.at(f"{field}.{name}", message, code="unknown_target")
        message = f"No alternative has the combination {shown(given)}. Add it to the study's targets first."
        raise InvalidInput.at(field, message, code="unknown_target")


def _ids(listing: Listing) -> Sequence[str]:
    ids = listing.other("id")
    if None not in ids:
        return ids
    if not listing.features:
        raise InvalidInput.at(listing.at(ids.index(None), "id"), "'id' is missing. Add it.")
    rows = zip(ids, *listing.features.values(), strict=True)
    return tuple(row[0] or "|".join(map(str, row[1:])) for row in rows)


def _of_one_type(listing: Listing, name: str) -> Sequence[float] | Sequence[str]:
    """Numbers, unless some level is text, such as "none": then every level is a category."""
    column = listing.features[name]
    texts = [place for place, level in enumerate(column) if isinstance(level, str)]
    if not texts:
        return [float(level) for level in column]
    if len(texts) < len(column) and all(_NUMBER.fullmatch(column[place]) for place in texts):
        message = (
            f"{shown(column[texts[0]])} is a number in quotes, among numbers. "
            "Remove the quotes, or to make them all categories, quote them all."
        )
        raise InvalidInput.at(listing.at(texts[0], f"features.{name}"), message)
    return [level if isinstance(level, str) else repr(float(level)) for level in column]
