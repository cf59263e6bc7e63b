"""A range with no step has every number within it, whatever digits its recommendations have."""

from decimal import Decimal

import pytest

from tests.service import StudyOn, ok, refused

KELVIN = {"k": {"min": 273.15, "max": 373.15}, "hours": {"min": 1, "max": 1000, "scale": "log"}}


def study_of(api, factors, **more):
    return StudyOn(api, {"kind": "alternatives", "seed": 1, "factors": factors, **more})


def doped(api, trace):
    factors = {"trace": trace, "b": {"min": 0, "max": 100}, "c": {"min": 0, "max": 100}}
    return study_of(api, factors, constraints=[{"sum": list(factors), "equals": 100}], budget=20)


@pytest.mark.parametrize("results", [0, 8])
@pytest.mark.parametrize(
    ("where", "allowed"),
    [
        ({"k": 298.15, "hours": {"min": 22.25, "max": 22.25}}, (298.15, 298.15)),
        ({"k": [298.15, 298.17]}, (298.15, 298.17)),
        ({"k": {"min": 298.11, "max": 298.14}}, (298.11, 298.14)),
    ],
)
def test_a_batch_may_ask_for_any_number(api, where, allowed, results):
    study = study_of(api, KELVIN)
    for step in range(results):
        study.tell(study.advice()["recommendation"]["target"], step % 3)
    plate = study.reserve(3, where=where, same=["k"])["reservations"]
    [kelvin] = {one["features"]["k"] for one in plate}
    assert len(plate) == 3 and allowed[0] <= kelvin <= allowed[1]


def test_a_run_between_the_usual_digits_can_be_reserved_again(api):
    study = study_of(api, KELVIN)
    study.tell("298.15|22.25", 1)
    assert study.reserve(targets=["298.15|22.25"])["reservations"][0]["target"] == "298.15|22.25"
    assert all("offered" not in one for one in study.get("beliefs", sort="count", limit=1)["items"])
    refused(study.post("reservations", {"targets": ["398.15|2"]}), 422, "targets[0]", "outside")


def test_all_may_be_retired_and_any_number_restored(api):
    study = study_of(api, KELVIN)
    study.tell("300|10", 1)
    assert ok(study.post("targets/retire", {"where": {"k": {"min": 0}}}))["recommendation"] is None
    assert study.get("progress")["points"] == []
    restored = ok(study.post("targets/restore", {"where": {"k": 298.15}}))
    assert restored["recommendation"]["features"]["k"] == 298.15


@pytest.mark.parametrize("most", [0.05, 2e-7])
def test_the_best_share_of_a_trace_part_is_found_and_every_run_adds_up(api, most):
    study, asked = doped(api, {"min": 0, "max": most}), []
    while recommendation := study.advice()["recommendation"]:
        asked.append(recommendation["target"])
        trace, b, _ = recommendation["features"].values()
        study.tell(asked[-1], -((trace / most - 0.4) ** 2) - ((b - 30) / 300) ** 2)
    assert [one["target"] for one in study.log()] == asked
    assert {sum(map(Decimal, one.split("|"))) for one in asked} == {100}
    assert study.advice()["best"]["features"]["trace"] == pytest.approx(0.4 * most, rel=0.15)


def test_a_batch_may_fix_a_trace_part(api):
    plate = doped(api, [0.01, 0.02, 0.05, 0.1]).reserve(4, where={"trace": 0.02})["reservations"]
    parts = [list(map(Decimal, one["target"].split("|"))) for one in plate]
    assert [(one[0], sum(one)) for one in parts] == [(Decimal("0.02"), 100)] * 4


def test_a_run_with_more_digits_can_be_best_and_is_recommended_only_if_restored_by_name(api):
    study = study_of(api, {"x": {"min": 20, "max": 120}}, objective="cumulative", budget=40, noise_sd=1)
    for x in (20, 30, 45, 80, 120):
        study.tell({"x": x}, -abs(x - 37.25))
    advice = study.tell({"x": 37.25}, 10, count=20)
    assert advice["best"]["target"] == "37.25"
    assert advice["recommendation"]["features"]["x"] == pytest.approx(37.25, abs=1)
    assert "37.25" not in [one["target"] for one in study.reserve(3)["reservations"]]
    ok(study.post("targets/retire", {"where": {"x": {"min": 20}}}))
    assert ok(study.post("targets/restore", {"targets": ["37.25"]}))["recommendation"]["target"] == "37.25"


def test_widening_a_trace_part_keeps_the_best_run_and_the_digits(api):
    study = doped(api, {"min": 0, "max": 0.1})
    ok(study.patch(noise_sd=0, budget=60))
    for target, value in [
        ("0.0403|40|59.9597", 100),
        ("0|40|60", 50),
        ("0.1|40|59.9", 20),
        ("0.05|90|9.95", 0),
    ]:
        study.tell(target, value)
    widened = ok(study.post("targets", {"factors": {"trace": {"min": 0, "max": 2}}}))
    assert widened["best"]["mean"] >= 100 - 1e-6
    traces = [one["features"]["trace"] for one in study.reserve(12)["reservations"]]
    assert {round(one, 2) == one for one in traces} == {True}
    assert False in {round(one, 1) == one for one in traces}


def test_the_map_has_even_bands_and_a_cell_wherever_a_mixture_can_be(api):
    factors = {name: {"min": 0, "max": 100} for name in "abc"} | {"hours": KELVIN["hours"] | {"max": 1e10}}
    study = study_of(api, factors, constraints=[{"sum": list("abc"), "equals": 100}])
    for step in range(10):
        study.tell(study.advice()["recommendation"]["target"], step % 4)
    drawn = study.get("picture", x="a", y="b")["map"]
    assert drawn["x"]["labels"] == [f"{low} to {low + 10}" for low in range(0, 100, 10)]
    cells = {(cell["x"], cell["y"]) for cell in drawn["cells"]}
    assert {(x, y) for x in range(10) for y in range(10 - x)} <= cells and max(map(sum, cells)) <= 10
    assert sum(cell["count"] for cell in drawn["cells"]) == 10
    assert [cell["target"] for cell in drawn["cells"] if cell["best"]] == [study.advice()["best"]["target"]]
    assert study.get("picture", x="hours")["map"]["x"]["labels"][:2] == ["1 to 10", "10 to 100"]
