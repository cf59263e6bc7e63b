"""Alternatives or edges with independent normal priors, and noise that is learned from replicates."""

from typing import NamedTuple

import numpy as np

from app.engine.beliefs.independent import IndependentBelief
from app.engine.beliefs.student import StudentBelief
from app.engine.evidence.tallies import Tallies
from app.engine.lazy import lazy
from app.engine.models.base import ListedModel, Traits
from app.engine.models.stated.noise_groups import equal_apart, equal_counts, growth, noise_groups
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


class Noise(NamedTuple):
    """The learned noise variance of one measurement, and its degrees of freedom."""

    # For each measured target. `freedom` is None where all share one level.
    variance: Floats
    freedom: Floats | None
    # For a target with no reading.
    usual: float
    usual_freedom: float
    warnings: tuple[Notice, ...]
    is_guessed: bool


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
        # Under a stated prior the beliefs are the user's own, and `shared` is taken at its word.
        self._may_differ = not per_target and not ((variance > 0) & (variance < np.inf)).any()

    def believe(self, tallies: Tallies) -> StudentBelief:
        positions, counts, noise = tallies.positions, tallies.column("unstated_count"), self.noise(tallies)
        estimate = np.full(len(self.keys), noise.usual)
        estimate[positions] = noise.variance
        noise_freedom: float | Floats = noise.usual_freedom
        if noise.freedom is not None:
            noise_freedom = np.full(len(self.keys), noise.usual_freedom)
            noise_freedom[positions] = noise.freedom
        normal = self.prior.given(positions, *tallies.pooled(noise.variance))
        share = np.zeros(len(self.keys))
        share[positions] = np.minimum(normal.variance[positions] / noise.variance * counts, 1.0)
        # The Student form is exact for a target whose readings are all that is known of it.
        open_to_learning = (normal.variance > 0) & (normal.variance < np.inf)
        exact = not noise.warnings and not (self._learned & open_to_learning & (share < 1 - 1e-12)).any()
        return StudentBelief(
            normal.mean,
            normal.variance,
            np.where(self._learned, estimate, self.noise_variance),
            exact and (self._per_target or noise.freedom is None),
            noise.warnings,
            noise_freedom=noise_freedom,
            estimated_share=share,
            noise_is_learned=self._learned,
            guessed=noise.is_guessed,
            owed=self._owed(tallies, normal.variance),
        )

    def noise(self, tallies: Tallies) -> Noise:
        (spread, freedom), is_read = _replicates(tallies), tallies.column("unstated_count") > 0
        is_apart = np.zeros(len(tallies), bool)
        if self._may_differ:
            is_apart = equal_apart(tallies.column("unstated_mean"), spread, freedom, is_read)
        pooled_freedom = float(freedom[~is_apart].sum())
        level, warnings = self._pooled_level(tallies, float(spread.sum()), pooled_freedom)
        if warnings and freedom.sum() >= _LEAST_FREEDOM and not spread.any():
            warnings = (NO_SPREAD,)
        is_guessed = bool(warnings) and pooled_freedom < _EQUAL_REPLICATES
        degrees = max(pooled_freedom, float(_LEAST_FREEDOM))
        shared = Noise(np.full(len(tallies), level), None, level, degrees, warnings, is_guessed)
        if not self._per_target:
            return _grouped(shared, tallies, is_apart) if self._may_differ else shared
        own = (freedom >= _LEAST_FREEDOM) & (spread > 0)
        return shared._replace(
            # Too few or equal readings borrow the pooled level, with the weight of one replicate.
            variance=(spread + level * ~own) / (freedom + ~own),
            freedom=np.maximum(freedom, _LEAST_FREEDOM),
            usual_freedom=float(_LEAST_FREEDOM),
            warnings=warnings or _borrowing(is_read & ~own),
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


def _grouped(shared: Noise, tallies: Tallies, is_apart: Bools) -> Noise:
    """With a level for each group of targets, where one level does not serve them all."""
    (spread, freedom), means = _replicates(tallies), tallies.column("unstated_mean")
    rows = np.flatnonzero((tallies.column("unstated_count") > 0) & ~is_apart)
    groups = [rows[group] for group in noise_groups(means[rows], spread[rows], freedom[rows])]
    if len(groups) == 1 and not is_apart.any():
        return shared
    levels, freedoms = np.array([shared.usual]), np.array([shared.usual_freedom])
    if len(groups) > 1:
        freedoms = np.array([freedom[group] @ (spread[group] > 0) for group in groups])
        levels = np.array([spread[group].sum() for group in groups]) / freedoms
        freedoms = np.maximum(freedoms, _LEAST_FREEDOM)
    # A target with no reading may be one of the noisiest.
    usual, usual_freedom = float(levels.max()), float(freedoms[levels.argmax()])
    variance, degrees = np.full(len(tallies), usual), np.full(len(tallies), usual_freedom)
    for group, level, own in zip(groups, levels, freedoms, strict=True):
        variance[group], degrees[group] = level, own
    if len(groups) > 1:
        noisy, quiet = groups[levels.argmax()], groups[levels.argmin()]
        variance[noisy] *= growth(means, freedom, noisy, quiet, levels.max(), levels.min())
    if is_apart.any():
        variance[is_apart] /= equal_counts(means, spread, freedom, is_apart)
    return shared._replace(variance=variance, freedom=degrees, usual=usual, usual_freedom=usual_freedom)


def _borrowing(borrows: Bools) -> tuple[Notice, ...]:
    if not borrows.any():
        return ()
    message = (
        f"{borrows.sum():,} measured target(s) lack three readings that vary, so the noise of the others "
        "stands in for theirs. Post more replicates of them, or give their noise_sd."
    )
    return (Notice("stand_in_noise", message),)
