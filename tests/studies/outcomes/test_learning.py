"""What studies make of failures, skew, botched runs, lone hits and several outcomes."""

import itertools
import math

import numpy as np
import pytest

from tests.service import StudyOn, ok, refused

_GRID = {"a": [0, 1, 2, 3, 4, 5], "b": [0, 1, 2, 3, 4]}
_ABC = [{"id": name} for name in "ABC"]


def _study(api, **definition):
    return StudyOn(api, {"kind": "alternatives", "seed": 2} | definition)


def _fill(study, result, cells=None):
    cells = cells or itertools.product(*_GRID.values())
    return ok(
        study.post("observations", [{"target": {"a": a, "b": b}} | result(a, b) for a, b in cells]), 201
    )


def _by_target(study):
    return {one["target"]: one for one in study.beliefs()}


def _codes(answer):
    return {one["code"] for one in answer["warnings"]}


def test_a_search_closes_in_on_the_edge_of_a_failing_region(api):
    study = _study(api, factors={"heat": {"min": 0, "max": 100}}, budget=20)
    answer, failures = study.created, 0
    while answer["recommendation"]:
        heat = answer["recommendation"]["features"]["heat"]
        failures += heat > 70
        answer = study.tell({"heat": heat}, **({"failed": True} if heat > 70 else {"value": heat}))
    assert 66 < answer["best"]["features"]["heat"] <= 70
    assert answer["best"]["probability_feasible"] > 0.9 and failures <= 7


def test_failures_speak_for_their_neighbours(api):
    study = _study(api, factors=_GRID)
    cells = [(a, b) for a, b in itertools.product(*_GRID.values()) if (a + b) % 2]
    answer = _fill(study, lambda a, b: {"failed": True} if a >= 4 else {"value": a + b / 10}, cells)
    beliefs = _by_target(study)
    assert beliefs["5|1"]["probability_feasible"] < 0.3 < 0.8 < beliefs["1|1"]["probability_feasible"]
    assert answer["best"]["features"]["a"] == 3

    without = _study(api, factors=_GRID)
    _fill(without, lambda a, b: {"value": a + b / 10}, [(a, b) for a, b in cells if a < 4])
    assert [one["mean"] for one in beliefs.values()] == pytest.approx(
        [one["mean"] for one in without.beliefs()]
    )


def test_with_stated_priors_a_failure_bears_on_its_own_target_alone(api):
    alternatives = [{"id": name, "mean": mean, "sd": 2} for name, mean in zip("ABC", (9, 5, 4), strict=True)]
    study, without = (
        _study(api, alternatives=some, noise_sd=1, budget=9) for some in (alternatives, alternatives[1:])
    )
    answer = study.tell("A", failed=True)
    assert (answer["remaining"], answer["best"]["target"], answer["recommendation"]["exact"]) == (
        8,
        "B",
        True,
    )
    for name in ("mean", "sd", "knowledge_gradient"):
        assert [one[name] for one in study.beliefs()[1:]] == [one[name] for one in without.beliefs()]
    assert study.tell("A", 9)["best"]["target"] == "A"


@pytest.mark.parametrize("form", [{"alternatives": _ABC}, {"factors": {"a": [1, 2, 3]}}])
def test_while_every_run_fails_nothing_is_best_and_the_search_goes_on(api, form):
    study, tried = _study(api, **form), []
    for _ in range(3):
        tried.append(study.advice()["recommendation"]["target"])
        assert study.tell(tried[-1], failed=True)["best"] is None
    assert len(set(tried)) == 3 and study.advice()["recommendation"]


def test_a_failed_edge_stays_in_the_route_and_is_not_measured_again(api):
    edges = [
        {"from": "s", "to": "t", "id": name, "mean": mean, "sd": sd}
        for name, mean, sd in (("x", 5, 4), ("y", 6, 1))
    ]
    study = StudyOn(api, {"kind": "graph", "source": "s", "destination": "t", "edges": edges, "noise_sd": 1})
    assert study.created["recommendation"]["target"] == "x"
    answer = study.tell("x", failed=True)
    assert (answer["best"]["edges"], answer["recommendation"]["target"]) == (["x"], "y")


@pytest.mark.parametrize("unit", [1, 1e-9])
def test_auto_finds_a_log_scale(api, unit):
    cells = [(a, b) for a, b in itertools.product(*_GRID.values()) if (a + b) % 2]
    errors = {}
    for scale in (None, "linear"):
        study = _study(api, factors=_GRID, goal="minimize", scale=scale)
        _fill(study, lambda a, b: {"value": unit * 10 ** (0.6 * a + 0.3 * b)}, cells)
        errors[scale] = abs(_by_target(study)["1|1"]["mean"] / (unit * 10**0.9) - 1)
    assert errors[None] < 0.25 and errors["linear"] > 1


def test_auto_leaves_a_straight_line_alone(api):
    studies = [_study(api, factors=_GRID, scale=scale) for scale in ("auto", "linear")]
    for study in studies:
        _fill(study, lambda a, b: {"value": 1 + 10 * a + 5 * b + math.sin(a * b)})
    assert studies[0].beliefs() == studies[1].beliefs()


def test_a_limit_teaches_a_learned_prior_what_its_value_would_not(api):
    means = {}
    for field in ("value", "below"):
        study = _study(api, factors=_GRID)
        _fill(study, lambda a, b, field=field: {field: 15} if a < 2 else {"value": 10 * a + math.sin(b)})
        means[field] = _by_target(study)["0|2"]["mean"]
    assert means["below"] < 12 < 14 < means["value"]


@pytest.mark.parametrize("offset", [0, 1000])
def test_botched_runs_are_set_aside_and_named(api, offset):
    study, botched = _study(api, factors=_GRID), {(5, 3), (2, 3), (3, 1)}
    answer = _fill(
        study,
        lambda a, b: {"value": offset + ((a, b) not in botched) * (40 + 8 * a + 3 * b + math.sin(a * b))},
    )
    assert answer["best"]["target"] == "5|4" and _by_target(study)["5|3"]["mean"] == pytest.approx(
        offset + 89, abs=4
    )
    [notice] = [
        one["message"] for one in study.get("recommendation")["warnings"] if one["code"] == "botched_run"
    ]
    assert all((row["id"] in notice) == (row["value"] == offset) for row in study.log())


def test_a_region_that_really_reads_nothing_is_believed(api):
    study = _study(api, factors=_GRID)
    answer = _fill(study, lambda a, b: {"value": max(0, 20 * (a - 2) + 3 * b)})
    assert "botched_run" not in _codes(answer) and abs(_by_target(study)["0|2"]["mean"]) < 2


def test_duds_that_lie_together_beyond_a_cliff_are_believed(api):
    study = _study(api, factors=_GRID)
    answer = _fill(
        study, lambda a, b: {"value": 0 if a == 5 and b > 1 else 40 + 8 * a + 3 * b + math.sin(a * b)}
    )
    assert "botched_run" not in _codes(answer) and answer["best"]["target"] not in ("5|2", "5|3", "5|4")


@pytest.mark.parametrize(("goal", "sign"), [("maximize", 1), ("minimize", -1)])
def test_a_lone_hit_is_best_and_gets_one_replicate(api, goal, sign):
    study = _study(api, factors=_GRID, goal=goal, stop_when={"probability_best": 0.5})
    answer = _fill(study, lambda a, b: {"value": sign * (60 if (a, b) == (2, 3) else math.sin(7 * a + b))})
    assert answer["best"]["target"] == answer["recommendation"]["target"] == "2|3"
    assert "replicate" in answer["recommendation"]["reason"]
    answer = study.tell("2|3", sign * 61)
    assert (
        answer["best"]["mean"] == pytest.approx(sign * 60, abs=3) and answer["stop"]["reason"] == "confident"
    )


def test_like_targets_inform_each_other_of_a_binary_outcome(api):
    study, rng = _study(api, factors=_GRID, outcome="binary"), np.random.default_rng(0)
    cells = [(a, b) for a, b in itertools.product(*_GRID.values()) if (a + b) % 2]
    answer = _fill(study, lambda a, b: {"successes": int(rng.binomial(20, a / 5)), "trials": 20}, cells)
    for belief in study.beliefs():
        assert 0 <= belief["mean"] <= 1 and belief["mean"] == pytest.approx(
            belief["features"]["a"] / 5, abs=0.17
        )
    assert answer["best"]["features"]["a"] == 5


def test_a_match_is_closed_in_on(api):
    study = _study(api, factors={"acid": {"min": 0, "max": 10}}, goal="match", match=7.4, budget=12)
    answer = study.created
    while answer["recommendation"]:
        acid = answer["recommendation"]["features"]["acid"]
        answer = study.tell({"acid": acid}, 12 - acid**1.2 / 2)
    assert 12 - answer["best"]["features"]["acid"] ** 1.2 / 2 == pytest.approx(7.4, abs=0.1)


@pytest.mark.parametrize("has_features", [False, True])
def test_known_prices_need_no_measuring_and_the_rest_does(api, has_features):
    alternatives = [
        {"id": name, "known": {"price": price}} | ({"features": {"x": price}} if has_features else {})
        for name, price in zip("ABC", (1, 2, 3), strict=True)
    ]
    outcomes = {"price": {"goal": "minimize"}, "purity": {"at_least": 90, "noise_sd": 0.5}, "colour": {}}
    study = _study(api, alternatives=alternatives, outcomes=outcomes, budget=6)
    answer = study.created
    while answer["recommendation"]:
        target = answer["recommendation"]["target"]
        answer = study.tell(target, outcomes={"purity": {"A": 80, "B": 95, "C": 99}[target]})
    best = answer["best"]
    assert (best["target"], best["mean"], best["sd"]) == ("B", 2, 0) and best["probability_feasible"] > 0.99
    assert best["outcomes"]["colour"] == {"mean": None, "sd": None}


def test_an_outcome_that_comes_later_holds_back_a_confident_stop(api):
    outcomes = {"yield": {"goal": "maximize", "noise_sd": 1}, "purity": {"at_least": 90, "noise_sd": 1}}
    study = _study(api, alternatives=_ABC, outcomes=outcomes, stop_when={"probability_best": 0.9})
    ids = {one["target"]: one["id"] for one in study.reserve(3)["reservations"]}
    for target, value in zip("ABC", (90, 70, 50), strict=True):
        answer = study.tell(target, outcomes={"yield": value}, reservation_id=ids[target])
    assert (
        answer["best"]["target"] == "A"
        and "probability_feasible" not in answer["best"]
        and not answer["stop"]
    )
    for target, value in zip("ABC", (70, 97, 97), strict=True):
        answer = study.tell(target, outcomes={"purity": value}, reservation_id=ids[target])
    assert (answer["best"]["target"], answer["stop"]["reason"], answer["observation_count"]) == (
        "B",
        "confident",
        3,
    )


def test_requirements_that_nothing_meets_are_said_and_never_settled_for(api):
    outcomes = {"yield": {"goal": "maximize", "noise_sd": 1}, "purity": {"at_least": 99, "noise_sd": 1}}
    study = _study(api, alternatives=_ABC, outcomes=outcomes, stop_when={"expected_regret": 5})
    for target, (gain, purity) in zip("ABC", ((90, 40), (50, 80), (70, 60)), strict=True):
        answer = study.tell(target, outcomes={"yield": gain, "purity": purity})
    [notice] = answer["warnings"]
    assert notice["code"] == "nothing_feasible" and "'purity' at least 99" in notice["message"]
    assert answer["best"]["target"] == answer["recommendation"]["target"] == "B"
    assert study.get("front")["items"] == []


@pytest.mark.parametrize(
    ("settings", "value", "code", "low", "high"),
    [({"bounds": [0, 100]}, 850, "outside_bounds", 90, 100), ({"scale": "log"}, 0, "not_positive", 0, 40)],
)
def test_a_reading_that_does_not_fit_is_kept_and_named(api, settings, value, code, low, high):
    study = _study(api, alternatives=_ABC, noise_sd=2, **settings)
    assert code not in _codes(study.tell("A", 103)) | _codes(study.tell("B", 40))
    [added] = study.tell("C", value)["observation_ids"]
    [notice] = study.get("recommendation")["warnings"]
    assert notice["code"] == code and added in notice["message"] and study.log()[-1]["value"] == value
    assert low < _by_target(study)["C"]["mean"] < high
    assert not ok(study.delete(f"observations/{added}"))["warnings"]


def test_a_front_holds_the_unbeaten_and_at_most_fifty(api):
    rng = np.random.default_rng(0)
    values = np.vstack([rng.dirichlet([1, 1, 1], 80), rng.random((60, 3)) / 3])
    alternatives = [
        {"id": str(place), "known": dict(zip("xyz", row, strict=True))}
        for place, row in enumerate(values.tolist())
    ]
    unbeaten = {str(place) for place, row in enumerate(values) if not (values > row).all(axis=1).any()}
    outcomes = {name: {"goal": "maximize"} for name in "xyz"}
    found = [
        one["target"]
        for one in _study(api, alternatives=alternatives, outcomes=outcomes).get("front")["items"]
    ]
    assert (
        len(set(found)) == 50 and set(found) <= unbeaten and {*map(str, values.argmax(axis=0))} <= set(found)
    )

    few = values[60:]
    items = _study(api, alternatives=alternatives[60:], outcomes=outcomes).get("front")["items"]
    assert {one["target"] for one in items} == {
        str(60 + at) for at, row in enumerate(few) if not (few > row).all(axis=1).any()
    }


def test_units_and_signs_of_outcomes_change_no_advice(api):
    def targets(unit, sign):
        cost = {"at_most" if sign > 0 else "at_least": sign * unit * 4}
        outcomes = {
            "gain": {"goal": "maximize" if sign > 0 else "minimize", "scale": "linear"},
            "cost": cost | {"scale": "linear"},
        }
        study, picks = _study(api, factors=_GRID, outcomes=outcomes, budget=12), []
        while advice := study.advice()["recommendation"]:
            a, b = advice["features"].values()
            values = {
                "gain": sign * unit * (a + math.sin(b)) + 7 * unit,
                "cost": sign * unit * (a / 2 + b / 1.7),
            }
            study.tell(advice["target"], **({"failed": True} if a == 5 else {"outcomes": values}))
            picks.append(advice["target"])
        return picks

    assert targets(1, 1) == targets(1e6, -1)


@pytest.mark.parametrize(
    ("settings", "field"),
    [
        ({"goal": "match"}, "match"),
        ({"match": 3}, "match"),
        ({"goal": "match", "match": 120, "bounds": [0, 100]}, "match"),
        ({"bounds": [5, 1]}, "bounds"),
        ({"scale": "log", "prior": {"mean": 0, "sd": 1}}, "prior.mean"),
        ({"outcome": "binary", "scale": "log"}, "scale"),
        ({"outcomes": {"x": {"at_least": 1}}}, "outcomes"),
        ({"outcomes": {"x": {"goal": "maximize"}}, "noise_sd": 1}, "noise_sd"),
        (
            {"outcomes": {"x": {"goal": "maximize", "weight": 1}, "y": {"goal": "minimize"}}},
            "outcomes.y.weight",
        ),
        ({"outcomes": {"x": {"goal": "maximize", "at_least": 2, "at_most": 1}}}, "outcomes.x.at_most"),
        (
            {
                "outcomes": {name: {"goal": "maximize"} for name in "xy"},
                "objective": "cumulative",
                "budget": 5,
            },
            "objective",
        ),
        (
            {"outcomes": {"x": {"goal": "maximize"}}, "alternatives": [{"id": "A", "known": {"y": 1}}]},
            "alternatives[0].known.y",
        ),
    ],
)
def test_a_combination_without_meaning_is_refused(api, settings, field):
    refused(
        api.post("/v1/studies", json={"kind": "alternatives", "alternatives": _ABC} | settings), 422, field
    )
