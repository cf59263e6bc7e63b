"""The results in the table that made a study, read as historic observations of that study."""

from dataclasses import replace

from app.schemas.tables import TableOptions
from app.tables import headings
from app.tables.cells import word
from app.tables.columns import results
from app.tables.columns.roles import Roles
from app.tables.observations import Sheet, read_observations
from app.tables.outline import Outline
from app.tables.table import Column

# What defines a target says nothing of its results: the sd of a prior is not their noise.
_DEFINING = (
    *("mean", "sd", "measurement_cost", "alpha", "beta", "price", "known"),
    *("from_x", "from_y", "to_x", "to_y"),
)


def read_history(roles: Roles, options: TableOptions, outline: Outline) -> Sheet:
    """`roles` are those that made the study. Their table keeps its rows, and gains the new warnings."""
    source = roles.table
    twins = {column: replace(column) for column in source.columns}
    merged = {twins[column]: rows for column, rows in source.merged.items() if column in twins}
    table = replace(source, columns=list(twins.values()), warnings=[], merged=merged)
    # A plate has been unfolded, and with `space` the ids are only notes.
    changes = {"historic": True, "layout": "rows", "id_column": None}
    settled = {twins[column]: role for column, role in _settled(roles, outline).items()}
    sheet = read_observations(table, options.model_copy(update=changes), outline, settled=settled)
    source.warnings += [one for one in table.warnings if one not in source.warnings]
    return sheet


def _settled(roles: Roles, outline: Outline) -> dict[Column, str]:
    kept = ["id", "items", "count", "spread", "sem", "failed"]
    if outline.kind == "graph":
        kept += ["from", "to"]
    # Several quantities are left open, to be refused. So are counts, which are known by their headings.
    # Named outcomes are found again by their names.
    if len(results.quantities(roles)) == 1 and not outline.binary and not outline.outcomes:
        kept.append("result")
    settled = {column: roles.of[column] for column in roles.having(*kept, "noise_sd")}
    return settled | dict.fromkeys([*roles.having(*_DEFINING), *_reservations(roles)], "ignored")


def _reservations(roles: Roles) -> list[Column]:
    """They are another study's."""
    usual = headings.FIELDS["reservation_id"]
    return [c for c in roles.table.columns if word(c.name) in usual and roles.of.get(c) != "feature"]
