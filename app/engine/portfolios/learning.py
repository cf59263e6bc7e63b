"""The scales and the noise that a definition leaves out, as their most probable values given the readings."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import minimize

from app.engine.evidence.tallies import Tallies
from app.engine.types import Bools, Floats, Ints, Keys, Notice

_NO_ESTIMATE = Notice(
    "stand_in_noise",
    "The noise cannot be estimated yet, so a stand-in is used. Post replicates, or give noise_sd.",
)
_NO_SPREAD = Notice(
    "stand_in_noise",
    "All replicates are equal, so a stand-in noise is used. If measurements are exact, give noise_sd 0.",
)
# The likelihood is cubic in the rows, so it takes this many. The noise is then corrected on all of them.
_MOST_ROWS = 300
_SMALLEST_SCALE = 1e-60
_ENOUGH_FREEDOM = 2
# Replicates this close, relative, differ by rounding alone.
_ROUNDING = 1e-14


@dataclass(frozen=True)
class Hyperprior:
    """A log-normal belief about an sd: its median (the readings' spread being 1) and the sd of its log."""

    median: float
    width: float


ITEMS, PAIRS, _NOISE = Hyperprior(0.8, 0.7), Hyperprior(0.5, 0.7), Hyperprior(0.35, 1.2)
# Small and wide: scatter counts as noise until replicates or a stated noise show that it is not.
OWN = Hyperprior(0.05, 2.0)


@dataclass(frozen=True)
class Readings:
    """Up to two rows for each measured target: one of stated noise, and one of noise to be learned."""

    # Each row's place among the tallies' targets.
    slots: Ints
    values: Floats
    stated_variance: Floats
    # 1 / replicates where the noise is learned, else 0.
    noise_share: Floats
    # The squared deviations among replicates of unstated noise, and their degrees of freedom.
    spread: float = 0.0
    freedom: float = 0.0
    # Whether `spread` is a stand-in for that of replicates which never vary.
    is_guessed: bool = False

    @classmethod
    def of(cls, tallies: Tallies) -> "Readings":
        count = tallies.column("unstated_count")
        if not count.any():
            return cls(np.arange(len(tallies)), *tallies.pooled(), np.zeros(len(tallies)))
        precision, is_exact = tallies.column("stated_precision"), tallies.column("exact_count") > 0
        # Row 0 is of stated noise, and row 1 of unstated.
        present = np.array([is_exact | (precision > 0), count > 0])
        stated_value = np.where(is_exact, tallies.column("exact_value"), tallies.column("stated_mean"))
        values = np.array([stated_value, tallies.column("unstated_mean")])[present]
        inverse = np.array([np.where(is_exact, np.inf, precision), count])[present] ** -1.0
        is_unstated, slots = np.nonzero(present)
        spread = float(tallies.column("unstated_spread").sum())
        if spread <= count @ (_ROUNDING * tallies.column("unstated_mean")) ** 2:
            spread = 0.0
        freedom = float((tallies.column("unstated_readings") - 1)[count > 0].sum())
        return cls(slots, values, inverse * (1 - is_unstated), inverse * is_unstated, spread, freedom)

    def with_stand_in(self, scale: float) -> "Readings":
        """Equal replicates must not make a target certain, so a deviation of `scale` counts as one more."""
        if self.spread > _SMALLEST_SCALE**2:
            return self
        if self.freedom < _ENOUGH_FREEDOM:
            return replace(self, freedom=0.0)
        return replace(self, spread=scale**2, freedom=self.freedom + 1, is_guessed=True)

    def noise_variance(self, learned: float) -> Floats:
        return self.stated_variance + learned * self.noise_share

    def fitted_rows(self, keys: Keys) -> Ints:
        """The rows that the likelihood takes, picked by their random ranks."""
        return np.argsort(keys, kind="stable")[:_MOST_ROWS]

    def scale(self, residuals: Floats, typical_sd: float, *, centred: bool) -> tuple[float, bool]:
        """How much outcomes vary, and whether the readings show it. A stated sd counts as one reading."""
        size = float(np.abs(self.values).max(initial=0.0))
        deviations = residuals - residuals.mean() if centred and len(residuals) else residuals
        freedom = max(len(residuals) - centred, 0)
        sd = math.sqrt(deviations @ deviations / max(freedom, 1))
        if sd <= 1e-13 * size:
            sd = 0.0
        sd = max(sd, math.sqrt(self.spread / max(self.freedom, 1)))
        noise_sd = math.sqrt(np.median(self.stated_variance)) if len(residuals) else 0.0
        if sd < _SMALLEST_SCALE:
            return typical_sd or 3 * noise_sd or (size if size > _SMALLEST_SCALE else 1.0), False
        sd = max(sd, noise_sd)
        return (sd * (typical_sd / sd) ** (1 / (1 + freedom + self.freedom)) if typical_sd else sd), True


@dataclass(frozen=True)
class Fit:
    variances: list[float]
    noise_variance: float
    # Whether the readings say as much about the noise as three replicates would.
    knows_noise: bool


def noise_warnings(readings: Readings, fit: Fit, *, varies: bool) -> tuple[Notice, ...]:
    if readings.is_guessed:
        return (_NO_SPREAD,)
    return () if fit.knows_noise and varies else (_NO_ESTIMATE,)


def fit_scales(
    readings: Readings,
    rows: Ints,
    residuals: Floats,
    scale: float,
    fixed: Floats,
    terms: Sequence[tuple[Floats, Hyperprior]] = (),
) -> Fit:
    """The variances v and the noise, where `residuals[rows]` covary by `fixed` + sum of v x term + noise."""
    matrices = np.array([*(matrix for matrix, _ in terms), np.diag(readings.noise_share[rows])])
    hyperpriors = [*(hyperprior for _, hyperprior in terms), _NOISE]
    medians, widths = np.array([(each.median, each.width) for each in hyperpriors]).T
    base = (fixed + np.diag(readings.stated_variance[rows])) / scale**2
    likelihood = _Likelihood(
        base, matrices, residuals[rows] / scale, readings.spread / scale**2, readings.freedom
    )

    def variances_at(normals: Floats) -> Floats:
        variances: Floats = (medians * np.exp(widths * normals)) ** 2
        return variances

    def loss(normals: Floats) -> tuple[float, Floats]:
        value, slopes = likelihood.loss(variances_at(normals))
        return value + 0.5 * float(normals @ normals), 2 * widths * slopes + normals

    normals, freedom = np.zeros(len(medians)), 0.0
    if len(rows):
        with np.errstate(all="ignore"):
            found = minimize(loss, normals, jac=True, method="L-BFGS-B", bounds=[(-8, 8)] * len(normals))
            normals = np.nan_to_num(found.x)
            freedom = likelihood.noise_freedom(variances_at(normals))
    *variances, noise_variance = (variances_at(normals) * scale**2).tolist()
    return Fit(variances, noise_variance, freedom >= _ENOUGH_FREEDOM)


@dataclass(frozen=True)
class _Likelihood:
    """Of the readings, in units of their spread. The last matrix is that of the noise."""

    base: Floats
    matrices: Floats
    residuals: Floats
    spread: float
    freedom: float

    def _inverse(self, variances: Floats) -> tuple[Floats, float]:
        """The inverse covariance and half its log determinant."""
        joint = self.base + np.tensordot(variances, self.matrices, 1)
        # Exact readings can make it singular. The ridge touches only the scales, never the posterior.
        joint += np.diag(1e-9 + 1e-12 * joint.diagonal())
        lower, failed = lapack.dpotrf(joint, lower=1)
        if failed:
            lower = np.diag(np.sqrt(np.abs(joint.diagonal())))
        half = lapack.dtrtri(lower, lower=1)[0]
        return half.T @ half, float(np.log(lower.diagonal()).sum())

    def loss(self, variances: Floats) -> tuple[float, Floats]:
        """Minus the log likelihood, and its slopes in the log variances."""
        inverse, half_log_determinant = self._inverse(variances)
        solved, noise = inverse @ self.residuals, variances[-1]
        slopes = 0.5 * variances * np.tensordot(self.matrices, inverse - np.outer(solved, solved), 2)
        slopes[-1] += 0.5 * (self.freedom - self.spread / noise)
        misfit = solved @ self.residuals + self.spread / noise + self.freedom * math.log(noise)
        return float(0.5 * misfit + half_log_determinant), slopes

    def noise_freedom(self, variances: Floats) -> float:
        """The Fisher information about the noise, counted in the degrees of freedom of replicates."""
        product = self._inverse(variances)[0] * (variances[-1] * self.matrices[-1].diagonal())
        return self.freedom + float((product * product.T).sum())


def noise_from_all_rows(
    readings: Readings, noise_variance: float, moments: Callable[[float], tuple[Floats, Floats]]
) -> float:
    """Correct a fit that saw only some rows, by the fixed point of MacKay (1992), "Bayesian Interpolation".

    `moments` gives each row's posterior mean and variance under a noise variance.
    """
    unstated: Bools = readings.noise_share > 0
    if len(unstated) <= _MOST_ROWS or not unstated.any():
        return noise_variance
    replicates = 1 / readings.noise_share[unstated]
    for _ in range(2):
        mean, variance = moments(noise_variance)
        misfit = replicates @ (readings.values - mean)[unstated] ** 2 + readings.spread
        freedom = np.clip(1 - replicates * variance[unstated] / noise_variance, 0, 1).sum() + readings.freedom
        noise_variance = float((misfit + noise_variance) / (freedom + 1))
    return noise_variance
