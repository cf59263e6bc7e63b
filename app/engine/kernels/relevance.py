"""Which descriptors explain the readings, so that a few useful ones are not lost among many idle ones.

There are too many to sample a weight for each. So a few times over, each descriptor is tried as the one that
adds a smooth effect to what is explained so far, and gains its posterior probability of being that one. This
is one forward pass of the sum of single effects (Wang, Sarkar, Carbonetto and Stephens, 2020).
"""

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import softmax

from app.engine.types import Bools, Floats

_EFFECTS = 3
# An effect is a sum of waves: half a period over the descriptor's range, a whole one, and one and a half.
_WAVE_SDS = np.array([0.8, 0.5, 0.25])
# The weight that all descriptors share evenly, where each effect has up to 1.
_EVEN = 0.1
_NOISE_SHARE = 0.1


def relevance(places: Floats, is_missing: Bools, readings: Floats, covariance: Floats) -> Floats:
    """Weights that sum to 1. `places` is (readings, descriptors), from -1 to 1."""
    rows, count = places.shape
    angles = (places[:, :, None] + 1) * (np.pi / 2 * np.arange(1, len(_WAVE_SDS) + 1))
    waves = np.cos(angles) * _WAVE_SDS * ~is_missing[:, :, None]
    flat, weights = waves.reshape(rows, -1), np.full(count, _EVEN / count)
    covariance = covariance + _NOISE_SHARE * np.diag(covariance.diagonal() + 1e-6)
    for _ in range(_EFFECTS):
        log_odds = _log_bayes_factors(waves, readings, covariance) - np.log(count)
        chances = softmax(np.append(log_odds, 0.0))[:-1]
        weights += chances
        covariance = covariance + (flat * np.repeat(chances, len(_WAVE_SDS))) @ flat.T
    shares: Floats = weights / weights.sum()
    return shares


def _log_bayes_factors(waves: Floats, readings: Floats, covariance: Floats) -> Floats:
    """For each descriptor: its waves with standard normal heights, against none. The scale is unknown."""
    rows, lower = len(readings), np.linalg.cholesky(covariance)
    readings = solve_triangular(lower, readings, lower=True, check_finite=False)
    white = solve_triangular(lower, waves.reshape(rows, -1), lower=True, check_finite=False)
    white = np.ascontiguousarray(white.reshape(waves.shape).transpose(1, 2, 0))
    precision, fit = white @ white.transpose(0, 2, 1) + np.eye(waves.shape[2]), white @ readings
    explained = (fit * np.linalg.solve(precision, fit[:, :, None])[:, :, 0]).sum(axis=1)
    # One more reading, of the usual size, keeps the scale from 0.
    left = np.log1p(-explained / (1 + readings @ readings))
    factors: Floats = -0.5 * (np.linalg.slogdet(precision)[1] + (rows + 1) * left)
    return factors
