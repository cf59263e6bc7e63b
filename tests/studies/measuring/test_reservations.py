"""Parallel workers."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from app.studies.core import ids
from app.studies.measuring import reservations
from app.studies.views import advice
from tests.service import StudyOn, ok, refused

PLATE = {
    "kind": "alternatives",
    "noise_sd": 1,
    "prior": {"mean": 0, "sd": 3},
    "alternatives": [{"id": index} for index in range(120)],
}


def _result(reservation, value=1):
    return {"target": reservation["target"], "value": value, "reservation_id": reservation["id"]}


def test_a_plate_holds_96_different_targets(any_api):
    study = StudyOn(any_api, PLATE | {"budget": 100})
    plate = study.reserve(96)["reservations"]
    assert len({one["target"] for one in plate}) == 96
    assert study.advice()["recommendation"]["target"] not in {one["target"] for one in plate}
    rest = study.reserve(10)
    assert (len(rest["reservations"]), rest["stop"]["reason"]) == (4, "awaiting_results")
    answer = ok(study.post("observations", [_result(one) for one in plate + rest["reservations"]]), 201)
    assert answer["stop"]["reason"] == "budget_spent"
    assert study.get("reservations")["items"] == []


def test_racing_workers_share_neither_target_nor_budget(workers):
    study = StudyOn(workers[0], PLATE | {"budget": 30})
    with ThreadPoolExecutor(8) as pool:
        batches = list(pool.map(lambda turn: study.on(workers[turn % 2]).reserve(2), range(20)))
    targets = [one["target"] for batch in batches for one in batch["reservations"]]
    assert len(targets) == len(set(targets)) == 30


def test_a_lease_that_runs_out_frees_its_budget_and_a_late_result_counts_once(workers, monkeypatch):
    study = StudyOn(workers[0], PLATE | {"budget": 1})
    [held] = study.reserve(lease_seconds=60, worker="w1")["reservations"]
    assert study.advice()["stop"]["reason"] == "awaiting_results"
    assert study.on(workers[1]).get("reservations")["items"] == [held]
    for module in (advice, reservations):
        monkeypatch.setattr(module, "now", lambda: ids.now() + timedelta(seconds=61))

    for worker in workers:
        assert (study.on(worker).advice()["remaining"], study.on(worker).get("reservations")["items"]) == (
            1,
            [],
        )
    assert ok(study.post("observations", _result(held)), 201)["observation_count"] == 1
    refused(study.on(workers[1]).post("observations", _result(held)), 409, "reservation_id", "already")


def test_a_result_for_another_target_is_refused_whole(any_api):
    study = StudyOn(any_api, PLATE)
    first, second = study.reserve(2)["reservations"]
    swapped = [_result(first), _result(second) | {"target": first["target"]}]
    refused(study.post("observations", swapped), 409, "[1].target", first["target"], second["target"])
    assert (study.log(), study.get("reservations")["items"]) == ([], [first, second])


def test_a_released_or_retracted_reservation_still_takes_its_result(any_api):
    study = StudyOn(any_api, PLATE | {"budget": 5})
    [held] = ok(any_api.post(f"{study.path}/reservations"), 201)["reservations"]
    for _ in range(2):
        ok(study.delete(f"reservations/{held['id']}"), 204)
    assert (study.get()["remaining"], study.get()["revision"]) == (5, 3)
    [typo] = ok(study.post("observations", _result(held, 11)), 201)["observation_ids"]
    ok(study.delete(f"observations/{typo}"))
    assert ok(study.post("observations", _result(held, 1.1)), 201)["remaining"] == 4


def test_retracting_one_replicate_does_not_let_the_others_count_twice(api):
    study = StudyOn(api, PLATE)
    [held] = study.reserve()["reservations"]
    result = _result(held, None) | {"values": [1, 2, 3]}
    ok(study.delete(f"observations/{ok(study.post('observations', result))['observation_ids'][0]}"))
    refused(study.post("observations", result), 409, "reservation_id")


def test_a_reserved_target_with_no_prior_has_no_knowledge_gradient(api):
    study = StudyOn(api, PLATE | {"prior": None, "alternatives": [{"id": "A"}, {"id": "B"}]})
    for one in [*study.reserve(3)["reservations"], *study.beliefs()]:
        assert (one["knowledge_gradient"], one["log_knowledge_gradient"]) == (None, None)


@pytest.mark.parametrize("interruptions", [1, 5])
def test_a_batch_that_is_overtaken_is_chosen_again(workers, monkeypatch, interruptions):
    study = StudyOn(workers[0], PLATE)
    changing, rivals = workers[0].app.state.service.changing, []

    def overtaken(*arguments):
        if len(rivals) < interruptions:
            rivals.extend(study.on(workers[1]).reserve()["reservations"])
        return changing(*arguments)

    monkeypatch.setattr(workers[0].app.state.service, "changing", overtaken)
    [ours] = study.reserve()["reservations"]
    assert ours["target"] not in [one["target"] for one in rivals]
    assert study.get("reservations")["items"] == [*rivals, ours]
