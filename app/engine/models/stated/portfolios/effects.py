"""A stated prior on the effects of items and of their pairs, which add up to a portfolio's value."""

import math
from copy import copy
from typing import Self

import numpy as np

from app.engine.kernels.sets.effects import Effects
from app.engine.models.stated.portfolios.prior import LowRankPrior, PriorRows
from app.engine.types import Floats, Keys, Points


class EffectPrior(LowRankPrior):
    """Points are rows of flags. The weights are the items', and then the pairs'."""

    def __init__(
        self, mean: Floats, sd: Floats, interaction_sd: float, typical_size: float, ranks: Keys
    ) -> None:
        """An `interaction_sd` of 0 means no pair effects."""
        count = len(mean)
        self._ranks, self._mean, self._variance = ranks, mean, sd**2
        self.has_pairs = interaction_sd != 0 and count > 1
        self._pair_variance = float(interaction_sd) ** 2
        # Weights stand in an order fixed by the seed, so that draws do not follow the order of the list.
        self._order = np.argsort(ranks)
        self._first, self._second = self._order[np.array(np.triu_indices(count * self.has_pairs, 1))]
        self.width = count + len(self._first)
        share, pairs = min(typical_size, count - 0.5) / count, max(typical_size * (typical_size - 1) / 2, 1)
        self.typical_sd = math.sqrt(
            share * self._variance.sum() + self._pair_variance * pairs * self.has_pairs
        )

    def structure(self) -> Self:
        changed = copy(self)
        changed._variance = np.sign(self._variance)
        changed._pair_variance = float(self._pair_variance > 0)
        return changed

    def mean(self, points: Points) -> Floats:
        mean: Floats = points @ self._mean
        return mean

    def rows(self, points: Points) -> PriorRows:
        held, weights = points.astype(np.float64), self._variance[self._order]
        linear = held[:, self._order]
        variance = linear @ weights
        if not self.has_pairs:
            return PriorRows(variance, linear, weights)
        # Two portfolios with n items in common have (n^2 - n) / 2 pairs in common.
        half, sizes = self._pair_variance / 2, held.sum(axis=1)
        return PriorRows(variance + half * (sizes**2 - sizes), linear, weights - half, held, half)

    def loadings(self, points: Points) -> Floats:
        linear = points[:, self._order] * np.sqrt(self._variance[self._order])
        held = points * self._pair_variance**0.25
        return np.hstack([linear, held[:, self._first] * held[:, self._second]])

    def item_terms(self) -> tuple[Floats, Floats]:
        """The prior mean and the loadings of each item's own effect."""
        return self._mean, self.loadings(np.eye(len(self._mean), dtype=bool))

    def effects(self, weights: Floats) -> list[Effects]:
        """Each row of weights as effects in the user's units."""
        count = len(self._mean)
        items = self._mean + weights[:, self._order.argsort()] * np.sqrt(self._variance)
        if not self.has_pairs:
            return [Effects(0.0, row, None) for row in items]
        pairs = np.zeros((len(weights), count, count))
        joint = weights[:, count:] * math.sqrt(self._pair_variance)
        pairs[:, self._first, self._second] = pairs[:, self._second, self._first] = joint
        return [Effects(0.0, row, matrix) for row, matrix in zip(items, pairs, strict=True)]

    def keys(self, points: Points) -> Keys:
        keys: Keys = points @ self._ranks
        return keys
