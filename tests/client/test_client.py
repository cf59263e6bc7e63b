"""The client against the real server."""

import json
import subprocess
import sys
import zipfile
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from email.utils import format_datetime

import httpx
import numpy as np
import pytest

from nextmeasure_client import Client, NextmeasureError, UnsentResult
from tests.api.definitions import FORMS, measured
from tests.processes import ROOT, clean_environment


def test_ask_tell_best_and_retract(client, study):
    trial = study.ask()
    assert trial.target == "A"
    told = study.tell(trial, -10)
    assert (told.best.target, told.remaining) == ("B", 3)
    assert study.retract(told.observation_ids[0]).observation_count == 0
    study.tell("A", np.float32(5))
    best = client.open(study.id).best()
    assert (best.target, best.mean, best.sd**2) == ("A", pytest.approx(4.5), pytest.approx(0.9))
    done = study.tell("B", np.array([1, 2, 3]))
    assert (len(done.observation_ids), done.stop, study.ask()) == (3, "budget_spent", None)


def test_values_and_fields_of_other_types(study, listing):
    noon = datetime(2026, 3, 14, 12)
    study.tell("A", (Decimal(n) / 2 for n in (1, 3)), observed_at=noon, metadata={"well": np.int64(7)})
    first, second = listing(study, "observations")
    assert (first["value"], second["value"], first["metadata"]) == (0.5, 1.5, {"well": 7})
    assert datetime.fromisoformat(first["observed_at"]) == noon.astimezone()


def test_reserve_and_release(study, listing):
    first, second, third = study.reserve(3, worker="robot")
    study.tell(first, 1)
    study.release(second)
    assert [(one["id"], one["worker"]) for one in listing(study, "reservations")] == [
        (third.reservation_id, "robot")
    ]
    with pytest.raises(ValueError, match="not reserved"):
        study.release(study.ask())


def test_errors_are_the_services_own(client, study):
    with pytest.raises(NextmeasureError, match=r"'a' is not an alternative.*Did you mean 'A'") as caught:
        study.tell("a", 1)
    assert (caught.value.status, caught.value.code) == (422, "unknown_target")
    assert caught.value.errors[0]["field"] == "target"
    with pytest.raises(NextmeasureError, match="There is no study 'no such'"):
        client.open("no such")


def test_the_key_comes_from_the_argument_or_the_environment(server, study, network, monkeypatch):
    monkeypatch.setenv("NEXTMEASURE_API_KEY", "from-environment\n")
    for key in (None, "given"):
        with Client(server.url, api_key=key) as client:
            client.open(study.id)
    sent = [request.headers["Authorization"] for request in network.requests]
    assert sent == ["Bearer from-environment", "Bearer given"]


def test_a_value_whose_answer_was_lost_counts_once(study, network):
    network.faults = [httpx.ConnectError("down"), httpx.ReadError("lost"), httpx.ReadError("lost")]
    assert study.tell("A", 1).observation_count == 1
    assert len(network.pauses) == 3
    assert study.tell("A", 1).observation_count == 2


def test_retry_after_is_obeyed(study, network):
    network.faults = [httpx.Response(503, headers={"Retry-After": wait}) for wait in ("1", "nonsense")]
    assert study.tell("A", 1).observation_count == 1
    assert network.pauses[0] == 1
    problem = {"code": "database_unavailable", "detail": "The database is away."}
    late = format_datetime(datetime.now(UTC) + timedelta(hours=1), usegmt=True)
    network.faults = [httpx.Response(503, headers={"Retry-After": late}, json=problem)]
    with pytest.raises(NextmeasureError, match="The database is away"):
        study.tell("A", 1)
    assert len(network.pauses) == 2


def test_another_servers_answer_is_told_apart(study, network):
    network.faults = [httpx.Response(200, text="<html>Sign in</html>")]
    with pytest.raises(NextmeasureError, match="200 OK, is not Nextmeasure's"):
        study.tell("A", 1)


@pytest.mark.parametrize("form", ["Graph", "Generated, with no prior"])
def test_the_loop_runs_a_study_to_its_budget(client, form, tmp_path, capsys):
    definition = FORMS[form] | {"budget": 4}
    study = client.create(**definition)

    def measure(trial):
        return measured(definition, trial.target, 0)

    assert study.run(measure, steps=1, progress=False, outbox=tmp_path).observation_count == 1
    assert capsys.readouterr().err == ""
    end = study.run(measure, outbox=tmp_path)
    assert (end.observation_count, end.stop) == (4, "budget_spent")
    assert end.best.nodes or end.best.target
    assert capsys.readouterr().err.splitlines()[-1].startswith(f"[{'#' * 20}] 3/3  best ")
    assert list(tmp_path.rglob("*.*")) == []


@pytest.mark.parametrize("fault", [httpx.ConnectError("down"), httpx.ReadError("lost")])
def test_a_value_outlives_an_outage_and_counts_once(study, network, listing, tmp_path, fault):
    network.faults = [fault] * 50
    with pytest.raises(UnsentResult, match=r"The result 1\.25 for 'A' is kept in") as caught:
        study.run(lambda trial: 1.25, outbox=tmp_path)
    assert (caught.value.value, json.loads(caught.value.path.read_text())["value"]) == (1.25, 1.25)
    network.faults = []
    study.run(lambda trial: 2, outbox=tmp_path)
    assert [one["value"] for one in listing(study, "observations")] == [1.25, 2, 2, 2]


def test_a_value_outlives_an_interrupt(study, network, listing, tmp_path):
    network.faults = [KeyboardInterrupt()]
    with pytest.raises(KeyboardInterrupt):
        study.run(lambda trial: [1, 2], outbox=tmp_path)
    study.run(pytest.fail, steps=0, outbox=tmp_path)
    assert [one["value"] for one in listing(study, "observations")] == [1, 2]


@pytest.mark.parametrize("value", [float("nan"), None, "1.5", 1j, [1, None]], ids=repr)
def test_a_refused_value_is_set_aside_and_blocks_nothing(study, tmp_path, value):
    with pytest.raises(UnsentResult, match="Correct it") as caught:
        study.run(lambda trial: value, outbox=tmp_path)
    assert json.loads(caught.value.path.read_text())["target"] == "A"
    assert study.run(lambda trial: 1, outbox=tmp_path).observation_count == 4


def test_a_failed_measurement_frees_its_budget(study, tmp_path):
    with pytest.raises(ZeroDivisionError):
        study.run(lambda trial: 1 / 0, outbox=tmp_path)
    assert study.advice().remaining == 4


def test_values_are_sent_though_no_copy_can_be_kept(study, tmp_path, caplog):
    (tmp_path / "file").touch()
    assert study.run(lambda trial: 1, outbox=tmp_path / "file").observation_count == 4
    assert "Could not keep a copy" in caplog.text


SCRIPT = """
import sys, nextmeasure_client
study = nextmeasure_client.Client(sys.argv[1]).create(
    kind="alternatives", factors={"t": [1, 2, 3]}, noise_sd=0.01, budget=3
)
print(study.run(lambda trial: -abs(trial.features["t"] - 2)).best.features, nextmeasure_client.__file__)
print(*sorted({"app", "numpy", "pydantic", "tqdm"} & set(sys.modules)))
"""


def test_the_wheel_installs_and_runs_a_study(server, tmp_path):
    def python(*arguments, **environment):
        options = {"cwd": tmp_path, "env": clean_environment() | environment, "text": True}
        return subprocess.check_output([sys.executable, *arguments], **options)

    python("-m", "build", "--wheel", "--no-isolation", "--outdir", "dist", ROOT / "client")
    [wheel] = (tmp_path / "dist").iterdir()
    with zipfile.ZipFile(wheel) as archive:
        assert "nextmeasure_client/py.typed" in archive.namelist()
        [metadata] = [archive.read(name).decode() for name in archive.namelist() if name.endswith("METADATA")]
    assert [line for line in metadata.splitlines() if "Requires-Dist" in line] == [
        "Requires-Dist: httpx>=0.27"
    ]
    python("-m", "pip", "install", "--quiet", "--no-index", "--no-deps", "--target", "site", wheel)
    site = tmp_path / "site"
    printed = python("-c", SCRIPT, server.url, PYTHONPATH=str(site), HOME=str(tmp_path))
    assert printed.splitlines() == [f"{{'t': 2}} {site / 'nextmeasure_client' / '__init__.py'}", ""]
