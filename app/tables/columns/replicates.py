"""Which columns of like names are replicates of one quantity, and which are several quantities."""

import re
from collections.abc import Iterable

from app.tables.cells import key, unit, without_unit, word
from app.tables.columns import evidence
from app.tables.table import Column

_SAYS_SO = re.compile(r"(rep|replicate|repeat|run|trial)(\d+|[a-h])$")
_NUMBER = re.compile(r"\d{1,9}$")
# "OD600_2" is the second of OD600, and no OD6002.
_SET_OFF = re.compile(r"(.*\d)[ _#-]{1,3}(\d\d?)")
# "Day 1" and "Day 2" are a time course.
_TIMES = ("day", "d", "week", "wk", "month", "year", "hour", "hr", "t", "time", "timepoint", "min", "cycle")


def by_unit(columns: list[Column]) -> list[list[Column]]:
    """Splits columns of one name whose units differ: those are no replicates of each other."""
    groups: dict[str, list[Column]] = {}
    for column in columns:
        groups.setdefault(unit(column.name), []).append(column)
    return list(groups.values()) if len(groups.keys() - {""}) > 1 else [columns]


def quantities(columns: list[Column]) -> list[list[Column]]:
    """Splits columns whose headings differ only in a number or a unit into a group for each quantity."""
    return [
        part
        for group in by_unit(columns)
        for part in ([group] if _are_replicates(group) else [[column] for column in group])
    ]


def _are_replicates(columns: list[Column]) -> bool:
    """Replicates count from 1, so "Response 24" and "Response 48" are none. Nor are numbers far apart."""
    if len(columns) == 1 or are_called_replicates(columns):
        return True
    are_counted = all(_number(column) <= len(columns) + 1 for column in columns)
    return are_counted and not evidence.differ(columns) and not evidence.trend(columns)


def are_called_replicates(columns: list[Column]) -> bool:
    return all(_SAYS_SO.search(word(column.name)) for column in columns)


def _number(column: Column) -> int:
    """The number that ends a heading, or 0."""
    if parts := _SET_OFF.fullmatch(without_unit(column.name)):
        return int(parts[2])
    found = _NUMBER.search(word(column.name) if unit(column.name) else key(column.name))
    return int(found[0]) if found else 0


def stem(column: Column) -> str:
    """A heading's key without that number."""
    parts = _SET_OFF.fullmatch(without_unit(column.name))
    return key(parts[1]) if parts else word(column.name).rstrip("0123456789")


def numbered(columns: Iterable[Column]) -> list[list[Column]]:
    """Groups columns under unknown headings: "OD 1" and "OD 2" are one quantity, OD450 and OD600 two."""
    groups: dict[str, list[Column]] = {}
    for column in columns:
        groups.setdefault(stem(column), []).append(column)
    found: list[list[Column]] = []
    for name, group in groups.items():
        is_time = name in _TIMES or name.endswith(("day", "week", "hour"))
        is_counted = _number(group[0]) == 1 and not is_time
        found += quantities(group) if is_counted else [[column] for column in group]
    return found
