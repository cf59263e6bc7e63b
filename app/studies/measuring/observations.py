"""Recording, listing and retracting observations."""

import json
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

from app.engine.evidence.tallies import Tally
from app.engine.types import Target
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
from app.studies.core.logs import whole_log, with_log
from app.studies.core.paging import cut, number_in
from app.studies.core.readings import Reading, readings_of, recounted, result_fields, tallied
from app.studies.core.service import Change, Service
from app.studies.core.state import State
from app.studies.definition.forms import Form
from app.studies.measuring import reservations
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
        before, first = change.state.basis, change.state.row.log_length - len(pairs) + 1
        tag, time = change.state.row.stamp, now()
        if before.form is not known.form:
            pairs = readings_of(before.form, given)  # a name may mean a target that was added meanwhile
        readings, earlier = reservations.answer(change, labelled(pairs, first, tag, time))
        pairs = [(reading, one) for reading, (_, one) in zip(readings, pairs, strict=True)]
        warnings = check_places(before.form, pairs)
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
    warnings += wild_values(study_id, before, readings, ids)
    return _recorded(advice_for(service, change.state), ids, warnings)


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
            **reading.columns(),
        )
        for sequence, (reading, given) in enumerate(pairs, first)
    ]


def save_tallies(change: Change, changed: Mapping[Target, Tally]) -> None:
    state = change.state
    by_text = {state.form.text(target): tally for target, tally in changed.items()}
    log.save_tallies(change.transaction, state.id, state.row.revision, by_text)


def retract(service: Service, study_id: str, observation: str) -> Advice:
    """Flag the observation, and count its target again from the log, as if it had never been posted."""
    with service.reading(study_id) as (transaction, state):
        row = _found(transaction, study_id, observation)
    if row.retracted_at is not None:
        return advice_for(service, state)
    with service.changing(state) as change:
        # Again under the lock: in a restored database, its place in the log may be another's.
        row = _found(change.transaction, study_id, observation)
        retracted_here = log.retract(change.transaction, study_id, row.sequence, now())
        form, target = change.state.form, change.state.form.from_text(row.target)
        kept = log.counting_for(change.transaction, study_id, row.target)
        if retracted_here and row.reservation_id and not _has_result(change, row.reservation_id, kept):
            reservations.reopen_for_correction(change, row.reservation_id)
        changed = {target: recounted(form, (Reading.logged(target, one) for one in kept))}
        save_tallies(change, changed)
        tallies = change.state.tallies.updated(changed)
        change.learn(tallies=with_log(change.transaction, study_id, form, tallies, after=0))
        change.mark("retraction")
    return advice_for(service, change.state)


def _has_result(change: Change, reservation_id: str, of_target: Sequence[ObservationRow]) -> bool:
    """Only with factors can a reservation's replicates lie at several targets, each near the reserved one."""
    rows = of_target
    if change.state.form.factors is not None:
        rows = log.answers_to(change.transaction, change.state.id, {reservation_id})
    return any(row.reservation_id == reservation_id and row.retracted_at is None for row in rows)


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
        retracted=row.retracted_at is not None,
        retracted_at=row.retracted_at,
    )
