"""A table of text cells that remembers where each came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice

from app.errors import FieldError, InvalidInput, TooLarge, shown
from app.schemas.advice import Notice

MOST_ROWS = 1_100_000
MOST_COLUMNS = 1_000
MOST_CELLS = 12_000_000
_MOST_ERRORS = 20
_MOST_NAMED = 8


@dataclass(eq=False)
class Column:
    heading: str
    letter: str
    cells: list[str]

    @property
    def name(self) -> str:
        return self.heading or f"column {self.letter}"


@dataclass
class Source:
    """How the file was saved."""

    encoding: str | None = None
    delimiter: str | None = None
    sheet: str | None = None
    sheets: list[str] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)


@dataclass
class Table:
    source: Source
    header_row: int
    columns: list[Column]
    # Each row's number in the file. An "index" counts these rows from 0.
    rows: list[int]
    warnings: list[Notice]

    def where(self, index: int, column: Column | None = None) -> str:
        row = f"row {self.rows[index]}"
        if column is None:
            return row
        return f"{row}, column {shown(column.heading) if column.heading else column.letter}"

    def refuse(self, column: Column | None, faults: Iterable[tuple[int, str]]) -> None:
        """Raises if there are any faults: pairs of an index and a cause."""
        errors = [
            FieldError(self.where(index, column), cause) for index, cause in islice(faults, _MOST_ERRORS)
        ]
        if errors:
            raise InvalidInput.of(errors)

    def header_error(self, cause: str) -> InvalidInput:
        return InvalidInput.at(f"row {self.header_row}", cause)

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Notice(code=code, message=message))

    def skip(self, indexes: Sequence[int], code: str, why: str) -> None:
        """Drops rows, and counts them in a warning. `why` completes "Skipped 2 rows ..."."""
        if not indexes:
            return
        numbers = listed([str(self.rows[index]) for index in indexes])
        self.warn(code, f"Skipped {counted(len(indexes), 'row')} {why}: {numbers}.")
        dropped = set(indexes)
        kept = [index for index in range(len(self.rows)) if index not in dropped]
        self.rows = [self.rows[index] for index in kept]
        for column in self.columns:
            column.cells = [column.cells[index] for index in kept]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(words: Sequence[str]) -> str:
    more = f" and {len(words) - _MOST_NAMED:,} more" if len(words) > _MOST_NAMED else ""
    return ", ".join(words[:_MOST_NAMED]) + more


def names(columns: Iterable[Column]) -> str:
    return listed([shown(column.name) for column in columns])


def letter(position: int) -> str:
    """A, B, ... Z, AA: the letter of the column at a position counted from 0."""
    return (letter(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def check_size(*, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    for count, most, what in (
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (cells, MOST_CELLS, "cells"),
    ):
        if count > most:
            raise TooLarge.at(
                "file", f"The table has more than {most:,} {what}, empty ones included. Send a smaller one."
            )
