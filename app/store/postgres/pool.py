"""Hands out connections on which a transaction has begun, and replaces those that have gone bad."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, cast

import psycopg
from sqlalchemy import URL, Connection, QueuePool, create_engine, event, exc

from app.store.postgres.connections import Connector, NoAnswer, TimedConnection, giving_up_at

_MOST_CONNECTIONS = 10

# Each setting ends with its transaction. Behind a pooler, a session's settings would reach other programs.
_SETTINGS = (
    "SET LOCAL DateStyle = ISO; SET LOCAL TIME ZONE 'UTC'; SET LOCAL extra_float_digits = 3;"
    "SET LOCAL idle_in_transaction_session_timeout = '5min'; SET LOCAL lock_timeout = {milliseconds};"
)
_BEGIN_READING = f"BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; {_SETTINGS} SELECT NULL, 0"
_BEGIN_WRITING = (
    f"BEGIN ISOLATION LEVEL READ COMMITTED; {_SETTINGS}"
    "SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off';"
    "SELECT CASE current_setting('transaction_read_only') WHEN 'off' THEN txid_current()::text END,"
    " pg_backend_pid()"
)
_SESSION_AGE = (
    "SELECT extract(epoch FROM clock_timestamp() - backend_start) FROM pg_stat_get_activity(pg_backend_pid())"
)


class Begun(NamedTuple):
    """A connection with an open transaction."""

    connection: Connection
    # The server's names for a writing transaction and its process, to ask about it on another connection.
    transaction_id: str | None
    process_id: int


class Pool:
    def __init__(self, url: URL, silent_seconds: float) -> None:
        self._silent_seconds = silent_seconds
        self._connector = Connector(silent_seconds)
        # The semaphore sets the limit, since SQLAlchemy's pool cannot wait until a given time.
        self._free = threading.Semaphore(_MOST_CONNECTIONS)
        self._in_use: set[Connection] = set()
        self._most_in_use = 0
        self.engine = create_engine(
            url,
            pool_size=_MOST_CONNECTIONS,
            max_overflow=-1,
            pool_use_lifo=True,
            hide_parameters=True,
            use_native_hstore=False,
        )
        event.listen(self.engine, "do_connect", lambda *given: self._connector.connect(given[-1]))

    @contextmanager
    def transaction(self, deadline: float, *, writing: bool) -> Iterator[Begun]:
        """Begin a transaction, or raise at the deadline. It is undone unless the block commits it."""
        if not self._free.acquire(timeout=max(deadline - time.monotonic(), 0)):
            raise exc.TimeoutError(f"all {_MOST_CONNECTIONS} connections stayed in use")
        try:
            with giving_up_at(deadline):
                begun = self._begin(deadline, writing)
            self._in_use.add(begun.connection)
            self._most_in_use = max(self._most_in_use, len(self._in_use))
            try:
                yield begun
            finally:
                self._in_use.discard(begun.connection)
                _give_back(begun.connection)
        finally:
            self._free.release()

    def _begin(self, deadline: float, writing: bool) -> Begun:
        # The lock timeout is shorter than our own, which would close the connection.
        milliseconds = min(max(int(900 * self._silent_seconds), 1), 2**31 - 1)
        statements = (_BEGIN_WRITING if writing else _BEGIN_READING).format(milliseconds=milliseconds)
        started, tried_before = time.monotonic(), False
        while True:
            connection = self.engine.connect()
            try:
                connection.begin()
                driver_of(connection).silent_seconds = self._silent_seconds
                begun = Begun(connection, *_last_row(connection, statements))
                if begun.transaction_id or not writing:
                    return begun
                # A session stays read-only after its database has ceased to be. Only a new one can tell.
                is_final = (_last_row(connection, _SESSION_AGE)[0] or 0) <= time.monotonic() - started
                fault: Exception = psycopg.OperationalError("it is read-only")
            except psycopg.Error as error:
                # The server may have closed the connection while it lay in the pool.
                is_final, fault = tried_before or isinstance(error, NoAnswer), error
            self._discard_with_its_peers(connection)
            if is_final or time.monotonic() > deadline:
                raise exc.OperationalError("BEGIN", None, fault) from fault
            tried_before = True

    def _discard_with_its_peers(self, connection: Connection) -> None:
        """Close a bad connection, and the idle ones, which are likely to be bad too.

        It is closed in mid-transaction, which makes a pooler close its own connection to the server.
        """
        connection.invalidate()
        connection.close()
        self.engine.pool.dispose()
        self._connector.close_finished()

    def close_idle(self) -> None:
        """Close the unused connections, if more are open than were needed at once since the last call."""
        if cast(QueuePool, self.engine.pool).checkedin() + len(self._in_use) > self._most_in_use:
            self.engine.pool.dispose()
        self._most_in_use = len(self._in_use)
        self._connector.close_finished()

    def close(self) -> None:
        self._connector.close_unclaimed()
        self.engine.dispose()


def driver_of(connection: Connection) -> TimedConnection:
    return cast(TimedConnection, connection.connection.driver_connection)


def _last_row(connection: Connection, statements: str) -> tuple[Any, ...]:
    """The first row from the last of several statements, run in one round trip.

    It goes to the driver, since SQLAlchemy would give the result of the first statement.
    """
    with driver_of(connection).execute(statements.encode()) as cursor:
        return tuple(cursor.set_result(-1).fetchall()[0])


def _give_back(connection: Connection) -> None:
    """Roll back and return the connection to the pool. A failed rollback must not hide an earlier error."""
    try:
        connection.close()
    except exc.DBAPIError:
        connection.close()
