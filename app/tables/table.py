"""A table of text cells that remembers where each came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice

from app.errors import FieldError, InvalidInput, TooLarge, shown
from app.schemas.advice import Notice
from app.schemas.tables import FileFormat

MOST_ROWS = 1_100_000
MOST_COLUMNS = 1_000
MOST_CELLS = 12_000_000
_MOST_ERRORS = 20
_MOST_NAMED = 8


@dataclass(eq=False)
class Column:
    """One column of a table: its heading, its letter in a spreadsheet, and a cell for each row."""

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
    format: FileFormat = "csv"


@dataclass
class Table:
    """The data of a file, column by column, and the warnings that reading it has raised so far."""

    source: Source
    # 0 where the file has no header.
    header_row: int
    columns: list[Column]
    # Each row's number in the file. An "index" counts these rows from 0.
    rows: list[int]
    warnings: list[Notice]
    # The numbers of the rows in which a column only repeats the merged cell above.
    merged: dict[Column, set[int]] = field(default_factory=dict)

    def where(self, index: int, column: Column | None = None) -> str:
        """A row or a cell as an error names it: "row 5, column 'sd'"."""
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
        return InvalidInput.at(f"row {self.header_row}" if self.header_row else "file", cause)

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Notice(code=code, message=message))

    def skip(self, indexes: Sequence[int], code: str, why: str, remedy: str = "") -> None:
        """Drops rows, and counts them in a warning. `why` completes "Skipped 2 rows ..."."""
        if not indexes:
            return
        numbers = listed([str(self.rows[index]) for index in indexes])
        self.warn(code, f"Skipped {counted(len(indexes), 'row')} {why}: {numbers}. {remedy}".rstrip())
        dropped = set(indexes)
        kept = [index for index in range(len(self.rows)) if index not in dropped]
        self.rows = [self.rows[index] for index in kept]
        for column in self.columns:
            column.cells = [column.cells[index] for index in kept]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(words: Sequence[str]) -> str:
    """The first few words for a message, and how many more there are."""
    more = f" and {len(words) - _MOST_NAMED:,} more" if len(words) > _MOST_NAMED else ""
    return ", ".join(words[:_MOST_NAMED]) + more


def names(columns: Iterable[Column]) -> str:
    return listed([shown(column.name) for column in columns])


def letter(position: int) -> str:
    """A, B, ... Z, AA: the letter of the column at a position counted from 0."""
    return (letter(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def check_size(*, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    """Refuses a table that is past a limit."""
    for count, most, what in (
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (cells, MOST_CELLS, "cells"),
    ):
        if count > most:
            raise TooLarge.at(
                "file", f"The table has more than {most:,} {what}, empty ones included. Send a smaller one."
            )
