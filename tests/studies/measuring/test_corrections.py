"""`replaces` retracts one observation and records another, both or neither."""

import pytest
from pydantic import SecretStr

from app.studies.managing import recounts
from tests.service import StudyOn, advice_in, ok, refused, serving
from tests.studies.measuring.test_blocks import NAMED, STATED, imported, service_of

GRID = {"kind": "alternatives", "seed": 1, "budget": 20, "factors": {"heat": [20, 40, 60], "time": [1, 2]}}


def told(study, target, value=None, **more):
    return study.tell(target, value, **more)["observation_ids"][0]


def held(study, target):
    return study.reserve(targets=[target])["reservations"][0]["id"]


def states(study):
    return [one["state"] for one in study.get("export")["reservations"]]


@pytest.mark.parametrize("target", ["A", "C"])
def test_the_study_is_as_if_the_right_result_had_come_first(workers, target):
    study, twin = StudyOn(workers[0], STATED), StudyOn(workers[0], STATED)
    study.tell("B", 9), twin.tell("B", 9)
    wrong, other = told(study, "A", 410), study.on(workers[1])
    other.advice()
    revision = study.get()["revision"]
    answer = study.tell(target, 4.1, replaces=wrong)

    assert advice_in(answer) == other.advice() == advice_in(twin.tell(target, 4.1))
    assert study.get()["revision"] == revision + 1
    links = [(one["retracted"], one.get("replaces")) for one in study.log()]
    assert links == [(False, None), (True, None), (False, wrong)]
    assert imported(study, workers[1]).log() == study.log()
    assert study.get("export")["format_version"] == 4
    assert recounts.check(service_of(workers[1]), study.id) == []


def test_a_refused_list_changes_nothing(any_api):
    study = StudyOn(any_api, STATED)
    first, gone = told(study, "A", 7, reservation_id=held(study, "A")), told(study, "B", 8)
    replaced = told(study, "C", 8)
    successor = told(study, "C", 9, replaces=replaced, noise_sd=0)
    ok(study.delete(f"observations/{gone}"))
    before, good = (study.get("export"), study.advice()), {"target": "D", "value": 1, "replaces": first}
    for fault, status, code, words in [
        ({"replaces": "o99-abc"}, 422, "unknown_observation", ["o99-abc"]),
        ({"replaces": "o3-abc"}, 422, "unknown_observation", []),
        ({"replaces": "\0"}, 422, "unknown_observation", []),
        ({"replaces": ""}, 422, "unknown_observation", []),
        ({"replaces": first}, 422, "replaced_twice", ["[0]"]),
        ({"replaces": gone}, 409, "already_retracted", ["leave replaces out"]),
        ({"replaces": replaced}, 409, "already_retracted", [successor]),
        ({"noise_sd": 0}, 409, "contradictory_readings", []),
    ]:
        response = study.post("observations", [good, {"target": "C", "value": 2} | fault])
        field = "[1].replaces" if "replaces" in fault else "[1].value"
        assert refused(response, status, field, *words)["code"] == code
        assert (study.get("export"), study.advice()) == before


def test_a_repeat_with_its_key_gets_the_first_answer(any_api):
    study = StudyOn(any_api, STATED)
    body = {"target": "A", "values": [4, 5], "replaces": told(study, "A", 4.5, count=2)}
    first, again = (ok(study.post("observations", body, key="fix"), 201) for _ in range(2))
    assert first == again
    assert [one.get("replaces") for one in study.log()] == [None, body["replaces"], body["replaces"]]


def test_a_correction_keeps_what_it_does_not_say_of_the_run(api):
    study = StudyOn(api, STATED)
    run = {"block": "p1", "observed_at": "2026-03-01T10:00:00Z", "metadata": {"well": "A1"}, "historic": True}
    kept = told(study, "A", 8, replaces=told(study, "A", 80, noise_sd=2, **run))
    assert study.log()[-1].items() >= (run | {"noise_sd": None}).items()
    answer = study.tell("A", 8, replaces=kept, block=None, metadata=None, historic=False)
    last = study.log()[-1]
    assert (last.get("block"), last["metadata"], answer["remaining"]) == (None, None, STATED["budget"] - 1)


@pytest.mark.parametrize("names_it", [False, True])
def test_a_corrected_replicate_stays_with_its_reservation(any_api, names_it):
    study = StudyOn(any_api, STATED)
    reservation = held(study, "A")
    before = study.tell("A", values=[7, 80], reservation_id=reservation)
    named = {"reservation_id": reservation} if names_it else {}
    for wrong in before["observation_ids"]:
        assert study.tell("A", 8, replaces=wrong, **named)["remaining"] == before["remaining"]
    assert ({one["reservation_id"] for one in study.log()}, states(study)) == ({reservation}, ["answered"])
    further = {"target": "A", "value": 8, "reservation_id": reservation}
    refused(study.post("observations", further), 409, "reservation_id")
    refused(study.post("observations", further | {"replaces": told(study, "A", 9)}), 409, "reservation_id")


def test_results_that_were_mixed_up_change_places(api):
    study = StudyOn(api, STATED)
    for_a, for_b = held(study, "A"), held(study, "B")
    a, b = told(study, "A", 7, reservation_id=for_a), told(study, "B", 9, reservation_id=for_b)
    swapped = [
        {"target": "B", "value": 7, "reservation_id": for_b, "replaces": a},
        {"target": "A", "value": 9, "reservation_id": for_a, "replaces": b},
    ]
    first, _ = ok(study.post("observations", swapped))["observation_ids"]
    assert states(study) == ["answered", "answered"]
    study.tell("C", 7, replaces=first)
    assert (states(study), study.log()[-1]["reservation_id"]) == (["answered", "released"], None)


def test_a_part_of_a_run_is_corrected_within_that_run(api):
    study = StudyOn(api, NAMED)
    reservation = held(study, "A")
    early = told(study, "A", outcomes={"yield": 70}, reservation_id=reservation)
    before = study.tell("A", outcomes={"purity": 3}, reservation_id=reservation)
    fix = {"target": "A", "replaces": early}
    refused(study.post("observations", fix | {"outcomes": {"yield": 7, "purity": 4}}), 409, "outcomes.purity")
    refused(study.post("observations", fix | {"failed": True}), 409, "reservation_id")
    assert study.tell(**fix, outcomes={"yield": 7})["remaining"] == before["remaining"]

    runs = study.tell("B", outcomes={"yield": [5, 6]}, reservation_id=held(study, "B"))
    failure = told(study, "B", failed=True, replaces=runs["observation_ids"][0])
    assert study.tell("B", outcomes={"yield": 4}, replaces=failure)["remaining"] == runs["remaining"]
    assert recounts.check(service_of(api), study.id) == []


def test_a_wrong_exact_reading_is_replaced(api):
    study = StudyOn(api, STATED | {"noise_sd": 0})
    answer = study.tell("A", 12, replaces=told(study, "A", 21))
    assert (answer["best"]["mean"], answer["best"]["sd"]) == (12, 0)


def test_a_replaced_target_frees_its_place_among_the_measured(api, monkeypatch):
    study = StudyOn(api, GRID)
    ids = [told(study, target, 5 + place) for place, target in enumerate(["20|1", "40|1"])]
    monkeypatch.setattr(service_of(api).current(study.id).form.model, "most_measured", 2)
    refused(study.post("observations", {"target": "60|1", "value": 6}), 422, "target")
    study.tell("60|1", 6, replaces=ids[1])


def test_a_result_that_the_space_has_since_left_is_corrected_in_place(api):
    study = StudyOn(api, GRID)
    old = told(study, "60|2", 5)
    ok(study.patch(constraints=[{"forbid": {"heat": 60}}]))
    refused(study.post("observations", {"target": "60|1", "value": 5, "replaces": old}), 422, "target")
    study.tell("60|2", 5, block="p1", replaces=old)


def test_a_whole_plate_gets_its_block_in_one_request(any_api):
    definition = STATED | {"alternatives": [{"id": f"w{number}"} for number in range(96)]}
    study, twin = StudyOn(any_api, definition), StudyOn(any_api, definition)
    plate = [{"target": f"w{number}", "value": 6 + number % 5} for number in range(96)]
    reserved = study.reserve(96, targets=[one["target"] for one in plate])["reservations"]
    answers = [one | {"reservation_id": own["id"]} for one, own in zip(plate, reserved, strict=True)]
    ids = ok(study.post("observations", answers))["observation_ids"]
    fixes = [one | {"block": "p1", "replaces": old} for one, old in zip(plate, ids, strict=True)]
    ok(study.post("observations", fixes))
    ok(twin.post("observations", [one | {"block": "p1"} for one in plate]))
    assert study.advice() == twin.advice()
    assert set(states(study)) == {"answered"}


def test_an_import_follows_the_link_when_entries_move(api):
    study = StudyOn(api, STATED)
    study.tell("B", 8)
    study.tell("A", 7, replaces=told(study, "A", 70))
    export = study.get("export")
    _, old, new = export["observations"]

    def opened(*entries):
        return api.post("/v1/studies/import", json=export | {"observations": list(entries)})

    moved = StudyOn(api, study_id=ok(opened(old, new))["id"]).log()
    assert moved[1]["replaces"] == moved[0]["id"] != old["id"]
    assert "replaces" not in StudyOn(api, study_id=ok(opened(new))["id"]).log()[0]
    refused(opened(old | {"retracted_at": None}, new), 422, "observations[1].replaces")


def test_whoever_may_retract_may_replace(tmp_path):
    with serving(f"sqlite:///{tmp_path}/test.db", api_key=SecretStr("key")) as client:
        client.headers["Authorization"] = "Bearer key"
        study = StudyOn(client, STATED)
        body = {"target": "A", "value": 7, "replaces": told(study, "A", 70)}
        tokens = {role: ok(study.post("tokens", {"role": role}))["token"] for role in ("read", "measure")}
        for role, status in (("read", 403), ("measure", 201)):
            client.headers["Authorization"] = f"Bearer {tokens[role]}"
            assert study.post("observations", body).status_code == status


def test_a_table_to_replay_replaces_nothing(api):
    study = StudyOn(api, STATED)
    table = [{"target": "A", "value": 7, "replaces": told(study, "A", 70)}]
    response = study.post("simulations", {"budget": 2, "replay": {"observations": table}})
    refused(response, 422, "replay.observations[0].replaces")


def test_a_result_that_only_gains_a_block_stays_as_precise(api):
    study = StudyOn(api, STATED)
    first = told(study, "A", 6, noise_sd=3, count=2)
    before = study.advice()
    second = told(study, "A", 6, replaces=first, block="p1")
    assert study.advice() == before
    study.tell("A", 7, replaces=second)
    assert [(one["noise_sd"], one["count"]) for one in study.log()] == [(3, 2), (3, 2), (None, 1)]


def test_correcting_one_outcome_keeps_the_others(api):
    goals = {"y": {"goal": "maximize"}, "cost": {}, "waste": {}}
    study = StudyOn(api, GRID | {"outcomes": goals})
    wrong = told(study, "20|1", outcomes={"y": 9, "cost": 11, "waste": 3}, count=2)
    right = told(study, "20|1", outcomes={"cost": 1.1, "waste": None}, replaces=wrong)
    assert (study.log()[-1]["outcomes"], study.log()[-1]["count"]) == ({"y": 9, "cost": 1.1}, 2)
    again = {"target": "20|1", "outcomes": {"cost": 1}, "noise_sd": 0.1, "replaces": right}
    refused(study.post("observations", again), 422, "outcomes", "'y'", "null")
