"""A normal prior over portfolios in factor form: a value is its mean + loadings x standard normal weights."""

from abc import ABC, abstractmethod
from copy import copy
from dataclasses import dataclass
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import issparse

from app.engine.types import Floats, Ints, Keys

# One portfolio per row: its place in a list, or a flag for each item.
Points: TypeAlias = NDArray[Any]
# A NumPy array or a SciPy sparse one.
Matrix: TypeAlias = Any

_BLOCK = 2**21


class Scales(NamedTuple):
    """The weight of each part of the prior. The last four are variances of a typical portfolio's value."""

    stated: float = 1.0
    # The prior mean of the baseline.
    centre: float = 0.0
    baseline: float = 0.0
    items: float = 0.0
    pairs: float = 0.0
    # Not among the loadings: see `OwnTerms`.
    own: float = 0.0


@dataclass(frozen=True)
class Features:
    """The prior covariance of some portfolios, without a column for each pair of items.

    Two rows covary by sum(linear x linear x linear_weights) + square_weight x (squared . squared)^2.
    """

    variance: Floats
    linear: Matrix
    linear_weights: Floats | None = None
    squared: Floats | None = None
    square_weight: float = 0.0

    def __getitem__(self, rows: Ints | slice) -> "Features":
        squared = None if self.squared is None else self.squared[rows]
        return Features(
            self.variance[rows], self.linear[rows], self.linear_weights, squared, self.square_weight
        )

    def against(self, other: "Features") -> Floats:
        """A new C-ordered block of the covariance."""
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


class Prior(ABC):
    """What the definition says, and `scales` for what it leaves out."""

    scales = Scales()
    # How many weights there are, which bounds the rank. Their order follows the seed, not the definition.
    width: int
    # The stated prior sd of a typical portfolio; 0 where none is stated.
    typical_sd: float
    learns_baseline: bool
    learns_items: bool
    learns_pairs = False

    @property
    def is_learned(self) -> bool:
        """Whether some mean or sd is left out. Each portfolio then has a term of its own."""
        return self.learns_baseline or self.learns_items

    def identities(self, points: Points) -> Ints:
        """A number for each portfolio that no other shares."""
        return self.keys(points).view(np.int64)

    def scaled(self, scales: Scales) -> Self:
        changed = copy(self)
        changed.scales = scales
        return changed

    def around(self, measured: Points) -> Self:
        """The same prior, with these portfolios taken as the typical ones."""
        return self

    def values(self, weights: Floats, points: Points) -> Floats:
        """What each row of weights adds to the mean of each point, (weights, points)."""
        height = max(500, _BLOCK // self.width)
        blocks = (points[first : first + height] for first in range(0, len(points), height))
        return np.hstack([weights @ self.loadings(block).T for block in blocks])

    @abstractmethod
    def structure(self) -> Self:
        """A well-scaled form of a stated prior, allowing just the same values, to check exact readings."""

    @abstractmethod
    def mean(self, points: Points) -> Floats: ...

    @abstractmethod
    def has_baseline(self, points: Points) -> NDArray[np.bool_]: ...

    @abstractmethod
    def features(self, points: Points) -> Features: ...

    @abstractmethod
    def loadings(self, points: Points) -> Matrix:
        """(points, width)."""

    @abstractmethod
    def keys(self, points: Points) -> Keys:
        """A random rank for each portfolio, from its items' ids and the seed."""
