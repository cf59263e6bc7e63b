"""Choose a path: the problem of Ryzhov and Powell, "Information collection on a graph"."""

import copy
from collections.abc import Sequence

import numpy as np

from app.engine.lazy import lazy
from app.engine.numerics.ties import Ties, priorities
from app.engine.problems.base import Decision, Problem, VarianceAt
from app.engine.problems.paths.digraph import Digraph, walk
from app.engine.problems.paths.pruning import pruned
from app.engine.problems.paths.ranking import best_paths
from app.engine.problems.paths.routes import Routes
from app.engine.problems.paths.steps import step_range, stepped_routes, with_exits
from app.engine.types import Bools, Floats, Ints, Keys, Notice
from app.errors import InvalidInput, shown

_MOST_NODES_NAMED = 10


class PathProblem(Problem):
    """The positions are edges. Larger is better, so with `minimize` the means are the negated costs."""

    def __init__(
        self,
        *,
        tails: Ints,
        heads: Ints,
        node_names: Sequence[str],
        source: int,
        destination: int | None,
        steps: int | None,
        directed: bool,
        minimize: bool,
        keys: Keys,
        seed: int,
    ) -> None:
        self._tails, self._heads = np.asarray(tails, dtype=np.int64), np.asarray(heads, dtype=np.int64)
        self._names, self._directed, self._ties = node_names, directed, Ties(keys, seed)
        self._source, self._destination, self._steps = source, destination, steps
        self._check_ends()
        graph = self._arcs_of(np.arange(len(keys)))
        if steps is not None or not minimize:
            self._check_acyclic(graph)
        # Of the graph as defined, so that neither pruning nor retiring changes how negative means count.
        self._has_cycles = steps is None and minimize and (not directed or graph.topological_order() is None)
        self._open(graph)
        if not len(self.candidates):
            raise self._no_route(graph)

    def without(self, retired: Bools) -> "PathProblem":
        problem = copy.copy(self)
        problem._open(self._arcs_of(np.flatnonzero(~retired)))
        return problem

    def decide(self, mean: Floats, variance: VarianceAt | None = None) -> Decision:
        return _Routed(self._routes, mean, self.candidates, self._warnings(mean))

    def solve(self, values: Floats) -> list[Ints]:
        """A draw in which NaN closes every route gets the empty path."""
        routes, choices = self._routes, []
        for draw in values:
            cost = routes.costs(draw)
            path = routes.best_path(cost, routes.to_sink(cost, whole=False))
            choices.append(self.candidates[:0] if path is None else routes.edges_of(path))
        return choices

    def ranked(self, mean: Floats, count: int, variance: VarianceAt | None = None) -> list[Ints]:
        routes = self._routes
        return [routes.edges_of(path) for path in best_paths(routes, routes.costs(mean), count)]

    def nodes_of(self, choice: Ints) -> list[int]:
        """The nodes that a path visits, from the source on."""
        # Either end of an edge, xor both ends, is the other: the direction need not be known.
        both_ends = np.append(self._source, self._tails[choice] ^ self._heads[choice])
        nodes: list[int] = np.bitwise_xor.accumulate(both_ends).tolist()
        return nodes

    @property
    def nbytes(self) -> int:
        """Roughly the memory of the graph and of one decision on it, without the names."""
        graph = self._routes.graph
        return graph.nbytes + 8 * len(graph.edges) + 28 * graph.size + 32 * len(self._tails)

    @property
    def _priority(self) -> Keys:
        """A rank by the seed for each edge, and a last one for arcs that stand for no edge."""
        return np.append(priorities(self._ties.keys, self._ties.seed), np.uint64(0))

    def _arcs_of(self, edges: Ints) -> Digraph:
        tails, heads = self._tails[edges], self._heads[edges]
        if not self._directed:
            tails, heads, edges = np.append(tails, heads), np.append(heads, tails), np.tile(edges, 2)
        return Digraph.of(len(self._names), tails, heads, edges, self._priority)

    def _open(self, graph: Digraph) -> None:
        self._routes: Routes
        if self._steps is not None:
            self._routes = stepped_routes(self._exits(graph), self._steps, self._priority)
        else:
            assert self._destination is not None
            graph, order = pruned(graph, self._source, self._destination)
            self._routes = Routes(graph, self._source, self._destination, None if self._has_cycles else order)
        edge_count = len(self._tails)
        used = np.bincount(self._routes.graph.edges, minlength=edge_count)
        self.candidates = np.flatnonzero(used[:edge_count])

    def _exits(self, graph: Digraph) -> Routes:
        return with_exits(graph, self._source, self._destination, self._priority)

    def _warnings(self, mean: Floats) -> tuple[Notice, ...]:
        if self._routes.order is not None or not (below_zero := mean > 0).any():
            return ()
        negative = self.candidates[below_zero[self.candidates]]
        if not len(negative):
            return ()
        edge = self._ties.largest(mean[negative], negative)
        others = f", as are {len(negative) - 1:,} more below 0" if len(negative) > 1 else ""
        message = (
            f"The edge from {self._name(self._tails[edge])} to {self._name(self._heads[edge])} has the mean "
            f"{-mean[edge]:.6g} and is routed as 0{others}, because the graph has cycles. "
            "If no cost can be negative, check its prior and its observations."
        )
        return (Notice("negative_edge", message),)

    def _name(self, node: int) -> str:
        return shown(self._names[node])

    def _check_ends(self) -> None:
        if self._destination is None and self._steps is None:
            message = "Nothing says where a path ends. Give a destination, a number of steps, or both."
            raise InvalidInput.at("destination", message)
        if self._steps is not None and self._steps < 1:
            raise InvalidInput.at("steps", f"{self._steps} is too few for a path. Give 1 or more.")
        if self._destination == self._source:
            message = f"{self._name(self._source)} is also the source. Name another node as the destination."
            raise InvalidInput.at("destination", message, code="source_is_destination")

    def _check_acyclic(self, graph: Digraph) -> None:
        if not (cycle := graph.cycle()):
            return
        need, other_remedy = (
            ("The goal 'maximize'", "minimize")
            if self._steps is None
            else (f"A path of exactly {self._steps} steps", "minimize to a destination without steps")
        )
        if self._directed:
            field, fault, remedy = "edges", "these edges form a cycle", "Remove one of them"
        else:
            field, fault = "directed", "with directed false every edge is a cycle, such as"
            remedy, cycle = "Set directed to true", [self._tails[0], self._heads[0], self._tails[0]]
        names = [self._name(node) for node in cycle[:_MOST_NODES_NAMED]]
        if len(cycle) > _MOST_NODES_NAMED:
            names[-2:] = [f"({len(cycle) - _MOST_NODES_NAMED + 1:,} more nodes)", names[0]]
        message = (
            f"{need} needs an acyclic graph, but {fault}: {' -> '.join(names)}. {remedy}, or {other_remedy}."
        )
        raise InvalidInput.at(field, message, code="cyclic_graph")

    def _no_route(self, graph: Digraph) -> InvalidInput:
        source, destination = self._name(self._source), self._destination
        reached = walk(graph.outgoing, [self._source]).reached
        if destination is not None and not reached[destination]:
            hint = " Each edge leads one way only, from `from` to `to`." if self._directed else ""
            message = (
                f"{self._name(destination)} cannot be reached from the source {source}. "
                f"Add the missing edges, or name another destination.{hint}"
            )
            return InvalidInput.at("destination", message, code="unreachable_destination")
        if reached.sum() == 1:
            message = f"No edge leaves {source}. Add one, or name another source."
            return InvalidInput.at("source", message, code="no_such_path")
        fewest, most = step_range(self._exits(graph))
        ends = source if destination is None else f"{source} to {self._name(destination)}"
        lengths = f"every path has {most}" if fewest == most else f"the longest has {most}"
        if 0 < fewest < most:
            lengths = f"the shortest has {fewest} and {lengths}"
        message = (
            f"No path from {ends} has exactly {self._steps} edges: {lengths}. Change steps, or add edges."
        )
        return InvalidInput.at("steps", message, code="no_such_path")


class _Routed(Decision):
    def __init__(self, routes: Routes, mean: Floats, candidates: Ints, warnings: tuple[Notice, ...]) -> None:
        self.candidates, self.warnings, self.exact = candidates, warnings, routes.order is not None
        self._routes, self._mean, self._cost = routes, mean, routes.costs(mean)
        self._to_sink = routes.to_sink(self._cost)
        path = routes.best_path(self._cost, self._to_sink)
        self.choice = None if path is None else routes.edges_of(path)

    @lazy
    def margins(self) -> Floats:
        margins = self._routes.margins(self._cost, self._to_sink, len(self._mean))
        if self.warnings:
            # A cost that is routed as 0 has to climb back to 0 before anything changes.
            margins += np.fmax(self._mean, 0.0)
        if np.isnan(self._mean).any() and np.isnan(self._mean[self.candidates]).any():
            # The way through such an edge, or around it, may lead over an edge of which nothing is known.
            margins[self.candidates[np.isinf(margins[self.candidates])]] = np.nan
        return margins
