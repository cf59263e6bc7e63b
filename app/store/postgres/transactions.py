"""Transactions on Postgres, and finding out whether a commit that got no answer took effect."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from math import inf

from psycopg.errors import ConnectionTimeout, OperationalError
from sqlalchemy import URL, Connection, exc, text

from app.errors import CommitUnknown
from app.store.attempts import current_attempt
from app.store.postgres.connections import NoAnswer, giving_up_at
from app.store.postgres.pool import Begun, Pool, driver_of
from app.store.tables import VERSION_TABLE

logger = logging.getLogger("nextmeasure.store")

# The rest of `busy_seconds` is left for noticing that time is up, and for answering.
_SHARE_WAITED = 0.85
_ROWS_PER_SECOND = 10_000
_POLL_SECONDS = 0.05

# The same as pg_xact_status, which servers before Postgres 13 lack.
_STATUS = text("SELECT txid_status(CAST(:id AS bigint))")
# The commit may never have arrived. The session would then hold its locks until it noticed that we left.
_END_IF_ABANDONED = text(
    "SELECT pg_terminate_backend(pid) FROM pg_stat_get_activity(:process)"
    # A session shows only the low 32 bits of its transaction's id.
    " WHERE CAST(backend_xid AS text) = CAST(CAST(:id AS bigint) & 4294967295 AS text)"
    " AND state = 'idle in transaction'"
)
_HAS_STANDBYS = text("SELECT current_setting('synchronous_standby_names') <> ''")
_WRITE_NOTHING_NEW = text(f"UPDATE {VERSION_TABLE} SET version_num = version_num")


class Postgres:
    def __init__(self, url: URL, busy_seconds: float) -> None:
        self._seconds = _SHARE_WAITED * busy_seconds
        self.pool = Pool(url, self._seconds)
        self.engine = self.pool.engine
        # When a wait for a connection or an answer last ran out, unless a transaction has begun since.
        self._gave_up_at = -inf
        # Transactions whose commit got no answer. The server may still be waiting for a standby to have them.
        self._unanswered: set[Begun] = set()

    @contextmanager
    def read(self) -> Iterator[Connection]:
        with self._transaction(writing=False) as begun:
            yield begun.connection
            begun.connection.commit()

    @contextmanager
    def write(self, is_stored: Callable[[Connection], bool] | None) -> Iterator[Connection]:
        with self._transaction(writing=True) as begun:
            yield begun.connection
            deadline = time.monotonic() + self._seconds
            try:
                # Half of the time is kept for finding out what became of it.
                with giving_up_at(deadline - self._seconds / 2):
                    self._commit(begun)
                return
            except exc.DBAPIError as error:
                if not error.connection_invalidated:
                    raise  # the server said no
                lost = error
        logger.warning("A commit got no answer: %s", lost.orig)
        if not self._was_committed(begun, is_stored, deadline):
            raise lost

    @contextmanager
    def _transaction(self, *, writing: bool) -> Iterator[Begun]:
        attempt = current_attempt.get()
        if attempt is not None and attempt.began < self._gave_up_at:
            # It was queued behind a request that waited in vain, and the waits must not add up.
            raise exc.TimeoutError("it has not answered other requests")
        try:
            with self.pool.transaction(time.monotonic() + self._seconds, writing=writing) as begun:
                self._gave_up_at = -inf
                if writing and self._unanswered:
                    self._refuse_behind_unanswered(begun)
                yield begun
        except (exc.DBAPIError, exc.TimeoutError) as error:
            if isinstance(error, exc.TimeoutError) or isinstance(error.orig, NoAnswer | ConnectionTimeout):
                self._gave_up_at = time.monotonic()
            raise

    def _commit(self, begun: Begun) -> None:
        try:
            begun.connection.commit()
        except exc.DBAPIError as error:
            if error.connection_invalidated:
                self._unanswered.add(begun)
            raise

    def _refuse_behind_unanswered(self, asking: Begun) -> None:
        """Each commit that waits holds a process of the server, so more of them would use them all up."""
        for lost in list(self._unanswered):
            if _status(asking, lost) == "in progress":
                waiting = OperationalError("an earlier commit still waits, perhaps for a standby")
                raise exc.OperationalError("BEGIN", None, waiting)
            self._unanswered.discard(lost)

    def _was_committed(
        self, lost: Begun, is_stored: Callable[[Connection], bool] | None, deadline: float
    ) -> bool:
        """Ask on other connections how the `lost` transaction ended. At the deadline, `CommitUnknown`."""
        while time.monotonic() < deadline:
            with (
                suppress(exc.DBAPIError, exc.TimeoutError),
                giving_up_at(deadline),
                # As a writer, since a standby's knowledge may be behind.
                self.pool.transaction(deadline, writing=True) as asking,
            ):
                status = _status(asking, lost)
                if status == "aborted":
                    return False
                if status == "committed":
                    # After a crash or a failover, its id may have gone to another transaction.
                    if is_stored is None or not is_stored(asking.connection):
                        break
                    _make_commit_wait_for_standbys(asking.connection)
                    self._commit(asking)
                    return True
            time.sleep(_POLL_SECONDS)
        raise CommitUnknown("The database did not confirm the change, so it may have been stored.")

    def wait_for_standbys(self) -> None:
        with self.read() as connection:
            has_standbys = connection.scalar(_HAS_STANDBYS)
        if has_standbys:
            with self._transaction(writing=True) as begun:
                _make_commit_wait_for_standbys(begun.connection)
                self._commit(begun)

    def allow_for(self, connection: Connection, rows: int) -> None:
        driver_of(connection).silent_seconds = self._seconds + rows / _ROWS_PER_SECOND

    def close(self) -> None:
        self.pool.close()


def _status(asking: Begun, lost: Begun) -> str | None:
    """'committed', 'aborted' or 'in progress'. A transaction that waits for its lost COMMIT is ended."""
    if int(lost.transaction_id or 0) >= int(asking.transaction_id or 0):
        return "aborted"  # this server, recovered or promoted, never heard of it
    status: str | None = asking.connection.scalar(_STATUS, {"id": lost.transaction_id})
    if status == "in progress":
        asking.connection.execute(_END_IF_ABANDONED, {"id": lost.transaction_id, "process": lost.process_id})
    return status


def _make_commit_wait_for_standbys(connection: Connection) -> None:
    """Make a write that changes nothing, since only a commit that wrote waits for synchronous standbys.

    Once they have that commit, they have all earlier ones too.
    """
    if connection.scalar(_HAS_STANDBYS):
        connection.execute(_WRITE_NOTHING_NEW)
