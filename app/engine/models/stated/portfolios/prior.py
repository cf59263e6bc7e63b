"""A stated prior over portfolios, written with few independent standard normals, the weights.

A portfolio's value is its prior mean, plus each weight times that portfolio's loading on it.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np
from scipy.sparse import issparse

from app.engine.types import Floats, Ints, Keys, Points

# A NumPy array or a SciPy sparse one.
Matrix: TypeAlias = Any

_BLOCK = 2**21


@dataclass(frozen=True)
class PriorRows:
    """The prior covariance of some portfolios, without a column for each pair of items.

    Two rows covary by sum(linear x linear x linear_weights) + square_weight x (squared . squared)^2.
    """

    variance: Floats
    linear: Matrix
    linear_weights: Floats | None = None
    squared: Floats | None = None
    square_weight: float = 0.0

    def __getitem__(self, rows: Ints | slice) -> "PriorRows":
        squared = None if self.squared is None else self.squared[rows]
        return PriorRows(
            self.variance[rows], self.linear[rows], self.linear_weights, squared, self.square_weight
        )

    def against(self, other: "PriorRows") -> Floats:
        """The prior covariances of these portfolios with the `other` ones, as a new C-ordered array."""
        if issparse(self.linear):
            return np.ascontiguousarray((other.linear @ self.linear.T).toarray().T)
        weighted = self.linear if self.linear_weights is None else self.linear * self.linear_weights
        block: Floats = weighted @ other.linear.T
        if self.squared is not None and other.squared is not None:
            overlap = (self.squared * np.sqrt(self.square_weight)) @ other.squared.T
            overlap *= overlap
            block += overlap
        return block

    @property
    def nbytes(self) -> int:
        linear = 12 * self.linear.nnz if issparse(self.linear) else self.linear.nbytes
        return int(linear) + (0 if self.squared is None else self.squared.nbytes)


class LowRankPrior(ABC):
    # How many weights there are, which bounds the rank. Their order follows the seed, not the definition.
    width: int
    # The prior sd of a typical portfolio.
    typical_sd: float

    def values(self, weights: Floats, points: Points) -> Floats:
        """What each row of weights adds to the mean of each point, (weights, points)."""
        height = max(500, _BLOCK // self.width)
        blocks = (points[first : first + height] for first in range(0, len(points), height))
        return np.hstack([weights @ self.loadings(block).T for block in blocks])

    @abstractmethod
    def structure(self) -> Self:
        """The same prior with sds near 1.

        It allows the same sets of values, so it serves to check exact readings, with less rounding.
        """

    @abstractmethod
    def mean(self, points: Points) -> Floats: ...

    @abstractmethod
    def rows(self, points: Points) -> PriorRows: ...

    @abstractmethod
    def loadings(self, points: Points) -> Matrix:
        """What one unit of each weight adds to each portfolio, (points, width)."""

    @abstractmethod
    def keys(self, points: Points) -> Keys:
        """A random rank for each portfolio, from its items' ids and the seed."""
