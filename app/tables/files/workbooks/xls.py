"""Excel's workbooks of 1997 to 2003 (MS-XLS): a stream of records, each with its kind and its length."""

import struct
from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np

from app.engine.numerics.compiled import compiled
from app.errors import InvalidInput
from app.tables import cells
from app.tables.files.workbooks import display, worksheet
from app.tables.files.workbooks.scanning import BYTES, Bytes, Offsets
from app.tables.files.workbooks.worksheet import Damaged, Indexes, Worksheet, check_count, covered, repeated

MOST_BYTES = 24 * 2**20
_MOST_RECORDS = _MOST_FILLED_CELLS = 1_500_000
_MOST_TEXTS = 200_000

_BEGIN, _END, _CONTINUE, _PASSWORD, _FROM_1904, _SHEET = 0x809, 0x0A, 0x3C, 0x2F, 0x22, 0x85
_TEXTS, _FORMAT, _STYLE, _ROW, _COLUMNS, _MERGED = 0xFC, 0x41E, 0xE0, 0x208, 0x7D, 0xE5
_NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _SHARED_TEXT, _TRUTH_OR_ERROR = 0x203, 0x27E, 0xBD, 0xFD, 0x205
_TEXT, _RICH_TEXT, _FORMULA, _FORMULA_TEXT = 0x204, 0xD6, 0x06, 0x207
_CELLS = (_NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _SHARED_TEXT, _TRUTH_OR_ERROR, _TEXT, _RICH_TEXT, _FORMULA)
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_EXCEL_97 = 0x600
_START_RECORDS = 5_000


@compiled(f"i8({BYTES}, i4[::1])")
def _find_records(stream: Bytes, starts: Offsets) -> int:
    """Notes where the content of each record starts, until the stream's padding or the end of `starts`."""
    count = at = 0
    while at + 4 <= len(stream) and count < len(starts) and (stream[at] or stream[at + 1]):
        starts[count] = at + 4
        at += 4 + int(stream[at + 2]) + 256 * int(stream[at + 3])
        count += 1
    return count


class _Texts:
    """Reads texts one after another. One may run on into the next record, in another width of character."""

    def __init__(self, records: list[bytes], at: int) -> None:
        self._rest = iter(records)
        self._record, self._at = self._next(), at

    def read(self, length_bytes: int = 2) -> str:
        if self._at >= len(self._record):
            self._record, self._at = self._next(), 0
        length, flags = self._number(length_bytes), self._number(1)
        extra = (4 * self._number(2) if flags & 8 else 0) + (self._number(4) if flags & 4 else 0)
        units = b""
        while True:
            width = 2 if flags & 1 else 1
            part = self._record[self._at : self._at + length * width]
            self._at, length = self._at + len(part), length - len(part) // width
            units += part if width == 2 else part.decode("latin-1").encode("utf-16-le")
            if not length:
                break
            self._record, self._at = self._next(), 1
            flags = self._record[0]
        self._at += extra
        while self._at > len(self._record):
            self._at, self._record = self._at - len(self._record), self._next()
        return units.decode("utf-16-le", "replace")

    def _next(self) -> bytes:
        # A StopIteration would only end the caller's loop over the cells, in silence.
        if (record := next(self._rest, None)) is None:
            raise Damaged
        return record

    def _number(self, size: int) -> int:
        self._at += size
        return int.from_bytes(self._record[self._at - size : self._at], "little")


class Xls:
    def __init__(self, stream: bytes) -> None:
        self._stream, self._bytes = stream, np.frombuffer(stream, np.uint8)
        starts = np.empty(min(len(stream) // 4, _MOST_RECORDS + 1), np.int32)
        self._starts = starts[: _find_records(self._bytes, starts)]
        check_count(len(self._starts), _MOST_RECORDS, "records")
        self._kinds, self._lengths = self._words(self._starts - 4), self._words(self._starts - 2)
        if self._kinds[0] != _BEGIN or self._words(self._starts[:1])[0] != _EXCEL_97:
            raise Damaged
        if _PASSWORD in self._kinds[:3]:
            raise InvalidInput.at("file", "The workbook has a password. Save it without one.")
        # A chart inside a sheet has its own beginning and end, and numbers that are no cells.
        self._depths = np.cumsum(
            (self._kinds == _BEGIN).astype(np.int8) - (self._kinds == _END), dtype=np.int32
        )
        self._ends = np.flatnonzero((self._kinds == _END) & (self._depths == 0))
        self._breaks = np.flatnonzero(self._kinds != _CONTINUE)
        self._formula_texts = np.flatnonzero(self._kinds == _FORMULA_TEXT)
        self._read_globals(self._kinds[: self._ends[0]])

    def _words(self, offsets: Indexes) -> Offsets:
        """The 16-bit numbers at these offsets."""
        return self._bytes[offsets] + 256 * self._bytes[offsets + 1].astype(np.int32)

    def _texts_in(self, record: int, at: int) -> _Texts:
        end = self._breaks[np.searchsorted(self._breaks, record, side="right")]
        check_count(end - record, _MOST_TEXTS, "texts")
        spans = zip(self._starts[record:end].tolist(), self._lengths[record:end].tolist(), strict=True)
        return _Texts([self._stream[start : start + length] for start, length in spans], at)

    def _read_globals(self, kinds: Offsets) -> None:
        sheets, formats = np.flatnonzero(kinds == _SHEET), np.flatnonzero(kinds == _FORMAT)
        check_count(len(sheets), worksheet.MOST_PARTS, "sheets")
        check_count(len(formats), worksheet.MOST_FORMATS, "number formats")
        self.visible: dict[str, bool] = {}
        self._firsts: dict[str, int] = {}
        for record in sheets:
            offset, state, kind = struct.unpack_from("<iBB", self._stream, self._starts[record])
            if kind == 0:
                title = self._texts_in(int(record), 6).read(1)
                self.visible[title] = state & 3 == 0
                self._firsts[title] = int(np.searchsorted(self._starts, np.int32(offset), side="right"))
        self._codes = dict(zip(self._words(self._starts[formats]).tolist(), formats.tolist(), strict=True))
        self._formats = self._words(self._starts[np.flatnonzero(kinds == _STYLE)] + 2)
        self._from_1904 = bool(self._words(self._starts[np.flatnonzero(kinds == _FROM_1904)]).any())
        self._strings: list[str] = []
        for record in np.flatnonzero(kinds == _TEXTS)[:1]:
            (count,) = struct.unpack_from("<I", self._stream, self._starts[record] + 4)
            check_count(count, _MOST_TEXTS, "different texts")
            texts = self._texts_in(record, 8)
            self._strings = [texts.read() for _ in range(count)]
        self._string_sizes = np.array(list(map(len, self._strings)), np.int32)

    def _display_of(self, style: int) -> display.Display:
        number = int(self._formats[style]) if style < len(self._formats) else 0
        code = self._texts_in(self._codes[number], 2).read() if number in self._codes else None
        return display.display_for(number, code, from_1904=self._from_1904)

    def worksheet(self, title: str, *, only_start: bool = False) -> Worksheet:
        first = self._firsts[title]
        last = self._ends[np.searchsorted(self._ends, first)]
        part = slice(first, min(last, first + _START_RECORDS) if only_start else last)
        kinds, starts = np.where(self._depths[part] == 1, self._kinds[part], 0), self._starts[part]
        records = (np.flatnonzero(np.isin(kinds, _CELLS)) + first).astype(np.int32)
        # One record may hold a run of numbers, of 6 bytes each.
        counts = np.where(
            self._kinds[records] == _SHORT_NUMBERS, np.maximum(self._lengths[records] // 6 - 1, 0), 1
        )
        if only_start:
            counts = counts[np.cumsum(counts) <= _START_RECORDS]
        check_count(counts.sum(), _MOST_FILLED_CELLS, "filled cells")
        owners, copies = repeated(counts)
        records = records[owners]
        offsets = self._starts[records]
        rows, columns = self._words(offsets) + 1, self._words(offsets + 2) + copies
        sizes, is_shared = np.where(copies, 0, self._lengths[records]), self._kinds[records] == _SHARED_TEXT
        places = offsets[is_shared] + 6
        sizes[is_shared] = self._string_sizes[self._words(places) + 65536 * self._words(places + 2)]
        row_starts, column_starts = starts[kinds == _ROW], starts[kinds == _COLUMNS]
        hidden_rows = self._words(row_starts[self._words(row_starts + 12) & 0x20 > 0]) + 1
        hidden = column_starts[self._words(column_starts + 8) & 1 > 0]
        return Worksheet(
            rows,
            columns,
            sizes,
            np.isin(rows, hidden_rows),
            covered(columns, self._words(hidden), self._words(hidden + 2)),
            self._merged(np.flatnonzero(kinds == _MERGED)[: 0 if only_start else None] + first),
            partial(self._texts, records, offsets + 4 + 6 * copies),
        )

    def _merged(self, records: Indexes) -> Indexes:
        counts = np.maximum(self._lengths[records] - 2, 0) // 8
        check_count(counts.sum(), worksheet.MOST_MERGED, "merged cells")
        owners, copies = repeated(counts)
        at = self._starts[records][owners] + 2 + 8 * copies
        return np.column_stack([self._words(at + 4), self._words(at) + 1, self._words(at + 2) + 1])

    def _texts(self, records: Indexes, offsets: Indexes, which: Indexes) -> Iterator[str]:
        cell = partial(self._cell, cache(self._display_of))
        for block in worksheet.blocks(which):
            places = offsets[block]
            described = (records[block], self._kinds[records[block]], self._words(places), places + 2)
            yield from map(cell, *(numbers.tolist() for numbers in described))

    def _cell(
        self, display_of: Callable[[int], display.Display], record: int, kind: int, style: int, at: int
    ) -> str:
        value = self._stream[at : at + 8]
        if kind in (_SHORT_NUMBER, _SHORT_NUMBERS):
            return display_of(style)(_short_number(value))
        if kind == _SHARED_TEXT:
            return cells.read(self._strings[int.from_bytes(value[:4], "little")])
        if kind in (_TEXT, _RICH_TEXT):
            return cells.read(self._texts_in(record, 6).read())
        if kind == _TRUTH_OR_ERROR:
            return _truth_or_error(value[0], is_error=bool(value[1]))
        if kind == _NUMBER or value[6:] != b"\xff\xff":
            return display_of(style)(struct.unpack("<d", value)[0])
        return self._formula_without_number(record, value, at)

    def _formula_without_number(self, record: int, value: bytes, at: int) -> str:
        if value[0] == 0:
            following = self._formula_texts[np.searchsorted(self._formula_texts, record)]
            return cells.read(self._texts_in(following, 0).read())
        if value[0] != 3:
            return _truth_or_error(value[2], is_error=value[0] == 2)
        # Libraries write an empty text for what they cannot work out. A formula that gives one has it in it.
        formula = self._stream[at + 16 : self._starts[record] + self._lengths[record]]
        is_shared = formula.startswith(b"\x01")
        return "" if b"\x17\x00" in formula or is_shared else cells.UnsavedFormula("=...")


def _short_number(value: bytes) -> float:
    """30 bits hold a whole number or the start of a float. Two say which, and whether to divide by 100."""
    (bits,) = struct.unpack_from("<i", value)
    number: float = bits >> 2 if bits & 2 else struct.unpack("<d", struct.pack("<Ii", 0, bits & ~3))[0]
    return number / 100 if bits & 1 else number


def _truth_or_error(code: int, *, is_error: bool) -> str:
    return _ERRORS.get(code, "#VALUE!") if is_error else str(bool(code)).lower()
