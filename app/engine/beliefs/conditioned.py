"""A multivariate normal prior, conditioned on one pooled reading per measured target."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from app.engine.beliefs.correlated import CorrelatedBelief
from app.engine.beliefs.covariance import Covariance, DenseCovariance, less_product, pivoted_cholesky, solved
from app.engine.beliefs.recent import RecentPosterior
from app.engine.evidence.tallies import Contradiction
from app.engine.lazy import lazy
from app.engine.numerics.envelope import measurement_scales, sorted_lines
from app.engine.numerics.gain_bounds import log_gain_bounds
from app.engine.problems.base import Decision
from app.engine.types import Bools, Floats, Ints, Notice

# A reading this much finer than the prior would lose its variance to cancellation in K - V'V.
_SHARP = 1e-5
# What is left of a prior variance below this share is rounding: the target is known.
_KNOWN = 1e-12
_WORTH_REMEMBERING = 500
_FEW = 16


@dataclass(frozen=True)
class Readings:
    """One value for each of some distinct positions, with its noise variance (0 when exact)."""

    positions: Ints
    values: Floats
    noise_variance: Floats

    def with_expected(self, positions: Ints, values: Floats, noise_variance: Floats) -> "Readings":
        """These readings and further ones, with those of one position combined into their weighted mean."""
        merged, slots = np.unique(np.concatenate([self.positions, positions]), return_inverse=True)
        noise = np.concatenate([self.noise_variance, noise_variance])
        weight = 1 / np.maximum(noise, 1e-200)
        total = np.bincount(slots, weight)
        pooled = np.bincount(slots, weight / total[slots] * np.concatenate([self.values, values]))
        pooled_noise = np.where(np.bincount(slots, noise == 0) > 0, 0.0, 1 / total)
        return Readings(merged, pooled.astype(np.float64), pooled_noise)


class NormalPrior:
    """A mean and a covariance. Build it once per study: it remembers work that the next step can reuse."""

    def __init__(self, mean: Floats, covariance: Covariance) -> None:
        self.mean = mean
        self.covariance = covariance
        self.recent = None
        if isinstance(covariance, DenseCovariance) and len(mean) > _WORTH_REMEMBERING:
            self.recent = RecentPosterior(covariance.matrix)

    def check(self, exact: Readings) -> None:
        """Raise if these exact readings cannot all be true, as when the covariance is singular."""
        implied = ConditionedBelief(self, exact, np.zeros(len(self.mean))).implied_mean[exact.positions]
        size = np.abs(exact.values) + np.abs(self.mean[exact.positions])
        slack = 1e-5 * np.sqrt(self.covariance.variance[exact.positions]) + 1e-9 * size
        for index in np.flatnonzero(np.abs(implied - exact.values) > slack)[:1]:
            raise Contradiction(float(implied[index]), int(exact.positions[index]))


class ConditionedBelief(CorrelatedBelief):
    """The posterior of a `NormalPrior`, whose M x M covariance is never built whole.

    With K the prior covariance, it is K - V'V. Here L L' = K[measured, measured] + noise, and V = L^-1
    K[measured] is called the spread. Only V and K[measured] are held, both (measured, M).
    """

    def __init__(
        self,
        prior: NormalPrior,
        readings: Readings,
        noise_variance: Floats,
        *,
        exact: bool = True,
        warnings: tuple[Notice, ...] = (),
    ) -> None:
        self.prior, self.noise_variance, self.exact, self.warnings = prior, noise_variance, exact, warnings
        self._readings = readings
        self._factor_readings()
        covariance, used = prior.covariance, self._used
        sharp = used.noise_variance < _SHARP * covariance.variance[used.positions]
        self._sharp = used.positions[sharp]
        self._sharp_rows = np.empty((0, len(prior.mean)))
        if sharp.any():
            # A measured row is also noise (K + noise)^-1 K, which subtracts nothing.
            weights = solved(self._lower, self._spread.copy(), transposed=True)
            self._sharp_rows = weights[sharp] * used.noise_variance[sharp, None]
        # V takes measured^2 M operations. With noise on every reading, solving for the few columns that a
        # step needs is as accurate, and no measurement makes a target known.
        self._spares_spread = prior.recent is not None and len(used.positions) > _FEW and not sharp.any()
        self.implied_mean = prior.mean + self._carried((used.values - prior.mean[used.positions])[:, None])[0]
        self.mean = self.implied_mean.copy()
        is_exact = (readings.noise_variance == 0) & (covariance.variance[readings.positions] > 0)
        self.mean[readings.positions[is_exact]] = readings.values[is_exact]

    def _factor_readings(self) -> None:
        """Keep the readings that the others do not already fix, and factor their joint covariance."""
        readings = self._readings
        joint = self.prior.covariance.block(readings.positions, readings.positions)
        joint.flat[:: len(joint) + 1] += readings.noise_variance
        lower, order, scale = (
            pivoted_cholesky(joint) if len(joint) else (joint, readings.positions, np.empty(0))
        )
        used = order[: lower.shape[1]]
        self._lower = lower[: len(used)] * scale[used, None]
        self._used = Readings(readings.positions[used], readings.values[used], readings.noise_variance[used])

    @lazy
    def _spread(self) -> Floats:
        return solved(self._lower, self.prior.covariance.block(self._used.positions))

    @lazy
    def _measured_rows(self) -> Floats:
        return self.prior.covariance.block(self._used.positions)

    def _carried(self, at_measured: Floats) -> Floats:
        """How far all means move if the measured targets read this much above their prior means.

        That is at_measured' (K + noise)^-1 K[measured]. It overwrites `at_measured`.
        """
        whitened = solved(self._lower, at_measured)
        if self._spares_spread:
            return solved(self._lower, whitened, transposed=True).T @ self._measured_rows
        return whitened.T @ self._spread

    @lazy
    def variance(self) -> Floats:
        prior_variance = self.prior.covariance.variance
        variance: Floats = prior_variance - np.einsum("ij,ij->j", self._spread, self._spread)
        variance[variance <= _KNOWN * prior_variance] = 0.0
        variance[self._sharp] = np.maximum(self._sharp_rows[np.arange(len(self._sharp)), self._sharp], 0)
        return variance

    def variance_at(self, positions: Ints) -> Floats:
        if not self._spares_spread or len(positions) > len(self.mean) // 2:
            return self.variance[positions]
        spread = solved(self._lower, self._measured_rows.take(positions, axis=1))
        variance: Floats = self.prior.covariance.variance[positions] - np.einsum("ij,ij->j", spread, spread)
        return variance

    @lazy
    def _known(self) -> Bools:
        known: Bools = (self.prior.covariance if self._spares_spread else self).variance == 0
        return known

    def can_learn(self, decision: Decision) -> bool:
        return len(decision.candidates) > 1 and not self._known[decision.candidates].all()

    def covariance_between(self, rows: Ints, columns: Ints | None = None) -> Floats:
        block = self.prior.covariance.block(rows, columns)
        wanted = slice(None) if columns is None else columns
        if self._spares_spread:
            weights = solved(self._lower, self._measured_rows.take(rows, axis=1))
            weights = solved(self._lower, weights, transposed=True)
            block = less_product(block, weights, self._measured_rows[:, wanted])
        else:
            block = less_product(block, self._spread[:, rows], self._spread[:, wanted])
        if len(self._sharp):
            slot = np.full(len(self.mean), -1)
            slot[self._sharp] = np.arange(len(self._sharp))
            row_slot, column_slot = slot[rows], slot[wanted]
            block[:, column_slot >= 0] = self._sharp_rows[np.ix_(column_slot[column_slot >= 0], rows)].T
            block[row_slot >= 0] = self._sharp_rows[row_slot[row_slot >= 0]][:, wanted]
        if self._any_known:
            block[:, self._known[wanted]] = 0.0
            block[self._known[rows]] = 0.0
        return block

    @lazy
    def _any_known(self) -> bool:
        return bool(self._known.any())

    @lazy
    def _remembered(self) -> tuple[Floats, Floats]:
        assert self.prior.recent is not None
        return self.prior.recent.matrix_for(
            self._used.positions, self._used.noise_variance, self._explained, lambda: self._spread
        )

    def _explained(self, vector: Floats) -> Floats:
        if self._spares_spread:
            return self._carried((self._measured_rows @ vector)[:, None]).ravel()
        return (self._spread @ vector) @ self._spread

    def _rows_to_scan(self, rows: Ints, columns: Ints | None, *, many: bool) -> Floats:
        if many and columns is None and self.prior.recent and not (len(self._sharp) or self._any_known):
            matrix, spread = self._remembered
            return less_product(matrix[rows], spread[:, rows], spread)
        return self.covariance_between(rows, columns)

    def log_gain_bounds(self, decision: Decision) -> Floats | None:
        if self.prior.recent is None:
            return None
        order, gaps = sorted_lines(self.mean, self.contenders(decision))
        prior_sd = np.sqrt(self.prior.covariance.variance)
        error = RecentPosterior.ERROR * prior_sd * prior_sd[order].max()
        matrix, spread = self._remembered
        if self._spares_spread:
            # Too low a variance makes too large a gain, as a bound may.
            least = matrix.diagonal() - np.einsum("ij,ij->j", spread, spread) - error
            variance = np.maximum(least, _KNOWN * prior_sd**2)
        else:
            variance = self.variance
        scales = measurement_scales(variance, self.noise_variance)
        return log_gain_bounds(matrix, spread, self._known, error, order, gaps, scales)

    def with_pending(self, pending: Mapping[int, int]) -> "ConditionedBelief":
        positions = np.array(list(pending), dtype=np.int64)
        noise_variance = self.noise_variance[positions] / np.array(list(pending.values()))
        readings = self._readings.with_expected(positions, self.mean[positions], noise_variance)
        shrunk = ConditionedBelief(
            self.prior, readings, self.noise_variance, exact=self.exact, warnings=self.warnings
        )
        shrunk.mean = self.mean
        return shrunk

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        """Draws from the prior, each corrected by the readings that it would have given (Matheron's rule)."""
        draws = self.prior.covariance.sample(rng, count)
        noise = rng.standard_normal((count, len(self._lower))) * np.sqrt(self._used.noise_variance)
        draws -= solved(self._lower, (draws[:, self._used.positions] + noise).T).T @ self._spread
        draws[:, self.variance == 0] = 0.0
        return draws + self.mean

    @property
    def nbytes(self) -> int:
        return (3 + 2 * len(self._lower)) * self.mean.nbytes + self._lower.nbytes + self._sharp_rows.nbytes
