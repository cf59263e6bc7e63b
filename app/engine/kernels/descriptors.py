"""How alike the levels of a category are, by their descriptors."""

import numpy as np
from scipy.stats import rankdata

from app.engine.factors.kinds import Categories, Factor, category_name
from app.engine.types import Floats

# The mean and the sd of the log odds that levels with like descriptors give like results.
TRUST = (0.0, 1.5)
# Two levels at the average distance have the correlation exp(-_FALL).
_FALL = 2.0


class Likeness:
    """A correlation between levels. A level with no descriptor at all is like no other."""

    def __init__(self, positions: Floats, is_described: Floats) -> None:
        # A last row stands for any level that the factor lacks.
        self._positions = np.vstack([positions, np.zeros(positions.shape[1])])
        self._is_described = np.append(is_described, 0.0)

    @classmethod
    def of(cls, factor: Factor) -> "Likeness | None":
        """None unless the factor has descriptors that tell its levels apart."""
        if not isinstance(factor, Categories) or not factor.descriptors:
            return None
        given = [factor.descriptors.get(category_name(level), {}) for level in factor.levels]
        names = sorted(set().union(*given))
        table = np.array([[one.get(name) for name in names] for one in given], np.float64)
        ranks = rankdata(table, axis=0, nan_policy="omit") if names else table
        ranks = np.nan_to_num(ranks - (np.isfinite(table).sum(axis=0) + 1) / 2)
        ranks = np.unique(ranks[:, ranks.any(axis=0)], axis=1)
        if not ranks.size:
            return None
        ranks /= np.sqrt(2 * (ranks**2).sum() / (len(ranks) - 1))
        return cls(ranks, np.isfinite(table).any(axis=1).astype(float))

    def between(self, rows: Floats, columns: Floats) -> Floats:
        """For two columns of the factor's values. Where two levels are the same, the answer is not used."""
        down, across = (np.minimum(codes, len(self._positions) - 1).astype(int) for codes in (rows, columns))
        first, second = self._positions[down], self._positions[across]
        squares = (first**2).sum(axis=1)[:, None] + (second**2).sum(axis=1) - 2 * first @ second.T
        alike: Floats = np.exp(-_FALL * squares) * np.outer(
            self._is_described[down], self._is_described[across]
        )
        return alike

    @property
    def nbytes(self) -> int:
        return self._positions.nbytes
