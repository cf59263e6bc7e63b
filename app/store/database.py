"""Connections and transactions. Whatever the database cannot do just now becomes `Unavailable`."""

import logging
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

from sqlalchemy import URL, Connection, Engine, Table, create_engine, event, exc, make_url, select
from sqlalchemy.dialects import postgresql, sqlite

from app.errors import SetupError, Unavailable
from app.store import tables

Transaction: TypeAlias = Connection

logger = logging.getLogger("nextmeasure.store")

# Postgres classes 25 (a read-only standby, an idle transaction ended), 53 (disk full) and 57 (shutting down).
_PASSING_STATES = ("25", "53", "57")
_REMEDY = "Retry in a moment, with the same Idempotency-Key if the request had one."


def database_url(text: str) -> URL:
    """The URL as users type it, with our driver filled in."""
    examples = "Set NEXTMEASURE_DATABASE_URL to sqlite:///file.db or postgresql://user:password@host/name."
    try:
        url = make_url(text)
    except (exc.ArgumentError, ValueError):
        raise SetupError(f"The database URL cannot be read. {examples}") from None
    backend = url.get_backend_name()
    if backend in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if backend != "sqlite":
        raise SetupError(f"{backend!r} databases are not supported. {examples}")
    if url.database in (None, "", ":memory:"):
        raise SetupError(f"A database in memory would lose its measurements. {examples}")
    return url.set(drivername="sqlite")


class Database:
    def __init__(self, url: str, busy_seconds: float = 10) -> None:
        self.url = database_url(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self._busy_seconds = busy_seconds
        self.engine = (_sqlite_engine if self.is_sqlite else _postgres_engine)(self.url, busy_seconds)
        # SQLite has one writer, and lets the others sleep and poll. Our own threads queue here instead.
        self._writer = threading.Lock()

    @contextmanager
    def read(self) -> Iterator[Transaction]:
        """A consistent view."""
        begin = "BEGIN" if self.is_sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
        with self._transaction(begin) as transaction:
            yield transaction

    @contextmanager
    def write(self) -> Iterator[Transaction]:
        """Changes that are durable, all together, once the block ends; an exception undoes them."""
        if not self.is_sqlite:
            with self._transaction("BEGIN ISOLATION LEVEL READ COMMITTED") as transaction:
                yield transaction
            return
        if not self._writer.acquire(timeout=self._busy_seconds):
            raise Unavailable(f"The database is busy. {_REMEDY}")
        try:
            with self._transaction("BEGIN IMMEDIATE") as transaction:
                yield transaction
        finally:
            self._writer.release()

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[Transaction]:
        try:
            with self.engine.connect() as connection:
                connection.exec_driver_sql(begin)
                yield connection
                connection.commit()
        except (exc.DBAPIError, exc.TimeoutError) as error:
            if not _may_pass(error):
                raise
            logger.warning("The database is unavailable: %s", getattr(error, "orig", error))
            raise Unavailable(f"The database is away, busy or full. {_REMEDY}") from error

    def check_ready(self) -> None:
        with self.read() as transaction:
            transaction.execute(select(tables.studies.c.id).limit(1))

    def scrub(self) -> None:
        """Empty SQLite's write-ahead log, which still holds deleted rows, unless it is in use."""
        if self.is_sqlite:
            with self.engine.connect() as connection:
                connection.exec_driver_sql("PRAGMA busy_timeout = 100")
                try:
                    connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")
                except exc.OperationalError as error:
                    logger.warning("The write-ahead log was not emptied: %s", error.orig)
                connection.exec_driver_sql(f"PRAGMA busy_timeout = {int(self._busy_seconds * 1000)}")

    def close(self) -> None:
        self.engine.dispose()


def per_dialect(table: Table, finish: Callable[[Any], Any]) -> dict[str, Any]:
    """An INSERT with an ON CONFLICT clause, which each dialect builds itself, by dialect name."""
    return {"sqlite": finish(sqlite.insert(table)), "postgresql": finish(postgresql.insert(table))}


def _may_pass(error: Exception) -> bool:
    if isinstance(error, exc.OperationalError | exc.InterfaceError | exc.TimeoutError):
        return True
    return str(getattr(getattr(error, "orig", None), "sqlstate", "")).startswith(_PASSING_STATES)


def _sqlite_engine(url: URL, busy_seconds: float) -> Engine:
    arguments = {"timeout": busy_seconds, "isolation_level": None}
    engine = create_engine(
        url, connect_args=arguments, pool_size=8, max_overflow=-1, pool_use_lifo=True, hide_parameters=True
    )

    @event.listens_for(engine, "connect")
    def prepare(connection: sqlite3.Connection, _: object) -> None:
        _switch_to_wal(connection, time.monotonic() + busy_seconds)
        for pragma in ("synchronous = FULL", "fullfsync = ON", "foreign_keys = ON", "secure_delete = ON"):
            connection.execute(f"PRAGMA {pragma}")

    return engine


def _switch_to_wal(connection: sqlite3.Connection, deadline: float) -> None:
    """SQLite does not wait for this lock by itself, as when several servers open a new file together."""
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.02)


def _postgres_engine(url: URL, busy_seconds: float) -> Engine:
    # Without these, a host that vanishes would hold requests for many minutes.
    patience = {"connect_timeout": "5", "keepalives_idle": "10", "tcp_user_timeout": "30000"}
    engine = create_engine(
        url,
        connect_args={"autocommit": True, "client_encoding": "utf8"}
        | {name: patience[name] for name in patience.keys() - url.query.keys()},
        pool_size=10,
        max_overflow=0,
        pool_timeout=busy_seconds,
        pool_pre_ping=True,
        hide_parameters=True,
    )

    @event.listens_for(engine, "connect")
    def prepare(connection: Any, _: object) -> None:
        connection.execute(
            f"SET lock_timeout = {int(busy_seconds * 1000)}; SET TIME ZONE 'UTC'; SET extra_float_digits = 3;"
            "SET idle_in_transaction_session_timeout = '5min';"
            "SELECT set_config('synchronous_commit', 'on', false)"
            " WHERE current_setting('synchronous_commit') = 'off'"
        )

    return engine
