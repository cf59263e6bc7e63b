"""The service in this process, and short ways to talk to it."""

import json
import re
from contextlib import closing, contextmanager

from fastapi.testclient import TestClient

from app.main import create_app
from app.settings import Settings
from app.store.database import Database
from app.store.migrate import migrate

ADVICE = ("observation_count", "remaining", "best", "best_measured", "recommendation", "stop", "warnings")


@contextmanager
def serving(database_url, **settings):
    """A client of a new application, as another worker or a restarted server would be."""
    with closing(Database(database_url)) as database:
        migrate(database)
    # Built from defaults alone, so that the environment of whoever runs the tests has no say.
    app = create_app(Settings.model_construct(database_url=database_url, log_requests=False, **settings))
    with TestClient(app, base_url="http://127.0.0.1:8000") as client:
        yield client


def ok(response, status=None):
    """The body of a successful answer."""
    assert response.status_code == status if status else response.is_success, response.text
    return response.json() if response.content else None


def refused(response, status=422, field=None, *words):
    """The problem in an answer, which must be at this field and hold these words."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    problem = response.json()
    assert problem["status"] == status
    assert problem["code"]
    if field is not None:
        assert problem["errors"][0]["field"] == field, problem
    for word in words:
        assert word in problem["detail"], problem
    return problem


def advice_in(answer):
    """The fields that must not depend on how a study came to its state. Ids do, so warnings lose theirs."""
    warnings = json.loads(re.sub(r"\bo\d+-[0-9a-f]{10}\b", "an id", json.dumps(answer["warnings"])))
    return {name: answer[name] for name in ADVICE} | {"warnings": warnings}


class StudyOn:
    """One study on one client."""

    def __init__(self, client, definition=None, *, study_id=None):
        self.client = client
        self.created = None if study_id else ok(client.post("/v1/studies", json=definition), 201)
        self.id = study_id or self.created["id"]
        self.path = f"/v1/studies/{self.id}"

    def on(self, client):
        return StudyOn(client, study_id=self.id)

    def post(self, part, body=None, key=None):
        return self.client.post(
            f"{self.path}/{part}", json=body, headers={"Idempotency-Key": key} if key else {}
        )

    def get(self, part="", **parameters):
        return ok(self.client.get(f"{self.path}/{part}".rstrip("/"), params=parameters), 200)

    def delete(self, part):
        return self.client.delete(f"{self.path}/{part}")

    def patch(self, **changes):
        return self.client.patch(self.path, json=changes)

    def tell(self, target, value=None, **more):
        body = {"target": target} | ({} if value is None else {"value": value}) | more
        return ok(self.post("observations", body), 201)

    def reserve(self, count=1, **more):
        return ok(self.post("reservations", {"count": count, **more}), 201)

    def advice(self, **parameters):
        return advice_in(self.get("recommendation", **parameters))

    def beliefs(self, **parameters):
        return self.get("beliefs", limit=10_000, **parameters)["items"]

    def log(self):
        return self.get("observations", limit=10_000)["items"]
