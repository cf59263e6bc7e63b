"""Simulations over HTTP: every form of study, refusals, and the life of a stored job."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest
from pydantic import SecretStr
from sqlalchemy import func, select, update

from app.api.examples import DEFINITIONS
from app.simulation.executors import WorkersLost
from app.store import tables
from app.studies.core.ids import now
from tests.api.definitions import FORMS, is_searched, run
from tests.processes import Server, wait_until
from tests.service import StudyOn, ok, refused
from tests.simulation.inline import Inline, idle_serving, jobs_of

TWO = DEFINITIONS["Independent alternatives"]
ASKED = {"policies": ["kg", "explore"], "budget": 3, "replications": 12, "seed": 1}
FLAT = {"kind": "alternatives", "noise_sd": 1, "alternatives": [{"id": name} for name in "ABC"]}


class Died(BaseException):
    """Ends a job's thread as a crash would, with nothing tidied up."""


@pytest.fixture(scope="module")
def _clients(tmp_path_factory, postgres):
    with (
        idle_serving(f"sqlite:///{tmp_path_factory.mktemp('jobs')}/test.db") as on_sqlite,
        idle_serving(postgres.new_database()) as on_postgres,
    ):
        yield {"sqlite": on_sqlite, "postgres": on_postgres}


def emptied(client):
    for study in ok(client.get("/v1/studies"))["items"]:
        ok(client.delete(f"/v1/studies/{study['id']}"))
    return client


@pytest.fixture
def client(_clients):
    return emptied(_clients["sqlite"])


@pytest.fixture(params=["sqlite", "postgres"])
def any_client(request, _clients):
    return emptied(_clients[request.param])


def started(study, **asked):
    return f"/v1/simulations/{ok(study.post('simulations', ASKED | asked), 202)['id']}"


def finished(study, **asked):
    path = started(study, **asked)
    assert jobs_of(study.client).run_next()
    job = ok(study.client.get(path))
    assert (job["state"], job["progress"], job["error"]) == ("done", 1, None)
    return job


def at_replication(number, action):
    return Inline(lambda first: action() if first == number else None)


def raising(error):
    def act():
        raise error

    return act


def expire_leases(client):
    with client.app.state.service.database.write() as transaction:
        jobs = tables.simulations
        transaction.execute(update(jobs).where(jobs.c.state == "running").values(due_at=now()))


def stored(client, table):
    with client.app.state.service.database.read() as transaction:
        return transaction.scalar(select(func.count()).select_from(table))


@pytest.mark.parametrize(
    ("name", "rival"),
    [(name, "explore") for name in FORMS]
    + [(name, "thompson") for name in FORMS if is_searched(FORMS[name])],
)
def test_every_form_is_simulated_from_its_current_belief(client, name, rival):
    study = StudyOn(client, FORMS[name])
    run(study, FORMS[name], 12)
    revision = study.get()["revision"]
    policies = ["auto", rival]
    job = finished(study, policies=policies, budget=2, replications=3)
    assert (job["revision"], study.get()["revision"]) == (revision, revision)
    first, second = job["results"]
    assert [first["policy"], second["policy"]] == policies
    assert first["curve"][0] == second["curve"][0]
    assert [point["measurements"] for point in first["curve"]] == [0, 1, 2]
    assert min(first["opportunity_cost"], second["opportunity_cost"]) >= 0
    assert 1 <= second["distinct_targets"] <= second["measurements"] == 2
    difference = first["opportunity_cost"] - second["opportunity_cost"]
    assert first["differences"][0]["difference"] == pytest.approx(difference)


def test_portfolios_too_many_to_list_are_simulated(client):
    items = [{"id": f"i{place}", "mean": place / 10, "sd": 1} for place in range(22)]
    study = StudyOn(client, {"kind": "portfolio", "noise_sd": 1, "size": 5, "items": items})
    (result,) = finished(study, policies=["auto"], budget=1, replications=4)["results"]
    assert 0 < result["opportunity_cost"] < 12
    replay = {"observations": [{"target": ["i0"], "value": 1}]}
    refused(study.post("simulations", {"budget": 1, "replay": replay}), 422, "replay", "too many portfolios")


def test_figures_are_in_the_studys_own_units_and_sign(client):
    def result(scale, goal):
        entries = [
            {"id": "A", "mean": 5 * scale, "sd": abs(scale)},
            {"id": "B", "mean": 5.5 * scale, "sd": 0},
        ]
        definition = {"kind": "alternatives", "goal": goal, "noise_sd": abs(scale), "alternatives": entries}
        return finished(StudyOn(client, definition))["results"][0]

    plain, scaled = result(1, "maximize"), result(-1000, "minimize")
    assert scaled["opportunity_cost"] == pytest.approx(1000 * plain["opportunity_cost"]) != 0
    assert scaled["chosen_value"] == pytest.approx(-1000 * plain["chosen_value"])
    assert plain["chosen_value"] > 5


def test_the_seed_alone_fixes_the_figures(client):
    tied = FLAT | {"prior": {"mean": 0, "sd": 1}}
    results = [finished(StudyOn(client, tied | {"seed": seed}))["results"] for seed in range(4)]
    assert results[1:] == results[:-1]
    assert finished(StudyOn(client, tied), seed=2)["results"] != results[0]


def test_defaults_come_from_the_study(client):
    study = StudyOn(client, TWO | {"seed": 9, "policy": {"name": "mckg", "samples": 5}})
    study.tell("A", values=[1, 2])
    job = ok(study.post("simulations"), 202)
    assert (job["state"], job["progress"], job["results"]) == ("queued", 0, [])
    assert (job["policies"], job["budget"], job["seed"]) == (["mckg(samples=5)"], 18, 9)


def test_stopping_rules_end_a_replication_early(client):
    study = StudyOn(client, TWO | {"stop_when": {"probability_best": 0.9}})
    assert 1 < finished(study, budget=30)["results"][0]["measurements"] < 20


@pytest.mark.parametrize(
    ("definition", "rows", "best", "left_out"),
    [
        (FLAT | {"goal": "minimize"}, {"A": 7, "B": 3}, 3, "1 of 3"),
        (DEFINITIONS["Binary outcomes"], {"A": 1, "B": 0}, 1, None),
        (DEFINITIONS["Graph"], {"depot->pass": 30, "pass->site": 2, "depot->bridge": 1}, 32, "2 of 4"),
        (DEFINITIONS["Generated portfolios"], {("roof", "walls"): 2, ("walls", "windows"): 30}, 30, "2 of 4"),
    ],
)
def test_a_replay_finds_the_best_of_the_table(client, definition, rows, best, left_out):
    replay = {"observations": [{"target": target, "value": value} for target, value in rows.items()]}
    job = finished(
        StudyOn(client, definition), policies=["explore"], budget=20, replications=2, replay=replay
    )
    result = job["results"][0]
    assert (job["truths"], result["chosen_value"], result["opportunity_cost"]) == ("table", best, 0)
    assert [warning["message"][:6] for warning in job["warnings"]] == ([left_out] if left_out else [])


@pytest.mark.parametrize(
    ("definition", "asked", "field", "words"),
    [
        (FLAT, {}, "study", "3 of its 3 targets have no prior"),
        (TWO | {"noise_sd": None}, {}, "study", "Give noise_sd"),
        (DEFINITIONS["Factors, with no prior"], {}, "study", "no prior"),
        (FORMS["Generated, with no prior"], {}, "study", "no prior"),
        (TWO | {"budget": None}, {"budget": None}, "budget", "has no budget"),
        (TWO | {"budget": 0}, {"budget": None}, "budget", "0 measurements left"),
        (TWO, {"policies": ["kg", "optimal"]}, "policies[1]", "Use one of"),
        (TWO, {"policies": []}, "policies", "empty"),
        (TWO, {"replications": 0}, "replications", "at least 1"),
        (TWO, {"budget": 10_000, "replications": 501}, "replications", "at most 500 replications"),
        (
            TWO,
            {"replay": {"observations": [{"target": "Z", "value": 1}]}},
            "replay.observations[0].target",
            "'Z'",
        ),
        (
            DEFINITIONS["Graph"],
            {"replay": {"observations": [{"target": "pass->site", "value": 1}]}},
            "replay",
            "route",
        ),
    ],
)
def test_what_cannot_be_simulated_is_refused_and_not_stored(client, definition, asked, field, words):
    study = StudyOn(client, definition)
    refused(study.post("simulations", ASKED | asked), 422, field, words)
    assert study.get("simulations")["items"] == []


@pytest.mark.parametrize("name", ["Factors, with no prior", "Generated, with no prior"])
def test_one_reading_gives_a_learned_prior_no_scale(client, name):
    study = StudyOn(client, FORMS[name])
    run(study, FORMS[name], 1)
    refused(study.post("simulations", ASKED), 422, "study", "how much its outcomes vary")


def test_a_repeated_request_makes_one_job_and_jobs_are_listed_newest_first(any_client):
    study = StudyOn(any_client, TWO)
    first, repeat, second = (ok(study.post("simulations", ASKED, key), 202)["id"] for key in "aab")
    assert first == repeat
    refused(study.post("simulations", ASKED | {"seed": 2}, "a"), 422, "Idempotency-Key")
    page = study.get("simulations", limit=1)
    rest = study.get("simulations", cursor=page["next_cursor"])
    assert [job["id"] for job in page["items"] + rest["items"]] == [second, first]
    refused(any_client.get("/v1/simulations/%00"), 404)
    refused(any_client.delete("/v1/simulations/j1"), 404)


def test_a_studys_queue_is_limited(client):
    study = StudyOn(client, TWO)
    paths = [started(study) for _ in range(20)]
    refused(study.post("simulations", ASKED), 409, None, "20 unfinished")
    ok(client.delete(paths[0]))
    started(study)


def test_a_job_simulates_the_study_as_it_stood(any_client):
    study = StudyOn(any_client, DEFINITIONS["Correlated alternatives"] | {"name": "\0"})
    study.tell("A", 0.3)
    ok(study.post("targets/retire", {"targets": ["C"]}))
    expected, path = finished(study)["results"], started(study)
    study.tell("B", 100)
    ok(study.post("targets/restore", {"targets": ["C"]}))
    jobs_of(any_client).run_next()
    assert ok(any_client.get(path))["results"] == expected != finished(study)["results"]
    assert expected[1]["distinct_targets"] <= 2
    assert stored(any_client, tables.simulation_inputs) == 0


def test_another_server_carries_on_once_the_lease_has_run_out(any_client):
    study = StudyOn(any_client, TWO)
    expected, path = finished(study)["results"], started(study)
    with pytest.raises(Died):
        jobs_of(any_client, at_replication(7, raising(Died())), beat_seconds=0.001).run_next()
    job, successor = ok(any_client.get(path)), Inline()
    assert job["state"] == "running"
    assert 0 < job["progress"] < 1
    assert not jobs_of(any_client).run_next()
    expire_leases(any_client)
    assert jobs_of(any_client, successor).run_next()
    assert successor.started == list(range(round(12 * job["progress"]), 12))
    assert ok(any_client.get(path))["results"] == expected


def test_a_stopping_server_puts_its_job_back(any_client):
    path = started(StudyOn(any_client, TWO))
    for _ in range(5):
        jobs = jobs_of(any_client, Inline(lambda first: jobs.stop()))  # noqa: B023
        assert jobs.run_next()
        assert ok(any_client.get(path))["state"] == "queued"


def test_each_job_is_run_by_exactly_one_of_several_servers(any_client):
    study = StudyOn(any_client, TWO)
    paths = [started(study, replications=1) for _ in range(6)]
    executor, together = Inline(), threading.Barrier(4)

    def serve(_):
        together.wait()
        while jobs_of(any_client, executor).run_next():
            pass

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(serve, range(4)))
    assert executor.started == [0] * 6
    assert {ok(any_client.get(path))["state"] for path in paths} == {"done"}


def test_a_server_that_lost_its_lease_changes_nothing(any_client):
    path = started(StudyOn(any_client, TWO))

    def take_over():
        expire_leases(any_client)
        with pytest.raises(Died):
            jobs_of(any_client, at_replication(0, raising(Died()))).run_next()

    jobs_of(any_client, at_replication(0, take_over), beat_seconds=60).run_next()
    job = ok(any_client.get(path))
    assert (job["state"], job["progress"]) == ("running", 0)


def test_cancelling_stops_the_work_and_leaves_a_finished_job_alone(any_client):
    study = StudyOn(any_client, TWO)
    done, queued, running = finished(study), started(study), started(study, replications=100_000)
    assert ok(any_client.delete(f"/v1/simulations/{done['id']}")) == done
    assert ok(any_client.delete(queued))["state"] == "cancelled"
    executor = at_replication(3, lambda: ok(any_client.delete(running)))
    assert jobs_of(any_client, executor, beat_seconds=0.01).run_next()
    job = ok(any_client.get(running))
    assert (job["state"], job["results"]) == ("cancelled", [])
    assert len(executor.started) < 100_000
    assert not jobs_of(any_client).run_next()
    assert stored(any_client, tables.simulation_inputs) == 0


def test_jobs_are_deleted_with_their_study(any_client):
    study = StudyOn(any_client, TWO)
    running, _ = started(study), started(study)
    jobs_of(any_client, at_replication(3, lambda: ok(any_client.delete(study.path)))).run_next()
    refused(any_client.get(running), 404)
    assert stored(any_client, tables.simulations) == stored(any_client, tables.simulation_inputs) == 0


@pytest.mark.parametrize(
    ("error", "words"), [(WorkersLost("Gone."), "Gone."), (KeyError("x"), "internal error"), (Died(), "died")]
)
def test_a_job_that_keeps_breaking_fails_after_three_attempts(client, error, words):
    path, executor = started(StudyOn(client, TWO)), at_replication(0, raising(error))
    for _ in range(5):
        with suppress(Died):
            jobs_of(client, executor, poll_seconds=0).run_next()
        expire_leases(client)
    job = ok(client.get(path))
    assert (job["state"], executor.started) == ("failed", [0, 0, 0])
    assert words in job["error"]


def test_a_token_reads_only_its_own_studys_simulations(tmp_path):
    with idle_serving(f"sqlite:///{tmp_path}/test.db", api_key=SecretStr("key")) as client:
        client.headers["Authorization"] = "Bearer key"
        study, other = StudyOn(client, TWO), StudyOn(client, TWO)
        own, foreign = started(study), started(other)
        client.headers["Authorization"] = f"Bearer {ok(study.post('tokens', {'role': 'measure'}))['token']}"
        assert ok(client.get(own))["study_id"] == study.id
        for response in (client.get(foreign), client.delete(own), study.post("simulations", ASKED)):
            refused(response, 403)


def test_a_killed_server_leaves_no_process_and_its_job_ends_with_the_same_figures(tmp_path):
    url, asked = f"sqlite:///{tmp_path}/test.db", {"policies": ["kg"], "budget": 10, "replications": 600}
    with Server(url, simulation_processes=1) as server, server.client() as remote:
        study = StudyOn(remote, TWO)
        path = started(study, **asked)
        wait_until(lambda: ok(remote.get(path))["progress"], "progress")
        children = psutil.Process(server.process.pid).children(recursive=True)
        server.process.kill()
        assert children
        wait_until(lambda: not any(map(is_working, children)), "the workers to end")
    with idle_serving(url) as client:
        assert ok(client.get(path))["state"] == "running"
        expire_leases(client)
        jobs_of(client).run_next()
        assert ok(client.get(path))["results"] == finished(study.on(client), **asked)["results"]


def is_working(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE


def test_a_standing_warning_holds_back_a_simulated_stop_too(client):
    study = StudyOn(client, FLAT | {"stop_when": {"probability_best": 0.95}})
    ok(study.post("observations", [{"target": name, "value": 1} for name in "BC"]))
    slip = study.tell("A", values=[14.1, 141, 14.3])["observation_ids"][1]
    assert finished(study, policies=["kg"], replications=2)["results"][0]["measurements"] == 3
    ok(study.delete(f"observations/{slip}"))
    assert finished(study, policies=["kg"], replications=2)["results"][0]["measurements"] == 0
