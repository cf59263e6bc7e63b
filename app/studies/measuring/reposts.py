"""Finds the rows of a posted sheet that are stored already, by their reservation or observation ids.

People post the same sheet again as they fill it in, and its earlier rows must not count twice.
"""

import math
from collections.abc import Sequence

from app.errors import Conflict, shown
from app.schemas.observations import NewObservation
from app.store import log
from app.store.log import ObservationRow
from app.studies.core.readings import Reading, readings_of
from app.studies.core.service import Service
from app.studies.core.state import State
from app.studies.definition.forms import Form
from app.tables.table import listed


def recorded_before(service: Service, state: State, given: list[NewObservation]) -> set[str]:
    """The ids of the reservations whose posted results are in the log already."""
    if not any(one.reservation_id for one in given):
        return set()
    posted: dict[str, list[Reading]] = {}
    for reading, one in readings_of(state.form, given):
        if one.reservation_id:
            posted.setdefault(one.reservation_id, []).append(reading)
    logged: dict[str | None, list[ObservationRow]] = {}
    with service.database.read() as transaction:
        for row in log.answers_to(transaction, state.id, posted):
            logged.setdefault(row.reservation_id, []).append(row)
    return {one for one in posted if one in logged and _is_repeat(state.form, posted[one], logged[one])}


def logged_before(
    service: Service, state: State, given: list[NewObservation], ids: Sequence[str]
) -> set[int]:
    """The indexes in `given` of the rows that are in the log already, as when a downloaded log is posted.

    `ids` has each row's observation id, or empty text.
    """
    if not any(ids):
        return set()
    with service.database.read() as transaction:
        logged = {row.id: row for row in log.page(transaction, state.id)}
    place_of = {id(one): place for place, one in enumerate(given)}
    repeats = set()
    for reading, one in readings_of(state.form, given):
        place = place_of[id(one)]
        if (row := logged.get(ids[place])) is None:
            continue
        same = _within([(reading.replicates, reading.value)], [(row.replicates, row.value)])
        if same and state.form.text(reading.target) == row.target:
            repeats.add(place)
        elif row.retracted_at is None:
            message = (
                f"The observation {row.id} is in the log with another target or value. "
                "To correct it, retract it first. For a further result, leave id empty."
            )
            raise Conflict.at(f"{reading.at}value", message, code="observation_recorded")
    return repeats


def _is_repeat(form: Form, posted: Sequence[Reading], logged: Sequence[ObservationRow]) -> bool:
    """Whether the log has all that is posted for one reservation. A retracted value is not brought back."""
    is_elsewhere = not {form.text(reading.target) for reading in posted} <= {row.target for row in logged}
    # Only with factors may a reservation's results lie at several targets, each near the reserved one.
    if is_elsewhere and form.factors is None:
        return False
    new = sorted((reading.replicates, reading.value) for reading in posted)
    counting = [row for row in logged if row.retracted_at is None]
    every, kept = (sorted((row.replicates, row.value) for row in rows) for rows in (logged, counting))
    if not is_elsewhere and _within(new, every) and _within(kept, new):
        return True
    if counting:
        message = (
            f"Its reservation has the result {shown([row.value for row in counting])} already. "
            f"To correct it, retract {listed([row.id for row in counting])} first. "
            "For a further replicate, leave reservation_id out."
        )
        raise Conflict.at(f"{posted[0].at}value", message, code="reservation_answered")
    return False


def _within(some: Sequence[tuple[int, float]], others: Sequence[tuple[int, float]]) -> bool:
    """Whether each of one sorted list has its own match in the other, to a spreadsheet's digits."""
    rest = iter(others)
    return all(any(n == m and math.isclose(x, y, rel_tol=1e-9) for m, y in rest) for n, x in some)
