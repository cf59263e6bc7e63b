"""Excel's workbooks since 2007 (ECMA-376)."""

import posixpath
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from openpyxl.utils.datetime import from_ISO8601

from app.tables import cells
from app.tables.files.workbooks import display
from app.tables.files.workbooks.archive import Archive
from app.tables.files.workbooks.markup import Elements, Spans, text_of
from app.tables.files.workbooks.scanning import Offsets, count_on
from app.tables.files.workbooks.worksheet import (
    MOST_FILLED_CELLS,
    MOST_FORMATS,
    MOST_MERGED,
    MOST_PARTS,
    Indexes,
    Mask,
    Worksheet,
    check_count,
    covered,
)
from app.tables.table import check_size

_SHEET_WIDTH = 16_384
_NAMES = ("row", "c", "v|is", "f", "col", "mergeCell")
# A cell lies inside the worksheet, its data and a row.
_CELL_LEVEL = 3
_LONGEST_CODE = 2_000
_EARLY_TEXT_BYTES = 24 * 2**20
# How a control character is written, and an underscore that would look like one.
_ESCAPE = re.compile(r"_x(00[01][0-9A-F]|005F)_")
_YES = ("1", "true")


class _SharedTexts:
    """The texts that cells refer to by number. Only the early ones are held until a later one is needed."""

    def __init__(self, archive: Archive, path: str) -> None:
        self._read = partial(archive.pieces, path, "si", level=1)
        self._pieces: list[Elements] = []
        self._firsts, sizes, unpacked = [0], [np.zeros(0, np.int32)], 0
        for found in self._read():
            texts = found["si"]
            sizes.append(texts.lengths)
            self._firsts.append(self._firsts[-1] + len(texts))
            if (unpacked := unpacked + len(texts.xml) + 12 * len(texts)) <= _EARLY_TEXT_BYTES:
                self._pieces.append(texts)
        self.sizes = np.concatenate(sizes)

    def text(self, index: int, *, only_early: bool) -> str:
        """With `only_early`, a later text is given as "..."."""
        piece = bisect_right(self._firsts, index) - 1
        if piece >= len(self._pieces):
            if only_early:
                return "..."
            self._pieces = [found["si"] for found in self._read()]
        texts, at = self._pieces[piece], index - self._firsts[piece]
        return _text(texts.xml.data[texts.starts[at] : texts.ends[at]].tobytes())


class _Cells(NamedTuple):
    """The filled cells in one piece of a sheet."""

    elements: Elements
    kinds: Spans
    values: Spans
    formulas: Spans
    rows: Offsets
    columns: Offsets
    in_hidden_row: Mask


class Xlsx:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        main = next((path for kind, path in self._links("").values() if kind == "officeDocument"), "")
        main = main or "xl/workbook.xml"
        links = self._links(main)
        book = archive.whole(main, "sheet", "workbookPr", "calcPr")
        sheets = book["sheet"]
        check_count(len(sheets), MOST_PARTS, "sheets")
        self.visible: dict[str, bool] = {}
        self._paths: dict[str, str] = {}
        described = (sheets.attribute(name).names() for name in ("name", "id", "state"))
        for title, link, state in zip(*described, strict=True):
            kind, path = links.get(link, ("", ""))
            if kind == "worksheet" and path in archive:
                self._paths[title], self.visible[title] = path, state in ("", "visible")
        self._from_1904 = bool(book["workbookPr"].attribute("date1904").among(*_YES).any())
        self._awaits_calculation = bool(book["calcPr"].attribute("fullCalcOnLoad").among(*_YES).any())
        paths = dict(links.values())
        self._read_styles(paths.get("styles", "xl/styles.xml"))
        self._shared = _SharedTexts(archive, paths.get("sharedStrings", "xl/sharedStrings.xml"))

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this one refers to, by the link's id."""
        folder, name = posixpath.split(part)
        path = posixpath.join(folder, "_rels", f"{name}.rels")
        links = self._archive.whole(path, "Relationship")["Relationship"]
        check_count(len(links), 2 * MOST_PARTS, "parts")
        described = zip(*(links.attribute(name).names() for name in ("Id", "Type", "Target")), strict=True)
        return {
            link: (kind.rpartition("/")[2], posixpath.normpath(posixpath.join(folder, target)).lstrip("/"))
            for link, kind, target in described
        }

    def _read_styles(self, path: str) -> None:
        styles = self._archive.whole(path, "numFmts", "numFmt", "cellXfs", "xf")
        formats = styles["numFmt"].within(styles["numFmts"])
        check_count(len(formats), MOST_FORMATS, "number formats")
        numbers = formats.attribute("numFmtId").numbers().tolist()
        codes = (
            code if len(code) <= _LONGEST_CODE else b"" for code in formats.attribute("formatCode").raw()
        )
        self._codes = dict(zip(numbers, codes, strict=True))
        self._formats = styles["xf"].within(styles["cellXfs"]).attribute("numFmtId").numbers()

    def _display_of(self, style: int) -> display.Display:
        number = int(self._formats[style]) if style < len(self._formats) else 0
        code = text_of(self._codes[number]) if number in self._codes else None
        return display.display_for(number, code, from_1904=self._from_1904)

    def _pieces(self, title: str, only_start: bool) -> Iterable[dict[str, Elements]]:
        if only_start:
            return [self._archive.start(self._paths[title], *_NAMES)]
        return self._archive.pieces(self._paths[title], *_NAMES, level=_CELL_LEVEL)

    def worksheet(self, title: str, *, only_start: bool = False) -> Worksheet:
        """Keeps only the places and sizes of the cells. Their texts take a second pass over the XML."""
        cursor, only_zeros, filled_count, area_count = _Cursor(), self._awaits_calculation, 0, 0
        parts: list[tuple[Indexes, Indexes, Indexes, Mask, Indexes, Indexes]] = []
        for found in self._pieces(title, only_start):
            filled = cursor.filled(found)
            filled_count += len(filled.rows)
            area_count += len(found["mergeCell"]) + len(found["col"])
            check_count(filled_count, MOST_FILLED_CELLS, "filled cells")
            check_count(area_count, MOST_MERGED, "merged cells")
            if cursor.widest > _SHEET_WIDTH and not only_start:
                check_size(columns=_SHEET_WIDTH)
            only_zeros = only_zeros and bool(filled.values[filled.formulas.starts > 0].among("0").all())
            parts.append(
                (filled.rows, filled.columns, self._sizes(filled), filled.in_hidden_row, *_areas(found))
            )
        rows, columns, sizes, in_hidden_row, hidden, merged = map(np.concatenate, zip(*parts, strict=True))
        texts = partial(self._texts, title, only_start, only_zeros)
        return Worksheet(rows, columns, sizes, in_hidden_row, covered(columns, *hidden.T), merged, texts)

    def _sizes(self, filled: _Cells) -> Offsets:
        sizes = np.where(filled.values.lengths > 0, filled.values.lengths, filled.formulas.lengths)
        is_shared = filled.kinds.among("s") & (filled.values.lengths > 0)
        sizes[is_shared] = self._shared.sizes[filled.values[is_shared].numbers()]
        return sizes

    def _texts(self, title: str, only_start: bool, only_zeros: bool, which: Indexes) -> Iterator[str]:
        """`only_zeros` says that a library wrote 0 for every formula, for a spreadsheet to work out."""
        display_of, shared = cache(self._display_of), cache(partial(self._shared.text, only_early=only_start))

        def text(kind: bytes, value: bytes, style: int) -> str:
            if not value:
                return ""
            if kind in (b"", b"n"):
                return display_of(style)(int(value) if value.isdigit() else float(value))
            return shared(int(value)) if kind == b"s" else _other_kind(kind, value)

        first = 0
        for filled in map(_Cursor().filled, self._pieces(title, only_start)):
            here = which[slice(*np.searchsorted(which, [first, first + len(filled.rows)]))] - first
            first += len(filled.rows)
            values, formulas = filled.values[here], filled.formulas[here]
            styles = np.maximum(filled.elements[here].attribute("s").numbers(), 0).tolist()
            texts = list(map(text, filled.kinds[here].raw(), values.raw(), styles))
            unsaved = np.flatnonzero((formulas.starts > 0) & ((values.lengths == 0) | only_zeros))
            for index, formula in zip(unsaved, formulas[unsaved].texts(), strict=True):
                texts[index] = cells.UnsavedFormula(f"={formula}")
            yield from texts


class _Cursor:
    """Follows a sheet from piece to piece. A row or a cell that does not say where it is follows the last."""

    def __init__(self) -> None:
        self._row, self._column, self._is_hidden = 0, 0, False
        self.widest = 0

    def filled(self, found: dict[str, Elements]) -> _Cells:
        # Each array starts with the row or the cell that the last piece ended in.
        rows, every = found["row"], found["c"]
        (stated, hides), (references, kinds) = rows.attributes("r", "hidden"), every.attributes("r", "t")
        numbers = np.insert(stated.numbers(), 0, self._row)
        count_on(numbers, np.ones_like(numbers), np.zeros_like(numbers))
        hidden = np.insert(hides.among(*_YES), 0, self._is_hidden)
        parents = np.insert(np.searchsorted(rows.tags, every.tags).astype(np.int32), 0, 0)
        columns = np.insert(references.numbers(letters=True), 0, self._column)
        count_on(columns, np.ones_like(columns), parents)
        self._row, self._is_hidden = numbers[-1], hidden[-1]
        self._column = columns[-1] if parents[-1] == len(rows) else 0
        self.widest = max(self.widest, columns.max())
        used = np.flatnonzero(every.lengths > 0)
        every, parents, columns = every[used], parents[used + 1], columns[used + 1]
        kinds, values, formulas = kinds[used], every.child(found["v|is"]), every.child(found["f"])
        # A formula with no value is one that no spreadsheet has worked out, unless it gave an empty text.
        kept = (values.lengths > 0) | ((formulas.starts > 0) & ~kinds.among("str"))
        parents = parents[kept]
        return _Cells(
            every[kept],
            kinds[kept],
            values[kept],
            formulas[kept],
            numbers[parents],
            columns[kept] - 1,
            hidden[parents],
        )


def _areas(found: dict[str, Elements]) -> tuple[Indexes, Indexes]:
    """The first and the last of each run of hidden columns, and the merged cells as `Worksheet` has them."""
    hidden = found["col"][found["col"].attribute("hidden").among(*_YES)]
    merged = found["mergeCell"].attribute("ref")
    return (
        np.column_stack([hidden.attribute(end).numbers() - 1 for end in ("min", "max")]),
        np.column_stack([merged.numbers(letters=True) - 1, merged.numbers(), merged.numbers(corner=1)]),
    )


def _other_kind(kind: bytes, value: bytes) -> str:
    if kind == b"b":
        return "false" if value.strip() in (b"0", b"false") else "true"
    return display.as_date(from_ISO8601(value.decode())) if kind == b"d" else _text(value)


def _text(content: bytes) -> str:
    text = text_of(content)
    return cells.read(_ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text)
