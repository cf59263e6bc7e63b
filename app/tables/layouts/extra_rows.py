"""Rows that stand in a table and hold no data: units, the header again, and remarks.

Each function gives the indexes of such rows.
"""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import takewhile

from app.errors import shown
from app.tables import cells, headings
from app.tables.table import Column, Table
from app.tables.values import amounts, marks
from app.tables.values.numbers import holds_amounts, is_amount, is_missing

_MOST_UNIT_ROWS = 3
_MOST_REMARKS = 3
_TYPE = re.compile(
    r"(?i)u?int(eger)?\d*|float\d*|[if]64|double|dbl|real|num(ber|eric)?|decimal|str(ing)?|chr|text|"
    r"bool(ean)?|date(time)?|categor(y|ical)|factor|object|units?:?|name|node|label"
)
_BRACKETED = re.compile(r"\((.*)\)|\[(.*)\]|<(.*)>")
_DASHES = {"", "-", "\u2013", "\u2014"}
_FOOTNOTE = re.compile(r"(?i)([*†‡]+ ?|\[[a-z]\] ?|(notes?|source|n\.?b\.?|conditions): ?)\S+ \S")
_RULE = re.compile(r"[-=:+ ]{3,}")
# A reading that is no number, or a word for a condition. It makes its row one of data.
_NO_UNIT = re.compile(r"(?i)[<>~=#].*|n\.? ?d\.?|fail.*|trace|r\.?t\.?|blank|control")


def units(table: Table) -> list[int]:
    """The rows right below the header that give each column's unit or type, or that only underline it."""
    below = [Column(c.heading, c.letter, c.cells[1:200]) for c in table.columns]
    count = 0
    while count < min(_MOST_UNIT_ROWS, len(table.rows) - 1):
        row = [column.cells[count] for column in table.columns]
        if not all(_RULE.fullmatch(cell) for cell in row if cell) and not _holds_units(row, below):
            break
        count += 1
        below = [Column(c.heading, c.letter, c.cells[1:]) for c in below]
    return list(range(count))


def _holds_units(row: list[str], below: list[Column]) -> bool:
    """Words stand where the numbers will, and nothing names a target."""
    if len(row) > 1 and set(row) <= _DASHES:
        return True
    if any((is_amount(cell) or marks.is_mark(cell)) and not amounts.is_unit(cell) for cell in row):
        return False
    filled = [(cell, column) for cell, column in zip(row, below, strict=True) if not is_missing(cell)]
    over_numbers = [cell for cell, column in filled if holds_amounts(column)]
    over_text = [cell for cell, column in filled if not holds_amounts(column)]
    if not over_numbers:
        return len(over_text) == len(row) > 1 and all(map(_TYPE.fullmatch, over_text))
    if all(_is_unit(cell) for cell, _ in filled):
        return True
    # Units that are unknown here count only where the row cannot be a target's.
    is_unnamed = len(filled) < len(row) and all(map(_TYPE.fullmatch, over_text))
    return is_unnamed and not any(len(cell) > 20 or _NO_UNIT.fullmatch(cell) for cell in over_numbers)


def _is_unit(cell: str) -> bool:
    return bool(amounts.is_unit(cell) or _TYPE.fullmatch(cell) or _BRACKETED.fullmatch(cell))


def keep_differing_units(table: Table, index: int) -> None:
    """Two columns "Yield", in % and in g, are no replicates. So their units move up into their headings."""
    stems = [cells.word(column.name).rstrip("0123456789") for column in table.columns]
    different = Counter(
        stem for stem, _ in set(zip(stems, (c.cells[index] for c in table.columns), strict=True))
    )
    for stem, column in zip(stems, table.columns, strict=True):
        is_pooled = stems.count(stem) > 1 and different[stem] > 1
        if is_pooled and column.heading and column.cells[index] and not cells.unit(column.heading):
            column.heading += f" ({column.cells[index].strip('()[]')})"


def repeated_headers(table: Table) -> list[int]:
    """The header again, as where files were pasted together; and any title right above it."""
    titles = [cells.key(column.heading) for column in table.columns]
    place = next((place for place, title in enumerate(titles) if title), 0)
    spellings = {column.heading.casefold() for column in table.columns if column.heading}
    found = []
    for index in (at for at, cell in enumerate(table.columns[place].cells) if cell.casefold() in spellings):
        row = (cells.key(column.cells[index]) for column in table.columns)
        if all(map(str.__eq__, row, titles)):
            found += [index - 1, index] if _is_title(table, index - 1) else [index]
        elif len(found) < 100 and _is_reordered(table, index, titles):
            cause = (
                f"{shown([column.cells[index] for column in table.columns])} starts another table, with "
                "other columns. Give all rows the columns of the first header, or send each table by itself."
            )
            table.refuse(None, [(index, cause)])
    return sorted(set(found))


def _is_reordered(table: Table, index: int, titles: list[str]) -> bool:
    # Nodes called "to" and "from" are conceivable, but not a word where the numbers stand.
    is_same = len(titles) > 1 and all(cells.key(c.cells[index]) in titles for c in table.columns)
    return (
        is_same
        and len({c.cells[index] for c in table.columns}) == len(titles)
        and (len(titles) > 2 or any(headings.is_outcome(column.heading) for column in table.columns))
    )


def _is_title(table: Table, index: int) -> bool:
    is_set_off = index > 0 and table.rows[index] > table.rows[index - 1] + 1
    has_titles = table.header_row > 1
    is_lone = len(table.columns) > 1 and not any(column.cells[index] for column in table.columns[1:])
    return index > 0 and is_lone and (is_set_off or has_titles)


def remarks(table: Table) -> range:
    """The last rows, if they hold only a phrase in the first column, set off or marked as a note."""
    first, *others = table.columns
    start = count = len(table.rows)
    while start and others and not any(column.cells[start - 1] for column in others):
        start -= 1
    is_set_off = (
        max(count - _MOST_REMARKS, 1) <= start < count and table.rows[start] > table.rows[start - 1] + 1
    )
    # Entries with nothing filled in yet look alike, but have no more words than those above.
    if is_set_off and _most_words(first.cells[start:]) > _most_words(first.cells[:start]) + 1:
        return range(start, count)
    # A footnote needs no empty row above it.
    notes = list(takewhile(_FOOTNOTE.match, reversed(first.cells[max(start, count - _MOST_REMARKS) :])))
    is_unlike = start > 0 and not any(map(_FOOTNOTE.match, first.cells[:start]))
    return range(count - len(notes), count) if notes and is_unlike else range(0)


def _most_words(texts: Iterable[str]) -> int:
    return max(sum(word[0].isalnum() for word in text.split()) for text in texts)
