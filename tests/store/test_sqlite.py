"""Keeping clear of SQLite's WAL-reset bug, which needs a checkpoint and a write at the same instant."""

import sqlite3
import threading
from contextlib import closing

import pytest
import uvicorn
from sqlalchemy import event
from typer.testing import CliRunner

from app.cli import commands
from app.store.database import Database
from app.store.sqlite import has_checkpoint_bug


def test_the_versions_with_the_bug():
    assert all(map(has_checkpoint_bug, [(3, 40, 1), (3, 44, 5), (3, 45, 9), (3, 50, 6), (3, 51, 2)]))
    assert not any(map(has_checkpoint_bug, [(3, 44, 6), (3, 50, 7), (3, 51, 3), (3, 53, 0)]))


def test_no_checkpoint_starts_while_another_thread_writes(tmp_path):
    with closing(Database(f"sqlite:///{tmp_path}/test.db", busy_seconds=0.2)) as database:
        statements = []
        event.listen(database.engine, "before_cursor_execute", lambda *given: statements.append(given[2]))
        with database.write() as transaction:
            transaction.exec_driver_sql("CREATE TABLE notes (text)")
            (scrubbing := threading.Thread(target=database.scrub)).start()
            scrubbing.join()
        assert not any("checkpoint" in statement for statement in statements)
        assert (tmp_path / "test.db-wal").stat().st_size > 0
        database.scrub()
        assert (tmp_path / "test.db-wal").stat().st_size == 0


@pytest.mark.parametrize(
    ("version", "workers", "warned"), [((3, 51, 2), 2, True), ((3, 51, 2), 1, False), ((3, 51, 3), 2, False)]
)
def test_several_workers_are_warned(monkeypatch, tmp_path, caplog, version, workers, warned):
    monkeypatch.setattr(uvicorn, "run", lambda *_, **__: None)
    monkeypatch.setattr("logging.config.dictConfig", lambda _: None)
    monkeypatch.setattr(sqlite3, "sqlite_version_info", version)
    settings = {"NEXTMEASURE_DATABASE_URL": f"sqlite:///{tmp_path}/test.db", "PROMETHEUS_MULTIPROC_DIR": None}
    assert CliRunner().invoke(commands, ["serve", "--workers", str(workers)], env=settings).exit_code == 0
    assert ("3.51.3 or later" in caplog.text) is warned
