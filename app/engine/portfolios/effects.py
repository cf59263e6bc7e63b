"""A portfolio's value as a baseline plus the effects of its items and of their pairs."""

import math
from copy import copy
from dataclasses import dataclass
from typing import Self

import numpy as np

from app.engine.portfolios.prior import Features, Points, Prior, Scales
from app.engine.types import Bools, Floats, Keys


@dataclass(frozen=True)
class Effects:
    """One value for every effect. `pairs` is symmetric, with zeros on its diagonal."""

    baseline: float
    items: Floats
    pairs: Floats | None

    def gain(self, chosen: Bools) -> float:
        """The value of a set, less the baseline."""
        joint = 0.0 if self.pairs is None else 0.5 * (chosen @ self.pairs @ chosen)
        return float(self.items @ chosen + joint)


class EffectPrior(Prior):
    """Points are rows of flags. The weights are the items', a baseline, a shared item mean, and the pairs'.

    With no prior on any item, effects are measured from a typical portfolio rather than from the empty one.
    The model is the same, but large portfolios are then no less certain than small ones.
    """

    def __init__(
        self, mean: Floats, sd: Floats, interaction_sd: float, typical_size: float, ranks: Keys
    ) -> None:
        """NaN stands for what is learned, and an `interaction_sd` of 0 for no pair effects."""
        count = len(mean)
        self._ranks, self._is_free, self._mean = ranks, np.isnan(mean), np.nan_to_num(mean)
        self._lacks_sd, self._variance = np.isnan(sd), np.nan_to_num(sd) ** 2
        self.has_pairs = interaction_sd != 0 and count > 1
        self._pair_variance = float(np.nan_to_num(interaction_sd)) ** 2
        self.learns_baseline, self.learns_items = bool(self._is_free.any()), bool(self._lacks_sd.any())
        self.learns_pairs = self.has_pairs and math.isnan(interaction_sd)
        self._is_centred = bool((self._is_free & self._lacks_sd).all())
        self._linear_width = count + 2 * self.learns_baseline
        # Weights stand in an order fixed by the seed, so that draws do not follow the order of the list.
        self._order = np.argsort(ranks)
        self._first, self._second = self._order[np.array(np.triu_indices(count * self.has_pairs, 1))]
        self.width = self._linear_width + len(self._first)
        self._set_typical_size(typical_size)
        stated = (
            self._share * self._variance.sum() + self._pair_variance * self._typical_pairs * self.has_pairs
        )
        self.typical_sd = math.sqrt(stated)

    def _set_typical_size(self, size: float) -> None:
        count = len(self._mean)
        self._share = min(size, count - 0.5) / count
        self._origin = self._share if self._is_centred else 0.0
        # The variance of a portfolio's value per unit of effect variance, if items are drawn independently.
        self._spread = self._share * (1 - self._share)
        self._typical_pairs = max(count * (count - 1) / 2, 1) * self._spread**2
        if not self._is_centred:
            self._typical_pairs = max(size * (size - 1) / 2, 1)

    def around(self, measured: Points) -> Self:
        changed = copy(self)
        if len(measured):
            changed._set_typical_size(np.count_nonzero(measured) / len(measured))
        return changed

    def structure(self) -> Self:
        changed = copy(self)
        changed._variance = np.sign(self._variance)
        changed._pair_variance = float(self._pair_variance > 0)
        changed.scales = Scales(pairs=float(self.learns_pairs))
        return changed

    def _linear_variances(self) -> Floats:
        scales = self.scales
        learned = scales.items / (self._spread * max(self._lacks_sd.sum(), 1))
        items = np.where(self._lacks_sd, learned, scales.stated * self._variance)[self._order]
        if not self.learns_baseline:
            return items
        # The shared mean of the items may explain as much as the readings vary.
        return np.append(items, [scales.baseline, scales.baseline / 4 / (self._spread * self._is_free.sum())])

    def _pair_effect_variance(self) -> float:
        return self.scales.stated * self._pair_variance + self.scales.pairs / self._typical_pairs

    def _linear(self, points: Points) -> Floats:
        items: Floats = points[:, self._order] - self._origin
        if not self.learns_baseline:
            return items
        free_count = points[:, self._is_free].sum(axis=1) - self._share * self._is_free.sum()
        return np.column_stack([items, np.ones(len(points)), free_count])

    def mean(self, points: Points) -> Floats:
        mean: Floats = points @ self._mean + self.scales.centre * self.learns_baseline
        return mean

    def has_baseline(self, points: Points) -> Bools:
        return np.full(len(points), self.learns_baseline)

    def features(self, points: Points) -> Features:
        linear, weights = self._linear(points), self._linear_variances()
        variance = linear**2 @ weights
        if not self.has_pairs:
            return Features(variance, linear, weights)
        # The sum over pairs of u_i u_j v_i v_j is ((u . v)^2 - u^2 . v^2) / 2.
        half, offsets = self._pair_effect_variance() / 2, points - self._origin
        squares = offsets**2
        variance += half * (squares.sum(axis=1) ** 2 - (squares**2).sum(axis=1))
        if not self._origin:
            weights[: len(self._mean)] -= half
            return Features(variance, linear, weights, offsets, half)
        weights = np.append(weights, np.full(len(self._mean), -half))
        return Features(variance, np.hstack([linear, squares]), weights, offsets, half)

    def loadings(self, points: Points) -> Floats:
        linear = self._linear(points) * np.sqrt(self._linear_variances())
        offsets = (points - self._origin) * self._pair_effect_variance() ** 0.25
        return np.hstack([linear, offsets[:, self._first] * offsets[:, self._second]])

    def item_terms(self) -> tuple[Floats, Floats]:
        """The prior mean and the loadings of each item's own effect."""
        count, sds = len(self._mean), np.sqrt(self._linear_variances())
        loadings = np.zeros((count, self.width))
        loadings[self._order, np.arange(count)] = sds[:count]
        if self.learns_baseline:
            loadings[:, count + 1] = sds[-1] * self._is_free
        return self._mean, loadings

    def effects(self, weights: Floats) -> list[Effects]:
        """Each row of weights as plain effects, which add up from the empty portfolio."""
        count = len(self._mean)
        linear = weights[:, : self._linear_width] * np.sqrt(self._linear_variances())
        empty = np.zeros((1, count), dtype=bool)
        baselines = self.mean(empty) + self.values(weights, empty)[:, 0]
        items = self._mean + linear[:, self._order.argsort()]
        if self.learns_baseline:
            items += linear[:, -1:] * self._is_free
        if not self.has_pairs:
            return [Effects(float(base), row, None) for base, row in zip(baselines, items, strict=True)]
        pairs = np.zeros((len(weights), count, count))
        joint = weights[:, self._linear_width :] * math.sqrt(self._pair_effect_variance())
        pairs[:, self._first, self._second] = pairs[:, self._second, self._first] = joint
        items -= self._origin * pairs.sum(axis=2)
        return list(map(Effects, baselines.tolist(), items, pairs))

    def keys(self, points: Points) -> Keys:
        keys: Keys = points @ self._ranks
        return keys
