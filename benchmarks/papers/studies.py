"""The papers' problems, as subjects for the simulator."""

from functools import partial
from itertools import combinations, pairwise

import networkx as nx
import numpy as np

from app.engine.models.portfolios import ListedPortfolioModel
from app.engine.models.stated.binary import BinaryModel
from app.engine.models.stated.independent import IndependentModel
from app.engine.numerics.ties import Ties, keys_for
from app.engine.problems.paths.problem import PathProblem
from app.engine.problems.selection import Selection
from app.engine.types import Floats, Keys
from app.simulation.truths import Subject, Truth, Truths


def _keys(size: int) -> Keys:
    return keys_for([str(place) for place in range(size)])


def alternatives(
    size: int, noise_sd: float = 1.0, mean: Floats | float = 0.0, sd: Floats | float = 1.0
) -> Subject:
    keys = _keys(size)
    model = IndependentModel(
        mean=np.full(size, mean),
        variance=np.full(size, sd) ** 2,
        noise_variance=np.full(size, noise_sd**2, dtype=float),
        problem=Selection(Ties(keys, 0)),
        keys=keys,
    )
    return Subject(model)


def coins(size: int, alpha: float = 1.0, beta: float = 1.0) -> Subject:
    """Binary alternatives that share one Beta prior."""
    alphas, betas = np.full(size, alpha), np.full(size, beta)
    return Subject(BinaryModel(alpha=alphas, beta=betas, minimize=False, keys=_keys(size), seed=0))


def portfolios(rng: np.random.Generator) -> Subject:
    """Five of ten technologies: prior means on [3, 10], variance 4, noise variance 3."""
    members = list(combinations(range(10), 5))
    size = len(members)
    model = ListedPortfolioModel(
        members=members,
        item_count=10,
        mean=rng.uniform(3, 10, size),
        sd=np.full(size, 2.0),
        noise_variance=np.full(size, 3.0),
        keys=_keys(size),
        seed=0,
    )
    return Subject(model)


def shortest_path(graph: nx.Graph, lengths: Floats, variance: Floats, noise_sd: float = 100.0) -> Subject:
    """From the first node to the last."""
    tails, heads = np.array(graph.edges).T
    keys = _keys(len(tails))
    problem = PathProblem(
        tails=tails,
        heads=heads,
        node_names=[str(node) for node in range(len(graph))],
        source=0,
        destination=len(graph) - 1,
        steps=None,
        directed=graph.is_directed(),
        minimize=True,
        keys=keys,
        seed=0,
    )
    noise_variance = np.full(len(keys), noise_sd**2, dtype=float)
    model = IndependentModel(
        mean=-lengths, variance=variance, noise_variance=noise_variance, problem=problem, keys=keys
    )
    return Subject(model, sign=-1.0)


def layered(layers: int, breadth: int, fan_out: int, rng: np.random.Generator) -> nx.Graph:
    graph = nx.empty_graph(layers * breadth + 2, nx.DiGraph)
    nodes = np.arange(1, len(graph) - 1).reshape(layers, breadth).tolist()
    graph.add_edges_from((0, node) for node in nodes[0])
    for layer, following in pairwise(nodes):
        for node in layer:
            graph.add_edges_from((node, head) for head in rng.choice(following, fan_out, False).tolist())
    graph.add_edges_from((node, len(graph) - 1) for node in nodes[-1])
    return graph


def erdos_renyi(size: int, probability: float, rng: np.random.Generator) -> nx.Graph:
    """Undirected, and drawn again until it has a route."""
    while not nx.has_path(graph := nx.gnp_random_graph(size, probability, rng), 0, size - 1):
        pass
    return graph


def scale_free(start: int, added: int, links: int, rng: np.random.Generator) -> nx.Graph:
    """Undirected. A new node picks others in proportion to degree + 1, since the first have no edges."""
    graph = nx.empty_graph(start)
    for node in range(start, start + added):
        weights = np.array([graph.degree[other] + 1 for other in range(node)])
        others = rng.choice(node, links, False, weights / weights.sum())
        graph.add_edges_from((node, other) for other in others.tolist())
    return graph if nx.has_path(graph, 0, len(graph) - 1) else scale_free(start, added, links, rng)


def fixed(values: Floats) -> Truths:
    """The same truth in every replication."""
    return partial(_truth, values)


def _truth(values: Floats, subject: Subject, rng: np.random.Generator) -> Truth:
    return Truth.of(subject, values)
