"""Results from a table."""

from collections.abc import Mapping, Sequence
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
from app.studies.measuring.reposts import unrecorded
from app.studies.sheets.answers import with_warnings
from app.studies.sheets.outlines import outline_of
from app.tables.columns.rows import Origins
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
            if error.code not in ("reservation_answered", "already_retracted"):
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
        fresh = unrecorded(service, state, given, sheet.log_ids)
    if fresh:
        with replace(origins, indexes=[origins.indexes[index] for index in fresh]).translating():
            answer = observations.store(service, state.id, list(fresh.values()), key)
    else:
        with service.database.write() as transaction:
            service.require(transaction, state.id)
            leave_receipt(transaction, key, state.id, {"count": 0})
        answer = observations.replay(service, state.id, {"count": 0})
    _note_repeats(given, fresh, origins)
    return answer


def _note_repeats(given: list[NewObservation], fresh: Mapping[int, NewObservation], origins: Origins) -> None:
    changed = {origins.indexes[index] for index in fresh}
    repeated = sorted({origins.indexes[at] for at, one in enumerate(given) if fresh.get(at) != one})
    skipped = [str(origins.table.rows[row]) for row in repeated if row not in changed]
    completed = [str(origins.table.rows[row]) for row in repeated if row in changed]
    said = [f"Skipped {counted(len(skipped), 'row')} recorded before: {listed(skipped)}."] if skipped else []
    if completed:
        said.append(f"Added only the new cells of {counted(len(completed), 'row')}: {listed(completed)}.")
    if said and not all(one.reservation_id or one.replaces for one in fresh.values()):
        said.append("Rows with no reservation_id count each time: retract any that were posted before.")
    if said:
        origins.table.warn("already_recorded", " ".join(said))


def _reserved_targets(service: Service, state: State, ids: Sequence[str]) -> dict[str, TargetName]:
    with service.reading(state.id) as (transaction, current):
        rows = reservations.named(transaction, state.id, list(filter(could_be_ours, ids)))
    return {one: current.form.name(current.form.from_text(row.target)) for one, row in rows.items()}
