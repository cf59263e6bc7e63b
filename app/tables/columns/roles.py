"""Gives each column of a table one role. Earlier claims win, so what the user names is claimed first."""

from collections.abc import Iterable, Sequence

from app.errors import InvalidInput, shown
from app.schemas.tables import TableOptions
from app.tables import headings
from app.tables.cells import UnsavedFormula, key, word
from app.tables.columns import bookkeeping
from app.tables.columns.replicates import by_unit, quantities, stem
from app.tables.table import Column, Table, names


class Roles:
    """The role of each column so far. A column that has none yet is free."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.of: dict[Column, str] = {}
        # The outcome that a column of results or of known values holds, where the study names them.
        self.outcome_of: dict[Column, str] = {}
        self._places = {column: place for place, column in enumerate(table.columns)}
        self._keys = {column: key(column.name) for column in table.columns}
        self._words = {column: word(column.name) for column in table.columns}

    def apply(self, options: TableOptions) -> None:
        """Claims the columns that the options of every table name."""
        self.claim_named("ignored", "ignore_columns", options.ignore_columns)
        self.claim_named("result", "value_column", options.value_column)
        self.claim_named("id", "id_column", [options.id_column] if options.id_column else [])
        self.claim_named("count", "count_column", [options.count_column] if options.count_column else [])
        self.claim_named("block", "block_column", [options.block_column] if options.block_column else [])

    def set_aside_logged(self) -> None:
        """The last columns of our own log. Further left, a factor may have one of their names."""
        marks = [column for column in self.table.columns if self._words[column] == "retractedat"]
        last = self.after(marks[0]) if marks else []
        self.give("ignored", [column for column in last if column.name == "replaces"])
        if unread := [column for column in last if column.name == "block" and any(column.cells)]:
            self.give("note", unread)
            message = "'block' is kept in metadata, with no effect on advice. To use it, set block_column."
            self.table.warn("blocks_as_notes", message)

    def free(self) -> list[Column]:
        return [column for column in self.table.columns if column not in self.of]

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.table.columns if self.of.get(column) in roles]

    def before(self, column: Column) -> list[Column]:
        """All the columns to the left of this one."""
        return self.table.columns[: self._places[column]]

    def after(self, column: Column, *, free: bool = True) -> list[Column]:
        """The free columns to the right of this one, or all of them."""
        return [c for c in self.table.columns[self._places[column] + 1 :] if not free or c not in self.of]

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

    def numbered(self, name: str) -> list[Column]:
        """The free columns that add a number to this name, as replicates do."""
        return [c for c in self.free() if self._words[c].rstrip("0123456789") in _stems(key(name))] or [
            column for column in self.free() if stem(column) == key(name)
        ]

    def by_outcome(self) -> dict[str, list[Column]]:
        """The columns of results, with each outcome's replicates together. An unnamed one is under ""."""
        groups: dict[str, list[Column]] = {}
        for column in self.having("result"):
            groups.setdefault(self.outcome_of.get(column, ""), []).append(column)
        return groups

    def estimates(self) -> list[Column]:
        """In our own beliefs: the free columns that say what is believed of each outcome."""
        found = (column for column in self.free() if column.name.endswith((".mean", ".sd")))
        return [column for column in found if column.name.startswith(headings.OUTCOME_PREFIX)]

    def among(self, words: Sequence[str]) -> list[Column]:
        """The free columns whose heading, as a key and without its unit, is one of these."""
        return [column for column in self.free() if self._words[column] in words]

    def claim_named(self, role: str, option: str, wanted: Sequence[str]) -> None:
        """Claims the columns that an option names."""
        for name in dict.fromkeys(wanted):
            found = self.called(name)
            if role == "result" and not found:
                found = self.numbered(name)
            if not found and "," in name and role in ("ignored", "result", "feature", "known"):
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
        """The one column of a name. Two of them are refused."""
        if len(columns) > 1:
            one, other = columns[:2]
            raise self.table.header_error(
                f"Columns {one.letter} and {other.letter} are both called {shown(one.name)}. Rename one."
            )
        return columns[0]

    def result_groups(self, columns: Sequence[Column] | None = None) -> list[list[Column]]:
        """Of these columns, or the free ones, those with a result's heading. Replicates stay together."""
        groups: dict[str, list[Column]] = {}
        for column in self.free() if columns is None else columns:
            if (shared := headings.result_stem(column.name)) is not None:
                groups.setdefault(shared, []).append(column)
        return [part for group in groups.values() for part in quantities(group)]

    def counters(self) -> list[Column]:
        """The free columns that only number the rows or the replicates."""
        return [c for c in self.free() if bookkeeping.is_counter(c, is_first=self._places[c] == 0)]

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

    def refuse_unsaved(self, columns: Sequence[Column] | None = None) -> None:
        """Refuses formulas that have no value, in these columns or else in those that are read."""
        if columns is None:
            columns = [c for c in self.table.columns if self.of.get(c) not in ("ignored", "note")]
        cause = "is not a number but a formula with no saved value. Save the file in a spreadsheet."
        for column in columns if self.table.source.sheet else ():
            formulas = ((at, cell) for at, cell in enumerate(column.cells) if type(cell) is UnsavedFormula)
            self.table.refuse(column, ((at, f"{shown(cell)} {cause}") for at, cell in formulas))

    def keep_rest_as_notes(self) -> None:
        """The last step: a column that nothing has claimed goes into `metadata`."""
        self.give("ignored", [column for column in self.free() if not any(column.cells)])
        self.give("note", self.among((*headings.NOTES, "observation", "observations")))
        if unknown := self.free():
            self.give("note", unknown)
            message = f"Kept in metadata, with no effect on advice: {names(unknown)}."
            self.table.warn("columns_as_notes", message)


def _stems(name: str) -> tuple[str, ...]:
    return name, f"{name}rep", f"{name}replicate", f"{name}repeat"
