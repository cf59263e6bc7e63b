"""Paths of exactly so many edges, as routes through a graph with one copy of a node for each step."""

from dataclasses import dataclass

import numpy as np

from app.engine.problems.paths.digraph import Digraph, places_in
from app.engine.problems.paths.routes import Routes, Tree
from app.engine.types import Floats, Ints, Keys
from app.errors import InvalidInput

MOST_EDGE_COPIES = 5_000_000


@dataclass(frozen=True)
class SteppedRoutes(Routes):
    """Every path ends with a free arc to the sink, which stands for no edge."""

    # For each copy, its node's place in a topological order of the user's graph.
    rank: Ints

    def costs(self, values: Floats) -> Floats:
        return super().costs(np.append(values, 0.0))

    def edges_of(self, path: Ints) -> Ints:
        return self.graph.edges[path[:-1]]

    def _edge_detours(self, cost: Floats, travelled: Floats, to_sink: Tree, path: Ints) -> Floats:
        """A detour must avoid the edge at every step, not only at the one where the best path takes it.

        Each path crosses the cut just after the edge's tail exactly once, so it avoids the edge if it
        crosses by another.
        """
        graph, remaining = self.graph, to_sink.distance
        others = np.flatnonzero(~np.isin(graph.edges, self.edges_of(path)))
        tails, heads = graph.tails[others], graph.heads[others]
        excess = travelled[tails] + cost[others] + remaining[heads] - remaining[self.source]
        cuts_before = np.searchsorted(self.rank[graph.tails[path[:-1]]], self.rank)
        return _least_covering(cuts_before[tails], cuts_before[heads], excess, len(path) - 1)


def _least_covering(starts: Ints, ends: Ints, values: Floats, size: int) -> Floats:
    """For each of `size` places, the least value whose range [start, end) holds it.

    A range is two overlapping blocks whose width is a power of two; each width hands down to the next.
    """
    least, levels = np.full(size, np.inf), np.frexp(ends - starts)[1] - 1
    for level in range(levels.max(initial=-1), -1, -1):
        width, here = 1 << level, np.flatnonzero(levels == level)
        least[width:] = np.minimum(least[width:], least[:-width])
        np.minimum.at(least, starts[here], values[here])
        np.minimum.at(least, ends[here] - width, values[here])
    return least


def with_exits(graph: Digraph, source: int, destination: int | None, priority: Keys) -> Routes:
    """An acyclic graph plus a sink, with an arc to it from wherever a path may end.

    Those arcs belong to the last entry of `priority`, which is no edge.
    """
    ends = np.arange(graph.size) if destination is None else np.array([destination])
    tails, heads = np.append(graph.tails, ends), np.append(graph.heads, np.full(len(ends), graph.size))
    edges = np.append(graph.edges, np.full(len(ends), len(priority) - 1))
    extended = Digraph.of(graph.size + 1, tails, heads, edges, priority).between(source, graph.size)
    return Routes(extended, source, graph.size, extended.topological_order())


def step_range(exits: Routes) -> tuple[int, int]:
    """The fewest and the most edges of any path."""
    ones = np.ones(len(exits.graph.edges))
    fewest, most = (abs(exits.to_sink(sign * ones).distance[exits.source]) - 1 for sign in (1, -1))
    return int(fewest), int(most)


def stepped_routes(exits: Routes, steps: int, priority: Keys) -> SteppedRoutes:
    """Copy each node and arc of `with_exits` for the steps at which a path might be there."""
    graph = exits.graph
    earliest, latest = _step_windows(exits, min(steps, graph.size) + 1)
    first_step = np.maximum(earliest[graph.tails], earliest[graph.heads] - 1)
    copies = np.maximum(np.minimum(latest[graph.tails], latest[graph.heads] - 1) - first_step + 1, 0)
    widths = np.maximum(latest - earliest + 1, 0)
    if (needed := max(int(copies.sum()), int(widths.sum()))) > MOST_EDGE_COPIES:
        message = (
            f"Paths of {steps} edges can take the edges at {needed:,} different steps in all, and the limit "
            f"is {MOST_EDGE_COPIES:,}. Use fewer steps or fewer edges."
        )
        raise InvalidInput.at("steps", message, code="too_many_steps")
    # The two ends keep a copy even where no path is left.
    widths[[exits.source, exits.sink]] = 1
    first_copy = widths.cumsum() - widths
    arcs = np.repeat(np.arange(len(copies)), copies)
    step = np.arange(len(arcs)) + (first_step - copies.cumsum() + copies)[arcs]
    tails = (first_copy - earliest)[graph.tails][arcs] + step
    heads = (first_copy - earliest)[graph.heads][arcs] + step + 1
    source, sink = int(first_copy[exits.source]), int(first_copy[exits.sink])
    staged = Digraph.of(int(widths.sum()), tails, heads, graph.edges[arcs], priority).between(source, sink)
    assert exits.order is not None
    # The sink comes after every node that leads to it, so it lies beyond every cut.
    rank = np.repeat(places_in(exits.order, graph.size), widths)
    return SteppedRoutes(staged, source, sink, np.argsort(rank, kind="stable"), rank)


def _step_windows(exits: Routes, length: int) -> tuple[Ints, Ints]:
    """Bounds on the step at which a route of `length` arcs can be at each node."""
    ones = np.ones(len(exits.graph.edges))
    earliest = np.maximum(exits.from_source(ones).distance, length + exits.to_sink(-ones).distance)
    latest = np.minimum(-exits.from_source(-ones).distance, length - exits.to_sink(ones).distance)
    return earliest.clip(0, length + 1).astype(np.int64), latest.clip(-1, length).astype(np.int64)
