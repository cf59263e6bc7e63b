"""Where numbers stand in an array, for many numbers at once."""

import numpy as np

from app.engine.types import Ints


class Lookup:
    def __init__(self, distinct: Ints) -> None:
        self._order = np.argsort(distinct, kind="stable")
        self._sorted = distinct[self._order]

    def places(self, wanted: Ints) -> Ints:
        """-1 for a number that is absent."""
        if not len(self._sorted):
            return np.full(len(wanted), -1)
        slots = np.searchsorted(self._sorted[:-1], wanted)
        return np.where(self._sorted[slots] == wanted, self._order[slots], -1)
