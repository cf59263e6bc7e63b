"""Rows from an xlsx workbook, streamed, so that a sparse or inflated sheet cannot fill the memory."""

import io
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from itertools import islice
from typing import Any

import openpyxl

from app.errors import InvalidInput, NextmeasureError, TooLarge, shown
from app.schemas.advice import Notice
from app.tables import cells, headings
from app.tables.table import Source, check_size, listed

MOST_UNPACKED_BYTES = 256 * 2**20
MOST_ELEMENTS = 5_000_000
_MOST_PARTS = 2_000
_SAMPLE_ROWS = 30
_ENTITY = b"<!ENTITY"
_UNSAVED_VALUE = re.compile(rb"</f>(<v ?/>|<v></v>|</c>)")
_OVERLAP = 16
_LITERALS = re.compile(r'"[^"]*"|\\.')
_REMEDY = "Save it as xlsx or CSV, with no password."

# It warns of formatting that it would drop on saving, and nothing is saved here.
warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InvalidInput.at("file", f"This is an old xls workbook, or one with a password. {_REMEDY}")
    return data.startswith(b"PK\x03\x04")


def rows(data: bytes, sheet: str | None, known: Collection[str], source: Source) -> Iterator[list[str]]:
    """Every row of the named sheet, or else of the one that looks most like the table."""
    try:
        has_unsaved_values = _inspect(data)
        book = _opened(data, data_only=True)
        chosen = _chosen(book, sheet, known, source)
        formulas = _opened(data, data_only=False)[chosen.title] if has_unsaved_values else None
        yield from _rows(chosen, formulas)
    except NextmeasureError:
        raise
    except Exception as error:  # A damaged archive or XML raises errors of many kinds.
        raise InvalidInput.at("file", f"This is not an xlsx workbook, or it is damaged. {_REMEDY}") from error


def _opened(data: bytes, *, data_only: bool) -> Any:
    return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only, keep_links=False)


def _inspect(data: bytes) -> bool:
    """Refuses what unpacks too large. Tells whether some formula may have no saved value."""
    too_large = TooLarge.at(
        "file",
        f"The workbook unpacks to more than {MOST_UNPACKED_BYTES // 2**20} MB or {MOST_ELEMENTS:,} XML "
        "elements (about 2 million cells). Save the sheet as CSV.",
    )
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        # zipfile hands out no more than a part's stated size.
        if len(parts) > _MOST_PARTS or sum(part.file_size for part in parts) > MOST_UNPACKED_BYTES:
            raise too_large
        if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
            raise ValueError("Workbooks are deflated; other methods unpack with no bound.")
        elements, unsaved = 0, False
        for part in parts:
            with archive.open(part) as stream:
                tail = b""
                while chunk := stream.read(2**20):
                    elements += chunk.count(b"<") - chunk.count(b"</")
                    if elements > MOST_ELEMENTS:
                        raise too_large
                    tail = tail[-_OVERLAP:] + chunk.replace(b"\0", b"")
                    unsaved = unsaved or _UNSAVED_VALUE.search(tail) is not None
                    if _ENTITY in tail:
                        raise ValueError("Entities would expand past the sizes counted here.")
    return unsaved


def _chosen(book: Any, name: str | None, known: Collection[str], source: Source) -> Any:
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    source.sheets = [sheet.title for sheet in visible]
    titles = listed([shown(title) for title in source.sheets])
    if name is not None:
        chosen = next((sheet for sheet in book.worksheets if sheet.title.casefold() == name.casefold()), None)
        if chosen is None:
            raise InvalidInput.at("sheet", f"{shown(name)} is not in the workbook. Give one of {titles}.")
    else:
        chosen = max(visible, key=lambda sheet: _merit(sheet, known))
        if len(visible) > 1:
            message = f"Read the sheet {shown(chosen.title)}, of {titles}. To read another, set sheet."
            source.warnings.append(Notice(code="assumed_sheet", message=message))
    source.sheet = chosen.title
    return chosen


def _merit(sheet: Any, known: Collection[str]) -> tuple[bool, int, bool]:
    """A sheet of notes has one column and no known headings. Among equals the first sheet wins."""
    filled = [[cell for cell in row if cell] for row in islice(_rows(sheet), _SAMPLE_ROWS) if any(row)]
    recognised = max((headings.count_known(row, known) for row in filled), default=0)
    return len(filled) > 1, min(recognised, 2), sum(len(row) > 1 for row in filled) > 1


def _cells(sheet: Any, formulas: Any) -> Iterator[Sequence[Any]]:
    """A formula that no spreadsheet has worked out stands as its text, so that it is not taken for empty."""
    # Many programs state a wrong size for the sheet.
    sheet.reset_dimensions()
    if formulas is None:
        yield from sheet.iter_rows()
        return
    for saved, typed in zip(sheet.iter_rows(), _cells(formulas, None), strict=True):
        pairs = zip(saved, typed, strict=True)
        yield [other if cell.value is None and cell.data_type == "n" else cell for cell, other in pairs]


def _rows(sheet: Any, formulas: Any = None) -> Iterator[list[str]]:
    cell_count = characters = 0
    for number, row in enumerate(_cells(sheet, formulas), 1):
        cell_count += len(row)
        check_size(rows=number, cells=cell_count)
        # One stored text can fill any number of cells.
        characters += sum(len(cell.value) for cell in row if isinstance(cell.value, str))
        if characters > MOST_UNPACKED_BYTES:
            raise TooLarge.at(
                "file", f"The cells hold over {MOST_UNPACKED_BYTES // 2**20} MB. Send less text."
            )
        yield [_text(cell) for cell in row]


def _text(cell: Any) -> str:
    """A cell as it is shown, but with all its digits."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    if not isinstance(value, int | float):
        return cells.read(str(value))
    shape = cell.number_format or ""
    if "%" in shape and "%" in _LITERALS.sub("", shape):
        return cells.StoredNumber(f"{value * 100:.15g}%")
    digits = repr(value).removesuffix(".0")
    padded = digits.isdigit() and not shape.strip("0") and len(shape) < 50
    return cells.StoredNumber(digits.zfill(len(shape)) if padded else digits)
