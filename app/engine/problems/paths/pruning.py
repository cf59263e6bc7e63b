"""Drop the arcs that no simple path from source to sink can use.

The arc u -> v is useless if some node lies both on every way from the source to u and on every way from v to
the sink, since a path would pass it twice. That covers every arc outside the chain of biconnected blocks, and
the backward direction of two-way corridors. In an undirected graph it finds all useless edges; in a directed
one, finding all is NP-hard.
"""

import numpy as np

from app.engine.numerics.compiled import compiled
from app.engine.problems.paths.digraph import Adjacency, Digraph, Indices, places_in, walk
from app.engine.types import Bools, Ints

# Dropping arcs can expose more. A bound keeps the work near linear on any graph.
_MOST_ROUNDS = 6


def pruned(graph: Digraph, source: int, sink: int) -> tuple[Digraph, Ints | None]:
    """The arcs that a route may use, and their topological order if they have no cycle."""
    graph = graph.keeping((graph.tails != graph.heads) & (graph.tails != sink) & (graph.heads != source))
    graph = graph.between(source, sink)
    order = graph.topological_order()
    for _ in range(_MOST_ROUNDS):
        if order is not None or (usable := _usable_arcs(graph, source, sink)).all():
            break
        graph = graph.keeping(usable).between(source, sink)
        order = graph.topological_order()
    return graph, order


def _usable_arcs(graph: Digraph, source: int, sink: int) -> Bools:
    before = _dominated_spans(graph.outgoing, graph.incoming, source)
    after = _dominated_spans(graph.incoming, graph.outgoing, sink)
    nodes = np.flatnonzero(before[1])
    usable = np.empty(len(graph.tails), dtype=bool)
    scratch = np.zeros((2, len(nodes) + 2), dtype=np.int64)
    in_order = nodes[np.argsort(before[0, nodes])]
    _mark_usable(graph.outgoing.first, graph.heads, in_order, before, after, scratch[0], scratch[1], usable)
    return usable


def _dominated_spans(onward: Adjacency, backward: Adjacency, root: int) -> Ints:
    """Rows of start and end: w is on every way from `root` to v if start[w] <= start[v] < end[w]."""
    search, size = walk(onward, [root]), len(onward.first) - 1
    number, count = places_in(search.entered, size), len(search.entered)
    forest = np.stack([np.full(count, -1), np.arange(count), np.arange(count), np.empty(count, np.int64)])
    dominator, buckets = np.zeros(count, dtype=np.int64), np.full((2, count), -1)
    parent = number[search.parent[search.entered]]
    _dominators(backward.first, number[backward.others], search.entered, parent, forest, buckets, dominator)
    start, width = np.zeros(count, dtype=np.int64), np.ones(count, dtype=np.int64)
    _lay_out(dominator, start, width, np.ones(count, dtype=np.int64))
    spans = np.zeros((2, size), dtype=np.int64)
    spans[:, search.entered] = start, start + width
    return spans


# The rows of the forest of Lengauer and Tarjan.
_ANCESTOR, _LOWEST, _SEMIDOMINATOR, _STACK = range(4)


@compiled("i8(i8[:, ::1], i8)")
def _lowest_above(forest: Ints, node: int) -> int:
    """The node of least semidominator from `node` up to below its root, compressing that path."""
    depth, current = 0, node
    while forest[_ANCESTOR, current] >= 0 and forest[_ANCESTOR, forest[_ANCESTOR, current]] >= 0:
        forest[_STACK, depth], current = current, forest[_ANCESTOR, current]
        depth += 1
    while depth:
        depth -= 1
        above, current = current, forest[_STACK, depth]
        if forest[_SEMIDOMINATOR, forest[_LOWEST, above]] < forest[_SEMIDOMINATOR, forest[_LOWEST, current]]:
            forest[_LOWEST, current] = forest[_LOWEST, above]
        forest[_ANCESTOR, current] = forest[_ANCESTOR, above]
    return int(forest[_LOWEST, node])


@compiled("void(u4[::1], i8[::1], i8[::1], i8[::1], i8[:, ::1], i8[:, ::1], i8[::1])")
def _dominators(
    first: Indices, earlier: Ints, entered: Ints, parent: Ints, forest: Ints, buckets: Ints, dominator: Ints
) -> None:
    """Immediate dominators by Lengauer and Tarjan's simple method, on nodes numbered as they were entered."""
    for node in range(len(entered) - 1, 0, -1):
        waiting = buckets[0, node]
        while waiting >= 0:
            lowest = _lowest_above(forest, waiting)
            dominator[waiting] = lowest if forest[_SEMIDOMINATOR, lowest] < node else node
            waiting = buckets[1, waiting]
        least = node
        for slot in range(first[entered[node]], first[entered[node] + 1]):
            least = min(least, forest[_SEMIDOMINATOR, _lowest_above(forest, earlier[slot])])
        forest[_SEMIDOMINATOR, node], forest[_ANCESTOR, node] = least, parent[node]
        buckets[1, node], buckets[0, least] = buckets[0, least], node
    for node in range(1, len(entered)):
        if dominator[node] != forest[_SEMIDOMINATOR, node]:
            dominator[node] = dominator[dominator[node]]


@compiled("void(i8[::1], i8[::1], i8[::1], i8[::1])")
def _lay_out(parent: Ints, start: Ints, width: Ints, used: Ints) -> None:
    """Give each subtree a span inside its parent's. Parents are numbered before their children."""
    for node in range(len(parent) - 1, 0, -1):
        width[parent[node]] += width[node]
    for node in range(1, len(parent)):
        start[node] = start[parent[node]] + used[parent[node]]
        used[parent[node]] += width[node]


@compiled("void(i8[::1], i8, i8)")
def _add_from(counts: Ints, place: int, change: int) -> None:
    """Change the count of every place from `place` on, in a Fenwick tree."""
    place += 1
    while place < len(counts):
        counts[place] += change
        place += place & -place


@compiled("void(u4[::1], u4[::1], i8[::1], i8[:, ::1], i8[:, ::1], i8[::1], i8[::1], b1[::1])")
def _mark_usable(
    first: Indices,
    heads: Indices,
    nodes: Ints,
    before: Ints,
    after: Ints,
    stack: Ints,
    counts: Ints,
    usable: Bools,
) -> None:
    """Walk the source's dominator tree, counting for each node how many of the stack block its way out."""
    depth = 0
    for node in nodes:
        while depth and before[1, stack[depth - 1]] <= before[0, node]:
            depth -= 1
            _add_from(counts, after[0, stack[depth]], -1)
            _add_from(counts, after[1, stack[depth]], 1)
        stack[depth] = node
        depth += 1
        _add_from(counts, after[0, node], 1)
        _add_from(counts, after[1, node], -1)
        for arc in range(first[node], first[node + 1]):
            place, blockers = after[0, heads[arc]] + 1, 0
            while place:
                blockers += counts[place]
                place &= place - 1
            usable[arc] = blockers == 0
