"""A file's bytes become a table: the stages of cells and of layout, in order."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, islice

from app.errors import InvalidInput, shown
from app.schemas.tables import StudyTableOptions, TableOptions
from app.tables import cells, headings
from app.tables.files import delimited, workbook
from app.tables.files.grid import Grid, Row, filled
from app.tables.layouts import appearance, extra_rows, header, summaries
from app.tables.table import Column, Source, Table, check_size, counted, letter

_TOP_ROWS = 60
_BLOCK_ROWS = 500


def read_table(
    data: bytes, options: TableOptions, expected: Iterable[str] = (), targets: Collection[str] = ()
) -> Table:
    """The rows of data in a file.

    `expected` names headings, such as a study's features, to look for. `targets` are the study's ids.
    """
    named = [*expected, *options.value_column, *options.ignore_columns]
    named += filter(None, [options.id_column, options.block_column])
    known = headings.KNOWN | {cells.key(name) for name in named}
    source = Source()
    if workbook.is_workbook(data):
        is_for_results = not isinstance(options, StudyTableOptions) or options.record
        grid = workbook.grid(data, options.sheet, known, source, results=is_for_results)
    else:
        grid = Grid(source, filled(delimited.rows(data, options, known, source)))
    table = _below_header(grid, options, known)
    appearance.fill_merged(table, grid)
    appearance.settle_hidden(table, grid, options.hidden)
    if table.rows:
        _skip_extra_rows(table, set(options.keep_rows), targets)
    if not table.rows:
        raise table.header_error("There is nothing below this header. Add a row for each entry.")
    if not options.id_column:
        header.refuse_undivided(table)
    if options.header_row is None:
        header.note_doubt(table, known)
        header.note_sideways(table)
    return table


def _below_header(grid: Grid, options: TableOptions, known: Collection[str]) -> Table:
    rows, stated, ignored = grid.rows, options.header_row, set(options.ignore_rows)
    if stated or ignored:
        rows = (row for row in rows if row[0] >= (stated or 0) and row[0] not in ignored)
    top = list(islice(rows, _TOP_ROWS))
    if not top:
        below = f" from row {stated} on" if stated else ""
        raise InvalidInput.at(
            "file", f"The table is empty{below}. Send a row of headings, and rows below it."
        )
    if stated == 0:
        table = _gathered(grid, (0, []), chain(top, rows))
        for column in table.columns:
            column.heading = column.name
        return table
    titles, first, last = header.stated(top, 0) if stated else header.find(top, known)
    table = _gathered(grid, (top[first][0], titles), chain(top[last + 1 :], rows))
    if first:
        table.warn(
            "rows_above_header",
            f"Row {table.header_row} is taken as the header, and {counted(first, 'row')} above it left out. "
            "To choose another, set header_row.",
        )
    return table


def _gathered(grid: Grid, head: Row, rows: Iterator[Row]) -> Table:
    """Turns rows into columns, a block at a time, so that the table is never held twice."""
    header_row, titles = head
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
        for position, title, column in zip(grid.positions, titles, gathered, strict=False)
        if title or any(column)
    ]
    return Table(grid.source, header_row, columns, row_numbers, grid.source.warnings)


def _skip_extra_rows(table: Table, kept: Collection[int], targets: Collection[str]) -> None:
    def unless_kept(indexes: Sequence[int]) -> list[int]:
        return [index for index in indexes if table.rows[index] not in kept]

    def skip(indexes: Sequence[int], code: str, why: str) -> None:
        table.skip(unless_kept(indexes), code, why, "To read a row all the same, put it in keep_rows.")

    if table.header_row:
        skip(extra_rows.repeated_headers(table), "repeated_header", "of headings within the table")
        for index in (units := unless_kept(extra_rows.units(table))):
            extra_rows.keep_differing_units(table, index)
        skip(units, "units_row", "of units or types below the header")
    skip(extra_rows.remarks(table), "rows_below_table", "of remarks below the table")
    found, doubtful = summaries.find(table, targets)
    for index in unless_kept(doubtful)[:1]:
        row = shown([column.cells[index] for column in table.columns[:4]])
        table.warn(
            "possible_total",
            f"Row {table.rows[index]}, {row}, is read as data, but may sum up the others. "
            "Put it in ignore_rows if it does, or else in keep_rows.",
        )
    skip(found, "total_row", "of totals or other summaries")
