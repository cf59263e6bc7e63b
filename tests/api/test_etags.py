"""A request with If-Match acts only on the study that its sender saw."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from app.studies.core import conditions, ids
from app.studies.managing import lifecycle
from app.studies.views.advice import advice_for
from tests.faults.studies import definition
from tests.service import StudyOn, ok, refused

# Each is a method, a path under the study's, and a body.
CHANGES = [
    ("DELETE", "", None),
    ("PATCH", "", '{"budget": 9}'),
    ("PATCH", "", "{}"),
    ("POST", "/observations", '{"target": "A", "value": 1}'),
    ("POST", "/observations", "target,value\nA,1\n"),
    ("DELETE", "/observations/{observation}", None),
    ("POST", "/reservations", "{}"),
    ("DELETE", "/reservations/{reservation}", None),
    ("POST", "/targets", '{"alternatives": [{"id": "Z", "mean": 0, "sd": 1}]}'),
    ("POST", "/targets/retire", '{"targets": ["A"]}'),
    ("POST", "/tokens", '{"role": "read"}'),
]


@pytest.fixture
def study(any_api):
    return StudyOn(any_api, definition())


def etag(study):
    return study.client.get(study.path).headers["etag"]


@pytest.mark.parametrize(("method", "part", "body"), CHANGES)
def test_a_change_needs_the_current_etag(workers, method, part, body):
    study = StudyOn(workers[0], definition())
    seen, other = etag(study), study.on(workers[1])
    [observation], [held] = other.tell("B", 1)["observation_ids"], other.reserve()["reservations"]
    path = study.path + part.format(observation=observation, reservation=held["id"])
    before = other.get("export"), other.get("tokens")

    def send(tag):
        return study.client.request(method, path, content=body, headers={"If-Match": tag})

    for tag in (seen, f"W/{etag(other)}", "3", ""):
        refused(send(tag), 412, "If-Match", etag(other))
    assert (other.get("export"), other.get("tokens")) == before
    ok(send(f"{seen}, {etag(other)}"))


def test_an_answer_with_the_study_has_its_etag(any_api):
    created = any_api.post("/v1/studies", json=definition())
    study = StudyOn(any_api, study_id=ok(created)["id"])
    assert created.headers["etag"] == etag(study)
    patched = study.patch(budget=5)
    assert patched.headers["etag"] == etag(study) != created.headers["etag"]
    assert any_api.get(f"{study.path}/recommendation").headers["etag"] == etag(study)


def test_a_star_matches_any_study_that_exists(study):
    refused(study.client.delete(study.path, headers={"If-None-Match": "*"}), 412, "If-None-Match")
    ok(study.client.delete(study.path, headers={"If-Match": "*"}), 204)
    refused(study.client.delete(study.path, headers={"If-Match": '"1"'}), 404)


def test_a_route_with_no_etag_does_not_ignore_the_header(study):
    refused(study.client.post("/v1/studies", json=definition(), headers={"If-Match": etag(study)}), 412)


def test_an_unchanged_study_is_not_sent_again(study):
    held = {"If-None-Match": f"W/{etag(study)}"}
    answer = study.client.get(study.path, headers=held)
    assert (answer.status_code, answer.content, answer.headers["etag"]) == (304, b"", etag(study))
    study.tell("A", 1)
    assert ok(study.client.get(study.path, headers=held), 200)["observation_count"] == 1


def test_a_lease_that_runs_out_changes_the_etag(study, monkeypatch):
    study.reserve(lease_seconds=3600)
    before = etag(study)
    monkeypatch.setattr(conditions, "now", lambda: ids.now() + timedelta(hours=2))
    assert etag(study) != before


def test_a_lease_that_runs_out_during_the_answer_changes_the_next_etag(study, monkeypatch):
    def slow_advice(*arguments):
        advice = advice_for(*arguments)
        monkeypatch.setattr(conditions, "now", lambda: ids.now() + timedelta(hours=2))
        return advice

    study.reserve(lease_seconds=3600)
    monkeypatch.setattr(lifecycle, "advice_for", slow_advice)
    with_the_lease = etag(study)
    assert etag(study) != with_the_lease


@pytest.mark.parametrize(("part", "body"), [change[1:] for change in CHANGES if change[0] == "POST"])
def test_a_repeat_is_not_refused_for_its_own_effect(study, part, body):
    headers = {"If-Match": etag(study), "Idempotency-Key": "1"}
    first, again = (study.client.post(study.path + part, content=body, headers=headers) for _ in range(2))
    assert first.is_success
    assert again.status_code == first.status_code
    assert study.get()["revision"] <= 2


def test_of_many_that_saw_the_same_study_one_wins(workers):
    study = StudyOn(workers[0], definition())
    headers = {"If-Match": etag(study)}

    def change(budget):
        return workers[budget % 2].patch(study.path, json={"budget": budget}, headers=headers).status_code

    with ThreadPoolExecutor(8) as pool:
        assert sorted(pool.map(change, range(1, 9))) == [200] + [412] * 7
