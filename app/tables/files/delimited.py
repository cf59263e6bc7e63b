"""Rows from CSV and its relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import islice

from app.errors import InvalidInput
from app.schemas.tables import TableOptions
from app.tables import cells, headings
from app.tables.files.encodings import as_utf8
from app.tables.table import Source, check_size

_DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|"}
_SEP_LINE = re.compile(rb'"?sep=([\t;,|])"?[\t;, ]*(?=[\r\n])', re.IGNORECASE)
_FENCE = re.compile(rb"\A```\w*(?=[\r\n])")
_BINARY = re.compile(rb"[\x01-\x08\x0e-\x19]")
_SAMPLE_BYTES = 200_000
_SAMPLE_ROWS = 60


def rows(data: bytes, options: TableOptions, known: Collection[str], source: Source) -> Iterator[list[str]]:
    """Every row, empty ones too. `known` holds the keys of the headings that may be expected."""
    text = as_utf8(data, options.encoding, source)
    if _BINARY.search(text, 0, 200):
        raise InvalidInput.at("file", "This is neither text nor a workbook. Send CSV, TSV or xlsx.")
    # Lines that are no part of the table are emptied, so that rows keep their numbers.
    if fence := _FENCE.match(text):
        text = text[fence.end() :].rstrip().removesuffix(b"```")
    declared = None
    if line := _SEP_LINE.match(text):
        declared = next(name for name, mark in _DELIMITERS.items() if mark == line[1].decode())
        text = text[line.end() :]
    source.delimiter = options.delimiter or declared or _likeliest(text, known)
    mark = _DELIMITERS[source.delimiter]
    lines = max(text.count(b"\n"), text.count(b"\r"))
    check_size(rows=lines, cells=lines + text.count(mark.encode()))
    return _parsed(text, mark)


def _parsed(text: bytes, mark: str) -> Iterator[list[str]]:
    stream = io.TextIOWrapper(io.BytesIO(text), encoding="utf-8", newline="")
    number = 0
    try:
        for row in csv.reader(stream, delimiter=mark, skipinitialspace=True, strict=True):
            number += 1
            yield list(map(cells.read, row))
    except csv.Error:
        cause = (
            f"A quotation mark is not closed at its cell's end, or a cell has over "
            f"{csv.field_size_limit():,} characters. "
            'Put the whole cell in quotes, and double any quote inside: "a 5"" pipe".'
        )
        raise InvalidInput.at(f"row {number + 1}", cause) from None


def _likeliest(text: bytes, known: Collection[str]) -> str:
    """The delimiter that brings out the most known headings, and then the most rows of one width."""
    sample = text[:_SAMPLE_BYTES].decode(errors="ignore")
    first_line = next(iter(sample.strip().splitlines()), "")
    if first_line.isalpha() and cells.key(first_line) in (*headings.IDS, *headings.FIELDS["items"]):
        # A single column, in which a comma belongs to the cell.
        return "tab"

    def merit(name: str) -> tuple[int, int, bool]:
        reader = csv.reader(
            io.StringIO(sample, newline=""), delimiter=_DELIMITERS[name], skipinitialspace=True
        )
        try:
            split = [row for row in islice(filter(any, reader), _SAMPLE_ROWS) if len(row) > 1]
        except csv.Error:
            split = []
        recognised = max((headings.count_known(row, known) for row in split), default=0)
        alike = max(Counter(map(len, split)).values(), default=0)
        # Commas also stand inside numbers, so they lose a tie, unless nothing splits at all.
        return recognised, alike, (name == "comma") != bool(split)

    return max(("tab", "semicolon", "comma"), key=merit)
