"""Transactions on a SQLite file."""

import logging
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import URL, Connection, create_engine, event, exc

from app.errors import CommitUnknown

logger = logging.getLogger("nextmeasure.store")


def has_checkpoint_bug(version: tuple[int, ...]) -> bool:
    """Whether a checkpoint can damage the file if another connection writes at the same instant.

    SQLite calls it the WAL-reset bug: https://sqlite.org/wal.html#walresetbug
    """
    mended_in = {(3, 44): (3, 44, 6), (3, 50): (3, 50, 7)}.get((version[0], version[1]), (3, 51, 3))
    return version < mended_in


class Sqlite:
    def __init__(self, url: URL, busy_seconds: float) -> None:
        self._busy_seconds = busy_seconds
        self.engine = create_engine(
            url,
            connect_args={"timeout": busy_seconds, "isolation_level": None},
            pool_size=8,
            max_overflow=-1,
            pool_use_lifo=True,
            hide_parameters=True,
        )
        event.listen(self.engine, "connect", self._prepare)
        # SQLite has one writer, and lets the others sleep and poll. Our own threads queue here instead.
        # Checkpoints take the lock too, which keeps one process clear of the WAL-reset bug.
        self._writer = threading.Lock()

    def _prepare(self, connection: sqlite3.Connection, _: object) -> None:
        _switch_to_wal(connection, time.monotonic() + self._busy_seconds)
        for pragma in ("synchronous = FULL", "fullfsync = ON", "foreign_keys = ON", "secure_delete = ON"):
            connection.execute(f"PRAGMA {pragma}")

    @contextmanager
    def read(self) -> Iterator[Connection]:
        with self.engine.connect() as connection:
            connection.exec_driver_sql("BEGIN")
            yield connection
            connection.commit()

    @contextmanager
    def write(self, _is_stored: object) -> Iterator[Connection]:
        if not self._writer.acquire(timeout=self._busy_seconds):
            raise exc.TimeoutError("other requests held it for too long")
        try:
            with self.engine.connect() as connection:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
                yield connection
                _commit(connection)
        finally:
            self._writer.release()

    def scrub(self) -> None:
        if not self._writer.acquire(timeout=self._busy_seconds):
            logger.warning("The write-ahead log was not emptied: other requests were writing.")
            return
        try:
            with self.engine.connect() as connection:
                connection.exec_driver_sql("PRAGMA busy_timeout = 100")
                try:
                    connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")
                finally:
                    connection.exec_driver_sql(f"PRAGMA busy_timeout = {int(self._busy_seconds * 1000)}")
        except exc.OperationalError as error:
            logger.warning("The write-ahead log was not emptied: %s", error.orig)
        finally:
            self._writer.release()

    def close(self) -> None:
        self.engine.dispose()


def _commit(connection: Connection) -> None:
    try:
        connection.commit()
    except exc.OperationalError as error:
        # The commit is in the log file already, where the recovery after a crash may find it.
        if getattr(error.orig, "sqlite_errorcode", None) == sqlite3.SQLITE_IOERR_FSYNC:
            raise CommitUnknown(
                "The disk failed as the change was saved, so it may have been stored."
            ) from error
        raise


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
