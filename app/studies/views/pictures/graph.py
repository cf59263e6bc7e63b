"""Which edges of a graph to draw, and where."""

from itertools import chain
from statistics import fmean
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np
from pydantic_core import from_json

from app.engine.types import Floats
from app.schemas.picture import DrawnEdge, DrawnNode, GraphPicture
from app.studies.core.state import State
from app.studies.definition.forms.base import finite
from app.studies.definition.forms.graph import Graph

if TYPE_CHECKING:
    import networkx as nx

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
            retired=edge in state.basis.retired,
        )
        for edge, (start, end) in zip(edges, _ends(form, edges), strict=True)
    ]
    nodes = [DrawnNode(id=node, x=x, y=y) for node, (x, y) in places.items()]
    return GraphPicture(nodes=nodes, edges=drawn, own_coordinates=own is not None)


def _closest(state: State) -> list[int]:
    """Edges in order of how little the best route through each loses, so that routes stay together."""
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
    import networkx as nx  # Slow to import, and few studies need it.

    both_ways = nx.Graph(ends)
    layers = _layers(nx.DiGraph(ends) if directed else both_ways, source)
    height = {node: level for layer in layers for node, level in _spread(layer).items()}
    for layer in (layers[1:] + layers[-2::-1]) * _SWEEPS:
        layer.sort(key=lambda node: -fmean(height[other] for other in both_ways[node]))
        height |= _spread(layer)
    return {node: (float(depth), height[node]) for depth, layer in enumerate(layers) for node in layer}


def _layers(graph: "nx.Graph", source: str | None) -> list[list[str]]:
    """Without cycles, every edge points to a later layer. With them, layers count edges from the source."""
    import networkx as nx

    if nx.is_directed_acyclic_graph(graph):
        return list(nx.topological_generations(graph))
    layers: list[list[str]] = []
    unplaced = graph.copy()
    # Parts that the source does not reach follow, each from a root of its own.
    for root in sorted(graph, key=lambda node: node != source):
        if root in unplaced:
            reached = list(nx.bfs_layers(unplaced, [root]))
            unplaced.remove_nodes_from(chain.from_iterable(reached))
            layers += reached
    return layers


def _spread(layer: list[str]) -> dict[str, float]:
    return {node: (len(layer) - 1) / 2 - place for place, node in enumerate(layer)}
