"""The result cells of each row become its observations: numbers, limits and failed runs."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from app.errors import InvalidInput, shown
from app.schemas.tables import TableOptions
from app.tables import headings
from app.tables.cells import StoredNumber, word
from app.tables.columns import outcomes, rows
from app.tables.columns.roles import Roles
from app.tables.columns.rows import Entry
from app.tables.outline import Outline
from app.tables.table import Column, listed, names
from app.tables.values import amounts, marks
from app.tables.values.numbers import Numbers, is_missing, rough, sample
from app.tables.values.times import read_times

_NUMERIC = ("count", "successes", "trials", "noise_sd")
_UNDETECTED = (
    "is not a number, and may mean not detected or not determined. Write the limit, as in '<0.1', or empty "
    "the cell. Or for all such cells, set not_detected to a limit such as '<0.1', '0', 'failed' or 'missing'."
)
_OVER_RANGE = "is not a number, and does not say where the limit lies. Write it, as in '>100'."

# A number, a success or failure, {"below": x} or {"above": x}; or None for an empty cell.
Reading = float | bool | dict[str, float] | None


def settle_undetected(roles: Roles, outline: Outline, meaning: str | None) -> None:
    """Rewrites cells such as "n.d." as the option `not_detected` says."""
    if meaning is None:
        return
    text = _checked(meaning)
    found = [c for c in _numeric(roles, outline) if any(map(marks.is_undetected, set(c.cells)))]
    has_unit = text not in ("", "failed", "0")
    if has_unit and len({roles.outcome_of.get(column) for column in found}) > 1:
        message = f"{shown(meaning)} cannot be the limit of all of {names(found)}. Write each in its cells."
        raise InvalidInput.at("not_detected", message)
    for column in found:
        # Its point says nothing of the table's decimal mark, as a workbook's number does not.
        meant = StoredNumber(text + _unit_in(column) if has_unit else text)
        column.cells = [meant if marks.is_undetected(cell) else cell for cell in column.cells]


def _unit_in(column: Column) -> str:
    """What follows its numbers. A cell without it would be refused as unlike the others."""
    texts = ((limit.number if (limit := marks.limit_in(cell)) else cell) for cell in sample(column))
    units = ("%" if text.endswith("%") else amounts.split(text).unit for text in texts)
    return next(filter(None, units), "")


def _checked(meaning: str) -> str:
    if meaning in ("missing", "failed"):
        return "" if meaning == "missing" else meaning
    sign = "<" if meaning.startswith("<") else ""
    try:
        number = float(meaning.removeprefix(sign))
    except ValueError:
        number = math.nan
    if not math.isfinite(number) or (number and not sign):
        message = f"{shown(meaning)} is not allowed. Give a limit such as '<0.1', '0', 'failed' or 'missing'."
        raise InvalidInput.at("not_detected", message)
    # With an exponent, the point cannot be taken to mark thousands.
    return f"<{number:.16e}" if sign else "0"


def _numeric(roles: Roles, outline: Outline) -> list[Column]:
    return [c for c in roles.having("result") if not outline.is_binary(roles.outcome_of.get(c, ""))]


def read_rows(roles: Roles, options: TableOptions, outline: Outline) -> list[list[Entry]]:
    """Each row's observations, without their target. A replicate that is no plain number is one by itself."""
    table = roles.table
    notes = rows.metadata(roles)
    failures = _take_failures(roles, outline, options.partly_failed, notes)
    sides = {column: _take_limits(roles, column) for column in _numeric(roles, outline)}
    numbers = Numbers(table, roles.having("result", *_NUMERIC), options.decimal)
    fields: dict[str, Sequence[Any]] = {roles.of[c]: numbers.read(c) for c in roles.having(*_NUMERIC)}
    readings: dict[Column, Sequence[Reading]] = {}
    for column in roles.having("result"):
        if column not in sides:
            readings[column] = _successes(roles, column)
            continue
        values = _values(roles, numbers, column, fields)
        readings[column] = [
            {sides[column][at]: value} if at in sides[column] and value is not None else value
            for at, value in enumerate(values)
        ]
    if readings:
        _note_split_numbers(roles)
    shared: dict[str, Sequence[Any]] = {"metadata": notes}
    if times := roles.one("observed_at"):
        shared["observed_at"] = read_times(table, times, options.date_order)
    elif (days := roles.one("block")) and word(days.name) in headings.FIELDS["observed_at"]:
        # Dates that name the blocks still say when; as names, they need not be readable.
        with suppress(InvalidInput):
            shared["observed_at"] = read_times(table, days, options.date_order)
    groups, count = roles.by_outcome(), len(table.rows)
    found = []
    for at, (own, common) in enumerate(
        zip(rows.entries(fields, count), rows.entries(shared, count), strict=True)
    ):
        row = {name: [readings[column][at] for column in group] for name, group in groups.items()}
        results = list(_results(row)) or [{}] * (not failures[at])
        found.append(
            [_with(one, own) | common for one in results] + [{"failed": True} | common] * failures[at]
        )
    return found


def _with(result: Entry, fields: Entry) -> Entry:
    """A log gives the count 1 to a limit too, which is no mean."""
    is_limit = "below" in result or "above" in result
    return result | {
        name: one for name, one in fields.items() if not (is_limit and (name, one) == ("count", 1))
    }


def _results(row: Mapping[str, Sequence[Reading]]) -> Iterator[Entry]:
    """From each outcome's readings. The replicates in which nothing is past a limit go together."""
    width = max(map(len, row.values()), default=0)
    runs = [
        {name: one[k] for name, one in row.items() if k < len(one) and one[k] is not None}
        for k in range(width)
    ]
    limited = [run for run in runs if any(isinstance(reading, dict) for reading in run.values())]
    plain = [run for run in runs if run not in limited]
    lists = {name: found for name in row if (found := [run[name] for run in plain if name in run])}
    together = {name: found[0] if len(found) == 1 else found for name, found in lists.items()}
    parts: list[Mapping[str, object]] = [together, *limited]
    for run in filter(None, parts):
        if "" not in run:
            yield {"outcomes": run}
        elif isinstance(reading := run[""], dict):
            yield dict(reading)
        else:
            yield {"values" if isinstance(reading, list) else "value": reading}


def _take_failures(
    roles: Roles, outline: Outline, choice: str | None, notes: list[Entry | None]
) -> list[int]:
    """How many runs failed in each row. Their cells are emptied, and what else those said goes to `notes`."""
    table, numeric = roles.table, _numeric(roles, outline)
    words = {column: set(filter(marks.is_failure, set(column.cells))) for column in numeric}
    flags, groups = outcomes.failed_rows(roles), roles.by_outcome().values()
    counts, overruled = [0] * len(flags), []
    if not any(flags) and not any(words.values()):
        return counts
    measured = roles.having("result", "successes")
    for column in measured:
        column.cells = list(column.cells)
    runs = [[group[k] for group in groups if k < len(group)] for k in range(max(map(len, groups), default=0))]
    for at, flag in enumerate(flags):
        for run in [measured] if flag else runs:
            marked = [column for column in run if column.cells[at] in words.get(column, ())]
            if not flag and not marked:
                continue
            read = [c for c in run if not is_missing(c.cells[at]) and not marks.is_failure(c.cells[at])]
            # In a binary study, "failed" beside a result only repeats it.
            if outline.binary and not all(is_missing(column.cells[at]) for column in run):
                continue
            if read and not flag and choice is None:
                table.refuse(marked[0], [(at, _partly_failed(marked[0].cells[at], read))])
            is_kept = bool(read) and choice == "measured"
            counts[at] += not is_kept
            overruled += [str(table.rows[at])] if read and choice is None else []
            for column in marked if is_kept else run:
                cell, column.cells[at] = column.cells[at], ""
                if is_kept or column in read or marks.has_remark(cell):
                    notes[at] = (notes[at] or {}) | {column.name: str(cell)}
    if overruled:
        table.warn(
            "failed_with_result",
            f"Recorded as failed, with their results only in metadata: rows {listed(overruled)}. If those "
            "results hold, retract the failures, and post the rows with partly_failed set to 'measured'.",
        )
    return counts


def _partly_failed(cell: str, read: list[Column]) -> str:
    return (
        f"{shown(cell)} stands beside a result in {names(read)}. Set partly_failed to 'failed' if the run "
        "failed, or to 'measured' if only this reading is missing. Or empty the cells that do not hold."
    )


def _take_limits(roles: Roles, column: Column) -> dict[int, str]:
    """Leaves only the number of each "<0.1", and gives its side by index. Doubtful words are asked about."""
    found = {cell for cell in set(column.cells) if marks.is_mark(cell)}
    if not found:
        return {}
    limits = {cell: limit for cell in found if (limit := marks.limit_in(cell))}
    roles.table.refuse(
        column,
        (
            (at, f"{shown(cell)} {_UNDETECTED if marks.is_undetected(cell) else _OVER_RANGE}")
            for at, cell in enumerate(column.cells)
            if cell in found and cell not in limits
        ),
    )
    sides: dict[int, str] = {at: limits[cell].side for at, cell in enumerate(column.cells) if cell in limits}
    column.cells = [type(cell)(limits[cell].number) if cell in limits else cell for cell in column.cells]
    return sides


def _successes(roles: Roles, column: Column) -> list[Reading]:
    """Beside a count, a named outcome may give the share that succeeded, as a log does."""
    has_shares = column in roles.outcome_of and roles.having("count")
    shares = {c: share for c in set(column.cells) if has_shares and 0 < (share := rough(c) or 0) < 1}
    remedy = "Give 1 or 0, yes or no, or success or failure."
    return rows.choices(roles.table, column, rows.OUTCOMES | shares, remedy)


def _values(
    roles: Roles, numbers: Numbers, column: Column, fields: dict[str, Sequence[Any]]
) -> list[float | None]:
    """A column's numbers. The only result also gives `fields` its noise."""
    remedy = f"Give one, a limit such as '<0.1', or 'failed'; or leave {shown(column.name)} empty to skip it."
    if not roles.outcome_of.get(column) and len(roles.having("result")) > 1:
        return numbers.read(column, remedy)
    values, spread = numbers.read_with_spread(column, remedy)
    if column not in roles.outcome_of:
        fields["noise_sd"] = _noise(roles, numbers, spread, fields)
    elif any(spread):
        message = (
            f"In {names([column])}, the number after ± is left out. State the outcome's noise_sd instead."
        )
        roles.table.warn("assumed_noise", message)
    return values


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
