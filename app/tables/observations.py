"""A table and the outline of a study -> observations."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from app.errors import InvalidInput, shown
from app.schemas import limits
from app.schemas.fields import TargetName
from app.schemas.tables import TableOptions
from app.tables import headings, portfolios, rows
from app.tables.cells import word
from app.tables.matching import Matcher, Outline
from app.tables.numbers import MISSING, Numbers, holds_numbers, is_missing
from app.tables.roles import Roles
from app.tables.rows import Entry, Origins
from app.tables.table import Column, Table, names
from app.tables.times import read_times

_NUMERIC = ("count", "successes", "trials", "noise_sd")
_OUTCOMES = {
    **rows.YES_OR_NO,
    **dict.fromkeys(("success", "pass", "passed"), True),
    **dict.fromkeys(("failure", "fail", "failed"), False),
    **dict.fromkeys(MISSING),
}

# Reservation ids -> the targets of those that exist.
ReservedTargets = Callable[[Sequence[str]], Mapping[str, TargetName]]


class Sheet(NamedTuple):
    """Observations that are yet to be validated."""

    observations: list[Entry]
    origins: Origins


def read_observations(
    table: Table, options: TableOptions, outline: Outline, reserved_targets: ReservedTargets = lambda ids: {}
) -> Sheet:
    roles = Roles(table)
    roles.apply(options)
    roles.refuse_unnamed()
    matcher = Matcher(roles, outline)
    _claim_measurements(roles, outline.binary)
    _skip_unusable(roles)
    reservation = roles.one("reservation_id")
    ids = [str(cell) or None for cell in reservation.cells] if reservation else [None] * len(table.rows)
    reserved = reserved_targets([one for one in ids if one]) if any(ids) else {}
    targets: Sequence[TargetName] = matcher.targets([reserved.get(one or "") for one in ids])
    if outline.kind == "portfolio":
        ids = [one for one, target in zip(ids, targets, strict=True) if target]
        targets = portfolios.without_empty(table, [list(target) for target in targets])
    fields = {"target": targets, "reservation_id": ids, **_measurements(roles, options, outline.binary)}
    columns = {role: column for column, role in roles.of.items()}
    if len(results := roles.having("result")) == 1:
        columns["value"] = results[0]
    if matcher.column:
        columns["target"] = matcher.column
    count = len(table.rows)
    return Sheet(rows.entries(fields, count), Origins(table, "", range(count), columns))


def _claim_measurements(roles: Roles, binary: bool) -> None:
    for field in ("count", "noise_sd", "observed_at", "reservation_id", "retracted", "metadata"):
        roles.claim(field)
    roles.give("ignored", roles.among(headings.COMPUTED))
    if roles.one("retracted"):
        # Our own log, where `id` is the observation's.
        roles.give("ignored", roles.among(["id"]))
    if binary and not roles.having("result") and roles.claim("successes") and roles.claim("trials"):
        roles.give("ignored", [*roles.having("count"), *roles.among(["value"])])
    elif roles.one("successes"):
        raise roles.table.header_error("'successes' needs a column 'trials' beside it. Add one.")
    elif not roles.having("result"):
        roles.give("result", _results(roles))
    roles.give("ignored", roles.counters())
    roles.keep_rest_as_notes()


def _results(roles: Roles) -> list[Column]:
    groups = roles.result_groups()
    filled = [group for group in groups if any(not is_missing(c) for column in group for c in column.cells)]
    if len(filled) == 1 or (groups and not filled):
        return (filled or groups)[0]
    if not filled and roles.among(["mean"]) and roles.claim("count", ["n"]):
        return roles.among(["mean"])
    groups = filled or _unknown_numbers(roles)
    if len(groups) == 1:
        message = (
            f"The results are taken from {names(groups[0])}. To choose another column, set value_column."
        )
        roles.table.warn("assumed_result", message)
        return groups[0]
    if groups:
        cause = f"The results may be in any of {names(group[0] for group in groups)}. Set value_column."
    else:
        cause = (
            f"No column of {names(roles.table.columns)} holds results. Call it 'value', or set value_column."
        )
    raise roles.table.header_error(cause)


def _unknown_numbers(roles: Roles) -> list[list[Column]]:
    """The numeric columns with no known meaning; "OD 1" and "OD 2" are one group."""
    aside = {*roles.counters(), *(c for c in roles.free() if word(c.name) in headings.KNOWN)}
    groups: dict[str, list[Column]] = {}
    for column in roles.free():
        if column not in aside and holds_numbers(column):
            groups.setdefault(word(column.name).rstrip("0123456789"), []).append(column)
    # OD450 and OD600 are two quantities: replicates count from 1.
    return [
        part
        for stem, group in groups.items()
        for part in ([group] if word(group[0].name) == f"{stem}1" else [[column] for column in group])
    ]


def _skip_unusable(roles: Roles) -> None:
    table = roles.table
    if retracted := roles.one("retracted"):
        flags = rows.choices(table, retracted, rows.YES_OR_NO, "Give true or false.")
        table.skip(
            [index for index, flag in enumerate(flags) if flag], "retracted_rows", "marked as retracted"
        )
    results = roles.having("result", "successes")
    by_row = zip(*(column.cells for column in results), strict=True)
    empty = [index for index, row in enumerate(by_row) if all(map(is_missing, row))]
    table.skip(empty, "rows_without_result", "with no result yet")
    if not table.rows:
        raise table.header_error(f"No row has a result in {names(results)}. Fill in at least one.")
    if len(table.rows) > (most := limits.OBSERVATIONS_PER_REQUEST):
        raise InvalidInput.at(
            "body", f"It has {len(table.rows):,} rows of results. Send at most {most:,} at a time."
        )


def _measurements(roles: Roles, options: TableOptions, binary: bool) -> dict[str, Sequence[Any]]:
    table = roles.table
    numbers = Numbers(table, roles.having("result", *_NUMERIC), options.decimal)
    fields: dict[str, Sequence[Any]] = {roles.of[c]: numbers.read(c) for c in roles.having(*_NUMERIC)}
    replicates = [
        rows.choices(table, column, _OUTCOMES, "Give 1 or 0, yes or no, or success or failure.")
        if binary
        else numbers.read(column, f"Give one, or leave {shown(column.name)} empty to skip it.")
        for column in roles.having("result")
    ]
    if replicates:
        values = [[value for value in row if value is not None] for row in zip(*replicates, strict=True)]
        fields["value"] = [row[0] if len(row) == 1 else None for row in values]
        fields["values"] = [row if len(row) > 1 else None for row in values]
    if column := roles.one("observed_at"):
        fields["observed_at"] = read_times(table, column, options.date_order)
    if roles.having("note", "metadata"):
        fields["metadata"] = rows.metadata(roles)
    return fields
