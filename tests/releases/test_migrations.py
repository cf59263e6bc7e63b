"""Migrations build the schema that the code uses, and touch nothing that is not theirs."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import inspect

from app.errors import SetupError
from app.store.database import Database
from app.store.migrate import alembic_config, migrate
from app.store.tables import VERSION_TABLE, metadata
from tests.releases.saved import RELEASES, dump, load

SCRIPTS = ScriptDirectory.from_config(alembic_config())
HEAD = SCRIPTS.get_current_head()


@pytest.fixture
def database(database_url):
    with closing(Database(database_url)) as opened:
        yield opened


def execute(database, *statements):
    with database.write() as transaction:
        for statement in statements:
            transaction.exec_driver_sql(statement)


def assert_schema_is_the_models(database):
    with database.read() as transaction:
        options = {"version_table": VERSION_TABLE, "compare_server_default": True}
        assert compare_metadata(MigrationContext.configure(transaction, opts=options), metadata) == []
        # Alembic does not compare these.
        for table in metadata.tables.values():
            key = inspect(transaction).get_pk_constraint(table.name)["constrained_columns"]
            assert key == [column.name for column in table.primary_key]


@pytest.mark.parametrize("start", [script.revision for script in SCRIPTS.walk_revisions()])
def test_migrations_from_each_schema_give_the_models(database, start):
    assert migrate(database, start) == start
    assert migrate(database) == HEAD
    assert_schema_is_the_models(database)


@pytest.mark.parametrize("release", RELEASES)
def test_a_saved_database_is_upgraded_to_the_models(database, database_url, postgres, release):
    load(release, database_url, postgres)
    assert migrate(database) == HEAD
    assert_schema_is_the_models(database)


def test_a_newer_schema_is_refused_untouched(database, database_url, postgres):
    load(RELEASES[-1], database_url, postgres)
    execute(database, f"UPDATE {VERSION_TABLE} SET version_num = '9999'")
    before = dump(database_url, postgres)
    with pytest.raises(SetupError, match=r"schema 9999, which is newer.*Upgrade Nextmeasure"):
        migrate(database)
    assert dump(database_url, postgres) == before


def test_a_migration_that_fails_leaves_the_old_schema(database, database_url, postgres):
    migrate(database, "0001")
    execute(database, "CREATE TABLE nextmeasure_simulation_inputs (in_the_way TEXT)")
    before = dump(database_url, postgres)
    with pytest.raises(SetupError, match="already exists"):
        migrate(database)
    assert dump(database_url, postgres) == before


def test_a_database_can_be_shared_with_another_alembic_user(database):
    execute(
        database,
        "CREATE TABLE alembic_version (version_num TEXT)",
        "INSERT INTO alembic_version VALUES ('theirs')",
        "CREATE TABLE studies (id TEXT)",
    )
    assert migrate(database) == HEAD
    with database.read() as transaction:
        assert transaction.exec_driver_sql("SELECT * FROM alembic_version").all() == [("theirs",)]
        names = inspect(transaction).get_table_names()
    assert {name for name in names if not name.startswith("nextmeasure_")} == {"alembic_version", "studies"}


def test_a_second_server_waits_for_a_migration_under_way(database_url, monkeypatch):
    """The first stops in mid-upgrade, for longer than a request would wait for a busy database."""
    upgrade, begun, runs = command.upgrade, threading.Event(), []

    def slow_upgrade(*arguments):
        runs.append("begin")
        upgrade(*arguments)
        if not begun.is_set():
            begun.set()
            time.sleep(0.6)
        runs.append("end")

    def start_a_server():
        with closing(Database(database_url, busy_seconds=0.1)) as own:
            return migrate(own)

    monkeypatch.setattr(command, "upgrade", slow_upgrade)
    with ThreadPoolExecutor() as pool:
        first = pool.submit(start_a_server)
        assert begun.wait(60)
        assert start_a_server() == first.result() == HEAD
    assert runs[:2] == ["begin", "end"]
