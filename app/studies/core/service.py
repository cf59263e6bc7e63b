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
from app.settings import Settings
from app.store import receipts, studies
from app.store.database import Database, Transaction
from app.store.studies import StudyRow
from app.studies.core.cache import Cache
from app.studies.core.ids import could_be_ours, now
from app.studies.core.loading import caught_up
from app.studies.core.state import State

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
        row = self.state.row
        stamp = {"entries_stamp": row.stamp} if part == "entries" else {}
        self.write(**{f"{part}_revision": row.revision}, **stamp)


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
            state = caught_up(transaction, self._found(transaction, study_id), None)
        self.cache.put(state)
        return state

    @contextmanager
    def reading(self, study_id: str) -> Iterator[tuple[Transaction, State]]:
        """A consistent view, with the state that belongs to it."""
        known = self.recent(study_id)
        with self.database.read() as transaction:
            row = self._found(transaction, study_id)
            state = caught_up(transaction, row, known)
            if state is not known:
                if row.revision < known.row.revision:
                    self.cache.drop(study_id)  # the database went back, and `put` would keep the later state
                self.cache.put(state)
            yield transaction, state

    @contextmanager
    def changing(self, known: State, logged: int = 0) -> Iterator[Change]:
        """Lock the study, raise its revision, and set aside `logged` places in its log."""
        with self.database.write() as transaction:
            row = studies.advance(transaction, known.id, logged)
            if row is None:
                raise self.gone(known.id)
            state = caught_up(transaction, row.before_advance(logged), self.cache.get(known.id) or known)
            change = Change(transaction, replace(state, row=row))
            yield change
        self.cache.put(change.state)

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
