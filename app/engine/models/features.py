"""Alternatives with features or factors: a Gaussian-process prior that is stated, learned, or both."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from app.engine.aims.base import Aim
from app.engine.aims.one_outcome import MAXIMIZE
from app.engine.beliefs.covariance import DenseCovariance
from app.engine.evidence.tallies import Tallies
from app.engine.factors.kinds import Factor, factor_of
from app.engine.factors.rules import Constraint, Retirements
from app.engine.kernels.features import FeatureKernel, KernelSettings
from app.engine.kernels.ranges import RangeKernel
from app.engine.lazy import lazy
from app.engine.learning.hyperparameters import fixed_sample
from app.engine.models.base import Knowledge
from app.engine.models.learned.model import LearnedModel
from app.engine.models.learned.searched import SearchedKnowledge
from app.engine.models.stated.correlated import CorrelatedModel
from app.engine.spaces.factors.listed import ListedFactors
from app.engine.spaces.factors.searched import SearchedFactors
from app.engine.types import Combination, Floats, Keys, Level, Target

__all__ = ["GaussianProcessModel", "KernelSettings", "SearchedModel"]

# A prior that is stated in full over this many targets is held as a matrix, and its KG is exact.
EXACT_LIMIT = 4_000
_MOST_MEASURED = 4_000


@dataclass(frozen=True, kw_only=True)
class _OfMatrix(Knowledge):
    """The matrix has no row for a target off the list, so the learner is asked about those."""

    beyond: Callable[[], Knowledge]

    @lazy
    def _learned(self) -> Knowledge:
        return self.beyond()

    @property
    def off_list(self) -> Knowledge:
        return self._learned

    def estimate(self, target: Target) -> tuple[float, float, float]:
        return self._learned.estimate(target) if isinstance(target, Combination) else super().estimate(target)

    def with_pending(self, pending: Mapping[Target, int]) -> Knowledge:
        if any(isinstance(target, Combination) for target in pending):
            return self._learned.with_pending(pending)
        return super().with_pending(pending)


class GaussianProcessModel(LearnedModel):
    """A list of alternatives with features."""

    space: ListedFactors

    def __init__(
        self,
        *,
        features: Mapping[str, Sequence[Level]],
        kernel: KernelSettings,
        prior_mean: Floats,
        prior_sd: Floats,
        noise_variance: Floats,
        keys: Keys | None,
        seed: int,
        aim: Aim = MAXIMIZE,
        factors: Sequence[Factor] | None = None,
        constraints: Sequence[Constraint] = (),
    ) -> None:
        """The arrays have one entry per alternative, NaN where it is to be learned.

        `factors`, one for each feature, say more than the columns do, such as a log scale or descriptors.
        Without `keys`, ties follow the features, in a way that their units do not change.
        """
        features = features or {"": [0.0] * len(prior_mean)}
        factors = factors or [factor_of(name, column) for name, column in features.items()]
        values = np.column_stack([factor.values(features[factor.name]) for factor in factors])
        prior, promise = FeatureKernel(factors, kernel, prior_mean, prior_sd), aim.worth(prior_mean)
        differ = any(map(_differ, (prior_mean, prior_sd, noise_variance)))
        space = ListedFactors(factors, values, constraints, prior, keys, promise, seed, entries_differ=differ)
        super().__init__(space, aim, noise_variance, _MOST_MEASURED)
        self._stated: CorrelatedModel | None = None
        is_stated = prior.is_stated_everywhere and not (prior.is_learned or self.traits.learned_noise)
        if is_stated and space.size == len(values) <= EXACT_LIMIT:
            self._stated = CorrelatedModel(
                mean=promise,
                covariance=DenseCovariance(_whole_matrix(space)),
                noise_variance=noise_variance,
                keys=space.entry_keys,
                seed=seed,
            )

    def learn(self, tallies: Tallies, retired: frozenset[int] = frozenset()) -> Knowledge:
        # Results off the list sort last, and the matrix has no row for them.
        if self._stated is None or any(isinstance(last, Combination) for last in tallies.targets[-1:]):
            return super().learn(tallies, retired)
        cost = None if self.cost is None else np.broadcast_to(self.cost, self.space.size)
        held = self._stated.learn(tallies, retired)
        return _OfMatrix(
            held.belief,
            held.problem,
            held.keys,
            cost,
            beyond=partial(LearnedModel.learn, self, tallies, retired),
        )

    @property
    def is_exact(self) -> bool:
        return self._stated is not None

    @property
    def nbytes(self) -> int:
        return super().nbytes + (0 if self._stated is None else self._stated.nbytes)


class SearchedModel(LearnedModel):
    """Factors with too many combinations to list."""

    space: SearchedFactors
    _knowledge = SearchedKnowledge

    def __init__(
        self,
        *,
        factors: Sequence[Factor],
        seed: int,
        constraints: Sequence[Constraint] = (),
        retirements: Retirements | None = None,
        kernel: KernelSettings | None = None,
        prior_mean: float = math.nan,
        prior_sd: float = math.nan,
        noise_variance: float = math.nan,
        aim: Aim = MAXIMIZE,
    ) -> None:
        """The numbers hold for every target, and are NaN where they are to be learned."""
        prior = RangeKernel(factors, kernel or KernelSettings(), np.array([prior_mean]), np.array([prior_sd]))
        space = SearchedFactors(factors, constraints, retirements or Retirements(), prior, seed)
        super().__init__(space, aim, noise_variance, _MOST_MEASURED)


def _differ(numbers: Floats) -> bool:
    return not np.array_equal(numbers[1:], numbers[:-1], equal_nan=True)


def _whole_matrix(space: ListedFactors) -> Floats:
    points, sample = space.listed, fixed_sample(space.kernel)
    matrix = np.empty((len(points), len(points)))
    for rows in np.array_split(np.arange(len(points)), 1 + len(points) // 16):
        matrix[rows] = space.kernel.between(points[rows], points, 1.0)(sample)[0]
    return matrix
