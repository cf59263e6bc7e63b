"""Each of libpq's ways to name a database reaches a real one."""

from urllib.parse import quote

import psycopg
import pytest

from tests.faults.studies import definition
from tests.processes import Postgres, free_port, refusal, wait_until
from tests.service import StudyOn, refused, serving

PASSWORD = "left@middle:right"


class Guarded(Postgres):
    """It asks the user `lab` for a password, and has a socket too."""

    def start(self):
        rules = "host all postgres 127.0.0.1/32 trust\nhost all lab 127.0.0.1/32 scram-sha-256\n"
        (self.folder / "data" / "pg_hba.conf").write_text(rules + "local all lab scram-sha-256\n")
        options = f"-h 127.0.0.1 -p {self.port} -k {self.folder}"
        self._run("pg_ctl", "start", "--wait", "--log", self.folder / "log", "-o", options)


@pytest.fixture(scope="module")
def guarded():
    with Guarded() as postgres:
        with psycopg.connect(postgres.url(), autocommit=True) as connection:
            connection.execute(f"CREATE ROLE lab LOGIN PASSWORD '{PASSWORD}'")
            connection.execute("CREATE DATABASE results OWNER lab")
        yield postgres


@pytest.mark.parametrize(
    "form",
    [
        "postgresql://lab:{encoded}@127.0.0.1:{port}/results",
        "postgres://lab:{password}@127.0.0.1:{port}/results",
        "postgresql://lab:{encoded}@127.0.0.1:{closed},127.0.0.1:{port}/results",
        "postgresql://lab:{password}@127.0.0.1:{closed},127.0.0.1:{port}/results?target_session_attrs=read-write",
        "postgresql://lab:{encoded}@{encoded_folder}:{port}/results",
        "postgresql:///results?host={folder}&port={port}&user=lab&password={encoded}",
        "postgresql+psycopg://lab:{encoded}@/results?host=127.0.0.1:{closed}&host=127.0.0.1:{port}",
        "host=127.0.0.1 port={port} dbname=results user=lab password='{password}'",
    ],
)
def test_the_form_connects(guarded, form):
    secrets = {"password": PASSWORD, "encoded": quote(PASSWORD, safe="")}
    folders = {"folder": guarded.folder, "encoded_folder": quote(str(guarded.folder), safe="")}
    with serving(form.format(port=guarded.port, closed=free_port(), **secrets, **folders)) as client:
        assert StudyOn(client, definition()).tell("A", 1)["observation_count"] == 1


def test_a_wrong_password_is_not_shown(guarded):
    said = refusal("migrate", database_url=f"postgresql://lab:left@wrong@127.0.0.1:{guarded.port}/results")
    assert "password authentication failed" in said
    assert "left" not in said
    assert "wrong" not in said


def test_several_hosts_follow_a_failover():
    with Postgres() as primary, Postgres(standby_of=primary) as standby:
        url = f"postgresql://postgres@127.0.0.1:{standby.port},127.0.0.1:{primary.port}/postgres"
        with serving(url) as client, psycopg.connect(standby.url(), autocommit=True) as copy:
            study = StudyOn(client, definition())
            study.tell("A", 1)
            tables = "SELECT 1 FROM pg_tables WHERE tablename = 'nextmeasure_observations'"
            for question in (tables, "SELECT 1 FROM nextmeasure_observations"):
                wait_until(lambda asked=question: copy.execute(asked).fetchall(), "the standby")
            primary.stop()
            refused(study.post("observations", {"target": "A", "value": 2}), 503)
            standby.promote()
            study.tell("A", 3)
            assert [one["value"] for one in study.log()] == [1, 3]
