"""A space that is one list of portfolios."""

from collections.abc import Sequence
from copy import copy
from typing import Self

import numpy as np

from app.engine.kernels.base import Kernel
from app.engine.numerics.ties import Ties
from app.engine.problems.base import Problem
from app.engine.problems.selection import Selection
from app.engine.spaces.base import Contenders, Guide, Space
from app.engine.spaces.designs import Design
from app.engine.types import Bools, Floats, Keys, Points, Target


class ListSpace(Space):
    """A point, like a target, is a place in the list."""

    is_listed = True

    def __init__(self, keys: Keys, kernel: Kernel, design: Design, seed: int) -> None:
        self._keys, self._kernel, self._design = keys, kernel, design
        self.size, self.seed = len(keys), seed
        self._everything = np.arange(len(keys))
        self._is_retired: Bools | None = None

    @property
    def kernel(self) -> Kernel:
        return self._kernel

    @property
    def design(self) -> Design:
        return self._design

    def points(self, targets: Sequence[Target]) -> Points:
        return np.array(targets, np.int64)

    def target(self, point: Points) -> Target:
        return int(point)

    def keys(self, points: Points) -> Keys:
        return self._keys[points]

    def landmarks(self, measured: Points) -> Points:
        return np.arange(self.size)

    def contenders(self, guide: Guide) -> Contenders:
        return Contenders(self._everything)

    def problem(self, points: Points) -> Problem:
        closed = None if self._is_retired is None else self._is_retired[points]
        return Selection(Ties(self.keys(points), self.seed), closed)

    def without(self, retired: frozenset[int]) -> Self:
        changed = copy(self)
        changed._is_retired = np.isin(self._everything, list(retired)) if retired else None
        return changed

    def total(self, by_entry: float | Floats, points: Points) -> Floats:
        return np.broadcast_to(by_entry, self.size)[points]

    @property
    def nbytes(self) -> int:
        return self._kernel.nbytes + self._design.nbytes + 48 * self.size
