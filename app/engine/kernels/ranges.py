"""The kernel of a searched space. Its numbers can be set finely, so it expects smoother outcomes."""

import math
from collections.abc import Sequence

import numpy as np

from app.engine.factors.kinds import Factor
from app.engine.kernels.base import OWN_SHARE, SD, Hyperprior
from app.engine.kernels.features import MEAN_VARIANCE, SHAPES, FeatureKernel, KernelSettings
from app.engine.kernels.paths import PriorPaths
from app.engine.types import Floats

# The mean and the sd of a logarithm; see `Hyperprior`. benchmarks/decisions measures the effect of a change.
_SD, _OWN_ODDS = (0.1, 0.4), (-5.5, 1.5)
# That of 1 / length scale^2 of a number, times the number of factors.
_WEIGHT = (2.5, 1.0)


class RangeKernel(FeatureKernel):
    def __init__(self, factors: Sequence[Factor], given: KernelSettings, mean: Floats, sd: Floats) -> None:
        """`mean` and `sd` have one number each, which holds for every target."""
        super().__init__(factors, given, mean, sd)
        self._shape = SHAPES[given.type or "matern52"]

    @property
    def hyperprior(self) -> Hyperprior:
        centres, widths, is_number = super().hyperprior
        if is_number.any():
            centres[is_number], widths[is_number] = _WEIGHT[0] - math.log(self.varies.sum()), _WEIGHT[1]
            centres[OWN_SHARE], widths[OWN_SHARE] = _OWN_ODDS
            centres[SD], widths[SD] = _SD
        return Hyperprior(centres, widths, is_number)

    def prior_paths(self, sample: Floats, rng: np.random.Generator, size: tuple[int, int]) -> PriorPaths:
        return PriorPaths(self.coordinates, self._varying, self._described, self._shape, sample, rng, size)

    def sds(self, sample: Floats, scale: float) -> tuple[float, float]:
        """Of every point about the prior mean, and of that mean, in units of `scale`."""
        sd = sample[SD] if np.isnan(self._sd[0]) else self._sd[0] / scale
        return float(sd), math.sqrt(MEAN_VARIANCE * np.isnan(self._mean[0]))
