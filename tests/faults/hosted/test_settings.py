"""The database's own settings are not ours to choose, and ours must not reach other programs."""

import psycopg
import pytest

from tests.faults.studies import assert_beliefs_are_a_recount, definition
from tests.service import StudyOn, ok, refused, serving

ODD_SETTINGS = {
    "DateStyle": "German, DMY",
    "TimeZone": "Asia/Kathmandu",
    "extra_float_digits": "-10",
    "bytea_output": "escape",
    "default_transaction_isolation": "serializable",
    "synchronous_commit": "off",
    "standard_conforming_strings": "off",
    "client_encoding": "LATIN1",
}


def test_odd_settings_change_no_answer(hosted):
    for name, value in ODD_SETTINGS.items():
        hosted.run(f"ALTER DATABASE {{name}} SET {name} = '{value}'")
    with serving(hosted.url, cache_mb=0) as client:
        study = StudyOn(client, definition(name="収率 \\"))
        for step in range(12):  # past the count at which psycopg would prepare a statement
            [held] = study.reserve()["reservations"]
            result = {"reservation_id": held["id"], "observed_at": "2026-03-04T09:30:00.123456Z"}
            study.tell(held["target"], step + 1 / 3, **result)
        assert [one["value"] for one in study.log()] == [step + 1 / 3 for step in range(12)]
        assert {one["observed_at"] for one in study.log()} == {"2026-03-04T09:30:00.123456Z"}
        assert study.get()["name"] == "収率 \\"
        assert study.get()["created_at"] == study.created["created_at"]
        assert_beliefs_are_a_recount(study)
        with client.app.state.service.database.write() as transaction:
            assert transaction.exec_driver_sql("SHOW synchronous_commit").scalar() == "on"


def test_no_session_keeps_a_setting_of_ours(hosted):
    question = "SELECT current_setting('lock_timeout'), current_setting('extra_float_digits')"
    with serving(hosted.url) as client:
        StudyOn(client, definition()).tell("A", 1)
        with psycopg.connect(hosted.url, autocommit=True, prepare_threshold=None) as neighbour:
            assert {neighbour.execute(question).fetchone() for _ in range(8)} == {("0", "1")}


@pytest.mark.parametrize("sessions", [1, 4])
def test_writes_work_again_after_a_read_only_spell(hosted, sessions):
    with serving(hosted.url) as client:
        study, database = StudyOn(client, definition()), client.app.state.service.database
        study.tell("A", 1)
        hosted.run("ALTER DATABASE {name} SET default_transaction_read_only = on")
        hosted.run(
            "SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity"
            " WHERE datname = current_database() AND pid <> pg_backend_pid()"
        )
        refused(study.post("observations", {"target": "A", "value": 2}), 503)
        open_sessions(database, sessions)
        assert study.advice()["observation_count"] == 1
        ok(client.get("/readyz"), 200)
        hosted.run("ALTER DATABASE {name} RESET default_transaction_read_only")
        for value in range(3, 9):
            study.tell("A", value)
        assert [one["value"] for one in study.log()] == [1, *range(3, 9)]


def open_sessions(database, count):
    if count:
        with database.read():
            open_sessions(database, count - 1)
