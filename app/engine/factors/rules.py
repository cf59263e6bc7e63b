"""Which combinations are allowed. A rule judges (rows, factors) values, and names factors by column."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from app.engine.types import Bools, Floats

# A sum may miss its bound by this share of its terms' size, which is rounding in floats.
SUM_ROUNDING = 1e-12


class Between(NamedTuple):
    """Both ends are included."""

    low: float = -math.inf
    high: float = math.inf


@dataclass(frozen=True)
class Where:
    """For some columns, the values that match. All of its parts must hold."""

    parts: Mapping[int, Between | Floats]

    def matches(self, values: Floats) -> Bools:
        matches = np.ones(len(values), bool)
        for column, part in self.parts.items():
            given = values[:, column]
            matches &= (
                (part.low <= given) & (given <= part.high)
                if isinstance(part, Between)
                else np.isin(given, part)
            )
        return matches


@dataclass(frozen=True)
class Sum:
    """low <= the sum of coefficient x value <= high."""

    coefficients: Mapping[int, float]
    low: float = -math.inf
    high: float = math.inf

    def allows(self, values: Floats, slack: float = 0.0) -> Bools:
        """`slack` is how far a sum may miss, as a share of its terms' size."""
        terms = values[:, list(self.coefficients)] * np.array(list(self.coefficients.values()))
        total, margin = terms.sum(axis=1), max(slack, SUM_ROUNDING) * np.abs(terms).sum(axis=1)
        allowed: Bools = (self.low - margin <= total) & (total <= self.high + margin)
        return allowed


@dataclass(frozen=True)
class Nonzero:
    """From `low` to `high` of these columns differ from 0."""

    columns: tuple[int, ...]
    low: int
    high: int

    def allows(self, values: Floats, slack: float = 0.0) -> Bools:
        count = np.count_nonzero(values[:, list(self.columns)], axis=1)
        allowed: Bools = (self.low <= count) & (count <= self.high)
        return allowed


@dataclass(frozen=True)
class Forbid:
    where: Where

    def allows(self, values: Floats, slack: float = 0.0) -> Bools:
        return ~self.where.matches(values)


Constraint = Sum | Nonzero | Forbid


def allowed_by(constraints: Sequence[Constraint], values: Floats) -> Bools:
    allowed = np.ones(len(values), bool)
    for constraint in constraints:
        allowed &= constraint.allows(values)
    return allowed


@dataclass(frozen=True)
class Retirements:
    """What is retired of a space that is not listed. True stands for retired, and False for restored."""

    # In the order in which they were given. The last one that matches holds.
    rules: tuple[tuple[Where, bool], ...] = ()
    # Single combinations, as rows of values. They hold whatever the rules say.
    named: Mapping[tuple[float, ...], bool] = field(default_factory=dict)

    def hold_back(self, values: Floats) -> Bools:
        retired = np.zeros(len(values), bool)
        for where, is_retired in self.rules:
            retired[where.matches(values)] = is_retired
        if self.named:
            rows = zip(map(tuple, values.tolist()), retired.tolist(), strict=True)
            retired[:] = [self.named.get(row, by_rule) for row, by_rule in rows]
        return retired


class NothingAllowed(ValueError):
    """No combination meets the constraints. `culprits` are the places of some that together leave nothing."""

    def __init__(self, culprits: Sequence[int], *, proved: bool = True) -> None:
        super().__init__(culprits)
        self.culprits = list(culprits)
        # False where a search gave up, so that a combination may yet exist.
        self.proved = proved


def allowed_rows(constraints: Sequence[Constraint], values: Floats) -> Bools:
    """Which of these rows are allowed. If none is, it names constraints of which none can be spared."""
    if (allowed := allowed_by(constraints, values)).any():
        return allowed
    refusals = [~constraint.allows(values) for constraint in constraints]
    times_refused, culprits = np.sum(refusals, axis=0), []
    for place, refused in enumerate(refusals):
        if (times_refused > refused).all():
            times_refused -= refused
        else:
            culprits.append(place)
    raise NothingAllowed(culprits)
