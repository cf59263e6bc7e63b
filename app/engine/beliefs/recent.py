"""A recent posterior covariance, kept so that a step costs the same however much has been measured."""

import numpy as np
from scipy.linalg import blas, cholesky, solve_triangular

from app.engine.types import Floats, Ints

_MOST_CORRECTIONS = 8


class RecentPosterior:
    """The covariance depends on the precision gathered per target and not on the values.

    So any posterior with at least the remembered precisions is the remembered matrix less a few rank-one
    terms. Only speed depends on what is remembered.
    """

    def __init__(self, prior_matrix: Floats) -> None:
        self._prior_matrix = prior_matrix
        # One tuple, swapped whole, so that threads need no lock.
        self._remembered = (np.zeros(len(prior_matrix)), prior_matrix)

    def matrix_for(
        self, positions: Ints, noise_variance: Floats, full_spread: Floats
    ) -> tuple[Floats, Floats]:
        """A matrix and a thin V such that matrix - V'V equals prior - full_spread' full_spread."""
        precision = np.zeros(len(self._prior_matrix))
        precision[positions] = 1 / noise_variance
        old_precision, matrix = self._remembered
        added = precision - old_precision
        changed = np.flatnonzero(np.abs(added) > 1e-14 * precision)
        if (added[changed] < 0).any() or len(changed) >= len(positions):
            matrix, spread = self._prior_matrix, np.ascontiguousarray(full_spread)
        elif len(changed):
            lower = cholesky(matrix[np.ix_(changed, changed)] + np.diag(1 / added[changed]), lower=True)
            spread = np.ascontiguousarray(solve_triangular(lower, matrix[changed], lower=True))
        else:
            spread = full_spread[:0]
        if len(spread) <= _MOST_CORRECTIONS:
            return matrix, spread
        matrix = self.rows(matrix, spread, np.arange(len(matrix)))
        self._remembered = (precision, matrix)
        return matrix, spread[:0]

    @staticmethod
    def rows(matrix: Floats, spread: Floats, rows: Ints) -> Floats:
        """These rows of matrix - spread' spread."""
        block = matrix[rows]
        if len(spread):
            blas.dgemm(-1.0, spread.T, spread[:, rows], beta=1.0, c=block.T, overwrite_c=True)
        return block
