"""Two ways to condition a kernel on rows of readings, with the same answer. All is on the standard scale.

| Solver     | Work grows with       | Fits                                                |
|------------|-----------------------|-----------------------------------------------------|
| `ByRows`   | rows^3                | any kernel                                          |
| `ByWeights`| rows x weights^2      | a kernel that is a few weights plus own terms       |
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple, cast

import numpy as np
from scipy.linalg import blas, lapack

from app.engine.kernels.base import EXTRAS, NOISE_VARIANCE, Kernel
from app.engine.lazy import lazy
from app.engine.learning.hyperparameters import JITTER
from app.engine.learning.scaling import Scaled
from app.engine.types import Floats, Points

# Kernel values are made in blocks of about this many numbers, which stay in the processor's cache.
_BLOCK = 2**16
_FEWEST_COLUMNS = 64


class Moments(NamedTuple):
    """Of some points, under each sample of the hyperparameters."""

    # (samples, points)
    means: Floats
    # Summed over the samples.
    variance: Floats
    # (samples, rank, points): what `Solver.covariance` needs to know of these points.
    projection: Floats


class Solver(ABC):
    # The second dimension of `Moments.projection`.
    rank: int

    def __init__(self, kernel: Kernel, scaled: Scaled, samples: Floats) -> None:
        self.kernel, self.scaled, self.samples = kernel, scaled, samples

    @abstractmethod
    def moments(self, points: Points) -> Moments: ...

    @abstractmethod
    def covariance(self, rows: Points, columns: Points, products: Floats) -> Floats:
        """Summed over the samples. `products` holds the inner products of the points' projections."""

    @abstractmethod
    def moves(self, points: Points, projection: Floats) -> Floats:
        """(directions, points): how the rows' `shifts` move the means, on average over the samples."""

    def misses(self) -> Floats | None:
        """(2, rows): how far each row lies from what the others predict, and the sd expected of that.

        None where that would be costly.
        """
        return None

    @property
    @abstractmethod
    def nbytes(self) -> int: ...

    def blocks(self, height: int, width: int) -> Iterator[slice]:
        """Runs of `width` columns that are small enough to compute at once, `height` rows deep."""
        depth = max(len(self.samples), self.samples.shape[1] - EXTRAS)
        step = max(_FEWEST_COLUMNS, _BLOCK // max(depth * height, 1))
        return (slice(first, first + step) for first in range(0, width, step))


class ByRows(Solver):
    """The covariance is K - V'V, with the projection V = L^-1 K[rows] and L L' = K[rows, rows] + noise."""

    def __init__(self, kernel: Kernel, scaled: Scaled, samples: Floats) -> None:
        super().__init__(kernel, scaled, samples)
        self.rank = len(scaled.rows)
        # L^-1 for each sample.
        self.inverse_lowers = self._factor()
        self.whitened_values = self.inverse_lowers @ scaled.rows.values

    def _factor(self) -> Floats:
        rows = self.scaled.rows
        joints = np.empty((len(self.samples), len(rows), len(rows)))
        for block in self.blocks(len(rows), len(rows)):
            joints[:, block] = self._prior(rows.points[block], rows.points)
        for joint, learned in zip(joints, self.samples[:, NOISE_VARIANCE], strict=True):
            noise = np.maximum(rows.noise_variance(learned), JITTER * (1 + joint.diagonal()))
            np.fill_diagonal(joint, joint.diagonal() + noise)
            if len(rows):
                lower = lapack.dpotrf(joint.T, lower=0, overwrite_a=True)[0]
                joint[:] = lapack.dtrtri(lower, lower=0, overwrite_c=True)[0].T
        return joints

    def _prior(self, rows: Points, columns: Points) -> Floats:
        return self.kernel.between(rows, columns, self.scaled.scale)(self.samples)

    def moments(self, points: Points) -> Moments:
        projection = self._prior(self.scaled.rows.points, points)
        if projection.size:
            for inverse_lower, part in zip(self.inverse_lowers, projection, strict=True):
                part[:] = blas.dtrmm(1.0, inverse_lower.T, part.T, side=1, overwrite_b=True).T
        variance = self.kernel.variance(self.samples, points, self.scaled.scale).sum(axis=0)
        variance -= np.einsum("srm,srm->m", projection, projection)
        return Moments((self.whitened_values[:, None, :] @ projection)[:, 0], variance, projection)

    def covariance(self, rows: Points, columns: Points, products: Floats) -> Floats:
        covariance: Floats = self._prior(rows, columns).sum(axis=0) - products
        return covariance

    @lazy
    def _whitened_shifts(self) -> Floats:
        return self.inverse_lowers @ cast(Floats, self.scaled.rows.shifts)

    def moves(self, points: Points, projection: Floats) -> Floats:
        return np.tensordot(self._whitened_shifts, projection, ([0, 1], [0, 1])) / len(self.samples)

    def misses(self) -> Floats:
        return self._misses

    @lazy
    def _misses(self) -> Floats:
        lowers = self.inverse_lowers
        precision = np.einsum("srm,srm->sm", lowers, lowers)
        pulls = (self.whitened_values[:, None, :] @ lowers)[:, 0]
        return np.array([(pulls / precision).mean(axis=0), np.sqrt((1 / precision).mean(axis=0))])

    @property
    def nbytes(self) -> int:
        return self.inverse_lowers.nbytes
