"""A doubt that many targets share, as a covariance of low rank."""

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from app.engine.lazy import lazy
from app.engine.types import Floats, Ints

# A NumPy array or a SciPy sparse one.
Matrix: TypeAlias = Any

_BLOCK = 2**21
# A variance below this share of the largest is rounding.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Doubt:
    """The values at `positions`, which rise, are off by loadings x root x standard normals."""

    positions: Ints
    loadings: Matrix
    root: Floats
    # Of the noise estimate that it rests on.
    freedom: float = math.inf

    @lazy
    def variance(self) -> Floats:
        variance, rows = np.zeros(len(self.positions)), np.arange(len(self.positions))
        if sparse.issparse(self.loadings):
            # Most targets lie in one block.
            variance = self.loadings.power(2) @ (self.root**2).sum(axis=1)
            rows = np.flatnonzero(np.diff(self.loadings.indptr) > 1)
        for some in np.array_split(rows, 1 + len(rows) * self.root.shape[1] // _BLOCK):
            variance[some] = ((self.loadings[some] @ self.root) ** 2).sum(axis=1)
        variance[variance <= _ROUNDING * variance.max()] = 0.0
        return variance

    def at(self, positions: Ints) -> Floats:
        """How far each standard normal moves each of these, (positions, normals)."""
        rows = np.searchsorted(self.positions, positions).clip(max=len(self.positions) - 1)
        is_moved = (self.positions[rows] == positions) & (self.variance[rows] > 0)
        moves: Floats = (self.loadings[rows] @ self.root) * is_moved[:, None]
        return moves
