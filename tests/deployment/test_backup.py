"""The manual's commands for backup and restore, run as they stand there."""

import os
import re

import psycopg

from tests.api.definitions import FORMS, run
from tests.docs.pages import PAGES, blocks_in, shell
from tests.processes import ROOT
from tests.service import StudyOn, serving

GRAPH = FORMS["Graph"]
# Compose's `exec` and `cp`, with a folder for the container.
DOCKER = """
docker() {
  case $2 in
    exec) (while [ "$1" != database ]; do shift; done; shift; cd "$CONTAINER"; "${@/#nextmeasure/$NAME}") ;;
    cp) cp "${3/#database:/$CONTAINER/}" "${4/#database:/$CONTAINER/}" ;;
  esac
}
"""


def follow(words, folder, page="operation.md", **variables):
    blocks = blocks_in((ROOT / "docs" / page).read_text(), "sh")
    [code] = [code for _, code in blocks if words in code]
    done = shell(DOCKER + code, folder, **variables)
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


def test_compose(postgres, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{postgres.bin}{os.pathsep}{os.environ['PATH']}")
    name = postgres.new_database().rpartition("/")[2]
    with psycopg.connect(postgres.url(), autocommit=True) as connection:
        connection.execute(f"CREATE ROLE {name} LOGIN SUPERUSER")
    url = postgres.url(name).replace("postgres@", f"{name}@")
    (container := tmp_path / "container").mkdir()
    variables = {"CONTAINER": str(container), "NAME": name}
    variables |= {"PGHOST": "127.0.0.1", "PGPORT": str(postgres.port)}

    study, kept = backed_up_while_serving(
        url, lambda: follow("pg_dump", tmp_path, "deployment.md", **variables)
    )
    assert list(container.iterdir()) == []
    follow("pg_restore", tmp_path, "deployment.md", **variables)
    assert_restored(url, study, kept)


def test_no_command_for_docker_passes_a_file_through_the_shell():
    """PowerShell takes what it redirects for text."""
    commands = [line for page in PAGES for line in re.findall(r"(?m)^docker .*", page.read_text())]
    assert any("pg_dump" in command for command in commands)
    assert [command for command in commands if re.search("[<>|]", command)] == []
