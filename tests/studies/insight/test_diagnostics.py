"""Leave-one-out, against studies that really lack the reading."""

import math

import numpy as np
import pytest
from scipy import stats

from app.engine.insight import elsewhere
from tests.api.outcomes import FORMS
from tests.service import StudyOn, ok

FLAT = {"kind": "alternatives", "alternatives": [{"id": name} for name in "ABCDEF"]}
GRID = {"kind": "alternatives", "seed": 3, "factors": {"x": list(range(8)), "y": list(range(6))}}
STATED = {
    **{
        name: FORMS[name]
        for name in ("flat", "stated", "covariance", "stated kernel", "stated sets", "stated items")
    },
    "through the learner": FORMS["stated kernel"] | {"bounds": [-100, 100]},
}


def study_with(api, definition, runs):
    study = StudyOn(api, {"kind": "alternatives", "seed": 3} | definition)
    ok(study.post("observations", runs))
    return study


def readings(**values):
    return [{"target": target, "value": value} for target, own in values.items() for value in own]


def without(api, definition, runs, index):
    """The mean and the sd of a run's true value, in a study that has all the other runs."""
    study = study_with(api, definition, runs[:index] + runs[index + 1 :])
    [one] = ok(study.post("predictions", {"targets": [runs[index]["target"]]}))["items"]
    return one["mean"], one["sd"]


def suspect_values(study):
    return [one["value"] for one in study.get("diagnostics")["points"] if one["suspect"]]


def smooth(rng, count, noise=0.2):
    places = [divmod(int(place), 6) for place in rng.permutation(48)[:count]]
    return [
        {"target": f"{x}|{y}", "value": 2 + x + 2 * math.sin(y / 2) + noise * rng.normal()} for x, y in places
    ]


@pytest.mark.parametrize("form", STATED)
@pytest.mark.parametrize("is_long", [False, True])
def test_a_stated_prior_gives_exactly_the_refit(api, monkeypatch, form, is_long):
    if is_long:
        monkeypatch.setattr(elsewhere, "_MOST_DENSE", 0)
    definition = STATED[form] | {"noise_sd": 0.5, "goal": "minimize" if is_long else "maximize"}
    a, b, c = [one["target"] for one in StudyOn(api, {"kind": "alternatives"} | definition).beliefs()[:3]]
    runs = [
        {"target": a, "value": 5.0},
        {"target": a, "value": 6.1, "count": 4},
        {"target": b, "value": 7.0, "noise_sd": 2},
        {"target": b, "value": 8.0, "noise_sd": 0},
        {"target": c, "value": 4.0},
    ]

    found = study_with(api, definition, runs).get("diagnostics")

    assert [(one["target"], one["value"]) for one in found["points"]] == [
        tuple(run.values())[:2] for run in runs
    ]
    for index, (point, noise) in enumerate(zip(found["points"], [0.5, 0.25, 2, 0, 0.5], strict=True)):
        mean, sd = without(api, definition, runs, index)
        expected = (None, None) if mean is None else (mean, math.hypot(sd, noise))
        assert (point["predicted"], point["sd"]) == pytest.approx(expected, abs=1e-4)
    assert (found["noise_sd"], found["sources"], "blocks" in found) == (0.5, [], False)


def test_learned_noise_is_learned_without_the_reading(api):
    values = {"A": [4.1, 4.3, 5.2], "B": [7.0, 7.4, 6.9], "C": [1.0]}
    found = study_with(api, FLAT, readings(**values)).get("diagnostics")
    noise = (np.var([4.1, 4.3]) * 2 + np.var(values["B"]) * 3) / 3
    assert (found["points"][2]["predicted"], found["points"][2]["sd"]) == pytest.approx(
        (4.2, (1.5 * noise) ** 0.5)
    )
    assert (found["points"][-1]["predicted"], found["points"][-1]["sd"]) == (None, None)


def test_a_limit_has_no_point_and_informs_the_others(api):
    definition, runs = (
        FORMS["covariance"] | {"noise_sd": 0.5},
        [*readings(A=[5]), {"target": "B", "below": 2}],
    )
    [point] = study_with(api, definition, runs).get("diagnostics")["points"]
    assert point["predicted"] == pytest.approx(without(api, definition, runs, 0)[0], abs=0.15)
    assert point["predicted"] < 4


@pytest.mark.parametrize("goal", ["maximize", "minimize"])
def test_trials_are_beta_binomial(api, goal):
    runs = [{"target": "A", "value": share, "count": 100} for share in (0.2, 0.22, 0.7, 0.19)]
    study = study_with(api, FLAT | {"outcome": "binary", "goal": goal}, runs + readings(B=[0] * 60 + [1]))
    found, others = study.get("diagnostics"), stats.betabinom(100, 1 + 61, 1 + 239)
    point = found["points"][2]
    assert (100 * point["predicted"], 100 * point["sd"]) == pytest.approx((others.mean(), others.std()))
    assert (suspect_values(study), found["noise_sd"]) == ([0.7], None)


@pytest.mark.parametrize(
    "more", [{}, {"scale": "log", "goal": "minimize"}, {"noise_sd": 0.2, "bounds": [0, 20]}]
)
def test_a_learned_prior_is_near_its_refits_and_its_figures_follow_from_its_points(api, more):
    runs = smooth(np.random.default_rng(0), 30)
    found = study_with(api, GRID | more, runs).get("diagnostics")
    for index in range(0, 30, 10):
        point, (mean, sd) = found["points"][index], without(api, GRID | more, runs, index)
        assert point["predicted"] == pytest.approx(mean, abs=point["sd"])
        # A refit samples its hyperparameters anew, and its sd has a margin.
        assert 0.3 < point["sd"] / math.hypot(sd, found["noise_sd"]) < 2.5
    pairs = np.array([(one["value"], one["predicted"]) for one in found["points"]])
    assert found["rank_correlation"] == pytest.approx(stats.spearmanr(pairs).statistic)
    assert found["coverage"] >= 0.85 and found["suspect_count"] == 0


def test_coverage_tells_a_stated_noise_that_is_too_small(api):
    values = np.random.default_rng(0).normal(size=(2, 200)).tolist()
    for noise_sd in (1, 0.3):
        study = study_with(api, FLAT | {"noise_sd": noise_sd}, readings(A=values[0], B=values[1]))
        expected = 2 * stats.norm.cdf(1.96 * noise_sd) - 1
        assert study.get("diagnostics", limit=1)["coverage"] == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(
    "more", [{}, {"noise_sd": 0.2}, {"noise_model": "per_target"}, {"prior": {"mean": 5, "sd": 4}}]
)
@pytest.mark.parametrize("others", [{}, {"B": [7.0, 7.2, 6.7], "C": [1.0, 1.3, 1.1], "D": [12.0]}])
def test_a_typo_is_singled_out_among_its_replicates(api, more, others):
    assert suspect_values(study_with(api, FLAT | more, readings(A=[4.1, 41, 4.3], **others))) == [41]


def test_two_replicates_that_nothing_tells_apart_are_both_suspect(api):
    runs = readings(A=[4.1, 41], B=[7.0, 7.2, 6.7], C=[1.0, 1.3, 1.1])
    assert suspect_values(study_with(api, FLAT, runs)) == [4.1, 41]


@pytest.mark.parametrize("count", [1, 3])
def test_typos_are_singled_out_under_a_learned_prior_with_no_replicates(api, count):
    runs = smooth(np.random.default_rng(1), 36)
    for run in runs[:count]:
        run["value"] *= 10
    assert suspect_values(study_with(api, GRID, runs)) == [run["value"] for run in runs[:count]]


def test_what_the_model_could_not_take_as_it_came_is_suspect(api):
    runs = readings(A=[4.0, 0.0], B=[5.0])
    assert suspect_values(study_with(api, FLAT | {"scale": "log", "noise_sd": 3}, runs)) == [0]
    runs = readings(A=[4.0], B=[500.0])
    assert suspect_values(study_with(api, FLAT | {"bounds": [0, 10], "noise_sd": 1}, runs)) == [500]


def test_points_come_in_pages_without_the_retracted(api):
    study = study_with(api, FLAT, readings(A=[1.0, 1.2, 0.9, 1.1], B=[3.0, 3.1]))
    ok(study.delete(f"observations/{study.log()[1]['id']}"))
    first = study.get("diagnostics", limit=3)
    last = study.get("diagnostics", limit=3, cursor=first["next_cursor"])
    ids = [one["observation_id"] for one in first["points"] + last["points"]]
    assert ids == [one["id"] for one in study.log() if not one["retracted"]]
    assert (last["next_cursor"], last["coverage"]) == (None, first["coverage"])
    assert StudyOn(api, GRID).get("diagnostics")["points"] == []


@pytest.mark.parametrize("goal", ["maximize", "minimize"])
def test_a_lists_learned_prior_predicts_a_lone_reading_from_the_other_targets(api, goal):
    definition = FLAT | {"prior": "learned", "scale": "linear", "noise_sd": 0.3, "goal": goal}
    runs = readings(A=[4.0], B=[5.0], C=[6.5], D=[4.5], E=[5.5], F=[7.0])
    points = study_with(api, definition, runs).get("diagnostics")["points"]
    for index in (0, 5):
        mean, sd = without(api, definition, runs, index)
        assert points[index]["predicted"] == pytest.approx(mean, abs=0.15)
        assert points[index]["sd"] == pytest.approx(math.hypot(sd, 0.3), rel=0.3)


def plates(change, rng):
    return [
        {"target": name, "value": change(10 + place + 0.1 * rng.normal(), plate), "block": f"p{plate}"}
        for plate in range(3)
        for place, name in enumerate("ABCDEF")
    ]


@pytest.mark.parametrize(
    "more", [{}, {"noise_sd": 0.1, "goal": "minimize"}, {"scale": "log"}, {"prior": "learned"}]
)
def test_a_reading_is_predicted_in_its_own_block(api, more):
    is_log = "scale" in more
    runs = plates(
        lambda value, plate: value * 1.1 ** (plate - 1) if is_log else value + plate - 1,
        np.random.default_rng(0),
    )

    found = study_with(api, FLAT | more, runs).get("diagnostics")

    offsets = [12.5 * (1 / 1.1 - 1), 0, 1.25] if is_log else [-1, 0, 1]
    assert [one["name"] for one in found["blocks"]] == ["p0", "p1", "p2"]
    assert [one["offset"] for one in found["blocks"]] == pytest.approx(offsets, abs=0.12)
    assert all(0 < one["sd"] < 0.1 for one in found["blocks"])
    assert all(one["predicted"] == pytest.approx(one["value"], abs=0.4) for one in found["points"])
    assert found["suspect_count"] == 0
    runs[7]["value"] *= 10
    study = study_with(api, FLAT | more, runs)
    points = study.get("diagnostics")["points"]
    named = {label for one in study.get()["warnings"] for label in one.get("observation_ids", [])}
    assert {one["observation_id"] for one in points if one["suspect"]} == named | {
        points[7]["observation_id"]
    }


@pytest.mark.parametrize("more", [{}, {"prior": "learned"}])
def test_trials_are_predicted_in_their_own_block(api, more):
    rates = {"p1": [0.1, 0.2, 0.3], "p2": [0.182, 0.333, 0.462]}
    runs = [
        {"target": name, "value": rate, "count": 1000, "block": block}
        for block, own in rates.items()
        for name, rate in zip("ABC", own, strict=True)
    ]
    found = study_with(api, FLAT | {"outcome": "binary"} | more, runs).get("diagnostics")
    assert all(one["predicted"] == pytest.approx(one["value"], abs=0.015) for one in found["points"])
    assert [one["offset"] for one in found["blocks"]] == pytest.approx([-0.06, 0.07], abs=0.015)


def test_one_block_has_no_offset(api):
    study = study_with(api, FLAT, [{"target": "A", "value": 1, "block": "p"}])
    assert study.get("diagnostics")["blocks"] == [{"name": "p", "offset": 0, "sd": 0}]


def test_the_readings_that_a_warning_names_are_suspect(api):
    """No one of them is beyond chance, and together they are."""
    entries = [{"id": f"t{place}"} for place in range(12)]
    runs = [{"target": one["id"], "value": 3 + place / 100} for place, one in enumerate(entries)]
    study = study_with(api, {"alternatives": entries, "prior": {"mean": 0, "sd": 1}, "noise_sd": 1}, runs)
    [named] = [one["observation_ids"] for one in study.get()["warnings"] if one["code"] == "prior_misfit"]
    points = study.get("diagnostics")["points"]
    assert {one["observation_id"] for one in points if one["suspect"]} == set(named)
