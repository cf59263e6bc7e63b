"""A database goes back in time under running servers, so that its revision numbers are used again."""

import sqlite3
from contextlib import ExitStack, closing
from typing import NamedTuple

import pytest

from app.store import log, tables
from app.store.database import Database
from tests.faults.studies import assert_beliefs_are_a_recount, definition
from tests.service import StudyOn, ok, refused, serving


class Deployment(NamedTuple):
    url: str
    first: object
    second: object
    # It keeps nothing, so it shows what the database holds.
    uncached: object

    def copy(self):
        """Copy the database, and return a function that puts the copy back."""
        if self.url.startswith("sqlite"):
            path, copy = self.url.removeprefix("sqlite:///"), sqlite3.connect(":memory:")
            with closing(sqlite3.connect(path)) as live:
                live.backup(copy)

            def put_back():
                with closing(sqlite3.connect(path)) as live, closing(copy):
                    copy.backup(live)

            return put_back
        with closing(Database(self.url)) as database, database.read() as transaction:
            rows = {
                table: [row._asdict() for row in transaction.execute(table.select())]
                for table in tables.metadata.sorted_tables
            }
        return lambda: self._replace_rows(rows)

    def _replace_rows(self, rows):
        with closing(Database(self.url)) as database, database.write() as transaction:
            transaction.execute(tables.studies.delete())
            for table in filter(rows.get, rows):
                transaction.execute(table.insert(), rows[table])


@pytest.fixture(scope="module")
def deployment(empty_database):
    url, _ = empty_database
    with ExitStack() as stack:
        yield Deployment(url, *(stack.enter_context(serving(url, cache_mb=size)) for size in (99, 99, 0)))


def everything(study):
    return [study.get(part) for part in ("", "beliefs", "best", "progress", "reservations", "export")]


def test_a_lost_observation_is_in_no_later_mean(deployment):
    study = StudyOn(deployment.first, definition())
    study.tell("A", 1)
    put_back = deployment.copy()
    study.tell("A", 100)
    put_back()
    study.on(deployment.second).tell("A", 2)
    study.tell("A", 3)
    for client in deployment[1:]:
        assert [one["value"] for one in study.on(client).log()] == [1, 2, 3]
        assert study.on(client).beliefs()[0]["observed_mean"] == 2
        assert_beliefs_are_a_recount(study.on(client))


def added(name, mean):
    return {"alternatives": [{"id": name, "mean": mean, "sd": 4}]}


# Each makes one of two different changes.
CHANGES = {
    "observation": lambda study, which: study.tell("BC"[which], 50 + which),
    "retraction": lambda study, which: ok(study.delete(f"observations/{study.log()[which]['id']}")),
    "target": lambda study, which: ok(study.post("targets", added("XY"[which], 20 + which))),
    "retirement": lambda study, which: ok(study.post("targets/retire", {"targets": ["AD"[which]]})),
    "reservation": lambda study, which: study.reserve(1 + which),
    "settings": lambda study, which: ok(study.patch(budget=60 + which)),
}


@pytest.mark.parametrize("further", [0, 2], ids=["same number", "higher number"])
@pytest.mark.parametrize("kind", CHANGES)
def test_no_answer_holds_a_lost_change(deployment, kind, further):
    study = StudyOn(deployment.first, definition(budget=50))
    study.tell("A", values=[9, 1, 2, 3])
    put_back = deployment.copy()
    CHANGES[kind](study, 0)
    lost = everything(study)
    put_back()
    CHANGES[kind](study.on(deployment.second), 1)
    for step in range(further):
        study.on(deployment.second).tell("H", step)
    assert everything(study) == everything(study.on(deployment.uncached)) != lost


def test_a_server_that_is_ahead_of_the_database_goes_back(deployment):
    study = StudyOn(deployment.first, definition())
    before, put_back = everything(study), deployment.copy()
    lost = study.tell("A", 5)["observation_ids"][0]
    put_back()
    assert everything(study) == before
    assert deployment.first.app.state.service.cache.get(study.id).row.revision == 1
    study.tell("A", 6)
    refused(study.delete(f"observations/{lost}"), 404)


def test_the_etag_of_a_lost_revision_matches_no_later_one(deployment):
    study = StudyOn(deployment.first, definition())
    put_back = deployment.copy()
    lost = study.patch(budget=5)
    put_back()
    assert ok(study.patch(budget=6))["revision"] == ok(lost)["revision"]
    refused(study.client.delete(study.path, headers={"If-Match": lost.headers["etag"]}), 412)


def test_a_result_for_a_lost_target_is_not_given_to_its_successor(deployment):
    study = StudyOn(deployment.first, definition())
    put_back = deployment.copy()
    ok(study.post("targets", added("X", 0)))
    put_back()
    ok(study.on(deployment.second).post("targets", added("Y", 0)))
    refused(study.post("observations", {"target": "X", "value": 1}), 422, "target")
    assert study.log() == []


@pytest.mark.parametrize("restored", [False, True])
def test_a_server_far_behind_reads_everything_only_after_a_restore(deployment, monkeypatch, restored):
    study = StudyOn(deployment.first, definition())
    put_back = deployment.copy()
    study.tell("A", 100)
    if restored:
        put_back()
    for step in range(40):
        study.on(deployment.second).tell("B", step)
    read_from, since = [], log.tallies_since
    monkeypatch.setattr(log, "tallies_since", lambda *given: read_from.append(given[-1]) or since(*given))
    assert_beliefs_are_a_recount(study)
    assert read_from == [0 if restored else 2]
