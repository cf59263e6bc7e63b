"""The offsets of blocks under the learner, which knows what like targets on other plates should read.

The offsets are estimated under the usual hyperparameters, and again under those that this gives. The learner
then takes the corrected readings, and is told how they could all be off together.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from app.engine.beliefs.doubt import Matrix
from app.engine.evidence.readings import Readings
from app.engine.kernels.base import NOISE_VARIANCE, Kernel
from app.engine.learning.posterior import Posterior
from app.engine.models.stated.blocks import numeric, priors
from app.engine.models.stated.blocks.offsets import Between, Layout, Offsets, Pooled, offsets_of, pooled
from app.engine.types import Floats, Keys, Points

# Like targets link blocks through this many of the measured ones. A target's own replicates always do.
_MOST_COMPARED = 600
# The doubt about the offsets is kept along this many directions.
_MOST_DIRECTIONS = 64


class Correction(NamedTuple):
    # By the block's number in `Readings.blocks`; 0 for one without readings.
    mean: Floats
    sd: Floats
    # The degrees of freedom that the offsets take from the replicates.
    spent: float
    # (targets, directions): how each target's mean reading may be off, per standard normal.
    shifts: Floats

    def of(self, readings: Readings) -> Readings:
        return replace(readings, values=readings.values - self.mean[readings.blocks])

    def by_name(self, readings: Readings, names: Sequence[str]) -> dict[str, tuple[float, float]]:
        """The mean and the sd of the offset of each block that these readings are in."""
        return {names[at]: (float(self.mean[at]), float(self.sd[at])) for at in np.unique(readings.blocks)}


class Blocks:
    def __init__(self, readings: Readings, kernel: Kernel, points: Points, ranks: Keys, count: int) -> None:
        """`points` and their random `ranks` are those of the readings' targets. There are `count` blocks."""
        self._layout = Layout.of(readings, np.arange(len(points)))
        self._readings, self._count = readings, count
        read, rows = self._layout.positions, self._layout.rows
        self._compared = np.argsort(ranks[read], kind="stable")[:_MOST_COMPARED]
        self._kernel, self._points = kernel.around(points[read]), points[read[self._compared]]
        stated, has_level = kernel.stated_mean(points[read])
        self._residuals, self._has_level = readings.values - stated[rows], has_level[self._compared]
        if has_level.any():
            self._residuals -= self._residuals[has_level[rows]].mean() * has_level[rows]
        self._scale, self._within = numeric.spreads(self._layout, self._residuals, readings.noise_variance)

    def correction(self, fit: Callable[[Correction], Posterior]) -> Correction:
        kernel, layout = self._kernel, self._layout
        noise = numeric.first_noise(layout, self._readings, self._readings.values, self._within)
        first = self._under(kernel, kernel.hyperprior.sample()[None], self._within, noise)
        if not kernel.is_learned and not np.isnan(self._readings.noise_variance).any():
            return first
        posterior = fit(first)
        samples, scale = posterior.solver.samples, posterior.scaled.scale
        return self._under(posterior.kernel, samples, scale, samples[:, NOISE_VARIANCE].mean() * scale**2)

    def _under(self, kernel: Kernel, samples: Floats, scale: float, learned_noise: float) -> Correction:
        layout, readings, compared = self._layout, self._readings, self._compared
        noise = np.where(np.isnan(readings.noise_variance), learned_noise, readings.noise_variance)
        weights = readings.replicates / np.maximum(noise, (numeric.EXACT * self._scale) ** 2)
        means = pooled(layout, self._residuals, weights)
        covariance = scale**2 * kernel.between(self._points, self._points, scale)(samples).mean(axis=0)
        covariance += self._scale**2 * np.outer(self._has_level, self._has_level)
        some = Pooled(means.values[compared], means.noise_variance[compared], means.shares[compared])
        information, pull, _ = priors.by_covariance(some, covariance, np.zeros(len(compared)))
        between = Between(information, pull, layout.positions, means.shares)
        offsets = offsets_of(layout, self._residuals, weights, means, between, self._scale)
        if not noise.all():
            offsets = offsets._replace(root=numeric.without_traces(offsets.root, numeric.EXACT * self._scale))
        return self._as_correction(offsets, means.shares)

    def _as_correction(self, offsets: Offsets, shares: Matrix) -> Correction:
        layout, root, (mean, sd) = self._layout, offsets.root, np.zeros((2, self._count))
        mean[layout.numbers], sd[layout.numbers] = offsets.mean, np.linalg.norm(root, axis=1)
        if root.shape[1] > _MOST_DIRECTIONS:
            root = root @ np.linalg.eigh(root.T @ (shares.T @ shares @ root))[1][:, -_MOST_DIRECTIONS:]
        shifts = np.zeros((len(self._readings.targets), root.shape[1]))
        shifts[layout.positions] = shares @ root
        return Correction(mean, sd, offsets.spent, shifts)
