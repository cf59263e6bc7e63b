"""The database and the cache together: the current state of a study, and the one way to change it."""

import itertools
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

from app.errors import NotFound, shown
from app.settings import Settings
from app.store import receipts, reservations, studies
from app.store.database import Database, Transaction
from app.store.studies import StudyRow
from app.studies.core.cache import Cache
from app.studies.core.conditions import current_conditions, etag_of
from app.studies.core.ids import could_be_ours, now
from app.studies.core.loading import caught_up, led_to
from app.studies.core.state import State
from app.studies.core.turns import Turns

_OWNERLESS_RECEIPTS_KEPT = timedelta(days=7)


@dataclass
class Change:
    """A transaction that holds a study's lock, with the study's state.

    Code that writes through the transaction must update `state` to match, since that is cached on commit.
    """

    transaction: Transaction
    state: State

    def learn(self, **basis: Any) -> None:
        """Replace the state's `form`, `tallies` or `retired`, so that its belief is computed anew."""
        self.state = replace(self.state, basis=replace(self.state.basis, **basis))

    def write(self, **columns: int | str) -> None:
        """Change columns of the study's own row."""
        self.state = replace(self.state, row=studies.change(self.transaction, self.state.row, **columns))

    def mark(self, part: str) -> None:
        """Tell other workers' caches of a `retraction`, or of new `entries`, `retired` or `reservations`."""
        row = self.state.row
        stamp = {"entries_stamp": row.stamp} if part == "entries" else {}
        self.write(**{f"{part}_revision": row.revision}, **stamp)


class Service:
    """What every use case is given: the settings, the database and this process's cache."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings.database_url, settings.busy_seconds)
        self.cache = Cache(settings.cache_mb * 2**20)
        self._turns = Turns()

    def turn(self, purpose: str, study_id: str) -> AbstractContextManager[None]:
        return self._turns.take(purpose, study_id)

    def current(self, study_id: str) -> State:
        """The study as the database holds it now."""
        with self.reading(study_id) as (_, state):
            return state

    def recent(self, study_id: str) -> State:
        """The cached state if there is one, which costs no query but may be out of date."""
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
        """A read-only transaction, and the study's state as that transaction sees it."""
        known = self.recent(study_id)
        with self.database.read() as transaction:
            row = self._found(transaction, study_id)
            _check_conditions(transaction, row)
            state = caught_up(transaction, row, known)
            if state is not known:
                if row.revision < known.row.revision:
                    self.cache.drop(study_id)  # the database went back, and `put` would keep the later state
                self.cache.put(state)
            if (conditions := current_conditions.get()) is not None:
                conditions.saw(state)
            yield transaction, state

    @contextmanager
    def changing(self, known: State, logged: int = 0) -> Iterator[Change]:
        """Lock the study, raise its revision, and set aside `logged` places in its log.

        `known` is any earlier state of it. The change starts from the current one, and ends in a commit.
        """

        def is_stored(later: Transaction) -> bool:
            found = studies.find(later, known.id)
            return found is not None and led_to(later, change.state.row, found)

        with self.database.write(is_stored) as transaction:
            row = studies.advance(transaction, known.id, logged)
            if row is None:
                raise self.gone(known.id)
            before = row.before_advance(logged)
            _check_conditions(transaction, before)
            state = caught_up(transaction, before, self.cache.get(known.id) or known)
            change = Change(transaction, replace(state, row=row))
            yield change
        self.keep(change.state)

    def keep(self, state: State) -> None:
        """Cache a state that this request has just committed."""
        self.cache.put(state)
        if (conditions := current_conditions.get()) is not None:
            conditions.lift()
            conditions.saw(state)

    def remove(self, study_id: str) -> None:
        """Delete the study without loading it, so that even a damaged one can go."""
        with self.database.write(lambda later: studies.find(later, study_id) is None) as transaction:
            row = studies.advance(transaction, study_id) if could_be_ours(study_id) else None
            if row is None:
                raise self.gone(study_id)
            _check_conditions(transaction, row.before_advance(0))
            self.database.allow_for(transaction, row.target_count + row.log_length)
            studies.remove(transaction, study_id)
        self.cache.drop(study_id)

    def _found(self, transaction: Transaction, study_id: str) -> StudyRow:
        row = studies.find(transaction, study_id) if could_be_ours(study_id) else None
        if row is None:
            raise self.gone(study_id)
        return row

    def require(self, transaction: Transaction, study_id: str) -> None:
        """Check that the study exists, and keep it from being deleted until this writing transaction ends."""
        if not (could_be_ours(study_id) and studies.hold(transaction, study_id)):
            raise self.gone(study_id)
        if (conditions := current_conditions.get()) is not None and conditions.any:
            _check_conditions(transaction, self._found(transaction, study_id))
            conditions.lift()

    def gone(self, study_id: str) -> NotFound:
        """Forget a study that the database lacks, and return the error to raise."""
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
        """Delete old receipts that belong to no study. The others go with their study."""
        with self.database.write() as transaction:
            receipts.remove_ownerless(transaction, now() - _OWNERLESS_RECEIPTS_KEPT)


def _check_conditions(transaction: Transaction, row: StudyRow) -> None:
    if (conditions := current_conditions.get()) is not None and conditions.any:
        conditions.check(etag_of(row, len(reservations.open_at(transaction, row.id, now()))))
