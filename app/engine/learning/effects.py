"""The item and pair effects that a posterior over generated sets implies, in the user's units."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from app.engine.kernels.sets.effects import Effects
from app.engine.kernels.sets.generated import GeneratedSets
from app.engine.learning.posterior import Posterior
from app.engine.learning.weights import WeightSolver
from app.engine.types import Floats, Ints, Points


@dataclass(frozen=True)
class EffectDraws:
    """Draws of the effects, and which sample of the hyperparameters each was made under."""

    effects: list[Effects]
    indices: Ints


class LearnedEffects:
    def __init__(self, posterior: Posterior) -> None:
        self._kernel, self._solver = (
            cast(GeneratedSets, posterior.kernel),
            cast(WeightSolver, posterior.solver),
        )
        self._level, self._scale = posterior.scaled.level, posterior.scaled.scale
        self._plain = posterior.plain
        self._means = np.array(
            [self._solver.mean_weights(index) for index in range(len(self._solver.samples))]
        )

    def _effects(self, weights: Floats) -> Effects:
        return self._kernel.effects(self._scale * weights, self._level)

    def expected(self) -> Effects:
        return self._effects(self._means.mean(axis=0))

    def of_items(self) -> tuple[Floats, Floats]:
        """The mean and the sd of what each item adds to a typical set."""
        loadings = self._kernel.item_loadings()
        means = self._means @ loadings.T
        variances = [self._solver.variance_along(index, loadings) for index in range(len(means))]
        sd = np.sqrt(np.maximum(np.mean(variances, axis=0) + means.var(axis=0), 0))
        return self._kernel.item_mean + self._scale * means.mean(axis=0), self._scale * sd

    def drawn(self, rng: np.random.Generator, stretch: Floats) -> EffectDraws:
        """One draw for each `stretch`, which multiplies its distance from the mean."""
        indices = rng.integers(len(self._means), size=len(stretch))
        weights = self._means[indices]
        for index in np.unique(indices).tolist():
            rows = np.flatnonzero(indices == index)
            weights[rows] += stretch[rows, None] * self._solver.deviations(index, rng, len(rows))
        return EffectDraws([self._effects(row) for row in weights], indices)

    def values(self, draws: EffectDraws, points: Points, rng: np.random.Generator) -> Floats:
        """True values of distinct points, (draws, points): each draw's effects plus fresh own terms."""
        prior_mean = self._kernel.stated_mean(points)[0] + self._level
        shared = np.array([effects.values(points) for effects in draws.effects]) - prior_mean
        own = self._solver.own
        kept, offset = (part[draws.indices] for part in own.given_shared(points))
        # Dealt out by identity, so that draws do not follow the order of the list.
        order = self._kernel.identities(points).argsort().argsort()
        normals = rng.standard_normal((len(shared), len(points)))[:, order]
        scatter: Floats = np.sqrt(kept * own.variance[draws.indices, None]) * normals
        return self._plain(prior_mean + kept * shared + self._scale * (offset + scatter), points)
