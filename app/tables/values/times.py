"""Dates as people write them. 01/02/2026 is read only where its column shows which part is the day."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta, tzinfo

from dateutil import parser, tz

from app.errors import shown
from app.tables.table import Column, Table
from app.tables.values.numbers import is_missing

_YEAR_LAST = re.compile(r"(?<![\d:./-])(\d{1,2})([./-]) ?(\d{1,2})\2 ?(\d{4}|\d{2})(?!\d)")
# Spreadsheets count days from here. Five digits cover the years 1927 to 2173.
_SERIAL = re.compile(r"\d{5}([.,]\d+)?")
_SERIAL_ZERO = datetime(1899, 12, 30)
# The years 2001 to 2033, so that 2026031409 is not taken for one.
_UNIX_SECONDS = re.compile(r"1[0-9]{9}(\.[0-9]+)?")
_NAMED_OFFSET = re.compile(r"(?:UTC|GMT) ?(?=[+-]\d)")


def read_times(table: Table, column: Column, date_order: str | None) -> list[datetime | None]:
    """The column's times; None where a cell is empty or says that it has no value."""
    distinct = {cell for cell in column.cells if not is_missing(cell)}
    day_first = date_order == "day_first" if date_order else _shown_order(distinct)
    times: dict[str, datetime] = {}
    causes: dict[str, str] = {}
    for cell in distinct:
        try:
            times[cell] = _time(cell, day_first)
        except _Ambiguous:
            causes[cell] = "may have the day or the month first. Set date_order to day_first or month_first."
        except (ValueError, ArithmeticError):
            causes[cell] = "is not a date. Write it as 2026-03-14, or as 2026-03-14 09:30 +01:00."
    faults = ((at, f"{shown(cell)} {causes[cell]}") for at, cell in enumerate(column.cells) if cell in causes)
    table.refuse(column, faults)
    return [times.get(cell) for cell in column.cells]


class _Ambiguous(Exception):
    pass


def _shown_order(cells: set[str]) -> bool | None:
    """Whether the day comes first; None when no date shows it, or dates disagree."""
    matches = [match for cell in cells if (match := _YEAR_LAST.search(cell))]
    orders = {int(match[1]) > 12 for match in matches if max(int(match[1]), int(match[3])) > 12}
    if not orders and all(match[2] == "." for match in matches):
        return True
    return orders.pop() if len(orders) == 1 else None


def _time(cell: str, day_first: bool | None) -> datetime:
    if len(cell) > 100:
        raise ValueError(cell)
    if _SERIAL.fullmatch(cell):
        return _SERIAL_ZERO + timedelta(seconds=round(float(cell.replace(",", ".")) * 86400))
    if _UNIX_SECONDS.fullmatch(cell):
        return datetime.fromtimestamp(float(cell), UTC)
    with suppress(ValueError):
        return datetime.fromisoformat(cell)
    # dateutil would read UTC+1 the POSIX way, as an hour behind.
    text = _NAMED_OFFSET.sub("", cell)
    if match := _YEAR_LAST.search(text):
        first, second, year = int(match[1]), int(match[3]), match[4]
        year = year if len(year) == 4 else ("19" if year >= "69" else "20") + year
        if day_first is None and first != second and max(first, second) <= 12:
            raise _Ambiguous
        day, month = (first, second) if day_first or (day_first is None and first > 12) else (second, first)
        if month > 12:
            raise ValueError(cell)
        text = f"{year}-{month:02}-{day:02} {text[: match.start()]} {text[match.end() :]}"
    # Two defaults agree only if the text gives the year, the month and the day.
    one, other = (parser.parse(text, default=datetime(2000 + 4 * n, n, n), tzinfos=_zone) for n in (1, 3))
    if one != other:
        raise ValueError(cell)
    time: datetime = one
    return time


def _zone(name: str | None, offset: int | None) -> tzinfo | None:
    """Names such as CST mean several zones, so only offsets count."""
    if offset is None and name:
        raise ValueError(name)
    return tz.tzoffset(None, offset) if offset else UTC
