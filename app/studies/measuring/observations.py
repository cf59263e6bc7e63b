"""Recording, listing and retracting observations."""

import json
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

from app.errors import Conflict, InvalidInput, NotFound, shown
from app.schemas import limits
from app.schemas.advice import Advice, Notice, Recorded
from app.schemas.fields import Page
from app.schemas.observations import NewObservation, Observation
from app.store import log
from app.store.database import Transaction
from app.store.log import ObservationRow
from app.studies.core.idempotency import RequestKey, exactly_once, leave_receipt
from app.studies.core.ids import now, observation_id, sequence_of
from app.studies.core.logs import whole_log
from app.studies.core.paging import cut, number_in
from app.studies.core.readings import Reading, readings_of, result_fields, tallied
from app.studies.core.service import Service
from app.studies.core.state import State
from app.studies.definition.forms import Form
from app.studies.measuring import reservations
from app.studies.measuring.corrections import make_way, save_tallies, take_back
from app.studies.measuring.off_grid import check_places
from app.studies.measuring.wild_values import wild_values
from app.studies.views.advice import advice_for

Posted = NewObservation | Sequence[NewObservation]


def record(service: Service, study_id: str, given: Posted, key: RequestKey | None = None) -> Recorded:
    """Store the observations whole or not at all, and advise."""
    return exactly_once(
        service,
        key,
        lambda: store(service, study_id, given, key),
        lambda receipt: replay(service, study_id, receipt),
        cheap=True,
    )


def store(service: Service, study_id: str, given: Posted, key: RequestKey | None) -> Recorded:
    """Store a request that is not a repeat. The log, the tallies and the receipt commit together."""
    known, pairs = _resolved(service, study_id, given)
    with service.changing(known, logged=len(pairs)) as change:
        first, tag, time = change.state.row.log_length - len(pairs) + 1, change.state.row.stamp, now()
        if change.state.form is not known.form:
            pairs = readings_of(change.state.form, given)  # a name may mean a target that was added meanwhile
        pairs, replaced = make_way(change, pairs)
        before, readings = change.state.basis, labelled(pairs, first, tag, time)
        corrected = {
            reading.label: replaced[one.replaces]
            for reading, (_, one) in zip(readings, pairs, strict=True)
            if one.replaces
        }
        readings, earlier = reservations.answer(change, readings, corrected)
        pairs = [(reading, one) for reading, (_, one) in zip(readings, pairs, strict=True)]
        warnings = check_places(before.form, [pair for pair in pairs if _is_newly_placed(pair[0], corrected)])
        tallies = before.tallies
        if tallies.log is None and len(tallies) and not all(reading.is_summed for reading in readings):
            tallies = tallies.with_log(whole_log(change.transaction, study_id, before.form))
        tallies, changed = tallied(before.form, tallies, readings, earlier)
        rows = log_rows(before.form, pairs, first, tag, time)
        log.append(change.transaction, study_id, rows)
        save_tallies(change, changed)
        change.learn(tallies=tallies)
        leave_receipt(change.transaction, key, study_id, {"first": first, "count": len(rows), "tag": tag})
    ids = [row.id for row in rows]
    if not all(_is_restated(reading, corrected) for reading in readings):
        warnings += wild_values(study_id, before, readings, ids)
    return _recorded(advice_for(service, change.state), ids, warnings)


def _is_newly_placed(reading: Reading, corrected: Mapping[str, Reading]) -> bool:
    """A correction may stay where its result was taken, though the space has changed since."""
    old = corrected.get(reading.label)
    return old is None or (old.target, old.historic) != (reading.target, reading.historic)


def _is_restated(reading: Reading, corrected: Mapping[str, Reading]) -> bool:
    """Such a result only gains a block or a note, and was judged when it first came."""
    old = corrected.get(reading.label)
    return old is not None and (old.target, old.values) == (reading.target, reading.values)


def replay(service: Service, study_id: str, receipt: Mapping[str, Any]) -> Recorded:
    """The ids that a request was given the first time, with today's advice."""
    ids = [observation_id(receipt["first"] + index, receipt["tag"]) for index in range(receipt["count"])]
    return _recorded(advice_for(service, service.current(study_id)), ids, [])


def _recorded(advice: Advice, ids: list[str], warnings: list[Notice]) -> Recorded:
    return Recorded(**vars(advice) | {"warnings": warnings + advice.warnings}, observation_ids=ids)


def _resolved(
    service: Service, study_id: str, given: Posted
) -> tuple[State, list[tuple[Reading, NewObservation]]]:
    """The readings in a request, and the state whose names they were looked up in.

    The cached state is tried first, which saves a query. `store` looks them up again if it was out of date.
    """
    known = service.recent(study_id)
    try:
        return known, readings_of(known.form, given)
    except InvalidInput:
        current = service.current(study_id)
        if current.form is known.form:
            raise
        return current, readings_of(current.form, given)


def labelled(
    pairs: Sequence[tuple[Reading, NewObservation]], first: int, tag: str, time: datetime
) -> list[Reading]:
    """The readings, with the ids and the times that their rows in the log get."""
    return [
        reading._replace(label=observation_id(sequence, tag), time=(given.observed_at or time).timestamp())
        for sequence, (reading, given) in enumerate(pairs, first)
    ]


def log_rows(
    form: Form, pairs: Sequence[tuple[Reading, NewObservation]], first: int, tag: str, time: datetime
) -> list[ObservationRow]:
    return [
        ObservationRow(
            sequence=sequence,
            id=observation_id(sequence, tag),
            target=form.text(reading.target),
            replicates=reading.replicates,
            noise_sd=reading.noise_sd,
            observed_at=given.observed_at or time,
            recorded_at=time,
            metadata=None if given.metadata is None else json.dumps(given.metadata),
            reservation_id=given.reservation_id,
            historic=reading.historic,
            replaces=given.replaces,
            **reading.columns(),
        )
        for sequence, (reading, given) in enumerate(pairs, first)
    ]


def retract(service: Service, study_id: str, observation: str) -> Advice:
    """It stays in the log, flagged. A repeat changes nothing."""
    with service.reading(study_id) as (transaction, state):
        row = _found(transaction, study_id, observation)
    if row.retracted_at is not None:
        return advice_for(service, state)
    with service.changing(state) as change:
        # Again under the lock: in a restored database, its place in the log may be another's.
        take_back(change, [_found(change.transaction, study_id, observation)])
    return advice_for(service, change.state)


def _found(transaction: Transaction, study_id: str, observation: str) -> ObservationRow:
    sequence = sequence_of(observation)
    row = None if sequence is None else log.find(transaction, study_id, sequence)
    if row is None or row.id != observation:
        raise NotFound(
            f"The study has no observation {shown(observation)}. GET its observations to list them."
        )
    return row


def lost_target(row: ObservationRow) -> Conflict:
    return Conflict(f"The observation {row.id} is of a target that the study does not have. Retract it.")


def observation_page(
    service: Service, study_id: str, cursor: str | None, limit: int, *, newest_first: bool = False
) -> Page[Observation]:
    with service.reading(study_id) as (transaction, state):
        found = log.page(transaction, study_id, number_in(cursor), limit + 1, newest_first=newest_first)
    rows, next_cursor = cut(found, limit, lambda row: row.sequence)
    return Page[Observation](items=[_observation(state.form, row) for row in rows], next_cursor=next_cursor)


def every_observation(
    service: Service, study_id: str, *, newest_first: bool = False
) -> Iterator[Observation]:
    cursor = None
    while True:
        page = observation_page(service, study_id, cursor, limits.PAGE, newest_first=newest_first)
        yield from page.items
        if (cursor := page.next_cursor) is None:
            return


def _observation(form: Form, row: ObservationRow) -> Observation:
    successes = (
        round(row.value * row.replicates) if form.outcomes[0].binary and row.value is not None else None
    )
    about = form.about(form.from_text(row.target)) if form.has(row.target) else {"target": "(lost target)"}
    return Observation(
        **about,
        id=row.id,
        **result_fields(row),
        count=row.replicates,
        successes=successes,
        trials=None if successes is None else row.replicates,
        noise_sd=row.noise_sd,
        observed_at=row.observed_at,
        recorded_at=row.recorded_at,
        metadata=None if row.metadata is None else json.loads(row.metadata),
        reservation_id=row.reservation_id,
        historic=row.historic,
        block=row.block,
        replaces=row.replaces,
        retracted=row.retracted_at is not None,
        retracted_at=row.retracted_at,
    )
