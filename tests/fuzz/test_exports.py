"""Damaged exports. Each is refused with a 4xx and stores nothing, or becomes a study that works.

Set FUZZ_EXAMPLES to try more of them. Each example has a seed of its own, which a failure names.
"""

import copy
import faulthandler
import gzip
import json
import os
import random

import pytest

from tests.api.definitions import FORMS, run
from tests.service import StudyOn, advice_in, ok

# For each form of study on each database. An accepted export costs twenty requests, so there are few.
EXAMPLES = max(int(os.environ.get("FUZZ_EXAMPLES") or 0) // (10 * len(FORMS)), 8)
HANG_SECONDS = 600

NUMBERS = [0, 1, -1, 2, 0.5, -0.0, 1e-50, 1e-300, 1e50, -1e50, 1e308, 10**9, 2**31, 2**53, 2**63, 10**400]
NUMBERS += [float("nan"), float("inf")]
TEXTS = ["", " ", "A", "0", "\0", "a\0b", "\ud800", "é" * 500, "x" * 501, "o1-0", "a|b", "open", "answered"]
TIMES = ["0001-01-01T00:00:00Z", "0001-01-01T00:00:00+23:59", "9999-12-31T23:59:59.999999Z", "2026-02-30"]
TIMES += ["9999-12-31T23:59:59-23:59", "1969-12-31T23:59:60Z", "2026-03-14", "20260314T0930+0545"]
OTHERS = [None, True, False, [], {}, [[]], [None], {"": {}}, ["A", "A"], {"a\0": "\0"}]


def places(value):
    """Each container in a document, with each of its keys."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


def like(old, rng):
    """An extreme value of the same type, which gets past the schema to the code behind it."""
    if isinstance(old, bool):
        return not old
    if isinstance(old, int | float):
        return rng.choice(NUMBERS)
    if isinstance(old, str):
        return rng.choice(TIMES if old.endswith("Z") else TEXTS)
    return type(old)()


def mutate(document, donor, rng):
    """Change one place. The donor is another export, whose parts are valid in themselves."""
    # The section first, so that long lists do not crowd out the few fields at the top.
    section = rng.choice(list(document))
    container, key = rng.choice([(document, section), *places(document[section])])
    action = rng.choice(["like", "like", "like", "any", "remove", "borrow", "borrow", "add"])
    if action == "like":
        container[key] = like(container[key], rng)
    elif action == "any":
        container[key] = copy.deepcopy(rng.choice(NUMBERS + TEXTS + OTHERS))
    elif action == "remove":
        del container[key]
    elif action == "borrow":
        namesakes = [other[name] for other, name in places([document, donor]) if name == key]
        container[key] = copy.deepcopy(rng.choice(namesakes))
    elif isinstance(container, list):
        container.insert(rng.randint(0, len(container)), copy.deepcopy(container[key]))
    else:
        relatives = [other for other, name in places(donor) if name == key] or [donor]
        name, value = rng.choice(list(rng.choice(relatives).items()))
        container[name] = copy.deepcopy(value)


def garbled(body, rng):
    body = gzip.compress(body, mtime=0) if rng.random() < 0.3 else body
    start = rng.randrange(len(body))
    end = start + rng.choice([0, 1, 8, 200, len(body)])
    middle = rng.choice([b"", rng.randbytes(2), body[start:end] * 2, b"[" * 300, b'"', b"\\u", b"9" * 5000])
    return body[:start] + middle + body[end:]


def damaged(export, donor, rng):
    if rng.random() < 0.1:
        return garbled(json.dumps(export).encode(), rng)
    document = copy.deepcopy(export)
    for _ in range(rng.choice([1, 1, 1, 2, 4])):
        mutate(document, donor, rng)
    return json.dumps(document).encode()


def sample(client, definition):
    """An export that has something in each section."""
    study = StudyOn(client, definition)
    run(study, definition, 4)
    held = study.reserve(3, worker="reader", lease_seconds=86_400)["reservations"]
    noise = {} if definition.get("outcome") == "binary" else {"noise_sd": 0.5}
    study.tell(held[0]["target"], 1, count=2, reservation_id=held[0]["id"], metadata={"lot": 3}, **noise)
    ok(study.delete(f"observations/{study.log()[1]['id']}"))
    ok(study.delete(f"reservations/{held[1]['id']}"))
    target = held[2]["target"]
    ok(study.post("targets/retire", {"targets": [target[0] if "size" in definition else target]}))
    return study.get("export")


@pytest.fixture(scope="module")
def samples(_shared_clients):
    return {name: sample(_shared_clients("sqlite")[0], definition) for name, definition in FORMS.items()}


@pytest.fixture
def restart_watchdog(capfd):
    """Only ending the run can stop a hang in compiled code. It first prints where each thread stands."""
    with capfd.disabled():
        terminal = os.dup(2)
    yield lambda: faulthandler.dump_traceback_later(HANG_SECONDS, exit=True, file=terminal)
    faulthandler.cancel_dump_traceback_later()
    os.close(terminal)


def assert_it_works(study, other_server):
    """It is whole in the database, can be exported again, and takes further steps."""
    advice, export = study.advice(), study.get("export")
    assert study.on(other_server).advice() == advice
    again = ok(study.client.post("/v1/studies/import", json=export), 201)
    assert advice_in(again) == advice
    ok(study.client.delete(f"/v1/studies/{again['id']}"))
    for part in ("best", "beliefs", "progress", "picture", "observations", "reservations"):
        study.get(part)
    for part in ("observations", "reservations"):
        assert study.client.get(f"{study.path}/{part}?format=csv").status_code == 200
    for held in study.reserve()["reservations"]:
        answer = study.post("observations", {"target": held["target"], "value": 1})
        assert answer.status_code in (201, 409), answer.text
    for one in export["observations"][:1]:
        ok(study.delete(f"observations/{one['id']}"))


def newest(client):
    return ok(client.get("/v1/studies", params={"order": "newest", "limit": 1}))["items"]


def is_imported(workers, body):
    client, before = workers[0], newest(workers[0])
    answer = client.post("/v1/studies/import", content=body)
    if answer.status_code == 201:
        study = StudyOn(client, study_id=answer.json()["id"])
        assert_it_works(study, workers[1])
        ok(client.delete(study.path))
    else:
        assert answer.status_code in (409, 413, 422), answer.text
        assert answer.json()["errors"][0]["field"]
    assert newest(client) == before
    return answer.status_code == 201


@pytest.mark.parametrize("name", FORMS)
def test_a_damaged_export_is_refused_or_works(workers, samples, restart_watchdog, name):
    assert is_imported(workers, json.dumps(samples[name]))
    is_sqlite = workers[0].app.state.service.database.is_sqlite
    for number in range(EXAMPLES):
        rng = random.Random(seed := f"{name} {is_sqlite} {number}")
        body = damaged(samples[name], samples[rng.choice(list(FORMS))], rng)
        restart_watchdog()
        try:
            is_imported(workers, body)
        except AssertionError as error:
            error.add_note(f"The seed {seed!r} made this export: {body!r}")
            raise


@pytest.mark.parametrize(
    ("where", "value"),
    [
        (["revision"], 2**53),
        (["created_at"], TIMES[0]),
        (["observations", 0, "observed_at"], TIMES[2]),
        (["observations", 0, "id"], "a\0b"),
        (["reservations", 2, "worker"], "a\0b"),
        (["reservations", 2, "expires_at"], TIMES[2]),
    ],
)
def test_an_extreme_that_the_format_allows_works(workers, samples, where, value):
    export = part = copy.deepcopy(samples["Independent alternatives"])
    for step in where[:-1]:
        part = part[step]
    part[where[-1]] = value
    assert is_imported(workers, json.dumps(export))
