"""Simulations of studies whose runs fail, or give more than one plain number."""

import pytest

from tests.api.outcomes import AIMS, FORMS, follow
from tests.service import StudyOn, ok, refused
from tests.simulation.inline import idle_serving, jobs_of

_ABC = {"kind": "alternatives", "seed": 1, "alternatives": [{"id": name} for name in "ABC"]}
_REQUIRED = {"yield": {"goal": "maximize", "noise_sd": 1}, "cost": {"at_most": 5, "noise_sd": 0.1}}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with idle_serving(f"sqlite:///{tmp_path_factory.mktemp('jobs')}/test.db") as serving:
        yield serving


def _result(study, **asked):
    path = f"/v1/simulations/{ok(study.post('simulations', {'replications': 4} | asked), 202)['id']}"
    assert jobs_of(study.client).run_next()
    job = ok(study.client.get(path))
    assert (job["state"], job["error"]) == ("done", None)
    return job["results"][0]


@pytest.mark.parametrize(
    ("form", "aim"),
    [
        ("stated", "plain"),
        ("flat", "weighted"),
        ("covariance", "log"),
        ("levels", "front"),
        ("ranges", "required"),
        ("stated items", "bounded"),
        ("searched sets", "match"),
    ],
)
def test_truths_are_drawn_from_every_outcomes_belief(client, form, aim):
    definition = {"kind": "alternatives", "seed": 5, "budget": 30} | FORMS[form] | AIMS[aim]
    study = StudyOn(client, definition)
    best = follow(study, definition, 10)["best"]
    result = _result(study, budget=2)
    assert result["measurements"] == 2 and result["opportunity_cost"] >= 0
    assert result["chosen_value"] == pytest.approx(best["mean"], abs=3 * best["sd"] + 2)


@pytest.mark.parametrize("block", [None, "b"])
def test_truths_are_drawn_from_a_learned_prior_with_or_without_blocks(client, block):
    study = StudyOn(client, _ABC | {"prior": "learned", "alternatives": [{"id": name} for name in "ABCDE"]})
    for target, values in {"A": [10, 10.4], "B": [12, 12.3], "C": [11, 10.8]}.items():
        study.tell(target, values=values)
    study.tell("A", 10.3, block=block)
    result = _result(study, budget=3)
    assert result["measurements"] == 3 and 11.5 < result["chosen_value"] < 16


def test_a_replay_meets_the_requirement_and_shuns_what_fails(client):
    table = [
        {"target": "A", "outcomes": {"yield": 90, "cost": 9}},
        {"target": "B", "outcomes": {"yield": [69, 71], "cost": [3, 3]}},
        {"target": "C", "failed": True},
    ]
    result = _result(
        StudyOn(client, _ABC | {"outcomes": _REQUIRED}), budget=4, replay={"observations": table}
    )
    assert (result["chosen_value"], result["opportunity_cost"]) == (70, 0)


@pytest.mark.parametrize(("settings", "chosen"), [({}, 8), ({"goal": "match", "match": 1}, 2)])
def test_a_replay_of_one_outcome_has_failures_and_limits(client, settings, chosen):
    table = [{"target": "A", "failed": True}, {"target": "B", "value": 8}, {"target": "C", "below": 2}]
    prior = [{"id": name, "mean": mean, "sd": 3} for name, mean in zip("ABC", (9, 6, 3), strict=True)]
    study = StudyOn(client, _ABC | {"alternatives": prior, "noise_sd": 1} | settings)
    result = _result(study, budget=4, replay={"observations": table})
    assert (result["chosen_value"], result["opportunity_cost"]) == (chosen, 0)


def test_what_cannot_be_simulated_is_refused(client):
    study = StudyOn(client, _ABC | {"outcomes": _REQUIRED})
    for target in "ABC":
        study.tell(target, outcomes={"yield": 5})
    refused(study.post("simulations", {"budget": 2}), 422, "study", "has no result yet")
    replay = {"observations": [{"target": "A", "outcomes": {"yield": 5, "cost": 1}}], "noise_sd": 1}
    refused(study.post("simulations", {"budget": 2, "replay": replay}), 422, "replay.noise_sd")
