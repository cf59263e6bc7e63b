"""A server that cannot start as it is set up says why, and what to do."""

import socket
from contextlib import closing

import psycopg
import pytest
import uvicorn
from typer.testing import CliRunner

from app.cli import commands
from app.errors import SetupError
from app.store.database import Database
from app.store.migrate import migrate
from tests.processes import free_port, refusal
from tests.service import StudyOn, serving


@pytest.fixture
def bound(monkeypatch, tmp_path):
    """The hosts that `serve` goes on to listen on. Nothing is really bound."""
    hosts = []
    monkeypatch.setattr(uvicorn, "run", lambda *_, host, **__: hosts.append(host))
    monkeypatch.setenv("NEXTMEASURE_DATABASE_URL", f"sqlite:///{tmp_path}/test.db")
    for name in ("API_KEY", "OPEN"):
        monkeypatch.setenv(f"NEXTMEASURE_{name}", "")
    return hosts


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "lab.example"])
def test_binding_elsewhere_needs_a_key_or_open(bound, host, tmp_path):
    def serve(*more, key=""):
        return CliRunner().invoke(
            commands, ["serve", "--host", host, *more], env={"NEXTMEASURE_API_KEY": key}
        )

    for key in ("", "  "):
        assert "NEXTMEASURE_API_KEY" in serve(key=key).exception.detail
    assert bound == list(tmp_path.iterdir()) == []
    assert serve(key="a key").exit_code == serve("--open").exit_code == 0
    assert bound == [host, host]


def test_the_default_is_loopback(bound):
    assert CliRunner().invoke(commands, ["serve"]).exit_code == 0
    assert bound == ["127.0.0.1"]


def test_a_bad_setting_is_named():
    assert "NEXTMEASURE_CACHE_MB cannot be 'plenty'" in refusal("migrate", cache_mb="plenty")


def test_a_port_in_use_is_reported(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        said = refusal("serve", "--port", port, database_url=f"sqlite:///{tmp_path}/test.db")
    assert "already in use" in said


def failure(url):
    with pytest.raises(SetupError) as caught, closing(Database(url)) as database:
        migrate(database)
    return caught.value.detail


def test_an_unusable_file_is_reported_and_left_alone(tmp_path):
    notes = tmp_path / "notes.txt"
    notes.write_text("not a database\n" * 100)
    assert "file is not a database" in failure(f"sqlite:///{notes}")
    assert notes.read_text() == "not a database\n" * 100
    assert "writable folder" in failure(f"sqlite:///{tmp_path}/missing/test.db")
    assert "would lose its measurements" in failure("sqlite://")


def test_a_postgres_that_is_away_is_reported_without_its_password():
    said = failure(f"postgres://lab:hunter2@127.0.0.1:{free_port()}/lab?password=hunter2")
    assert "Check that it is running" in said
    assert "hunter2" not in said


def test_a_user_who_may_not_create_tables_is_told(own_postgres):
    url = own_postgres.new_database()
    with psycopg.connect(url) as connection:
        connection.execute("CREATE ROLE visitor LOGIN")
    assert "permission denied" in failure(url.replace("postgres@", "visitor@"))


def test_a_postgres_must_be_able_to_hold_every_name(own_postgres):
    with psycopg.connect(own_postgres.url(), autocommit=True) as connection:
        for encoding in ("latin1", "sql_ascii"):
            connection.execute(f"CREATE DATABASE {encoding} ENCODING '{encoding}' TEMPLATE template0")
    assert "encoding is LATIN1" in failure(own_postgres.url("latin1"))
    with serving(own_postgres.url("sql_ascii"), cache_mb=0) as client:
        study = StudyOn(client, {"kind": "alternatives", "name": "収率", "alternatives": [{"id": "µ"}]})
        assert study.get()["name"] == "収率"
