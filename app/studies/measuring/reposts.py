"""Finds what a posted sheet holds that is stored already, by its reservation or observation ids.

People post the same sheet again as they fill it in, and its earlier rows and cells must not count twice.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from app.errors import Conflict, shown
from app.schemas.observations import NewObservation
from app.store import log
from app.store.log import ObservationRow
from app.studies.core.readings import Reading, readings_of
from app.studies.core.results import Value
from app.studies.core.service import Service
from app.studies.core.state import State
from app.studies.definition.forms import Form
from app.tables.table import listed

# The side that stands for a failure, whose number is 0 here so that it can be sorted and compared.
_FAILED = 2


class _Cell(NamedTuple):
    side: int
    replicates: int
    number: float


def unrecorded(
    service: Service, state: State, given: list[NewObservation], ids: Sequence[str]
) -> dict[int, NewObservation]:
    """By index in `given`: the rows that are new, and the new outcomes of rows that were posted before.

    `ids` has each row's observation id, or empty text. A logged row that has gained a block replaces itself.
    """
    done = logged_before(service, state, given, ids)
    # The id of a logged row has settled its block.
    unsettled = [
        one.model_copy(update={"block": None}) if at in done else one for at, one in enumerate(given)
    ]
    repeated, fresh = _repeats(service, state, unsettled), {}
    for index, one in enumerate(given):
        if (row := done.get(index)) is None:
            if rest := _without(one, repeated.get(one.reservation_id or "", ())):
                fresh[index] = rest
        elif one.block and row.block is None and row.retracted_at is None:
            fresh[index] = one.model_copy(update={"replaces": row.id, "noise_sd": row.noise_sd})
    return fresh


def recorded_before(service: Service, state: State, given: list[NewObservation]) -> set[str]:
    """The ids of the reservations whose posted results are all in the log already."""
    fresh = unrecorded(service, state, given, []).values()
    return {one.reservation_id for one in given if one.reservation_id} - {one.reservation_id for one in fresh}


def _without(given: NewObservation, names: Collection[str]) -> NewObservation | None:
    if given.failed or not given.outcomes:
        return None if "" in names else given
    rest = {name: one for name, one in given.outcomes.items() if one is not None and name not in names}
    return given.model_copy(update={"outcomes": rest}) if rest else None


def _repeats(service: Service, state: State, given: list[NewObservation]) -> dict[str, set[str]]:
    """For each reservation, the outcomes whose posted values are in the log already."""
    if not any(one.reservation_id for one in given):
        return {}
    posted: dict[str, list[Reading]] = defaultdict(list)
    for reading, one in readings_of(state.form, given):
        if one.reservation_id:
            posted[one.reservation_id].append(reading)
    logged: dict[str | None, list[ObservationRow]] = defaultdict(list)
    with service.database.read() as transaction:
        for row in log.answers_to(transaction, state.id, posted):
            logged[row.reservation_id].append(row)
    return {one: _repeated(state.form, posted[one], logged[one]) for one in posted if one in logged}


def logged_before(
    service: Service, state: State, given: list[NewObservation], ids: Sequence[str]
) -> dict[int, ObservationRow]:
    """By index in `given`: the rows that are in the log already, as when a downloaded log is posted."""
    if not any(ids):
        return {}
    with service.database.read() as transaction:
        logged = {row.id: row for row in log.page(transaction, state.id)}
    place_of = {id(one): place for place, one in enumerate(given)}
    repeats = {}
    for reading, one in readings_of(state.form, given):
        place = place_of[id(one)]
        if (row := logged.get(ids[place])) is None:
            continue
        new, old = _cells([reading]), _cells([Reading.logged(reading.target, row)])
        is_kept = state.form.text(reading.target) == row.target and all(
            _within(old[name], new.get(name, [])) for name in old
        )
        if is_kept and new.keys() == old.keys():
            repeats[place] = row
            if row.block and row.retracted_at is None:
                _check_block([reading], [Reading.logged(reading.target, row)])
        elif row.retracted_at is None and not (is_kept and row.reservation_id == (one.reservation_id or "")):
            message = (
                f"The observation {row.id} is in the log with another target or value. "
                "To correct it, retract it first. For a further result, leave id empty."
            )
            field = "outcomes" if reading.outcomes else "value"
            raise Conflict.at(f"{reading.at}{field}", message, code="observation_recorded")
    return repeats


def _repeated(form: Form, posted: Sequence[Reading], logged: Sequence[ObservationRow]) -> set[str]:
    """The outcomes of which the log has all that is posted for one reservation.

    A retracted value is not brought back.
    """
    is_elsewhere = not {form.text(reading.target) for reading in posted} <= {row.target for row in logged}
    # Only with factors may a reservation's results lie at several targets, each near the reserved one.
    if is_elsewhere and form.factors is None:
        return set()
    stored = [Reading.logged(form.from_text(row.target), row) for row in logged]
    counting = [one for one, row in zip(stored, logged, strict=True) if row.retracted_at is None]
    every, kept, repeated = _cells(stored), _cells(counting), set()
    for name, new in _cells(posted).items():
        # A later part is stored where its run was measured, so its target may differ from the sheet's.
        is_moved = bool(name and kept.get(name))
        is_same = _within(new, every.get(name, [])) and _within(kept.get(name, []), new)
        if is_same and (is_moved or not is_elsewhere):
            repeated.add(name)
            _check_block(*([one for one in some if name in one.values] for some in (posted, counting)))
        elif holders := [one for one in counting if name in one.values]:
            raise _answered(name, posted[0].at, holders)
    return repeated


def _check_block(posted: Sequence[Reading], logged: Sequence[Reading]) -> None:
    """To skip a repeat that names another block would leave one plate's results in two, in silence."""
    blocks = {one.block for one in logged}
    for reading in posted if logged else ():
        if not reading.block or reading.block in blocks:
            continue
        old = logged[0]
        where = f"in the block {shown(old.block)}" if old.block else "with no block"
        remedy = (
            "Correct the cell, or post the result as JSON with replaces."
            if old.block
            else "To give it one, download the log, add a column of blocks, and post that first."
        )
        message = (
            f"{shown(reading.block)} differs from the log, which has it as {old.label} {where}. {remedy}"
        )
        raise Conflict.at(f"{reading.at}block", message, code="observation_recorded")


def _answered(name: str, at: str, holders: Sequence[Reading]) -> Conflict:
    values = ["failed" if one.failed else one.values[name].plain() for one in holders]
    message = (
        f"Its reservation has the result {shown(values)}{f' for {shown(name)}' if name else ''} already. "
        f"To correct it, retract {listed([one.label for one in holders])} first. "
        "For a further replicate, leave reservation_id out."
    )
    return Conflict.at(f"{at}outcomes.{name}" if name else f"{at}value", message, code="reservation_answered")


def _cells(readings: Iterable[Reading]) -> Mapping[str, list[_Cell]]:
    """By outcome, in rising order."""
    cells = defaultdict(list)
    for reading in readings:
        for name, value in ({"": Value(0.0, _FAILED)} if reading.failed else reading.values).items():
            cells[name].append(_Cell(value.side, reading.replicates, value.number))
    return {name: sorted(own) for name, own in cells.items()}


def _within(some: Sequence[_Cell], others: Sequence[_Cell]) -> bool:
    """Whether each of one sorted list has its own match in the other, to a spreadsheet's digits."""
    rest = iter(others)
    return all(
        any(one[:2] == other[:2] and math.isclose(one.number, other.number, rel_tol=1e-9) for other in rest)
        for one in some
    )
