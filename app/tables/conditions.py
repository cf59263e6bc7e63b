"""The conditions under which each row was run, in a study of factors. They need not be a listed target's."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from app.engine.types import Level
from app.errors import shown
from app.tables import levels
from app.tables.columns import rows
from app.tables.outline import Outline
from app.tables.table import Column, Table, listed
from app.tables.values import naming
from app.tables.values.numbers import Numbers

LevelByName = Mapping[str, Level]


@dataclass(frozen=True)
class Conditions:
    """Types the cells. The study itself then decides which target they are, and whether it takes them."""

    table: Table
    outline: Outline
    # The factors that have a column.
    columns: Mapping[str, Column]
    numbers: Numbers
    historic: Sequence[bool]

    def from_columns(self) -> list[dict[str, Any]]:
        """Each row's levels, where every factor has a column or a default."""
        factors, count = self.outline.factors, len(self.table.rows)
        typed = {
            name: self._typed(name, self.columns[name]) if name in self.columns else [factor.default] * count
            for name, factor in factors.items()
        }
        added = [(name, one.was) for name, one in factors.items() if name not in self.columns]
        if words := [f"{shown(name)} at {shown(was)}" for name, was in added if was is not None]:
            self.table.warn(
                "assumed_level",
                f"With no column to say otherwise, the results are taken as made with {listed(words)}, as "
                "the study's earlier ones were. If they were not, retract them, and add the column.",
            )
        return rows.entries(typed, count)

    def from_ids(self, ids: Sequence[str], reserved: Sequence[object]) -> list[Any]:
        """Each row's id; or its levels, where a number was overwritten with what was really set."""
        texts = {*ids, *(one for one in reserved if isinstance(one, str))}
        meant = {text: self.outline.levels_of(text) for text in texts}
        planned = [meant[text] for text in ids]
        is_reserved = [
            isinstance(one, str) and meant[one] == own for one, own in zip(reserved, planned, strict=True)
        ]
        targets: list[Any] = list(ids)
        for name in self.columns:
            for index, level in self._overwritten(name, ids, planned, is_reserved):
                so_far = targets[index] if isinstance(targets[index], dict) else planned[index]
                targets[index] = {**(so_far or {}), name: level}
        if len(self.outline.factors) == 1:
            self._respell(ids, targets, planned)
        else:
            self._spell_out(ids, targets, planned)
        return targets

    def _typed(self, name: str, column: Column) -> Sequence[Level | None]:
        factor = self.outline.factors[name]
        rows.required(self.table, column, "a value")
        if factor.is_quantity:
            return levels.quantities(column, factor, self.numbers, self.table)
        typed = levels.categories(self.table, column, factor, self.historic)
        if not set(typed) <= set(factor.levels):
            naming.check(self.table, [column], "categories")
        return typed

    def _overwritten(
        self,
        name: str,
        ids: Sequence[str],
        planned: Sequence[LevelByName | None],
        is_reserved: Sequence[bool],
    ) -> list[tuple[int, Level | None]]:
        """A reservation shows that the id is the plan and the cell the fact. Else either may be a slip."""
        column, factor = self.columns[name], self.outline.factors[name]
        differing = {
            index: own[name]
            for index, (cell, own) in enumerate(zip(column.cells, planned, strict=True))
            if cell and own and not levels.means(cell, own[name])
        }

        def faults() -> Iterator[tuple[int, str]]:
            for index, level in differing.items():
                if not (factor.is_quantity and is_reserved[index]):
                    cause = f"{shown(column.cells[index])} does not belong to {shown(ids[index])}"
                    remedy = "Correct the row, or put the column that is wrong in ignore_columns."
                    yield index, f"{cause}, which has {shown(level)}. {remedy}"

        self.table.refuse(column, faults())
        if not differing:
            return []
        changed = [cell if index in differing else "" for index, cell in enumerate(column.cells)]
        found = levels.quantities(replace(column, cells=changed), factor, self.numbers, self.table)
        return [(index, found[index]) for index in differing]

    def _spell_out(
        self, ids: Sequence[str], targets: list[Any], planned: Sequence[LevelByName | None]
    ) -> None:
        """An id cannot be split where a level that the study lacks holds a |. The columns then say it all."""
        count = len(self.outline.factors)
        lost = [at for at, own in enumerate(planned) if not own and ids[at].count("|") >= count]
        if lost and len(self.columns) == count and all(all(one.cells) for one in self.columns.values()):
            typed = self.from_columns()
            for index in lost:
                if all(one in ids[index] for one in typed[index].values() if isinstance(one, str)):
                    targets[index] = typed[index]

    def _respell(self, ids: Sequence[str], targets: list[Any], planned: Sequence[LevelByName | None]) -> None:
        """With one factor an id is a bare level, which a spreadsheet may save as 0,5 or TRUE."""
        [(name, factor)] = self.outline.factors.items()
        known, beside = set(factor.levels), self.columns.get(name)
        lost = [
            at for at, own in enumerate(planned) if not (own and (factor.is_quantity or own[name] in known))
        ]
        if not (lost and beside and all(beside.cells)):
            return
        typed = self._typed(name, beside)
        for index in lost:
            if (level := typed[index]) is not None and levels.means(ids[index], level):
                targets[index] = {name: level}
