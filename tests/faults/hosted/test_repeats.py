"""A repeat that finds its work done acknowledges it, so it too must wait for a synchronous standby."""

import psycopg

from tests.faults.studies import definition
from tests.processes import Postgres
from tests.service import StudyOn, serving


def require_standby(postgres, name):
    """What is committed by then is as a commit whose wait a restart broke off: seen, and on no standby."""
    with psycopg.connect(postgres.url(), autocommit=True) as connection:
        connection.execute(f"ALTER SYSTEM SET synchronous_standby_names = '{name}'")
    postgres.stop("fast")
    postgres.start()


def test_a_repeat_with_no_key_is_not_acknowledged_while_the_standby_is_away():
    with Postgres() as postgres, serving(postgres.url(), busy_seconds=2) as client:
        study = StudyOn(client, definition())
        [observation] = study.tell("A", 5)["observation_ids"]
        [released] = study.reserve()["reservations"]
        requests = {
            "retraction": lambda: study.delete(f"observations/{observation}"),
            "release": lambda: study.delete(f"reservations/{released['id']}"),
        }

        def statuses():
            return {name: send().status_code for name, send in requests.items()}

        first = statuses()
        assert max(first.values()) < 300, first
        require_standby(postgres, "absent")
        assert statuses() == dict.fromkeys(requests, 503)
        assert [one["value"] for one in study.log()] == [5], "reading goes on"
        require_standby(postgres, "")
        assert statuses() == first
