"""Small graphs for the tests, and the oracle: every path, listed by NetworkX."""

from dataclasses import dataclass, replace

import networkx as nx
import numpy as np

from app.engine.models.stated.independent import IndependentModel
from app.engine.numerics.ties import keys_for
from app.engine.problems.paths.problem import PathProblem


@dataclass(frozen=True)
class Graph:
    ends: list[tuple[int, int]]
    source: int = 0
    destination: int | None = None
    steps: int | None = None
    directed: bool = True
    minimize: bool = True
    ids: list[str] | None = None

    @property
    def size(self):
        return int(max(np.max(self.ends), self.source, self.destination or 0)) + 1

    @property
    def keys(self):
        return keys_for(self.ids or [f"e{edge}" for edge in range(len(self.ends))])

    def problem(self, seed=0):
        tails, heads = np.array(self.ends).T
        return PathProblem(
            tails=tails,
            heads=heads,
            node_names=[f"n{node}" for node in range(self.size)],
            source=self.source,
            destination=self.destination,
            steps=self.steps,
            directed=self.directed,
            minimize=self.minimize,
            keys=self.keys,
            seed=seed,
        )

    def model(self, mean, variance, noise_variance, seed=0):
        mean, variance, noise_variance = (
            np.full(len(self.ends), values, dtype=float) for values in (mean, variance, noise_variance)
        )
        return IndependentModel(
            mean=mean,
            variance=variance,
            noise_variance=noise_variance,
            problem=self.problem(seed),
            keys=self.keys,
        )

    def shuffled(self, rng):
        """The same graph with its edges and nodes in another order, and where each edge came from."""
        order, number = rng.permutation(len(self.ends)), rng.permutation(self.size).tolist()
        return order, replace(
            self,
            ends=[(number[self.ends[edge][0]], number[self.ends[edge][1]]) for edge in order],
            source=number[self.source],
            destination=None if self.destination is None else number[self.destination],
            ids=[f"e{edge}" for edge in order],
        )

    def networkx(self, closed=()):
        graph = nx.MultiDiGraph() if self.directed else nx.MultiGraph()
        graph.add_nodes_from(range(self.size))
        graph.add_edges_from((*ends, edge) for edge, ends in enumerate(self.ends) if edge not in closed)
        return graph

    def paths(self, closed=()):
        """Every allowed path, as a tuple of edges."""
        ends = range(self.size) if self.destination is None else [self.destination]
        listed = nx.all_simple_edge_paths(self.networkx(closed), self.source, set(ends), cutoff=self.steps)
        return [tuple(edge for *_, edge in path) for path in listed if self.steps in (None, len(path))]


ACYCLIC = ["shortest", "longest", "steps", "steps to a destination"]
CYCLIC = ["one-way", "two-way", "undirected"]


def random_graph(variety, rng):
    """A graph with a route, and often with parallel edges, dead ends and (if cyclic) self-loops."""
    while True:
        size = int(rng.integers(3, 10))
        pairs = rng.integers(size, size=(rng.integers(size, (3 if variety in ACYCLIC else 2) * size + 1), 2))
        if variety in ACYCLIC:
            pairs = np.sort(pairs[pairs[:, 0] != pairs[:, 1]], axis=1)
        if variety == "two-way":
            pairs = np.vstack([pairs[:11], pairs[:11, ::-1]])
        if variety == "one-way":
            pairs = np.vstack([pairs, rng.integers(size, size=(size, 2))])
        graph = Graph(
            [tuple(pair) for pair in pairs.tolist()],
            destination=None if variety == "steps" else size - 1,
            steps=int(rng.integers(1, 5)) if variety.startswith("steps") else None,
            directed=variety != "undirected",
            minimize=variety != "longest",
        )
        if graph.ends and graph.paths():
            return graph


def random_means(variety, graph, rng):
    """Either sign where that is exact. Every other graph gets small whole numbers: ties, and free cycles."""
    count = len(graph.ends)
    cost = rng.integers(0, 3, count) * 0.1 if rng.random() < 0.5 else rng.uniform(0, 3, count)
    return -cost + (cost.max() / 2 if variety in ACYCLIC else 0.0)


def cases(variety, count):
    rng = np.random.default_rng([*variety.encode(), count])
    for _ in range(count):
        graph = random_graph(variety, rng)
        yield graph, random_means(variety, graph, rng), rng


def value_of(path, mean):
    return sum(mean[edge] for edge in path)


def listed_margins(paths, mean):
    """Per edge, the gap between the best path with it and the best without."""
    values = np.array([value_of(path, mean) for path in paths])
    holds = np.array([[edge in path for path in paths] for edge in range(len(mean))])
    return np.abs(np.where(holds, values, -np.inf).max(axis=1) - np.where(holds, -np.inf, values).max(axis=1))


def grid(width, height, *, two_way=True):
    node = np.arange(width * height).reshape(height, width)
    ends = [
        *zip(node[:, :-1].flat, node[:, 1:].flat, strict=True),
        *zip(node[:-1].flat, node[1:].flat, strict=True),
    ]
    return Graph(ends + [pair[::-1] for pair in ends if two_way], destination=node.size - 1)
