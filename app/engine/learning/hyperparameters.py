"""Samples of a kernel's hyperparameters and of the noise, drawn from the readings alone."""

import math
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import brentq

from app.engine.kernels.base import MAIN_SHARE, NOISE_VARIANCE, OWN_SHARE, Hyperprior, Kernel
from app.engine.learning.scaling import Scaled
from app.engine.numerics.ties import generator
from app.engine.types import Floats

# Added to a covariance's diagonal, so that exact readings of like points can still be factored.
JITTER = 1e-10
# The mean and the sd of the log noise variance before any reading, where the readings' variance is 1.
_NOISE_VARIANCE = (-2.4, 1.8)
# How long the low tails of `Hyperprior` are: each column's own, and the one that they share.
_OWN_TAIL, _SHARED_TAIL = 0.26, 0.2
_THINNING = 6
# A move changes about this share of the coordinates, so that a well-determined one does not pin the others.
_MOVED_SHARE = 0.8


def fixed_sample(kernel: Kernel) -> Floats:
    """The one sample of a kernel that leaves nothing to learn."""
    samples = np.ones((1, len(kernel.hyperprior.centres)))
    samples[:, [OWN_SHARE, MAIN_SHARE, NOISE_VARIANCE]] = 0.0
    return samples


def stream(rows: int, seed: int = 0) -> np.random.Generator:
    """A study's own seed has no part in it, so that the same results give the same belief under any."""
    return generator(seed, "hyperparameters", rows)


def log_density(joint: Floats, noise: Floats, values: Floats) -> float:
    """Of readings with the prior mean 0, but for a constant. Spoils `joint`."""
    if not len(values):
        return 0.0
    diagonal = joint.reshape(-1)[:: len(values) + 1]
    diagonal *= 1 + JITTER
    diagonal += JITTER + noise
    lower, failed = lapack.dpotrf(joint.T, lower=1, clean=0, overwrite_a=1)
    if failed:
        return -math.inf
    whitened = lapack.dtrtrs(lower, values, lower=1)[0]
    return float(-0.5 * (whitened @ whitened) - np.log(lower.diagonal()).sum())


def draw_samples(kernel: Kernel, scaled: Scaled, count: int, seed: int = 0) -> Floats:
    """`count` draws from the posterior of the hyperparameters, one row each."""
    rows = scaled.rows.first(kernel.fitted_rows)
    transform = FromNormals(kernel.hyperprior, rows.squared_deviations, rows.freedom)
    covariance = kernel.between(rows.points, rows.points, scaled.scale)

    def log_likelihood(normals: Floats) -> float:
        sample = transform.sample(normals)
        fit = log_density(
            covariance(sample[None])[0], rows.noise_variance(sample[NOISE_VARIANCE]), rows.values
        )
        return fit + transform.correction(normals[NOISE_VARIANCE]) if len(rows) else 0.0

    return _chain(log_likelihood, transform, len(rows), count, stream(len(scaled.rows), seed))


def sampled(
    kernel: Kernel, log_likelihood: Callable[[Floats], float], rows: int, count: int, shifts: Floats
) -> Floats:
    """As `draw_samples`, under another likelihood of a sample. `rows` is how many readings that heeds."""
    hyperprior = kernel.hyperprior
    transform = FromNormals(hyperprior._replace(centres=hyperprior.centres + shifts), 0.0, 0.0)
    return _chain(
        lambda normals: log_likelihood(transform.sample(normals)), transform, rows, count, stream(rows)
    )


def _chain(
    log_likelihood: Callable[[Floats], float],
    transform: "FromNormals",
    rows: int,
    count: int,
    rng: np.random.Generator,
) -> Floats:
    # More readings put the posterior further from the chain's start.
    burn_in = 8 + min(rows, 120) // 2
    chain = elliptical_slices(log_likelihood, transform.dimensions, burn_in + _THINNING * count, rng)
    # The noise moves the means most, so the samples are spread evenly over its values.
    kept = np.sort(np.argsort(chain[burn_in:, NOISE_VARIANCE], kind="stable")[_THINNING // 2 :: _THINNING])
    return np.array([transform.sample(point) for point in chain[burn_in + kept]])


class FromNormals:
    """Turns standard normals, which the sampler moves, into a sample of the hyperparameters.

    Replicates can fix the noise far more tightly than slice sampling can find it, so the noise is drawn
    around what they say. `correction` makes that change of variable exact.
    """

    def __init__(self, hyperprior: Hyperprior, squared_deviations: float, freedom: float) -> None:
        # Replicates that never vary may be equal by rounding, so they say nothing of the noise.
        self._freedom = freedom if squared_deviations else 0.0
        self._squares = max(squared_deviations, 1e-12 * self._freedom)
        centres, widths, self._has_low_tail = hyperprior
        self._centres, self._widths = centres.copy(), widths.copy()
        self._centres[NOISE_VARIANCE], self._widths[NOISE_VARIANCE] = self._noise_given_replicates()
        self._hyperprior = Hyperprior(self._centres, self._widths, self._has_low_tail)
        # The last normal is that of the shared tail.
        self.dimensions = len(centres) + 1

    def _noise_given_replicates(self) -> tuple[float, float]:
        """The mode and the width of the log noise variance (Laplace's approximation)."""
        centre, width = _NOISE_VARIANCE

        def slope(log: float) -> float:
            return (centre - log) / width**2 + 0.5 * (self._squares * math.exp(-log) - self._freedom)

        mode = float(brentq(slope, -60, 60))
        return mode, (width**-2 + 0.5 * self._squares * math.exp(-mode)) ** -0.5

    def correction(self, normal: float) -> float:
        """The log density of the noise given the replicates, less that of the normal that stands for it."""
        centre, width = _NOISE_VARIANCE
        log = float(self._centres[NOISE_VARIANCE] + self._widths[NOISE_VARIANCE] * normal)
        misfit = ((log - centre) / width) ** 2 + self._squares * math.exp(-log) + self._freedom * log
        return 0.5 * (normal * normal - misfit)

    def sample(self, normals: Floats) -> Floats:
        cubes = np.minimum(normals, 0) ** 3
        tails = self._has_low_tail * (_OWN_TAIL * cubes[:-1] + _SHARED_TAIL * cubes[-1])
        return self._hyperprior.sample(self._widths * normals[:-1] + tails)


def elliptical_slices(
    log_likelihood: Callable[[Floats], float], dimensions: int, moves: int, rng: np.random.Generator
) -> Floats:
    return np.array(list(islice(slices(log_likelihood, dimensions, rng), moves)))


def slices(
    log_likelihood: Callable[[Floats], float], dimensions: int, rng: np.random.Generator
) -> Iterator[Floats]:
    """Elliptical slice sampling under a standard normal prior (Murray, Adams and MacKay, 2010)."""
    point = np.zeros(dimensions)
    height = log_likelihood(point)
    while True:
        moved = rng.random(dimensions) < _MOVED_SHARE
        direction, start = rng.standard_normal(dimensions) * moved, point * moved
        floor, angle = height - rng.exponential(), rng.uniform(0, 2 * math.pi)
        low, high = angle - 2 * math.pi, angle
        for _ in range(20):
            proposal = point + start * (math.cos(angle) - 1) + direction * math.sin(angle)
            if (proposed := log_likelihood(proposal)) >= floor:
                point, height = proposal, proposed
                break
            low, high = (angle, high) if angle < 0 else (low, angle)
            angle = low + (high - low) * rng.random()
        yield point
