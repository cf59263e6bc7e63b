"""Factors that constraints tie together. Each such group is settled apart from the others."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from scipy.linalg import null_space

from app.engine.factors.kinds import Factor, tidied
from app.engine.factors.rules import SUM_ROUNDING, Between, Constraint, Forbid, Nonzero, Sum, allowed_by
from app.engine.spaces.factors.feasible import program
from app.engine.spaces.factors.feasible.branching import Rules, settle
from app.engine.spaces.factors.feasible.dials import HIGH, IS_FINE, LOW, above, rounded, values_at
from app.engine.types import Bools, Floats

_PROBES = 32
# A search from one wish may visit this many nodes, and some more for each factor and each rule.
_NODES, _NODES_EACH = 60, 3
# How many times more it may visit where nothing else is known to exist.
_PATIENCE = 30
_WALKED_STEPS = 48


def columns_of(constraint: Constraint) -> list[int]:
    if isinstance(constraint, Sum):
        return list(constraint.coefficients)
    return list(constraint.columns if isinstance(constraint, Nonzero) else constraint.where.parts)


class Group:
    """Its own values are (rows, its factors). `examples` has some that it holds, unless it is empty."""

    def __init__(
        self,
        columns: Sequence[int],
        constraints: Sequence[Constraint],
        factors: Sequence[Factor],
        dials: Floats,
        levels: Floats,
    ) -> None:
        """`columns` are its own among `factors` and `dials`, in order of name."""
        self.columns, self._constraints, self._width = list(columns), constraints, len(factors)
        self._factors = [factors[column] for column in columns]
        self._dials, self._levels = dials[self.columns], levels
        self._rules = _as_arrays(
            constraints, {one: place for place, one in enumerate(columns)}, self._dials, levels
        )
        self._sums = self._rules[2]
        self._nodes = _NODES + _NODES_EACH * (len(columns) + len(constraints))
        self.is_proved_empty = self._is_lenient = False
        self.examples = self._find_examples()

    def _find_examples(self) -> Floats:
        turns = np.random.default_rng(0).uniform(-0.2, 1.2, (_PROBES, len(self.columns)))
        wishes = values_at(self._dials, self._levels, turns)
        found = self._exactly(wishes, self._nodes, lenient=False)
        # More digits are given where the usual ones meet the sums seldom or never.
        if 2 * len(found) < _PROBES and len(self._sums) and self._dials[:, IS_FINE].any():
            with_more_digits = self._exactly(wishes, self._nodes, lenient=True)
            if len(with_more_digits) > 2 * len(found):
                found, self._is_lenient = with_more_digits, True
        if len(found):
            return found
        values, self.is_proved_empty = program.solve(self._rules)
        if self.is_proved_empty:
            return found
        if values is not None:
            wishes = np.vstack([rounded(self._dials, self._levels, values[None]), values, wishes])
        for self._is_lenient in (False, True):
            if len(found := self._exactly(wishes[:4], _PATIENCE * self._nodes, lenient=self._is_lenient)):
                break
        return found

    def _exactly(self, wishes: Floats, nodes: int, *, lenient: bool) -> Floats:
        values = wishes.copy()
        values = values[settle(values, self._rules, nodes, lenient)]
        whole = np.zeros((len(values), self._width))
        for place, (column, factor) in enumerate(zip(self.columns, self._factors, strict=True)):
            whole[:, column] = with_exact_digits(factor, values[:, place])
        values = whole[:, self.columns]
        is_odd = np.transpose(
            [one.nearest(own) != own for one, own in zip(self._factors, values.T, strict=True)]
        )
        is_set = self._are_fixed(values, is_odd) if lenient else ~is_odd.any(axis=1)
        return np.asarray(values[allowed_by(self._constraints, whole) & is_set])

    def near(self, wishes: Floats) -> Floats:
        """A combination near each wish. Where the search finds none, the nearest that is known."""
        values = np.array(wishes, order="C")
        found = settle(values, self._rules, self._nodes, self._is_lenient)
        if not found.all():
            known = np.vstack([values[found][:_PROBES], self.examples])
            widths = np.maximum(self._dials[:, HIGH] - self._dials[:, LOW], 1e-300)
            for row in np.flatnonzero(~found):
                values[row] = known[(((known - wishes[row]) / widths) ** 2).sum(axis=1).round(9).argmin()]
        return values

    def excuses(self, values: Floats, is_odd: Bools) -> Bools:
        """Whether each row may have its odd values, which lie between settings."""
        return self._are_fixed(values, is_odd) if self._is_lenient else np.asarray(~is_odd.any(axis=1))

    def _are_fixed(self, values: Floats, is_odd: Bools) -> Bools:
        """Whether in each row the sums at their bounds fix the odd values."""
        excused = np.asarray(~is_odd.any(axis=1))
        rows = np.flatnonzero(~excused & ~(is_odd & (self._dials[:, IS_FINE] == 0)).any(axis=1))
        if not (len(rows) and self.has_sums):
            return excused
        coefficients, bounds = self._sums[:, :-2], self._sums[:, -2:]
        totals, sizes = values[rows] @ coefficients.T, np.abs(values[rows]) @ np.abs(coefficients.T)
        binds = np.abs(totals[:, :, None] - bounds).min(axis=2) <= SUM_ROUNDING * sizes
        cases, case_of_row = np.unique(np.hstack([binds, is_odd[rows]]), axis=0, return_inverse=True)
        scaled = _unit_rows(coefficients * (self._dials[:, HIGH] - self._dials[:, LOW]))
        blocks = [scaled[np.ix_(case[: len(bounds)], case[len(bounds) :])] for case in cases]
        are_fixed = [len(block) > 0 and np.linalg.matrix_rank(block) == block.shape[1] for block in blocks]
        excused[rows] = np.array(are_fixed)[case_of_row.ravel()]
        return excused

    @property
    def has_sums(self) -> bool:
        return len(self._sums) > 0

    def inner_points(self, rng: np.random.Generator, count: int) -> Floats:
        """About uniform over all that the sums allow: hit-and-run walks (Smith, 1984) from its middle."""
        lows, widths = self._dials[:, LOW], self._dials[:, HIGH] - self._dials[:, LOW]
        coefficients, is_equality = self._sums[:, :-2], self._sums[:, -2] == self._sums[:, -1]
        # The examples show how far the sums let each factor move.
        reach = np.maximum(np.ptp(self.examples, axis=0), widths / 100)
        fixed = np.vstack([_unit_rows(coefficients[is_equality] * reach), np.eye(len(lows))[widths == 0]])
        basis = null_space(fixed) if len(fixed) else np.eye(len(lows))
        onto_free = basis @ basis.T * reach
        walls = np.vstack([np.eye(len(lows)), coefficients[~is_equality]])
        ends = np.vstack([np.column_stack([lows, lows + widths]), self._sums[~is_equality, -2:]])
        is_wall = np.abs(walls @ onto_free.T).max(axis=1) > 1e-9 * (np.abs(walls) @ reach)
        walls, ends, points = walls[is_wall], ends[is_wall], np.tile(self.examples.mean(axis=0), (count, 1))
        for _ in range(_WALKED_STEPS if len(walls) else 0):
            directions = rng.standard_normal(points.shape) @ onto_free
            heights, rates = points @ walls.T, directions @ walls.T
            one, other = (ends[:, 0] - heights) / rates, (ends[:, 1] - heights) / rates
            back, forth = np.minimum(one, other).max(axis=1), np.maximum(one, other).min(axis=1)
            points += (
                directions * np.where(back < forth, back + rng.random(count) * (forth - back), 0)[:, None]
            )
        return points

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self._rules) + self.examples.nbytes


def with_exact_digits(factor: Factor, values: Floats) -> Floats:
    """Settings as the factor writes them. A value between two settings only loses the traces of rounding."""
    settings = factor.nearest(values)
    size = max(abs(factor.low), abs(factor.high))
    if factor.count < math.inf or not (is_odd := np.abs(settings - values) > 5e-13 * np.abs(values)).any():
        return settings
    odd = values[is_odd]
    # Arithmetic errs by a share of the largest terms, so first try whether that explains the last digits.
    short, long = tidied(odd, np.full(len(odd), 1000 * size)), tidied(odd, np.maximum(np.abs(odd), 1e-300))
    settings[is_odd] = np.where(np.abs(short - odd) <= 2e-14 * size, short, long) + 0.0
    return settings


def _unit_rows(matrix: Floats) -> Floats:
    return np.asarray(matrix / np.maximum(np.abs(matrix).max(axis=1, keepdims=True), 1e-300))


def _as_arrays(
    constraints: Sequence[Constraint], places: Mapping[int, int], dials: Floats, levels: Floats
) -> Rules:
    """In an order that does not follow the definition's."""
    sums, counts, forbidden = [], [], []
    for constraint in constraints:
        own, row = [places[column] for column in columns_of(constraint)], np.zeros(len(places))
        if isinstance(constraint, Sum):
            row[own] = list(constraint.coefficients.values())
            sums.append((*row, constraint.low, constraint.high))
        elif isinstance(constraint, Nonzero):
            row[own] = 1
            counts.append((*row, constraint.low, min(constraint.high, len(own))))
        elif runs := _runs_of(constraint, places, dials, levels):
            forbidden.append(runs)
    sum_rows = np.reshape(sorted(sums), (-1, len(places) + 2))
    count_rows = np.reshape(sorted(counts), (-1, len(places) + 2)).astype(np.int64)
    run_rows = [(index, *run) for index, runs in enumerate(sorted(forbidden)) for run in runs]
    widths = np.maximum(dials[:, HIGH] - dials[:, LOW], 1e-100)
    weights = (np.abs(_unit_rows(sum_rows[:, :-2] * widths)) / widths).max(axis=0, initial=0.0)
    return dials, levels, sum_rows, count_rows, np.array(run_rows, np.float64).reshape(-1, 4), weights


def _runs_of(
    forbid: Forbid, places: Mapping[int, int], dials: Floats, levels: Floats
) -> list[tuple[int, float, float]]:
    """(place, from, to) for each run of neighbouring settings in a part. None at all if a part is empty."""
    runs: list[tuple[int, float, float]] = []
    for column, part in (forbid.where.parts or {next(iter(places)): Between()}).items():
        place = places[column]
        if isinstance(part, Between):
            runs.append((place, float(part.low), float(part.high)))
        elif not len(part):
            return []
        else:
            values = np.unique(part)
            following = np.array([above(dials[place], levels, value) for value in values[:-1].tolist()])
            joins = np.isclose(following, values[1:], rtol=1e-13, atol=0) & (dials[place, IS_FINE] == 0)
            runs += [(place, run[0], run[-1]) for run in np.split(values, np.flatnonzero(~joins) + 1)]
    return sorted(runs)
