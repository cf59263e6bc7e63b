"""`nextmeasure simulate`: its inputs, its files and its refusals."""

import csv
import json
from pathlib import Path

import pytest
from matplotlib.image import imread
from typer.testing import CliRunner

from app.api.examples import DEFINITIONS
from app.cli import commands
from app.errors import NextmeasureError
from app.simulation import executors, report
from tests.service import StudyOn, ok
from tests.simulation.inline import Inline, idle_serving, jobs_of

TWO = DEFINITIONS["Independent alternatives"] | {"name": "$\\frac{", "unit": "$ per $"}


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NEXTMEASURE_DATABASE_URL", f"sqlite:///{tmp_path}/test.db")
    monkeypatch.setattr(executors, "executor_for", lambda *_: Inline())
    Path("study.json").write_text(json.dumps(TWO))


@pytest.fixture
def no_plot(monkeypatch):
    monkeypatch.setattr(report, "write_plot", lambda *_, **__: None)


def simulate(line):
    return CliRunner().invoke(commands, ["simulate", *line.split()], catch_exceptions=False)


def written():
    return json.loads(Path("simulation.json").read_text())["results"]


def test_it_shows_progress_and_writes_a_table_and_a_plot():
    answer = simulate("study.json --policies kg,mckg:samples=3 --policy explore --replications 9 --budget 4")
    assert answer.exit_code == 0
    assert "9/9" in answer.stderr
    labels = ["kg", "mckg(samples=3)", "explore"]
    assert [line.split()[0] for line in answer.stdout.splitlines()] == ["policy", *labels]
    rows = list(csv.DictReader(Path("simulation.csv").read_text().splitlines()))
    costs = [result["opportunity_cost"] for result in written()]
    assert [(row["policy"], float(row["opportunity_cost"])) for row in rows] == list(
        zip(labels, costs, strict=True)
    )
    assert float(rows[2]["difference_from_first"]) == pytest.approx(costs[2] - costs[0])
    picture = imread("simulation.png")
    assert (picture[..., 0] - picture[..., 2] > 0.5).sum() > 200  # the second policy's orange


def test_an_id_and_an_export_give_the_servers_figures(tmp_path, no_plot):
    with idle_serving(f"sqlite:///{tmp_path}/test.db") as client:
        study = StudyOn(client, TWO | {"budget": 5})
        study.tell("A", 1.2)
        job = ok(study.post("simulations", {"replications": 20}))
        jobs_of(client).run_next()
        expected = ok(client.get(f"/v1/simulations/{job['id']}"))["results"]
        Path("export.json").write_text(json.dumps(study.get("export")))
    for source in (study.id, "export.json"):
        simulate(f"{source} --replications 20")
        assert written() == expected


def test_a_table_is_replayed(no_plot):
    definition = {"kind": "alternatives", "factors": {"base": ["a", "b"], "heat": [20, 40]}}
    Path("grid.json").write_text(json.dumps(definition))
    Path("screen.csv").write_text("base;heat;cost;yield\na;20;1;3,5\na;40;2;9\nb;20;3;1\na;40;4;10\n")
    answer = simulate("grid.json --replay screen.csv --value-column yield --budget 3 --replications 2")
    assert "1 of 4 targets are left out" in answer.stderr
    assert (written()[0]["chosen_value"], written()[0]["curve"][0]["opportunity_cost"]) == (9.5, None)


def test_a_whole_screen_is_replayed_within_steps_and_constraints(no_plot, api):
    factors = {"dry": [True, False], "heat": {"min": 20, "max": 60, "step": 20}}
    rules = [{"forbid": {"dry": True, "heat": 60}}]
    study = StudyOn(api, {"kind": "alternatives", "factors": factors, "constraints": rules, "seed": 1})
    study.tell("true|39", 8)
    study.tell("false|90", 0, historic=True)
    Path("grid.json").write_text(json.dumps(study.get("export")))
    rows = (
        "dry,heat,yield\nTRUE,20,1\nTRUE,40,9\nTRUE,60,99\nFALSE,20,2\nFALSE,30,50\nFALSE,40,3\nFALSE,60,4\n"
    )
    Path("screen.csv").write_text(rows)
    simulate("grid.json --replay screen.csv --budget 8 --replications 2")
    assert (written()[0]["chosen_value"], written()[0]["curve"][-1]["opportunity_cost"]) == (9, 0)
    Path("screen.csv").write_text(rows + "TRUE,400,1\n")
    with pytest.raises(NextmeasureError, match="row 9, column 'heat'"):
        simulate("grid.json --replay screen.csv --budget 8")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("missing.json", "neither a file nor a study"),
        ("s0123", "neither a file nor a study"),
        ("results.csv", "not valid JSON"),
        (".", "cannot be used"),
        ("study.json --policies mckg:samples", "mckg:samples=10"),
        ("study.json --policies best", "is not a policy"),
        ("study.json --noise-sd 2", "--replay"),
        ("study.json --out study", "would overwrite study.json"),
        ("study.json --out nowhere/result", "cannot be written"),
        ("study.json --replay results.csv", "row 3"),
    ],
)
def test_bad_input_is_explained_and_nothing_is_written(line, words):
    Path("results.csv").write_text("target,value\nA,1\nZ,2\n")
    with pytest.raises(NextmeasureError, match=words):
        simulate(line)
    assert sorted(path.name for path in Path().iterdir()) == ["results.csv", "study.json"]
