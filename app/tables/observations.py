"""A table becomes observations: the stages of roles and of values, for a study that exists."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from app.errors import InvalidInput, shown
from app.schemas import limits
from app.schemas.fields import TargetName
from app.schemas.tables import TableOptions
from app.tables import headings
from app.tables.cells import word
from app.tables.columns import portfolios, results, rows, spreads
from app.tables.columns.roles import Roles
from app.tables.columns.rows import Entry, Origins
from app.tables.layouts import plates
from app.tables.matching import Matcher
from app.tables.outline import Outline
from app.tables.table import Column, Table, names
from app.tables.values.numbers import Numbers, is_missing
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
    table: Table,
    options: TableOptions,
    outline: Outline,
    reserved_targets: ReservedTargets = lambda ids: {},
    settled: Mapping[Column, str] | None = None,
) -> Sheet:
    """The observations in a table, for the study that `outline` describes.

    `settled` has the roles that some columns were given when the same table made the study.
    """
    if options.layout == "levels":
        raise InvalidInput.at("layout", "'levels' is for a new study, and holds no results. Remove it.")
    if outline.kind == "alternatives":
        plates.unfold(table, options.layout, outline.places)
    roles = Roles(table)
    roles.apply(options)
    roles.of.update(settled or {})
    roles.refuse_unnamed()
    matcher = Matcher(roles, outline)
    _claim_measurements(roles, outline.binary)
    matcher.fill_gaps(options.empty_cells)
    _skip_unusable(roles)
    ids, reserved = _reservations(roles, reserved_targets)
    targets = matcher.targets(reserved, _historic(roles, options), options.decimal)
    if outline.kind == "portfolio":
        ids = [one for one, target in zip(ids, targets, strict=True) if target]
        targets = portfolios.without_empty(table, [list(target) for target in targets])
    fields = {"target": targets, "reservation_id": ids, **_measurements(roles, options, outline.binary)}
    fields["historic"] = [flag or None for flag in _historic(roles, options)]
    count, logged = len(table.rows), roles.one("log_id")
    origins = Origins(table, "", range(count), _columns_by_field(roles, matcher))
    return Sheet(rows.entries(fields, count), origins, logged.cells if logged else [])


def _reservations(
    roles: Roles, reserved_targets: ReservedTargets
) -> tuple[list[str | None], list[TargetName | None]]:
    """Each row's reservation id, and the target that it reserved."""
    column = roles.one("reservation_id")
    ids = [str(cell) or None for cell in (column.cells if column else [""] * len(roles.table.rows))]
    reserved = reserved_targets([one for one in ids if one]) if any(ids) else {}
    if logged := roles.one("log_id"):
        # The log of another study names that study's reservations.
        ids = [
            one if one in reserved or not row else None for one, row in zip(ids, logged.cells, strict=True)
        ]
    return ids, [reserved.get(one or "") for one in ids]


def _historic(roles: Roles, options: TableOptions) -> list[bool]:
    column = roles.one("historic")
    if options.historic or column is None:
        return [options.historic] * len(roles.table.rows)
    return rows.choices(roles.table, column, rows.YES_OR_NO, "Give true or false.")


def _columns_by_field(roles: Roles, matcher: Matcher) -> dict[str, Column]:
    """The column that an error in each field of an observation is to name."""
    columns = {role: column for column, role in roles.of.items()}
    if len(roles.having("result")) == 1:
        columns["value"] = columns["result"]
    if spread := next(iter(roles.having("spread", "sem")), None):
        columns["noise_sd"] = spread
    if matcher.column:
        columns["target"] = matcher.column
    return columns | {f"target.{name}": column for name, column in matcher.factor_columns.items()}


def _claim_measurements(roles: Roles, binary: bool) -> None:
    if roles.among(["knowledgegradient"]):
        # Our own beliefs with results added, where `count` is of the earlier measurements.
        roles.give("ignored", roles.among(["mean", "sd", "count", "metadata"]))
    for field in ("noise_sd", "observed_at", "reservation_id", "retracted", "metadata"):
        roles.claim(field)
    # One that holds other words, such as the name of a campaign, is a note.
    if marks := [column for column in roles.among(["historic"]) if rows.holds_yes_or_no(column)]:
        roles.give("historic", [roles.single(marks)])
    roles.give("ignored", roles.among(headings.COMPUTED))
    if roles.one("retracted"):
        # Our own log, where `id` is the observation's.
        roles.claim("log_id", ["id"])
    if binary:
        _claim_counts(roles)
    if not roles.having("result", "successes"):
        roles.give("result", results.to_record(roles))
    if not binary:
        spreads.claim_spread(roles)
    spreads.claim_count(roles, roles.among(["count"]), binary=binary)
    roles.give("ignored", roles.counters())
    roles.keep_rest_as_notes()
    roles.refuse_unsaved()


def _claim_counts(roles: Roles) -> None:
    if roles.claim("trials"):
        roles.give("successes", [roles.single(named)] if (named := roles.having("result")) else [])
        if not roles.claim("successes", ("successes", *headings.RESULTS)):
            raise roles.table.header_error("'trials' needs a column 'successes' beside it. Add one.")
        roles.give("ignored", [*roles.having("count"), *roles.among(["count", "value"])])
    elif not roles.having("result") and roles.among(["successes"]):
        raise roles.table.header_error("'successes' needs a column 'trials' beside it. Add one.")


def _skip_unusable(roles: Roles) -> None:
    table = roles.table
    if retracted := roles.one("retracted"):
        flags = rows.choices(table, retracted, rows.YES_OR_NO, "Give true or false.")
        table.skip(
            [index for index, flag in enumerate(flags) if flag], "retracted_rows", "marked as retracted"
        )
    measured = roles.having("result", "successes")
    for column in measured:
        # A result that is merged over several rows was measured once.
        if copies := table.merged.get(column):
            column.cells = [
                "" if n in copies else cell for n, cell in zip(table.rows, column.cells, strict=True)
            ]
    by_row = zip(*(column.cells for column in measured), strict=True)
    empty = [index for index, row in enumerate(by_row) if all(map(is_missing, row))]
    table.skip(empty, "rows_without_result", "with no result yet")
    if not table.rows:
        raise table.header_error(f"No row has a result in {names(measured)}. Fill in at least one.")
    if len(table.rows) > (most := limits.OBSERVATIONS_PER_REQUEST):
        raise InvalidInput.at(
            "body", f"It has {len(table.rows):,} rows of results. Send at most {most:,} at a time."
        )


def _measurements(roles: Roles, options: TableOptions, binary: bool) -> dict[str, Sequence[Any]]:
    table = roles.table
    numbers = Numbers(table, roles.having("result", *_NUMERIC), options.decimal)
    fields: dict[str, Sequence[Any]] = {roles.of[c]: numbers.read(c) for c in roles.having(*_NUMERIC)}
    measured = roles.having("result")
    if binary:
        remedy = "Give 1 or 0, yes or no, or success or failure."
        replicates = [rows.choices(table, column, rows.OUTCOMES, remedy) for column in measured]
    elif len(measured) > 1:
        replicates = [numbers.read(column, _remedy(column)) for column in measured]
    else:
        first, spread = numbers.read_with_spread(measured[0], _remedy(measured[0]))
        replicates = [first]
        fields["noise_sd"] = _noise(roles, numbers, spread, fields)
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


def _remedy(column: Column) -> str:
    return f"Give one, or leave {shown(column.name)} empty to skip it."


def _noise(
    roles: Roles, numbers: Numbers, in_cells: list[float | None], fields: Mapping[str, Sequence[Any]]
) -> list[float | None]:
    """The sd of one replicate in each row: from `noise_sd`, the result's own cell, or its spread."""
    nothing = [None] * len(in_cells)
    if any(in_cells):
        message = (
            f"In {names(roles.having('result'))}, the number after ± is taken as the sd of one replicate."
        )
        roles.table.warn("assumed_noise", f"{message} If it is not, give the noise in a column 'noise_sd'.")
    beside: Sequence[float | None] = nothing
    for column in roles.having("spread", "sem"):
        beside = numbers.read(column)
        if roles.of[column] == "sem":
            counts = fields.get("count", nothing)
            beside = [sem and sem * abs(count or 1) ** 0.5 for sem, count in zip(beside, counts, strict=True)]
    # A spread of 0 comes from rounding or from a lone replicate. It does not make a result exact.
    every = zip(fields.get("noise_sd", nothing), in_cells, beside, strict=True)
    return [(own or other or None) if stated is None else stated for stated, own, other in every]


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
