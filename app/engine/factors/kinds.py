"""The kinds of factor: categories, listed numbers and ranges.

| Word  | Is                                                                                     |
|-------|----------------------------------------------------------------------------------------|
| level | As the user writes it: a number, text, or true or false                                |
| value | A level as a float: the number itself, or a category's place in the order of its name  |
| unit  | A number's place between its lowest level, 0, and its highest, 1, as the learner sees it |
"""

import math
import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import cast

import numpy as np

from app.engine.lazy import lazy
from app.engine.types import Bools, Floats, Level

# More digits than these are left over from arithmetic, as in 0.30000000000000004.
DIGITS = 14
# A result far outside a log range, even at 0, is placed at most this many widths of the range below it.
_FARTHEST_BELOW = 3.0

Descriptors = Mapping[str, Mapping[str, float | None]]


class Factor(ABC):
    """Immutable, and pickled by simulations. Its methods take whole columns."""

    # How many levels it has; infinite for a range with no step.
    count: float
    # The lowest and the highest value.
    low: float
    high: float

    def __init__(self, name: str) -> None:
        self.name = name

    def values(self, levels: Sequence[Level]) -> Floats:
        """Of any levels of its type, whether it has them or not."""
        return np.asarray(levels, np.float64)

    @abstractmethod
    def level(self, value: float) -> Level:
        """The reverse of `values`, for a value that can be set."""

    @abstractmethod
    def every_value(self) -> Floats:
        """In rising order. Only for a factor with few enough levels to list."""

    @abstractmethod
    def nearest(self, values: Floats) -> Floats:
        """The nearest values that can be set."""

    @abstractmethod
    def units(self, values: Floats) -> Floats:
        """Below 0 and above 1 for values outside the factor."""

    @abstractmethod
    def at(self, units: Floats) -> Floats:
        """The reverse of `units`, from 0 to 1. `nearest` then gives values that can be set."""

    def covers(self, values: Floats) -> Bools:
        covered: Bools = (self.low <= values) & (values <= self.high)
        return covered


class Categories(Factor):
    """Levels with no order. Among them, a number is only a name."""

    def __init__(self, name: str, levels: Iterable[Level], descriptors: Descriptors | None = None) -> None:
        super().__init__(name)
        named = {category_name(level): level for level in levels}
        self.levels = [named[text] for text in sorted(named)]
        self.descriptors = descriptors
        self._codes = {level: float(code) for code, level in enumerate(self.levels)}
        self.count, self.low, self.high = len(self.levels), 0.0, len(self.levels) - 1.0

    def values(self, levels: Sequence[Level]) -> Floats:
        """A level that it lacks gets a value above the highest, which follows that level's name."""
        known = self._codes
        codes = (known[level] if level in known else self._unknown(level) for level in levels)
        return np.fromiter(codes, np.float64, len(levels))

    def _unknown(self, level: Level) -> float:
        return self.count + zlib.crc32(category_name(level).encode(errors="replace"))

    def level(self, value: float) -> Level:
        return self.levels[int(value)]

    def every_value(self) -> Floats:
        return np.arange(self.count, dtype=np.float64)

    def nearest(self, values: Floats) -> Floats:
        return np.clip(values.round(), self.low, self.high)

    def units(self, values: Floats) -> Floats:
        """Each level has an equal share of the way from 0 to 1, and stands in its middle."""
        return (values + 0.5) / self.count

    def at(self, units: Floats) -> Floats:
        return units * self.count - 0.5


class Numbers(Factor):
    """Listed numbers.

    Each is placed half by its value and half by its rank, so that a dilution series is not one outlier and a
    clump.
    """

    def __init__(self, name: str, levels: Iterable[Level]) -> None:
        super().__init__(name)
        self._levels = {float(level): level for level in levels}
        self._values = np.sort(np.fromiter(self._levels, np.float64, len(self._levels)))
        self.count, self.low, self.high = len(self._values), float(self._values[0]), float(self._values[-1])
        # A single number has no width, so others are set against its size.
        self._width = self.high - self.low or abs(self.low) or 1.0
        self._units = ((self._values - self.low) / self._width + np.linspace(0, 1, len(self._values))) / 2

    def level(self, value: float) -> Level:
        return self._levels[value]

    def every_value(self) -> Floats:
        return self._values

    def nearest(self, values: Floats) -> Floats:
        known = self._values
        above = np.searchsorted(known[:-1], values)
        below = np.maximum(above - 1, 0)
        return np.where(values - known[below] <= known[above] - values, known[below], known[above])

    def units(self, values: Floats) -> Floats:
        beyond = (values - np.clip(values, self.low, self.high)) / self._width
        units: Floats = np.interp(values, self._values, self._units) + beyond
        return units

    def at(self, units: Floats) -> Floats:
        return np.asarray(np.interp(units, self._units, self._values))


class Range(Factor):
    """From `low` to `high`: whole steps from `low`, or else the numbers that a person can set."""

    def __init__(
        self, name: str, low: float, high: float, step: float | None = None, *, log: bool = False
    ) -> None:
        super().__init__(name)
        self.low, self.high, self.step, self.is_log = float(low), float(high), step, log
        self.count = 1 if low == high else math.inf
        if step is not None:
            # In decimals, where 0.3 is three whole steps of 0.1.
            first, stride = Decimal(repr(self.low)), Decimal(repr(float(step)))
            steps = int((Decimal(repr(self.high)) - first) / stride + Decimal("1e-9"))
            self.count, self.high = steps + 1, min(float(first + steps * stride), self.high)
        self._is_log = log and self.low < self.high
        self._width = self.high - self.low or abs(self.low) or 1.0

    def level(self, value: float) -> Level:
        return plain_number(value)

    def every_value(self) -> Floats:
        return self.nearest(self.low + np.arange(self.count) * (self.step or 0.0))

    def spacing(self, values: Floats) -> Floats:
        """The distance between the values that can be set, around each of these."""
        if self.step is not None:
            return np.full(np.shape(values), self.step)
        if not self._is_log:
            return np.full(np.shape(values), self._even_spacing)
        # Three digits, or more if the range would else hold under a hundred values.
        three_digits = 10.0 ** (np.floor(np.log10(np.clip(values, self.low, self.high))) - 2)
        return np.asarray(np.minimum(three_digits, _decade(self._width) / 100))

    @lazy
    def _even_spacing(self) -> float:
        """Four digits of the largest value, or more if the range would else hold under a hundred values."""
        return min(_decade(max(-self.low, self.high, self._width / 2)) / 1000, _decade(self._width) / 100)

    def nearest(self, values: Floats) -> Floats:
        values, spacing = np.clip(values, self.low, self.high), self.spacing(values)
        origin = 0.0 if self.step is None else self.low
        found = origin + np.round((values - origin) / spacing) * spacing
        found = tidied(found, np.maximum(np.maximum(np.abs(found), abs(origin)), spacing))
        # The ends are as the user gave them, whatever their digits.
        found = np.where(self.high - values <= np.abs(found - values), self.high, found)
        found = np.where(values - self.low <= np.abs(found - values), self.low, found)
        return np.asarray(np.clip(found, self.low, self.high) + 0.0)

    def units(self, values: Floats) -> Floats:
        if not self._is_log:
            return (values - self.low) / self._width
        ratios = np.maximum(values / self.low, 1e-300)
        return np.asarray(np.maximum(np.log(ratios) / math.log(self.high / self.low), -_FARTHEST_BELOW))

    def at(self, units: Floats) -> Floats:
        if self._is_log:
            return np.asarray(self.low * (self.high / self.low) ** units)
        return self.low + units * (self.high - self.low)


def factor_of(name: str, column: Iterable[Level]) -> Factor:
    """Numbers, unless some level is text, true or false: then every level is a category."""
    levels = dict.fromkeys(column)
    is_category = any(isinstance(level, str | bool) for level in levels)
    return Categories(name, levels) if is_category else Numbers(name, levels)


def values_of(factors: Sequence[Factor], rows: Sequence[Sequence[Level]]) -> Floats:
    """Rows of levels as (rows, factors) values."""
    values = np.empty((len(rows), len(factors)))
    for index, factor in enumerate(factors):
        values[:, index] = factor.values([row[index] for row in rows])
    return values


def category_name(level: Level) -> str:
    if isinstance(level, bool):
        return str(level).lower()
    return level if isinstance(level, str) else repr(float(level))


def plain_number(value: float) -> int | float:
    """As a person writes it: 25, and not 25.0."""
    return int(value) if float(value).is_integer() and abs(value) < 1e15 else value


def tidied(values: Floats, size: Floats) -> Floats:
    """The floats nearest to these values when rounded to `DIGITS` digits of `size`, which is positive."""
    decimals = DIGITS - 1 - np.floor(np.log10(size))
    # Larger powers of ten are not exact as floats.
    if (np.abs(decimals) > 22).any():
        exact = map(round, values.ravel().tolist(), decimals.astype(int).ravel().tolist())
        return np.reshape(cast(list[float], list(exact)), values.shape)
    power = 10.0 ** np.abs(decimals)
    return np.asarray(
        np.where(decimals >= 0, (values * power).round() / power, (values / power).round() * power)
    )


def _decade(number: float) -> float:
    """The power of ten at or below a positive number. Rounding in 0.3 - 0.2 does not lower it."""
    return float(f"1e{math.floor(math.log10(number) + 1e-9)}")
