"""Each published limit is refused by a server that has too little memory to find out by trying."""

import http.client
import json
import resource
from contextlib import closing

import psutil
import pytest

from app.api.bodies import parsed
from tests.faults.studies import definition
from tests.processes import Server
from tests.service import StudyOn, ok, refused

MB = 2**20
# A body at the limit is held twice for a moment. Parsed, the largest here would take several GB.
ROOM = 640 * MB


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    with Server(f"sqlite:///{tmp_path_factory.mktemp('limits')}/test.db") as server:
        with server.client() as client:
            server.study_id = StudyOn(client, definition()).id
        cap = psutil.Process(server.process.pid).memory_info().data + ROOM
        resource.prlimit(server.process.pid, resource.RLIMIT_DATA, (cap, cap))
        yield server


@pytest.fixture
def study(capped):
    """Afterwards the server must still answer, and have stored nothing."""
    with capped.client(timeout=60) as client:
        yield StudyOn(client, study_id=capped.study_id)
    with capped.client(timeout=60) as client:
        assert [one["id"] for one in ok(client.get("/v1/studies"))["items"]] == [capped.study_id]
        assert ok(client.get(f"/v1/studies/{capped.study_id}"))["revision"] == 1


def listed(entry, count):
    """A JSON array of `count` entries. `#` in an entry becomes its number."""
    entries = (entry.replace("#", str(n)) for n in range(count)) if "#" in entry else [entry] * count
    return f"[{','.join(entries)}]"


def alternatives(text, more=""):
    return f'{{"kind": "alternatives", "alternatives": {text}{more}}}'


def grid(factors, levels):
    return json.dumps(
        {"kind": "alternatives", "factors": {f"f{n}": [*range(levels)] for n in range(factors)}}
    )


def items(count, more=""):
    entries = listed('{"id": "i#", "mean": 0, "sd": 1}', count)
    return f'{{"kind": "portfolio", "size": 2, "items": {entries}{more}}}'


def one(fields):
    return alternatives(f'[{{"id": "A", {fields}}}]')


DEFINITIONS = {
    "alternatives": (lambda: alternatives(listed('{"id": "a"}', 1_000_001)), "alternatives", "1,000,000"),
    "many more": (lambda: alternatives(listed("{}", 20_000_000)), "alternatives", "1,000,000"),
    "edges": (
        lambda: f'{{"kind": "graph", "edges": {listed("""{"from": "a", "to": "b"}""", 1_000_001)}}}',
        "edges",
        "1,000,000",
    ),
    "features": (lambda: alternatives(listed('{"features": {"x": #}}', 100_001)), "alternatives", "100,000"),
    "features, many more": (
        lambda: alternatives(listed('{"features": {"x": #, "y": 1}}', 1_000_000)),
        "alternatives",
        "100,000",
    ),
    "levels": (
        lambda: f'{{"kind": "alternatives", "factors": {{"x": {listed("0.5", 20_000_000)}}}}}',
        "factors.x",
        "100,000",
    ),
    "portfolios": (
        lambda: f'{{"kind": "portfolio", "portfolios": {listed("""{"items": ["a"]}""", 100_001)}}}',
        "portfolios",
        "100,000",
    ),
    "factors": (lambda: grid(501, 2), "factors", "500"),
    "constraints": (
        lambda: grid(2, 2)[:-1] + f', "constraints": {listed("{}", 1_000_000)}}}',
        "constraints",
        "500",
    ),
    "beside a covariance": (
        lambda: alternatives(listed('{"id": "a", "mean": 0.5}', 1_000_000), ', "covariance": [[1]]'),
        "alternatives",
        "2,000",
    ),
    "covariance": (
        lambda: alternatives('[{"id": "A"}]', f', "covariance": {listed(listed("0", 2001), 2001)}'),
        "covariance",
        "2,000",
    ),
    "one long row": (
        lambda: alternatives('[{"id": "A"}]', f', "covariance": [{listed("0.5", 20_000_000)}]'),
        "covariance[0]",
        "2,000",
    ),
    "items": (lambda: items(501), "items", "500"),
    "interacting items": (lambda: items(101, ', "interaction_sd": 1'), "interaction_sd", "100"),
    "id": (lambda: alternatives(f'[{{"id": "{"x" * 501}"}}]'), "alternatives[0].id", "500"),
    "metadata": (lambda: one(f'"metadata": {{"a": "{"x" * 16_384}"}}'), "alternatives[0].metadata", "16,384"),
    "vast metadata": (
        lambda: one(f'"metadata": {{"a": {{}}, "b": {listed("0.5", 20_000_000)}}}'),
        "metadata",
        "16,384",
    ),
    "deep metadata": (
        lambda: one(f'"metadata": {{"a": {"[" * 16}{"]" * 16}}}'),
        "alternatives[0].metadata",
        "16",
    ),
    "endless depth": (lambda: one(f'"metadata": {{"a": {"[" * 10**6}{"]" * 10**6}}}'), "body", "recursion"),
    "large number": (lambda: one('"mean": 1.1e50, "sd": 1'), "alternatives[0].mean", "1e+50"),
    "small sd": (lambda: one('"mean": 0, "sd": 9e-51'), "alternatives[0].sd", "1e-50"),
}


@pytest.mark.parametrize("name", DEFINITIONS)
def test_a_definition_past_a_limit_is_refused(study, name):
    body, field, limit = DEFINITIONS[name]
    refused(study.client.post("/v1/studies", content=body()), 422, field, limit)


@pytest.mark.parametrize("name", ["alternatives", "features, many more"])
def test_an_import_has_the_same_limits(study, name):
    body, field, limit = DEFINITIONS[name]
    export = f'{{"format_version": 1, "definition": {body()}}}'
    refused(study.client.post("/v1/studies/import", content=export), 422, f"definition.{field}", limit)


@pytest.mark.parametrize(("factors", "levels"), [(2, 317), (100, 100), (500, 10)])
def test_any_number_of_combinations_fits_in_the_memory(study, factors, levels):
    created = ok(study.client.post("/v1/studies", content=grid(factors, levels)), 201)
    ok(study.client.delete(f"/v1/studies/{created['id']}"))
    assert len(created["recommendation"]["features"]) == factors


def test_what_only_looks_like_a_long_list_is_accepted(api):
    notes = {"items": [0] * 600, "covariance": [0] * 2001, "text": '\\"], "items": [' + "," * 600}
    entries = [{"id": n, "features": None, "metadata": {"features": {}}} for n in range(100_001)]
    body = {"kind": "alternatives", "metadata": notes, "alternatives": entries, "covariance": None}
    assert parsed(json.dumps(body).encode(), 256 * MB) == body
    assert StudyOn(api, {"kind": "alternatives", "factors": {"items": [*range(20_000)]}}).id


@pytest.mark.parametrize("count", [100_001, 5_000_000])
def test_too_many_observations_are_refused(study, count):
    body = listed('{"target": "A", "value": 1}', count)
    refused(study.client.post(f"{study.path}/observations", content=body), 422, "body", "100,000")
    table = "target,value\n" + "A,1\n" * count
    answer = study.client.post(
        f"{study.path}/observations", content=table, headers={"Content-Type": "text/csv"}
    )
    assert answer.status_code in (413, 422), answer.text
    assert "100,000" in answer.json()["detail"]


def test_a_body_of_too_many_small_values_is_refused_unparsed(study):
    body = f'{{"unknown": {listed("[]", 20_000_000)}}}'
    refused(study.client.post("/v1/studies", content=body), 413, "body")


def test_a_body_that_declares_too_much_is_refused_unsent(capped):
    with closing(http.client.HTTPConnection("127.0.0.1", capped.port, timeout=60)) as connection:
        connection.request("POST", "/v1/studies", headers={"Content-Length": str(256 * MB + 1)})
        response = connection.getresponse()
        assert response.status == 413
        assert "256 MB" in json.load(response)["detail"]


def test_a_chunked_body_larger_than_the_memory_is_refused(study):
    chunks = (b" " * MB for _ in range(ROOM // MB + 100))
    refused(study.client.post("/v1/studies", content=chunks), 413, "body", "256 MB")
