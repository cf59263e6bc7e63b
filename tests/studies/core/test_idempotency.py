"""Idempotency-Key on every POST."""

import hashlib
import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest
from pydantic import SecretStr

from app.api.examples import DEFINITIONS, PILOTS
from app.store.tables import receipts
from tests.releases.saved import load, read
from tests.service import StudyOn, ok, refused, serving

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


@pytest.fixture(scope="module", params=["sqlite", "postgres"])
def keyed(request, postgres, tmp_path_factory):
    """A server with a key, on a database that release 0.1.0 left."""
    in_file = f"sqlite:///{tmp_path_factory.mktemp('keyed')}/test.db"
    url = in_file if request.param == "sqlite" else postgres.new_database()
    load("0.1.0", url, postgres)
    with serving(url, api_key=SecretStr("key")) as client:
        client.headers["Authorization"] = "Bearer key"
        yield client


def _sent(study, secret, key, body=None):
    headers = {"Authorization": f"Bearer {secret}", "Idempotency-Key": key}
    body = body or {"target": "A", "value": 1}
    return study.client.post(f"{study.path}/observations", json=body, headers=headers)


def _tokens(study, count):
    return [ok(study.post("tokens", {"role": "measure"}))["token"] for _ in range(count)]


@pytest.mark.parametrize(("key", "counted"), [("1", 3), ("k" * 31, 3), (f'"{"k" * 31}"', 3), ("k" * 32, 1)])
def test_a_short_key_belongs_to_its_caller_and_a_long_one_to_all(keyed, key, counted):
    study = StudyOn(keyed, PLAIN)
    callers = ["key", *_tokens(study, 2)]
    first, again = ([ok(_sent(study, one, key))["observation_ids"] for one in callers] for _ in range(2))
    assert first == again
    assert len(study.log()) == counted


@pytest.mark.parametrize(
    ("bare", "quoted"), [("k", '"k"'), ('a"b\\', r'"a\"b\\"'), ("k" * 500, f'"{"k" * 500}"')]
)
def test_a_key_in_quotes_is_the_same_key(any_api, bare, quoted):
    study = StudyOn(any_api, PLAIN)
    for key in (quoted, bare):
        assert ok(study.post("observations", {"target": "A", "value": 1}, key=key))["observation_count"] == 1


def test_a_key_stored_by_the_first_release_holds_for_any_caller(keyed):
    saved = read("0.1.0", "studies")["Independent alternatives"]
    study, receipt = StudyOn(keyed, study_id=saved["id"]), saved["receipt"]
    before = study.log()
    for secret in ("key", saved["token"], *_tokens(study, 1)):
        for key in ("saved", '"saved"'):
            assert ok(_sent(study, secret, key, receipt["body"]))["observation_ids"] == receipt["ids"]
        refused(_sent(study, secret, "saved"), 422, "Idempotency-Key")
    assert study.log() == before


def test_a_key_that_the_first_release_stored_with_its_quotes_still_holds(keyed):
    study = StudyOn(keyed, PLAIN)
    first = ok(_sent(study, "key", "unrelated"))["observation_ids"]
    parts = (f"{study.path}/observations".encode(), b'"old"')
    as_stored = hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()
    with keyed.app.state.service.database.write() as transaction:
        transaction.execute(receipts.update().where(receipts.c.study_id == study.id).values(key=as_stored))
    assert ok(_sent(study, *_tokens(study, 1), '"old"'))["observation_ids"] == first
