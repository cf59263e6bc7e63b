"""Numbers as people write them. 1,234 is read only where the table shows which it is."""

import math
import re
import unicodedata
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from app.errors import shown
from app.tables.cells import StoredNumber
from app.tables.table import Column, Table

MISSING = frozenset(
    (
        "",
        "na",
        "n/a",
        "#n/a",
        "n.a.",
        "nan",
        "null",
        "none",
        "-",
        "--",
        "\u2013",
        "\u2014",
        "?",
        "tbd",
        "pending",
    )
)
_PLAIN = {mark: re.compile(rf"[0-9eE+\-{mark}]*") for mark in ".,"}
_SHAPE = str.maketrans("23456789", "11111111")
_SIGNS = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-") | {"\u2019": "'"})
_NUMBER = re.compile(r"([+-]?) ?([0-9.,][0-9.,' ]*?)([eE][+-]?[0-9]+)?( ?%)?")
_SUPERSCRIPT = re.compile("[\u00b2\u00b3\u00b9\u2070-\u209f]")
_DIGITS = {
    mark: re.compile(
        rf"([0-9]*|[1-9][0-9]{{0,2}}(?P<group>[{other}' ])[0-9]{{3}}((?P=group)[0-9]{{3}})*)([{mark}][0-9]*)?"
    )
    for mark, other in (".,", ",.")
}
_LONGEST = 400


class _Spelling(NamedTuple):
    # The value under each decimal mark that the text allows.
    values: dict[str, float]
    percent: bool = False


def _spelling(cell: str) -> _Spelling:
    # Normalising would turn ten cubed into 103.
    if len(cell) > _LONGEST or _SUPERSCRIPT.search(cell):
        return _Spelling({})
    text = unicodedata.normalize("NFKC", cell).translate(_SIGNS)
    match = _NUMBER.fullmatch(text)
    if not match or not any(map(str.isdigit, match[2])):
        return _Spelling({})
    sign, digits, exponent, percent = match.groups("")
    values = {
        mark: float(sign + re.sub(f"[^0-9{mark}]", "", digits).replace(mark, ".") + exponent)
        for mark in ("." if isinstance(cell, StoredNumber) else ".,")
        if (shape := _DIGITS[mark].fullmatch(digits)) and not (exponent and shape["group"])
    }
    return _Spelling(values, bool(percent))


def is_number(cell: str) -> bool:
    return bool(_spelling(cell).values)


def rough(cell: str) -> float | None:
    """A cell's value with no regard to the rest of the table: for comparing, never for storing."""
    values = _spelling(cell).values
    return values.get("," if "," in cell else ".", next(iter(values.values()), None))


def same(cell: str, number: float) -> bool:
    """Whether the cell may be this number after a spreadsheet has saved it, with fewer digits."""
    return any(_close(value, number) for value in _spelling(cell).values.values())


def nearest(cell: str, levels: Sequence[float]) -> list[float]:
    """The levels, of a sorted list, that the cell may be: at most one for each way of reading it."""
    found = set()
    for value in _spelling(cell).values.values():
        at = bisect_left(levels, value)
        close = [level for level in levels[max(at - 1, 0) : at + 1] if _close(level, value)]
        found.update(sorted(close, key=lambda level: abs(level - value))[:1])
    return sorted(found)


def _close(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-8)


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def holds_numbers(column: Column) -> bool:
    """Whether most of what a column holds is numbers."""
    present = [cell for cell in column.cells[:: len(column.cells) // 2000 + 1] if not is_missing(cell)]
    present = present or [cell for cell in column.cells if not is_missing(cell)]
    return 2 * sum(map(is_number, present)) > len(present)


class Numbers:
    """Reads a table's numeric columns, which are given together since each may show the decimal mark."""

    def __init__(self, table: Table, columns: Sequence[Column], decimal: str | None) -> None:
        self._table = table
        self._stated = {"point": ".", "comma": ",", None: None}[decimal]
        # Decimal marks that some cell proves, and those that it proves with the other between thousands.
        self._proven: set[str] = set()
        self._grouped: set[str] = set()
        texts = "\0".join(cell for column in columns for cell in column.cells if type(cell) is str)
        # Cells that differ only in their digits prove the same, so a million have few shapes.
        for cell in set(texts.translate(_SHAPE).split("\0")) if "," in texts else ():
            if len(marks := _spelling(cell).values.keys()) == 1:
                self._proven |= marks
                self._grouped |= {mark for mark in marks if _other(mark) in cell}

    def read(self, column: Column, remedy: str = "Give a number.") -> list[float | None]:
        """The column's values; None where a cell is empty or says that it has no value."""
        joined = "".join(column.cells)
        for mark in ".,":
            if _PLAIN[mark].fullmatch(joined) and (mark not in joined or self._decimal_mark(mark) == mark):
                with suppress(ValueError):
                    return [float(cell.replace(mark, ".")) if cell else None for cell in column.cells]
        values: list[float | None] = []
        percents: dict[bool, int] = {}
        self._table.refuse(column, self._read_slowly(column, remedy, values, percents))
        if len(percents) > 1:
            with_sign, without = column.cells[percents[True]], column.cells[percents[False]]
            cause = f"{shown(with_sign)} is a percentage, but {shown(without)} is not. Write all alike."
            self._table.refuse(column, [(percents[True], cause)])
        if True in percents:
            self._table.warn(
                "percentages", f"In {shown(column.name)}, a percentage such as 45% is read as 45."
            )
        return values

    def _read_slowly(
        self, column: Column, remedy: str, values: list[float | None], percents: dict[bool, int]
    ) -> Iterator[tuple[int, str]]:
        """Fills `values` and `percents` (the first index with and without the sign), and yields faults."""
        for index, cell in enumerate(column.cells):
            if is_missing(cell):
                values.append(None)
                continue
            spelling = _spelling(cell)
            if not spelling.values:
                units = " If this row holds units, remove it." if index == 0 else ""
                yield index, f"{shown(cell)} is not a number. {remedy}{units}"
            elif (value := self._settled(cell, spelling.values)) is None:
                one, other = sorted(spelling.values.values())
                yield index, f"{shown(cell)} may be {one:g} or {other:g}. Set decimal to 'point' or 'comma'."
            else:
                values.append(value)
                if value:
                    percents.setdefault(spelling.percent, index)

    def _settled(self, cell: str, values: dict[str, float]) -> float | None:
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        mark = self._decimal_mark("," if "," in cell else ".")
        return None if mark is None else values[mark]

    def _decimal_mark(self, sign: str) -> str | None:
        """The decimal mark in a number such as 1,234 that holds this sign; None if the table cannot tell."""
        if self._stated:
            return self._stated
        if _other(sign) in self._proven:
            return _other(sign) if _other(sign) in self._grouped and sign not in self._proven else None
        # Spreadsheets separate cells by semicolons where the comma is the decimal mark.
        usual = sign == "." or sign in self._proven or self._table.source.delimiter == "semicolon"
        return sign if usual else None


def _other(mark: str) -> str:
    return "," if mark == "." else "."
