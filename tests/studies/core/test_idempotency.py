"""Idempotency-Key on every POST."""

import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.api.examples import DEFINITIONS, PILOTS
from tests.service import StudyOn, ok, refused

PLAIN = DEFINITIONS["Independent alternatives"]
[ROUGH] = PILOTS.values()


def _requests(study):
    """For each POST route: its path, a body, and another body."""
    export = study.get("export")
    [held] = study.reserve()["reservations"]
    result = {"target": held["target"], "reservation_id": held["id"]}
    within = {
        "observations": (result | {"values": [1, 2]}, result | {"value": 1}),
        "reservations": ({"count": 2}, {"count": 3}),
        "targets": ({"alternatives": [{"id": "C"}]}, {"alternatives": [{"id": "D"}]}),
        "targets/retire": ({"targets": ["A"]}, {"targets": ["B"]}),
        "targets/restore": ({"targets": ["A"]}, {"targets": ["B"]}),
        "tokens": ({"role": "read"}, {"role": "measure"}),
    }
    return {
        "/v1/studies": (PLAIN, PLAIN | {"budget": 3}),
        "/v1/studies/import": (export, export | {"retired": ["A"]}),
        "/v1/priors/calibration": (ROUGH, {"alternatives": ROUGH["alternatives"][:3]}),
    } | {f"{study.path}/{part}": bodies for part, bodies in within.items()}


def _everything(study):
    newest = ok(study.client.get("/v1/studies", params={"order": "newest", "limit": 3}))["items"]
    return study.get("export"), study.get("tokens"), newest


def test_racing_repeats_act_once_and_another_body_is_refused(workers):
    study = StudyOn(workers[0], PLAIN)
    for path, (body, other_body) in _requests(study).items():
        headers, revision = {"Idempotency-Key": uuid.uuid4().hex}, study.get()["revision"]
        with ThreadPoolExecutor(4) as pool:
            racing = [pool.submit(worker.post, path, json=body, headers=headers) for worker in workers * 2]
        answers = [(race.result().status_code, ok(race.result()) | {"token": None}) for race in racing]
        assert answers == answers[:1] * 4, path
        assert study.get()["revision"] <= revision + 1
        after = _everything(study)

        reordered = workers[1].post(path, json=dict(reversed(body.items())), headers=headers)
        assert (reordered.status_code, ok(reordered) | {"token": None}) == answers[0]
        assert reordered.json().get("token") is None
        refused(workers[0].post(path, json=other_body, headers=headers), 422, "Idempotency-Key")
        assert _everything(study) == after


def test_a_late_repeat_has_the_first_ids_and_current_advice(any_api):
    study, body = StudyOn(any_api, PLAIN), {"target": "A", "value": 1}
    first = ok(study.post("observations", body, key="once"), 201)
    study.tell("B", 2)
    repeat = ok(study.post("observations", body, key="once"), 201)
    assert (repeat["observation_ids"], repeat["observation_count"]) == (first["observation_ids"], 2)


def test_a_refused_request_does_not_use_up_its_key(any_api):
    study = StudyOn(any_api, PLAIN)
    refused(study.post("observations", {"target": "C", "value": 1}, key="k"), 422, "target")
    assert ok(study.post("observations", {"target": "A", "value": 1}, key="k"), 201)["observation_count"] == 1


def test_a_dry_run_takes_its_key(api):
    study = StudyOn(api, PLAIN)
    for _ in range(2):
        ok(study.post("reservations", {"dry_run": True}, key="k"), 201)
    refused(study.post("reservations", {}, key="k"), 422, "Idempotency-Key")
    assert study.get() == study.created


def test_a_repeat_of_an_empty_batch_stays_empty(any_api):
    study = StudyOn(any_api, PLAIN | {"budget": 0})
    first = ok(study.post("reservations", {}, key="k"), 201)
    study.patch(budget=5)
    assert first["stop"]["reason"] == "budget_spent"
    assert ok(study.post("reservations", {}, key="k"), 201) == first


@pytest.mark.parametrize("key", ["", "k" * 501])
def test_an_unusable_key(api, key):
    refused(api.post("/v1/studies", json=PLAIN, headers={"Idempotency-Key": key}), 422, "Idempotency-Key")
