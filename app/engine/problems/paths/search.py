"""The compiled searches of every step: distances, one best path, and the detours around its arcs.

Costs are per arc, and infinite where an arc is closed. The callers allocate, which keeps compilation short.
"""

import math

import numpy as np

from app.engine.numerics.compiled import compiled
from app.engine.numerics.ties import TOLERANCE
from app.engine.problems.paths.digraph import Indices
from app.engine.types import Bools, Floats, Ints


def new_heap(size: int) -> tuple[Floats, Indices, Indices]:
    """A binary heap of nodes from place 1 on: its keys, its nodes, and each node's place (0 when outside)."""
    keys = np.empty(size + 2)
    keys[0] = -np.inf
    return keys, np.empty(size + 2, dtype=np.uint32), np.zeros(size, dtype=np.uint32)


_HEAP = "f8[::1], u4[::1], u4[::1]"
_PRICED = "u4[::1], u4[::1], f8[::1], f8[::1], u4[::1]"
_ONE = np.uint64(1)


@compiled(f"void({_HEAP}, u8, u4, f8)")
def _lift(keys: Floats, nodes: Indices, places: Indices, place: np.uint64, node: int, key: float) -> None:
    """Put `node` at `place` or above, where its `key` belongs."""
    while key < keys[place >> _ONE]:
        above = place >> _ONE
        keys[place], nodes[place] = keys[above], nodes[above]
        places[nodes[place]] = place
        place = above
    keys[place], nodes[place], places[node] = key, node, place


@compiled(f"void({_HEAP}, u8)")
def _drop_top(keys: Floats, nodes: Indices, places: Indices, count: np.uint64) -> None:
    """Sink the top's gap to a leaf, with no branch to mispredict, and fill it with the last of `count`."""
    top, place, child = nodes[1], _ONE, _ONE + _ONE
    while child < count:
        child += np.uint64(keys[child + _ONE] < keys[child])
        keys[place], nodes[place] = keys[child], nodes[child]
        places[nodes[place]] = place
        place, child = child, child + child
    if place < count:
        _lift(keys, nodes, places, place, nodes[count], keys[count])
    places[top] = 0


@compiled(f"void(u4[::1], u4[::1], u4[::1], f8[::1], i8, i8, f8[::1], u4[::1], {_HEAP})")
def spread_by_distance(
    first: Indices,
    others: Indices,
    arcs: Indices,
    cost: Floats,
    origin: int,
    goal: int,
    distance: Floats,
    previous: Indices,
    keys: Floats,
    nodes: Indices,
    places: Indices,
) -> None:
    """Dijkstra's search. With a `goal` (else -1) it ends once no node is left that could tie with it."""
    count = _ONE
    keys[1], nodes[1] = 0.0, origin
    while count and (goal < 0 or keys[1] <= distance[goal] * (1 + 2 * TOLERANCE)):
        node, so_far = nodes[1], keys[1]
        _drop_top(keys, nodes, places, count)
        count -= _ONE
        for slot in range(first[node], first[node + _ONE]):
            other, reach = others[slot], so_far + cost[arcs[slot]]
            if reach < distance[other]:
                distance[other], previous[other] = reach, node
                if not places[other]:
                    count += _ONE
                    places[other] = count
                _lift(keys, nodes, places, places[other], other, reach)


@compiled("void(u4[::1], u4[::1], u4[::1], f8[::1], i8[:], f8[::1], u4[::1])")
def spread_in_order(
    first: Indices,
    others: Indices,
    arcs: Indices,
    cost: Floats,
    order: Ints,
    distance: Floats,
    previous: Indices,
) -> None:
    """Bellman's recursion along a topological order, for costs of either sign."""
    for node in order:
        for slot in range(first[node], first[node + 1]):
            other, reach = others[slot], distance[node] + cost[arcs[slot]]
            if reach < distance[other]:
                distance[other], previous[other] = reach, node


@compiled(f"i8({_PRICED}, i8, i8, f8, b1[::1], f8[:, ::1], i8[::1])")
def trace(
    first: Indices,
    heads: Indices,
    cost: Floats,
    remaining: Floats,
    onward: Indices,
    source: int,
    sink: int,
    tolerance: float,
    seen: Bools,
    tally: Floats,
    path: Ints,
) -> int:
    """Write the arcs of the first simple path, in the arcs' order, that ties with the best. Returns how many.

    `tally` holds, per depth, the excess over the best so far and the size of the sums it is relative to.
    """
    node, size = source, 0.0
    while node != sink:  # costs of both signs may cancel, so the best total alone is no scale
        node, size = onward[node], max(size, abs(remaining[node]))
    depth, node, arc = 0, source, int(first[source])
    seen[source], tally[0, 0], tally[0, 1] = True, 0.0, size
    while node != sink:
        if arc == first[node + 1]:  # a free cycle led here, and every way on is taken
            depth -= 1
            node, arc = (heads[path[depth - 1]] if depth else source), path[depth] + 1
            continue
        head = heads[arc]
        excess = cost[arc] + remaining[head] - remaining[node]
        size = max(tally[depth, 1], abs(cost[arc]) + abs(remaining[head]))
        if seen[head] or (excess > 0 and not tally[depth, 0] + excess <= tolerance * size < math.inf):
            arc += 1
            continue
        path[depth], tally[depth + 1, 0], tally[depth + 1, 1] = arc, tally[depth, 0] + excess, size
        depth, node, arc, seen[head] = depth + 1, head, first[head], True
    return depth


@compiled("i8(u4[::1], i8[::1], u4)")
def _rejoins_at(onward: Indices, rejoins: Ints, start: int) -> int:
    """Where the best way on from `start` first meets the path. `rejoins` remembers it, else is -1."""
    node = start
    while rejoins[node] < 0:
        node = onward[node]
    place, node = int(rejoins[node]), start
    while rejoins[node] < 0:
        rejoins[node], node = place, onward[node]
    return place


@compiled(f"void({_PRICED}, i8[::1], u4[::1], i8[::1], f8, f8[::1], f8[::1], {_HEAP})")
def search_detours(
    first: Indices,
    heads: Indices,
    cost: Floats,
    remaining: Floats,
    onward: Indices,
    path: Ints,
    stops: Indices,
    rejoins: Ints,
    rounding: float,
    excess: Floats,
    detours: Floats,
    keys: Floats,
    nodes: Indices,
    places: Indices,
) -> None:
    """For each arc of a best `path`, how much more the best route without it costs.

    It is A* under the potential `remaining`, ended by the first node whose best way on rejoins the path past
    the arc. Moving to the next arc only adds a start and opens nodes, so one search carries on through all.
    """
    count = np.uint64(0)
    for index in range(len(path)):
        start = stops[index]
        if not places[start]:
            count += _ONE
            places[start] = count
        excess[start] = 0.0
        _lift(keys, nodes, places, places[start], start, 0.0)
        while count and _rejoins_at(onward, rejoins, nodes[1]) <= index:
            node = nodes[1]
            _drop_top(keys, nodes, places, count)
            count -= _ONE
            for arc in range(first[node], first[node + _ONE]):
                head = heads[arc]
                reach = excess[node] + (cost[arc] + remaining[head] - remaining[node])
                # A gain that is mere rounding must not reopen a node, and all that lies behind it.
                if arc != path[index] and reach < excess[head] - (0.0 if places[head] else rounding):
                    excess[head] = reach
                    if not places[head]:
                        count += _ONE
                        places[head] = count
                    _lift(keys, nodes, places, places[head], head, reach)
        detours[index] = keys[1] if count else math.inf


@compiled("void(u4[::1], u4[::1], i8[::1], f8[::1], f8[::1], f8[::1], f8, f8[::1])")
def least_excess_through(
    tails: Indices,
    heads: Indices,
    edges: Ints,
    cost: Floats,
    travelled: Floats,
    remaining: Floats,
    best: float,
    excess: Floats,
) -> None:
    """Lower each edge's `excess` to what the best walk along one of its arcs costs beyond `best`."""
    for arc in range(len(edges)):
        through = travelled[tails[arc]] + cost[arc] + remaining[heads[arc]] - best
        excess[edges[arc]] = min(excess[edges[arc]], through)
