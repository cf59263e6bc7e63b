"""The best simple paths in order, at about three searches each however long they are.

The paths not yet listed fall into branches. A branch holds those that first leave a listed path somewhere
within one stretch of it, so its best is the cheapest detour around an arc of that stretch.
"""

from typing import NamedTuple

import numpy as np

from app.engine.numerics.ties import TOLERANCE
from app.engine.problems.paths.routes import Routes
from app.engine.types import Floats, Ints


class _Branch(NamedTuple):
    path: Ints
    # The stretch begins at this arc of the path, and has one entry in `totals` for each of its arcs.
    start: int
    # Arcs that other branches answer for.
    banned: tuple[int, ...]
    # The cost of the best route that follows the path up to `start` and avoids that arc.
    totals: Floats


def best_paths(routes: Routes, cost: Floats, count: int) -> list[Ints]:
    """Up to `count` paths, from the cheapest up."""
    best = _best_path(routes, cost)
    if best is None or count < 1:
        return []
    paths, branches = [best], list[_Branch]()
    unpriced = [(best, 0, len(best), tuple[int, ...]())]
    while len(paths) < count:
        branches += [_priced(routes, cost, *stretch) for stretch in unpriced if stretch[1] < stretch[2]]
        least = np.array([branch.totals.min(initial=np.inf) for branch in branches])
        if least.min() == np.inf:
            break
        tied = least.min() + TOLERANCE * (np.abs(cost[best]).sum() + abs(least.min()))
        path, start, banned, totals = branches.pop(int(np.argmax(least <= tied)))
        avoided = int(path[start + np.argmax(totals <= tied)])
        found = _best_path(routes, _following(routes, cost, path[:start], (*banned, avoided)))
        assert found is not None
        paths.append(found)
        shared = min(len(path), len(found))
        fork = int(np.argmax(path[:shared] != found[:shared]))
        branches.append(_Branch(path, start, banned, totals[: fork - start]))
        unpriced = [
            (path, fork + 1, start + len(totals), banned),
            (found, fork, len(found), (*banned, int(path[fork]))),
        ]
    return paths


def _best_path(routes: Routes, cost: Floats) -> Ints | None:
    return routes.best_path(cost, routes.to_sink(cost, whole=False))


def _priced(
    routes: Routes, cost: Floats, path: Ints, start: int, end: int, banned: tuple[int, ...]
) -> _Branch:
    narrowed = _following(routes, cost, path[:start], banned)
    detours = routes.arc_detours(narrowed, routes.to_sink(narrowed), path)
    return _Branch(path, start, banned, cost[path].sum() + detours[start:end])


def _following(routes: Routes, cost: Floats, prefix: Ints, banned: tuple[int, ...]) -> Floats:
    """The costs with the banned arcs closed, and every way of leaving the prefix."""
    on_prefix = np.zeros(routes.graph.size, dtype=bool)
    on_prefix[routes.graph.tails[prefix]] = True
    narrowed = np.where(on_prefix[routes.graph.tails], np.inf, cost)
    narrowed[prefix] = cost[prefix]
    narrowed[list(banned)] = np.inf
    return narrowed
