"""Two servers on one database: races between them, and a database that fails them."""

import json
import resource
import sqlite3
import subprocess
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from typing import NamedTuple

import psycopg
import pytest

from tests.faults.studies import TARGETS, assert_beliefs_are_a_recount, definition
from tests.processes import NEXTMEASURE, ROOT, Server, clean_environment, wait_until
from tests.service import StudyOn, advice_in, ok, refused

KEY = "key-of-the-replicas"


class Pair(NamedTuple):
    servers: list
    clients: list
    migrations: list


@pytest.fixture(scope="module")
def pair(empty_database):
    """They start together on an empty database, as do two `nextmeasure migrate`."""
    url, _ = empty_database
    with ExitStack() as stack:
        servers = [Server(url, api_key=KEY, busy_seconds=2).start(wait=False) for _ in range(2)]
        for server in servers:
            stack.push(server)
        options = {"env": clean_environment(database_url=url), "cwd": ROOT, "stdout": subprocess.DEVNULL}
        migrations = [subprocess.Popen([*NEXTMEASURE, "migrate"], **options) for _ in range(2)]
        for server in servers:
            server.wait_until_ready()
        headers = {"Authorization": f"Bearer {KEY}"}
        clients = [stack.enter_context(server.client(headers=headers)) for server in servers]
        yield Pair(servers, clients, [process.wait() for process in migrations])


def race(pair, request, racers=12):
    """`request(client)` at one moment on both servers. Like any client, each tries again after a 503."""
    start = threading.Barrier(racers)

    def racer(number):
        start.wait()
        answers = (request(pair.clients[number % 2]) for _ in range(20))
        return next(answer for answer in answers if answer.status_code != 503)

    with ThreadPoolExecutor(racers) as pool:
        return list(pool.map(racer, range(racers)))


def test_all_that_migrate_together_succeed(pair):
    assert pair.migrations == [0, 0]
    assert [client.get("/readyz").status_code for client in pair.clients] == [200, 200]


def test_replicas_give_the_same_advice_after_each_kind_of_change(pair):
    first = StudyOn(pair.clients[0], definition(budget=30))
    second = first.on(pair.clients[1])
    changes = [
        lambda study: study.tell("A", 2.5),
        lambda study: study.reserve(3),
        lambda study: ok(study.post("targets", {"alternatives": [{"id": "new", "mean": 4, "sd": 5}]})),
        lambda study: ok(study.post("targets/retire", {"targets": ["new"]})),
        lambda study: ok(study.delete(f"observations/{study.log()[0]['id']}")),
        lambda study: ok(study.patch(budget=3)),
    ]
    for number, change in enumerate(changes):
        before = second.advice(), first.advice()
        change([first, second][number % 2])
        assert first.advice() == second.advice() not in before
        assert first.beliefs() == second.beliefs()
    ok(first.client.delete(first.path), 204)
    refused(second.client.get(second.path), 404)


def test_racing_repeats_make_one_study(pair):
    body, headers = definition(name="raced"), {"Idempotency-Key": "one study"}
    answers = race(pair, lambda client: client.post("/v1/studies", json=body, headers=headers))
    [study_id] = {ok(answer, 201)["id"] for answer in answers}
    listed = ok(pair.clients[0].get("/v1/studies"))["items"]
    assert [one["id"] for one in listed if one["name"] == "raced"] == [study_id]


@pytest.mark.parametrize(
    ("part", "body", "ids_in", "count"),
    [
        ("observations", [{"target": "A", "value": 1}] * 2, lambda answer: answer["observation_ids"], 2),
        ("reservations", {"count": 3}, lambda answer: [one["id"] for one in answer["reservations"]], 3),
        ("tokens", {"role": "read"}, lambda answer: [answer["id"]], 1),
    ],
)
def test_racing_repeats_change_a_study_once(pair, part, body, ids_in, count):
    study = StudyOn(pair.clients[0], definition())
    answers = race(pair, lambda client: study.on(client).post(part, body, key="once"))
    [ids] = {tuple(ids_in(ok(answer, 201))) for answer in answers}
    assert len(ids) == count
    assert sorted(one["id"] for one in study.get(part)["items"]) == sorted(ids)


def test_of_racing_results_for_one_reservation_one_counts(pair):
    study = StudyOn(pair.clients[0], definition())
    [held] = study.reserve()["reservations"]
    body = {"target": held["target"], "value": 1, "reservation_id": held["id"]}
    answers = race(pair, lambda client: study.on(client).post("observations", body))
    assert {answer.status_code for answer in answers} <= {201, 409}
    assert len(study.log()) == 1


def test_racing_reservations_spread_out_and_keep_within_the_budget(pair):
    study = StudyOn(pair.clients[0], definition(budget=2 * len(TARGETS)))
    answers = race(pair, lambda client: study.on(client).post("reservations", {"count": 3}))
    granted = [one for answer in answers for one in ok(answer, 201)["reservations"]]
    assert Counter(one["target"] for one in granted) == dict.fromkeys(TARGETS, 2)
    assert {one["id"] for one in study.get("reservations")["items"]} == {one["id"] for one in granted}
    assert study.advice()["remaining"] == 0


def test_a_token_revoked_on_one_stops_on_the_other_and_no_secret_is_logged(pair):
    study = StudyOn(pair.clients[0], definition())
    token = ok(study.post("tokens", {"role": "read"}), 201)
    other, secret = pair.clients[1], token["token"]
    bearer = {"Authorization": f"Bearer {secret}"}
    ok(other.get(study.path, headers=bearer))
    for misplaced in (f"/v1/studies/{secret}", f"{study.path}?token={secret}", f"/{KEY}"):
        assert other.get(misplaced).is_client_error
    ok(study.delete(f"tokens/{token['id']}"), 204)
    refused(other.get(study.path, headers=bearer), 401)

    wait_until(lambda: '"status": 401' in pair.servers[1].log, "the log")
    written = "".join(server.log for server in pair.servers) + other.get("/metrics").text
    assert secret.split("_")[-1] not in written
    assert KEY not in written


def test_the_log_is_json_lines_with_request_ids(pair):
    server, client = pair.servers[0], pair.clients[0]
    study = StudyOn(client, definition())
    named = client.get(study.path, headers={"X-Request-ID": "plate-7"}).headers["x-request-id"]
    drawn = client.get("/nowhere", headers={"X-Request-ID": 'not "an" id'}).headers["x-request-id"]
    wait_until(lambda: drawn in server.log, "the log")
    lines = {line.get("request_id"): line for line in map(json.loads, server.log.splitlines())}
    assert named == "plate-7"
    facts = {"method": "GET", "route": "/v1/studies/{study_id}", "study_id": study.id, "status": 200}
    assert lines[named].items() >= facts.items()
    assert lines[drawn]["status"] == 404


@contextmanager
def busy(url, postgres, _):
    with closing(psycopg.connect(url) if postgres else sqlite3.connect(url.split("///")[1])) as holder:
        holder.execute("UPDATE nextmeasure_studies SET revision = revision")
        yield


@contextmanager
def full(url, postgres, server):
    """SQLite's files cannot grow. Postgres raises its disk-full error as the transaction commits."""
    if postgres is None:
        limits = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (4096, limits[1]))
        try:
            yield
        finally:
            resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, limits)
        return
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(
            "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';"
            "CREATE CONSTRAINT TRIGGER no_room AFTER INSERT ON nextmeasure_observations"
            " INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION no_room()"
        )
        try:
            yield
        finally:
            connection.execute("DROP FUNCTION no_room CASCADE")


def assert_unavailable(response):
    assert refused(response, 503)["code"] == "database_unavailable"
    assert int(response.headers["retry-after"]) > 0


@pytest.mark.parametrize("trouble", [busy, full])
def test_a_database_that_takes_no_writes_gives_503_and_recovers(pair, empty_database, trouble):
    study = StudyOn(pair.clients[0], definition())
    before, body = advice_in(study.tell("A", 1)), {"target": "B", "value": 2}
    with trouble(*empty_database, pair.servers[0]):
        assert_unavailable(study.post("observations", body, key="again"))
        assert study.advice() == before
    ok(study.post("observations", body, key="again"), 201)
    assert [one["value"] for one in study.log()] == [1, 2]
    assert_beliefs_are_a_recount(study)


def test_a_postgres_that_is_away_gives_503_and_recovers(own_postgres):
    with Server(own_postgres.new_database()) as server, server.client() as client:
        study = StudyOn(client, definition())
        before = advice_in(study.tell("A", 1))
        own_postgres.stop("fast")
        try:
            for path in ("/readyz", "/v1/studies", study.path):
                assert_unavailable(client.get(path))
            assert_unavailable(study.post("observations", {"target": "B", "value": 2}))
            ok(client.get("/healthz"), 200)
        finally:
            own_postgres.start()
        assert study.advice() == before
        assert study.tell("B", 2)["observation_count"] == 2
