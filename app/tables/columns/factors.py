"""A sheet with a column of levels for each factor, whose targets are all their combinations."""

from app.errors import InvalidInput
from app.tables import headings
from app.tables.cells import word
from app.tables.columns.roles import Roles
from app.tables.table import Column, names
from app.tables.values.numbers import holds_amounts


def claim(roles: Roles, layout: str | None) -> bool:
    """Whether the table is such a sheet. If it is, its columns become the features."""
    if layout not in (None, "levels") or (not layout and roles.having("result", "id", "count")):
        return False
    aside = {*roles.counters(), *roles.among(headings.NOTES)}
    columns = [column for column in roles.free() if column not in aside and any(column.cells)]
    columns = roles.having("feature") if layout and roles.having("feature") and not columns else columns
    if not layout and not _are_lists([*roles.having("feature"), *columns]):
        return False
    roles.give("feature", columns)
    roles.give("ignored", roles.free())
    if not roles.having("feature"):
        raise InvalidInput.at("layout", "'levels' needs a column of levels. Give one, or remove it.")
    if not layout:
        roles.table.warn(
            "assumed_factors",
            f"Each of {names(roles.having('feature'))} is taken as the levels of a factor, and every "
            "combination as a target. If each row is one target, set layout to 'rows'.",
        )
    return True


def _are_lists(columns: list[Column]) -> bool:
    """Lists have different lengths, no gap, and no level twice.

    Results that are only partly filled in look alike, but are numbers and stand last.
    """
    if all(column.cells[-1] for column in columns):
        return False
    fields = headings.KNOWN - {"target", "objective", "historic"}
    if any(word(column.name) in fields or headings.result_stem(column.name) == "rep" for column in columns):
        return False
    lengths = [sum(map(bool, column.cells)) for column in columns]
    for column, length in zip(columns, lengths, strict=True):
        if len(set(column.cells[:length]) - {""}) < length:
            return False
    if len(set(lengths)) < 2 or any(headings.is_outcome(c.name) and holds_amounts(c) for c in columns):
        return False
    short = [column for column, length in zip(columns, lengths, strict=True) if length < max(lengths)]
    is_set = any(headings.is_condition(column.name) or not holds_amounts(column) for column in short)
    return is_set or lengths[0] < max(lengths)
