"""The client with ranges, constraints, past results, plates and changes midway."""

import httpx
import numpy as np
import pytest

from nextmeasure_client import NextmeasureError
from tests.studies.test_sheets_spaces import PAST

FACTORS = {"base": ["K", "Cs"], "celsius": {"min": 20, "max": 60, "step": 10}, "dry": [True, False]}


@pytest.fixture
def screen(client):
    rules = [{"forbid": {"base": "Cs", "celsius": {"min": np.int64(50)}}}]
    return client.create(kind="alternatives", factors=FACTORS, constraints=rules, budget=20, seed=1)


def test_results_from_before_and_between_levels(screen, listing):
    past = screen.tell({"base": "Na", "celsius": 90, "dry": np.True_}, 3, historic=True)
    assert (past.observation_count, past.remaining) == (1, 20)
    [trial] = screen.reserve(targets={"base": "K", "celsius": 30, "dry": True})
    screen.tell(trial.features | {"celsius": 29.9}, 5, reservation_id=trial.reservation_id)
    assert [one["target"] for one in listing(screen, "observations")] == ["Na|90|true", "K|29.9|true"]
    assert listing(screen, "reservations") == []


def test_batches_keep_to_the_lab_s_limits(screen, tmp_path):
    plate = screen.reserve(4, same="celsius", where={"celsius": {"max": 40}}, max_repeats=1)
    assert len({one.target for one in plate}) == 4
    [celsius] = {one.features["celsius"] for one in plate}
    assert celsius <= 40
    named = screen.reserve(targets=[plate[0], "K|60|false"])
    assert [one.target for one in named] == [plate[0].target, "K|60|false"]
    assert screen.reserve(targets=plate[1])[0].target == plate[1].target
    seen = []
    screen.run(
        lambda trial: seen.append(trial.features["base"]) or 1, steps=2, where={"base": "Cs"}, outbox=tmp_path
    )
    assert seen == ["Cs", "Cs"]


def test_changes_midway(screen, listing):
    screen.tell("K|20|true", 1)
    screen.tell("K|60|true", 9)
    screen.add_targets(factors={"rpm": [100, 300]}, was={"rpm": 100})
    assert listing(screen, "observations")[0]["features"]["rpm"] == 100
    assert screen.best().features["celsius"] == 60
    assert screen.change(goal="minimize", noise_sd=np.float32(0.5), budget=None).remaining is None
    assert screen.best().features["celsius"] == 20
    assert screen.retire(where={"celsius": {"max": 30}}).best.features["celsius"] >= 40
    assert screen.restore("K|20|true|100").best.target == "K|20|true|100"
    assert screen.change(constraints=[{"forbid": {"base": "K"}}]).best.features["base"] == "Cs"
    with pytest.raises(NextmeasureError, match="where"):
        screen.retire()


def test_a_table_makes_one_study_though_its_answer_is_lost(client, server, network, tmp_path, caplog):
    (path := tmp_path / "past.csv").write_text(PAST, encoding="utf-8")
    network.befalls, network.faults = (lambda request: True), [httpx.ReadError("lost")]
    study = client.create_from_table(path, space="ranges", record=True, budget=5, name=str(tmp_path))
    assert (study.advice().observation_count, study.advice().remaining) == (12, 5)
    assert "The study may try" in caplog.text
    with server.client() as http:
        newest = http.get("/v1/studies?order=newest").json()["items"]
    assert [one["id"] for one in newest if one["name"] == str(tmp_path)] == [study.id]
    with pytest.raises(NextmeasureError, match="row 3"):
        client.create_from_table(PAST.replace(",48,", ",n.d.,").encode(), record=True)
