"""A table becomes observations: the stages of roles and of values, for a study that exists."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from app.errors import InvalidInput
from app.schemas import limits
from app.schemas.fields import TargetName
from app.schemas.tables import TableOptions
from app.tables import headings, measurements
from app.tables.cells import word
from app.tables.columns import gaps, outcomes, portfolios, results, rows, spreads
from app.tables.columns.roles import Roles
from app.tables.columns.rows import Entry, Origins
from app.tables.layouts import plates
from app.tables.matching import Matcher
from app.tables.outline import Outline
from app.tables.table import Column, Table, names
from app.tables.values.numbers import is_missing

# Reservation ids -> the targets of those that exist.
ReservedTargets = Callable[[Sequence[str]], Mapping[str, TargetName]]


class Sheet(NamedTuple):
    """Observations that are yet to be validated."""

    observations: list[Entry]
    origins: Origins
    # Where the table is a downloaded log: each one's id, empty for a row that was added.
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
    roles.set_aside_logged()
    roles.refuse_unnamed()
    outcomes.claim_spelled(roles, outline.outcomes, outline.names)
    matcher = Matcher(roles, outline)
    _claim_measurements(roles, outline)
    matcher.fill_gaps(options.empty_cells)
    # Before any row is skipped, since one with no result may be the one that names its block.
    gaps.fill(table, roles.having("block"), [], options.empty_cells)
    measurements.settle_undetected(roles, outline, options.not_detected)
    _skip_unusable(roles)
    ids, reserved = _reservations(roles, reserved_targets)
    targets = matcher.targets(reserved, _historic(roles, options), options.decimal)
    if outline.kind == "portfolio":
        ids = [one for one, target in zip(ids, targets, strict=True) if target]
        targets = portfolios.without_empty(table, [list(target) for target in targets])
    fields: dict[str, Sequence[object]] = {"target": targets, "reservation_id": ids}
    fields["historic"] = [flag or None for flag in _historic(roles, options)]
    fields["block"] = rows.blocks(roles, options.empty_cells)
    about, by_row = rows.entries(fields, len(table.rows)), measurements.read_rows(roles, options, outline)
    if outline.outcomes:
        _join_later_parts(roles, about, by_row)
    indexes = [index for index, row in enumerate(by_row) for _ in row]
    found = [about[index] | result for index, row in enumerate(by_row) for result in row]
    origins, logged = Origins(table, "", indexes, _columns_by_field(roles, matcher)), roles.one("log_id")
    return Sheet(found, origins, [logged.cells[index] for index in indexes] if logged else [])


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


def _join_later_parts(roles: Roles, about: Sequence[Entry], by_row: Sequence[list[Entry]]) -> None:
    """In another study's log, an outcome that came late has a row of its own, and is no further run."""
    usual = headings.FIELDS["reservation_id"]
    found = [c for c in roles.having("reservation_id", "ignored") if word(c.name) in usual]
    runs: dict[str, list[Entry]] = {}
    for name, own, row in zip(found[0].cells, about, by_row, strict=True) if found else ():
        if not name or "reservation_id" in own or len(row) != 1 or "outcomes" not in (part := row[0]):
            continue
        alike = (name, own["target"], own.get("block"), part.get("count"), part.get("noise_sd"))
        earlier = runs.setdefault(repr(alike), [])
        run = next((one for one in earlier if part["outcomes"].keys().isdisjoint(one["outcomes"])), None)
        if run is None or "noise_sd" in part:
            earlier.append(part)
            continue
        run["outcomes"] |= row.pop()["outcomes"]
        if "metadata" in part:
            run["metadata"] = part["metadata"] | run.get("metadata", {})


def _historic(roles: Roles, options: TableOptions) -> list[bool]:
    column = roles.one("historic")
    if options.historic or column is None:
        return [options.historic] * len(roles.table.rows)
    return rows.choices(roles.table, column, rows.YES_OR_NO, "Give true or false.")


def _columns_by_field(roles: Roles, matcher: Matcher) -> dict[str, Column]:
    """The column that an error in each field of an observation is to name."""
    columns = {role: column for column, role in roles.of.items()}
    if len(roles.having("result")) == 1:
        columns |= dict.fromkeys(("value", "below", "above"), columns["result"])
    for name, (column, *others) in roles.by_outcome().items():
        if not others:
            columns |= {f"outcomes.{name}{part}": column for part in ("", ".below", ".above")}
    if spread := next(iter(roles.having("spread", "sem")), None):
        columns["noise_sd"] = spread
    if matcher.column:
        columns["target"] = matcher.column
    return columns | {f"target.{name}": column for name, column in matcher.factor_columns.items()}


def _claim_measurements(roles: Roles, outline: Outline) -> None:
    if roles.among(["knowledgegradient"]):
        # Our own beliefs with results added, where `count` is of the earlier measurements.
        roles.give("ignored", [*roles.among(["mean", "sd", "count", "metadata"]), *roles.estimates()])
    if outline.outcomes:
        if roles.among(["retracted"]):
            # Only in our own log is a count known to be that of every outcome.
            roles.claim("count")
        outcomes.claim(roles, outline.outcomes)
        roles.give("note", [column for column, name in roles.outcome_of.items() if name in outline.known])
    for field in ("noise_sd", "observed_at", "reservation_id", "retracted", "metadata"):
        roles.claim(field)
    # One that holds other words, such as the name of a campaign, is a note.
    if marks := [column for column in roles.among(["historic"]) if rows.holds_yes_or_no(column)]:
        roles.give("historic", [roles.single(marks)])
    roles.give("ignored", roles.among(headings.COMPUTED))
    if roles.one("retracted"):
        # Our own log, where `id` is the observation's.
        roles.claim("log_id", ["id"])
    outcomes.claim_failed(roles, has_results=bool(outline.outcomes or roles.having("result")))
    if outline.outcomes:
        outcomes.refuse_strays(roles, outline.outcomes)
    else:
        _claim_one_outcome(roles, outline.binary)
    roles.give("ignored", roles.counters())
    roles.keep_rest_as_notes()
    roles.refuse_unsaved()


def _claim_one_outcome(roles: Roles, binary: bool) -> None:
    if binary:
        _claim_counts(roles)
    are_failures = all(outcomes.failed_rows(roles)) and not roles.result_groups()
    if not roles.having("result", "successes") and not are_failures:
        roles.give("result", results.to_record(roles))
    if not binary:
        spreads.claim_spread(roles)
    spreads.claim_count(roles, roles.among(["count"]), binary=binary)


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
    by_row = zip(outcomes.failed_rows(roles), *(column.cells for column in measured), strict=True)
    empty = [index for index, (failed, *row) in enumerate(by_row) if not failed and all(map(is_missing, row))]
    table.skip(empty, "rows_without_result", "with no result yet")
    if not table.rows:
        raise table.header_error(
            f"No row has a result in {names(measured or roles.having('failed'))}. Fill in at least one."
        )
    if len(table.rows) > (most := limits.OBSERVATIONS_PER_REQUEST):
        raise InvalidInput.at(
            "body", f"It has {len(table.rows):,} rows of results. Send at most {most:,} at a time."
        )
