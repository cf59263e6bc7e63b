"""What a workbook format must provide, and the limits that hold for all of them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from app.errors import TooLarge
from app.tables.table import check_size

Indexes = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

MOST_UNPACKED_BYTES = 256 * 2**20
MOST_ELEMENTS = 5_000_000
MOST_FILLED_CELLS = 2_500_000
MOST_MERGED = 500_000
# Of sheets, and of files in the archive.
MOST_PARTS = 2_000
MOST_FORMATS = 65_536
_BLOCK_CELLS = 20_000


class Damaged(Exception):
    """The file breaks the rules of its format."""


@dataclass
class Worksheet:
    """The filled cells of one sheet. Each array but `merged` has an entry for each such cell."""

    # Rows count from 1 and columns from 0.
    rows: Indexes
    columns: Indexes
    # About how many bytes each text has.
    sizes: Indexes
    in_hidden_row: Mask
    in_hidden_column: Mask
    # A line for each merged cell: its first column, its top row and its bottom row.
    merged: Indexes
    # The texts of the cells at these indexes, which ascend.
    texts: Callable[[Indexes], Iterable[str]]


class Workbook(Protocol):
    # Whether each sheet is visible, by title, in the workbook's order.
    visible: dict[str, bool]

    def worksheet(self, title: str, *, only_start: bool = False) -> Worksheet:
        """With `only_start`, just enough of its first rows to tell what the sheet holds."""


def check_count(count: float, most: int, what: str) -> None:
    if count > most:
        raise TooLarge.at("file", f"The workbook has more than {most:,} {what}. Save the sheet as CSV.")


def check_limits(sheet: Worksheet) -> None:
    """Refuses a sheet that is too large, before any of its text is made."""
    if not len(sheet.rows):
        return
    if sheet.rows.min() < 1 or sheet.columns.min() < 0:
        raise Damaged
    check_count(len(sheet.rows), MOST_FILLED_CELLS, "filled cells")
    check_size(rows=int(sheet.rows.max()), columns=int(sheet.columns.max()) + 1)
    rows, columns = distinct(sheet.rows), distinct(sheet.columns)
    check_size(cells=len(rows) * len(columns))
    # One stored text can fill any number of cells, and a merged cell any number of rows.
    text_bytes = sheet.sizes.sum(dtype=float) + _merged_bytes(sheet, rows)
    check_count(text_bytes / 2**20, MOST_UNPACKED_BYTES // 2**20, "MB of text in its cells")


def blocks(indexes: Indexes) -> Iterator[Indexes]:
    """A few thousand at a time, so that what is made along the way stays small."""
    return (indexes[start : start + _BLOCK_CELLS] for start in range(0, len(indexes), _BLOCK_CELLS))


def distinct(numbers: Indexes) -> Indexes:
    """As `np.unique`, without sorting, for numbers that are known to be small."""
    is_present = np.zeros(numbers.max(initial=0) + 1, bool)
    is_present[numbers] = True
    return np.flatnonzero(is_present)


def _merged_bytes(sheet: Worksheet, rows: Indexes) -> float:
    """An upper bound: each merged cell is taken to hold the longest text of its top row."""
    if not len(sheet.merged):
        return 0
    longest = np.zeros(rows[-1] + 2, sheet.sizes.dtype)
    np.maximum.at(longest, sheet.rows, sheet.sizes)
    _, top, bottom = np.clip(sheet.merged, 0, rows[-1] + 1).T
    is_filled = np.zeros(len(longest), bool)
    is_filled[rows] = True
    rows_so_far = np.cumsum(is_filled)
    return float((np.maximum(rows_so_far[bottom] - rows_so_far[top], 0) * longest[top]).sum(dtype=float))


def covered(numbers: Indexes, firsts: Indexes, lasts: Indexes) -> Mask:
    """Which of the numbers lie in any of the ranges from `firsts` to `lasts`, both included."""
    if not len(firsts):
        return np.zeros(len(numbers), bool)
    order = np.argsort(firsts, kind="stable")
    before = np.searchsorted(firsts[order], numbers, side="right") - 1
    inside: Mask = (before >= 0) & (numbers <= np.maximum.accumulate(lasts[order])[before])
    return inside


def repeated(counts: Indexes) -> tuple[Indexes, Indexes]:
    """Each index as often as its count says, and which copy each is: [2, 1] gives [0, 0, 1] and [0, 1, 0]."""
    owners = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
    starts = (np.cumsum(counts) - counts).astype(np.int32)
    return owners, np.arange(len(owners), dtype=np.int32) - starts[owners]
