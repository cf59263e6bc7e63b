"""Two servers on a Postgres with a synchronous standby, and the faults that befall them."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import psycopg

from tests.processes import Postgres, Server, wait_until

# Called while something is down. It returns once every client has failed that many more times.
Outage = Callable[[int], None]

_SETTINGS = {
    "synchronous_standby_names": "*",
    # So that a standby can catch up after a restart of its primary, and soon does.
    "wal_keep_size": "256MB",
    "wal_retrieve_retry_interval": "200ms",
}
# Shorter than the default, so that an outage is mostly spent on retries.
_BUSY_SECONDS = 2


class Cluster:
    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self.primary = stack.enter_context(Postgres())
        with psycopg.connect(self.primary.url(), autocommit=True) as connection:
            self.postgres_version = connection.info.parameter_status("server_version")
            for name, value in _SETTINGS.items():
                connection.execute(f"ALTER SYSTEM SET {name} = '{value}'")
            connection.execute("SELECT pg_reload_conf()")
        self._add_standby()
        url = f"postgresql://postgres@127.0.0.1:{self.primary.port},127.0.0.1:{self.standby.port}/postgres"
        self.servers = [
            stack.enter_context(Server(url, busy_seconds=_BUSY_SECONDS, log_requests=False)) for _ in range(2)
        ]

    def faults(self) -> dict[str, Callable[[Outage], None]]:
        """The promotions come last, so that the servers' caches at the end have lived through them."""
        return {
            "kill -9 of a server": self._kill_server,
            "Restart of Postgres": lambda outage: self._restart_primary("fast", outage),
            "Crash of Postgres": lambda outage: self._restart_primary("immediate", outage),
            "Promotion of the standby": self._promote,
            "Promotion of a standby that is behind": self._promote_from_behind,
        }

    def _kill_server(self, outage: Outage) -> None:
        self.servers.reverse()
        self.servers[0].kill()
        outage(1)
        self.servers[0].start()

    def _restart_primary(self, mode: str, outage: Outage) -> None:
        self.primary.stop(mode)
        outage(1)
        self.primary.start()

    def _promote(self, outage: Outage) -> None:
        self.primary.stop("immediate")
        outage(1)
        self._replace_primary()

    def _promote_from_behind(self, outage: Outage) -> None:
        """After its restart the primary shows commits that the standby never got. Then it is lost."""
        self.standby.stop("immediate")
        outage(1)
        self.primary.stop("immediate")
        self.primary.start()
        outage(2)
        self.primary.stop("immediate")
        self.standby.start()
        self._replace_primary()

    def _replace_primary(self) -> None:
        lost, self.primary = self.primary, self.standby
        lost.erase()
        self.primary.promote()
        self._add_standby(lost.port)

    def _add_standby(self, port: int | None = None) -> None:
        self.standby = self._stack.enter_context(Postgres(standby_of=self.primary, port=port))
        with psycopg.connect(self.primary.url(), autocommit=True) as connection:
            query = "SELECT 1 FROM pg_stat_replication WHERE sync_state = 'sync' AND state = 'streaming'"
            wait_until(lambda: connection.execute(query).fetchone(), "a synchronous standby")


@contextmanager
def running_cluster() -> Iterator[Cluster]:
    with ExitStack() as stack:
        yield Cluster(stack)
