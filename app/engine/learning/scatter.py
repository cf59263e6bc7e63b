"""A correction of the noise and the own terms, for when the sampler saw only some of the rows.

With many items, a few hundred rows cannot tell effects from scatter, and all rows together can. The update is
the fixed point of MacKay (1992), Bayesian Interpolation: each variance is multiplied by the squared residuals
that it explains, over the degrees of freedom that the weights leave to it.
"""

import numpy as np

from app.engine.kernels.base import MAIN_SHARE, NOISE_VARIANCE, OWN_SHARE, SD
from app.engine.learning.weights import ByWeights
from app.engine.types import Floats

_MOST_ROUNDS = 3
# Factors this close to 1 are not worth another regression.
_SETTLED = 0.15


def with_corrected_scatter(solver: ByWeights) -> ByWeights:
    for _ in range(_MOST_ROUNDS):
        own, noise = np.transpose([_factors(solver, index) for index in range(len(solver.samples))])
        if np.abs(np.log([own, noise])).max() < _SETTLED:
            break
        solver = ByWeights(solver.kernel, solver.scaled, _rescaled(solver.samples, own, noise))
    return solver


def _factors(solver: ByWeights, index: int) -> tuple[float, float]:
    """For the own terms' variance and for the learned noise variance, under one sample."""
    own, rows = solver.own, solver.scaled.rows
    learned, scatter = solver.samples[index, NOISE_VARIANCE], solver.scatter(index)
    mean, variance = solver.shared_parts(index)
    misfit, freedom = (own.values[index] - mean) ** 2 / scatter, np.clip(1 - variance / scatter, 0, 1)
    # How much of each point's scatter is its own term, and how much is the learned noise.
    is_unstated = rows.noise_share > 0
    precision = np.bincount(
        own.point_of_row[is_unstated], 1 / (learned * rows.noise_share[is_unstated]), len(scatter)
    )
    own_part, noise_part = own.variance[index] / scatter, own.noise[index] ** 2 * precision / scatter
    # Replicates that never vary may be equal by rounding, so they say nothing of the noise.
    replicates = rows.freedom if rows.squared_deviations else 0.0
    # One imagined degree of freedom in each keeps a variance as it is where the rows say nothing of it.
    return (
        float((own_part @ misfit + 1) / (own_part @ freedom + 1)),
        float(
            (noise_part @ misfit + rows.squared_deviations / learned + 1)
            / (noise_part @ freedom + replicates + 1)
        ),
    )


def _rescaled(samples: Floats, own: Floats, noise: Floats) -> Floats:
    """The variances of the other parts stay as they are, so their shares of the new total change."""
    samples = samples.copy()
    growth = 1 + samples[:, OWN_SHARE] * (own - 1)
    samples[:, SD] *= np.sqrt(growth)
    samples[:, OWN_SHARE] *= own / growth
    samples[:, MAIN_SHARE] /= growth
    samples[:, NOISE_VARIANCE] *= noise
    return samples
