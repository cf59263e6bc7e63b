"""The manual's commands for backup and restore, run as they stand there."""

import os

from tests.api.definitions import FORMS, run
from tests.docs.pages import blocks_in, shell
from tests.processes import ROOT
from tests.service import StudyOn, serving

GRAPH = FORMS["Graph"]


def follow(words, folder, **variables):
    blocks = blocks_in((ROOT / "docs" / "operation.md").read_text(), "sh")
    [code] = [code for _, code in blocks if words in code and "docker" not in code]
    done = shell(code, folder, **variables)
    assert done.returncode == 0, done.stderr


def backed_up_while_serving(url, back_up):
    with serving(url) as client:
        study = StudyOn(client, GRAPH)
        run(study, GRAPH, 3)
        study.reserve()
        back_up()
        kept = study.get("export"), study.advice()
        study.tell("depot->pass", 99)
    return study, kept


def assert_restored(url, study, kept):
    with serving(url) as client:
        study = study.on(client)
        assert (study.get("export"), study.advice()) == kept
        assert study.tell("depot->pass", 11)["observation_count"] == 4


def test_sqlite(tmp_path):
    (tmp_path / "work").mkdir()
    url = f"sqlite:///{tmp_path}/work/nextmeasure.db"
    study, kept = backed_up_while_serving(url, lambda: follow("VACUUM INTO", tmp_path))
    follow("cp backup.db", tmp_path)
    assert_restored(url, study, kept)


def test_postgres(postgres, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{postgres.bin}{os.pathsep}{os.environ['PATH']}")
    url = postgres.new_database()
    study, kept = backed_up_while_serving(
        url, lambda: follow("pg_dump", tmp_path, NEXTMEASURE_DATABASE_URL=url)
    )
    for target in (url, postgres.new_database()):
        follow("pg_restore", tmp_path, NEXTMEASURE_DATABASE_URL=target)
        assert_restored(target, study, kept)
