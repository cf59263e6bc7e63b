"""A result's block is stored with it, and reaches the model."""

import numpy as np
import pytest

from app.schemas import limits
from app.studies.managing import recounts
from tests.api.definitions import FORMS, measured
from tests.service import StudyOn, advice_in, ok, refused

PLAIN = {"kind": "alternatives", "seed": 3, "budget": 5000, "alternatives": [{"id": name} for name in "ABCD"]}
STATED = PLAIN | {"prior": {"mean": 8, "sd": 3}, "noise_sd": 1}
NAMED = PLAIN | {"outcomes": {"yield": {"goal": "maximize"}, "purity": {"at_least": 2}}}
WELLS = [f"w{number}" for number in range(24)]


def service_of(client):
    return client.app.state.service


def imported(study, client):
    return StudyOn(
        client, study_id=ok(client.post("/v1/studies/import", json=study.get("export")), 201)["id"]
    )


@pytest.mark.parametrize(
    ("definition", "result"),
    [
        (STATED, {"value": 9}),
        (STATED, {"values": [9, 10]}),
        (STATED, {"value": 9, "count": 3}),
        (STATED, {"below": 6}),
        (STATED, {"above": 9}),
        (STATED, {"failed": True}),
        (STATED, {"value": 9, "historic": True}),
        (PLAIN | {"outcome": "binary"}, {"successes": 3, "trials": 7}),
        (NAMED, {"outcomes": {"yield": [5, 6], "purity": {"below": 1}}}),
    ],
)
def test_every_sort_of_result_keeps_its_block(workers, definition, result):
    study, twin = StudyOn(workers[0], definition), StudyOn(workers[0], definition)
    other, block = study.on(workers[1]), "plate\0 µ"
    other.advice()
    answer, without = study.tell("A", **result, block=block), twin.tell("A", **result)

    assert {one["block"] for one in study.log()} == {block}
    assert all("block" not in one for one in twin.log())
    assert all(answer[name] == without[name] for name in ("observation_count", "remaining"))
    assert list(service_of(workers[1]).current(study.id).tallies.log.blocks) == [block]
    copy = imported(study, workers[1])
    assert copy.get("export") == study.get("export") | {"format_version": 4}
    assert advice_in(answer) == other.advice() == copy.advice()
    assert recounts.check(service_of(workers[1]), study.id) == []


@pytest.mark.parametrize("form", FORMS)
def test_every_form_takes_blocks_and_is_as_before_once_they_are_retracted(api, form):
    definition = FORMS[form]
    study = StudyOn(api, definition)
    target = study.advice()["recommendation"]["target"]
    before = study.tell(target, measured(definition, target, 0))
    targets = [target, before["recommendation"]["target"]]
    plate = [{"target": one, "value": measured(definition, one, 1), "block": 2} for one in targets]
    answer = ok(study.post("observations", plate), 201)

    assert [one.get("block") for one in study.log()] == [None, "2", "2"]
    assert imported(study, api).advice() == study.advice()
    for one in answer["observation_ids"]:
        ok(study.delete(f"observations/{one}"))
    assert study.advice()["best"] == before["best"]


def test_the_definition_changes_around_blocked_results(workers):
    changes = {"goal": "minimize", "noise_sd": 2}
    study, twin = StudyOn(workers[0], STATED), StudyOn(workers[0], STATED | changes)
    for one in (study, twin):
        for block, shift in (("1", 0), ("2", 3)):
            one.tell("A", 7 + shift, block=block)
            one.tell("B", 9 + shift, block=block)
    ok(study.patch(**changes))
    assert study.advice() == study.on(workers[1]).advice() == twin.advice()
    assert [one["observed_mean"] for one in study.beliefs(sort="definition")] == [8.5, 10.5, None, None]
    ok(study.patch(outcomes={"cost": {"goal": "minimize"}}))
    assert [(one["outcomes"]["cost"], one["block"]) for one in study.log()[1:3]] == [(9, "1"), (10, "2")]
    assert recounts.check(service_of(workers[1]), study.id) == []


def test_exact_readings_must_agree_within_a_block_alone(api):
    study = StudyOn(api, STATED | {"noise_sd": 0})
    study.tell("A", 7, block="1")
    study.tell("A", 9, block="2")
    problem = refused(study.post("observations", {"target": "A", "value": 8, "block": "2"}), 409, "value")
    assert problem["code"] == "contradictory_readings"


@pytest.mark.parametrize("block", ["", "x" * 501, 1.5, True, ["a"]])
def test_a_block_is_a_name(api, block):
    refused(
        StudyOn(api, STATED).post("observations", {"target": "A", "value": 1, "block": block}), 422, "block"
    )


def test_blocks_are_limited_to_those_that_count(api, monkeypatch):
    monkeypatch.setattr(limits, "BLOCKS", 3)
    study = StudyOn(api, STATED)
    results = [{"target": "A", "value": 8, "block": block} for block in (None, "a", "b", "c", "a", "d")]
    problem = refused(study.post("observations", results), 422, "[5].block", "'d'", "the 3")
    assert (problem["code"], study.log()) == ("too_many_blocks", [])
    ids = ok(study.post("observations", results[:5]))["observation_ids"]
    refused(study.post("observations", results[5]), 422, "block")
    study.tell("A", 8, block="d", replaces=ids[2])


def wild_in(answer):
    return [one["message"] for one in answer["warnings"] if one["code"] == "wild_value"]


def plate(block, shift, wells):
    rng = np.random.default_rng(len(block) + len(wells))
    truth = {well: 10 + place % 7 / 2 for place, well in enumerate(WELLS)}
    return [
        {"target": one, "value": truth[one] + shift + rng.normal(0, 0.1), "block": block} for one in wells
    ]


@pytest.mark.parametrize("prior", [None, {"mean": 11, "sd": 2}])
@pytest.mark.parametrize("wells", [WELLS[:12], WELLS[11:], WELLS[:2]], ids=["same", "one control", "two"])
def test_a_plates_shift_is_not_wild_and_a_typo_on_it_is(api, prior, wells):
    definition = PLAIN | {"alternatives": [{"id": well} for well in WELLS], "noise_sd": 0.1, "prior": prior}
    study, unblocked, mistyped = (StudyOn(api, definition) for _ in range(3))
    for one in (study, unblocked, mistyped):
        ok(one.post("observations", plate("first", 0, WELLS[:12])))
    shifted = plate("second", 6, wells)
    assert wild_in(ok(unblocked.post("observations", [one | {"block": "first"} for one in shifted])))
    assert wild_in(ok(study.post("observations", shifted))) == []
    assert wild_in(ok(study.post("observations", plate("second", 6, WELLS[3:4])))) == []

    *good, typo = plate("third", -5, wells[::-1])
    answer = ok(mistyped.post("observations", [*good, typo | {"value": 10 * typo["value"]}]))
    [message] = wild_in(answer)
    assert message.endswith(answer["observation_ids"][-1])


@pytest.mark.parametrize(("value", "is_wild"), [(13, False), (100, True)])
def test_the_first_value_of_a_block_is_given_room(api, value, is_wild):
    study = StudyOn(api, PLAIN | {"alternatives": [{"id": well} for well in WELLS], "noise_sd": 0.1})
    ok(study.post("observations", plate("first", 0, WELLS)))
    assert bool(wild_in(study.tell("w0", value, block="second"))) == is_wild
