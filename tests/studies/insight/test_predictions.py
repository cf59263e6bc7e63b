"""Predictions at any targets, against textbook formulas and against the other views."""

import math

import numpy as np
import pytest
from scipy import stats

from app.api.examples import DEFINITIONS
from tests.service import StudyOn, ok, refused

AB = {"kind": "alternatives", "alternatives": [{"id": "A"}, {"id": "B"}]}
SETS = {
    "kind": "portfolio",
    "seed": 1,
    "portfolios": [{"items": list(one)} for one in ("ab", "ac", "bc", "cd")],
}


def predicted(study, *targets):
    return ok(study.post("predictions", {"targets": targets}), 200)["items"]


@pytest.mark.parametrize("goal", ["maximize", "minimize"])
def test_an_interval_has_the_shape_of_its_belief(api, goal):
    values = [4.0, 5.5, 4.6, 6.1]
    study = StudyOn(api, AB | {"goal": goal})
    study.tell("A", values=values)
    known, unknown = predicted(study, "A", "B")
    assert known["interval"] == pytest.approx(stats.t.interval(0.95, 3, np.mean(values), stats.sem(values)))
    assert unknown == {"target": "B", "mean": None, "sd": None, "interval": None}

    study = StudyOn(api, AB | {"goal": goal, "outcome": "binary"})
    study.tell("A", 0.1, count=10)
    assert predicted(study, "A")[0]["interval"] == pytest.approx(stats.beta.interval(0.95, 2, 10))

    stated = AB | {"goal": goal, "prior": {"mean": 10, "sd": 5}, "noise_sd": 1}
    for more, expected in (
        ({}, stats.norm.interval(0.95, 10, 5)),
        ({"bounds": [3, 100]}, (3, stats.norm.ppf(0.975, 10, 5))),
        ({"scale": "log"}, stats.lognorm.interval(0.95, math.sqrt(math.log(1.25)), scale=10)),
    ):
        assert predicted(StudyOn(api, stated | more), "A")[0]["interval"] == pytest.approx(expected)


def test_a_stated_kernel_is_read_between_and_beyond_its_levels(api):
    kernel = {"type": "squared_exponential", "length_scales": {"x": 2}}
    definition = {"factors": {"x": [0, 2, 4]}, "prior": {"mean": 1, "sd": 3}, "kernel": kernel, "noise_sd": 1}
    study = StudyOn(api, {"kind": "alternatives"} | definition)
    study.tell("2", 6)
    revision, places = study.get()["revision"], [4, 2.5, -1, 2.5]

    items = predicted(study, *({"x": x} for x in places))

    shared = 9 * np.exp(-((np.array(places) - 2) ** 2) / 8)
    assert [one["mean"] for one in items] == pytest.approx(1 + shared / 10 * 5, abs=1e-5)
    assert [one["sd"] for one in items] == pytest.approx(np.sqrt(9 - shared**2 / 10), abs=1e-5)
    assert [one.get("offered") for one in items] == [None, False, False, False]
    assert study.get()["revision"] == revision


def test_many_targets_of_a_searched_space_agree_with_few(api):
    outcomes = {"yield": {"goal": "maximize", "bounds": [0, 100]}, "cost": {"at_most": 5}}
    study = StudyOn(
        api, {"kind": "alternatives", "seed": 1, "factors": {"x": {"min": 0, "max": 1}}, "outcomes": outcomes}
    )
    runs = [{"target": {"x": x / 8}, "outcomes": {"yield": 12 * x, "cost": x + 1}} for x in range(8)]
    best = ok(study.post("observations", [*runs, {"target": {"x": 1}, "failed": True}]))["best"]

    many = predicted(study, best["target"], *({"x": x / 1000} for x in range(1100)))

    assert {name: many[0][name] for name in best} == best
    [alone] = predicted(study, {"x": 0.333})
    for name in ("mean", "sd", "interval", "probability_feasible"):
        assert many[334][name] == pytest.approx(alone[name])
    assert alone["mean"] == pytest.approx(32, abs=3)
    assert many[101]["probability_feasible"] > 0.8 > 0.1 > many[851]["probability_feasible"]
    assert all(0 <= one["interval"][0] <= one["mean"] <= one["interval"][1] <= 100 for one in many)


def test_any_set_of_generated_items_adds_up(api):
    [one] = predicted(StudyOn(api, DEFINITIONS["Generated portfolios"]), ["walls", "roof", "boiler"])
    assert (one["mean"], one["sd"]) == pytest.approx((11, math.sqrt(17)))


@pytest.mark.parametrize("prior", [None, {"mean": 5, "sd": 2}])
def test_an_unlisted_portfolio_is_believed_as_if_it_were_added(api, prior):
    study = StudyOn(api, SETS | {"prior": prior, "noise_sd": 0.5})
    ok(
        study.post(
            "observations", [{"target": list(s), "value": v} for s, v in (("ab", 9), ("cd", 2), ("bc", 5))]
        )
    )

    unlisted, listed = predicted(study, ["d", "a"], ["b", "a"])

    assert (unlisted["offered"], listed["mean"]) == (False, study.beliefs()[0]["mean"])
    ok(study.post("targets", {"portfolios": [{"items": ["a", "d"]}]}))
    assert (unlisted["mean"], unlisted["sd"]) == pytest.approx(
        [study.beliefs()[-1][at] for at in ("mean", "sd")]
    )


def test_what_cannot_be_predicted_is_refused(api):
    study = StudyOn(api, SETS | {"prior": {"mean": 0}, "covariance": np.eye(4).tolist()})
    refused(study.post("predictions", {"targets": [["a", "b"], ["a", "d"]]}), 422, "targets[1]", "not listed")
    refused(study.post("predictions", {"targets": [["a", "z"]]}), 422, "targets[0]", "'z' is not an item")
    refused(study.post("predictions", {"targets": [["a", "a"]]}), 422, "targets[0]", "repeated")
    refused(study.post("predictions", {"targets": ["A"] * 10_001}), 422, "targets")
    refused(study.post("predictions?outcome=cost", {"targets": []}), 422, "outcome", "Leave it out")
    named = StudyOn(api, AB | {"outcomes": {"cost": {"goal": "minimize"}}})
    refused(api.get(f"{named.path}/diagnostics?outcome=Cost"), 422, "outcome", "Did you mean 'cost'")


def test_a_prediction_neither_writes_nor_waits_for_a_standby(api, monkeypatch):
    study = StudyOn(api, DEFINITIONS["Graph"])
    for name in ("write", "wait_for_standbys"):
        monkeypatch.setattr(api.app.state.service.database, name, None)
    assert ok(study.post("predictions", {"targets": ["pass->site"]}, key="k"))["items"][0]["mean"] == 9
