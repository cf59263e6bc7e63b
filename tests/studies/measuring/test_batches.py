"""Batches within a lab's limits, over HTTP. The engine's tests check how well they are chosen."""

from collections import Counter

import pytest

from tests.api.definitions import FORMS, run
from tests.service import StudyOn, ok, refused

LISTED = {"ligand": list("abcd"), "base": ["K", "Cs", "Na"], "celsius": {"min": 20, "max": 80, "step": 20}}
STATED = {"prior": {"mean": 5}, "noise_sd": 1}
KERNEL = {"sd": 2, "length_scales": {"ligand": 1, "base": 1, "celsius": 30}}
SPACES = {
    "listed": {"factors": LISTED},
    "stated": {"factors": LISTED, "kernel": KERNEL} | STATED,
    "searched": {"factors": LISTED | {"celsius": {"min": 20, "max": 80}}},
}
FORBIDDEN = [{"forbid": {"ligand": "a", "base": "K"}}]
every_form = pytest.mark.parametrize("definition", FORMS.values(), ids=FORMS)


@pytest.fixture(params=SPACES)
def study(api, request):
    return StudyOn(api, {"kind": "alternatives", "seed": 2, "budget": 60} | SPACES[request.param])


def features(reserved):
    return [one["features"] for one in reserved["reservations"]]


def test_every_plate_of_a_campaign_keeps_to_its_rules(study):
    ok(study.patch(constraints=FORBIDDEN))
    ok(study.post("targets/retire", {"where": {"ligand": "d"}}))
    for _ in range(3):
        rules = {
            "where": {"base": ["K", "Cs"], "celsius": {"max": 60}},
            "same": ["celsius"],
            "max_repeats": 2,
        }
        preview, plate = study.reserve(8, dry_run=True, **rules), study.reserve(8, **rules)
        assert features(plate) == features(preview)
        wells = Counter((at["ligand"], at["base"]) for at in features(plate))
        assert (wells.total(), max(wells.values())) == (8, 2)
        assert set(wells) <= {("a", "Cs"), ("b", "K"), ("b", "Cs"), ("c", "K"), ("c", "Cs")}
        [celsius] = {at["celsius"] for at in features(plate)}
        assert celsius <= 60
        results = [
            {"target": one["target"], "value": len(one["target"]) + well % 3, "reservation_id": one["id"]}
            for well, one in enumerate(plate["reservations"])
        ]
        ok(study.post("observations", results))


def test_a_batch_that_runs_out_of_targets_says_why(study):
    reserved = study.reserve(9, where={"ligand": "b", "celsius": 40}, max_repeats=1)
    assert sorted(at["base"] for at in features(reserved)) == ["Cs", "K", "Na"]
    assert "max_repeats" in reserved["stop"]["detail"]


@every_form
def test_max_repeats_holds_in_any_study(api, definition):
    study = StudyOn(api, definition)
    run(study, definition, 6)
    targets = [str(one["target"]) for one in study.reserve(8, max_repeats=1)["reservations"]]
    assert len(set(targets)) == len(targets) > 1


@every_form
def test_named_targets_are_reserved_in_their_order_until_the_budget_ends(api, definition):
    study = StudyOn(api, definition | {"budget": 9})
    run(study, definition, 6)
    first, second = (study.log()[place]["target"] for place in (0, -1))
    reserved = ok(study.post("reservations", {"targets": [second, first, second, first]}), 201)
    assert [one["target"] for one in reserved["reservations"]] == [second, first, second]
    assert (reserved["stop"]["reason"], study.advice()["remaining"]) == ("awaiting_results", 0)


def test_a_named_target_has_the_value_that_beliefs_show(study):
    run(study, {}, 8)
    belief = study.beliefs(sort="knowledge_gradient")[1]
    [named] = ok(study.post("reservations", {"targets": [belief["features"]]}))["reservations"]
    for name in ("mean", "sd", "knowledge_gradient"):
        assert named[name] == pytest.approx(belief[name], rel=1e-6)


def test_a_retired_target_can_be_named_as_a_control(study):
    ok(study.post("targets/retire", {"targets": ["a|K|20"]}))
    assert ok(study.post("reservations", {"targets": ["a|K|20"]}))["reservations"][0]["target"] == "a|K|20"


@pytest.mark.parametrize(
    ("body", "field", "words"),
    [
        ({"where": {"ligant": "a"}}, "where.ligant", "ligand"),
        ({"where": {"ligand": "e"}}, "where.ligand", "not a level"),
        ({"where": {"ligand": "a", "base": "K"}}, "where", "matches no target"),
        ({"where": {"celsius": {"min": 90}}}, "where", "matches no target"),
        ({"same": ["base", "plate"]}, "same[1]", "plate"),
        ({"max_repeats": 0}, "max_repeats", "0"),
        ({"targets": ["b|K|20", "a|K|20"]}, "targets[1]", "constraints[0]"),
        ({"targets": ["b|K|200"]}, "targets[0]", "200"),
        ({"targets": ["b|K|20"], "count": 2}, "count", "2"),
        ({"targets": ["b|K|20"], "same": ["base"]}, "same", "Remove one"),
    ],
)
def test_a_faulty_request_reserves_nothing(study, body, field, words):
    ok(study.patch(constraints=FORBIDDEN))
    refused(study.post("reservations", body), 422, field, words)
    assert study.get("reservations")["items"] == []


@pytest.mark.parametrize("body", [{"where": {"base": "K"}}, {"same": ["base"]}], ids=["where", "same"])
def test_rules_about_factors_need_factors(api, body):
    study = StudyOn(api, FORMS["Independent alternatives"])
    refused(study.post("reservations", body), 422, next(iter(body)), "has none")
