"""A database that does not answer gives a 503. Each obstacle stays until that has come, so a hang shows."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from contextvars import Context

import psycopg
import pytest

from app.errors import Unavailable
from app.store.attempts import Attempt, current_attempt
from app.store.database import Database
from tests.faults.relay import Relay
from tests.faults.studies import assert_beliefs_are_a_recount, definition
from tests.processes import PgBouncer, wait_until
from tests.service import StudyOn, ok, refused, serving


def assert_all_are_turned_away(study):
    """More requests than there are connections, or threads to serve them."""
    asks = [
        lambda: study.client.get("/readyz"),
        lambda: study.client.get(study.path),
        lambda: study.post("observations", {"target": "A", "value": 100}),
        lambda: study.post("reservations", {}),
    ]
    with ThreadPoolExecutor(60) as pool:
        for answer in pool.map(lambda ask: ask(), asks * 15):
            refused(answer, 503)
    ok(study.client.get("/healthz"), 200)


def assert_recovers(study):
    wait_until(lambda: study.client.get("/readyz").is_success, "the database")
    study.tell("B", 2)
    assert [one["value"] for one in study.log()] == [2]
    assert_beliefs_are_a_recount(study)


def test_a_server_that_stops_answering(hosted):
    with Relay(hosted.url) as relay, serving(relay.url, busy_seconds=2) as client:
        study = StudyOn(client, definition())
        relay.flowing.clear()
        assert_all_are_turned_away(study)
        relay.flowing.set()
        assert_recovers(study)


@pytest.mark.parametrize("waiting_for", ["a new connection", "a free connection", "an answer"])
def test_a_queued_request_does_not_wait_again_after_one_that_gave_up(own_postgres, waiting_for):
    def read_in(attempt):
        current_attempt.set(attempt)
        with database.read() as transaction:
            return transaction.exec_driver_sql("SELECT 7").scalar()

    with Relay(own_postgres.new_database()) as relay, closing(Database(relay.url, 4)) as database:
        with ExitStack() as in_use:
            for _ in range(10 if waiting_for == "a free connection" else 0):
                in_use.enter_context(database.read())
            if waiting_for == "an answer":
                Context().run(read_in, Attempt())
            first, queued = Attempt(), Attempt()
            relay.flowing.clear()
            with pytest.raises(Unavailable):
                Context().run(read_in, first)
            relay.flowing.set()
        with pytest.raises(Unavailable):
            Context().run(read_in, queued)
        assert Context().run(read_in, Attempt()) == 7


def test_a_pooler_whose_pool_is_full(own_postgres):
    with PgBouncer(own_postgres, default_pool_size=1, query_wait_timeout=0) as pooler:
        url = pooler.new_database()
        with serving(url, busy_seconds=2) as client:
            study = StudyOn(client, definition())
            with psycopg.connect(url) as neighbour:
                neighbour.execute("SELECT 1")
                assert_all_are_turned_away(study)
            assert_recovers(study)


def test_a_statement_is_given_up_unless_its_size_earns_it_time(hosted):
    with closing(Database(hosted.url, busy_seconds=2)) as database:
        with database.read() as transaction:
            database.allow_for(transaction, 1_000_000)
            assert transaction.exec_driver_sql("SELECT 7 FROM pg_sleep(2.5)").scalar() == 7
        with pytest.raises(Unavailable), database.read() as transaction:
            transaction.exec_driver_sql("SELECT pg_sleep(3600)")


def test_idle_connections_are_let_go(own_postgres, monkeypatch):
    def connections():
        return observer.execute(
            "SELECT count(*) - 1 FROM pg_stat_activity WHERE datname = current_database()"
        ).fetchone()[0]

    monkeypatch.setattr("app.studies.managing.housekeeping._ROUND_SECONDS", 0.5)
    url = own_postgres.new_database()
    with psycopg.connect(url, autocommit=True) as observer, serving(url) as client:
        with ExitStack() as stack:
            for _ in range(8):
                stack.enter_context(client.app.state.service.database.read())
            assert connections() >= 8
        # One or two serve the search for queued simulations, and the housekeeping.
        wait_until(lambda: connections() <= 2, "the connections to close")
        ok(client.get("/readyz"), 200)


def test_a_connection_that_opens_too_late_is_let_go(own_postgres):
    def connections():
        others = "SELECT count(*) - 1 FROM pg_stat_activity WHERE datname = current_database()"
        return observer.execute(others).fetchone()[0]

    url = own_postgres.new_database()
    with psycopg.connect(url, autocommit=True) as observer, Relay(url) as relay:
        relay.flowing.clear()
        with closing(Database(f"{relay.url}?connect_timeout=60", 1)) as database:
            with pytest.raises(Unavailable):
                database.check_ready()
            relay.flowing.set()
            wait_until(connections, "the late connection")
            wait_until(lambda: database.close_idle() or not connections(), "it to close")
