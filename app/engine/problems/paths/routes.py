"""The routes from one node to another, and what a set of costs makes of them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.engine.numerics.ties import TOLERANCE
from app.engine.problems.paths import search
from app.engine.problems.paths.digraph import Adjacency, Digraph, Indices
from app.engine.types import Floats, Ints

# Sums along two equally long paths differ by up to about this share of their size.
_ROUNDING = 1e-13


class Tree(NamedTuple):
    """Each node's least cost to or from a root, and the neighbour that it is reached by."""

    distance: Floats
    neighbour: Indices


@dataclass(frozen=True)
class Routes:
    """Costs are per arc here, lower is better, and a path is a list of arcs."""

    graph: Digraph
    source: int
    sink: int
    # A topological order, or None where the graph as defined has cycles.
    order: Ints | None

    def costs(self, values: Floats) -> Floats:
        """From the edges' values, where larger is better and NaN closes an edge."""
        cost = values[self.graph.edges]
        if self.order is None:
            np.minimum(cost, 0.0, out=cost)
        np.negative(cost, out=cost)
        return np.fmin(cost, np.inf, out=cost)

    def edges_of(self, path: Ints) -> Ints:
        return self.graph.edges[path]

    def from_source(self, cost: Floats) -> Tree:
        return _spread(self.graph.outgoing, cost, self.order, self.source)

    def to_sink(self, cost: Floats, *, whole: bool = True) -> Tree:
        """Unless it is `whole`, the tree may hold only what `best_path` needs."""
        order = None if self.order is None else self.order[::-1]
        return _spread(self.graph.incoming, cost, order, self.sink, -1 if whole else self.source)

    def best_path(self, cost: Floats, to_sink: Tree, tolerance: float = TOLERANCE) -> Ints | None:
        """Among paths that tie, the one whose arcs come first by priority. None if all are closed."""
        if to_sink.distance[self.source] == np.inf:
            return None
        graph, size = self.graph, self.graph.size
        seen, tally, path = np.zeros(size, dtype=bool), np.empty((size, 2)), np.empty(size, dtype=np.int64)
        priced = (graph.outgoing.first, graph.heads, cost, *to_sink)
        return path[: search.trace(*priced, self.source, self.sink, tolerance, seen, tally, path)].copy()

    def arc_detours(self, cost: Floats, to_sink: Tree, path: Ints) -> Floats:
        """For each arc of a best path, how much more the best route without it costs."""
        graph, stops = self.graph, self.graph.tails[path]
        rejoins = np.full(graph.size, -1)
        rejoins[stops], rejoins[self.sink] = np.arange(len(path)), len(path)
        excess, detours = np.full(graph.size, np.inf), np.empty(len(path))
        priced = (graph.outgoing.first, graph.heads, cost, *to_sink)
        rounding, heap = _rounding(cost, path), search.new_heap(graph.size)
        search.search_detours(*priced, path, stops, rejoins, rounding, excess, detours, *heap)
        return detours

    def margins(self, cost: Floats, to_sink: Tree, edge_count: int) -> Floats:
        """For each edge, the gap between the best route along it and the best route without it."""
        # One spare place takes the arcs that stand for no edge.
        margins = np.full(edge_count + 1, np.inf)
        # Paths that tie give the same margins, so the strictly best one serves whichever was chosen.
        path = self.best_path(cost, to_sink, tolerance=0.0)
        if path is not None:
            graph, travelled, remaining = self.graph, self.from_source(cost).distance, to_sink.distance
            arcs = (graph.tails, graph.heads, graph.edges)
            search.least_excess_through(*arcs, cost, travelled, remaining, remaining[self.source], margins)
            margins[self.edges_of(path)] = self._edge_detours(cost, travelled, to_sink, path)
            np.putmask(margins, margins <= _rounding(cost, path), 0.0)
        return margins[:-1]

    def _edge_detours(self, cost: Floats, travelled: Floats, to_sink: Tree, path: Ints) -> Floats:
        # An edge's other direction is of no use to a detour, so avoiding the arc avoids the edge.
        return self.arc_detours(cost, to_sink, path)


def _rounding(cost: Floats, path: Ints) -> float:
    return _ROUNDING * float(np.abs(cost[path]).sum())


def _spread(adjacency: Adjacency, cost: Floats, order: Ints | None, root: int, goal: int = -1) -> Tree:
    size = len(adjacency.first) - 1
    tree = Tree(np.full(size, np.inf), np.empty(size, dtype=np.uint32))
    tree.distance[root] = 0.0
    if order is None:
        heap = search.new_heap(size)
        search.spread_by_distance(*adjacency, cost, root, goal, tree.distance, tree.neighbour, *heap)
    else:
        search.spread_in_order(*adjacency, cost, order, *tree)
    return tree
