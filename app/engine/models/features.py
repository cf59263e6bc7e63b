"""Alternatives with features: a Gaussian-process prior that is stated, learned, or some of each."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from app.engine.aims.base import Aim
from app.engine.aims.one_outcome import MAXIMIZE
from app.engine.beliefs.covariance import DenseCovariance
from app.engine.evidence.tallies import Tallies
from app.engine.kernels.features import FeatureKernel, KernelSettings
from app.engine.learning.hyperparameters import fixed_sample
from app.engine.models.base import Knowledge
from app.engine.models.learned.model import LearnedModel
from app.engine.models.stated.correlated import CorrelatedModel
from app.engine.spaces.designs import EvenLevels
from app.engine.spaces.listed import ListSpace
from app.engine.types import Floats, Keys

__all__ = ["GaussianProcessModel", "KernelSettings"]

# A prior that is stated in full over this many targets is held as a matrix, and its KG is exact.
EXACT_LIMIT = 4_000
_MOST_MEASURED = 4_000


class GaussianProcessModel(LearnedModel):
    def __init__(
        self,
        *,
        features: Mapping[str, Sequence[float] | Sequence[str]],
        kernel: KernelSettings,
        prior_mean: Floats,
        prior_sd: Floats,
        noise_variance: Floats,
        keys: Keys,
        seed: int,
        aim: Aim = MAXIMIZE,
    ) -> None:
        """The arrays have one entry per alternative, NaN where it is to be learned."""
        prior, promise = FeatureKernel(features, kernel, prior_mean, prior_sd), aim.worth(prior_mean)
        # A start serves to find the length scales, so there is none where the user gave them.
        design = EvenLevels(prior.coordinates, promise, wanted=prior.has_own_terms)
        super().__init__(ListSpace(keys, prior, design, seed), aim, noise_variance, _MOST_MEASURED)
        self._stated: CorrelatedModel | None = None
        is_stated = prior.is_stated_everywhere and not (prior.is_learned or self.traits.learned_noise)
        if is_stated and len(keys) <= EXACT_LIMIT:
            covariance = DenseCovariance(_whole_matrix(prior, len(keys)))
            self._stated = CorrelatedModel(
                mean=promise, covariance=covariance, noise_variance=noise_variance, keys=keys, seed=seed
            )

    def learn(self, tallies: Tallies, retired: frozenset[int] = frozenset()) -> Knowledge:
        if self._stated is None:
            return super().learn(tallies, retired)
        cost = None if self.cost is None else np.broadcast_to(self.cost, self.space.size)
        return replace(self._stated.learn(tallies, retired), cost=cost)

    @property
    def nbytes(self) -> int:
        return super().nbytes + (0 if self._stated is None else self._stated.nbytes)


def _whole_matrix(kernel: FeatureKernel, size: int) -> Floats:
    everything, sample, matrix = np.arange(size), fixed_sample(kernel), np.empty((size, size))
    for rows in np.array_split(everything, 1 + size // 16):
        matrix[rows] = kernel.between(rows, everything, 1.0)(sample)[0]
    return matrix
