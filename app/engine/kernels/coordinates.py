"""Combinations of levels as points, in coordinates that depend neither on units nor on the order of a list.

A point is a row of floats, with these columns:
  IDENTITY  a whole number that no other point has
  ENTRY     the entry of the definition whose stated mean, sd, noise and cost it takes
  FIRST     the first of its coordinates, one for each factor in order of name
"""

from collections.abc import Mapping, Sequence

import numpy as np

from app.engine.factors.kinds import Categories, Factor
from app.engine.types import Bools, Floats, Ints, Points

IDENTITY, ENTRY, FIRST = range(3)
# Targets this many length scales apart are independent; the cap keeps squares of distances finite.
_FARTHEST = 1e100


class Coordinates:
    """Each array has one entry per factor, in order of name.

    A number with a given length scale is measured in that scale, and any other from 0 to 1.
    """

    def __init__(self, factors: Sequence[Factor], length_scales: Mapping[str, float]) -> None:
        # For each factor, its column among values, which stand in the definition's order.
        self.columns = sorted(range(len(factors)), key=lambda column: factors[column].name)
        self.factors = [factors[column] for column in self.columns]
        self._length_scales = [length_scales.get(factor.name) for factor in self.factors]
        self.level_counts: Floats = np.array([factor.count for factor in self.factors], np.float64)
        self.is_category: Bools = np.array([isinstance(one, Categories) for one in self.factors], bool)
        self.is_learned: Bools = np.array([scale is None for scale in self._length_scales], bool)
        # A category with no given length scale has levels that are just the same or different.
        self.is_label: Bools = self.is_category & self.is_learned
        # The squared distance between two categories, or the cap on that between two numbers.
        self.caps = np.where(
            self.is_category, np.array([scale or 1.0 for scale in self._length_scales]) ** -2.0, _FARTHEST
        )
        ends = np.array([[factor.low for factor in factors], [factor.high for factor in factors]])
        self.lowest, self.highest = self.placed(ends)

    def __len__(self) -> int:
        return len(self.factors)

    def placed(self, values: Floats) -> Floats:
        """The coordinates of (rows, factors) values."""
        placed = np.empty((len(values), len(self)))
        for index, column in enumerate(self.columns):
            placed[:, index] = self.along(index, values[:, column])
        return placed

    def along(self, index: int, values: Floats) -> Floats:
        """The coordinates of one factor's values."""
        factor, length_scale = self.factors[index], self._length_scales[index]
        if length_scale is not None:
            return (values - factor.low) / length_scale
        return values if self.is_category[index] else factor.units(values)

    def points(self, identities: Ints, entries: Ints | int, values: Floats) -> Points:
        points = np.empty((len(values), FIRST + len(self)))
        points[:, IDENTITY], points[:, ENTRY], points[:, FIRST:] = identities, entries, self.placed(values)
        return points

    def of(self, points: Points) -> Floats:
        return points[:, FIRST : FIRST + len(self)]

    def covers(self, points: Points) -> Bools:
        """Whether each point has known categories, and numbers between the lowest and the highest."""
        placed = self.of(points)
        covered: Bools = ((self.lowest <= placed) & (placed <= self.highest)).all(axis=1)
        return covered


def identities_of(points: Points) -> Ints:
    return points[:, IDENTITY].astype(np.int64)


def entries_of(points: Points) -> Ints:
    return points[:, ENTRY].astype(np.int64)
