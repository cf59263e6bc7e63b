"""A file's bytes -> a table: finds the header, and leaves out what is no part of the data."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, islice

from app.errors import InvalidInput, shown
from app.schemas.tables import TableOptions
from app.tables import cells, headings
from app.tables.files import delimited, workbook
from app.tables.table import Column, Source, Table, check_size, counted, letter
from app.tables.values import numbers

Row = tuple[int, list[str]]

_TOP_ROWS = 60
_BLOCK_ROWS = 500
_MOST_REMARKS = 3
_SUMS = {"total", "totals", "grandtotal", "sum", "summe", "gesamt"}
_AVERAGES = {"average", "mean"}


def read_table(data: bytes, options: TableOptions, expected: Iterable[str] = ()) -> Table:
    """`expected` names headings, such as a study's features, that help to find the header."""
    named = [*expected, *options.value_column, *options.ignore_columns, *filter(None, [options.id_column])]
    known = headings.KNOWN | {cells.key(name) for name in named}
    source = Source()
    if workbook.is_workbook(data):
        every = workbook.rows(data, options.sheet, known, source)
    else:
        every = delimited.rows(data, options, known, source)
    rows = _filled(every)
    if options.header_row:
        rows = (row for row in rows if row[0] >= options.header_row)
    top = list(islice(rows, _TOP_ROWS))
    if not top:
        below = f" from row {options.header_row} on" if options.header_row else ""
        raise InvalidInput.at(
            "file", f"The table is empty{below}. Send a row of headings, and rows below it."
        )
    above = 0 if options.header_row else _header_position(top, known)
    table = _gathered(source, top[above], chain(top[above + 1 :], rows))
    if above:
        table.warn(
            "rows_above_header",
            f"Row {table.header_row} is taken as the header, and {counted(above, 'row')} above it left out. "
            "To choose another, set header_row.",
        )
    if not table.rows:
        raise table.header_error("There is nothing below this header. Add a row for each entry.")
    table.skip(_footer(table), "rows_below_table", "of remarks below the table")
    if _ends_in_total(table):
        table.skip([len(table.rows) - 1], "total_row", "of totals")
    return table


def _filled(rows: Iterator[list[str]]) -> Iterator[Row]:
    for number, row in enumerate(rows, 1):
        while row and not row[-1]:
            row.pop()
        if row:
            check_size(columns=len(row))
            yield number, row


def _header_position(top: list[Row], known: Collection[str]) -> int:
    """The first row as wide as the data, unless a later one is plainly the header."""
    widths = [sum(map(bool, row)) for _, row in top]
    usual = max(Counter(widths[len(top) // 2 :]).items(), key=lambda pair: (pair[1], pair[0]))[0]
    # A column of row numbers often has no heading.
    wide = [width + (not row[0] and width > 1) >= usual for width, (_, row) in zip(widths, top, strict=True)]
    scores = [headings.count_known(row, known) for _, row in top]
    has_numbers = [any(numbers.is_number(c) and cells.key(c) not in known for c in row) for _, row in top]
    best = next(at for at in range(len(top)) if wide[at] or (scores[at] > 1 and not has_numbers[at]))
    for at in range(best + 1, len(top) - 1):
        after_gap = top[at][0] > top[at - 1][0] + 1
        # In a single column, "Alpha" or "Start" is as likely an entry as a heading.
        lone_id = widths[at] == 1 and cells.word(top[at][1][-1]) in (*headings.IDS, *headings.FIELDS["items"])
        plain = scores[at] > 1 or after_gap or lone_id or widths[at] > widths[best]
        if wide[at] and plain and scores[at] > scores[best] and not has_numbers[at]:
            best = at
    number, row = top[best]
    if has_numbers[best] and not scores[best]:
        raise InvalidInput.at(
            f"row {number}",
            f"{shown(row)} looks like data, and no row above names all its columns. "
            "Add a row of headings, or set header_row.",
        )
    return best


def _gathered(source: Source, header: Row, rows: Iterator[Row]) -> Table:
    header_row, titles = header
    gathered: list[list[str]] = [[] for _ in titles]
    row_numbers: list[int] = []
    while block := list(islice(rows, _BLOCK_ROWS)):
        width = max(len(gathered), *(len(row) for _, row in block))
        check_size(cells=width * (len(row_numbers) + len(block)))
        gathered += [[""] * len(row_numbers) for _ in range(width - len(gathered))]
        padded = (row if len(row) == width else row + [""] * (width - len(row)) for _, row in block)
        for column, more in zip(gathered, zip(*padded, strict=True), strict=True):
            column += more
        row_numbers += [number for number, _ in block]
    titles = titles + [""] * (len(gathered) - len(titles))
    columns = [
        Column(str(title), letter(position), column)
        for position, (title, column) in enumerate(zip(titles, gathered, strict=True))
        if title or any(column)
    ]
    return Table(source, header_row, columns, row_numbers, source.warnings)


def _footer(table: Table) -> range:
    """The last rows, if an empty row sets them off and they hold only a phrase in the first column."""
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
    return range(0)


def _most_words(texts: Iterable[str]) -> int:
    return max(sum(word[0].isalnum() for word in text.split()) for text in texts)


def _ends_in_total(table: Table) -> bool:
    """A label alone proves nothing, since "Total" may be an id: a column must add up as well."""
    labels = {cells.key(column.cells[-1]) for column in table.columns}
    if len(table.rows) < 3 or labels.isdisjoint(_SUMS | _AVERAGES):
        return False
    for column in table.columns:
        *above, last = map(numbers.rough, column.cells)
        values = [value for value in above if value is not None]
        divisor = 1 if labels & _SUMS else len(values)
        if last and values and math.isclose(last, sum(values) / divisor, rel_tol=1e-3):
            return True
    return False
