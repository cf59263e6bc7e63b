"""The learner's view of a kernel on sets as weights, one per effect.

A value is a shared part, which the weights give, plus an independent term of its own. To the weights that
term is more noise. Given the weights, a measured point's value lies between its shared part and its reading.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np
from scipy.linalg import lapack

from app.engine.kernels.base import NOISE_VARIANCE
from app.engine.kernels.sets.base import SetKernel
from app.engine.lazy import lazy
from app.engine.learning.hyperparameters import JITTER
from app.engine.learning.scaling import Scaled
from app.engine.learning.solvers import ByRows, Moments, Solver
from app.engine.numerics.lookup import Lookup
from app.engine.types import Floats, Points

_BLOCK = 2**21


def most_measured(width: int) -> int:
    """How many distinct sets may be measured, with this many weights. Each costs up to the width squared."""
    return max(2_000, min(10**7 // width, 2 * 10**10 // width**2))


class OwnTerms:
    """Each measured point's rows pooled into one reading, under each sample of the hyperparameters."""

    def __init__(self, kernel: SetKernel, scaled: Scaled, samples: Floats) -> None:
        rows, self._kernel = scaled.rows, kernel
        distinct, first, self.point_of_row = np.unique(
            kernel.identities(rows.points), return_index=True, return_inverse=True
        )
        self.points, self._lookup = rows.points[first], Lookup(distinct)
        self.shifts = np.empty((len(first), 0)) if rows.shifts is None else rows.shifts[first]
        self.variance = kernel.part_variances(samples, scaled.scale).own
        # (samples, measured points)
        self.values, self.noise = np.empty((2, len(samples), len(distinct)))
        for index, learned in enumerate(samples[:, NOISE_VARIANCE]):
            precision = 1 / np.maximum(rows.noise_variance(learned), JITTER)
            self.noise[index] = 1 / np.bincount(self.point_of_row, precision)
            self.values[index] = self.noise[index] * np.bincount(self.point_of_row, precision * rows.values)
        # The jitter above only keeps the weights finite: an exact reading is the point's value.
        exact = self.point_of_row[rows.is_exact]
        self.noise[:, exact], self.values[:, exact] = 0.0, rows.values[rows.is_exact]

    def moves(self, points: Points) -> Floats:
        """(directions, points): how `shifts` move each point's value by way of its own reading."""
        found = self._lookup.places(self._kernel.identities(points))
        return np.asarray(self.shifts[found].T * (1 - self.given_shared(points)[0].mean(axis=0)))

    def given_shared(self, points: Points) -> tuple[Floats, Floats]:
        """k and c, (samples, points): a value has the mean k x shared part + c and the variance k x own."""
        kept, offset = np.ones((len(self.variance), len(points))), np.zeros((len(self.variance), len(points)))
        found = self._lookup.places(self._kernel.identities(points))
        is_measured, found = found >= 0, found[found >= 0]
        kept[:, is_measured] = self.noise[:, found] / (self.noise[:, found] + self.variance[:, None])
        offset[:, is_measured] = (1 - kept[:, is_measured]) * self.values[:, found]
        return kept, offset


class WeightSolver(Solver, ABC):
    """A solver that also knows the posterior of the weights. `index` picks a hyperparameter sample."""

    kernel: SetKernel

    def __init__(self, kernel: SetKernel, scaled: Scaled, samples: Floats) -> None:
        super().__init__(kernel, scaled, samples)
        self.own = OwnTerms(kernel, scaled, samples)

    def prior_sds(self, index: int) -> Floats:
        return self.kernel.weight_sds(self.samples[index], self.scaled.scale)

    @abstractmethod
    def mean_weights(self, index: int) -> Floats: ...

    @abstractmethod
    def deviations(self, index: int, rng: np.random.Generator, count: int) -> Floats:
        """Draws of the weights less their means, (count, width). The kernel must have no joint term."""

    @abstractmethod
    def variance_along(self, index: int, loadings: Floats) -> Floats:
        """The variance of `loadings` @ weights."""


class WeightsByRows(WeightSolver, ByRows):
    """For fewer rows than weights."""

    @lazy
    def _loadings(self) -> Floats:
        return self.kernel.loadings(self.scaled.rows.points)

    def _carried(self, index: int, whitened: Floats) -> Floats:
        """How far whitened surprises in the rows move the weights."""
        moves: Floats = (whitened @ self.inverse_lowers[index]) @ self._loadings * self.prior_sds(index) ** 2
        return moves

    def mean_weights(self, index: int) -> Floats:
        return self._carried(index, self.whitened_values[index])

    def deviations(self, index: int, rng: np.random.Generator, count: int) -> Floats:
        """Draws from the prior, each corrected by the readings that it would have given (Matheron's rule)."""
        rows = self.scaled.rows
        weights = rng.standard_normal((count, self.kernel.width)) * self.prior_sds(index)
        own = rng.standard_normal((count, len(self.own.points))) * np.sqrt(self.own.variance[index])
        noise_sd = np.sqrt(rows.noise_variance(self.samples[index, NOISE_VARIANCE]))
        noise = rng.standard_normal((count, len(rows))) * noise_sd
        readings = weights @ self._loadings.T + own[:, self.own.point_of_row] + noise
        readings += rows.drawn_shifts(rng, count)
        return weights - self._carried(index, readings @ self.inverse_lowers[index].T)

    def variance_along(self, index: int, loadings: Floats) -> Floats:
        weighted = loadings * self.prior_sds(index) ** 2
        explained = self.inverse_lowers[index] @ (self._loadings @ weighted.T)
        variance: Floats = (weighted * loadings).sum(axis=1) - (explained**2).sum(axis=0)
        return variance


class ByWeights(WeightSolver):
    """For more rows than weights: Bayesian linear regression. The kernel must have no joint term."""

    def __init__(self, kernel: SetKernel, scaled: Scaled, samples: Floats) -> None:
        super().__init__(kernel, scaled, samples)
        self.rank = kernel.width
        # For each sample: R such that R'R is the weights' covariance, and their mean.
        self._roots, self._means = map(
            np.array, zip(*map(self._regression, range(len(samples))), strict=True)
        )

    def scatter(self, index: int) -> Floats:
        """The variance of each measured point's reading about its shared part."""
        scatter: Floats = np.maximum(self.own.noise[index] + self.own.variance[index], JITTER)
        return scatter

    def _measured_loadings(self) -> Iterator[tuple[slice, Floats]]:
        points, height = self.own.points, max(_BLOCK // self.rank, 1)
        for first in range(0, len(points), height):
            yield slice(first, first + height), self.kernel.loadings(points[first : first + height])

    def shared_parts(self, index: int) -> tuple[Floats, Floats]:
        """The mean and the variance of each measured point's shared part."""
        mean, variance = np.empty((2, len(self.own.points)))
        for block, loadings in self._measured_loadings():
            mean[block], variance[block] = loadings @ self._means[index], self.variance_along(index, loadings)
        return mean, variance

    def _regression(self, index: int) -> tuple[Floats, Floats]:
        own, sds, scatter = self.own, self.prior_sds(index), np.sqrt(self.scatter(index))
        precision, pull = np.eye(self.rank), np.zeros(self.rank)
        for block, loadings in self._measured_loadings():
            loadings *= sds / scatter[block, None]
            precision += loadings.T @ loadings
            pull += (own.values[index, block] / scatter[block]) @ loadings
        precision[np.diag_indices(self.rank)] *= 1 + 1e-12  # so that rounding cannot make it singular
        inverse_lower = lapack.dtrtri(lapack.dpotrf(precision, lower=1)[0], lower=1)[0]
        return inverse_lower * sds, (inverse_lower @ pull) @ inverse_lower * sds

    def moments(self, points: Points) -> Moments:
        loadings, (kept, offset) = self.kernel.loadings(points), self.own.given_shared(points)
        projection = self._roots @ loadings.T * kept[:, None, :]
        variance = np.einsum("srm,srm->m", projection, projection) + self.own.variance @ kept
        return Moments(kept * (self._means @ loadings.T) + offset, variance, projection)

    def covariance(self, rows: Points, columns: Points, products: Floats) -> Floats:
        is_same = self.kernel.identities(rows)[:, None] == self.kernel.identities(columns)
        covariance: Floats = products + is_same * (self.own.variance @ self.own.given_shared(columns)[0])
        return covariance

    @lazy
    def _whitened_shifts(self) -> Floats:
        pulls = np.zeros((len(self.samples), self.rank, self.own.shifts.shape[1]))
        for block, loadings in self._measured_loadings() if pulls.size else ():
            for index, pull in enumerate(pulls):
                pull += loadings.T @ (self.own.shifts[block] / self.scatter(index)[block, None])
        return np.asarray(self._roots @ pulls)

    def moves(self, points: Points, projection: Floats) -> Floats:
        shared = np.tensordot(self._whitened_shifts, projection, ([0, 1], [0, 1])) / len(self.samples)
        return np.asarray(shared + self.own.moves(points))

    def mean_weights(self, index: int) -> Floats:
        mean: Floats = self._means[index]
        return mean

    def deviations(self, index: int, rng: np.random.Generator, count: int) -> Floats:
        normals, shifts = rng.standard_normal((count, self.rank)), self._whitened_shifts[index]
        deviations: Floats = (
            normals + rng.standard_normal((count, shifts.shape[1])) @ shifts.T
        ) @ self._roots[index]
        return deviations

    def variance_along(self, index: int, loadings: Floats) -> Floats:
        variance: Floats = ((self._roots[index] @ loadings.T) ** 2).sum(axis=0)
        return variance

    @property
    def nbytes(self) -> int:
        return int(self._roots.nbytes + 2 * self.own.values.nbytes + self.own.points.nbytes)
