"""Samples of whatever the user did not fix, drawn from the seed and the readings alone."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from app.engine.gp.kernels import CORRELATIONS, DEFAULT_TYPE
from app.engine.gp.prior import Evidence, Prior
from app.engine.ties import generator
from app.engine.types import Floats, Ints

JITTER = 1e-10
_MOST_ROWS = 120


@dataclass(frozen=True)
class Hyperparameters:
    """Several settings, one row each, on the scale of the evidence."""

    # 1 / length scale^2, per feature.
    weights: Floats
    sd: Floats
    own_share: Floats
    noise_variance: Floats

    def __len__(self) -> int:
        return len(self.sd)

    def covariance(self, prior: Prior, scale: float, rows: Ints, columns: Ints) -> Floats:
        """The prior covariance under each setting, (settings, rows, columns)."""
        gaps = prior.space.squared_gaps(rows, columns).reshape(len(prior.space), len(rows) * len(columns))
        block = CORRELATIONS[prior.kernel_type or DEFAULT_TYPE](self.weights @ gaps)
        block *= 1 - self.own_share[:, None]
        block[:, np.flatnonzero(rows[:, None] == columns)] = 1.0
        block = block.reshape(len(self), len(rows), len(columns))
        block *= self.sds(prior, scale, rows)[:, :, None]
        block *= self.sds(prior, scale, columns)[:, None, :]
        block += np.outer(np.isnan(prior.mean[rows]), np.isnan(prior.mean[columns]))
        return block

    def sds(self, prior: Prior, scale: float, positions: Ints) -> Floats:
        return np.where(np.isnan(prior.sd[positions]), self.sd[:, None], prior.sd[positions] / scale)

    def variance(self, prior: Prior, scale: float, positions: Ints) -> Floats:
        variance: Floats = self.sds(prior, scale, positions) ** 2 + np.isnan(prior.mean[positions])
        return variance


def sample_hyperparameters(prior: Prior, evidence: Evidence, count: int) -> Hyperparameters:
    space, rng = prior.space, generator(prior.seed, "hyperparameters")
    kept = slice(_MOST_ROWS)
    positions, values = evidence.positions[kept], evidence.values[kept]

    def settings(normals: Floats) -> Hyperparameters:
        lengths = (
            np.where(space.is_category, 0.7, 0.35) * math.sqrt(len(space)) * np.exp(0.7 * normals[:, 3:])
        )
        return Hyperparameters(
            np.where(space.is_learned, lengths**-2, 1.0),
            np.exp(0.4 * normals[:, 0]),
            prior.has_own_terms / (1 + np.exp(3 - normals[:, 1])),
            np.exp(2 * (normals[:, 2] - 1.5)),
        )

    def log_likelihood(normals: Floats) -> float:
        if not len(values):
            return 0.0
        setting = settings(normals[None])
        joint, noise = (
            setting.covariance(prior, evidence.scale, positions, positions)[0],
            setting.noise_variance[0],
        )
        joint += np.diag(
            JITTER * (1 + joint.diagonal())
            + evidence.stated_variance[kept]
            + noise * evidence.noise_share[kept]
        )
        lower = lapack.dpotrf(joint, lower=1)[0]
        whitened = lapack.dtrtrs(lower, values, lower=1)[0]
        fit = whitened @ whitened + evidence.spread / noise + evidence.freedom * math.log(noise)
        return float(-0.5 * fit - np.log(lower.diagonal()).sum())

    return settings(_elliptical_slices(log_likelihood, 3 + len(space), 6 + 4 * count, rng)[9::4])


def _elliptical_slices(
    log_likelihood: Callable[[Floats], float], dimensions: int, moves: int, rng: np.random.Generator
) -> Floats:
    """Elliptical slice sampling under a standard normal prior (Murray, Adams and MacKay, 2010)."""
    point = np.zeros(dimensions)
    height, chain = log_likelihood(point), []
    for _ in range(moves):
        direction, floor = rng.standard_normal(dimensions), height - rng.exponential()
        angle = rng.uniform(0, 2 * math.pi)
        low, high = angle - 2 * math.pi, angle
        for _ in range(20):
            proposal = point * math.cos(angle) + direction * math.sin(angle)
            if (proposed := log_likelihood(proposal)) >= floor:
                point, height = proposal, proposed
                break
            low, high = (angle, high) if angle < 0 else (low, angle)
            angle = rng.uniform(low, high)
        chain.append(point)
    return np.array(chain)
