"""Turns columns into the entries of a request, and leads an error in an entry back to its cell."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from app.errors import FieldError, NextmeasureError, shown
from app.tables.columns.roles import Roles
from app.tables.table import Column, Table, counted, listed
from app.tables.values import naming
from app.tables.values.numbers import MISSING

Entry = dict[str, Any]


@dataclass
class Origins:
    """Where the entries of one list came from."""

    table: Table
    # The list's name in error fields, such as "edges"; empty for a bare array.
    root: str
    # Each entry's index in the table.
    indexes: Sequence[int]
    # By the path inside an entry, such as "sd" or "features.temperature".
    columns: Mapping[str, Column]

    @contextmanager
    def translating(self) -> Iterator[None]:
        """Errors that name `edges[3].sd` leave here naming a row and a column."""
        try:
            yield
        except NextmeasureError as error:
            moved = [FieldError(self._field(field), self._text(message)) for field, message in error.errors]
            if moved == error.errors:
                raise
            raise type(error).of(moved, code=error.code) from None

    def _field(self, field: str) -> str:
        match = re.fullmatch(rf"{self.root}\[(\d+)\]\.?(.*)", field, re.DOTALL)
        if not match or int(match[1]) >= len(self.indexes):
            return field
        column = self.columns.get(match[2]) or self.columns.get(match[2].partition("[")[0])
        return self.table.where(self.indexes[int(match[1])], column)

    def _text(self, message: str) -> str:
        return re.sub(rf"(?<!\S){self.root}\[\d+\]", lambda match: self._field(match[0]), message)


def required(table: Table, column: Column, what: str) -> list[str]:
    """A column's cells, of which none may be empty. `what` says what belongs there."""
    if not all(column.cells):
        cause = (
            f"The cell is empty. Give {what}, or remove the row. Or set empty_cells to 'above' if it repeats "
            "the cell above, or to 'none' if it is a category of its own."
        )
        table.refuse(column, ((index, cause) for index, cell in enumerate(column.cells) if not cell))
    # A workbook's numbers become plain text.
    return list(map(str, column.cells))


def entries(fields: Mapping[str, Sequence[Any]], count: int) -> list[Entry]:
    """One entry for each row, without the fields that are None there."""
    made: list[Entry] = [{} for _ in range(count)]
    for name, values in fields.items():
        for entry, value in zip(made, values, strict=True):
            if value is not None:
                entry[name] = value
    return made


def metadata(roles: Roles) -> list[Entry | None]:
    """Each row's notes by heading, added to the object in its `metadata` column."""
    table, column = roles.table, roles.one("metadata")
    found: list[Entry | None] = [None] * len(table.rows)
    if column is not None:
        found = [_object(cell) if cell else None for cell in column.cells]
    taken: set[str] = set()
    for note in roles.having("note"):
        name = f"{note.name} ({note.letter})" if note.name in taken else note.name
        taken.add(name)
        for index, cell in enumerate(note.cells):
            if cell:
                notes = found[index] = found[index] or {}
                notes[name] = str(cell)
    return found


def blocks(roles: Roles, empty_cells: str | None) -> list[str | None]:
    """Each row's block. Only `block_column` gives that role, since a "plate" may as well be a factor."""
    table, column = roles.table, roles.one("block")
    if column is None:
        return [None] * len(table.rows)
    naming.check(table, [column], "blocks")
    empty = [str(row) for row, cell in zip(table.rows, column.cells, strict=True) if not cell]
    if empty and empty_cells is None and not roles.one("log_id"):
        table.warn(
            "rows_without_block",
            f"{shown(column.name)} is empty in {counted(len(empty), 'row')}: {listed(empty)}. Results with "
            "no block are one block together. If a cell repeats the one above, set empty_cells to 'above'.",
        )
    return [str(cell) or None for cell in column.cells]


def _object(cell: str) -> Entry:
    value = json_in(cell)
    return value if isinstance(value, dict) else {"metadata": str(cell)}


def json_in(cell: str) -> Any:
    """The JSON that a cell holds, or None."""
    try:
        value = json.loads(cell)
        json.dumps(value, ensure_ascii=False).encode()
    except (ValueError, RecursionError):
        return None
    return value


def choices(table: Table, column: Column, meanings: Mapping[str, Any], remedy: str) -> list[Any]:
    """A column in which only some words may stand, in any case."""
    words = [cell.casefold() for cell in column.cells]
    strange = (index for index, word in enumerate(words) if word not in meanings)
    table.refuse(
        column, ((index, f"{shown(column.cells[index])} is not allowed. {remedy}") for index in strange)
    )
    return [meanings[word] for word in words]


def holds_yes_or_no(column: Column) -> bool:
    """Whether at least half of the filled cells do. The others are then slips."""
    filled = [cell.casefold() for cell in column.cells if cell]
    return 2 * sum(cell in YES_OR_NO for cell in filled) >= len(filled)


YES_OR_NO = {
    **dict.fromkeys(("1", "1.0", "1,0", "true", "yes", "y", "x", "wahr", "vrai"), True),
    **dict.fromkeys(("0", "0.0", "0,0", "false", "no", "n", "falsch", "faux", ""), False),
}
OUTCOMES = {
    **YES_OR_NO,
    **dict.fromkeys(("success", "pass", "passed"), True),
    **dict.fromkeys(("failure", "fail", "failed"), False),
    **dict.fromkeys(MISSING),
}
