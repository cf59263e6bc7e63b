"""A factor's cells as levels, of the type that the study has: text, numbers, or true and false."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from app.engine.factors.kinds import plain_number
from app.engine.types import Level
from app.errors import shown
from app.tables import cells
from app.tables.columns import rows
from app.tables.table import Column, Table, listed
from app.tables.values import amounts, numbers
from app.tables.values.numbers import Numbers

_NOT_A_NUMBER = "Give the number that was set."


@dataclass(frozen=True)
class FactorOutline:
    """What the reader must know of one factor or feature."""

    # Empty for a range.
    levels: Sequence[Level]
    # Whether a result may lie between its levels.
    is_quantity: bool
    # The level of earlier results, if the factor was added later.
    was: Level | None = None

    @property
    def default(self) -> Level | None:
        """What a table means that has no column for it."""
        return self.levels[0] if self.was is None and len(self.levels) == 1 else self.was


def means(cell: str, level: Level) -> bool:
    """Whether a cell may be this level, after a spreadsheet has saved it."""
    if isinstance(level, bool):
        return rows.YES_OR_NO.get(cell.casefold()) is level
    if isinstance(level, str):
        number = numbers.rough(level)
        return cells.tidied(cell).casefold() == cells.tidied(level).casefold() or (
            number is not None and numbers.same(cell, number)
        )
    return numbers.same(amounts.split(cell).number, level)


def _candidates(column: Column, levels: Sequence[Level]) -> dict[str, Sequence[Level]]:
    """The levels that each filled cell may be: 0,10 is the level 0.1."""
    texts = {level: level for level in levels if isinstance(level, str)}
    texts = {cells.tidied(text): text for text in texts} | texts
    truths = [level for level in levels if isinstance(level, bool)]
    quantities = sorted(level for level in levels if not isinstance(level, str | bool))
    parts = {cell: amounts.split(cell) for cell in set(column.cells) - {""}}
    # The study does not know its units, so a cell's unit is passed over only if the column has just one.
    has_one_unit = len({one.unit for one in parts.values()} - {""}) == 1
    return {
        cell: [texts[cell]]
        if cell in texts
        else numbers.nearest(one.number if has_one_unit else cell, quantities)
        or [truth for truth in truths if means(cell, truth)]
        for cell, one in parts.items()
    }


def _not_one(cell: str, meant: Sequence[Level], levels: Sequence[Level]) -> str:
    examples = listed([shown(level) for level in (meant or levels)[:8]])
    cause = "may be several values" if meant else "is not in the study"
    return f"{shown(cell)} {cause}. Give one, such as {examples}."


def known(table: Table, column: Column, levels: Sequence[Level]) -> list[Level]:
    """Each cell as one of these levels. Any other is refused."""
    distinct = list(dict.fromkeys(levels))
    rows.required(table, column, "a value")
    meant = _candidates(column, distinct)
    strange = ((at, cell) for at, cell in enumerate(column.cells) if len(meant[cell]) != 1)
    table.refuse(column, ((at, _not_one(cell, meant[cell], distinct)) for at, cell in strange))
    return [meant[cell][0] for cell in column.cells]


def quantities(column: Column, factor: FactorOutline, reader: Numbers, table: Table) -> list[Level | None]:
    """Each filled cell as a level, or else as the number that it holds."""
    meant = {cell: one[0] for cell, one in _candidates(column, factor.levels).items() if len(one) == 1}
    if all(cell in meant for cell in column.cells if cell):
        return [meant.get(cell) for cell in column.cells]
    # A level settles what 1,234 means. Cells with a unit stay, since all must have the same.
    rest = ["" if cell in meant and numbers.is_number(cell) else cell for cell in column.cells]
    values = reader.read(replace(column, cells=rest), _NOT_A_NUMBER)
    words = (at for at, value in enumerate(values) if value is None and rest[at])
    table.refuse(column, ((at, f"{shown(rest[at])} is not a number. {_NOT_A_NUMBER}") for at in words))
    return [
        meant.get(cell, None if value is None else plain_number(value))
        for cell, value in zip(column.cells, values, strict=True)
    ]


def categories(table: Table, column: Column, factor: FactorOutline, historic: Sequence[bool]) -> list[Level]:
    """Each cell as a level. Only a historic result may have one that the study lacks."""
    meant = _candidates(column, factor.levels)
    is_switch = all(isinstance(level, bool) for level in factor.levels)
    by_case = {level.casefold(): level for level in factor.levels if isinstance(level, str)}
    for cell in [cell for cell, found in meant.items() if not found]:
        # A spreadsheet saves the text true as TRUE.
        if cell.casefold() in ("true", "false") and cell.casefold() in by_case:
            meant[cell] = [by_case[cell.casefold()]]
    lacking = {
        cell: rows.YES_OR_NO.get(cell.casefold()) if is_switch else str(cell)
        for cell, found in meant.items()
        # In another case it is a slip, which would keep the result from its level.
        if not found and cell.casefold() not in by_case
    }

    def faults() -> Iterator[tuple[int, str]]:
        for index, cell in enumerate(column.cells):
            may_be_new = lacking.get(cell) is not None
            if len(meant[cell]) == 1 or (may_be_new and historic[index]):
                continue
            alike = [by_case[cell.casefold()]] if cell.casefold() in by_case else factor.levels
            remedy = " Or, for a result from before the study, set historic to true." if may_be_new else ""
            yield index, _not_one(cell, meant[cell], alike) + remedy

    table.refuse(column, faults())
    new = {cell: level for cell, level in lacking.items() if level is not None}
    return [new[cell] if cell in new else meant[cell][0] for cell in column.cells]
