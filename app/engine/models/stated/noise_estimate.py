"""The one noise level of a study whose prior is stated: its most probable value, given the readings."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import minimize

from app.engine.evidence.rows import Evidence
from app.engine.models.stated.unknown_noise import NO_ESTIMATE, NO_SPREAD
from app.engine.types import Floats, Notice, Points

# The likelihood is cubic in the rows, so it takes this many. The noise is then corrected on all of them.
_MOST_ROWS = 300
_SMALLEST_SCALE = 1e-60
_ENOUGH_FREEDOM = 2
# Before any reading the noise sd is log-normal: its median, where outcomes vary by 1, and the sd of its log.
_MEDIAN, _WIDTH = 0.35, 1.2

# From a noise variance to the posterior mean and variance at each row of the evidence.
RowMoments = Callable[[float], tuple[Floats, Floats]]


def estimate_noise(
    evidence: Evidence,
    prior_mean: Floats,
    prior_covariance: Callable[[Points], Floats],
    typical_sd: float,
    moments: RowMoments,
) -> tuple[float, tuple[Notice, ...]]:
    """The noise variance, from replicates and from what the prior cannot explain, and a warning if needed.

    `prior_mean` has an entry for each row. `typical_sd` is a typical stated sd, or 0 if all are 0.
    """
    residuals, rows = evidence.values - prior_mean, slice(_MOST_ROWS)
    scale, varies = _scale(evidence, residuals, typical_sd)
    never_vary = evidence.squared_deviations <= _SMALLEST_SCALE**2
    is_guessed = never_vary and evidence.freedom >= _ENOUGH_FREEDOM
    if is_guessed:
        # Equal replicates must not make a target certain, so one more is imagined, `scale` away.
        evidence = replace(evidence, squared_deviations=scale**2, freedom=evidence.freedom + 1)
    elif never_vary:
        evidence = replace(evidence, freedom=0.0)
    stated = prior_covariance(evidence.points[rows]) + np.diag(evidence.stated_variance[rows])
    likelihood = _Likelihood(stated / scale**2, residuals[rows] / scale, evidence, scale)
    variance, freedom = likelihood.most_probable()
    variance *= scale**2
    if len(evidence) > _MOST_ROWS:
        variance = corrected_on_all_rows(evidence, variance, moments)
    if is_guessed:
        return variance, (NO_SPREAD,)
    return variance, () if freedom >= _ENOUGH_FREEDOM and varies else (NO_ESTIMATE,)


def _scale(evidence: Evidence, residuals: Floats, typical_sd: float) -> tuple[float, bool]:
    """How much outcomes vary, and whether the readings show it. A stated sd counts as one reading."""
    size = float(np.abs(evidence.values).max(initial=0.0))
    freedom = max(len(residuals) - 1, 0)
    sd = float(residuals.std(ddof=1)) if freedom else 0.0
    if sd <= 1e-13 * size:
        sd = 0.0
    sd = max(sd, math.sqrt(evidence.squared_deviations / max(evidence.freedom, 1)))
    noise_sd = math.sqrt(np.median(evidence.stated_variance)) if len(residuals) else 0.0
    if sd < _SMALLEST_SCALE:
        return typical_sd or 3 * noise_sd or (size if size > _SMALLEST_SCALE else 1.0), False
    sd = max(sd, noise_sd)
    return (sd * (typical_sd / sd) ** (1 / (1 + freedom + evidence.freedom)) if typical_sd else sd), True


class _Likelihood:
    """Of some rows and of all replicates, in units of `scale`."""

    def __init__(self, stated: Floats, residuals: Floats, evidence: Evidence, scale: float) -> None:
        self._stated, self._residuals, self._shares = (
            stated,
            residuals,
            evidence.noise_share[: len(residuals)],
        )
        self._squared_deviations, self._freedom = evidence.squared_deviations / scale**2, evidence.freedom

    def most_probable(self) -> tuple[float, float]:
        """The noise variance, and how much is known of it, counted in degrees of freedom of replicates."""
        if not len(self._residuals):
            return _MEDIAN**2, 0.0
        with np.errstate(all="ignore"):
            found = minimize(self._loss, np.zeros(1), jac=True, method="L-BFGS-B", bounds=[(-8, 8)])
            variance = _variance_at(float(np.nan_to_num(found.x[0])))
            product = self._inverse(variance)[0] * (variance * self._shares)
            return variance, self._freedom + float((product * product.T).sum())

    def _inverse(self, variance: float) -> tuple[Floats, float]:
        """The inverse covariance of the rows, and half its log determinant."""
        joint = self._stated + np.diag(variance * self._shares)
        # Exact readings can make it singular. The ridge touches only this estimate, never the posterior.
        joint += np.diag(1e-9 + 1e-12 * joint.diagonal())
        lower, failed = lapack.dpotrf(joint, lower=1)
        if failed:
            lower = np.diag(np.sqrt(np.abs(joint.diagonal())))
        half = lapack.dtrtri(lower, lower=1)[0]
        return half.T @ half, float(np.log(lower.diagonal()).sum())

    def _loss(self, normal: Floats) -> tuple[float, Floats]:
        """Minus the log posterior density of the standard normal behind the variance, and its slope."""
        variance = _variance_at(float(np.nan_to_num(normal[0])))
        inverse, half_log_determinant = self._inverse(variance)
        solved = inverse @ self._residuals
        misfit = (
            solved @ self._residuals
            + self._squared_deviations / variance
            + self._freedom * math.log(variance)
        )
        slope = variance * self._shares @ (inverse.diagonal() - solved**2)
        slope += self._freedom - self._squared_deviations / variance
        return float(0.5 * (misfit + normal @ normal) + half_log_determinant), _WIDTH * slope + normal


def _variance_at(normal: float) -> float:
    return (_MEDIAN * math.exp(_WIDTH * normal)) ** 2


def corrected_on_all_rows(evidence: Evidence, variance: float, moments: RowMoments) -> float:
    """Correct an estimate that saw only some rows (MacKay 1992, Bayesian Interpolation)."""
    unstated = evidence.noise_share > 0
    replicates = 1 / evidence.noise_share[unstated]
    for _ in range(2 if unstated.any() else 0):
        mean, uncertainty = moments(variance)
        misfit = replicates @ (evidence.values - mean)[unstated] ** 2 + evidence.squared_deviations
        freedom = np.clip(1 - replicates * uncertainty[unstated] / variance, 0, 1).sum() + evidence.freedom
        variance = float((misfit + variance) / (freedom + 1))
    return variance
