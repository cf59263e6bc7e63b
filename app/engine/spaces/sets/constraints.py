"""What makes a portfolio feasible."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.engine.lazy import lazy
from app.engine.types import Bools, Floats, Ints

# Prices that add up to the cap in decimals may pass it in binary.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Constraints:
    price: Floats
    min_size: int
    max_size: int
    max_price: float | None
    required: Sequence[int]
    exclusive: Sequence[Sequence[int]]

    @property
    def cap(self) -> float:
        return math.inf if self.max_price is None else self.max_price * (1 + _ROUNDING)

    @lazy
    def is_required(self) -> Bools:
        return np.isin(np.arange(len(self.price)), self.required)

    @lazy
    def lists(self) -> Bools:
        """One row of flags for each exclusive list."""
        return flags(self.exclusive, len(self.price))

    @lazy
    def conflicts(self) -> Bools:
        lists = self.lists.astype(np.float32)
        conflicts: Bools = lists.T @ lists > 0
        np.fill_diagonal(conflicts, False)
        return conflicts

    def allow(self, sets: Bools) -> Bools:
        sizes = sets.sum(axis=1)
        allowed: Bools = (self.min_size <= sizes) & (sizes <= self.max_size) & (sets @ self.price <= self.cap)
        allowed &= sets[:, self.is_required].all(axis=1)
        if self.exclusive:
            allowed &= ~((sets @ self.conflicts.astype(np.float32) > 0) & sets).any(axis=1)
        return allowed


def flags(sets: Sequence[Sequence[int]], item_count: int) -> Bools:
    """One row for each set, true at its items."""
    rows = np.zeros((len(sets), item_count), dtype=bool)
    for row, items in zip(rows, sets, strict=True):
        row[list(items)] = True
    return rows


def cliques(conflicts: Bools) -> Ints:
    """A label for each item, such that items with one label all conflict. Greedy, so maybe not the fewest."""
    labels = np.arange(len(conflicts))
    in_conflict = np.flatnonzero(conflicts.any(axis=1))
    if len(in_conflict):
        import networkx as nx  # Slow to import, and few studies need it.

        # Items of one colour have no edge between them in the graph of the items that may go together.
        compatible = nx.from_numpy_array(np.triu(~conflicts[np.ix_(in_conflict, in_conflict)], 1))
        colours = nx.greedy_color(compatible, lambda graph, _: iter(graph))
        _, firsts, groups = np.unique(list(colours.values()), return_index=True, return_inverse=True)
        labels[in_conflict] = in_conflict[firsts[groups]]
    return labels
