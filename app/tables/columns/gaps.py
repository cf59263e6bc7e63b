"""Empty cells where a target is named or described. People leave out "the same as above", and also "none"."""

from collections.abc import Iterable

from app.errors import shown
from app.tables.table import Column, Table, counted, listed

NONE = "none"
_DITTO = frozenset(('"', "''", "\u201d", "\u2033", "\u3003", "ditto"))


def fill(table: Table, columns: Iterable[Column], categories: Iterable[Column], choice: str | None) -> None:
    """Fills the gaps as `choice` says. Only `categories` may hold "none". Other gaps are refused later."""
    if choice == "above":
        for column in columns:
            for index in range(1, len(column.cells)):
                if not column.cells[index] or column.cells[index] in _DITTO:
                    column.cells[index] = column.cells[index - 1]
        return
    for column in columns:
        if marks := sorted(_DITTO.intersection(column.cells)):
            table.warn(
                "ditto_marks",
                f"In {shown(column.name)}, {shown(marks[0])} is read as a name. If it means the cell "
                "above, set empty_cells to 'above'.",
            )
    for column in categories:
        # With its first cell empty, a column cannot mean "as above".
        if choice is None and column.cells[0]:
            continue
        numbers = [str(table.rows[index]) for index, cell in enumerate(column.cells) if not cell]
        column.cells = [cell or NONE for cell in column.cells]
        if choice is None:
            table.warn(
                "empty_as_none",
                f"In {shown(column.name)}, {counted(len(numbers), 'empty cell')} read as the category "
                f"'{NONE}', in rows {listed(numbers)}. If that is wrong, fill them in; if not, set "
                "empty_cells to 'none'.",
            )
