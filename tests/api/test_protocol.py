"""What HTTP clients, proxies and caches expect of any route."""

import asyncio
import gzip
import json
import socket
import threading
import zlib

import httpx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import SecretStr

from app.schemas.validation import RepeatedKey, read_json
from app.studies.measuring import observations
from app.studies.views.advice import advice_for
from tests.faults.studies import definition
from tests.service import StudyOn, ok, refused, serving

RESULT = b'{"target": "A", "value": 1.5}'


@pytest.fixture
def study(any_api):
    return StudyOn(any_api, definition())


def post(study, content, part="observations", **headers):
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    return study.client.post(f"{study.path}/{part}", content=content, headers=headers, follow_redirects=False)


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ('{"target": "A", "value": 1, "target": "B", "value": 2}', "target"),
        ('[{"target": "A", "value": 1}, {"target": "A", "value": 1, "value": 1}]', "[1].value"),
        ('{"target": "A", "value": 1, "v\\u0061lue": 2}', "value"),
        ('{"target": "A", "value": 1, "metadata": {"at": "\\u003a", "n": 1, "n": 2}}', "metadata.n"),
    ],
)
def test_a_repeated_key_is_refused(study, body, field):
    assert refused(post(study, body), 422, field, "twice")["code"] == "repeated_key"
    assert study.log() == []


def test_a_repeated_key_is_refused_wherever_json_is_read(api):
    body = '{"kind": "alternatives", "factors": {"x": [1, 2], "x": [3, 4]}}'
    refused(api.post("/v1/studies", content=body), 422, "factors.x")
    refused(api.patch(StudyOn(api, definition()).path, content='{"budget": 1, "budget": 2}'), 422, "budget")
    form = {"files": {"file": "id\nA\nB\n"}, "data": {"settings": '{"budget": 1, "budget": 2}'}}
    refused(api.post("/v1/studies/from-table", **form), 422, "settings.budget")


@given(st.lists(st.tuples(st.text(':"\\a', max_size=2), st.text(':"\\u03aA')), max_size=4), st.booleans())
def test_exactly_the_repeats_are_found(members, escaped):
    def written(text):
        return json.dumps(text).replace(":", "\\u003A" if escaped else ":")

    text = ("{" + ",".join(f"{written(key)}:{written(value)}" for key, value in members) + "}").encode()
    if len(dict(members)) == len(members):
        assert read_json(text) == dict(members)
    else:
        with pytest.raises(RepeatedKey):
            read_json(text)


def test_a_parameter_with_two_values_is_refused(study):
    refused(
        post(study, "target;value\nA;1,5\n", "observations?decimal=point&decimal=comma"),
        422,
        "decimal",
        "once",
    )
    assert study.log() == []


def test_a_trailing_slash_is_served_as_the_same_route(study):
    first = ok(post(study, RESULT, "observations/", idempotency_key="1"), 201)
    assert ok(post(study, RESULT, idempotency_key="1"))["observation_ids"] == first["observation_ids"]
    assert len(study.log()) == 1
    for path in ("/v1/studies/", f"{study.path}/", f"{study.path}/best/?", "/readyz/", "/docs/"):
        assert study.client.get(path, follow_redirects=False).status_code == 200
    refused(study.delete("observations/"), 405)


def test_head_is_get_without_the_body(server):
    with server.client() as client:
        study = StudyOn(client, definition())
        for path in ("/readyz", "/healthz", "/", study.path, f"{study.path}/beliefs?format=csv", "/nowhere"):
            head, get = client.head(path), client.get(path)
            assert head.status_code == get.status_code
            for name in ("content-length", "content-type", "etag", "cache-control"):
                assert head.headers.get(name) == get.headers.get(name)
        assert client.head(f"{study.path}/targets").status_code == 405
    with socket.create_connection(("127.0.0.1", server.port)) as raw:
        raw.sendall(b"HEAD /readyz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n")
        assert raw.makefile("rb").read().endswith(b"\r\n\r\n")


def test_head_needs_what_get_needs(tmp_path):
    with serving(f"sqlite:///{tmp_path}/test.db", api_key=SecretStr("key")) as client:
        assert client.head("/v1/studies").status_code == 401
        assert client.head("/v1/studies", headers={"Authorization": "Bearer key"}).status_code == 200


def test_only_the_files_of_the_page_may_be_cached(study):
    for part in ("", "/recommendation", "/best", "/beliefs?format=csv", "/export", "/nothing"):
        assert study.client.get(study.path + part).headers["cache-control"] == "no-store"
    assert post(study, RESULT).headers["cache-control"] == "no-store"
    assert study.client.get("/").headers["cache-control"] == "no-cache"


@pytest.mark.parametrize(
    ("body", "encoding"),
    [
        (gzip.compress(RESULT), "gzip"),
        (gzip.compress(RESULT), "identity"),
        (gzip.compress(RESULT[:9]) + gzip.compress(RESULT[9:]), "GZIP"),
        (gzip.compress(b"target,value\nA,1.5\n"), "gzip"),
        (zlib.compress(RESULT), "deflate"),
        (RESULT, "gzip"),
        (b"target,value\nA,1.5\n", "gzip"),
        (RESULT, "utf-8"),
    ],
    ids=[
        "gzip",
        "undeclared",
        "joined",
        "table",
        "deflate",
        "unpacked by a proxy",
        "a table too",
        "a charset",
    ],
)
def test_a_compressed_body_is_read(study, body, encoding):
    ok(post(study, body, content_encoding=encoding), 201)
    assert [(one["target"], one["value"]) for one in study.log()] == [("A", 1.5)]


@pytest.mark.parametrize(
    ("body", "encoding", "status", "words"),
    [
        (gzip.compress(b"target,value\nA,1\nB,2\n")[:-4], "gzip", 422, "ends too early"),
        (gzip.compress(RESULT)[:-8] + bytes(8), "gzip", 422, "incorrect data check"),
        (gzip.compress(RESULT) + b"more", "gzip", 422, "not whole gzip"),
        (b"\x28\xb5\x2f\xfd", "zstd", 415, "'zstd' cannot be read"),
    ],
    ids=["cut short", "damaged", "followed by more", "unknown"],
)
def test_a_body_that_cannot_be_unpacked_is_refused_whole(study, body, encoding, status, words):
    refused(post(study, body, content_encoding=encoding), status, None, words)
    assert study.log() == []


def test_the_limit_holds_for_the_unpacked_body(tmp_path):
    with serving(f"sqlite:///{tmp_path}/test.db", max_body_mb=1) as client:
        study = StudyOn(client, definition())
        refused(post(study, gzip.compress(RESULT.ljust(2**20 + 1))), 413, "body", "Unpacked")
        ok(post(study, gzip.compress(RESULT.ljust(2**20))), 201)


def test_a_failure_after_the_commit_invites_no_second_post(study, monkeypatch):
    with monkeypatch.context() as broken:
        broken.setattr(observations, "advice_for", lambda *_: 1 / 0)
        assert refused(post(study, RESULT), 424, None, "was stored")["code"] == "stored_without_answer"
        refused(post(study, RESULT, idempotency_key="1"), 500, None, "was stored")
    ok(post(study, RESULT, idempotency_key="1"), 201)
    assert len(study.log()) == 2


@pytest.mark.parametrize(("headers", "status"), [({}, 424), ({"Idempotency-Key": "1"}, 503)])
def test_a_post_that_a_shutdown_cuts_off_invites_no_second_one(study, monkeypatch, headers, status):
    """Uvicorn cancels the requests that outlast its shutdown, and would answer them with 500."""
    stored, cut_off = threading.Event(), threading.Event()

    def slow_advice(*arguments):
        stored.set()
        cut_off.wait()
        return advice_for(*arguments)

    async def post_and_cancel():
        transport = httpx.ASGITransport(study.client.app)
        async with httpx.AsyncClient(transport=transport, base_url=str(study.client.base_url)) as client:
            request = asyncio.create_task(
                client.post(f"{study.path}/observations", content=RESULT, headers=headers)
            )
            assert await asyncio.to_thread(stored.wait, 60)
            request.cancel()
            try:
                return await request
            finally:
                cut_off.set()

    monkeypatch.setattr(observations, "advice_for", slow_advice)
    refused(asyncio.run(post_and_cancel()), status, None, "may have been stored")
    assert len(study.log()) == 1
