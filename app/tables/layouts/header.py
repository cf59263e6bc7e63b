"""Finds the header among the first rows of a grid. It may be one row, or two that belong together."""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import zip_longest
from typing import NamedTuple

from app.errors import InvalidInput, shown
from app.tables import cells, headings
from app.tables.files.grid import Row
from app.tables.layouts import plates
from app.tables.table import Table
from app.tables.values import amounts
from app.tables.values.numbers import holds_amounts, is_number

_MOST_SIDEWAYS = 8
_TWO_WAY = (
    " If these numbers are the levels of a second factor, give it a column, and a row to each combination."
)


class Header(NamedTuple):
    titles: list[str]
    # Its first and its last row, as indexes of the rows that were searched.
    first: int
    last: int


def find(top: Sequence[Row], known: Collection[str]) -> Header:
    """`known` holds the keys of the headings that may be expected."""
    for at in range(len(top) - 2):
        if plates.starts_plate([row for _, row in top[at : at + 3]]) and at <= _likeliest(top, known):
            return Header(top[at][1], at, at)
    best = _likeliest(top, known)
    for at in range(max(best - 2, 0), min(best + 1, len(top) - 2)):
        if (found := stated(top, at)).last > at:
            return found
    number, row = top[best]
    if _has_numbers(row, known) and not headings.count_known(row, known):
        raise InvalidInput.at(
            f"row {number}",
            f"{shown(row)} looks like data, and no row above names all its columns. Set header_row to 0 if "
            f"the table has no headings, or else to their row.{_TWO_WAY if _is_two_way(row) else ''}",
        )
    return Header(row, best, best)


def _is_two_way(row: list[str]) -> bool:
    """Whether a heading, or an empty corner, is followed by a factor's levels: "solvent, 40, 60, 80"."""
    is_corner = not row[0] or headings.is_name(row[0]) or headings.is_condition(row[0])
    return is_corner and len(row) > 2 and all(map(is_number, row[1:]))


def stated(top: Sequence[Row], at: int) -> Header:
    """The header that starts in this row."""
    is_followed = at + 2 < len(top) and top[at + 1][0] == top[at][0] + 1
    if is_followed and (titles := _joined(top[at][1], top[at + 1][1])):
        return Header(titles, at, at + 1)
    return Header(top[at][1], at, at)


def _has_numbers(row: list[str], known: Collection[str]) -> bool:
    return any(is_number(cell) and cells.key(cell) not in known for cell in row)


def _likeliest(top: Sequence[Row], known: Collection[str]) -> int:
    """The first row as wide as the data, unless a later one is plainly the header."""
    widths = [sum(map(bool, row)) for _, row in top]
    usual = max(Counter(widths[len(top) // 2 :]).items(), key=lambda pair: (pair[1], pair[0]))[0]
    # A column of row numbers often has no heading.
    wide = [width + (not row[0] and width > 1) >= usual for width, (_, row) in zip(widths, top, strict=True)]
    scores = [headings.count_known(row, known) for _, row in top]
    has_numbers = [_has_numbers(row, known) for _, row in top]
    best = next(at for at in range(len(top)) if wide[at] or (scores[at] > 1 and not has_numbers[at]))
    for at in range(best + 1, len(top) - 1):
        after_gap = top[at][0] > top[at - 1][0] + 1
        # In a single column, "Alpha" or "Start" is as likely an entry as a heading.
        lone_id = widths[at] == 1 and cells.word(top[at][1][-1]) in (*headings.IDS, *headings.FIELDS["items"])
        plain = scores[at] > 1 or after_gap or lone_id or widths[at] > widths[best]
        if wide[at] and plain and scores[at] > scores[best] and not has_numbers[at]:
            best = at
    return best


def _joined(upper: list[str], lower: list[str]) -> list[str] | None:
    """One heading for each column, where "Yield" stands over "rep1" and "rep2". None for any other two rows.

    The evidence is a heading that spans several, and a lower row that cannot be the header by itself.
    """
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    parts = list(filter(None, lower))
    if any(map(is_number, upper)) or all(map(amounts.is_unit, parts)):
        return None
    groups: list[str] = []
    for place, (above, below) in enumerate(pairs):
        groups.append(above or (groups[-1] if place and below and pairs[place - 1][1] else ""))
    spans = Counter(group for group, (_, below) in zip(groups, pairs, strict=True) if group and below)
    # Numbers in the lower row are data, unless they count the columns of one merged heading.
    for place, (above, below) in enumerate(pairs):
        starts = above and below == "1" and pairs[place + 1 : place + 2] == [("", "2")]
        follows = not above and place and pairs[place - 1][1].isdecimal() and below[:4].isdecimal()
        if is_number(below) and not (starts or (follows and below == str(int(pairs[place - 1][1][:4]) + 1))):
            return None
    has_gaps = any(above and not below for above, below in pairs)
    repeats = Counter(parts)
    titles = [
        _under(group, below) if group != upper[0] and _is_partial(below, repeats) else below or above
        for group, (above, below) in zip(groups, pairs, strict=True)
    ]
    named = list(filter(None, titles))
    is_needed = has_gaps or len(repeats) < len(parts) or any(map(is_number, parts))
    # Where the lower row has gaps, it might be a row of data, unless its cells read as parts of a heading.
    is_plain = (
        not has_gaps or len(named) > sum(map(bool, upper)) or all(_is_partial(p, repeats) for p in parts)
    )
    if is_needed and is_plain and max(spans.values(), default=0) > 1 and len(set(named)) == len(named):
        return titles
    return None


def _is_partial(text: str, repeats: Counter[str]) -> bool:
    """Whether a lower heading needs the upper one to say what its column is."""
    is_replicate = headings.result_stem(text) is not None and cells.word(text) not in headings.RESULTS
    is_short = len(text) == 1 or any(map(str.isdigit, text))
    return bool(text) and (is_replicate or is_short or repeats[text] > 1 or bool(headings.statistic(text)[0]))


def _under(group: str, part: str) -> str:
    """The unit stays last: "Yield (%)" and "rep1" give "Yield rep1 (%)"."""
    name = cells.without_unit(group)
    return f"{name} {part}{group[len(name) :]}".strip()


def refuse_undivided(table: Table) -> None:
    """A spreadsheet that opens CSV with the wrong delimiter keeps each whole line in one cell."""
    column, *others = table.columns
    for mark in "" if others else ",;\t|:":
        parts = column.heading[:2000].split(mark)
        is_named = any(headings.is_outcome(p) or cells.word(p) in headings.DEFINING for p in parts)
        lines = column.cells[:20]
        if len(parts) > 1 and is_named and all(line.count(mark) >= len(parts) - 1 for line in lines):
            raise table.header_error(
                f"Each row is one cell, and {shown(column.heading)} looks like several headings. Split the "
                f"cells at {shown(mark)} into columns, or if each is one name, set id_column to this heading."
            )


def note_sideways(table: Table) -> None:
    """Where "Yield", or "mean" and "sd", head the few rows, each column is likely an entry."""
    first, *others = table.columns
    if len(table.rows) > _MOST_SIDEWAYS or len(others) < 2 or not all(map(holds_amounts, others)):
        return
    words = set(map(cells.word, first.cells))
    is_headed = words >= {"mean", "sd"} or not words.isdisjoint(("value", "result", "yield", "score"))
    if is_headed and not any(headings.is_outcome(column.name) for column in others):
        table.warn(
            "possible_sideways",
            f"Each row is read as an entry, though {shown(first.cells)} look like headings. If each column "
            "is an entry, transpose the table.",
        )


def note_doubt(table: Table, known: Collection[str]) -> None:
    """Above text alone, a row of unknown words is as likely the first entry as a header."""
    titles = [column.heading for column in table.columns]
    is_known = any(headings.is_name(title) or headings.is_condition(title) for title in titles)
    if is_known or headings.count_known(titles, known) or any(map(holds_amounts, table.columns)):
        return
    table.warn(
        "assumed_header",
        f"Row {table.header_row}, {shown(titles[0] if len(titles) == 1 else titles)}, is taken as the "
        "heading. If it is an entry, set header_row to 0.",
    )
