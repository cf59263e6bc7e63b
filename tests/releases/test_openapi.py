"""A program that was written against any release goes on working."""

import pytest

from tests.releases.compatibility import losses
from tests.releases.saved import RELEASES, read
from tests.service import ok

FIRST = RELEASES[0]
# An answer has these only in a study that uses them, so no earlier program meets one.
NEW_TYPES = (
    *(f"{place}[] may be boolean" for place in ("features", "levels", "target", "retired[]", "factors[]")),
    "definition.factors[] may be object",
    ".prior may be string",
    *(f"{place}[].value may be null" for place in ("items", "observations")),
)
_GONE = object()
_STUDIES, _SCHEMAS = ("paths", "/v1/studies"), ("components", "schemas")
_RESERVE, _RESERVED = (*_SCHEMAS, "NewReservations"), (*_SCHEMAS, "Reserved")


@pytest.mark.parametrize("release", RELEASES)
def test_nothing_released_is_lost_or_narrowed(api, release):
    found = losses(read(release, "openapi"), ok(api.get("/openapi.json")))
    assert [loss for loss in found if not loss.endswith(NEW_TYPES)] == []


def edited(place, value):
    document = part = read(FIRST, "openapi")
    for key in place[:-1]:
        part = part[key]
    if value is _GONE:
        del part[place[-1]]
    else:
        part[place[-1]] = value
    return document


@pytest.mark.parametrize(
    ("place", "value", "words"),
    [
        ((*_STUDIES, "get"), _GONE, "GET /v1/studies is gone"),
        ((*_STUDIES, "get", "parameters"), [], "query:limit is gone"),
        ((*_STUDIES, "get", "parameters", 0, "required"), True, "query:limit is required"),
        ((*_STUDIES, "post", "responses", "201"), _GONE, "201 is gone"),
        ((*_STUDIES, "post", "requestBody", "content"), {}, "application/json is gone"),
        ((*_RESERVE, "properties", "worker"), _GONE, "body.worker is gone"),
        ((*_RESERVE, "properties", "worker"), {"type": "string"}, "worker has lost the type null"),
        ((*_RESERVE, "properties", "count", "maximum"), 96, "count has a narrower maximum"),
        ((*_RESERVE, "properties", "count", "minimum"), 2, "count has a narrower minimum"),
        ((*_RESERVE, "required"), ["worker"], "body.worker is required"),
        ((*_SCHEMAS, "NewToken", "properties", "role", "enum"), ["read"], "role has fewer values"),
        ((*_SCHEMAS, "Reservation", "properties", "expires_at"), _GONE, "reservations[].expires_at is gone"),
        ((*_RESERVED, "required"), [], "201.stop may be missing"),
        ((*_RESERVED, "properties", "reservations", "type"), ["array", "null"], "reservations may be null"),
    ],
)
def test_a_loss_is_noticed(place, value, words):
    assert any(words in loss for loss in losses(read(FIRST, "openapi"), edited(place, value)))


@pytest.mark.parametrize(
    ("place", "value"),
    [
        (("paths", "/v1/new"), {"get": {"responses": {}}}),
        ((*_RESERVE, "properties", "new"), {"type": "string"}),
        ((*_RESERVE, "properties", "count"), {"type": "number"}),
        ((*_RESERVED, "properties", "new"), {"type": "string"}),
    ],
)
def test_an_addition_is_no_loss(place, value):
    assert losses(read(FIRST, "openapi"), edited(place, value)) == []
