"""Factors that constraints tie together. Each such group is settled apart from the others."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.linalg import null_space

from app.engine.factors.kinds import Factor
from app.engine.factors.rules import Between, Constraint, Forbid, Nonzero, Sum, allowed_by
from app.engine.spaces.factors.feasible import digits, program
from app.engine.spaces.factors.feasible.branching import Rules, settle
from app.engine.spaces.factors.feasible.dials import (
    HIGH,
    IS_FINE,
    LOW,
    above,
    rounded,
    turns_of,
    values_at,
    with_fewer_digits,
)
from app.engine.types import Bools, Floats

_PROBES = 32
# A search from one wish may visit this many nodes, and some more for each factor and each rule.
_NODES, _NODES_EACH = 60, 3
# How many times more it may visit where nothing else is known to exist.
_PATIENCE = 30
_WALKED_STEPS = 48
# The share of a factor's width by which keeping to the usual digits may move it. Under a sum with
# coefficients it is larger, since more digits may then never end.
_MOST_LOST, _MOST_LOST_WITH_COEFFICIENTS = 0.007, 0.03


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
        self._sums, self._widths = self._rules[2], self._dials[:, HIGH] - self._dials[:, LOW]
        self._short_dials = with_fewer_digits(self._dials)
        self._nodes = _NODES + _NODES_EACH * (len(columns) + len(constraints))
        self.is_proved_empty = self._is_lenient = False
        self.examples = self._find_examples()

    def _find_examples(self) -> Floats:
        turns = np.random.default_rng(0).uniform(-0.2, 1.2, (_PROBES, len(self.columns)))
        wishes = values_at(self._dials, self._levels, turns)
        values, found = self._exactly(wishes, self._nodes, lenient=False)
        if self.has_sums and self._dials[:, IS_FINE].any():
            finer, found_finer = self._exactly(wishes, self._nodes, lenient=True)
            lost = turns_of(self._dials, self._levels, values) - turns_of(self._dials, self._levels, finer)
            # More digits are given where the usual ones meet the sums seldom, or only far from the wish.
            is_plain = digits.are_plain(self._sums[self._is_equality, :-2]).all()
            most = _MOST_LOST if is_plain else _MOST_LOST_WITH_COEFFICIENTS
            is_coarse = (np.abs(lost[found & found_finer]) > most).any()
            if found_finer.sum() > 2 * found.sum() or (is_coarse and 2 * found_finer.sum() >= found.sum()):
                values, found, self._is_lenient = finer, found_finer, True
        if found.any():
            return np.asarray(values[found])
        solved, self.is_proved_empty = program.solve(self._rules)
        if self.is_proved_empty:
            return values[:0]
        if solved is not None:
            wishes = np.vstack([rounded(self._dials, self._levels, solved[None]), solved, wishes])
        for self._is_lenient in (False, True):
            values, found = self._exactly(wishes[:4], _PATIENCE * self._nodes, lenient=self._is_lenient)
            if found.any():
                break
        return np.asarray(values[found])

    def _exactly(self, wishes: Floats, nodes: int, *, lenient: bool) -> tuple[Floats, Bools]:
        """A combination for each wish, and whether one was found."""
        values = wishes.copy()
        found = self._settle(values, nodes, lenient=lenient)
        for place, factor in enumerate(self._factors):
            values[:, place] = digits.with_exact_digits(factor, values[:, place])
        whole = np.zeros((len(values), self._width))
        whole[:, self.columns] = values = self._balanced(values) if lenient else values
        is_odd = self._are_odd(values)
        is_set = self._are_fixed(values, is_odd) if lenient else ~is_odd.any(axis=1)
        return values, found & allowed_by(self._constraints, whole) & is_set

    def _settle(self, values: Floats, nodes: int, *, lenient: bool) -> Bools:
        rules = (self._short_dials, *self._rules[1:]) if lenient else self._rules
        return settle(values, rules, nodes, lenient)

    def near(self, wishes: Floats) -> Floats:
        """A combination near each wish. Where the search finds none, the nearest that is known."""
        values = np.array(wishes, order="C")
        found = self._settle(values, self._nodes, lenient=self._is_lenient)
        if not found.all():
            known = np.vstack([values[found][:_PROBES], self.examples])
            widths = np.maximum(self._widths, 1e-300)
            for row in np.flatnonzero(~found):
                values[row] = known[(((known - wishes[row]) / widths) ** 2).sum(axis=1).round(9).argmin()]
        return values

    def excuses(self, values: Floats, is_odd: Bools) -> Bools:
        """Whether each row may have its odd values, which lie between settings."""
        return self._are_fixed(values, is_odd) if self._is_lenient else np.asarray(~is_odd.any(axis=1))

    def _are_fixed(self, values: Floats, is_odd: Bools) -> Bools:
        is_off_a_step = (is_odd & (self._dials[:, IS_FINE] == 0)).any(axis=1)
        return np.asarray(digits.are_fixed(values, is_odd, self._sums, self._widths) & ~is_off_a_step)

    def _are_odd(self, values: Floats) -> Bools:
        pairs = zip(self._factors, values.T, strict=True)
        return np.transpose([factor.nearest(own) != own for factor, own in pairs])

    def balanced(self, values: Floats) -> Floats:
        """For values whose settings have their exact digits: with exact digits in the odd ones too."""
        return self._balanced(values) if self._is_lenient else values

    def _balanced(self, values: Floats) -> Floats:
        return digits.balanced(values, self._are_odd(values), self._sums, self._widths)

    @property
    def has_sums(self) -> bool:
        return len(self._sums) > 0

    @property
    def _is_equality(self) -> Bools:
        return np.asarray(self._sums[:, -2] == self._sums[:, -1])

    def inner_points(self, rng: np.random.Generator, count: int) -> Floats:
        """About uniform over all that the sums allow: hit-and-run walks (Smith, 1984) from its middle."""
        lows, widths = self._dials[:, LOW], self._widths
        coefficients, is_equality = self._sums[:, :-2], self._is_equality
        # The examples show how far the sums let each factor move.
        reach = np.maximum(np.ptp(self.examples, axis=0), widths / 100)
        fixed = np.vstack(
            [digits.unit_rows(coefficients[is_equality] * reach), np.eye(len(lows))[widths == 0]]
        )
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
    weights = (np.abs(digits.unit_rows(sum_rows[:, :-2] * widths)) / widths).max(axis=0, initial=0.0)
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
