"""Cells that name things: ids, nodes, items and categories. They stay text, and slips in them are told."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from app.errors import shown
from app.tables import headings
from app.tables.cells import StoredDate
from app.tables.table import Column, Table
from app.tables.values import numbers

_PADDED = re.compile(r"0[0-9]+")
# Longer than a float can hold, as a barcode is.
_LONG = re.compile(r"[0-9]{17,}")
_WELL_LIKE = re.compile(r"[0-9]+[A-Za-z][0-9]+")
# Spaces and inner hyphens, but not between digits: 1-12 is not 11-2. So with stops, also at the end.
_SLIPS = re.compile(r"(?<=[^\W\d_])[ ._-]+(?=[^\W_])|(?<=\d)[ _-]+(?=[^\W\d_])| (?= )|[.,;:]+(?=\0|\Z)")
# Accents too, once they are split off.
_INVISIBLE = re.compile("[\u0300-\u036f\u00ad\u200b-\u200d\u2060\ufeff]")
_MONTH = "Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec"
# What a spreadsheet writes to CSV for a name, such as MARCH1, that it took for a date.
_MANGLED = re.compile(rf"\d\d?-(?:{_MONTH})|(?:{_MONTH})-\d\d")
_ERROR = re.compile(r"#(?:REF!|NAME\?|VALUE!|DIV/0!|NUM!|NULL!|SPILL!)")


def are_codes(column: Column) -> bool:
    """Whether cells that look like numbers are names all the same, as 007 and the clone 1E5 are."""
    distinct = set(column.cells) - {""}
    if any(_PADDED.fullmatch(cell) or _LONG.fullmatch(cell) for cell in distinct):
        return True
    is_named = headings.is_name(column.name)
    if not all(map(_WELL_LIKE.fullmatch, distinct)):
        # Lots 1.1 and 1.10 are two, and as numbers they would merge.
        return is_named and _merge_as_numbers(distinct) and not any(cell.endswith(".0") for cell in distinct)
    return is_named or _merge_as_numbers(distinct) or not all(map(numbers.is_number, distinct))


def _merge_as_numbers(distinct: set[str]) -> bool:
    values = [value for value in map(numbers.rough, distinct) if value is not None]
    return len(set(values)) < len(values)


def note_numbers(table: Table, column: Column, values: Sequence[float | None]) -> None:
    """A column that is read as these values may be one of names: all like 2E3, or with both 1.1 and 1.10."""
    if headings.is_condition(column.name):
        return
    remedy = "If these are names, list the column in text_columns."
    if all(map(_WELL_LIKE.fullmatch, column.cells)):
        message = f"In {shown(column.name)}, {shown(column.cells[0])} is read as a number."
        table.warn("assumed_numbers", f"{message} {remedy}")
        return
    first: dict[float, str] = {}
    for cell, value in dict(zip(column.cells, values, strict=True)).items():
        if value and not value.is_integer() and (twin := first.setdefault(value, cell)) != cell:
            message = f"In {shown(column.name)}, {shown(twin)} and {shown(cell)} are read as one number."
            table.warn("assumed_numbers", f"{message} {remedy}")
            return


def check(table: Table, columns: Sequence[Column], what: str) -> None:
    """Tells of slips in columns that share one set of names. `what` says what they name, such as "nodes"."""
    for column in columns:
        if "#" in "".join(column.cells):
            cause = "is a spreadsheet's error. Correct its formula."
            errors = ((at, cell) for at, cell in enumerate(column.cells) if _ERROR.fullmatch(cell))
            table.refuse(column, ((at, f"{shown(cell)} {cause}") for at, cell in errors))
        note_dates(table, column)
    note_twins(table, (cell for column in columns for cell in column.cells), columns, what)


def note_twins(table: Table, names: Iterable[str], columns: Sequence[Column], what: str) -> None:
    """Oil and oil are likely one name, but CO and Co are not, so this only warns."""
    distinct = [name for name in dict.fromkeys(names) if "\0" not in name]
    # Folded as one text, which is many times quicker for a million names.
    folded = _INVISIBLE.sub("", unicodedata.normalize("NFKD", "\0".join(distinct)).casefold())
    first: dict[str, str] = {}
    for name, plain in zip(distinct, _SLIPS.sub("", folded).split("\0"), strict=False):
        if (twin := first.setdefault(plain, name)) != name:
            where = " and ".join(shown(column.name) for column in columns[:2])
            message = f"In {where}, {shown(twin)} and {shown(name)} count as different {what}."
            table.warn("similar_categories", f"{message} If they are one, spell them alike.")
            return


def note_dates(table: Table, column: Column) -> None:
    """A date among names, or under a heading such as "gene", was once a name."""
    dates = [
        at
        for at, cell in enumerate(column.cells)
        if type(cell) is StoredDate or (4 < len(cell) < 7 and "-" in cell and _MANGLED.fullmatch(cell))
    ]
    if dates and (len(dates) < sum(map(bool, column.cells)) or headings.is_name(column.name)):
        table.warn(
            "date_as_name",
            f"In {table.where(dates[0], column)}, {shown(column.cells[dates[0]])} is a date among names. A "
            "spreadsheet makes one of a name such as MARCH1 or 3-1: format the column as text, and type it "
            "again.",
        )
