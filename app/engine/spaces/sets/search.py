"""The feasible portfolios: all of them where they are few, and the best one under given effects."""

import math

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from app.engine.kernels.sets.effects import Effects
from app.engine.lazy import lazy
from app.engine.spaces.sets.branching import branch
from app.engine.spaces.sets.constraints import Constraints, cliques
from app.engine.spaces.sets.tabu import tabu_search
from app.engine.types import Bools, Floats, Ints

MOST_LISTED = 10_000
# Limits count steps and not seconds, so that every machine gives the same answer.
_LISTING_NODES, _QUICK_NODES, _THOROUGH_NODES, _MILP_NODES = 1_000_000, 3_000, 200_000, 200
_QUICK_PATIENCE, _THOROUGH_PATIENCE = 100, 1_500
# With more entries in the exclusive lists than this, an integer program can take minutes.
_MOST_MILP_ENTRIES = 1_500
# Only the search for a first feasible portfolio is timed.
_FEASIBILITY_SECONDS = 20
_INFEASIBLE = 2


class SetSearch:
    """The searches see only the items that are left to choose, in an order fixed by the seed."""

    def __init__(self, constraints: Constraints, order: Ints, retired: frozenset[int] = frozenset()) -> None:
        self.constraints, self._order = constraints, order
        required, conflicts = constraints.is_required, constraints.conflicts
        self.is_retired = np.isin(np.arange(len(order)), list(retired))
        self._cap = constraints.cap - float(constraints.price[required].sum())
        is_closed = self.is_retired | conflicts[required].any(axis=0)
        self._free = free = order[~(is_closed | required | (constraints.price > self._cap))[order]]
        self._price = constraints.price[free]
        self._conflicts = np.ascontiguousarray(conflicts[np.ix_(free, free)])
        held = int(required.sum())
        fewest, most = max(constraints.min_size - held, 0), min(constraints.max_size - held, len(free))
        self._limits = np.array([min(fewest, len(free) + 1), most])
        self._rules = (self._price, cliques(self._conflicts), self._conflicts, self._limits, self._cap)
        # Set where neither a portfolio nor a proof that there is none could be found in time.
        self.is_undecided = False
        self._is_possible = fewest <= most and self._cap >= 0 and not is_closed[required].any()

    def without(self, retired: frozenset[int]) -> "SetSearch":
        return SetSearch(self.constraints, self._order, retired)

    def _whole(self, chosen: Bools) -> Bools:
        """Choices among the free items, as portfolios."""
        sets = np.tile(self.constraints.is_required, (len(chosen), 1))
        sets[:, self._free] = chosen
        return sets

    def _some(self, most: int) -> tuple[Bools, bool]:
        if not self._is_possible:
            return np.empty((0, len(self._free)), dtype=bool), True
        floor = -self._cap * (1 + 1e-12) - np.finfo(float).tiny
        found, is_complete = branch(-self._price, *self._rules, floor=floor, nodes=_LISTING_NODES, most=most)
        if self._limits[0] == 0:
            found = np.vstack([np.zeros(len(self._free), dtype=bool), found])
        return found, is_complete

    @lazy
    def listing(self) -> Bools | None:
        """Every feasible portfolio, by size and then in the items' order; None where they are too many."""
        found, is_complete = self._some(MOST_LISTED + 1)
        if not is_complete or len(found) > MOST_LISTED:
            return None
        sets = self._whole(found)
        return sets[np.lexsort([*np.packbits(~sets, axis=1).T[::-1], sets.sum(axis=1)])]

    @lazy
    def _foothold(self) -> Bools | None:
        found, is_complete = self._some(1)
        if len(found) or is_complete:
            return found[0] if len(found) else None
        chosen, is_infeasible = self._integer_program(
            np.zeros(len(self._free)), time_limit=_FEASIBILITY_SECONDS
        )
        self.is_undecided = chosen is None and not is_infeasible
        return chosen

    @property
    def example(self) -> Bools | None:
        """One feasible portfolio, or None if none can be found."""
        return None if self._foothold is None else self._whole(self._foothold[None])[0]

    @property
    def typical_size(self) -> float:
        """The middle of the size range, or as many items of average price as the cap allows."""
        low, high = self._limits.tolist()
        total = float(self._price.sum())
        affordable = len(self._free) * self._cap / total if total > self._cap else high
        return int(self.constraints.is_required.sum()) + float(max(low, min((low + high) / 2, affordable)))

    def _integer_program(self, values: Floats, **options: float) -> tuple[Bools | None, bool]:
        """The best set found, and whether it is proven that there is none."""
        rules = [LinearConstraint(np.ones(len(values)), *self._limits)]
        if self._cap < math.inf and self._price.any():
            rules.append(LinearConstraint(self._price / self._cap, ub=1))
        if self._conflicts.any():
            rules.append(LinearConstraint(sparse.csr_array(self.constraints.lists[:, self._free]), ub=1))
        result = milp(
            -values,
            constraints=rules,
            integrality=1,
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 0, **options},
        )
        if result.x is None:
            return None, result.status == _INFEASIBLE
        chosen: Bools = result.x > 0.5
        return (chosen if self.constraints.allow(self._whole(chosen[None]))[0] else None), False

    def _standardised(self, effects: Effects) -> tuple[Floats, Floats | None]:
        """The free items' effects, scaled and rounded so that neither units nor rounding break a tie."""
        values, pairs = effects.items[self._free], None
        size = np.abs(values).max(initial=0.0)
        if effects.pairs is not None and effects.pairs.any():
            rows = effects.pairs[self._free]
            values = values + rows @ self.constraints.is_required
            pairs = np.ascontiguousarray(rows[:, self._free])
            size = max(np.abs(values).max(initial=0.0), np.abs(pairs).max(initial=0.0))
        size = size or 1.0
        return (values / size).round(10), None if pairs is None else (pairs / size).round(10)

    def _best_sum(self, values: Floats, start: Bools, nodes: int) -> tuple[Bools, bool]:
        """The best set without pair effects, or `start` if none is better; and whether that is proven."""
        if self._limits[0] == 0 and values @ start < 0:
            start = np.zeros_like(start)
        found, is_complete = branch(values, *self._rules, floor=float(values @ start) + 1e-11, nodes=nodes)
        return (found[0] if len(found) else start), is_complete

    def _improved(self, start: Bools, values: Floats, pairs: Floats, patience: int) -> Bools:
        rules = (self._price, self._conflicts, self._limits, self._cap)
        return tabu_search(start, values, pairs, *rules, patience)

    def best(self, effects: Effects, *, near: Bools | None = None, thorough: bool = False) -> Bools:
        """The best portfolio found, no worse than the feasible `near`. The space must not be empty."""
        start = self._foothold if near is None else near[self._free]
        assert start is not None
        values, pairs = self._standardised(effects)
        patience = _THOROUGH_PATIENCE if thorough else _QUICK_PATIENCE
        if pairs is None:
            chosen, is_proven = self._best_sum(values, start, _THOROUGH_NODES if thorough else _QUICK_NODES)
            found = [chosen]
            if not is_proven:
                found.append(self._improved(chosen, values, self._no_pairs, patience // 5))
                if thorough and self.constraints.lists.sum() <= _MOST_MILP_ENTRIES:
                    solved, _ = self._integer_program(values, node_limit=_MILP_NODES)
                    found += [] if solved is None else [solved]
        else:
            # Additive stand-ins for the effects lead to starts that single swaps may not reach.
            guides = [values + pairs @ start, values + pairs.sum(axis=1) * start.mean(), values]
            starts = [self._best_sum(guide, start, 300)[0] for guide in guides[: 3 if thorough else 1]]
            found = [self._improved(each, values, pairs, patience) for each in [start, *starts]]
        gains = np.array([Effects(0.0, values, pairs).gain(each) for each in found])
        best: Bools = self._whole(found[int(np.argmax(gains >= gains.max() - 1e-11))][None])[0]
        return best

    @lazy
    def _no_pairs(self) -> Floats:
        return np.zeros(self._conflicts.shape)

    def neighbours(self, effects: Effects, chosen: Bools, count: int) -> Bools:
        """The best `count` portfolios that differ from `chosen` by adding, dropping or swapping an item."""
        values, pairs = self._standardised(effects)
        held, size = chosen[self._free], len(self._free)
        # One more item, worth nothing and at no price, stands for adding or dropping none.
        pairs = np.pad(self._no_pairs if pairs is None else pairs, (0, 1))
        gains, price = np.append(values, 0) + pairs[:, :size] @ held, np.append(self._price, 0)
        drop, add = np.append(np.flatnonzero(held), size)[:, None], np.append(np.flatnonzero(~held), size)
        conflicts = np.pad(self._conflicts, (0, 1))
        sizes = held.sum() + (add < size) - (drop < size).astype(np.int64)
        allowed = (self._limits[0] <= sizes) & (sizes <= self._limits[1]) & (drop != add)
        allowed &= self._price @ held + price[add] - price[drop] <= self._cap
        allowed &= conflicts[add, :size][:, held].sum(axis=1) == conflicts[drop, add]
        change = (gains[add] - gains[drop] - pairs[drop, add])[allowed].round(9)
        rows, columns = np.argwhere(allowed)[np.argsort(-change, kind="stable")[:count]].T
        sets = np.tile(np.append(held, False), (len(rows), 1))
        sets[np.arange(len(rows)), drop[rows, 0]] = False
        sets[np.arange(len(rows)), add[columns]] = True
        return self._whole(sets[:, :size])
