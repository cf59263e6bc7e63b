"""A repeat that is told its work is done, even by a 404 or 409, must wait for a synchronous standby."""

import psycopg

from tests.faults.studies import definition
from tests.processes import Postgres, wait_until
from tests.service import StudyOn, ok, refused, serving


def require_standby(postgres, name):
    """Earlier commits are then visible but on no standby, as when a restart cuts off the wait for one."""
    with psycopg.connect(postgres.url(), autocommit=True) as connection:
        connection.execute(f"ALTER SYSTEM SET synchronous_standby_names = '{name}'")
    postgres.stop("fast")
    postgres.start()


def test_a_repeat_with_no_key_is_not_acknowledged_while_the_standby_is_away():
    with Postgres() as postgres, serving(postgres.url(), busy_seconds=2) as client:
        study = StudyOn(client, definition())
        [observation] = study.tell("A", 5)["observation_ids"]
        released, answered = study.reserve(2)["reservations"]
        result = {"target": answered["target"], "value": 6, "reservation_id": answered["id"]}
        token, other = ok(study.post("tokens", {"role": "read"})), StudyOn(client, definition())
        requests = {
            "retraction": lambda: study.delete(f"observations/{observation}"),
            "release": lambda: study.delete(f"reservations/{released['id']}"),
            "revocation": lambda: study.delete(f"tokens/{token['id']}"),
            "deletion": lambda: client.delete(other.path),
            "result": lambda: study.post("observations", result),
        }

        def statuses():
            return {name: send().status_code for name, send in requests.items()}

        first = statuses()
        assert max(first.values()) < 300, first
        require_standby(postgres, "absent")
        assert statuses() == dict.fromkeys(requests, 503)
        assert [one["value"] for one in study.log()] == [5, 6], "reading goes on"
        require_standby(postgres, "")
        assert statuses() == first | {"revocation": 404, "deletion": 404, "result": 409}


def test_while_one_commit_waits_for_the_standby_no_more_pile_up_and_a_guarded_repeat_counts_once():
    result = {"target": "A", "value": 42}
    with Postgres() as postgres, serving(postgres.url(), busy_seconds=2) as client:
        study = StudyOn(client, definition())
        require_standby(postgres, "absent")
        refused(study.post("observations", result), 424, None, "If-Match")
        guard = {"If-Match": client.get(study.path).headers["ETag"]}
        assert study.log() == []
        for _ in range(5):
            refused(client.post("/v1/studies", json=definition()), 503)
        with psycopg.connect(postgres.url(), autocommit=True) as connection:
            waiting = "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'SyncRep'"
            assert connection.execute(waiting).fetchone() == (1,)
            connection.execute("ALTER SYSTEM SET synchronous_standby_names = ''")
            connection.execute("SELECT pg_reload_conf()")
        wait_until(study.log, "the commit")
        refused(client.post(f"{study.path}/observations", json=result, headers=guard), 412)
        study.tell("B", 1)
        assert [one["value"] for one in study.log()] == [42, 1]
        assert len(ok(client.get("/v1/studies"))["items"]) == 1
