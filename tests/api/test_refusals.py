"""Bad input is refused with its field and value, and nothing is stored."""

import json

import pytest

from app.api.examples import DEFINITIONS
from tests.service import StudyOn, ok, refused

PLAIN, GRAPH = DEFINITIONS["Independent alternatives"], DEFINITIONS["Graph"]
CORRELATED, FACTORS = DEFINITIONS["Correlated alternatives"], DEFINITIONS["Factors, with no prior"]
LISTED, GENERATED = DEFINITIONS["Listed portfolios"], DEFINITIONS["Generated portfolios"]
BINARY = DEFINITIONS["Binary outcomes"]


def _with(*entries):
    return PLAIN | {"alternatives": list(entries)}


def _nested(levels):
    return {"a": _nested(levels - 1)} if levels else 1


BAD_DEFINITIONS = [
    ({}, "kind", "missing"),
    (PLAIN | {"kind": "tree"}, "kind", "'tree'"),
    (PLAIN | {"noise": 1}, "noise", "noise_sd"),
    (PLAIN | {"noise_sd": -1}, "noise_sd", "-1"),
    (PLAIN | {"noise_sd": 1e-60}, "noise_sd", "1e-60"),
    (PLAIN | {"noise_sd": "1"}, "noise_sd", "without quotes"),
    (PLAIN | {"budget": True}, "budget", "true"),
    (PLAIN | {"metadata": _nested(17)}, "metadata", "17 levels"),
    (PLAIN | {"metadata": {"a": "x" * 17_000}}, "metadata", "bytes"),
    (PLAIN | {"policy": "best"}, "policy", "kg_star"),
    (PLAIN | {"policy": {"name": "mckg", "samples": 0}}, "policy.samples", "0"),
    (PLAIN | {"policy": {"name": "kg", "samples": 3}}, "policy.samples", "none"),
    (PLAIN | {"objective": "cumulative", "budget": None}, "budget", "discount"),
    (PLAIN | {"discount": 0.9}, "discount", "0.9"),
    (PLAIN | {"source": "s"}, "source", "graphs"),
    (PLAIN | {"kernel": {"sd": 1}}, "kernel", "features"),
    (PLAIN | {"edges": GRAPH["edges"]}, "edges", "alternatives or factors"),
    (PLAIN | {"factors": {"a": [1]}}, "factors", "Keep one"),
    (PLAIN | {"prior": {"alpha": 2}}, "prior.alpha", "binary"),
    ({"kind": "alternatives"}, "alternatives", "something to measure"),
    (_with(), "alternatives", "empty"),
    (_with({"id": "A", "mean": float("nan"), "sd": 1}), "alternatives[0].mean", "NaN"),
    (_with({"id": "A", "mean": 1e51, "sd": 1}), "alternatives[0].mean", "1e+51"),
    (_with({"id": "A", "mean": 10**400, "sd": 1}), "alternatives[0].mean", "100"),
    (_with({"id": "A", "mean": 0, "sd": float("inf")}), "alternatives[0].sd", "Infinity"),
    (_with({"id": "A"}, {"id": "B", "mean": 3}), "alternatives[1].sd", "3"),
    (_with({"id": 7}, {"id": "7"}), "alternatives[1].id", "'7'"),
    (_with({"id": "A"}, {}), "alternatives[1].id", "missing"),
    (_with({"id": "x" * 501}), "alternatives[0].id", "500"),
    (_with({"id": "A", "features": {"t": 1}}, {"id": "B"}), "alternatives[1].features", "'t'"),
    (CORRELATED | {"covariance": [[1, 0], [0, 1]]}, "covariance", "2 rows"),
    (CORRELATED | {"covariance": [[1, 0, 0], [0, 1], [0, 0, 1]]}, "covariance[1]", "2 numbers"),
    (CORRELATED | {"covariance": [[1, 0.5, 0], [0, 1, 0], [0, 0, 1]]}, "covariance[0][1]", "symmetric"),
    (
        CORRELATED | {"covariance": [[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]},
        "covariance",
        "semi-definite",
    ),
    (CORRELATED | {"prior": {"sd": 2}}, "prior.sd", "covariance"),
    (CORRELATED | {"noise_sd": None, "noise_model": "per_target"}, "noise_model", "shared"),
    (FACTORS | {"factors": {"t": [1, 2, 1.0]}}, "factors.t[2]", "repeated"),
    (FACTORS | {"factors": {f"x{index}": [0, 1] for index in range(501)}}, "factors", "500"),
    (
        FACTORS | {"kernel": {"length_scales": {"temprature": 1}}},
        "kernel.length_scales.temprature",
        "'temperature'",
    ),
    (FACTORS | {"factors": {"t": [1, 2, "3"]}}, "factors.t[2]", "in quotes"),
    (BINARY | {"noise_sd": 1}, "noise_sd", "binary"),
    (BINARY | {"alternatives": [{"id": "A", "mean": 0.5}]}, "alternatives[0].mean", "alpha"),
    (GRAPH | {"outcome": "binary"}, "outcome", "not for graphs"),
    (GRAPH | {"objective": "cumulative", "budget": 5}, "objective", "graphs"),
    (GRAPH | {"source": None}, "source", "missing"),
    (GRAPH | {"destination": "Site"}, "destination", "'site'"),
    (GRAPH | {"source": "site", "destination": "depot"}, "destination", "cannot be reached"),
    (GRAPH | {"edges": GRAPH["edges"] * 2}, "edges[4].id", "parallel"),
    (
        GRAPH | {"goal": "maximize", "edges": [*GRAPH["edges"], {"from": "site", "to": "pass"}]},
        "edges",
        "'pass'",
    ),
    (
        LISTED | {"portfolios": [{"items": ["a", "b"]}, {"items": ["b", "a"]}]},
        "portfolios[1].items",
        "['a', 'b']",
    ),
    (LISTED | {"portfolios": [{"items": ["a", "a"]}]}, "portfolios[0].items", "'a'"),
    (LISTED | {"size": 2}, "size", "generated"),
    (GENERATED | {"size": None}, "size", "missing"),
    (GENERATED | {"size": {"min": 3, "max": 2}}, "size.max", "2"),
    (GENERATED | {"size": 5}, "size", "5"),
    (GENERATED | {"max_price": 1}, None, "max_price"),
    (GENERATED | {"required": ["door"]}, "required[0]", "'door'"),
    (GENERATED | {"items": [{"id": i} for i in range(101)], "interaction_sd": 1}, "interaction_sd", "101"),
]

BAD_OBSERVATIONS = [
    (PLAIN, {"target": "a", "value": 1}, "target", "Did you mean 'A'"),
    (PLAIN, {"target": ["A"], "value": 1}, "target", "['A']"),
    (PLAIN, {"target": "A"}, "value", "missing"),
    (PLAIN, {"target": "A", "value": float("nan")}, "value", "NaN"),
    (PLAIN, {"target": "A", "value": True}, "value", "true"),
    (PLAIN, {"target": "A", "value": 1, "values": [1]}, "value", "more than one way"),
    (PLAIN, {"target": "A", "values": [1], "count": 2}, "count", "2"),
    (PLAIN, {"target": "A", "successes": 1, "trials": 2}, "successes", "binary"),
    (PLAIN, {"target": "A", "value": 1, "observed_at": "noon"}, "observed_at", "'noon'"),
    (PLAIN, {"target": "A", "value": 1, "reservation_id": "r\0"}, "reservation_id", "not a reservation"),
    (PLAIN, [{"target": "A", "value": 1}, {"target": "C", "value": 1}], "[1].target", "'C'"),
    (PLAIN, [{"target": "A", "values": [0] * 60_000}] * 2, "body", "120,000"),
    (PLAIN, [0] * 100_001, "body", "100,001"),
    (PLAIN, [], "body", "empty"),
    (BINARY, {"target": "A", "value": 0.5}, "value", "0.5"),
    (BINARY, {"target": "A", "successes": 3, "trials": 2}, "successes", "3"),
    (BINARY, {"target": "A", "successes": 3}, "trials", "missing"),
    (BINARY, {"target": "A", "value": 1, "noise_sd": 2}, "noise_sd", "2"),
    (FACTORS, {"target": {"solvent": "water"}, "value": 1}, "target", "temperature"),
    (FACTORS, {"target": {"solvent": "water", "temperature": 5}, "value": 1}, "target.temperature", "5"),
    (GRAPH, {"target": "site->pass", "value": 1}, "target", "'site->pass'"),
    (LISTED, {"target": ["roof", "walls"], "value": 1}, "target", "listed"),
    (GENERATED, {"target": ["roof", "roof"], "value": 1}, "target", "repeated"),
    (GENERATED, {"target": "roof", "value": 1}, "target", "list of item ids"),
]


def _newest(api):
    return ok(api.get("/v1/studies", params={"order": "newest", "limit": 1}))["items"]


@pytest.mark.parametrize(("definition", "field", "word"), BAD_DEFINITIONS)
def test_a_bad_definition(api, definition, field, word):
    before = _newest(api)
    refused(api.post("/v1/studies", content=json.dumps(definition)), 422, field, word)
    assert _newest(api) == before


@pytest.mark.parametrize(("definition", "body", "field", "word"), BAD_OBSERVATIONS)
def test_a_bad_observation(api, definition, body, field, word):
    study = StudyOn(api, definition)
    refused(api.post(f"{study.path}/observations", content=json.dumps(body)), 422, field, word)
    assert (study.get(), study.log()) == (study.created, [])


@pytest.mark.parametrize(
    "body", [b"", b"{", b"\xff\xfe{}", b'{"name": "\\ud800"}', b"[" * 100_000], ids=range(5)
)
def test_a_body_that_is_not_json(api, body):
    assert refused(api.post("/v1/studies", content=body), 422, "body")["code"] == "invalid_json"


@pytest.mark.parametrize(
    ("query", "field"),
    [("limit=0", "limit"), ("limit=x", "limit"), ("cursor=%00", "cursor"), ("limt=5", "limt")],
)
@pytest.mark.parametrize("part", ["beliefs", "observations", "reservations", "tokens"])
def test_a_bad_parameter(api, part, query, field):
    refused(api.get(f"{StudyOn(api, PLAIN).path}/{part}?{query}"), 422, field)


@pytest.mark.parametrize("unknown", ["nothing", "%00", "o99999999999999999999999-a"])
def test_unknown_resources(any_api, unknown):
    study = StudyOn(any_api, PLAIN)
    for path in (
        f"/v1/studies/{unknown}",
        *(f"{study.path}/{part}/{unknown}" for part in ("observations", "reservations", "tokens")),
    ):
        refused(any_api.delete(path), 404)
    refused(any_api.post(f"/v1/studies/{unknown}/tokens", json={"role": "read"}), 404)
    refused(any_api.get(f"/v1/studies/{unknown}/beliefs"), 404)
    refused(any_api.get(f"/{unknown}"), 404)


def test_a_wrong_method_names_the_right_ones(api):
    response = api.put("/v1/studies/any")
    refused(response, 405)
    assert response.headers["allow"] == "GET, HEAD, PATCH, DELETE"


@pytest.mark.parametrize(
    ("definition", "first", "second"),
    [
        (PLAIN, {"target": "A", "value": 1}, {"target": "A", "value": 2}),
        (
            _with({"id": "A"}, {"id": "B", "mean": 1, "sd": 0}),
            {"target": "B", "value": 1},
            {"target": "B", "value": 2},
        ),
        (
            CORRELATED | {"covariance": [[1, 1, 0], [1, 1, 0], [0, 0, 1]]},
            {"target": "A", "value": 1},
            {"target": "B", "value": 2},
        ),
        (
            GENERATED,
            [{"target": ["roof"], "value": 1}, {"target": ["walls"], "value": 2}],
            {"target": ["walls", "roof"], "value": 2},
        ),
    ],
)
def test_exact_readings_that_contradict_each_other(any_api, definition, first, second):
    study = StudyOn(any_api, definition | {"noise_sd": 0})
    ok(study.post("observations", first), 201)
    before = study.get()
    assert (
        refused(study.post("observations", second), 409, "value", "Retract")["code"]
        == "contradictory_readings"
    )
    assert study.get() == before
    assert ok(study.post("observations", second | {"noise_sd": 1}), 201)["revision"] == 3
