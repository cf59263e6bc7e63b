"""Prior covariances that hand out blocks, so that a large one never has to exist whole."""

from abc import ABC, abstractmethod

import numpy as np
from scipy.linalg import blas, eigh, lapack

from app.engine.lazy import lazy
from app.engine.types import Floats, Ints
from app.errors import InvalidInput

# A matrix typed or exported with rounding misses symmetry and definiteness by about this much.
_ROUNDING = 1e-8


class Covariance(ABC):
    variance: Floats

    @abstractmethod
    def block(self, rows: Ints, columns: Ints | None = None) -> Floats:
        """The covariances of `rows` with `columns`, or with all positions, as a new C-ordered array."""

    @abstractmethod
    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        """Draws with mean 0 and this covariance, (count, M)."""


class DenseCovariance(Covariance):
    """A positive semi-definite matrix held whole."""

    def __init__(self, matrix: Floats) -> None:
        self.matrix = np.require(matrix, np.float64, ["C", "W"])  # as compiled loops need it
        self.variance = self.matrix.diagonal().copy()

    def block(self, rows: Ints, columns: Ints | None = None) -> Floats:
        return self.matrix[rows] if columns is None else self.matrix[np.ix_(rows, columns)]

    @lazy
    def _root(self) -> Floats:
        lower, order, scale = pivoted_cholesky(self.matrix)
        root = np.empty((lower.shape[1], len(order)))
        root[:, order] = lower.T
        return root * scale

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        return rng.standard_normal((count, len(self._root))) @ self._root


def pivoted_cholesky(matrix: Floats) -> tuple[Floats, Ints, Floats]:
    """Factor a semi-definite matrix without jitter, after scaling it to a unit diagonal.

    Returns L (M, rank), the order of its rows, and the scales s: (matrix / s s')[order][:, order] = L L'.
    """
    scale = np.sqrt(matrix.diagonal())
    divisor = np.where(scale > 0, scale, 1.0)
    lower, pivots, rank, _ = lapack.dpstrf(matrix / divisor / divisor[:, None], tol=1e-13, lower=1)
    return np.tril(lower[:, :rank]), pivots.astype(np.int64) - 1, scale


def solved(lower: Floats, values: Floats, *, transposed: bool = False) -> Floats:
    """L^-1 values, or L'^-1 values. It overwrites C-ordered `values`, which saves BLAS two transpositions."""
    if not values.size:
        return values
    result: Floats = blas.dtrsm(1.0, lower.T, values.T, side=1, trans_a=transposed, overwrite_b=True)
    return result.T


def less_product(block: Floats, left: Floats, right: Floats) -> Floats:
    """block - left' right. It overwrites a C-ordered `block`, so that no second one has to be allocated."""
    if not (block.size and len(left)):
        return block
    result: Floats = blas.dgemm(-1.0, right.T, left.T, beta=1.0, c=block.T, trans_b=True, overwrite_c=True)
    return result.T


def check_covariance(matrix: Floats) -> None:
    """Refuse a square matrix that is no covariance. Singular ones are fine."""
    variance = matrix.diagonal()
    for row in np.flatnonzero(variance < 0)[:1]:
        message = f"{variance[row]:g} is a variance and cannot be negative. Give the square of the sd."
        raise InvalidInput.at(f"covariance[{row}][{row}]", message)
    bound = np.outer(np.sqrt(variance), np.sqrt(variance))
    for row, column in np.argwhere(np.abs(matrix - matrix.T) > _ROUNDING * bound)[:1]:
        message = (
            f"{matrix[row, column]:g} differs from {matrix[column, row]:g} at [{column}][{row}]. "
            "A covariance is symmetric: make the two equal."
        )
        raise InvalidInput.at(f"covariance[{row}][{column}]", message)
    for row, column in np.argwhere(np.abs(matrix) > (1 + _ROUNDING) * bound)[:1]:
        message = (
            f"{matrix[row, column]:g} exceeds the product of the two sds, {bound[row, column]:g}, so the "
            "matrix is not positive semi-definite. Lower it, or raise the variances."
        )
        raise InvalidInput.at(f"covariance[{row}][{column}]", message)
    eigenvalues = eigh(matrix / np.where(bound > 0, bound, 1.0), eigvals_only=True)
    if eigenvalues[0] < -_ROUNDING * max(eigenvalues[-1], 1.0):
        message = (
            f"The matrix is not positive semi-definite: as correlations it has the eigenvalue "
            f"{eigenvalues[0]:.3g}. Send more digits if it was rounded, or weaken the correlations."
        )
        raise InvalidInput.at("covariance", message)
