"""The database and the cache together: the current state of a study, and the one way to change it."""

import itertools
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any
from weakref import WeakValueDictionary

from app.errors import NotFound, shown
from app.schemas.settings import StudySettings
from app.settings import Settings
from app.store import log, receipts, reservations, studies
from app.store.database import Database, Transaction
from app.store.studies import StudyRow
from app.studies.core.cache import Cache
from app.studies.core.ids import could_be_ours, now
from app.studies.core.state import Basis, State, Steering
from app.studies.definition.forms import form_of
from app.studies.definition.listing import Listing

_OWNERLESS_RECEIPTS_KEPT = timedelta(days=7)


@dataclass
class Change:
    """A transaction that holds a study's lock. `state` has the new revision, and is cached on commit."""

    transaction: Transaction
    state: State

    def learn(self, **basis: Any) -> None:
        self.state = replace(self.state, basis=replace(self.state.basis, **basis))

    def write(self, **columns: int | str) -> None:
        """Change columns of the study's own row."""
        self.state = replace(self.state, row=studies.change(self.transaction, self.state.row, **columns))

    def mark(self, part: str) -> None:
        """Tell other workers' caches that `entries`, `retired` or `reservations` changed."""
        self.write(**{f"{part}_revision": self.state.row.revision})


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings.database_url, settings.busy_seconds)
        self.cache = Cache(settings.cache_mb * 2**20)
        self._turns: WeakValueDictionary[tuple[str, str], Any] = WeakValueDictionary()
        self._turns_lock = threading.Lock()

    @contextmanager
    def turn(self, purpose: str, study_id: str) -> Iterator[None]:
        """Queue this process's threads, so that they do not repeat work. Correctness never rests on it."""
        with self._turns_lock:
            lock = self._turns.setdefault((purpose, study_id), threading.RLock())
        with lock:
            yield

    def current(self, study_id: str) -> State:
        with self.reading(study_id) as (_, state):
            return state

    def recent(self, study_id: str) -> State:
        """A state that may be out of date, to prepare a change on."""
        cached = self.cache.get(study_id)
        if cached is not None:
            return cached
        with self.turn("load", study_id):
            return self.cache.get(study_id) or self._loaded(study_id)

    def _loaded(self, study_id: str) -> State:
        with self.database.read() as transaction:
            state = _caught_up(transaction, self._found(transaction, study_id), None)
        self.cache.put(state)
        return state

    @contextmanager
    def reading(self, study_id: str) -> Iterator[tuple[Transaction, State]]:
        """A consistent view, with the state that belongs to it."""
        known = self.recent(study_id)
        with self.database.read() as transaction:
            row = self._found(transaction, study_id)
            state = self._catch_up(transaction, row, known)
            if state is not known:
                self.cache.put(state)
            yield transaction, state

    @contextmanager
    def changing(self, known: State, logged: int = 0) -> Iterator[Change]:
        """Lock the study, raise its revision, and set aside `logged` places in its log."""
        with self.database.write() as transaction:
            row = studies.advance(transaction, known.id, logged)
            if row is None:
                raise self.gone(known.id)
            before = row._replace(revision=row.revision - 1, log_length=row.log_length - logged)
            state = self._catch_up(transaction, before, self.cache.get(known.id) or known)
            change = Change(transaction, replace(state, row=row))
            yield change
        self.cache.put(change.state)

    def _catch_up(self, transaction: Transaction, row: StudyRow, known: State) -> State:
        if known.row.revision <= row.revision:
            return _caught_up(transaction, row, known)
        self.cache.drop(row.id)  # the database went back to a backup
        return _caught_up(transaction, row, None)

    def _found(self, transaction: Transaction, study_id: str) -> StudyRow:
        row = studies.find(transaction, study_id) if could_be_ours(study_id) else None
        if row is None:
            raise self.gone(study_id)
        return row

    def require(self, transaction: Transaction, study_id: str) -> None:
        """Keep the study from being deleted until this writing transaction ends."""
        if not (could_be_ours(study_id) and studies.hold(transaction, study_id)):
            raise self.gone(study_id)

    def gone(self, study_id: str) -> NotFound:
        self.cache.drop(study_id)
        return NotFound(f"There is no study {shown(study_id)}. GET /v1/studies lists them.")

    def forget_deleted(self) -> None:
        """Drop cached studies that another worker deleted."""
        cached = iter(self.cache.study_ids())
        while some := set(itertools.islice(cached, 500)):
            with self.database.read() as transaction:
                for study_id in some - studies.existing(transaction, some):
                    self.cache.drop(study_id)

    def forget_old_receipts(self) -> None:
        with self.database.write() as transaction:
            receipts.remove_ownerless(transaction, now() - _OWNERLESS_RECEIPTS_KEPT)


def _caught_up(transaction: Transaction, row: StudyRow, known: State | None) -> State:
    """The state for `row`, loading only what changed since `known`."""
    if known is not None and known.row.revision == row.revision:
        return known
    since = 0 if known is None else known.row.revision
    if known is None or row.entries_revision > since:
        listing = Listing.from_row(studies.entries_of(transaction, row.id))
        form = form_of(StudySettings.model_validate_json(row.settings), listing)
        basis = Basis(form) if known is None else replace(known.basis, form=form)
    else:
        basis = known.basis
    if changed := log.tallies_since(transaction, row.id, since):
        tallies = {basis.form.from_text(text): tally for text, tally in changed.items()}
        basis = replace(basis, tallies=basis.tallies.updated(tallies))
    if row.retired_revision > since:
        basis = replace(basis, retired=studies.retired_of(transaction, row.id))
    if known is not None and known.form is basis.form and known.row.settings == row.settings:
        steering = known.steering
    else:
        steering = Steering.of(StudySettings.model_validate_json(row.settings), basis.form)
    held = () if known is None else known.reservations
    if row.reservations_revision > since:
        held = reservations.open_at(transaction, row.id, now())
    return State(row, steering, basis, held)
