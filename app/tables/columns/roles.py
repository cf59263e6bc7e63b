"""Gives each column of a table one role. Earlier claims win, so what the user names is claimed first."""

from collections.abc import Iterable, Sequence

from app.errors import InvalidInput, shown
from app.schemas.tables import TableOptions
from app.tables import headings
from app.tables.cells import key, unit, word
from app.tables.table import Column, Table, names


class Roles:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.of: dict[Column, str] = {}
        self._keys = {column: key(column.name) for column in table.columns}
        self._words = {column: word(column.name) for column in table.columns}

    def apply(self, options: TableOptions) -> None:
        self.claim_named("ignored", "ignore_columns", options.ignore_columns)
        self.claim_named("result", "value_column", options.value_column)
        self.claim_named("id", "id_column", [options.id_column] if options.id_column else [])

    def free(self) -> list[Column]:
        return [column for column in self.table.columns if column not in self.of]

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.table.columns if self.of.get(column) in roles]

    def one(self, role: str) -> Column | None:
        return next(iter(self.having(role)), None)

    def give(self, role: str, columns: Iterable[Column]) -> None:
        self.of.update(dict.fromkeys(columns, role))

    def called(self, name: str) -> list[Column]:
        """The free columns of this name: spelled exactly, or else in any case and spacing."""
        free, wanted = self.free(), key(name)
        return (
            [column for column in free if column.name == name]
            or [column for column in free if column.name.casefold() == name.casefold()]
            or [column for column in free if self._keys[column] == wanted]
            or [column for column in free if self._words[column] == wanted]
        )

    def among(self, words: Sequence[str]) -> list[Column]:
        return [column for column in self.free() if self._words[column] in words]

    def claim_named(self, role: str, option: str, wanted: Sequence[str]) -> None:
        """Claims the columns that an option names."""
        for name in dict.fromkeys(wanted):
            found = self.called(name)
            if role == "result" and not found:
                found = [c for c in self.free() if self._words[c].rstrip("0123456789") in _stems(key(name))]
            if not found and "," in name and role in ("ignored", "result", "feature"):
                self.claim_named(role, option, [part.strip() for part in name.split(",")])
                continue
            if not found:
                cause = f"{shown(name)} is not a column, or is named twice. Give one of {names(self.free())}."
                raise InvalidInput.at(option, cause)
            if role == "result" and len(by_unit(found)) > 1:
                raise InvalidInput.at(
                    option, f"{shown(name)} may be any of {names(found)}. Give one in full."
                )
            self.give(role, found if role in ("ignored", "result") else [self.single(found)])

    def claim(self, role: str, words: Sequence[str] | None = None) -> Column | None:
        """The column for a field: the one already named, or the first that has one of its usual headings."""
        if (named := self.one(role)) is not None:
            return named
        for usual in headings.FIELDS[role] if words is None else words:
            if found := self.among([usual]):
                self.give(role, [self.single(found)])
                return found[0]
        return None

    def single(self, columns: Sequence[Column]) -> Column:
        if len(columns) > 1:
            one, other = columns[:2]
            raise self.table.header_error(
                f"Columns {one.letter} and {other.letter} are both called {shown(one.name)}. Rename one."
            )
        return columns[0]

    def result_groups(self) -> list[list[Column]]:
        """The free columns whose headings speak of results, with each result's replicates together."""
        groups: dict[str, list[Column]] = {}
        for column in self.free():
            if (stem := headings.result_stem(column.name)) is not None:
                groups.setdefault(stem, []).append(column)
        return [part for group in groups.values() for part in by_unit(group)]

    def counters(self) -> list[Column]:
        """The free columns that only number the rows or the replicates."""
        candidates = [c for c in self.free() if not c.heading or self._words[c] in headings.COUNTERS]
        first = self.table.columns[0]
        return [
            c
            for c in candidates
            if (c.heading or c is first) and all(map(str.isdigit, filter(None, c.cells)))
        ]

    def refuse_unnamed(self) -> None:
        """Cells past the header betray a stray delimiter, which has shifted the cells before them."""
        for column in self.free():
            if not column.heading and column is not self.table.columns[0]:
                cause = (
                    "stands under no heading. If a cell before it holds a delimiter, as 1,5 does, put that "
                    f"cell in quotes. Or add a heading, or put {shown(column.name)} in ignore_columns."
                )
                faults = ((at, f"{shown(cell)} {cause}") for at, cell in enumerate(column.cells) if cell)
                self.table.refuse(column, faults)

    def keep_rest_as_notes(self) -> None:
        self.give("ignored", [column for column in self.free() if not any(column.cells)])
        self.give("note", self.among(headings.NOTES))
        if unknown := self.free():
            self.give("note", unknown)
            message = f"Kept in metadata, with no effect on advice: {names(unknown)}."
            self.table.warn("columns_as_notes", message)


def by_unit(columns: list[Column]) -> list[list[Column]]:
    """Splits columns of one name whose units differ: those are no replicates of each other."""
    groups: dict[str, list[Column]] = {}
    for column in columns:
        groups.setdefault(unit(column.name), []).append(column)
    return list(groups.values()) if len(groups.keys() - {""}) > 1 else [columns]


def _stems(name: str) -> tuple[str, ...]:
    return name, f"{name}rep", f"{name}replicate", f"{name}repeat"
