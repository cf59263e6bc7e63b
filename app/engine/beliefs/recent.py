"""A recent posterior covariance, kept so that a step costs the same however much has been measured."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from app.engine.beliefs.covariance import less_product, solved
from app.engine.numerics.gain_bounds import MOST_CORRECTIONS
from app.engine.types import Floats, Ints


class _Remembered(NamedTuple):
    precision: Floats
    matrix: Floats
    # The probe times the matrix.
    probed: Floats


class RecentPosterior:
    """Remembers one posterior covariance, so that the next need not be computed from the prior.

    A posterior covariance depends on how precisely each target was measured, and not on the values. So after
    a few more measurements it is the remembered matrix less a few rank-one terms.

    Rounding builds up that way. To see when, the matrix is multiplied by a fixed random vector, the probe,
    and compared with the exact product. If they differ it is made afresh, so only speed depends on the
    memory.
    """

    # Allow each entry this share of its two prior sds: a hundred times what the probe lets pass.
    ERROR = 1e-8

    def __init__(self, prior_matrix: Floats) -> None:
        self._sd = np.sqrt(prior_matrix.diagonal())
        draws = np.random.default_rng(0).standard_normal(len(self._sd))
        self._probe = draws / np.where(self._sd > 0, self._sd, np.inf)
        self._prior = _Remembered(np.zeros(len(self._sd)), prior_matrix, self._probe @ prior_matrix)
        # One tuple, swapped whole, so that threads need no lock.
        self._remembered = self._prior

    def matrix_for(
        self,
        positions: Ints,
        noise_variance: Floats,
        explained: Callable[[Floats], Floats],
        full_spread: Callable[[], Floats],
    ) -> tuple[Floats, Floats]:
        """A matrix and a V of few rows, such that matrix - V'V is the covariance after these readings.

        That covariance is also prior - S'S. `full_spread()` gives S, which is costly and needed only to start
        afresh. `explained(x)` gives S'S x, which is cheap.
        """
        precision = np.zeros(len(self._sd))
        precision[positions] = 1 / np.maximum(noise_variance, 1e-200)
        base = self._remembered
        spread = _corrections(base, precision, len(positions))
        if spread is not None:
            drift = self._probed(base, spread) - (self._prior.probed - explained(self._probe))
            if not (np.abs(drift) <= self.ERROR / 100 * self._sd).all():
                spread = None
        if spread is None:
            base, spread = self._prior, np.ascontiguousarray(full_spread())
        if len(spread) <= MOST_CORRECTIONS:
            return base.matrix, spread
        matrix = less_product(base.matrix.copy(), spread, spread)
        self._remembered = _Remembered(precision, matrix, self._probed(base, spread))
        return matrix, spread[:0]

    def _probed(self, base: _Remembered, spread: Floats) -> Floats:
        return base.probed - (self._probe @ spread.T) @ spread


def _corrections(base: _Remembered, precision: Floats, most: int) -> Floats | None:
    """The V for which base.matrix - V'V is the covariance once the targets have this `precision`.

    None if a precision fell, as after a retraction, or if V would need `most` rows or more.
    """
    added = precision - base.precision
    changed = np.flatnonzero(np.abs(added) > 1e-14 * precision)
    if (added[changed] < 0).any() or len(changed) >= most:
        return None
    rows = base.matrix[changed]
    if not len(changed):
        return rows
    lower, failed = lapack.dpotrf(rows[:, changed] + np.diag(1 / added[changed]), lower=1)
    return None if failed else solved(lower, rows)
