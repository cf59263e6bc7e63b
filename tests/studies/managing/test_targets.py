"""Targets that are added mid-study."""

import pytest

from app.api.examples import DEFINITIONS
from tests.api.definitions import run
from tests.service import StudyOn, advice_in, ok, refused

PLAIN, GRAPH = DEFINITIONS["Independent alternatives"], DEFINITIONS["Graph"]
CORRELATED, FACTORS = DEFINITIONS["Correlated alternatives"], DEFINITIONS["Factors, with no prior"]
WIDER = [[4, 3, 0, 1], [3, 4, 0, 1], [0, 0, 1, 0], [1, 1, 0, 9]]
FOURTH = [{"id": "D", "mean": 2}]

# A definition, what is added, and what else differs in a study that had it from the start.
ADDITIONS = [
    (PLAIN, {"alternatives": [{"id": "C", "mean": 6, "sd": 3, "noise_sd": 2, "measurement_cost": 2}]}, {}),
    (DEFINITIONS["Binary outcomes"], {"alternatives": [{"id": "C", "alpha": 9}]}, {}),
    (CORRELATED, {"alternatives": FOURTH, "covariance": WIDER[3:]}, {"covariance": WIDER}),
    (CORRELATED, {"alternatives": FOURTH, "covariance": WIDER}, {}),
    (
        GRAPH,
        {"edges": [{"from": "depot", "to": "ferry"}, {"from": "ferry", "to": "site", "mean": 3, "sd": 1}]},
        {},
    ),
    (DEFINITIONS["Listed portfolios"], {"portfolios": [{"items": ["door", "roof"], "mean": 12}]}, {}),
    (DEFINITIONS["Generated portfolios"], {"items": [{"id": "door", "mean": 3, "sd": 2}]}, {}),
]


@pytest.mark.parametrize(("definition", "added", "otherwise"), ADDITIONS)
def test_adding_equals_having_had_it_from_the_start(workers, definition, added, otherwise):
    definition = definition | {"seed": 3}
    joined = {name: new if name == "covariance" else definition[name] + new for name, new in added.items()}
    study, whole = StudyOn(workers[0], definition), StudyOn(workers[0], definition | joined | otherwise)
    run(study, definition, 3)
    for one in study.log():
        whole.tell(one["target"], one["value"])
    other = study.on(workers[1])
    other.advice()

    assert advice_in(ok(study.post("targets", added), 200)) == whole.advice()

    last = whole.beliefs()[-1]["target"]
    assert advice_in(other.tell(last, 1)) == advice_in(whole.tell(last, 1))
    assert study.beliefs() == whole.beliefs()
    assert study.get()["target_count"] == whole.get()["target_count"]


def test_a_new_level_joins_every_level_of_the_other_factors(api):
    study = StudyOn(api, FACTORS)
    ok(study.post("targets", {"factors": {"temperature": [100]}}))
    ok(study.post("targets", {"alternatives": [{"features": {"temperature": 30, "solvent": "oil"}}]}))
    added = [belief["target"] for belief in study.beliefs()[12:]]
    assert added == ["water|100", "ethanol|100", "toluene|100", "oil|30"]


@pytest.mark.parametrize(
    ("definition", "added", "status", "field"),
    [
        (PLAIN, {"alternatives": [{"id": "C"}, {"id": "A"}]}, 409, "alternatives[1].id"),
        (PLAIN, {"alternatives": [{"id": "C"}, {"id": "C"}]}, 422, "alternatives[1].id"),
        (PLAIN, {"alternatives": [{"id": "C", "sd": 1}]}, 422, "alternatives[0].mean"),
        (PLAIN, {"alternatives": [{"id": "C", "features": {"t": 1}}]}, 422, "alternatives[0].features"),
        (PLAIN, {"edges": GRAPH["edges"]}, 422, "edges"),
        (CORRELATED, {"alternatives": FOURTH}, 422, "covariance"),
        (CORRELATED, {"alternatives": FOURTH, "covariance": [[2, -2, 0, 1]]}, 422, "covariance"),
        (CORRELATED, {"alternatives": FOURTH, "covariance": [[5, 3, 0, 1], *WIDER[1:]]}, 409, "covariance"),
        (FACTORS, {"factors": {"temperature": [20]}}, 409, "factors"),
        (FACTORS, {"factors": {"temperature": ["hot"]}}, 422, "alternatives[0].features.temperature"),
        (FACTORS, {"factors": {"pressure": [1]}}, 422, "factors.pressure"),
        (GRAPH | {"goal": "maximize"}, {"edges": [{"from": "site", "to": "depot"}]}, 422, "edges"),
    ],
)
def test_a_bad_addition_changes_nothing(api, definition, added, status, field):
    study = StudyOn(api, definition)
    refused(study.post("targets", added), status, field)
    assert study.get() == study.created


def test_learned_pair_effects_outlast_an_added_item(api):
    items = [{"id": name} for name in "abcd"]
    study = StudyOn(api, {"kind": "portfolio", "items": items, "size": 2, "noise_sd": 0.1})
    for pair in ("ab", "cd", "ac", "ad", "bc", "bd"):
        study.tell(list(pair), 10 * (pair in ("ab", "cd")))
    refused(study.post("targets", {"items": [{"id": index} for index in range(97)]}), 422, "items", "101")
    ok(study.post("targets", {"items": [{"id": "z", "mean": 0, "sd": 1}]}))
    for belief in study.beliefs():
        assert not belief["count"] or belief["mean"] == pytest.approx(belief["observed_mean"], abs=0.1)


def test_a_name_means_the_target_that_another_worker_has_just_added(workers):
    study = StudyOn(workers[0], GRAPH | {"directed": False})
    ok(study.on(workers[1]).post("targets", {"edges": [{"from": "site", "to": "pass"}]}))
    study.tell("site->pass", 1)
    assert [one["target"] for one in study.log()] == ["site->pass"]


def test_a_retired_target_still_informs_the_rest(api):
    study = StudyOn(api, CORRELATED)
    ok(study.post("targets/retire", {"targets": ["A"]}))
    answer = study.tell("A", 5)
    assert (answer["best"]["target"], answer["best"]["mean"]) == ("B", pytest.approx(0.5 + 3 / 5 * 5))
    assert answer["recommendation"]["target"] != "A"
    refused(study.post("targets/restore", {"targets": ["A", "Z"]}), 422, "targets[1]", "'Z'")
    assert study.advice()["best"] == answer["best"]
