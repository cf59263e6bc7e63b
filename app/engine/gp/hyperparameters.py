"""Samples of whatever the user did not fix, drawn from the seed and the readings alone.

Before the readings each is log-normal, or nearly. benchmarks/decisions measures the effect of a change.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import brentq

from app.engine.gp.kernels import MAIN_SHARE, NOISE_VARIANCE, OWN_SHARE, SD, WEIGHTS
from app.engine.gp.prior import JITTER, Block, Evidence, Prior
from app.engine.numerics.ties import generator
from app.engine.types import Floats

# The mean and the sd of a logarithm. The outcomes' spread is 1; shares are odds against the joint share.
_SD = (-0.1, 0.3)
_OWN_ODDS = (-3.5, 1.0)
_MAIN_ODDS = (-1.3, 1.0)
_NOISE_VARIANCE = (-2.4, 1.8)
_LOG_SD_OF_NUMBER_WEIGHT, _LOG_SD_OF_LABEL_WEIGHT = 0.8, 0.7
# A number's log weight has long tails towards "smooth": one of its own and one that all numbers share. So the
# search starts out expecting fine detail, and clear readings can still show that there is none.
_OWN_TAIL, _SHARED_TAIL = 0.26, 0.2

# The hyperparameters are fitted to a random subset of this many rows.
_MOST_ROWS = 120
_THINNING = 3
# A move changes about this share of the coordinates, so that a well-determined one does not pin the others.
_MOVED_SHARE = 0.6


def fixed_settings(prior: Prior) -> Floats:
    """The one setting of a prior that leaves nothing to learn."""
    settings = np.ones((1, WEIGHTS + len(prior.space)))
    settings[:, [OWN_SHARE, MAIN_SHARE, NOISE_VARIANCE]] = 0.0
    return settings


def sample_settings(prior: Prior, evidence: Evidence, count: int) -> Floats:
    """`count` draws from the posterior of the hyperparameters, one row each."""
    hyperprior, kept = Hyperprior(prior, evidence), slice(_MOST_ROWS)
    values = evidence.values[kept]
    block = Block(prior, evidence.scale, evidence.positions[kept], evidence.positions[kept])
    stated_variance, noise_share = evidence.stated_variance[kept], evidence.noise_share[kept]

    def log_likelihood(normals: Floats) -> float:
        if not len(values):
            return 0.0
        setting = hyperprior.setting(normals)
        joint, noise = block.covariance(setting[None])[0], setting[NOISE_VARIANCE]
        diagonal = joint.reshape(-1)[:: len(values) + 1]
        diagonal *= 1 + JITTER
        diagonal += JITTER + stated_variance + noise * noise_share
        lower = lapack.dpotrf(joint.T, lower=1, clean=0, overwrite_a=1)[0]
        whitened = lapack.dtrtrs(lower, values, lower=1)[0]
        fit = -0.5 * (whitened @ whitened) - np.log(lower.diagonal()).sum()
        return float(fit) + hyperprior.correction(normals[NOISE_VARIANCE])

    rng = generator(prior.seed, "hyperparameters", len(evidence.values))
    # More readings put the posterior further from the chain's start.
    burn_in = 8 + len(values) // 2
    chain = elliptical_slices(log_likelihood, hyperprior.dimensions, burn_in + _THINNING * count, rng)
    return np.array([hyperprior.setting(point) for point in chain[burn_in + _THINNING - 1 :: _THINNING]])


class Hyperprior:
    """Turns standard normals into a setting.

    Replicates can fix the noise far more tightly than slice sampling can find it, so the noise is drawn
    around what they say. `correction` makes that change of variable exact.
    """

    def __init__(self, prior: Prior, evidence: Evidence) -> None:
        space = prior.space
        # Replicates that never vary may be equal by rounding, so they say nothing of the noise.
        self._freedom = evidence.freedom if evidence.spread else 0.0
        self._spread = max(evidence.spread, 1e-12 * self._freedom)
        self._centres, self._widths = np.zeros((2, WEIGHTS + len(space)))
        for place, (centre, width) in {
            SD: _SD,
            OWN_SHARE: _OWN_ODDS if prior.has_own_terms else (-np.inf, 0.0),
            MAIN_SHARE: _MAIN_ODDS if prior.has_main_effects else (-np.inf, 0.0),
            NOISE_VARIANCE: self._noise_given_replicates(),
        }.items():
            self._centres[place], self._widths[place] = centre, width
        # A feature listed at more levels is expected to have more to resolve. Dividing by the number of
        # features keeps two random targets about equally alike, however many there are.
        label_weights = 1.1 * (np.minimum(space.level_counts, 24) / 4) ** 0.6
        number_weights = 43 * (np.minimum(space.level_counts, 10) / 5) ** 1.8
        weights = np.where(space.is_category, label_weights, number_weights) / max(len(space), 1)
        widths = np.where(space.is_category, _LOG_SD_OF_LABEL_WEIGHT, _LOG_SD_OF_NUMBER_WEIGHT)
        self._centres[WEIGHTS:] = np.log(weights) * space.is_learned
        self._widths[WEIGHTS:] = widths * space.is_learned
        self._has_tails = np.concatenate([np.zeros(WEIGHTS), space.is_learned & ~space.is_category])
        # The last normal is that of the shared tail.
        self.dimensions = len(self._centres) + 1

    def _noise_given_replicates(self) -> tuple[float, float]:
        """The mode and the width of the log noise variance (Laplace's approximation)."""
        centre, width = _NOISE_VARIANCE

        def slope(log: float) -> float:
            return (centre - log) / width**2 + 0.5 * (self._spread * math.exp(-log) - self._freedom)

        mode = float(brentq(slope, -60, 60))
        return mode, (width**-2 + 0.5 * self._spread * math.exp(-mode)) ** -0.5

    def correction(self, normal: float) -> float:
        """The log density of the noise given the replicates, less that of the normal that stands for it."""
        centre, width = _NOISE_VARIANCE
        log = float(self._centres[NOISE_VARIANCE] + self._widths[NOISE_VARIANCE] * normal)
        misfit = ((log - centre) / width) ** 2 + self._spread * math.exp(-log) + self._freedom * log
        return 0.5 * (normal * normal - misfit)

    def setting(self, normals: Floats) -> Floats:
        cubes = np.minimum(normals, 0) ** 3
        tails = self._has_tails * (_OWN_TAIL * cubes[:-1] + _SHARED_TAIL * cubes[-1])
        setting: Floats = np.exp(self._centres + self._widths * normals[:-1] + tails)
        setting[OWN_SHARE : MAIN_SHARE + 1] /= 1 + setting[OWN_SHARE] + setting[MAIN_SHARE]
        return setting


def elliptical_slices(
    log_likelihood: Callable[[Floats], float], dimensions: int, moves: int, rng: np.random.Generator
) -> Floats:
    """Elliptical slice sampling under a standard normal prior (Murray, Adams and MacKay, 2010)."""
    point = np.zeros(dimensions)
    height, chain = log_likelihood(point), []
    for _ in range(moves):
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
        chain.append(point)
    return np.array(chain)
