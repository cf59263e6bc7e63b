"""A directed multigraph as arrays, with the one depth-first search that all its structure comes from."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from app.engine.numerics.compiled import compiled
from app.engine.types import Bools, Ints, Keys

# Unsigned and narrow: compiled loops then skip the test for a negative index, and more fits in the cache.
Indices: TypeAlias = NDArray[np.uint32]

_UNSEEN = -2


class Adjacency(NamedTuple):
    """Slots `first[v]` to `first[v + 1]` hold node v's arcs and the nodes at their other ends."""

    first: Indices
    others: Indices
    arcs: Indices


class Walk(NamedTuple):
    """A depth-first search: the nodes as it entered and as it left them, and each node's parent."""

    entered: Ints
    left: Ints
    parent: Ints

    @property
    def reached(self) -> Bools:
        reached: Bools = self.parent != _UNSEEN
        return reached


class Digraph:
    """Arcs in rising order of tail. An arc is one direction of one edge, and `edges` says of which."""

    def __init__(self, size: int, tails: Indices, heads: Indices, edges: Ints) -> None:
        self.size, self.tails, self.heads, self.edges = size, tails, heads, edges
        by_head = np.argsort(heads).astype(np.uint32)
        self.outgoing = Adjacency(_first_slots(tails, size), heads, np.arange(len(tails), dtype=np.uint32))
        self.incoming = Adjacency(_first_slots(heads, size), tails[by_head], by_head)

    @classmethod
    def of(cls, size: int, tails: Ints, heads: Ints, edges: Ints, priority: Keys) -> "Digraph":
        """From arcs in any order. Each node's arcs stand by their edges' `priority`, which settles ties."""
        order = np.argsort(tails.astype(np.uint64) << np.uint64(32) | priority[edges] >> np.uint64(32))
        return cls(size, tails[order].astype(np.uint32), heads[order].astype(np.uint32), edges[order])

    def keeping(self, kept: Bools) -> "Digraph":
        if kept.all():
            return self
        return Digraph(self.size, self.tails[kept], self.heads[kept], self.edges[kept])

    def between(self, source: int, sink: int) -> "Digraph":
        """The arcs on some walk from `source` to `sink`."""
        after, before = walk(self.outgoing, [source]).reached, walk(self.incoming, [sink]).reached
        return self.keeping(after[self.tails] & before[self.heads])

    def topological_order(self) -> Ints | None:
        """The nodes in an order that every arc follows, or None if there is a cycle."""
        search, closing = self._closing_arcs()
        return None if len(closing) else search.left[::-1].copy()

    def cycle(self) -> list[int]:
        """The nodes of one cycle, the first repeated at the end; empty if there is none."""
        search, closing = self._closing_arcs()
        if not len(closing):
            return []
        start, nodes = int(self.heads[closing[0]]), [int(self.tails[closing[0]])]
        while nodes[-1] != start:
            nodes.append(int(search.parent[nodes[-1]]))
        return [*reversed(nodes), start]

    def _closing_arcs(self) -> tuple[Walk, Ints]:
        """A search of the whole graph, and the arcs that lead back to a node it had not yet left."""
        search = walk(self.outgoing, np.arange(self.size))
        left_at = places_in(search.left, self.size)
        return search, np.flatnonzero(left_at[self.tails] <= left_at[self.heads])

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in (self.tails, self.edges, *self.outgoing, *self.incoming))


def places_in(order: Ints, size: int) -> Ints:
    """Where each of `size` nodes stands in `order`; -1 if it is absent."""
    places = np.full(size, -1)
    places[order] = np.arange(len(order))
    return places


def _first_slots(ends: Indices, size: int) -> Indices:
    first = np.zeros(size + 1, dtype=np.uint32)
    first[1:] = np.bincount(ends, minlength=size).cumsum()
    return first


def walk(adjacency: Adjacency, roots: Ints | list[int]) -> Walk:
    size = len(adjacency.first) - 1
    search = Walk(np.empty(size, dtype=np.int64), np.empty(size, dtype=np.int64), np.full(size, _UNSEEN))
    count = _walk(adjacency.first, adjacency.others, adjacency.first.copy(), np.asarray(roots), *search)
    return Walk(search.entered[:count], search.left[:count], search.parent)


@compiled("i8(u4[::1], u4[::1], u4[::1], i8[::1], i8[::1], i8[::1], i8[::1])")
def _walk(
    first: Indices, others: Indices, cursor: Indices, roots: Ints, entered: Ints, left: Ints, parent: Ints
) -> int:
    entries = exits = 0
    for node in roots:
        if parent[node] != _UNSEEN:
            continue
        parent[node], entered[entries] = -1, node
        entries += 1
        while node >= 0:
            if cursor[node] == first[node + 1]:
                left[exits], node = node, parent[node]
                exits += 1
                continue
            child = others[cursor[node]]
            cursor[node] += 1
            if parent[child] == _UNSEEN:
                parent[child], entered[entries], node = node, child, child
                entries += 1
    return entries
