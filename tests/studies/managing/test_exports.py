"""An export that was damaged, or comes from a later release, is refused whole."""

import json

import pytest

from app.api.examples import DEFINITIONS
from tests.service import StudyOn, advice_in, ok, refused


@pytest.mark.parametrize(
    ("where", "value", "status", "field"),
    [
        (["format_version"], 99, 422, "format_version"),
        (["definition", "alternatives", 1, "id"], "A", 422, "definition.alternatives[1].id"),
        (["definition", "noise_sd"], -1, 422, "definition.noise_sd"),
        (["definition", "noise_sd"], 0, 409, "observations[1].value"),
        (["observations", 1, "target"], "Z", 422, "observations[1].target"),
        (["retired"], ["Z"], 422, "retired[0]"),
        (["reservations", 0, "target"], "Z", 422, "reservations[0].target"),
    ],
)
def test_a_damaged_export(api, where, value, status, field):
    study = StudyOn(api, DEFINITIONS["Independent alternatives"])
    study.tell("A", values=[1, 2])
    study.reserve()
    export = part = study.get("export")
    for step in where[:-1]:
        part = part[step]
    part[where[-1]] = value
    refused(api.post("/v1/studies/import", json=export), status, field)
    assert ok(api.get("/v1/studies", params={"order": "newest", "limit": 1}))["items"][0]["id"] == study.id


def test_whole_numbers_may_have_gained_a_point(api):
    """Tools that hold every number as a double write 12 as 12.0."""
    study = StudyOn(api, DEFINITIONS["Independent alternatives"] | {"seed": 7})
    study.tell("A", values=[1, 2])
    export = json.loads(json.dumps(study.get("export")), parse_int=float)
    assert advice_in(ok(api.post("/v1/studies/import", json=export), 201)) == study.advice()


def test_a_learned_prior_needs_format_4(api):
    study = StudyOn(api, {"kind": "alternatives", "alternatives": [{"id": "A"}, {"id": "B"}]})
    assert study.get("export")["format_version"] == 1
    ok(study.patch(prior="learned"))
    assert study.get("export")["format_version"] == 4
