"""Every route against every role, and the guards of a service with no key."""

import re

import pytest
from pydantic import SecretStr

from app.api.examples import DEFINITIONS
from tests.service import StudyOn, ok, refused, serving

KEY = "a-key-for-tests"
PLAIN = DEFINITIONS["Independent alternatives"]
STUDY = "/v1/studies/{study_id}"

# Written out here, apart from the routes' own declarations: a route that is missing fails the test.
PUBLIC = {
    "GET /healthz",
    "GET /readyz",
    "GET /docs",
    "GET /docs/oauth2-redirect",
    "GET /openapi.json",
    "GET /",
}
STATIC = {"/docs/static", "/static"}
ANY_TOKEN = {"GET /v1/policies"}
READ = {f"GET {STUDY}", f"POST {STUDY}/predictions", "GET /v1/simulations/{simulation_id}"} | {
    f"GET {STUDY}/{part}"
    for part in (
        "observations",
        "recommendation",
        "best",
        "front",
        "effects",
        "diagnostics",
        "beliefs",
        "reservations",
        "export",
        "simulations",
        "picture",
        "progress",
    )
}
MEASURE = {
    f"POST {STUDY}/observations",
    f"DELETE {STUDY}/observations/{{observation_id}}",
    f"POST {STUDY}/reservations",
    f"DELETE {STUDY}/reservations/{{reservation_id}}",
}
ALLOWED = {
    "nobody": PUBLIC,
    "wrong key": PUBLIC,
    "wrong secret": PUBLIC,
    "revoked": PUBLIC,
    "another study's": PUBLIC | ANY_TOKEN,
    "read": PUBLIC | ANY_TOKEN | READ,
    "measure": PUBLIC | ANY_TOKEN | READ | MEASURE,
}


@pytest.fixture(scope="module")
def keyed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keyed")
    with serving(f"sqlite:///{folder}/test.db", api_key=SecretStr(KEY)) as client:
        client.headers["Authorization"] = f"Bearer {KEY}"
        client.folder = folder
        yield client


def _token(study, role):
    return ok(study.post("tokens", {"role": role}), 201)


def _secret(study, holder):
    if holder == "revoked":
        token = _token(study, "measure")
        ok(study.delete(f"tokens/{token['id']}"), 204)
        return token["token"]
    if holder == "another study's":
        return _token(StudyOn(study.client, PLAIN), "measure")["token"]
    if holder in ("read", "measure"):
        return _token(study, holder)["token"]
    return {"nobody": "", "wrong key": KEY[:-1], "wrong secret": _token(study, "measure")["token"] + "0"}[
        holder
    ]


@pytest.mark.parametrize("holder", ALLOWED)
def test_every_route_against_every_role(keyed, holder):
    study = StudyOn(keyed, PLAIN)
    simulation = ok(study.post("simulations", {"policies": ["kg"], "budget": 1, "replications": 2}), 202)
    ids = {"study_id": study.id, "simulation_id": simulation["id"]}
    headers = {"Authorization": f"Bearer {_secret(study, holder)}".strip()}
    let_in = set()
    assert {route.path for route in keyed.app.routes if not hasattr(route, "methods")} <= STATIC
    for route in keyed.app.routes:
        for method in set(getattr(route, "methods", ())) - {"HEAD"}:
            if route.path.startswith(tuple(STATIC)):
                continue
            path = re.sub(r"{(\w+)}", lambda name: ids.get(name[1], "other"), route.path)
            response = keyed.request(method, path, headers=headers)
            if response.status_code in (401, 403):
                refused(response, 403 if ALLOWED[holder] != PUBLIC else 401)
            else:
                let_in.add(f"{method} {route.path}")
    assert let_in == ALLOWED[holder]


def test_a_token_is_shown_once_and_stored_as_a_hash(keyed):
    study = StudyOn(keyed, PLAIN)
    token = ok(study.post("tokens", {"role": "measure", "name": "reader"}, key="k"), 201)
    secret = token.pop("token").rpartition("_")[2]
    assert study.get("tokens")["items"] == [token]
    assert token["id"] not in str(study.get("export"))
    assert not any(secret.encode() in file.read_bytes() for file in keyed.folder.iterdir())


def test_with_a_key_any_host_may_call(keyed):
    ok(keyed.get("/v1/studies", headers={"Host": "lab.example", "Origin": "https://other.example"}))
    assert (
        keyed.get("/v1/studies", headers={"Authorization": "Basic a"}).headers["www-authenticate"] == "Bearer"
    )


@pytest.mark.parametrize("host", ["localhost:8000", "127.0.0.1", "[::1]:8000", "LOCALHOST"])
def test_with_no_key_this_machine_may_call(api, host):
    ok(api.get("/v1/studies", headers={"Host": host, "Origin": f"http://{host}"}))


@pytest.mark.parametrize(
    "host", ["lab.example", "localhost.lab.example", "127.0.0.1.lab.example", "a@localhost", "[", ""]
)
def test_with_no_key_a_foreign_host_is_refused(api, host):
    assert refused(api.get("/v1/studies", headers={"Host": host}), 403)["code"] == "foreign_host"


@pytest.mark.parametrize("origin", ["https://other.example", "null", "http://127.0.0.1:9000"])
def test_with_no_key_another_site_is_refused(api, origin):
    assert (
        refused(api.post("/v1/studies", json=PLAIN, headers={"Origin": origin}), 403)["code"] == "cross_site"
    )


@pytest.mark.parametrize(
    ("allowed_hosts", "status"), [("", 200), ("other, lab.example", 200), ("localhost", 403)]
)
def test_an_open_service_answers_to_any_host_unless_they_are_listed(tmp_path, allowed_hosts, status):
    with serving(f"sqlite:///{tmp_path}/open.db", open=True, allowed_hosts=allowed_hosts) as client:
        assert client.get("/healthz", headers={"Host": "lab.example:80"}).status_code == status
        refused(client.get("/healthz", headers={"Origin": "https://other.example"}), 403)
