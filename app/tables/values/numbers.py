"""Numbers as people write them. 1,234 is read only where the table shows what its comma means."""

import math
import re
import unicodedata
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from app.errors import shown
from app.tables.cells import StoredNumber, unit
from app.tables.table import Column, Table
from app.tables.values import amounts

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
_TWO_POINTS = re.compile(r"\.[0-9]{3}\.[0-9]{3}")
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


def rounding(cell: str) -> float:
    """How far a number may lie from the one that it was rounded from: 0.05 for "6.2"."""
    decimals = re.search(r"[.,]([0-9]*)\W*$", cell[-_LONGEST:])
    return 0.5 * 10.0 ** -min(len(decimals[1]) if decimals else 0, 15)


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


def is_amount(cell: str) -> bool:
    """Whether a cell is a number, perhaps with a unit or a spread: "40 °C", "$12" or "12.3 ± 0.4"."""
    return is_number(amounts.split(cell).number)


def sample(column: Column) -> list[str]:
    """About 2,000 of the cells that hold a value, which is enough to tell what a column is."""
    present = [cell for cell in column.cells[:: len(column.cells) // 2000 + 1] if not is_missing(cell)]
    return present or [cell for cell in column.cells if cell and not is_missing(cell)][:2000]


def holds_numbers(column: Column) -> bool:
    """Whether most of what a column holds is plain numbers."""
    present = sample(column)
    return 2 * sum(map(is_number, present)) > len(present)


def holds_amounts(column: Column) -> bool:
    """Whether most of what a column holds is numbers, with a unit or a spread or without."""
    present = sample(column)
    return 2 * sum(map(is_amount, present)) > len(present)


class _Proof(NamedTuple):
    """The decimal marks that some cell proves, and those that it proves with the other between thousands."""

    marks: set[str]
    grouped: set[str]


def _proof(cells: Iterable[str]) -> _Proof:
    proof = _Proof(set(), set())
    texts = "\0".join(cell for cell in cells if type(cell) is str)
    # Cells that differ only in their digits prove the same, so a million have few shapes.
    for cell in set(texts.translate(_SHAPE).split("\0")):
        number = amounts.split(cell).number
        if len(marks := _spelling(number).values.keys()) == 1:
            proof.marks.update(marks)
            proof.grouped.update(mark for mark in marks if _other(mark) in number)
    return proof


class Numbers:
    """Reads a table's numeric columns, which are given together since each may show the decimal mark."""

    def __init__(self, table: Table, columns: Sequence[Column], decimal: str | None) -> None:
        self._table, self._columns = table, columns
        self._stated = {"point": ".", "comma": ",", None: None}[decimal]
        self._proven: _Proof | None = None
        texts = ("\0".join(column.cells) for column in table.columns)
        has_doubt = any("," in text or _TWO_POINTS.search(text) for text in texts)
        if not has_doubt and table.source.delimiter != "semicolon":
            self._stated = self._stated or "."

    def read(self, column: Column, remedy: str = "Give a number.") -> list[float | None]:
        """The column's values; None where a cell is empty or says that it has no value."""
        joined = "".join(column.cells)
        for mark in ".,":
            if _PLAIN[mark].fullmatch(joined) and (mark not in joined or self._is_plainly(mark, column)):
                with suppress(ValueError):
                    return [float(cell.replace(mark, ".")) if cell else None for cell in column.cells]
        return self._read_texts(column, self._without_unit(column, column.cells), remedy)

    def read_with_spread(self, column: Column, remedy: str) -> tuple[list[float | None], list[float | None]]:
        """As `read`, for cells such as "12.3 ± 0.4": the values, and the numbers after the sign."""
        if not amounts.has_spread("".join(column.cells)):
            return self.read(column, remedy), [None] * len(column.cells)
        parts = list(map(amounts.split, column.cells))
        texts = [f"{one.number} {one.unit}" if one.spread and one.unit else one.number for one in parts]
        texts = [
            text if one.spread else cell for text, one, cell in zip(texts, parts, column.cells, strict=True)
        ]
        values = self._read_texts(column, self._without_unit(column, texts), remedy)
        return values, self._read_texts(column, [one.spread for one in parts], remedy)

    def _without_unit(self, column: Column, texts: Sequence[str]) -> Sequence[str]:
        """Takes off the unit that the cells share. If only some have one, they stay, and are refused."""
        parts = {text: amounts.split(text) for text in texts}
        parts = {text: one for text, one in parts.items() if is_number(one.number) and not one.spread}
        units = {one.unit: text for text, one in reversed(parts.items()) if one.unit}
        if len(units) > 1:
            one, other = sorted(list(units.values())[-2:], key=texts.index)
            cause = f"{shown(other)} is in another unit than {shown(one)}. Write all in one unit."
            remedy = "If they are categories, list the column in text_columns."
            self._table.refuse(column, [(texts.index(other), f"{cause} {remedy}")])
        if not units:
            return texts
        [(name, example)] = units.items()
        is_mixed = any(not one.unit and rough(one.number) for one in parts.values())
        if is_mixed and not amounts.is_currency(name) and name.casefold() != unit(column.name):
            return texts
        message = (
            f"In {shown(column.name)}, {shown(example)} is read as {parts[example].number}, without its unit."
        )
        self._table.warn("units_in_cells", message)
        return [parts[text].number if text in parts and parts[text].unit else text for text in texts]

    def _read_texts(self, column: Column, texts: Sequence[str], remedy: str) -> list[float | None]:
        values: list[float | None] = []
        percents: dict[bool, int] = {}
        self._table.refuse(column, self._read_slowly(column, texts, remedy, values, percents))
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
        self,
        column: Column,
        texts: Sequence[str],
        remedy: str,
        values: list[float | None],
        percents: dict[bool, int],
    ) -> Iterator[tuple[int, str]]:
        """Fills `values` and `percents` (the first index with and without the sign), and yields faults."""
        marks: dict[str, str | None] = {}
        for index, (text, cell) in enumerate(zip(texts, column.cells, strict=True)):
            if is_missing(text):
                values.append(None)
                continue
            readings, percent = _spelling(text)
            if not readings:
                may_be_units = index == 0 and not any(is_amount(c.cells[0]) for c in self._table.columns)
                may_be_units = may_be_units and not re.search(r"^#|[0-9]{2}|[0-9][.,]", cell)
                units = " If this row holds units, put it in ignore_rows." if may_be_units else ""
                yield index, f"{shown(cell)} is not a number. {remedy}{units}"
                continue
            mark: str | None = next(iter(readings))
            if len(set(readings.values())) > 1:
                sign = "," if "," in text else "."
                if sign not in marks:
                    marks[sign] = self._decimal_mark(sign, text, texts, column)
                mark = marks[sign]
            if mark is None:
                one, other = sorted(readings.values())
                yield index, f"{shown(cell)} may be {one:g} or {other:g}. Set decimal to 'point' or 'comma'."
                continue
            values.append(readings[mark])
            if readings[mark]:
                percents.setdefault(percent, index)

    def _is_plainly(self, mark: str, column: Column) -> bool:
        """Whether this is the decimal mark, with no doubt to weigh."""
        if self._stated:
            return self._stated == mark
        is_stored = all(type(cell) is StoredNumber for cell in column.cells if cell)
        return is_stored or self._evidence().marks == {mark}

    def _evidence(self) -> _Proof:
        """What the columns that are read prove; or else the table's other numbers, such as its factors."""
        if self._proven is None:
            self._proven = _proof(cell for column in self._columns for cell in column.cells)
            if not self._proven.marks:
                others = (c for c in self._table.columns if c not in self._columns and holds_amounts(c))
                self._proven = _proof(cell for column in others for cell in sample(column))
        return self._proven

    def _decimal_mark(self, sign: str, text: str, texts: Sequence[str], column: Column) -> str | None:
        """The decimal mark in a number such as 1,234 that holds this sign; None if the table cannot tell."""
        if self._stated:
            return self._stated
        proven, grouped = self._evidence()
        if _other(sign) in proven:
            return _other(sign) if _other(sign) in grouped and sign not in proven else None
        if sign in proven:
            return sign
        # Spreadsheets separate cells by semicolons where the comma is the decimal mark.
        if self._table.source.delimiter != "semicolon":
            return sign if sign == "." else None
        if sign == ".":
            # 950 beside 1.234 suggests thousands.
            if any(len(one) == 3 and one.isdigit() for one in texts):
                return None
            message = f"In {shown(column.name)}, the point in {shown(text)} is taken as the decimal mark."
            self._table.warn("assumed_decimal", f"{message} If it marks thousands, set decimal to 'comma'.")
        return sign


def _other(mark: str) -> str:
    return "," if mark == "." else "."
