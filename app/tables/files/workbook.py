"""A workbook of any format becomes a grid: which format it is, which sheet holds the table, and its rows."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

import numpy as np

from app.errors import InvalidInput, NextmeasureError, shown
from app.schemas.advice import Notice
from app.tables import headings
from app.tables.files.grid import Grid, Merge, Row
from app.tables.files.workbooks import xls
from app.tables.files.workbooks.archive import Archive
from app.tables.files.workbooks.compound import CompoundFile
from app.tables.files.workbooks.ods import Ods
from app.tables.files.workbooks.worksheet import (
    Workbook,
    Worksheet,
    blocks,
    check_count,
    check_limits,
    distinct,
)
from app.tables.files.workbooks.xlsx import Xlsx
from app.tables.table import Source, listed
from app.tables.values.numbers import is_number

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_REMEDY = "Save it as xlsx or CSV, with no password."
# Files that start as a workbook does, by a part or a stream that only they have.
_OTHER_FORMATS = {
    "xl/workbook.bin": "a binary xlsb workbook",
    "word/document.xml": "a Word document",
    "index/document.iwa": "an Apple Numbers document",
    "encryptedpackage": "a workbook with a password",
    "book": "a workbook of Excel 95 or older",
    "worddocument": "a Word document",
}
_SAMPLE_SHEETS = 100
_SAMPLE_ROWS = 30
# Shared among the sheets, so that choosing is quick however many there are.
_SAMPLE_CELLS = 20_000
_SAMPLE_CELL_BYTES, _USUAL_CELL_BYTES = 2_000, 50


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def grid(data: bytes, title: str | None, known: Collection[str], source: Source, *, results: bool) -> Grid:
    """The sheet with this title, or else the one that looks most like the table.

    `known` holds the keys of the headings that may be expected. `results` says that results are wanted.
    """
    with _refusing_damage():
        book = _opened(data, source)
        source.sheets = [name for name, is_visible in book.visible.items() if is_visible]
        source.sheet = _likeliest(book, known, source, results) if title is None else _named(book, title)
        sheet = book.worksheet(source.sheet)
        check_limits(sheet)
        tall = sheet.merged[sheet.merged[:, 2] > sheet.merged[:, 1]]
        return Grid(
            source,
            _rows(sheet),
            distinct(sheet.columns).tolist(),
            sorted(map(Merge._make, tall.tolist())),
            set(sheet.rows[sheet.in_hidden_row].tolist()),
            set(sheet.columns[sheet.in_hidden_column].tolist()),
        )


def rows(data: bytes, sheet: str | None, known: Collection[str], source: Source) -> Iterator[list[str]]:
    """Every row of a sheet from column A on, empty ones too, as `delimited.rows` gives them."""
    found, last = grid(data, sheet, known, source, results=False), 0
    for number, cells in found.rows:
        yield from ([] for _ in range(number - last - 1))
        placed, last = dict(zip(found.positions, cells, strict=False)), number
        yield [placed.get(position, "") for position in range(max(placed) + 1)]


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (NextmeasureError, ImportError):
        raise
    except Exception as error:  # A damaged archive, XML or record raises errors of many kinds.
        cause = "This is not an xlsx workbook, nor xls or ods; or it is damaged."
        raise InvalidInput.at("file", f"{cause} {_REMEDY}") from error


def _opened(data: bytes, source: Source) -> Workbook:
    if data.startswith(_COMPOUND):
        check_count(len(data) / 2**20, xls.MOST_BYTES // 2**20, "MB")
        compound = CompoundFile(data)
        if "workbook" not in compound.streams:
            _refuse_other_format([name for name in _OTHER_FORMATS if name in compound.streams])
        source.format = "xls"
        return xls.Xls(compound.read("workbook"))
    archive = Archive(data)
    _refuse_other_format([name for name in _OTHER_FORMATS if "/" in name and name in archive])
    source.format = "ods" if "content.xml" in archive else "xlsx"
    return Ods(archive) if source.format == "ods" else Xlsx(archive)


def _refuse_other_format(parts: list[str]) -> None:
    if parts:
        raise InvalidInput.at("file", f"This is {_OTHER_FORMATS[parts[0]]}. {_REMEDY}")


def _named(book: Workbook, title: str) -> str:
    found = next((name for name in book.visible if name.casefold() == title.casefold()), None)
    if found is None:
        titles = listed([shown(name) for name, is_visible in book.visible.items() if is_visible])
        raise InvalidInput.at("sheet", f"{shown(title)} is not in the workbook. Give one of {titles}.")
    return found


def _likeliest(book: Workbook, known: Collection[str], source: Source, results: bool) -> str:
    """Among equals the first sheet wins."""
    titles = source.sheets[:_SAMPLE_SHEETS]
    if len(titles) == 1:
        return titles[0]

    def merit(title: str) -> tuple[bool, int, bool]:
        start = _first_rows(book.worksheet(title, only_start=True), _SAMPLE_CELLS // len(titles))
        return len(start) > 1, _promise(start, known, results), sum(len(row) > 1 for row in start) > 1

    chosen = max(titles, key=merit)
    every = listed([shown(title) for title in source.sheets])
    message = f"Read the sheet {shown(chosen)}, of {every}. To read another, set sheet."
    source.warnings.append(Notice(code="assumed_sheet", message=message))
    return chosen


def _first_rows(sheet: Worksheet, most_cells: int) -> list[dict[int, str]]:
    """The filled cells of each, by column."""
    which = np.flatnonzero(sheet.sizes < _SAMPLE_CELL_BYTES)[:most_cells]
    which = which[np.cumsum(sheet.sizes[which]) <= most_cells * _USUAL_CELL_BYTES]
    which = which[np.isin(sheet.rows[which], np.unique(sheet.rows[which])[:_SAMPLE_ROWS])]
    found: dict[int, dict[int, str]] = {}
    for row, column, text in zip(sheet.rows[which], sheet.columns[which], sheet.texts(which), strict=True):
        if text:
            found.setdefault(row, {})[column] = text
    return list(found.values())


def _promise(start: list[dict[int, str]], known: Collection[str], results: bool) -> int:
    """How much a sheet's headings promise: 0 for notes, then prices, conditions, priors and results."""
    best = 0
    last_number = {column: at for at, row in enumerate(start) for column in row if is_number(row[column])}
    for at, row in enumerate(start):
        texts = {column: text for column, text in row.items() if not is_number(text)}
        above_numbers = [text for column, text in texts.items() if last_number.get(column, -1) > at]
        recognised = headings.count_known(texts.values(), known)
        is_header = len(texts) > 1 and 2 * len(texts) > len(row)
        # In a list of stock, "value" is money.
        is_priced = headings.count_known(texts.values(), headings.FIELDS["price"])
        if is_header and any(map(headings.is_result, above_numbers)):
            if is_priced:
                return 4 if results else 3
            return 5 if results else 4
        if is_header and headings.count_known(texts.values(), headings.DEFINING) and recognised > 1:
            best = max(best, 4)
        elif is_header and any(map(headings.is_condition, above_numbers)):
            best = max(best, 3)
        best = max(best, min(recognised, 2))
    return best


def _rows(sheet: Worksheet) -> Iterator[Row]:
    """The rows that hold anything, without the columns that hold nothing."""
    places = np.searchsorted(distinct(sheet.columns), sheet.columns)
    order = np.lexsort((places, sheet.rows))
    current, row = 0, list[str]()
    with _refusing_damage():
        every = list(sheet.texts(np.arange(len(order))))
    for which in blocks(order):
        texts = map(every.__getitem__, which.tolist())
        for number, place, text in zip(
            sheet.rows[which].tolist(), places[which].tolist(), texts, strict=True
        ):
            if number != current:
                if row:
                    yield current, row
                current, row = number, []
            if text:
                if place != len(row):
                    row = row[:place] + [""] * (place - len(row))
                row.append(text)
    if row:
        yield current, row
