"""Results between levels, outside the space, and from before the study."""

import random
import string

import pytest

from tests.api.definitions import FORMS, measured, run
from tests.service import StudyOn, advice_in, ok, refused

LISTED = {"base": ["K", "Cs"], "celsius": [25, 50, 75], "molarity": [0.1, 0.3]}
SPACES = {"listed": LISTED, "searched": LISTED | {"molarity": {"min": 0.1, "max": 0.3}}}
both_spaces = pytest.mark.parametrize("factors", SPACES.values(), ids=SPACES)


def study_of(api, factors, **more):
    return StudyOn(api, {"kind": "alternatives", "seed": 1, "budget": 20, "factors": factors} | more)


def at(celsius, base="K", molarity=0.1):
    return {"base": base, "celsius": celsius, "molarity": molarity}


def codes(answer):
    return [warning["code"] for warning in answer["warnings"]]


@both_spaces
def test_a_rounded_number_means_its_level(api, factors):
    study = study_of(api, factors)
    for target in (at(25.000000001, molarity=0.1 + 0.2), "K|25.0|0.30000000000000004"):
        assert "off_grid" not in codes(study.tell(target, 1))
    assert {one["target"] for one in study.log()} == {"K|25|0.3"}


def test_a_definitions_own_levels_are_never_merged(api):
    study = study_of(api, {"x": [0.3, 0.1 + 0.2, 1]})
    study.tell({"x": 0.1 + 0.2}, 1)
    assert [belief["count"] for belief in study.beliefs()] == [0, 1, 0]


@both_spaces
def test_a_number_between_levels_is_recorded_where_it_was_measured(workers, factors):
    study = study_of(workers[0], factors)
    for celsius, value in ((26, 1), (49.5, 9), (74, 2), (51, 9.2)):
        answer = study.tell(at(celsius), value)
        assert "off_grid" in codes(answer)
    assert [one["target"] for one in study.log()] == ["K|26|0.1", "K|49.5|0.1", "K|74|0.1", "K|51|0.1"]
    assert (answer["best"]["features"]["celsius"], answer["remaining"]) == (50, 16)
    assert answer["recommendation"]["features"]["celsius"] in LISTED["celsius"]
    assert study.on(workers[1]).advice() == study.advice()


def test_a_result_between_levels_updates_a_stated_prior_as_a_listed_one_would(api):
    stated = {"prior": {"mean": 0}, "noise_sd": 1, "kernel": {"sd": 2, "length_scales": {"x": 3}}}
    study, finer = study_of(api, {"x": [0, 2, 4]}, **stated), study_of(api, {"x": [0, 2, 4, 1.5]}, **stated)
    for each in (study, finer):
        each.tell({"x": 1.5}, 3)
        each.tell({"x": 4}, -1)
    for name in ("mean", "sd"):
        assert [one[name] for one in study.beliefs()] == pytest.approx([one[name] for one in finer.beliefs()])
    assert [one.get("offered") for one in study.beliefs()] == [None, None, None, False]


@both_spaces
def test_what_the_instrument_really_set_closes_its_reservation(api, factors):
    study = study_of(api, factors)
    [held] = study.reserve(where={"celsius": 25})["reservations"]
    far = {"target": held["features"] | {"celsius": 45}, "value": 1, "reservation_id": held["id"]}
    refused(study.post("observations", far), 409, "target", held["target"])

    answer = study.tell(held["features"] | {"celsius": 24.9}, 1, reservation_id=held["id"])

    assert ("off_grid" in codes(answer), answer["remaining"]) == (True, 19)
    assert study.get("reservations")["items"] == []


@both_spaces
@pytest.mark.parametrize(
    "target", [at(200), at(25, "Na"), at(75, "Cs")], ids=["range", "level", "constraint"]
)
def test_a_result_outside_the_space_needs_historic_and_is_never_advised(workers, factors, target):
    study = study_of(workers[0], factors, constraints=[{"forbid": {"base": "Cs", "celsius": 75}}])
    refused(study.post("observations", {"target": target, "value": 99}), 422, None, "historic")
    assert study.log() == []
    study.tell(at(25), 1)

    answer = study.tell(target, 99, historic=True)

    assert "outside_space" in codes(answer)
    assert (answer["observation_count"], answer["remaining"]) == (2, 19)
    advised = [answer["best"], *study.get("best")["runners_up"], *study.reserve(12)["reservations"]]
    for features in (one["features"] for one in advised):
        assert (features["base"], features["celsius"]) in {
            ("K", 25),
            ("K", 50),
            ("K", 75),
            ("Cs", 25),
            ("Cs", 50),
        }
    export = study.get("export")
    copy = StudyOn(workers[1], study_id=ok(workers[1].post("/v1/studies/import", json=export), 201)["id"])
    assert (export["format_version"], copy.get("export"), copy.advice()) == (2, export, study.advice())


def test_results_outside_the_space_inform_those_inside(api):
    study = study_of(api, {"x": {"min": 4, "max": 6}})
    ok(
        study.post(
            "observations", [{"target": {"x": x}, "value": x, "historic": True} for x in (0, 1, 3, 7, 8, 10)]
        )
    )
    best = study.advice()["best"]
    assert (best["features"]["x"], best["mean"]) == (6, pytest.approx(6, abs=0.7))


@pytest.mark.parametrize("definition", FORMS.values(), ids=FORMS)
def test_historic_results_inform_any_study_and_spend_nothing(api, definition):
    study, past = StudyOn(api, definition), StudyOn(api, definition | {"budget": 3})
    run(study, definition, 5)
    for step, one in enumerate(study.log()):
        answer = past.tell(one["target"], measured(definition, one["target"], step), historic=True)
    assert (answer["observation_count"], answer["remaining"], answer["best"]) == (
        5,
        3,
        study.advice()["best"],
    )
    assert all(one["historic"] for one in past.log())
    assert ok(past.delete(f"observations/{past.log()[0]['id']}"))["remaining"] == 3
    reserved = past.reserve(9)
    assert (len(reserved["reservations"]), reserved["stop"]["reason"]) == (3, "awaiting_results")


def test_a_target_too_long_for_a_key_is_stored_and_retracted(workers):
    letters = random.Random(0)
    study = study_of(workers[0], {f"f{index}": ["a", "b"] for index in range(20)})
    target = {f"f{index}": "".join(letters.choices(string.ascii_letters, k=200)) for index in range(20)}
    study.tell(target, 1, historic=True)
    answer = study.tell(target, 3, historic=True)
    other = study.on(workers[1])
    assert [(one["count"], one["observed_mean"]) for one in other.beliefs() if one["count"]] == [(2, 2)]
    assert advice_in(ok(other.delete(f"observations/{answer['observation_ids'][0]}"))) == study.advice()
    assert [one["observed_mean"] for one in study.beliefs() if one["count"]] == [1]
