"""What a workbook shows that its cells do not hold: merged cells, and hidden rows and columns."""

from bisect import bisect_left, bisect_right

from app.tables.files.grid import Grid
from app.tables.table import Table, counted, letter, listed, names

_REMEDY = "Set hidden to 'skip' to leave that out, or to 'read'."


def fill_merged(table: Table, grid: Grid) -> None:
    """A cell that is merged down stands in each of its rows."""
    columns = {column.letter: column for column in table.columns}
    # Merges are sorted. In a damaged file they may overlap, and no cell is filled twice.
    reached: dict[int, int] = {}
    for position, top, bottom in grid.merges:
        column = columns.get(letter(position)) if position >= 0 else None
        first, end = bisect_left(table.rows, top), bisect_right(table.rows, bottom)
        if column is None or first >= end or table.rows[first] != top or top <= reached.get(position, 0):
            continue
        reached[position] = bottom
        column.cells[first + 1 : end] = [column.cells[first]] * (end - first - 1)
        table.merged.setdefault(column, set()).update(table.rows[first + 1 : end])


def settle_hidden(table: Table, grid: Grid, choice: str | None) -> None:
    """A row may be hidden to be rid of it, or just by a filter. So it is read, and that is told."""
    if choice == "read" or not (grid.hidden_rows or grid.hidden_positions):
        return
    letters = set(map(letter, grid.hidden_positions))
    columns = [column for column in table.columns if column.letter in letters]
    indexes = [index for index, number in enumerate(table.rows) if number in grid.hidden_rows]
    if choice == "skip":
        table.skip(indexes, "hidden_rows", "that the sheet hides")
        if len(columns) == len(table.columns):
            raise table.header_error("The sheet hides every column. Set hidden to 'read'.")
        if columns:
            table.columns = [column for column in table.columns if column not in columns]
            table.warn("hidden_columns", f"Left out, since the sheet hides them: {names(columns)}.")
        return
    if indexes:
        numbers = listed([str(table.rows[index]) for index in indexes])
        table.warn("hidden_rows", f"Read {counted(len(indexes), 'hidden row')}: {numbers}. {_REMEDY}")
    if columns:
        table.warn(
            "hidden_columns", f"Read {counted(len(columns), 'hidden column')}: {names(columns)}. {_REMEDY}"
        )
