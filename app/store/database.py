"""Transactions on SQLite or Postgres. Failures that may pass, such as a timeout, raise `Unavailable`."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeAlias

from sqlalchemy import URL, Connection, Table, exc, select
from sqlalchemy.dialects import postgresql, sqlite

from app.errors import Unavailable
from app.store import tables
from app.store.attempts import current_attempt
from app.store.sqlite import Sqlite
from app.store.urls import address_of, may_show_password
from app.store.urls import database_url as database_url

if TYPE_CHECKING:
    from app.store.postgres.transactions import Postgres

Transaction: TypeAlias = Connection

logger = logging.getLogger("nextmeasure.store")

# Postgres classes 25 (a read-only standby, an idle transaction ended), 53 (disk full) and 57 (shutting down).
_PASSING_STATES = ("25", "53", "57")


class Database:
    def __init__(self, url: str | URL, busy_seconds: float = 10) -> None:
        self.url = database_url(url) if isinstance(url, str) else url
        # The URL without its password, for messages.
        self.address = address_of(self.url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self._backend = (
            Sqlite(self.url, busy_seconds) if self.is_sqlite else _postgres(self.url, busy_seconds)
        )
        self.engine = self._backend.engine

    @contextmanager
    def read(self) -> Iterator[Transaction]:
        """A read-only transaction, which sees the database as it stood at one moment."""
        try:
            with self._backend.read() as transaction:
                yield transaction
        except (exc.DBAPIError, exc.TimeoutError) as error:
            self._raise_if_passing(error)
            raise

    @contextmanager
    def write(self, is_stored: Callable[[Transaction], bool] | None = None) -> Iterator[Transaction]:
        """A transaction that commits when the block ends, and is undone by an exception.

        If the commit gets no answer, `is_stored` is called in a later transaction, to say whether the changes
        are there. Where that cannot be established, `CommitUnknown` is raised.
        """
        try:
            with self._backend.write(is_stored) as transaction:
                yield transaction
        except (exc.DBAPIError, exc.TimeoutError) as error:
            self._raise_if_passing(error)
            raise
        if (attempt := current_attempt.get()) is not None:
            attempt.committed = True

    def _raise_if_passing(self, error: Exception) -> None:
        if _may_pass(error):
            logger.warning("The database is unavailable: %s", self.cause_of(error))
            raise unavailable() from error

    def cause_of(self, error: BaseException) -> str:
        """The driver's error message, unless it might quote the password."""
        if may_show_password(self.url):
            return "the cause is hidden, as it may quote the password (in which @ must be written %40)"
        return str(getattr(error, "orig", error)).strip()

    def allow_for(self, transaction: Transaction, rows: int) -> None:
        """Lengthen this transaction's timeout, for statements that work on about `rows` rows."""
        if not isinstance(self._backend, Sqlite):
            self._backend.allow_for(transaction, rows)

    def wait_for_standbys(self) -> None:
        """Return once all that has been committed would survive a failover to a synchronous standby."""
        try:
            if not isinstance(self._backend, Sqlite):
                self._backend.wait_for_standbys()
        except (exc.DBAPIError, exc.TimeoutError) as error:
            self._raise_if_passing(error)
            raise

    def check_ready(self) -> None:
        with self.read() as transaction:
            transaction.execute(select(tables.studies.c.id).limit(1))

    def scrub(self) -> None:
        """Empty SQLite's write-ahead log, which still holds deleted rows, unless it is in use."""
        if isinstance(self._backend, Sqlite):
            self._backend.scrub()

    def close_idle(self) -> None:
        """Close the connections to Postgres that have not been needed since the last call."""
        if not isinstance(self._backend, Sqlite):
            self._backend.pool.close_idle()

    def close(self) -> None:
        self._backend.close()


def unavailable() -> Unavailable:
    """The error for a transaction that stored nothing, and may work later."""
    return Unavailable(
        "The database is away, busy or full. "
        "Retry in a moment, with the same Idempotency-Key if the request had one."
    )


def per_dialect(table: Table, finish: Callable[[Any], Any]) -> dict[str, Any]:
    """An INSERT with an ON CONFLICT clause, which each dialect builds itself, by dialect name."""
    return {"sqlite": finish(sqlite.insert(table)), "postgresql": finish(postgresql.insert(table))}


def _postgres(url: URL, busy_seconds: float) -> "Postgres":
    """Imported here, so that a service on SQLite starts without loading the driver."""
    from app.store.postgres.transactions import Postgres

    return Postgres(url, busy_seconds)


def _may_pass(error: Exception) -> bool:
    """Whether the error is about the database's availability, so that a later try may work."""
    if isinstance(error, exc.OperationalError | exc.InterfaceError | exc.TimeoutError):
        return True
    if getattr(error, "connection_invalidated", False):
        return True
    return str(getattr(getattr(error, "orig", None), "sqlstate", "")).startswith(_PASSING_STATES)
