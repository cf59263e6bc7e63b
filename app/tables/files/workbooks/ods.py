"""OpenDocument spreadsheets, as LibreOffice saves them."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial

import numpy as np

from app.tables import cells
from app.tables.files.workbooks import display
from app.tables.files.workbooks.archive import Archive
from app.tables.files.workbooks.markup import Elements, text_of
from app.tables.files.workbooks.scanning import Offsets, count_on
from app.tables.files.workbooks.worksheet import (
    MOST_PARTS,
    Damaged,
    Indexes,
    Mask,
    Worksheet,
    blocks,
    check_count,
    covered,
    repeated,
)
from app.tables.table import check_size

# A cell that a merged one covers still takes up its column.
_CELLS = "table-cell|covered-table-cell"
_MOST_FILLED_CELLS = 1_500_000
_START_CELLS = 5_000
_START_REPEATS = 2
_ERROR = re.compile(r"#[A-Z]|Err:\d")
_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")
_TRUTHS = {"TRUE": b"1", "FALSE": b"0"}
_VALUES = ("value-type", "value", "date-value", "time-value", "boolean-value", "string-value", "formula")


class Ods:
    def __init__(self, archive: Archive) -> None:
        names = ("table", "table-column", "table-row", _CELLS, "style", "table-properties")
        self._found = found = archive.whole("content.xml", *names)
        tables, properties = found["table"], found["table-properties"]
        check_count(max(len(tables), len(properties)), MOST_PARTS, "sheets")
        styles = properties[properties.attribute("display").among("false")].parents(found["style"])
        hidden = set(found["style"][styles[styles >= 0]].attribute("name").names())
        self._titles = tables.attribute("name").names()
        looks = zip(self._titles, tables.attribute("style-name").names(), strict=True)
        self.visible = {title: style not in hidden for title, style in looks}

    def worksheet(self, title: str, *, only_start: bool = False) -> Worksheet:
        table = self._found["table"][self._titles.index(title) :]
        rows, every = self._found["table-row"].within(table), self._found[_CELLS].within(table)
        if only_start:
            rows, every = rows[:_START_CELLS], every[:_START_CELLS]
        parents = every.parents(rows)
        if not only_start and (parents < 0).any():
            raise Damaged
        tops, heights = _runs(rows, "number-rows-repeated")
        lefts, widths = _runs(every, "number-columns-repeated", parents)
        used = (every.lengths > 0) | _has(every, "value-type") | _has(every, "formula")
        filled, parents, lefts, widths = every[used], parents[used], lefts[used], widths[used]
        tops, heights = tops[parents], heights[parents]
        if only_start:
            heights, widths = np.minimum(heights, _START_REPEATS), np.minimum(widths, _START_REPEATS)
        else:
            _check_repeats(tops, heights, lefts, widths)
        owners, copies = repeated(heights * widths)
        columns = lefts[owners] - 1 + copies % widths[owners]
        spans = filled.attribute("number-rows-spanned").numbers()
        tall = spans > 1
        return Worksheet(
            tops[owners] + copies // widths[owners],
            columns,
            np.maximum(filled.lengths, filled.attribute("string-value").lengths)[owners],
            _is_hidden(rows)[parents][owners],
            self._in_hidden_column(table, columns, only_start),
            np.column_stack([lefts[tall] - 1, tops[tall], tops[tall].astype(np.int64) + spans[tall] - 1]),
            partial(_texts, filled, owners),
        )

    def _in_hidden_column(self, table: Elements, columns: Indexes, only_start: bool) -> Mask:
        described = self._found["table-column"].within(table)[: _START_CELLS if only_start else None]
        firsts, counts = _runs(described, "number-columns-repeated")
        hidden = _is_hidden(described)
        return covered(columns + 1, firsts[hidden], firsts[hidden].astype(np.int64) + counts[hidden] - 1)


def _runs(elements: Elements, attribute: str, groups: Offsets | None = None) -> tuple[Offsets, Offsets]:
    """Where each row or cell starts, counted from 1, and how often it is repeated."""
    counts = np.maximum(elements.attribute(attribute).numbers(), 1)
    places = np.full(len(counts), -1, np.int32)
    count_on(places, counts, np.zeros_like(counts) if groups is None else groups)
    return places, counts


def _check_repeats(tops: Offsets, heights: Offsets, lefts: Offsets, widths: Offsets) -> None:
    """A few bytes can repeat a cell a billion times, so the copies are counted before they are made."""
    check_size(rows=int(np.add(tops, heights, dtype=np.int64).max(initial=0)) - 1)
    check_size(columns=int(np.add(lefts, widths, dtype=np.int64).max(initial=0)) - 1)
    check_count((heights * widths).sum(dtype=float), _MOST_FILLED_CELLS, "filled cells")


def _has(elements: Elements, attribute: str) -> Mask:
    return elements.attribute(attribute).starts > 0


def _is_hidden(elements: Elements) -> Mask:
    return elements.attribute("visibility").among("collapse", "filter")


def _texts(filled: Elements, owners: Indexes, which: Indexes) -> Iterator[str]:
    for block in blocks(which):
        originals, copies = np.unique(owners[block], return_inverse=True)
        chosen = filled[originals]
        texts = list(map(_cell, chosen.raw(), *(values.raw() for values in chosen.attributes(*_VALUES))))
        yield from (texts[index] for index in copies.tolist())


def _cell(
    content: bytes,
    kind: bytes,
    number: bytes,
    day: bytes,
    time: bytes,
    truth: bytes,
    text: bytes,
    formula: bytes,
) -> str:
    shown = text_of(content)
    if formula and not kind and not content:
        return cells.UnsavedFormula(text_of(formula).removeprefix("of:"))
    if _ERROR.match(shown):
        return cells.read(shown)
    if number and kind == b"percentage":
        return display.as_percentage(float(number))
    # LibreOffice saves a truth value that it took from a formula, or from xlsx, as a number.
    if _TRUTHS.get(shown) == number:
        return "true" if number == b"1" else "false"
    if number and kind != b"string":
        is_padded = shown.startswith("0") and shown.isdigit()
        return display.as_number(float(number), len(shown) if is_padded else 0)
    if day:
        return display.as_date(datetime.fromisoformat(day.decode()))
    if parts := _DURATION.fullmatch(time.decode()):
        span = timedelta(hours=int(parts[1]), minutes=int(parts[2]), seconds=float(parts[3]))
        return display.as_date(span if span.days else (datetime.min + span).time())
    return truth.decode().lower() or cells.read(text_of(text) or shown)
