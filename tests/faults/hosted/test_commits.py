"""The connection drops as a change commits. The answer must say what became of the change."""

from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from tests.faults.relay import Relay
from tests.faults.studies import assert_beliefs_are_a_recount, definition
from tests.processes import Postgres, wait_until
from tests.service import StudyOn, ok, refused, serving

RESULT = {"target": "A", "value": 5}
# What curl --retry, urllib3 and most other clients send again.
RETRIED = {408, 413, 425, 429, *range(500, 600)}


@pytest.fixture
def relay(hosted):
    with Relay(hosted.url) as running:
        yield running


@pytest.fixture
def study(relay):
    with serving(relay.url, busy_seconds=4) as client:
        yield StudyOn(client, definition())
    assert relay.cuts


def values(study):
    assert_beliefs_are_a_recount(study)
    return [one["value"] for one in study.log()]


def test_every_change_that_was_stored_is_acknowledged(study, relay):
    def cut():
        relay.cut_next_commit()
        return study

    [first] = cut().tell("A", 5)["observation_ids"]
    assert [one["id"] for one in study.log()] == [first]
    ok(cut().delete(f"observations/{first}"), 200)
    [held] = cut().reserve()["reservations"]
    assert [one["id"] for one in study.get("reservations")["items"]] == [held["id"]]
    assert ok(cut().patch(budget=9))["budget"] == 9
    token = ok(cut().post("tokens", {"role": "read"}), 201)
    ok(cut().delete(f"tokens/{token['id']}"), 204)
    assert values(study) == [5]
    other = StudyOn(cut().client, definition())
    ok(cut().client.delete(study.path), 204)
    assert [one["id"] for one in ok(study.client.get("/v1/studies"))["items"]] == [other.id]
    assert relay.cuts == 8


@pytest.mark.parametrize("noticed", [True, False], ids=["closed", "left open"])
def test_a_commit_that_never_arrived_may_be_retried(study, relay, noticed):
    relay.cut_next_commit(delivered=False, noticed=noticed)
    refused(study.post("observations", RESULT), 503, None, "Retry")
    assert values(study) == []
    study.tell(**RESULT)
    assert values(study) == [5]


@pytest.mark.parametrize("delivered", [True, False])
def test_with_no_way_to_find_out_no_retry_is_invited(study, relay, delivered):
    relay.cut_next_commit(delivered=delivered, then=lambda: setattr(relay, "refusing", True))
    answer = study.post("observations", RESULT)
    assert refused(answer, 424, None, "may have been stored")["code"] == "may_have_been_stored"
    assert answer.status_code not in RETRIED
    assert "retry-after" not in answer.headers
    relay.refusing = False
    assert values(study) == [5] * delivered


def test_with_a_key_the_retry_is_safe(study, relay):
    relay.cut_next_commit(then=lambda: setattr(relay, "refusing", True))
    refused(study.post("observations", RESULT, key="run-1"), 503, None, "it counts once")
    relay.refusing = False
    ok(study.post("observations", RESULT, key="run-1"), 201)
    assert values(study) == [5]


def test_an_answer_that_never_comes_is_not_waited_for(study, relay):
    relay.cut_next_commit(then=lambda: (relay.flowing.clear(), relay.flowing.wait()))
    refused(study.post("observations", RESULT), 424, None, "may have been stored")
    relay.flowing.set()
    assert values(study) == [5]


def test_a_commit_outlasts_a_crash_of_the_server(relay, own_postgres):
    with serving(relay.url, busy_seconds=120) as client:
        study = StudyOn(client, definition())
        relay.cut_next_commit(then=lambda: (own_postgres.stop("immediate"), own_postgres.start()))
        study.tell(**RESULT)
        assert (values(study), relay.cuts) == ([5], 1)


def test_nothing_is_acknowledged_before_a_synchronous_standby_has_it():
    """Postgres shows a commit as done even when its wait for the standby was broken off."""

    def run(statement):
        with psycopg.connect(postgres.url(), autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def require_standby(name):
        run(f"ALTER SYSTEM SET synchronous_standby_names = '{name}'")
        postgres.stop("fast")
        postgres.start()

    end_wait = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE wait_event = 'SyncRep'"
    with Postgres() as postgres, serving(postgres.url(), busy_seconds=4) as client:
        study = StudyOn(client, definition())
        require_standby("absent")
        with ThreadPoolExecutor(1) as pool:
            first = pool.submit(study.post, "observations", RESULT, "run-1")
            wait_until(lambda: run(end_wait), "the commit")
            refused(first.result(), 503, None, "may have been stored")
        assert run("SELECT value FROM nextmeasure_observations") == [(5,)]
        refused(study.post("observations", RESULT, key="run-1"), 503)
        require_standby("")
        ok(study.post("observations", RESULT, key="run-1"), 201)
        assert values(study) == [5]
