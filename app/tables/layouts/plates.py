"""A plate as a reader prints it: lettered rows, numbered columns, and a value in each well."""

from collections.abc import Collection, Sequence
from itertools import pairwise, takewhile
from string import ascii_uppercase

from app.errors import InvalidInput
from app.tables.table import Column, Table
from app.tables.values.numbers import holds_amounts

# The rows of plates with up to 1,536 wells, and the widths of the usual ones.
_LETTERS = (*ascii_uppercase, "AA", "AB", "AC", "AD", "AE", "AF")
_USUAL_WIDTHS = (12, 24, 48)
_CORNERS = ("", "<>", "row", "well", "plate")


def starts_plate(rows: Sequence[list[str]]) -> bool:
    """Whether the first of these rows numbers a plate's columns, and the others start with its letters."""
    return _are_numbered(rows[0][1:]) and _are_lettered([row[0] for row in rows[1:]])


def _are_numbered(titles: Sequence[str]) -> bool:
    if len(titles) < 2 or not all(title.isdecimal() and len(title) < 3 for title in titles):
        return False
    return [int(title) - int(titles[0]) for title in titles] == list(range(len(titles)))


def _are_lettered(labels: Sequence[str]) -> bool:
    """Whether each letter follows the one before it, or starts another plate."""
    if len(labels) < 2 or not all(label.upper() in _LETTERS for label in labels):
        return False
    places = [_LETTERS.index(label.upper()) for label in labels]
    steps = pairwise(places)
    return places[1] != places[0] and all(later in (earlier + 1, places[0]) for earlier, later in steps)


def unfold(table: Table, layout: str | None, targets: Collection[str] | None = None) -> None:
    """If the table is a plate, gives it a row for each well. `targets` are the study's ids, if there is one.

    "ID, 1, 2, 3" above A, B and C may as well be three targets with three replicates each.
    """
    if layout in (None, "plate"):
        _trim(table)
    first, *others = table.columns
    titles = [column.heading for column in others]
    if layout == "plate" and not (titles and all(map(str.isdecimal, titles)) and all(first.cells)):
        raise InvalidInput.at(
            "layout", "'plate' needs numbers as headings, and a letter at the start of each row. Remove it."
        )
    if layout not in (None, "plate") or not (
        layout or (_are_numbered(titles) and _are_lettered(first.cells))
    ):
        return
    if not layout and targets is not None and all(label in targets for label in first.cells):
        return
    wells = [[_well(label, title, targets or ()) for title in titles] for label in first.cells]
    if not layout:
        _weigh(table, wells, targets)
    filled = [(at, place) for at in range(len(wells)) for place, c in enumerate(others) if c.cells[at]]
    if not filled:
        raise table.header_error("No well of this plate has a value. Fill in at least one.")
    table.rows = [table.rows[at] for at, _ in filled]
    table.columns = [
        Column("well", first.letter, [wells[at][place] for at, place in filled]),
        Column("value", others[0].letter, [others[place].cells[at] for at, place in filled]),
    ]


def _trim(table: Table) -> None:
    """A reader prints its wavelength right of each row, and a time or a temperature below the plate."""
    first, *others = table.columns
    wells = others[:-1] if others and not others[-1].heading else others
    if first.heading.casefold() not in _CORNERS or not _are_numbered([column.heading for column in wells]):
        return
    end = sum(1 for _ in takewhile(lambda label: label.upper() in _LETTERS, first.cells))
    below = range(end, len(table.rows))
    if not _are_lettered(first.cells[:end]) or any(any(c.cells[end:]) for c in wells[2:] or wells):
        return
    table.skip(below, "rows_below_table", "of remarks below the plate")
    if wells != others and len(set(others[-1].cells)) == 1:
        table.columns.pop()


def _well(label: str, number: str, targets: Collection[str]) -> str:
    """A1, or A01 if the study spells it so."""
    plain, padded = (label.upper() + digits for digits in (number.lstrip("0"), number.zfill(2)))
    return padded if padded in targets and plain not in targets else plain


def _weigh(table: Table, wells: list[list[str]], targets: Collection[str] | None) -> None:
    """Warns that the table is taken as a plate, or refuses it where that is in doubt."""
    first, *others = table.columns
    shape = "This looks like a plate layout, with lettered rows and numbered columns"
    if len(set(first.cells)) < len(first.cells):
        raise table.header_error(
            f"{shape}, for several plates. Send one at a time, or for replicates set layout to 'plate'."
        )
    if not any(map(holds_amounts, others)):
        raise table.header_error(
            f"{shape}, and its wells hold no numbers. Give a row for each well, or set layout to 'rows'."
        )
    if targets is None:
        is_likely = first.heading.casefold() in _CORNERS or len(others) in _USUAL_WIDTHS
    else:
        is_likely = any(well in targets for row in wells for well in row)
    if not is_likely:
        raise table.header_error(
            f"{shape}. Set layout to 'plate' if each well, such as {wells[0][0]}, is a target; or to "
            "'rows' if each row is one, with its replicates."
        )
    table.warn(
        "assumed_plate",
        f"Read as a plate layout, with a value for each well from {wells[0][0]} to {wells[-1][-1]}. "
        "If each row is one target with its replicates, set layout to 'rows'.",
    )
