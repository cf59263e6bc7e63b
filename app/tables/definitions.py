"""A table and settings -> a study's definition."""

import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

from app.errors import InvalidInput, shown
from app.schemas.tables import StudyTableOptions
from app.tables import headings
from app.tables.cells import key, word
from app.tables.columns import layout, portfolios, rows
from app.tables.columns.roles import Roles
from app.tables.columns.rows import Entry, Origins
from app.tables.table import Column, Table, counted, names
from app.tables.values.numbers import Numbers, holds_numbers, is_missing

_CODE = re.compile(r"0[0-9]+")


class Draft(NamedTuple):
    """A definition that is yet to be validated."""

    definition: dict[str, Any]
    origins: Origins


def draft(roles: Roles, options: StudyTableOptions, settings: Mapping[str, Any]) -> Draft:
    """`roles` starts empty, and keeps what was decided even if a cell is then refused."""
    table, kind = roles.table, layout.kind_of(roles, options, settings)
    root = layout.lay_out(roles, kind, options, settings)
    if root in settings:
        raise InvalidInput.at(f"settings.{root}", f"The table gives the {root}. Remove them from settings.")
    if count := result_count(roles):
        table.warn(
            "results_not_recorded",
            f"The {counted(count, 'result')} in {names(roles.having('result'))} are not recorded. "
            "To record them, post the same file as observations.",
        )
    definition = {"kind": kind, **settings}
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
    columns = {role: column for column, role in roles.of.items()}
    columns |= {f"features.{_feature_name(column)}": column for column in roles.having("feature")}
    return Draft(definition, Origins(table, root, indexes, columns))


def result_count(roles: Roles) -> int:
    return sum(not is_missing(cell) for column in roles.having("result") for cell in column.cells)


def _item_lists(roles: Roles) -> list[list[str]]:
    if members := roles.having("item"):
        lists = portfolios.from_membership(roles.table, _by_name(roles, members))
    else:
        lists = portfolios.from_lists(roles.table, roles.having("items"))
    return portfolios.without_empty(roles.table, lists)


def _items_of(roles: Roles, lists: Sequence[list[str]]) -> list[Entry]:
    """The items from which to generate portfolios, out of a table of portfolios."""
    if unused := roles.having(*layout.NUMERIC, "metadata"):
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
    named = any(key(name) in (key(column.name), word(column.name)) for name in options.text_columns)
    return not named and holds_numbers(column) and not any(map(_CODE.fullmatch, column.cells))


def _fields(roles: Roles, options: StudyTableOptions) -> dict[str, Sequence[Any]]:
    table = roles.table
    numeric = [column for column in roles.having("feature") if is_quantity(column, options)]
    numbers = Numbers(table, [*roles.having(*layout.NUMERIC, "result"), *numeric], options.decimal)
    fields: dict[str, Sequence[Any]] = {}
    for column in roles.having("id", "from", "to"):
        # Edges and alternatives with features have ids by default.
        if roles.of[column] == "id" and roles.having("from", "feature"):
            fields["id"] = [str(cell) or None for cell in column.cells]
        else:
            fields[roles.of[column]] = rows.required(table, column, "an id")
    for column in roles.having(*layout.NUMERIC):
        fields[roles.of[column]] = numbers.read(column)
    if features := _by_name(roles, roles.having("feature")):
        levels = {name: _levels(roles, c, numbers if c in numeric else None) for name, c in features.items()}
        fields["features"] = rows.entries(levels, len(table.rows))
    if roles.having("note", "metadata"):
        fields["metadata"] = rows.metadata(roles)
    return fields


def _levels(roles: Roles, column: Column, numbers: Numbers | None) -> Sequence[str | float]:
    texts = rows.required(roles.table, column, "the feature's value")
    if numbers is None:
        _note_twins(roles.table, column)
        return texts
    remedy = "Give a number as in the other rows, or list the column in text_columns or ignore_columns."
    values = numbers.read(column, remedy)
    gaps = (index for index, value in enumerate(values) if value is None)
    roles.table.refuse(
        column, ((index, f"{shown(texts[index])} is not a number. {remedy}") for index in gaps)
    )
    # 90 and 90.0 must make the same id.
    return [int(v) if v.is_integer() and abs(v) < 2**53 else v for v in values if v is not None]


def _note_twins(table: Table, column: Column) -> None:
    """Oil and oil are likely one category, but CO and Co are not, so this only warns."""
    first: dict[str, str] = {}
    for level in dict.fromkeys(column.cells):
        if (twin := first.setdefault(" ".join(level.casefold().split()), level)) != level:
            message = (
                f"In {shown(column.name)}, {shown(twin)} and {shown(level)} count as different categories."
            )
            table.warn("similar_categories", f"{message} If they are one, spell them alike.")
            return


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
