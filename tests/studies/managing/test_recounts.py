"""`nextmeasure check` finds tallies that differ from the log, and rebuilds them under running servers."""

from contextlib import closing

import pytest
from typer.testing import CliRunner

from app.cli import commands
from app.engine.evidence.tallies import Tally
from app.store import log, tables
from app.store.database import Database
from app.store.migrate import migrate
from app.studies.managing import recounts
from tests.api.definitions import FORMS, run
from tests.faults.studies import assert_beliefs_are_a_recount, definition
from tests.processes import refusal
from tests.service import StudyOn, ok, refused, serving


@pytest.fixture
def client(database_url):
    with serving(database_url) as running:
        yield running


def check(client, *arguments):
    url = client.app.state.service.settings.database_url
    done = CliRunner().invoke(commands, ["check", *arguments], env={"NEXTMEASURE_DATABASE_URL": url})
    assert done.exception is None or isinstance(done.exception, SystemExit), done.exception
    return done.exit_code, done.output


def tamper(study, statement):
    """Change the study's rows, and have the server load them as they then are."""
    service = study.client.app.state.service
    with service.database.write() as transaction:
        transaction.execute(statement.where(statement.table.c.study_id == study.id))
    service.cache.drop(study.id)


def test_a_mean_that_a_failover_spoiled_is_found_and_rebuilt(client):
    sound, study = StudyOn(client, definition()), StudyOn(client, definition(goal="minimize"))
    sound.tell("A", 1)
    study.tell("A", values=[1, 2, 3])
    tamper(study, tables.tallies.update().values(total=-104, stated_mean=-104 / 3))
    assert study.beliefs()[0]["observed_mean"] == pytest.approx(34.67, abs=0.01)

    status, said = check(client)
    assert status == 1
    assert f"{study.id}: 'A' is stored with count 3 and mean 34.6667; the log has count 3 and mean 2." in said
    assert "1 right, 1 wrong" in said
    assert study.get()["revision"] == 2
    assert check(client, sound.id) == (0, "Studies checked: 1 right.\n")

    status, said = check(client, "--rebuild")
    assert (status, said.splitlines()[-1]) == (0, "Studies checked: 1 rebuilt, 1 right.")
    assert_beliefs_are_a_recount(study)
    assert (sound.get()["revision"], study.get()["revision"]) == (2, 3)
    assert check(client) == (0, "Studies checked: 2 right.\n")


@pytest.mark.parametrize("name", FORMS)
def test_every_form_is_rebuilt_to_the_same_advice(any_api, monkeypatch, name):
    monkeypatch.setattr(recounts, "_ROWS_PER_QUERY", 3)
    study = StudyOn(any_api, FORMS[name])
    run(study, FORMS[name], 7)
    ok(study.delete(f"observations/{study.log()[1]['id']}"))
    before = study.advice(), study.beliefs()
    assert check(any_api, study.id)[0] == 0
    tamper(study, tables.tallies.delete())
    assert check(any_api, study.id)[0] == 1
    assert check(any_api, study.id, "--rebuild")[0] == 0
    assert (study.advice(), study.beliefs()) == before


def test_a_tally_with_no_observations_is_emptied(any_api):
    study = StudyOn(any_api, definition())
    study.tell("A", 1)
    with any_api.app.state.service.database.write() as transaction:
        log.save_tallies(transaction, study.id, 2, dict.fromkeys(["1", "99"], Tally().plus(5, 1, 4)))
    status, said = check(any_api, study.id, "--rebuild")
    assert status == 0
    assert "'B' is stored with count 1 and mean 5; the log has no measurements" in said
    assert "A target that the study does not have" in said
    any_api.app.state.service.cache.drop(study.id)
    assert_beliefs_are_a_recount(study)


def test_a_result_that_arrives_during_the_rebuild_counts(any_api, monkeypatch):
    study = StudyOn(any_api, definition())
    study.tell("A", 1)
    tamper(study, tables.tallies.delete())
    mismatches, late = recounts._mismatches, [2]

    def overtaken(*given):
        if late:
            study.tell("A", late.pop())
        return mismatches(*given)

    monkeypatch.setattr(recounts, "_mismatches", overtaken)
    assert check(any_api, study.id, "--rebuild")[0] == 0
    assert study.beliefs()[0]["count"] == 2
    assert_beliefs_are_a_recount(study)


def test_a_result_for_a_lost_target_is_named_and_can_be_retracted(any_api):
    study = StudyOn(any_api, definition())
    [lost] = study.tell("A", 1)["observation_ids"]
    for table in (tables.observations, tables.tallies):
        tamper(study, table.update().values(target="8"))
    status, said = check(any_api, study.id, "--rebuild")
    assert status == 1
    assert f"The observation {lost} is of a target that the study does not have" in said
    assert [(one["target"], one["value"]) for one in study.log()] == [("(lost target)", 1)]
    refused(any_api.get(f"{study.path}/export"), 409, None, lost)
    assert ok(study.delete(f"observations/{lost}"))["observation_count"] == 0
    assert check(any_api, study.id)[0] == 0
    study.tell("B", 2)
    assert [one["retracted"] for one in study.log()] == [True, False]
    assert ok(any_api.post("/v1/studies/import", json=study.get("export")), 201)["observation_count"] == 1


def test_an_older_database_is_not_upgraded_by_a_check(tmp_path):
    url = f"sqlite:///{tmp_path}/old.db"
    with closing(Database(url)) as database:
        migrate(database, "0002")
        assert "run `nextmeasure migrate`" in refusal("check", database_url=url)
        with database.read() as transaction:
            assert transaction.exec_driver_sql(f"SELECT * FROM {tables.VERSION_TABLE}").scalar() == "0002"


def test_a_missing_database_is_not_called_right(tmp_path):
    assert "There is no database" in refusal("check", database_url=f"sqlite:///{tmp_path}/typo.db")
    assert list(tmp_path.iterdir()) == []
