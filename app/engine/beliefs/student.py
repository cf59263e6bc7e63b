"""Independent beliefs whose noise is estimated, which gives them the tails of Student's t."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import cast

import numpy as np
from scipy.special import stdtrit

from app.engine.beliefs.base import TAIL
from app.engine.beliefs.independent import IndependentBelief
from app.engine.lazy import lazy
from app.engine.numerics.student import NORMAL_FROM, log_student_gain
from app.engine.numerics.ties import Ties
from app.engine.problems.base import Decision
from app.engine.types import Bools, Floats, Ints, Pick


@dataclass(frozen=True, kw_only=True)
class StudentBelief(IndependentBelief):
    """Each true value has Student's t distribution.

    `variance` is its squared scale: the variance that it would have if the estimated noise were the true one.
    """

    # The degrees of freedom of the noise estimate: a number if all targets share it, else one per target.
    noise_freedom: float | Floats
    # The share of each target's precision that rests on the estimate.
    estimated_share: Floats
    noise_is_learned: Bools
    # True while no replicates back the noise level at all.
    guessed: bool
    # How many more measurements each target is owed before any is ranked.
    owed: Ints | None = None

    @lazy
    def freedom(self) -> Floats:
        """The degrees of freedom of each target's t distribution, by Satterthwaite's approximation.

        They are the noise estimate's where the belief rests on it alone, and more where a prior helps.
        """
        return self.noise_freedom / np.maximum(
            self.estimated_share**2, self.noise_freedom / (2 * NORMAL_FROM)
        )

    def interval(self, positions: Ints) -> Floats:
        reach = stdtrit(self.freedom[positions], 1 - TAIL) * np.sqrt(self.variance[positions])
        return np.array([self.mean[positions] - reach, self.mean[positions] + reach])

    def variance_under(
        self, precision_ratio: float | Floats, positions: Ints | slice = slice(None)
    ) -> Floats:
        """The posterior variance if the noise's true precision were this multiple of the estimate."""
        share = self.estimated_share[positions]
        return self.variance[positions] / (1 - share + share * precision_ratio)

    def with_pending(self, pending: Mapping[int, int]) -> "StudentBelief":
        shrunk = cast(StudentBelief, super().with_pending(pending))
        if self.owed is None:
            return shrunk
        owed = self.owed.copy()
        owed[list(pending)] -= list(pending.values())
        return replace(shrunk, owed=owed)

    def log_knowledge_gradient(
        self, decision: Decision, positions: Ints, repeats: float | Floats = 1.0
    ) -> Floats:
        margins, noise_variance = decision.margins[positions], self.noise_variance[positions] / repeats
        return log_student_gain(margins, self.variance[positions], noise_variance, self.freedom[positions])

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        return self._draws(rng, count)[0]

    def sample_with_noise(self, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """One joint draw of the true values and of the true noise variances."""
        (values,), (ratios,) = self._draws(rng, 1)
        return values, np.where(self.noise_is_learned, self.noise_variance / ratios, self.noise_variance)

    def _draws(self, rng: np.random.Generator, count: int) -> tuple[Floats, Floats]:
        """True values, and the noise's true precisions as multiples of the estimate."""
        ratios = rng.chisquare(self.noise_freedom, (count, np.size(self.noise_freedom))) / self.noise_freedom
        scores = rng.standard_normal((count, len(self.mean)))
        return self.mean + np.sqrt(self.variance_under(ratios)) * scores, ratios

    def start(self, decision: Decision, ties: Ties) -> Pick | None:
        if (first := super().start(decision, ties)) is not None or self.owed is None:
            return first
        owed = self.owed[decision.measurable]
        if owed.max(initial=0) <= 0:
            return None
        reason = (
            "It has no prior and too few measurements to estimate its own noise, so it is measured again."
        )
        return Pick(ties.any_of(decision.measurable[owed == owed.max()]), reason)

    @property
    def nbytes(self) -> int:
        return 7 * self.mean.nbytes
