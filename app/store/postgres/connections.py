"""Connections that give up on a server that has stopped answering.

The server's own timeouts cannot do this, and neither can TCP's: a frozen server, or a pooler whose pool is
full, still acknowledges every packet.
"""

import os
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from math import inf
from typing import Any

import psycopg
from psycopg.abc import RV, PQGen

# These find a host that has vanished, even during a statement that is allowed a long time.
_DEFAULTS = {"keepalives_idle": "10", "tcp_user_timeout": "30000"}
_LONGEST_CONNECT_SECONDS = 5

_deadline: ContextVar[float] = ContextVar("deadline", default=inf)


class NoAnswer(psycopg.OperationalError):
    def __init__(self) -> None:
        super().__init__("it did not answer in time")


@contextmanager
def giving_up_at(deadline: float) -> Iterator[None]:
    """Within the block, connecting and querying raise `NoAnswer` at this time of `time.monotonic`."""
    token = _deadline.set(deadline)
    try:
        yield
    finally:
        _deadline.reset(token)


class TimedConnection(psycopg.Connection[Any]):
    """A connection that closes itself, and raises `NoAnswer`, when the server is silent for too long."""

    # How long nothing may be sent or received. A long transfer that keeps moving is not cut off.
    silent_seconds = inf

    def wait(self, gen: PQGen[RV], *arguments: Any, **options: Any) -> RV:
        try:
            return super().wait(self._timed(gen), *arguments, **options)
        except NoAnswer:
            self.pgconn.finish()
            raise

    def _timed(self, steps: PQGen[RV]) -> PQGen[RV]:
        """Wrap psycopg's generator of socket waits, to check the time between them.

        Each wait ends within 0.1 s, and sends back whether the socket became ready.
        """
        deadline, heard = _deadline.get(), time.monotonic()
        try:
            wanted = next(steps)
            while True:
                if ready := (yield wanted):
                    heard = time.monotonic()
                elif time.monotonic() > min(deadline, heard + self.silent_seconds):
                    raise NoAnswer
                wanted = steps.send(ready)
        except StopIteration as end:
            result: RV = end.value
            return result


class Connector:
    """Connects in another thread, since libpq's own timeout is per host and leaves out the name lookup."""

    def __init__(self, silent_seconds: float) -> None:
        self._silent_seconds = silent_seconds
        # Attempts to connect that outlasted their request. The next request takes one over, so that they do
        # not pile up, and the last of several hosts is reached even if no single request waits that long.
        self._unclaimed: list[Future[TimedConnection]] = []

    def connect(self, options: dict[str, Any]) -> TimedConnection:
        attempt = self._claim() or self._start(self._with_defaults(options))
        try:
            connection = attempt.result(min(_deadline.get() - time.monotonic(), self._silent_seconds))
        except TimeoutError:
            self._unclaimed.append(attempt)
            raise NoAnswer from None
        connection.silent_seconds = self._silent_seconds
        return connection

    def _claim(self) -> Future[TimedConnection] | None:
        with suppress(IndexError):
            while True:
                attempt = self._unclaimed.pop()
                if not (attempt.done() and attempt.exception()):
                    return attempt
        return None

    def _with_defaults(self, options: dict[str, Any]) -> dict[str, Any]:
        hosts = 1 + str(options.get("host", os.environ.get("PGHOST", ""))).count(",")
        # libpq takes whole seconds, and at least two.
        seconds = max(min(int(self._silent_seconds / hosts), _LONGEST_CONNECT_SECONDS), 2)
        defaults = _DEFAULTS | {"connect_timeout": str(seconds)}
        if hosts > 1 and "PGTARGETSESSIONATTRS" not in os.environ:
            defaults["target_session_attrs"] = "primary"
        # A prepared statement belongs to a session, and a pooler may give each transaction another.
        return defaults | options | {"autocommit": True, "client_encoding": "utf8", "prepare_threshold": None}

    def _start(self, options: dict[str, Any]) -> Future[TimedConnection]:
        attempt: Future[TimedConnection] = Future()

        def connect() -> None:
            try:
                attempt.set_result(TimedConnection.connect(**options))
            except UnicodeError:  # from the lookup of a name such as "a..b"
                attempt.set_exception(psycopg.OperationalError("the host's name is not valid"))
            except Exception as error:
                attempt.set_exception(error)

        threading.Thread(target=connect, name="connecting", daemon=True).start()
        return attempt

    def close_finished(self) -> None:
        """Close the connections that opened too late for their request, and that no other has taken over."""
        for attempt in [attempt for attempt in list(self._unclaimed) if attempt.done()]:
            with suppress(ValueError):  # a request has just taken it over
                self._unclaimed.remove(attempt)
                _close(attempt)

    def close_unclaimed(self) -> None:
        while attempt := self._claim():
            attempt.add_done_callback(_close)


def _close(attempt: Future[TimedConnection]) -> None:
    if not attempt.exception():
        attempt.result().close()
