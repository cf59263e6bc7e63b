"""Reserving measurements, and closing reservations."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

from app.errors import Conflict, InvalidInput, NotFound, shown
from app.schemas.advice import Stop
from app.schemas.fields import Page
from app.schemas.managing.export import Grounds
from app.schemas.reservations import NewReservations, Reservation, Reserved
from app.store import log, reservations
from app.store.reservations import ReservationRow
from app.studies.core.idempotency import (
    RequestKey,
    changing_nothing,
    exactly_once,
    leave_only_receipt,
    leave_receipt,
)
from app.studies.core.ids import could_be_ours, new_id, now
from app.studies.core.paging import cut, number_in
from app.studies.core.readings import Reading
from app.studies.core.service import Change, Service
from app.studies.core.state import State
from app.studies.definition.forms import Form
from app.studies.measuring import batches
from app.studies.measuring.later_parts import joined

# After this many batches that another process overtook, the next is chosen while the study is locked.
_UNLOCKED_ATTEMPTS = 2
_SEQUENCES_PER_REVISION = 10_000


class _Overtaken(Exception):
    """The study changed while a batch was chosen. This undoes the transaction, to choose again."""


@dataclass(frozen=True)
class _Batch:
    """The measurements to reserve, the state they were chosen in, and why there are fewer than asked for."""

    state: State
    picks: batches.Picks
    stop: Stop | None

    @classmethod
    def chosen(cls, state: State, wanted: NewReservations) -> "_Batch":
        return cls(state, *batches.choose(state, wanted))

    def holds_in(self, later: State) -> bool:
        """Whether the batch may still be reserved in a later state.

        It may after results for other targets, but not after new reservations, targets or settings.
        """
        earlier, held, budget = self.state, later.open_reservations(now()), later.steering.plan.budget
        return (
            {row.id for row in held} <= {row.id for row in earlier.reservations}
            and later.row.has_entries_of(earlier.row)
            and later.basis.retired == earlier.basis.retired
            and later.row.settings == earlier.row.settings
            and all(later.tallies[target] == earlier.tallies[target] for target, _ in self.picks)
            and (budget is None or later.spent + len(held) + len(self.picks) <= budget)
        )

    def rows(self, wanted: NewReservations, revision: int) -> list[ReservationRow]:
        time = now()
        return [
            ReservationRow(
                id=new_id("r"),
                sequence=revision * _SEQUENCES_PER_REVISION + index,
                target=self.state.form.text(target),
                state="open",
                detail=detail(wanted.worker, pick.model_dump(include=set(Grounds.model_fields))),
                created_at=time,
                expires_at=time + timedelta(seconds=wanted.lease_seconds),
            )
            for index, (target, pick) in enumerate(self.picks)
        ]

    def receipt(self, rows: Sequence[ReservationRow]) -> dict[str, Any]:
        return {"ids": [row.id for row in rows], "stop": self.stop and self.stop.model_dump()}


def detail(worker: str | None, grounds: Mapping[str, Any]) -> str:
    return json.dumps({"worker": worker, "grounds": grounds})


def reserve(
    service: Service, study_id: str, wanted: NewReservations, key: RequestKey | None = None
) -> Reserved:
    def preview() -> Reserved:
        batch = _Batch.chosen(service.current(study_id), wanted)
        shown_only = [_reservation(batch.state.form, row) for row in batch.rows(wanted, 0)]
        return Reserved(
            reservations=[one.model_copy(update={"id": None}) for one in shown_only], stop=batch.stop
        )

    if wanted.dry_run:
        return changing_nothing(service, key, study_id, preview)

    def act() -> Reserved:
        with service.turn("reserve", study_id):
            for _ in range(_UNLOCKED_ATTEMPTS):
                try:
                    return _reserve(service, study_id, wanted, key, insist=False)
                except _Overtaken:
                    continue
            return _reserve(service, study_id, wanted, key, insist=True)

    def replay(receipt: Mapping[str, Any]) -> Reserved:
        with service.reading(study_id) as (transaction, state):
            rows = reservations.named(transaction, study_id, receipt["ids"])
        return Reserved(
            reservations=[_reservation(state.form, rows[one]) for one in receipt["ids"]], stop=receipt["stop"]
        )

    return exactly_once(service, key, act, replay)


def _reserve(
    service: Service, study_id: str, wanted: NewReservations, key: RequestKey | None, *, insist: bool
) -> Reserved:
    """Choose a batch without the study's lock, then store it. With `insist`, a stale one is chosen anew."""
    batch = _Batch.chosen(service.current(study_id), wanted)
    if not batch.picks:
        leave_only_receipt(service, key, study_id, batch.receipt([]))
        return Reserved(reservations=[], stop=batch.stop)
    with service.changing(batch.state) as change:
        if not batch.holds_in(change.state):
            if not insist:
                raise _Overtaken
            batch = _Batch.chosen(change.state, wanted)
        rows = batch.rows(wanted, change.state.row.revision)
        reservations.add(change.transaction, study_id, rows)
        _hold(change, [*change.state.open_reservations(now()), *rows])
        leave_receipt(change.transaction, key, study_id, batch.receipt(rows))
    return Reserved(reservations=[_reservation(change.state.form, row) for row in rows], stop=batch.stop)


def _hold(change: Change, rows: Sequence[ReservationRow]) -> None:
    change.state = replace(change.state, reservations=tuple(rows))
    change.mark("reservations")


def _close(change: Change, ids: Sequence[str], state: reservations.State) -> None:
    reservations.close(change.transaction, change.state.id, ids, state)
    closed = set(ids)
    _hold(change, [row for row in change.state.reservations if row.id not in closed])


def answer(
    change: Change, readings: list[Reading], corrected: Mapping[str, Reading]
) -> tuple[list[Reading], list[Reading]]:
    """Close the reservations that these results name. One request may hold several replicates for each.

    `corrected` has what each correction replaces, by the correction's id. Returns the readings as they are to
    be stored, and the earlier parts of the same runs.
    """
    named = [(reading, given) for reading in readings if (given := reading.reservation_id) is not None]
    if not named:
        return readings, []
    form, ids = change.state.form, sorted({given for _, given in named if could_be_ours(given)})
    rows = reservations.named(change.transaction, change.state.id, ids)
    for reading, given in named:
        field, row = f"{reading.at}reservation_id", rows.get(given)
        if row is None:
            message = f"{shown(given)} is not a reservation of this study. Correct it, or leave it out."
            raise InvalidInput.at(field, message, code="unknown_reservation")
        if not form.is_near(reading.target, form.from_text(row.target)):
            reserved = shown(form.name(form.from_text(row.target)))
            message = (
                f"{shown(form.name(reading.target))} differs from {reserved}, which {given} reserved. "
                "Correct it, or leave out reservation_id and release the reservation."
            )
            raise Conflict.at(f"{reading.at}target", message, code="reservation_mismatch")
    answered = {row.id for row in rows.values() if row.state == "answered"}
    logged = log.answers_to(change.transaction, change.state.id, answered) if answered else []
    earlier = [Reading.logged(form.from_text(row.target), row) for row in logged if row.retracted_at is None]
    readings = joined(form, readings, earlier, rows, corrected)
    _close(change, ids, "answered")
    return readings, earlier


def reopen_for_correction(change: Change, ids: Sequence[str]) -> None:
    """Once all its results are retracted, a reservation takes a result again, though it holds no budget."""
    _close(change, ids, "released")


def release(service: Service, study_id: str, reservation_id: str) -> None:
    ids = [reservation_id] if could_be_ours(reservation_id) else []
    with service.reading(study_id) as (transaction, state):
        row = reservations.named(transaction, study_id, ids).get(reservation_id)
    if row is None:
        raise NotFound(
            f"The study has no reservation {shown(reservation_id)}. GET its reservations to list them."
        )
    if row.state == "open":
        with service.changing(state) as change:
            row = reservations.named(change.transaction, study_id, ids).get(reservation_id)
            if row is not None and row.state == "open":
                _close(change, ids, "released")


def reservation_page(state: State, cursor: str | None, limit: int) -> Page[Reservation]:
    after = number_in(cursor)
    later = [row for row in state.open_reservations(now()) if after is None or row.sequence > after]
    rows, next_cursor = cut(later, limit, lambda row: row.sequence)
    return Page[Reservation](items=[_reservation(state.form, row) for row in rows], next_cursor=next_cursor)


def _reservation(form: Form, row: ReservationRow) -> Reservation:
    target, stored = form.from_text(row.target), json.loads(row.detail)
    return Reservation(
        **form.about(target),
        **stored["grounds"],
        metadata=form.metadata(target),
        id=row.id,
        worker=stored["worker"],
        created_at=row.created_at,
        expires_at=row.expires_at,
    )
