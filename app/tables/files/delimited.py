"""Rows from CSV and its relatives, and the evidence for what separates their cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import islice

from app.errors import InvalidInput
from app.schemas.advice import Notice
from app.schemas.tables import TableOptions
from app.tables import cells, headings
from app.tables.files import foreign
from app.tables.files.encodings import as_utf8
from app.tables.table import Source, check_size
from app.tables.values.numbers import is_number

_DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}
_SEP_LINE = re.compile(rb'"?sep=([\t;,|])"?[\t;, ]*(?=[\r\n])', re.IGNORECASE)
_FENCE = re.compile(rb"\A```\w*(?=[\r\n])")
_GAP = re.compile(rb" {2,}")
_SAMPLE_BYTES = 200_000
_SAMPLE_ROWS = 60
_MOST_TITLES = 3


def rows(data: bytes, options: TableOptions, known: Collection[str], source: Source) -> Iterator[list[str]]:
    """Every row, empty ones too. `known` holds the keys of the headings that may be expected."""
    foreign.refuse_binary(data)
    text = as_utf8(data, options.encoding, source)
    foreign.refuse_markup(text)
    # Lines that are no part of the table are emptied, so that rows keep their numbers.
    if fence := _FENCE.match(text):
        text = text[fence.end() :].rstrip().removesuffix(b"```")
    declared = None
    if line := _SEP_LINE.match(text):
        declared = next(name for name, mark in _DELIMITERS.items() if mark == line[1].decode())
        text = text[line.end() :]
    source.delimiter = options.delimiter or declared or _likeliest(text, known)
    if source.delimiter == "space" and not options.delimiter:
        message = "Spaces are taken to separate the cells. If each line is one name, set delimiter to 'tab'."
        source.warnings.append(Notice(code="assumed_delimiter", message=message))
    mark = _DELIMITERS[source.delimiter]
    lines = max(text.count(b"\n"), text.count(b"\r"))
    check_size(rows=lines, cells=lines + text.count(mark.encode()))
    if mark == " " and _is_aligned(text[:_SAMPLE_BYTES]):
        return _parsed(b"\n".join(_GAP.sub(b"\t", line.strip()) for line in text.splitlines()), "\t")
    return _parsed(text, mark)


def _is_aligned(sample: bytes) -> bool:
    """Whether wider gaps alone give rows of one width. A single space is then part of a name."""
    lines = list(islice(filter(None, map(bytes.strip, sample.splitlines())), _SAMPLE_ROWS))
    gaps = {len(_GAP.findall(line)) for line in lines}
    return len(gaps) == 1 and gaps != {0} and len({len(line.split()) for line in lines}) > 1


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
        split = [row for row in _sample_rows(sample, name) if len(row) > 1]
        recognised = max((headings.count_known(row, known) for row in split), default=0)
        alike = max(Counter(map(len, split)).values(), default=0)
        # Commas also stand inside numbers, so they lose a tie, unless nothing splits at all.
        return recognised, alike, (name == "comma") != bool(split)

    usual = max(("tab", "semicolon", "comma"), key=merit)
    return next((name for name in ("pipe", "space") if _makes_table(sample, name, usual, known)), usual)


def _sample_rows(sample: str, delimiter: str) -> list[list[str]]:
    stream = io.StringIO(sample, newline="")
    reader = csv.reader(stream, delimiter=_DELIMITERS[delimiter], skipinitialspace=True)
    try:
        return list(islice(filter(any, reader), _SAMPLE_ROWS))
    except csv.Error:
        return []


def _makes_table(sample: str, delimiter: str, usual: str, known: Collection[str]) -> bool:
    """Pipes and spaces also stand inside names, so they must give a header that no usual delimiter does."""
    split = [[cell.strip() for cell in row] for row in _sample_rows(sample, delimiter)]
    if delimiter == "space" and _is_aligned(sample.encode()):
        lines = islice(filter(None, map(str.strip, sample.splitlines())), _SAMPLE_ROWS)
        split = [re.split(" {2,}", line) for line in lines]
    elif delimiter == "space":
        split = [list(filter(None, row)) for row in split]
    width = max(Counter(map(len, split)).items(), key=lambda pair: pair[::-1], default=(0, 0))[0]
    at = next((at for at, row in enumerate(split[: _MOST_TITLES + 1]) if len(row) == width > 1), None)
    if at is None or any(_DELIMITERS[usual] in cell for cell in split[at]):
        return False
    header, *body = split[at:]
    if any(len(row) > 1 and headings.count_known(row, known) for row in _sample_rows(sample, usual)):
        return False
    body = [row for row in body if len(row) == width]
    if not body or 2 * len(body) < len(split) - at - 1:
        return False
    if delimiter == "pipe":
        # Below a heading of its own, "water|60" is an id.
        return at == 0 or headings.count_known(header, known) > 0
    # "Alloy name" above "Alloy 1" and "Alloy 2" is a list of names.
    return any(
        not (is_number(title) or headings.is_name(title) or cells.key(title) in ("no", "number", "type"))
        and 4 * sum(is_number(row[place]) for row in body) >= 3 * len(body)
        and (width > 2 or headings.is_outcome(title) or any(not row[place].isdigit() for row in body))
        for place, title in enumerate(header)
    )
