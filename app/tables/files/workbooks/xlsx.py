"""Excel's workbooks since 2007 (ECMA-376)."""

import posixpath
import re
from functools import cache, partial

import numpy as np
from openpyxl.utils.datetime import from_ISO8601

from app.tables import cells
from app.tables.files.workbooks import display
from app.tables.files.workbooks.archive import Archive
from app.tables.files.workbooks.markup import Elements, Spans, text_of
from app.tables.files.workbooks.scanning import Offsets, count_on
from app.tables.files.workbooks.worksheet import (
    MOST_FORMATS,
    MOST_PARTS,
    Damaged,
    Indexes,
    Mask,
    Worksheet,
    check_count,
    covered,
)
from app.tables.table import check_size

_SHEET_WIDTH = 16_384
# How a control character is written, and an underscore that would look like one.
_ESCAPE = re.compile(r"_x(00[01][0-9A-F]|005F)_")
_YES = ("1", "true")


class Xlsx:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        main = next((path for kind, path in self._links("").values() if kind == "officeDocument"), "")
        main = main or "xl/workbook.xml"
        links = self._links(main)
        book = archive.elements(main, "sheet", "workbookPr", "calcPr")
        sheets = book["sheet"]
        check_count(len(sheets), MOST_PARTS, "sheets")
        self.visible: dict[str, bool] = {}
        self._paths: dict[str, str] = {}
        described = (sheets.attribute(name).texts() for name in ("name", "id", "state"))
        for title, link, state in zip(*described, strict=True):
            kind, path = links.get(link, ("", ""))
            if kind == "worksheet" and path in archive:
                self._paths[title], self.visible[title] = path, state in ("", "visible")
        self._from_1904 = bool(book["workbookPr"].attribute("date1904").among(*_YES).any())
        self._awaits_calculation = bool(book["calcPr"].attribute("fullCalcOnLoad").among(*_YES).any())
        paths = dict(links.values())
        self._strings = archive.elements(paths.get("sharedStrings", "xl/sharedStrings.xml"), "si")["si"]
        self._read_styles(paths.get("styles", "xl/styles.xml"))
        self._display = cache(self._display_of)
        self._string = cache(self._shared_string)

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this one refers to, by the link's id."""
        folder, name = posixpath.split(part)
        path = posixpath.join(folder, "_rels", f"{name}.rels")
        links = self._archive.elements(path, "Relationship")["Relationship"]
        check_count(len(links), 2 * MOST_PARTS, "parts")
        described = zip(*(links.attribute(name).texts() for name in ("Id", "Type", "Target")), strict=True)
        return {
            link: (kind.rpartition("/")[2], posixpath.normpath(posixpath.join(folder, target)).lstrip("/"))
            for link, kind, target in described
        }

    def _read_styles(self, path: str) -> None:
        styles = self._archive.elements(path, "numFmts", "numFmt", "cellXfs", "xf")
        formats = styles["numFmt"].within(styles["numFmts"])
        check_count(len(formats), MOST_FORMATS, "number formats")
        numbers = formats.attribute("numFmtId").numbers().tolist()
        self._codes = dict(zip(numbers, formats.attribute("formatCode").raw(), strict=True))
        self._formats = styles["xf"].within(styles["cellXfs"]).attribute("numFmtId").numbers()

    def _display_of(self, style: int) -> display.Display:
        number = int(self._formats[style]) if style < len(self._formats) else 0
        code = text_of(self._codes[number]) if number in self._codes else None
        return display.display_for(number, code, from_1904=self._from_1904)

    def _shared_string(self, index: int) -> str:
        strings = self._strings
        return _text(strings.xml.data[strings.starts[index] : strings.ends[index]].tobytes())

    def worksheet(self, title: str, *, only_start: bool = False) -> Worksheet:
        names = ("row", "c", "v|is", "f", "col", "mergeCell")
        found = self._archive.elements(self._paths[title], *names, only_start=only_start)
        filled, rows, columns, in_hidden_row = _placed(found["row"], found.pop("c"), only_start)
        values, formulas = filled.child(found.pop("v|is")), filled.child(found.pop("f"))
        kinds = filled.attribute("t")
        unsaved = self._unsaved(values, formulas, kinds)
        kept = (values.lengths > 0) | unsaved
        sizes, is_shared = values.lengths, kinds.among("s") & (values.lengths > 0)
        sizes[is_shared] = self._strings.lengths[values[is_shared].numbers()]
        hidden = found["col"][found["col"].attribute("hidden").among(*_YES)]
        firsts, lasts = (hidden.attribute(end).numbers() - 1 for end in ("min", "max"))
        merged = found["mergeCell"].attribute("ref")
        return Worksheet(
            rows[kept],
            columns[kept],
            sizes[kept],
            in_hidden_row[kept],
            covered(columns[kept], firsts, lasts),
            np.column_stack([merged.numbers(letters=True) - 1, merged.numbers(), merged.numbers(corner=1)]),
            partial(self._texts, filled, values, formulas, unsaved, kept.nonzero()[0].astype(np.int32)),
        )

    def _unsaved(self, values: Spans, formulas: Spans, kinds: Spans) -> Mask:
        """The formulas that no spreadsheet has worked out. Libraries give them no value, or all 0."""
        is_formula: Mask = formulas.starts > 0
        if self._awaits_calculation and values[is_formula].among("0").all():
            return is_formula
        is_formula &= (values.lengths == 0) & ~kinds.among("str")
        return is_formula

    def _texts(
        self, filled: Elements, values: Spans, formulas: Spans, unsaved: Mask, kept: Indexes, which: Indexes
    ) -> list[str]:
        which = kept[which]
        chosen = filled[which]
        styles = np.maximum(chosen.attribute("s").numbers(), 0).tolist()
        texts = list(map(self._cell, chosen.attribute("t").raw(), values[which].raw(), styles))
        pending = np.flatnonzero(unsaved[which])
        for index, formula in zip(pending, formulas[which[pending]].texts(), strict=True):
            texts[index] = cells.UnsavedFormula(f"={formula}")
        return texts

    def _cell(self, kind: bytes, value: bytes, style: int) -> str:
        if not value:
            return ""
        if kind in (b"", b"n"):
            return self._display(style)(int(value) if value.isdigit() else float(value))
        if kind == b"s":
            return self._string(int(value))
        if kind == b"b":
            return "false" if value.strip() in (b"0", b"false") else "true"
        return display.as_date(from_ISO8601(value.decode())) if kind == b"d" else _text(value)


def _placed(rows: Elements, every: Elements, only_start: bool) -> tuple[Elements, Offsets, Offsets, Mask]:
    """The cells that have any content, with the row and the column of each, and whether its row is hidden."""
    numbers = rows.attribute("r").numbers()
    # A row or a cell need not say where it is, and then follows the one before it.
    count_on(numbers, np.ones_like(numbers), np.zeros_like(numbers))
    parents = every.parents(rows)
    if only_start:
        every, parents = every[parents >= 0], parents[parents >= 0]
    elif (parents < 0).any():
        raise Damaged
    columns = every.attribute("r").numbers(letters=True)
    count_on(columns, np.ones_like(columns), parents)
    if not only_start and columns.max(initial=0) > _SHEET_WIDTH:
        check_size(columns=_SHEET_WIDTH)
    used = every.lengths > 0
    parents = parents[used]
    return every[used], numbers[parents], columns[used] - 1, rows.attribute("hidden").among(*_YES)[parents]


def _text(content: bytes) -> str:
    text = text_of(content)
    return cells.read(_ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text)
