"""Which edges of a graph to draw, and where."""

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import chain
from statistics import fmean
from weakref import WeakKeyDictionary

import numpy as np
from pydantic_core import from_json

from app.engine.types import Floats
from app.schemas.picture import DrawnEdge, DrawnNode, GraphPicture
from app.studies.forms.base import finite
from app.studies.forms.graph import Graph
from app.studies.state import State

MOST_PLACED_EDGES = 2000
MOST_LAID_OUT_EDGES = 300
_SWEEPS = 4

Places = dict[str, tuple[float, float]]

# Parsing a million nodes takes seconds, so it is done once for as long as the study stays cached.
_coordinates: WeakKeyDictionary[Graph, Floats] = WeakKeyDictionary()


def graph_picture(state: State, form: Graph, recommended: int | None) -> GraphPicture:
    choice = state.knowledge.decision.choice
    path = [] if choice is None else choice[:MOST_PLACED_EDGES].tolist()
    wanted = [] if recommended is None else [recommended]
    ranked = list(dict.fromkeys([*wanted, *path, *_closest(state)]))
    edges = sorted(ranked[:MOST_PLACED_EDGES])
    places = own = _own_places(form, edges)
    if places is None:
        edges = sorted(ranked[:MOST_LAID_OUT_EDGES])
        places = _laid_out(_ends(form, edges), state.settings.source, bool(state.settings.directed))
    belief, on_path = state.knowledge.belief, set(path)
    drawn = [
        DrawnEdge(
            id=form.ids[edge],
            from_=start,
            to=end,
            mean=form.signed(belief.mean[edge]),
            sd=finite(belief.variance[edge] ** 0.5),
            count=state.tallies[edge].measurements,
            best=edge in on_path,
            next=edge == recommended,
            retired=edge in state.evidence.retired,
        )
        for edge, (start, end) in zip(edges, _ends(form, edges), strict=True)
    ]
    nodes = [DrawnNode(id=node, x=x, y=y) for node, (x, y) in places.items()]
    return GraphPicture(nodes=nodes, edges=drawn, own_coordinates=own is not None)


def _closest(state: State) -> list[int]:
    """Edges by how little the best route along them loses, so that whole routes come together."""
    margins = state.knowledge.decision.margins
    last = min(MOST_PLACED_EDGES, len(margins)) - 1
    near = np.sort(np.argpartition(margins, last)[: last + 1])
    closest: list[int] = near[np.argsort(margins[near], kind="stable")].tolist()
    return closest


def _ends(form: Graph, edges: list[int]) -> list[tuple[str, str]]:
    starts, ends = form.listing.other("from"), form.listing.other("to")
    return [(starts[edge], ends[edge]) for edge in edges]


def _own_places(form: Graph, edges: list[int]) -> Places | None:
    """The study's coordinates, if it has them for both ends of all these edges."""
    if form.listing.nodes is None:
        return None
    if form not in _coordinates:
        nodes = from_json(form.listing.nodes)
        rows = {node["id"]: row for row, node in enumerate(nodes)}
        table = np.array([[*(node[axis] for node in nodes), np.nan] for axis in "xy"]).T
        both_ends = [[rows.get(node, -1) for node in form.listing.other(end)] for end in ("from", "to")]
        _coordinates[form] = table[np.array(both_ends).T]
    points = _coordinates[form][edges].reshape(-1, 2)
    if np.isnan(points).any():
        return None
    names = chain.from_iterable(_ends(form, edges))
    return {name: (x, y) for name, (x, y) in zip(names, points.tolist(), strict=True)}


def _laid_out(ends: list[tuple[str, str]], source: str | None, directed: bool) -> Places:
    """Layers from left to right, each node near the average height of its neighbours (Sugiyama's scheme)."""
    neighbours: dict[str, list[str]] = defaultdict(list)
    successors: dict[str, list[str]] = {node: [] for node in chain.from_iterable(ends)}
    for start, end in ends:
        successors[start].append(end)
        neighbours[start].append(end)
        neighbours[end].append(start)
    if directed:
        layers = _by_precedence(ends) or _by_distance(successors, source)
    else:
        layers = _by_distance(neighbours, source)
    height = {node: level for layer in layers for node, level in _spread(layer).items()}
    for layer in (layers[1:] + layers[-2::-1]) * _SWEEPS:
        layer.sort(key=lambda node: -fmean(height[other] for other in neighbours[node]))
        height |= _spread(layer)
    return {node: (float(depth), height[node]) for depth, layer in enumerate(layers) for node in layer}


def _by_precedence(ends: list[tuple[str, str]]) -> list[list[str]]:
    """Layers in which every edge points to the right; none if there is a cycle."""
    sorter, layers = TopologicalSorter[str](), []
    for start, end in ends:
        sorter.add(end, start)
    try:
        sorter.prepare()
    except CycleError:
        return []
    while layer := list(sorter.get_ready()):
        layers.append(layer)
        sorter.done(*layer)
    return layers


def _by_distance(neighbours: dict[str, list[str]], source: str | None) -> list[list[str]]:
    """Layers by the number of edges from the source. Parts that it does not reach follow."""
    layers: list[list[str]] = []
    seen: set[str] = set()
    for root in sorted(neighbours, key=lambda node: node != source):
        reached = [root]
        while layer := [node for node in dict.fromkeys(reached) if node not in seen]:
            layers.append(layer)
            seen.update(layer)
            reached = [other for node in layer for other in neighbours[node]]
    return layers


def _spread(layer: list[str]) -> dict[str, float]:
    return {node: (len(layer) - 1) / 2 - place for place, node in enumerate(layer)}
