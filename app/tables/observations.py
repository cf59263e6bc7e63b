"""A table and the outline of a study -> observations."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from app.errors import InvalidInput, shown
from app.schemas import limits
from app.schemas.fields import TargetName
from app.schemas.tables import TableOptions
from app.tables import headings
from app.tables.cells import word
from app.tables.columns import portfolios, rows
from app.tables.columns.roles import Roles, by_unit
from app.tables.columns.rows import Entry, Origins
from app.tables.matching import Matcher, Outline
from app.tables.table import Column, Table, names
from app.tables.values.numbers import Numbers, holds_numbers, is_missing
from app.tables.values.times import read_times

_NUMERIC = ("count", "successes", "trials", "noise_sd")

# Reservation ids -> the targets of those that exist.
ReservedTargets = Callable[[Sequence[str]], Mapping[str, TargetName]]


class Sheet(NamedTuple):
    """Observations that are yet to be validated."""

    observations: list[Entry]
    origins: Origins
    # Where the table is a downloaded log: each row's observation id, empty for a row that was added.
    log_ids: Sequence[str]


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
    if logged := roles.one("log_id"):
        # The log of another study names that study's reservations.
        ids = [
            one if one in reserved or not row else None for one, row in zip(ids, logged.cells, strict=True)
        ]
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
    origins = Origins(table, "", range(count), columns)
    return Sheet(rows.entries(fields, count), origins, logged.cells if logged else [])


def _claim_measurements(roles: Roles, binary: bool) -> None:
    if roles.among(["knowledgegradient"]):
        # Our own beliefs with results added, where `count` is of the earlier measurements.
        roles.give("ignored", roles.among(["mean", "sd", "count", "metadata"]))
    for field in ("count", "noise_sd", "observed_at", "reservation_id", "retracted", "metadata"):
        roles.claim(field)
    roles.give("ignored", roles.among(headings.COMPUTED))
    if roles.one("retracted"):
        # Our own log, where `id` is the observation's.
        roles.claim("log_id", ["id"])
    if binary:
        _claim_counts(roles)
    if not roles.having("result", "successes"):
        roles.give("result", _results(roles))
    roles.give("ignored", roles.counters())
    roles.keep_rest_as_notes()


def _claim_counts(roles: Roles) -> None:
    if roles.claim("trials"):
        roles.give("successes", [roles.single(named)] if (named := roles.having("result")) else [])
        if not roles.claim("successes", ("successes", *headings.RESULTS)):
            raise roles.table.header_error("'trials' needs a column 'successes' beside it. Add one.")
        roles.give("ignored", [*roles.having("count"), *roles.among(["value"])])
    elif not roles.having("result") and roles.among(["successes"]):
        raise roles.table.header_error("'successes' needs a column 'trials' beside it. Add one.")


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
        for part in (by_unit(group) if word(group[0].name) == f"{stem}1" else [[column] for column in group])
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
        rows.choices(table, column, rows.OUTCOMES, "Give 1 or 0, yes or no, or success or failure.")
        if binary
        else numbers.read(column, f"Give one, or leave {shown(column.name)} empty to skip it.")
        for column in roles.having("result")
    ]
    if replicates:
        _note_split_numbers(roles)
        values = [[value for value in row if value is not None] for row in zip(*replicates, strict=True)]
        fields["value"] = [row[0] if len(row) == 1 else None for row in values]
        fields["values"] = [row if len(row) > 1 else None for row in values]
    if column := roles.one("observed_at"):
        fields["observed_at"] = read_times(table, column, options.date_order)
    if roles.having("note", "metadata"):
        fields["metadata"] = rows.metadata(roles)
    return fields


def _note_split_numbers(roles: Roles) -> None:
    """Between commas, 71,5 with no quotes leaves 71 as the result and 5 as the note beside it."""
    table, result = roles.table, roles.having("result")[-1]
    beside = next(iter(table.columns[table.columns.index(result) + 1 :]), None)
    if table.source.delimiter != "comma" or beside is None or word(beside.name) not in headings.NOTES:
        return
    for index, (whole, note) in enumerate(zip(result.cells, beside.cells, strict=True)):
        if note.isdigit() and whole.lstrip("-").isdigit():
            table.warn(
                "split_number",
                f"In {table.where(index)}, {shown(whole)} is the result and {shown(note)} a note. "
                f"If {whole},{note} was meant, retract it, and post it in quotes or with a point.",
            )
            return
