"""Which columns of like names are replicates of one quantity, and which are several quantities."""

import re
from collections.abc import Iterable

from app.tables.cells import key, unit, word
from app.tables.columns import evidence
from app.tables.table import Column

_SAYS_SO = re.compile(r"(rep|replicate|repeat|run|trial)(\d+|[a-h])$")
_NUMBER = re.compile(r"\d{1,9}$")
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
    if len(columns) == 1 or all(_SAYS_SO.search(word(column.name)) for column in columns):
        return True
    counts = (_NUMBER.search(word(c.name) if unit(c.name) else key(c.name)) for c in columns)
    return all(int(count[0]) <= len(columns) + 1 for count in counts if count) and not evidence.differ(
        columns
    )


def stem(column: Column) -> str:
    return word(column.name).rstrip("0123456789")


def numbered(columns: Iterable[Column]) -> list[list[Column]]:
    """Groups columns under unknown headings: "OD 1" and "OD 2" are one quantity, OD450 and OD600 two."""
    groups: dict[str, list[Column]] = {}
    for column in columns:
        groups.setdefault(stem(column), []).append(column)
    found: list[list[Column]] = []
    for name, group in groups.items():
        is_time = name in _TIMES or name.endswith(("day", "week", "hour"))
        is_counted = word(group[0].name) == f"{name}1" and not is_time
        found += quantities(group) if is_counted else [[column] for column in group]
    return found
