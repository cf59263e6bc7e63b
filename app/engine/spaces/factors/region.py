"""The combinations that can be set and that meet the constraints, where they are too many to list."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from app.engine.factors.kinds import Categories, Factor, Numbers, Range
from app.engine.factors.rules import Between, Constraint, Nonzero, NothingAllowed, Where, allowed_by
from app.engine.spaces.factors.feasible import dials
from app.engine.spaces.factors.feasible.digits import with_exact_digits
from app.engine.spaces.factors.feasible.group import Group, columns_of
from app.engine.types import Bools, Floats

# A wish is stretched from the middle by up to this factor, to reach a region's edges and vertices.
_MOST_STRETCH = 12.0


class Region:
    """Values are (rows, factors), with the factors in the definition's order.

    A search moves among rough values, whose last digits are those of float arithmetic. `exact` ends it.
    """

    def __init__(
        self, factors: Sequence[Factor], constraints: Sequence[Constraint], where: Where | None = None
    ) -> None:
        """Raises `NothingAllowed`. With `where` it is the part that matches, and no culprit is spared."""
        self.constraints, self._where = constraints, where or Where({})
        self.by_name = sorted(range(len(factors)), key=lambda column: factors[column].name)
        parts = [self._where.parts.get(column) for column in range(len(factors))]
        self.factors = factors = list(map(_as_asked, factors, parts))
        self._dials = dials.dials_of(factors, parts)
        if (self._dials[0][:, dials.LOW] > self._dials[0][:, dials.HIGH]).any():
            raise NothingAllowed([])
        self.setting_counts = dials.setting_counts(self._dials[0])
        self.is_category = np.array([isinstance(factor, Categories) for factor in factors])
        counted = {column for one in constraints if isinstance(one, Nonzero) for column in one.columns}
        # The factors of which only some may differ from 0, in order of name.
        self.counted = np.array([column for column in self.by_name if column in counted], np.int64)
        self.groups = []
        for places, group in self._grouped(range(len(constraints))):
            if not len(group.examples):
                culprits = self._culprits(places) if group.is_proved_empty and where is None else places
                raise NothingAllowed(culprits, proved=group.is_proved_empty)
            self.groups.append(group)

    def _grouped(self, places: Sequence[int]) -> list[tuple[list[int], Group]]:
        """The groups that these constraints make, each with the places of its own."""
        columns = {place: columns_of(self.constraints[place]) or self.by_name[:1] for place in places}
        tied = DisjointSet(range(len(self.factors)))
        for first, *others in columns.values():
            for other in others:
                tied.merge(first, other)
        members: dict[int, list[int]] = {}
        for column in self.by_name:
            members.setdefault(tied[column], []).append(column)
        grouped = []
        for root, own_columns in members.items():
            if own := [place for place in places if tied[columns[place][0]] == root]:
                constraints = [self.constraints[place] for place in own]
                grouped.append((own, Group(own_columns, constraints, self.factors, *self._dials)))
        return grouped

    def _culprits(self, places: list[int]) -> list[int]:
        """Of constraints that leave nothing, some of which none can be spared. It drops many at a time."""
        size = len(places)
        while size > 1:
            size, before = (size + 1) // 2, places
            for first in range(0, len(before), size):
                rest = [place for place in places if place not in before[first : first + size]]
                if len(rest) < len(places):
                    places = next(
                        (own for own, group in self._grouped(rest) if group.is_proved_empty), places
                    )
        return places

    def holds(self, values: Floats) -> Bools:
        """Whether each row can be set, and meets the constraints.

        A range with no step may have more digits than usual just where a sum leaves it no other value.
        """
        holds = self._meets_rules(values)
        is_odd = np.empty(values.shape, bool)
        for column, factor in enumerate(self.factors):
            is_odd[:, column] = factor.nearest(values[:, column]) != values[:, column]
            holds &= factor.covers(values[:, column])
        for group in self.groups:
            holds &= group.excuses(values[:, group.columns], is_odd[:, group.columns])
            is_odd[:, group.columns] = False
        return holds & ~is_odd.any(axis=1)

    def allows(self, values: Floats) -> Bools:
        """As `holds`, but a range with no step has every number within it, whatever its digits."""
        allowed = self._meets_rules(values)
        for factor, own in zip(self.factors, values.T, strict=True):
            allowed &= factor.covers(own) if factor.count == math.inf else factor.nearest(own) == own
        return allowed

    def _meets_rules(self, values: Floats) -> Bools:
        return allowed_by(self.constraints, values) & self._where.matches(values)

    def turns(self, values: Floats) -> Floats:
        """Each value's place from the region's lowest, 0, to its highest, 1."""
        return dials.turns_of(*self._dials, np.ascontiguousarray(values))

    def at(self, turns: Floats) -> Floats:
        """Rough values near these turns. A turn beyond an end holds its factor there more firmly."""
        return self.near(dials.values_at(*self._dials, np.ascontiguousarray(turns)))

    def near(self, wishes: Floats) -> Floats:
        """Rough values near these."""
        values = dials.rounded(*self._dials, np.ascontiguousarray(wishes))
        for group in self.groups:
            values[:, group.columns] = group.near(wishes[:, group.columns])
        return values

    def exact(self, rough: Floats) -> Floats:
        """With the digits that are printed. Rarely a row then fails `holds`."""
        values = np.empty_like(rough)
        for column, factor in enumerate(self.factors):
            values[:, column] = with_exact_digits(factor, rough[:, column])
        for group in self.groups:
            values[:, group.columns] = group.balanced(values[:, group.columns])
        return values

    def spread(self, rng: np.random.Generator, count: int) -> Floats:
        """Quasi-random rough values. Under sums, half are inside and half on faces, edges and vertices."""
        from scipy.stats import qmc  # Slow to import, and only searched spaces need it.

        shares = np.empty((count, len(self.factors)))
        sobol = qmc.Sobol(len(self.factors), seed=rng)
        shares[:, self.by_name] = sobol.random_base2((count - 1).bit_length())[:count]
        # The first and the last of a few settings get as large a share as the others.
        turns = (shares * self.setting_counts - 0.5) / np.maximum(self.setting_counts - 1, 1)
        summed = [group for group in self.groups if group.has_sums]
        for group in summed:
            rows = np.ix_(np.arange(3 * count // 4, count), np.array(group.columns))
            turns[rows] = 0.5 + (turns[rows] - 0.5) * _MOST_STRETCH ** rng.random((len(rows[0]), 1))
        wishes = dials.values_at(*self._dials, turns)
        for group in summed:
            # A log range stays even by ratios, and the others make room for it.
            is_log = self._dials[0][group.columns, dials.IS_LOG] > 0
            inside = np.s_[: count // 2, group.columns]
            wishes[inside] = np.where(is_log, wishes[inside], group.inner_points(rng, count // 2))
        return self.near(wishes)

    def part(self, where: Where, constraints: Sequence[Constraint] = ()) -> "Region | None":
        """What matches, and meets these constraints too. None if nothing does."""
        if not (where.parts or constraints):
            return self
        try:
            return Region(self.factors, [*self.constraints, *constraints], where)
        except NothingAllowed:
            return None

    def sample(self, rng: np.random.Generator, count: int, where: Where | None = None) -> Floats:
        """Up to `count` rows that it holds and that match, as `spread` places them."""
        if where is not None:
            part = self.part(where)
            return np.empty((0, len(self.factors))) if part is None else part.sample(rng, count)
        values = self.exact(self.spread(rng, count))
        return values[self.holds(values)]

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self._dials) + sum(group.nbytes for group in self.groups)


def _as_asked(factor: Factor, part: Between | Floats | None) -> Factor:
    """A range with no step can be set to any numbers that are asked for, such as 298.15."""
    if part is None or factor.count < math.inf:
        return factor
    if not isinstance(part, Between):
        return Numbers(factor.name, asked) if (asked := part[factor.covers(part)].tolist()) else factor
    low, high = max(part.low, factor.low), min(part.high, factor.high)
    settings = factor.nearest(np.array([low, (low + high) / 2, high]))
    is_between_settings = low <= high and not ((low <= settings) & (settings <= high)).any()
    return Range(factor.name, low, high) if is_between_settings else factor
