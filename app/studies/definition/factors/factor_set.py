"""Reads the levels that users name: in a target, and in a `where`."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from app.engine.factors.kinds import Categories, Factor, Range, plain_number, values_of
from app.engine.factors.rules import Between, Where
from app.engine.lazy import lazy
from app.engine.types import Floats, Level
from app.errors import InvalidInput, shown
from app.studies.definition.factors.definitions import factor_from, level_text
from app.studies.definition.listing import Listing
from app.studies.definition.names import suggestion, unknown

Levels = tuple[Level, ...]

# A number within this share of a level agrees with it to 9 digits.
_AGREES = 5e-9
_REMEMBERED_LEVELS = 4096


class FactorSet:
    """A study's factors, or the features of its list, in the definition's order."""

    def __init__(self, listing: Listing) -> None:
        definitions = listing.notes.definitions or {
            name: list(dict.fromkeys(column)) for name, column in listing.features.items()
        }
        self.names = list(definitions)
        self.engine = [factor_from(name, definition) for name, definition in definitions.items()]
        self._columns = {name: column for column, name in enumerate(self.names)}
        self._level = lru_cache(_REMEMBERED_LEVELS, typed=True)(self._read_level)
        # The level of a target that leaves the factor out.
        self.was = {name: self._earlier_level(name, level) for name, level in listing.notes.was.items()}

    def _earlier_level(self, name: str, given: Level) -> Level:
        column = self.column(name, field := f"was.{name}")
        if fault := self.lacks(column, level := self.level(column, given, field)):
            message = f"{fault} If it is not to be tried again, include it in the factor, and retire it."
            raise InvalidInput.at(field, message)
        return level

    def column(self, name: str, field: str) -> int:
        if name not in self._columns:
            raise unknown(name, self._columns, "a factor", field)
        return self._columns[name]

    def values(self, levels: Levels) -> Floats:
        """As one row, (1, factors)."""
        return values_of(self.engine, [levels])

    def id_of(self, levels: Levels) -> str:
        return "|".join(map(level_text, levels))

    def features_of(self, levels: Levels) -> dict[str, Level]:
        return dict(zip(self.names, levels, strict=True))

    def level(self, column: int, given: Level, field: str) -> Level:
        """The factor's own level if `given` means one, and else `given` in a standard form."""
        if (level := self._level(column, given)) is None:
            message = f"{shown(given)} is not a number, and this factor holds numbers. Give a number."
            raise InvalidInput.at(field, message, code="unknown_target")
        return level

    def _read_level(self, column: int, given: Level) -> Level | None:
        factor = self.engine[column]
        if isinstance(factor, Categories):
            return self._category(column, given)
        if isinstance(given, str | bool):
            return None
        nearest = float(factor.nearest(np.array([given], np.float64))[0])
        # A level of 0 has no digits, so rounding is judged by the factor's other numbers.
        tolerance = _AGREES * (abs(nearest) or 1e-6 * (factor.high - factor.low))
        if math.isinf(factor.count) and factor.low < given < factor.high:
            # The last digits may make up for a trace part of a mixture.
            tolerance = min(tolerance, self._finest_spacing / 10)
        if abs(given - nearest) <= tolerance:
            return factor.level(nearest)
        return plain_number(float(f"{given:.15g}"))

    @lazy
    def _finest_spacing(self) -> float:
        ranges = (one for one in self.engine if isinstance(one, Range) and one.count > 1)
        return min(float(one.spacing(np.array([one.low]))[0]) for one in ranges)

    def _category(self, column: int, given: Level) -> Level:
        by_text = self._categories[column]
        if isinstance(given, str | bool):
            return by_text.get(level_text(given), given)
        numbers = [level for level in by_text.values() if not isinstance(level, str)]
        nearest = min(numbers, key=lambda level: abs(level - given), default=math.inf)
        if math.isclose(nearest, given, rel_tol=_AGREES):
            return nearest
        return by_text.get(level_text(plain_number(float(given))), plain_number(float(given)))

    @lazy
    def _categories(self) -> dict[int, dict[str, Level]]:
        return {
            column: {level_text(level): level for level in factor.levels}
            for column, factor in enumerate(self.engine)
            if isinstance(factor, Categories)
        }

    def of_features(self, given: Mapping[str, Level], field: str) -> Levels:
        whole = {**self.was, **given}
        if whole.keys() != self._columns.keys():
            message = (
                f"It names {shown(list(given))}. Give exactly the features {shown(self.names)}, or an id."
            )
            raise InvalidInput.at(field, message, code="unknown_target")
        return tuple(self.level(at, whole[name], f"{field}.{name}") for at, name in enumerate(self.names))

    def of_id(self, given: str, field: str) -> Levels | None:
        """None unless it has a piece for each factor. Factors added later may be left off its end."""
        pieces, count = given.split("|"), len(self.names)
        while count:
            if readings := self._readings(pieces, count):
                if len(readings) > 1:
                    message = f"{shown(given)} could be two targets. Give an object, {{factor: level}}."
                    raise InvalidInput.at(field, message, code="unknown_target")
                return self.of_features(dict(zip(self.names, readings[0], strict=False)), field)
            count = count - 1 if self.names[count - 1] in self.was else 0
        return None

    def _readings(self, pieces: Sequence[str], count: int) -> list[Levels]:
        """Up to two ways to read the pieces as levels of the first factors. A level may itself hold a |."""
        ways: dict[int, list[Levels]] = {0: [()]}
        for column in range(count):
            further: dict[int, list[Levels]] = {}
            for first, earlier in ways.items():
                for stop, level in self._levels_from(column, pieces, first):
                    further[stop] = [*further.get(stop, []), *((*way, level) for way in earlier)][:2]
            ways = further
        return ways.get(len(pieces), [])

    def _levels_from(self, column: int, pieces: Sequence[str], first: int) -> list[tuple[int, Level]]:
        """Each level that could start at this piece, with the place where it ends."""
        if first >= len(pieces):
            return []
        if column not in self._categories:
            number = _number_in(pieces[first])
            return [] if number is None else [(first + 1, number)]
        stops = range(first + 1, min(first + self._most_pieces[column], len(pieces)) + 1)
        texts = [(stop, "|".join(pieces[first:stop])) for stop in stops]
        known: list[tuple[int, Level]] = [pair for pair in texts if pair[1] in self._categories[column]]
        return known or ([(first + 1, pieces[first])] if 0 < len(pieces[first]) <= 500 else [])

    @lazy
    def _most_pieces(self) -> dict[int, int]:
        return {at: 1 + max(text.count("|") for text in texts) for at, texts in self._categories.items()}

    def lacks(self, column: int, level: Level) -> str | None:
        """Why a level lies outside the factor, as sentences that start with it; None if it lies within."""
        factor = self.engine[column]
        if factor.covers(factor.values([level]))[0]:
            return None
        if column in self._categories:
            remedy = suggestion(level, self._categories[column])
            return f"{shown(level)} is not a level of {shown(factor.name)}. {remedy}"
        return f"{shown(level)} lies outside {shown(factor.name)}, which {_extent(factor)}."

    def is_level(self, column: int, level: Level) -> bool:
        """Whether the factor has it. A range with no step has every number within it."""
        factor = self.engine[column]
        values = factor.values([level])
        return bool(
            (factor.covers(values) if math.isinf(factor.count) else factor.nearest(values) == values)[0]
        )

    def where(self, given: Mapping[str, Any], field: str) -> Where:
        parts: dict[int, Between | Floats] = {}
        for name, part in given.items():
            column, at = self.column(name, f"{field}.{name}"), f"{field}.{name}"
            if isinstance(part, dict):
                parts[column] = self._span(column, part, at)
            else:
                levels = [
                    self._own_level(column, one, at) for one in (part if isinstance(part, list) else [part])
                ]
                parts[column] = np.unique(self.engine[column].values(levels))
        return Where(parts)

    def _own_level(self, column: int, given: Level, field: str) -> Level:
        level, factor = self.level(column, given, field), self.engine[column]
        if self.is_level(column, level):
            return level
        nearest = factor.level(float(factor.nearest(factor.values([level]))[0]))
        fault = (
            self.lacks(column, level) or f"{shown(level)} lies between the levels of {shown(factor.name)}."
        )
        remedy = "" if column in self._categories else f" Give a level, such as {nearest}, or {{min, max}}."
        raise InvalidInput.at(field, fault + remedy, code="unknown_target")

    def _span(self, column: int, given: Mapping[str, float | None], field: str) -> Between:
        if column in self._categories:
            message = (
                f"{shown(given)} is a span of numbers, and this factor holds categories. List its levels."
            )
            raise InvalidInput.at(field, message)
        low, high = (
            None if (end := given.get(key)) is None else float(self.level(column, end, field))
            for key in ("min", "max")
        )
        if low is None and high is None:
            raise InvalidInput.at(field, f"{shown(given)} has no end. Give min, max or both.")
        if low is not None and high is not None and low > high:
            raise InvalidInput.at(f"{field}.min", f"{low:g} is above the max, {high:g}. Swap them.")
        return Between(-math.inf if low is None else low, math.inf if high is None else high)


def _extent(factor: Factor) -> str:
    low, high = plain_number(factor.low), plain_number(factor.high)
    return f"is always {low}" if low == high else f"goes from {low} to {high}"


def _number_in(text: str) -> float | None:
    try:
        number = float(text)
    except ValueError:
        return None
    return number if abs(number) <= 1e50 and "_" not in text else None
