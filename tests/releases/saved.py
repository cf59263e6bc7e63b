"""What each release left in `saved/<version>`, and how to load it."""

import hashlib
import json
import sqlite3
from contextlib import closing
from pathlib import Path

from app.store.migrate import migrations_folder
from tests.api.definitions import measured
from tests.processes import run

SAVED = Path(__file__).with_name("saved")
RELEASES = sorted(folder.name for folder in SAVED.glob("[0-9]*"))


def read(release, name):
    return json.loads((SAVED / release / f"{name}.json").read_text())


def migration_hashes():
    return {
        file.name: hashlib.sha256(file.read_text().encode()).hexdigest()
        for file in sorted((migrations_folder() / "versions").glob("*.py"))
    }


def sqlite_at(url):
    return closing(sqlite3.connect(url.removeprefix("sqlite:///")))


def load(release, url, postgres):
    if url.startswith("sqlite"):
        with sqlite_at(url) as connection:
            connection.executescript((SAVED / release / "sqlite.sql").read_text())
    else:
        run(
            postgres.bin / "psql", "-Xq", "-v", "ON_ERROR_STOP=1", "-f", SAVED / release / "postgres.sql", url
        )


def dump(url, postgres):
    """The whole database as SQL text."""
    if url.startswith("sqlite"):
        with sqlite_at(url) as connection:
            return "".join(f"{line}\n" for line in connection.iterdump())
    lines = run(postgres.bin / "pg_dump", "--no-owner", "--no-privileges", url).splitlines(keepends=True)
    return "".join(
        line for line in lines if line != "\n" and not line.startswith(("--", "\\restrict", "\\unrestrict"))
    )


def result_of(definition, target, step):
    """The fields of a made-up observation."""
    value = measured(definition, target, step)
    if "outcomes" not in definition:
        return {"value": value}
    named = definition["outcomes"].items()
    return {"outcomes": {name: step % 2 if one.get("outcome") == "binary" else value for name, one in named}}


def followed(study, definition, steps):
    """Follow the advice for some steps, and return the last answer."""
    answer = study.advice()
    for step in range(steps):
        target = answer["recommendation"]["target"]
        answer = study.tell(target, **result_of(definition, target, step))
    return answer


def lasting_beliefs(study):
    """Of a searched space, only the measured targets: a later release may find other contenders."""
    if study.get()["target_count"]:
        return study.beliefs()
    return sorted((one for one in study.beliefs() if one["count"]), key=lambda one: one["target"])
