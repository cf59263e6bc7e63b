"""Retiring all that match."""

import pytest

from tests.api.definitions import FORMS
from tests.service import StudyOn, advice_in, ok, refused

STEPS = {"min": 20, "max": 80, "step": 20}


@pytest.fixture(params=[STEPS, STEPS | {"step": None}], ids=["listed", "searched"])
def study(any_api, request):
    factors = {"base": ["K", "Cs"], "t": request.param}
    study = StudyOn(any_api, {"kind": "alternatives", "seed": 1, "factors": factors})
    results = [
        {"target": f"{base}|{t}", "value": t * len(base)} for base in ("K", "Cs") for t in (20, 40, 60, 80)
    ]
    ok(study.post("observations", results))
    return study


def retired(study):
    return {one["target"] for one in study.beliefs() if one["count"] and one["retired"]}


def test_rules_and_names_hold_in_the_order_given(workers, study):
    before = study.advice()
    best = ok(study.post("targets/retire", {"where": {"base": "Cs"}}))["best"]
    assert best["features"] == {"base": "K", "t": pytest.approx(80, abs=0.5)}
    ok(study.post("targets/restore", {"where": {"t": {"max": 40}}}))
    ok(study.post("targets/retire", {"targets": ["K|20"]}))
    assert ok(study.post("targets/restore", {"targets": ["Cs|60"]}))["best"]["target"] == "Cs|60"
    assert retired(study) == retired(study.on(workers[1])) == {"Cs|80", "K|20"}

    export = study.get("export")
    copy = StudyOn(workers[1], study_id=ok(workers[1].post("/v1/studies/import", json=export), 201)["id"])
    assert (copy.get("export"), copy.advice(), retired(copy)) == (export, study.advice(), retired(study))
    after = advice_in(ok(study.post("targets/restore", {"where": {"base": ["K", "Cs"]}})))
    # A search still brings the contenders that were restored by name, which moves its gains a little.
    assert after.pop("recommendation")["features"] == before.pop("recommendation")["features"]
    assert after == before


def test_a_rule_holds_for_combinations_that_are_added_later(study):
    ok(study.post("targets/retire", {"where": {"base": "Cs"}}))
    ok(study.post("targets/retire", {"targets": ["K|80"]}))
    ok(
        study.post(
            "targets", {"factors": {"t": {"min": 0, "max": 120}, "dry": [False, True]}, "was": {"dry": False}}
        )
    )
    assert {one["features"]["base"] for one in study.reserve(8)["reservations"]} == {"K"}
    assert retired(study) == {f"Cs|{t}|false" for t in (20, 40, 60, 80)} | {"K|80|false"}


def test_a_retired_combination_still_takes_a_result(study):
    ok(study.post("targets/retire", {"where": {"base": "Cs"}}))
    assert study.tell("Cs|80", 170)["observation_count"] == 9


@pytest.mark.parametrize(
    ("body", "field", "words"),
    [
        ({}, "targets", "missing"),
        ({"targets": ["K|20"], "where": {"base": "K"}}, "targets", "beside where"),
        ({"where": {"base": "Na"}}, "where.base", "not a level"),
        ({"where": {"t": {"min": 100}}}, "where", "matches no target"),
        ({"targets": ["K|200"]}, "targets[0]", "200"),
    ],
)
def test_a_faulty_request_retires_nothing(study, body, field, words):
    refused(study.post("targets/retire", body), 422, field, words)
    assert retired(study) == set()


def test_where_needs_factors(api):
    study = StudyOn(api, FORMS["Graph"])
    refused(study.post("targets/retire", {"where": {"base": "K"}}), 422, "where", "has none")
