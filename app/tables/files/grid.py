"""What every file format is reduced to."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from app.tables.table import MOST_COLUMNS, Source, check_size

# A row's number in the file, counted from 1, and its cells up to the last filled one.
Row = tuple[int, list[str]]


class Merge(NamedTuple):
    """A merged cell that reaches down over several rows. Only its top row holds its text."""

    position: int
    top: int
    bottom: int


@dataclass
class Grid:
    """The rows that hold anything, and what a workbook shows besides their text."""

    source: Source
    rows: Iterator[Row]
    # Where each cell of a row stands in the file, from 0 for A. A workbook's empty columns are skipped.
    positions: Sequence[int] = range(MOST_COLUMNS)
    merges: Sequence[Merge] = ()
    hidden_rows: Collection[int] = ()
    hidden_positions: Collection[int] = ()


def filled(rows: Iterable[list[str]]) -> Iterator[Row]:
    """Numbers the rows, and leaves out the empty ones."""
    for number, row in enumerate(rows, 1):
        while row and not row[-1]:
            row.pop()
        if row:
            check_size(columns=len(row))
            yield number, row
