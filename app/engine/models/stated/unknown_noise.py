"""Alternatives or edges with independent normal priors, and noise that is learned from replicates."""

import numpy as np

from app.engine.beliefs.independent import IndependentBelief
from app.engine.beliefs.student import StudentBelief
from app.engine.evidence.tallies import Tallies
from app.engine.lazy import lazy
from app.engine.models.base import ListedModel, Traits
from app.engine.problems.base import Problem
from app.engine.problems.selection import Selection
from app.engine.types import Bools, Floats, Ints, Keys, Notice

# Student-t KG is finite from two degrees of freedom, that is from three readings of one target.
_LEAST_FREEDOM = 2
# After this many replicates without any spread, the noise counts as small, not as unknown.
_EQUAL_REPLICATES = 10
# Readings this close, relative, differ by rounding alone.
_ROUNDING = 1e-14

NO_ESTIMATE = Notice(
    "stand_in_noise",
    "The noise cannot be estimated yet, so a stand-in is used. Post replicates, or give noise_sd.",
)
NO_SPREAD = Notice(
    "stand_in_noise",
    "All replicates are equal, so a stand-in noise is used. If measurements are exact, give noise_sd 0.",
)


class UnknownNoiseModel(ListedModel):
    def __init__(
        self,
        *,
        mean: Floats,
        variance: Floats,
        noise_variance: Floats,
        problem: Problem,
        keys: Keys,
        per_target: bool,
    ) -> None:
        """A flat prior is the mean NaN with infinite variance. A NaN `noise_variance` is learned."""
        traits = Traits(
            len(keys),
            paths=not isinstance(problem, Selection),
            independent=True,
            learned_noise="per_target" if per_target else "shared",
        )
        super().__init__(traits, problem, keys, noise_variance)
        self.prior = IndependentBelief(mean, variance, noise_variance)
        self._per_target, self._learned = per_target, np.isnan(noise_variance)

    def believe(self, tallies: Tallies) -> StudentBelief:
        positions, counts = tallies.positions, tallies.column("unstated_count")
        spread, freedom = _replicates(tallies)
        level, warnings = self._pooled_level(tallies, float(spread.sum()), float(freedom.sum()))
        guessed = bool(warnings) and bool(freedom.sum() < _EQUAL_REPLICATES)
        estimate = np.full(len(self.keys), level)
        noise_freedom: float | Floats = max(float(freedom.sum()), float(_LEAST_FREEDOM))
        if self._per_target:
            own = (freedom >= _LEAST_FREEDOM) & (spread > 0)
            # Too few or equal readings borrow the pooled level, with the weight of one replicate.
            estimate[positions] = (spread + level * ~own) / (freedom + ~own)
            noise_freedom = np.full(len(self.keys), float(_LEAST_FREEDOM))
            noise_freedom[positions] = np.maximum(freedom, _LEAST_FREEDOM)
            warnings = warnings or _borrowing((counts > 0) & ~own)
        normal = self.prior.given(positions, *tallies.pooled(estimate[positions]))
        share = np.zeros(len(self.keys))
        share[positions] = np.minimum(normal.variance[positions] / estimate[positions] * counts, 1.0)
        # The Student form is exact for a target whose readings are all that is known of it.
        open_to_learning = (normal.variance > 0) & (normal.variance < np.inf)
        exact = not warnings and not (self._learned & open_to_learning & (share < 1 - 1e-12)).any()
        return StudentBelief(
            normal.mean,
            normal.variance,
            np.where(self._learned, estimate, self.noise_variance),
            exact,
            warnings,
            noise_freedom=noise_freedom,
            estimated_share=share,
            noise_is_learned=self._learned,
            guessed=guessed,
            owed=self._owed(tallies, normal.variance),
        )

    def _pooled_level(
        self, tallies: Tallies, spread: float, freedom: float
    ) -> tuple[float, tuple[Notice, ...]]:
        if freedom >= _LEAST_FREEDOM and spread > 0:
            return spread / freedom, ()
        notice = NO_SPREAD if freedom >= _LEAST_FREEDOM else NO_ESTIMATE
        return (spread + self._stand_in(tallies)) / (freedom + 1), (notice,)

    def _stand_in(self, tallies: Tallies) -> float:
        """A noise variance to use until replicates give one.

        It is the first that exists of: a typical stated noise, a typical prior variance, and the variance
        between the measured targets.
        """
        measurements, precision = tallies.column("measurements"), tallies.column("stated_precision")
        stated = measurements - tallies.column("unstated_count") - tallies.column("exact_count")
        if stated.any():
            return float(np.median(stated[stated > 0] / precision[stated > 0]))
        if self._typical_variance is not None:
            return self._typical_variance
        values = np.append(tallies.column("total") / measurements, self.prior.mean[self.prior.variance == 0])
        size = float(np.abs(values).max(initial=0.0))
        if len(values) and np.ptp(values) > _ROUNDING * size:
            return max(float(values.var(ddof=1)), 1e-100)
        # Every margin is 0, so any level gives the same advice.
        return max(size**2, 1e-100) if size else 1.0

    @lazy
    def _typical_variance(self) -> float | None:
        for variances in (self.noise_variance, self.prior.variance):
            if len(usable := variances[(variances > 0) & (variances < np.inf)]):
                return float(np.median(usable))
        return None

    def _owed(self, tallies: Tallies, variance: Floats) -> Ints | None:
        """How many more measurements each target needs before any is ranked, or None if none does.

        With noise per target, one without a prior needs three, to estimate its own noise.
        """
        if not self._per_target:
            return None
        owed = (_LEAST_FREEDOM + 1) * (self._learned & np.isinf(self.prior.variance) & (variance > 0))
        owed[tallies.positions] -= np.minimum(tallies.column("measurements"), 3).astype(np.int64)
        return owed if owed.max() > 0 else None

    def check(self, tallies: Tallies) -> None:
        self.prior.check(tallies)

    @property
    def nbytes(self) -> int:
        return (200 if self.traits.paths else 49) * self.traits.size


def _replicates(tallies: Tallies) -> tuple[Floats, Floats]:
    """Each measured target's sum of squared deviations, and its degrees of freedom."""
    spread = tallies.column("unstated_spread")
    rounding = (_ROUNDING * tallies.column("unstated_mean")) ** 2 * tallies.column("unstated_count")
    freedom = np.maximum(tallies.column("unstated_readings") - 1, 0)
    return np.where(spread > np.maximum(rounding, 1e-150), spread, 0.0), freedom


def _borrowing(borrows: Bools) -> tuple[Notice, ...]:
    if not borrows.any():
        return ()
    message = (
        f"{borrows.sum():,} measured target(s) lack three readings that vary, so the noise of the others "
        "stands in for theirs. Post more replicates of them, or give their noise_sd."
    )
    return (Notice("stand_in_noise", message),)
