"""A low-rank prior conditioned on readings, at a cost that grows with their rank rather than their number.

Some measured portfolios form a basis for all of them. Every value then splits into coordinates on that basis,
which the readings inform, and a remainder, which they do not. Singular priors need no jitter, and a small
posterior variance is never the difference of two large numbers.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack
from scipy.sparse import issparse

from app.engine.lazy import lazy
from app.engine.models.stated.portfolios.prior import LowRankPrior, PriorRows
from app.engine.types import Bools, Floats, Ints, Points

# What is left of a prior variance below this share is rounding.
_ROUNDING = 1e-11
# Readings finer than this share of the prior variance would drown the prior in the least-squares step.
_FINEST = 1e-16
_CHUNK = 2_000
_LARGEST_MAP = 2**23


@dataclass(frozen=True)
class Projection:
    """Some portfolios, each split into its coordinates on the basis of measured ones, and a remainder."""

    coordinates: Floats
    # The uncertain coordinates, times a root of their posterior covariance.
    spread: Floats
    # The prior variance that no reading touches.
    remainder: Floats
    variance: Floats

    def __getitem__(self, rows: Ints) -> "Projection":
        return Projection(
            self.coordinates[rows], self.spread[rows], self.remainder[rows], self.variance[rows]
        )


class LowRankPosterior:
    def __init__(
        self, prior: LowRankPrior, points: Points, residuals: Floats, noise_variance: Floats
    ) -> None:
        """`residuals` are readings less their prior means. A point may repeat; noise 0 is exact."""
        self.prior = prior
        # The rows in the basis, and L^-1, where L L' is their prior covariance.
        self._rows, self._inverse = np.empty(0, np.int64), np.empty((0, 0))
        prior_rows = prior.rows(points)
        self._extend_basis(prior_rows, np.flatnonzero(noise_variance == 0))
        # The first coordinates are those that exact readings fix.
        self._fixed = len(self._rows)
        known = self._inverse @ residuals[self._rows]
        noisy = np.flatnonzero(noise_variance > 0)
        self._extend_basis(prior_rows, noisy)
        self._basis, self._basis_points = prior_rows[self._rows], points[self._rows]
        self._root, rest = self._least_squares(prior_rows, noisy, residuals, noise_variance, known)
        self._mean = np.concatenate([known, rest])

    def _extend_basis(self, prior_rows: PriorRows, rows: Ints) -> None:
        """Add those of `rows` that the basis does not span."""
        for first in range(0, len(rows), _CHUNK):
            if len(self._rows) >= self.prior.width:
                return
            chunk = rows[first : first + _CHUNK]
            variance = prior_rows.variance[chunk]
            spanned = np.empty((len(chunk), 0))
            if len(self._rows):
                spanned = prior_rows[chunk].against(prior_rows[self._rows]) @ self._inverse.T
            is_new = variance - _squared_norms(spanned) > _ROUNDING * variance
            if is_new.any():
                self._append(prior_rows, chunk[is_new], spanned[is_new])

    def _append(self, prior_rows: PriorRows, rows: Ints, spanned: Floats) -> None:
        new, old = prior_rows[rows], len(self._rows)
        sd = np.sqrt(new.variance)
        left = (new.against(new) - spanned @ spanned.T) / sd / sd[:, None]
        lower, pivots, rank, _ = lapack.dpstrf(left, tol=_ROUNDING, lower=1)
        rank = min(rank, self.prior.width - old)
        if not rank:
            return
        kept = pivots[:rank] - 1
        corner = lapack.dtrtri(np.tril(lower[:rank, :rank]), lower=1)[0] / sd[kept]
        inverse = np.zeros((old + rank, old + rank))
        inverse[:old, :old], inverse[old:, old:] = self._inverse, corner
        inverse[old:, :old] = -corner @ spanned[kept] @ self._inverse
        self._rows, self._inverse = np.concatenate([self._rows, rows[kept]]), inverse

    def _least_squares(
        self, prior_rows: PriorRows, rows: Ints, residuals: Floats, noise_variance: Floats, known: Floats
    ) -> tuple[Floats, Floats]:
        """A root of the covariance of the uncertain coordinates, and their mean, by QR a chunk at a time."""
        size = len(self._rows) - self._fixed
        if not size:
            return np.empty((0, 0)), np.empty(0)
        upper = np.eye(size, size + 1)
        for first in range(0, len(rows), _CHUNK):
            chunk = rows[first : first + _CHUNK]
            coordinates = prior_rows[chunk].against(self._basis) @ self._inverse.T
            left = residuals[chunk] - coordinates[:, : self._fixed] @ known
            variance = prior_rows.variance[chunk]
            system = np.column_stack([coordinates[:, self._fixed :], left])
            # A reading of what is already known teaches nothing, however much it differs.
            system[_squared_norms(system[:, :-1]) <= _ROUNDING * variance] = 0.0
            system /= np.sqrt(np.maximum(noise_variance[chunk], _FINEST * variance))[:, None]
            upper = lapack.dtpqrt(0, min(size, 32), _squared_up(upper), system)[0][:size]
        root = lapack.dtrtri(upper[:, :size])[0]
        return root, root @ upper[:, size]

    @property
    def rank(self) -> int:
        return len(self._rows)

    def project(self, prior_rows: PriorRows) -> Projection:
        # Sparse rows cost less through the weights, where the maps from them fit in memory.
        if issparse(prior_rows.linear) and self.prior.width * self.rank <= _LARGEST_MAP:
            coordinates, spread = (prior_rows.linear @ each for each in self._maps_from_weights)
            return self._project(coordinates, spread, prior_rows.variance)
        return self._project_covariance(prior_rows.against(self._basis), prior_rows.variance)

    @lazy
    def _maps_from_weights(self) -> tuple[Floats, Floats]:
        to_coordinates = self._basis_loadings.T @ self._inverse.T
        return to_coordinates, to_coordinates[:, self._fixed :] @ self._root

    def project_loadings(self, loadings: Floats) -> Projection:
        """As `project`, for any combinations of the weights."""
        return self._project_covariance(loadings @ self._basis_loadings.T, _squared_norms(loadings))

    def _project_covariance(self, covariance: Floats, prior_variance: Floats) -> Projection:
        coordinates = covariance @ self._inverse.T
        return self._project(coordinates, coordinates[:, self._fixed :] @ self._root, prior_variance)

    def _project(self, coordinates: Floats, spread: Floats, prior_variance: Floats) -> Projection:
        remainder = prior_variance - _squared_norms(coordinates)
        remainder[(remainder <= _ROUNDING * prior_variance) | (self.rank == self.prior.width)] = 0.0
        if self._fixed:
            spread[_squared_norms(coordinates[:, self._fixed :]) <= _ROUNDING * prior_variance] = 0.0
        return Projection(coordinates, spread, remainder, remainder + _squared_norms(spread))

    def shift(self, projection: Projection) -> Floats:
        """The posterior mean less the prior mean."""
        return projection.coordinates @ self._mean

    def covariance(
        self, rows: Projection, columns: Projection, of_rows: PriorRows, of_columns: PriorRows
    ) -> Floats:
        """The posterior covariances of two groups of portfolios, as a new C-ordered array."""
        if not (rows.remainder.any() and columns.remainder.any()):
            return rows.spread @ columns.spread.T
        block = of_rows.against(of_columns)
        explained = rows.coordinates.copy()
        explained[:, self._fixed :] -= rows.spread @ self._root.T
        block -= explained @ columns.coordinates.T
        # Where little variance is left, that difference has lost its digits.
        if (sharp := _is_sharp(rows, of_rows)).any():
            block[sharp] = rows.spread[sharp] @ columns.spread.T
        if (sharp := _is_sharp(columns, of_columns)).any():
            block[:, sharp] = rows.spread @ columns.spread[sharp].T
        return block

    @lazy
    def _basis_loadings(self) -> Floats:
        loadings: Floats = self.prior.loadings(self._basis_points)
        return loadings

    @lazy
    def mean_weights(self) -> Floats:
        return (self._mean @ self._inverse) @ self._basis_loadings

    @lazy
    def _shrinkage(self) -> Floats:
        """S - I, for the symmetric root S of the coordinates' covariance.

        Unlike a triangular root it gives the same draws whichever basis rounding happened to choose.
        """
        values, vectors = np.linalg.eigh(self._root @ self._root.T)
        shrinkage = -np.eye(self.rank)
        shrinkage[self._fixed :, self._fixed :] += (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
        return shrinkage

    def deviations(self, rng: np.random.Generator, count: int) -> Floats:
        """Draws of the weights less their posterior mean, (count, width)."""
        weights = rng.standard_normal((count, self.prior.width))
        coordinates = (weights @ self._basis_loadings.T) @ self._inverse.T
        weights += (coordinates @ self._shrinkage @ self._inverse) @ self._basis_loadings
        return weights

    @property
    def nbytes(self) -> int:
        return 8 * self.rank * (3 * self.rank + 2 * min(self.prior.width, 6_000))


def _squared_norms(matrix: Floats) -> Floats:
    norms: Floats = np.einsum("ij,ij->i", matrix, matrix)
    return norms


def _squared_up(upper: Floats) -> Floats:
    return np.vstack([upper, np.zeros(upper.shape[1])])


def _is_sharp(projection: Projection, prior_rows: PriorRows) -> Bools:
    sharp: Bools = (projection.remainder == 0) & (projection.variance <= 1e-4 * prior_rows.variance)
    return sharp
