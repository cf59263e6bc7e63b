"""Alternatives: independent, binary, or with a covariance."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from app.engine.models.base import Model
from app.engine.models.stated.binary import BinaryModel
from app.engine.models.stated.pooled.binary import PooledBinaryModel
from app.engine.numerics.ties import Ties, keys_for
from app.engine.problems.selection import Selection
from app.engine.types import Keys, Target
from app.errors import InvalidInput
from app.schemas.settings import StudySettings
from app.studies.definition.forms import priors
from app.studies.definition.forms.base import Form, Given
from app.studies.definition.listing import Listing
from app.studies.definition.names import unknown


class Alternatives(Form):
    def __init__(self, settings: StudySettings, listing: Listing) -> None:
        super().__init__(settings, listing)
        self.ids = _ids(listing)
        self.places = self._index(self.ids, "id", "Give each alternative its own id.")
        self.model = priors.with_costs(self._model(settings, keys_for(self.ids)), self, settings)

    def _model(self, settings: StudySettings, keys: Keys) -> Model:
        listing = self.listing
        if settings.outcome == "binary":
            given = [priors.prior_column(self, settings, name) for name in ("alpha", "beta")]
            alpha, beta = np.nan_to_num(given, nan=1.0)
            if settings.prior != "learned":
                return BinaryModel(alpha=alpha, beta=beta, minimize=self.sign < 0, keys=keys, seed=self.seed)
            alpha[np.isnan(given).all(axis=0)] = np.nan
            return PooledBinaryModel(
                alpha=alpha, beta=beta, minimize=self.sign < 0, keys=keys, seed=self.seed
            )
        if listing.covariance is not None:
            return priors.covariance_model(self, settings, listing.covariance, keys)
        model = priors.pooled_model if settings.prior == "learned" else priors.independent_model
        return model(self, settings, Selection(Ties(keys, self.seed)), keys)

    def resolve(self, given: Given, field: str) -> int:
        if not isinstance(given, str) or given not in self.places:
            raise unknown(given, self.places, "an alternative", field)
        return self.places[given]

    def name(self, target: Target) -> str:
        return self.ids[cast(int, target)]


def _ids(listing: Listing) -> Sequence[str]:
    ids = listing.other("id")
    if None in ids:
        raise InvalidInput.at(listing.at(ids.index(None), "id"), "'id' is missing. Add it.")
    return ids
