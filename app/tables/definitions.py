"""A table and settings become a study's definition: the stages of roles and of values, for a new study."""

from collections.abc import Hashable, Mapping, Sequence
from math import prod
from typing import Any, NamedTuple

from app.errors import InvalidInput, shown
from app.schemas.tables import StudyTableOptions
from app.tables import headings, spaces
from app.tables.cells import key, word
from app.tables.columns import assignment, evidence, gaps, goal, outcomes, portfolios, rows, space
from app.tables.columns.roles import Roles
from app.tables.columns.rows import Entry, Origins
from app.tables.layouts import plates
from app.tables.table import Column, Table, counted, names
from app.tables.values import naming
from app.tables.values.numbers import Numbers, is_amount, is_missing

_NOT_A_LEVEL = "Give a number as in the other rows, or list the column in text_columns or ignore_columns."


class Draft(NamedTuple):
    """A definition that is yet to be validated."""

    definition: dict[str, Any]
    origins: Origins

    @property
    def target_count(self) -> int:
        """Before any constraint, and 0 where a factor is more than a list of levels."""
        made = self.definition[self.origins.root]
        if not isinstance(made, dict):
            return len(made)
        return prod(len(levels) if isinstance(levels, list) else 0 for levels in made.values())


def roles_for(table: Table, options: StudyTableOptions, settings: Mapping[str, Any]) -> Roles:
    """The empty roles to give to `draft`. A table that is a plate first gets a row for each well."""
    if assignment.kind_of(Roles(table), options, settings) == "alternatives" and not options.feature_columns:
        plates.unfold(table, options.layout)
    return Roles(table)


def draft(roles: Roles, options: StudyTableOptions, settings: Mapping[str, Any]) -> Draft:
    """The definition that a table gives. `roles` keeps what was decided, even if a cell is then refused."""
    table, kind = roles.table, assignment.kind_of(roles, options, settings)
    root = assignment.lay_out(roles, kind, options, settings)
    _settle_results(roles, kind, options, settings)
    definition = {"kind": kind, **settings}
    if root == "factors" or options.space != "listed":
        made = _factors(roles, options, settings, are_runs=root != "factors")
        return Draft(definition | made, Origins(table, "factors", [], {}))
    if root in settings:
        raise InvalidInput.at(f"settings.{root}", f"The table gives the {root}. Remove them from settings.")
    if root == "alternatives" and "factors" in settings:
        message = "The rows are the only targets. Set space to 'combinations' or 'ranges', or remove factors."
        raise InvalidInput.at("factors", message)
    fields: dict[str, Sequence[Any]] = {}
    if roles.having("items", "item"):
        fields["items"] = _item_lists(roles)
        if root == "items":
            definition[root] = _items_of(roles, fields["items"])
            return Draft(definition, Origins(table, root, [], {}))
    fields |= _fields(roles, options)
    if nodes := _nodes(roles, fields):
        definition.setdefault("nodes", nodes)
    entries = rows.entries(fields, len(table.rows))
    indexes = _first_of_each(roles, entries)
    definition[root] = [entries[index] for index in indexes]
    if "features" in fields and result_count(roles):
        spaces.note_only_listed(table, [entries[index]["features"] for index in indexes])
    columns = {role: column for column, role in roles.of.items()}
    columns |= {f"features.{_feature_name(column)}": column for column in roles.having("feature")}
    columns |= {f"known.{roles.outcome_of[column]}": column for column in roles.having("known")}
    return Draft(definition, Origins(table, root, indexes, columns))


def _settle_results(roles: Roles, kind: str, options: StudyTableOptions, settings: Mapping[str, Any]) -> None:
    count = result_count(roles)
    if options.record and not count:
        message = (
            f"No results were found in {names(roles.table.columns)}. "
            "Name their column in value_column, or remove record."
        )
        raise InvalidInput.at("record", message)
    if count and not options.record:
        message = (
            f"The {counted(count, 'result')} in {names(roles.having('result'))} are not recorded. To record "
            "them, set record to true, or post the same file as observations. "
        )
        roles.table.warn("results_not_recorded", (message + goal.default_in_words(kind, settings)).rstrip())


def result_count(roles: Roles) -> int:
    """How many cells hold a result. A row that is marked as failed counts once."""
    columns = [column.cells for column in roles.having("result")]
    by_row = zip(outcomes.failed_rows(roles), *columns, strict=True) if columns else ()
    return sum(failed or sum(not is_missing(cell) for cell in row) for failed, *row in by_row)


def _item_lists(roles: Roles) -> list[list[str]]:
    if members := roles.having("item"):
        lists = portfolios.from_membership(roles.table, _by_name(roles, members))
    else:
        lists = portfolios.from_lists(roles.table, roles.having("items"))
    naming.note_twins(
        roles.table, (item for items in lists for item in items), roles.having("items", "item"), "items"
    )
    return portfolios.without_empty(roles.table, lists)


def _items_of(roles: Roles, lists: Sequence[list[str]]) -> list[Entry]:
    """The items from which to generate portfolios, out of a table of portfolios."""
    if unused := [c for c in roles.having(*assignment.NUMERIC, "metadata") if any(c.cells)]:
        raise roles.table.header_error(
            f"With size set, the table gives only the items, and {names(unused)} would be lost. "
            "Remove size to list these portfolios, or set ignore_columns."
        )
    roles.give("ignored", roles.having("note"))
    ids = [column.name for column in roles.having("item")] or [item for items in lists for item in items]
    return [{"id": item} for item in dict.fromkeys(ids)]


def _by_name(roles: Roles, columns: Sequence[Column]) -> dict[str, Column]:
    groups: dict[str, list[Column]] = {}
    for column in columns:
        groups.setdefault(_feature_name(column), []).append(column)
    return {name: roles.single(group) for name, group in groups.items()}


def _feature_name(column: Column) -> str:
    return column.name.removeprefix(headings.FEATURE_PREFIX)


def is_quantity(column: Column, options: StudyTableOptions) -> bool:
    """Whether a feature is read as numbers, and not as categories."""
    named = any(key(name) in (key(column.name), word(column.name)) for name in options.text_columns)
    return not named and evidence.is_quantity(column)


def _fields(roles: Roles, options: StudyTableOptions) -> dict[str, Sequence[Any]]:
    """The values of each field of the entries, row by row."""
    table = roles.table
    numeric = [column for column in roles.having("feature") if is_quantity(column, options)]
    categories = [column for column in roles.having("feature") if column not in numeric]
    numbers = Numbers(
        table, [*roles.having(*assignment.NUMERIC, "result", "known"), *numeric], options.decimal
    )
    # Edges and alternatives with features have ids by default.
    needed = roles.having("from", "to", "feature") or roles.having("id")
    is_category = (
        roles.one("id") in needed and roles.having("result") and word(needed[0].name) not in headings.IDS
    )
    gaps.fill(table, needed, needed if is_category else categories, options.empty_cells)
    fields: dict[str, Sequence[Any]] = {}
    for column in roles.having("id", "from", "to"):
        if column in needed:
            fields[roles.of[column]] = rows.required(table, column, "an id")
        else:
            fields["id"] = [str(cell) or None for cell in column.cells]
    naming.check(table, roles.having("id"), "ids")
    naming.check(table, roles.having("from", "to"), "nodes")
    for column in roles.having(*assignment.NUMERIC):
        if roles.of[column] == "mean" and not roles.having("sd") and evidence.holds_spreads(column):
            fields["mean"], fields["sd"] = numbers.read_with_spread(column, "Give a number.")
        else:
            fields[roles.of[column]] = numbers.read(column)
    if features := _by_name(roles, roles.having("feature")):
        for column in features.values():
            rows.required(table, column, "the feature's value")
        levels = {name: _levels(table, c, numbers if c in numeric else None) for name, c in features.items()}
        fields["features"] = rows.entries(levels, len(table.rows))
    if known := {roles.outcome_of[column]: numbers.read(column) for column in roles.having("known")}:
        fields["known"] = [entry or None for entry in rows.entries(known, len(table.rows))]
    if roles.having("note", "metadata"):
        fields["metadata"] = rows.metadata(roles)
    return fields


def _factors(
    roles: Roles, options: StudyTableOptions, settings: Mapping[str, Any], *, are_runs: bool
) -> dict[str, Any]:
    """The factors and constraints. Unless the rows `are_runs`, each column lists one factor's levels."""
    table, stated = roles.table, settings.get("factors", {})
    if are_runs:
        space.check(roles, options.space)
        roles.give("note", roles.having("id"))
    columns = space.stated_names(_by_name(roles, roles.having("feature")), stated)
    # A stated factor may have words among its numbers. Its cells are read only to find a mixture.
    unread = [columns[name] for name in stated if name in columns and not _has_only_numbers(columns[name])]
    read = [column for column in columns.values() if column not in unread]
    numeric = [column for column in read if is_quantity(column, options)]
    if are_runs:
        gaps.fill(table, columns.values(), [c for c in read if c not in numeric], options.empty_cells)
        for column in read:
            rows.required(table, column, "the factor's level")
    numbers = Numbers(table, [*roles.having("result"), *numeric], options.decimal)
    seen = {
        name: _levels(table, column, numbers if column in numeric else None) if column in read else []
        for name, column in columns.items()
    }
    return spaces.widened(table, seen, options.space, settings, are_runs=are_runs)


def _has_only_numbers(column: Column) -> bool:
    return all(map(is_amount, set(column.cells)))


def _levels(table: Table, column: Column, numbers: Numbers | None) -> Sequence[str | float]:
    """The values of a feature's filled cells: as numbers, or without `numbers` as categories."""
    if numbers is None:
        naming.check(table, [column], "categories")
        return [str(cell) for cell in column.cells if cell]
    values = numbers.read(column, _NOT_A_LEVEL)
    words = (at for at, value in enumerate(values) if value is None and column.cells[at])
    table.refuse(column, ((at, f"{shown(column.cells[at])} is not a number. {_NOT_A_LEVEL}") for at in words))
    naming.note_numbers(table, column, values)
    # 90 and 90.0 must make the same id.
    return [int(v) if v.is_integer() and abs(v) < 2**53 else v for v in values if v is not None]


def _nodes(roles: Roles, fields: dict[str, Sequence[Any]]) -> list[Entry]:
    """Takes the coordinates out of `fields`. A node stands where it is first placed."""
    nodes: dict[str, Entry] = {}
    for end in ("from", "to"):
        xs, ys = fields.pop(f"{end}_x", None), fields.pop(f"{end}_y", None)
        if (xs is None) != (ys is None):
            raise roles.table.header_error(f"Coordinates need both {end}_x and {end}_y. Add the other.")
        for node, x, y in zip(fields[end], xs, ys, strict=True) if xs and ys else ():
            if x is not None and y is not None and node not in nodes:
                nodes[node] = {"id": node, "x": x, "y": y}
    return list(nodes.values())


def _first_of_each(roles: Roles, entries: list[Entry]) -> Sequence[int]:
    """Replicates make one entry. Rows that share an id but differ otherwise stay, and are refused later."""
    if not roles.having("result") and (roles.having("id") or not roles.having("feature")):
        return range(len(entries))
    first: dict[Hashable, int] = {}
    for index, entry in enumerate(entries):
        first.setdefault(tuple((name, _frozen(v)) for name, v in entry.items() if name != "metadata"), index)
    if len(first) < len(entries):
        message = f"{len(entries):,} rows describe {counted(len(first), 'target')}: repeated rows count once."
        roles.table.warn("repeated_rows", message)
    return list(first.values())


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return tuple(value.values())
    return tuple(sorted(value)) if isinstance(value, list) else value
