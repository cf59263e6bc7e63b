"""The best of the targets that were really measured."""

import pytest

from app.api.examples import DEFINITIONS
from tests.service import StudyOn, ok

ABC = {"kind": "alternatives", "alternatives": [{"id": name} for name in "ABC"]}
STATED = ABC | {"prior": {"mean": 0, "sd": 2}, "noise_sd": 2}


def target_of(answer):
    return (answer["best_measured"] or {}).get("target")


@pytest.mark.parametrize("sign", [1, -1])
def test_it_follows_the_belief_and_leaves_out_the_untried_and_the_retired(api, sign):
    entries = [{"id": "A"}, {"id": "B"}, {"id": "untried", "mean": 9 * sign}]
    study = StudyOn(api, STATED | {"alternatives": entries, "goal": "maximize" if sign > 0 else "minimize"})
    assert study.created["best_measured"] is None
    study.tell("A", 5 * sign)

    answer = study.tell("B", values=[3 * sign, 4 * sign, 5 * sign])

    expected = {"target": "B", "observed_mean": 4 * sign, "count": 3, "mean": 3 * sign, "sd": 1}
    assert (answer["best"]["target"], answer["best_measured"]) == ("untried", pytest.approx(expected))
    assert study.get("best")["best_measured"] == answer["best_measured"]
    assert target_of(ok(study.post("targets/retire", {"targets": ["B"]}))) == "A"


def test_it_respects_a_match_and_requirements(api):
    study = StudyOn(api, ABC | {"goal": "match", "match": 5, "noise_sd": 0.1})
    assert [target_of(study.tell(*pair)) for pair in (("A", 9), ("B", 4), ("C", 1))] == ["A", "B", "B"]

    outcomes = {"cost": {"at_most": 3, "noise_sd": 0.1}, "yield": {"goal": "maximize", "noise_sd": 0.1}}
    study = StudyOn(api, ABC | {"outcomes": outcomes})
    assert target_of(study.tell("A", outcomes={"yield": 9, "cost": 7})) is None
    found = study.tell("B", outcomes={"yield": [4, 5], "cost": [2, 2]})["best_measured"]
    assert (found["target"], found["observed_mean"], found["count"]) == ("B", 4.5, 2)


def test_a_failure_is_no_measurement_and_a_limit_is_one(api):
    study = StudyOn(api, STATED)
    assert target_of(study.tell("A", failed=True)) is None
    assert target_of(study.tell("B", -3)) == "B"
    found = study.tell("C", above=5)["best_measured"]
    assert (found["target"], found["observed_mean"]) == ("C", None)
    study.tell("C", failed=True)
    assert target_of(study.tell("C", failed=True)) == "B"


@pytest.mark.parametrize("step", [{"step": 10}, {}])
def test_it_may_lie_between_levels_and_never_outside_the_space(api, step):
    factors, forbid = {"x": {"min": 0, "max": 50} | step}, {"forbid": {"x": {"min": 45}}}
    study = StudyOn(
        api,
        {"kind": "alternatives", "seed": 1, "factors": factors, "constraints": [forbid], "noise_sd": 0.01},
    )
    runs = [{"target": {"x": x}, "value": x, "historic": True} for x in (0, 10, 20, 50, 70)]
    assert target_of(ok(study.post("observations", runs))) == "20"
    assert target_of(study.tell({"x": 29.5}, 29.5)) == "29.5"
    assert target_of(ok(study.post("targets/retire", {"where": {"x": {"min": 25}}}))) == "20"


@pytest.mark.parametrize("count", [6, 30])
def test_a_set_that_breaks_the_constraints_is_left_out(api, count):
    items = [{"id": f"i{place}", "mean": place, "sd": 1} for place in range(count)]
    study = StudyOn(api, {"kind": "portfolio", "seed": 1, "items": items, "size": 4, "noise_sd": 1})
    assert target_of(study.tell(["i1", "i2", "i3", "i4", "i5"], 15)) is None
    assert target_of(study.tell(["i0", "i1", "i2", "i3"], 6)) == ["i0", "i1", "i2", "i3"]


def test_a_graph_has_none(api):
    assert StudyOn(api, DEFINITIONS["Graph"]).tell("pass->site", 8)["best_measured"] is None
