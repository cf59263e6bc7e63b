"""Results from a table."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from app.errors import Conflict
from app.schemas.advice import Recorded
from app.schemas.fields import TargetName
from app.schemas.observations import NewObservation, NewObservations
from app.schemas.tables import TableOptions
from app.schemas.validation import validated
from app.store import reservations
from app.studies.core.idempotency import RequestKey, exactly_once, leave_receipt
from app.studies.core.ids import could_be_ours
from app.studies.core.service import Service
from app.studies.core.state import State
from app.studies.measuring import observations
from app.studies.measuring.reposts import logged_before, recorded_before
from app.studies.sheets.answers import with_warnings
from app.studies.sheets.outlines import outline_of
from app.tables.observations import Sheet, read_observations
from app.tables.reading import read_table
from app.tables.table import counted, listed


def record(
    service: Service, study_id: str, data: bytes, options: TableOptions, key: RequestKey | None
) -> Recorded:
    """Store a table's results, but for those that an earlier post of the same sheet stored."""

    def act() -> Recorded:
        state = service.current(study_id)
        outline = outline_of(state)
        table = read_table(data, options, outline.headings(), outline.places)
        sheet = read_observations(table, options, outline, partial(_reserved_targets, service, state))
        with sheet.origins.translating():
            given: list[NewObservation] = validated(NewObservations, sheet.observations)
        try:
            answer = _store_new(service, state, given, sheet, key)
        except Conflict as error:
            if error.code != "reservation_answered":
                raise
            # Another post of the sheet may have come between the look at the log and the lock.
            answer = _store_new(service, state, given, sheet, key)
        return with_warnings(answer, table)

    return exactly_once(service, key, act, partial(observations.replay, service, study_id))


def _store_new(
    service: Service, state: State, given: list[NewObservation], sheet: Sheet, key: RequestKey | None
) -> Recorded:
    origins = sheet.origins
    with origins.translating():
        done = logged_before(service, state, given, sheet.log_ids)
        answered = recorded_before(service, state, given)
    done |= {index for index, one in enumerate(given) if one.reservation_id in answered}
    fresh = [index for index in range(len(given)) if index not in done]
    if fresh:
        with replace(origins, indexes=fresh).translating():
            answer = observations.store(service, state.id, [given[index] for index in fresh], key)
    else:
        with service.database.write() as transaction:
            service.require(transaction, state.id)
            leave_receipt(transaction, key, state.id, {"count": 0})
        answer = observations.replay(service, state.id, {"count": 0})
    if repeats := [str(origins.table.rows[index]) for index in sorted(done)]:
        message = f"Skipped {counted(len(repeats), 'row')} recorded before: {listed(repeats)}."
        if not all(given[index].reservation_id for index in fresh):
            message += " Rows with no reservation_id count each time: retract any that were posted before."
        origins.table.warn("already_recorded", message)
    return answer


def _reserved_targets(service: Service, state: State, ids: Sequence[str]) -> dict[str, TargetName]:
    with service.reading(state.id) as (transaction, current):
        rows = reservations.named(transaction, state.id, list(filter(could_be_ours, ids)))
    return {one: current.form.name(current.form.from_text(row.target)) for one, row in rows.items()}
