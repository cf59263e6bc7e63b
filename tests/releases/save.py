"""`python -m tests.releases.save` saves this version's databases, exports, OpenAPI document and migrations.

Run it for each release, after raising the version. It replaces `saved/<version>` and no other.
"""

import json
import tempfile
from contextlib import closing
from datetime import UTC, datetime

from app import __version__
from app.store import tables
from app.store.database import Database
from app.store.migrate import migrate
from tests.api.definitions import FORMS, measured
from tests.processes import Postgres, wait_until
from tests.releases.saved import SAVED, dump, followed, lasting_beliefs, migration_hashes, result_of
from tests.service import StudyOn, ok, serving

_BELIEF = ("target", "count", "observed_mean")
_COMMON = {"kind": "alternatives", "seed": 7, "budget": 200}
# These also get failures, limits, and runs that come in parts.
_ROUGH = {
    "Failures and limits": _COMMON
    | {"alternatives": [{"id": name} for name in "ABCD"], "prior": {"mean": 8, "sd": 3}, "noise_sd": 1},
    "A match within bounds, on a log scale": _COMMON
    | {
        "factors": {"base": ["K", "Cs", "Na"]},
        "goal": "match",
        "match": 8,
        "bounds": [0, 100],
        "scale": "log",
    },
    "Several outcomes": _COMMON
    | {
        "alternatives": [{"id": "A"}, {"id": "B"}, {"id": "C"}, {"id": "D", "known": {"price": 7}}],
        "outcomes": {
            "yield": {"goal": "maximize", "weight": 2, "bounds": [0, 100], "unit": "%"},
            "price": {"goal": "minimize", "weight": 1},
            "purity": {"at_least": 6, "noise_sd": 1},
            "clear": {"outcome": "binary"},
        },
    },
}
# This one also gets blocks, and a result that replaces another.
_ROUGH["Blocks and corrections"] = _ROUGH["Failures and limits"] | {"name": "Plates"}
_STUDIES = FORMS | _ROUGH


def worked_in(client, definition):
    """A study with a bit of everything, and what only its maker knows."""
    study = StudyOn(client, definition | {"metadata": {"note": "O'Neil \\ µ"}})
    target = followed(study, definition, 4)["recommendation"]["target"]
    body = {"target": target, **result_of(definition, target, 4), "metadata": {"well": "A1"}}
    receipt = {"body": body, "ids": ok(study.post("observations", body, key="saved"))["observation_ids"]}
    ok(study.delete(f"observations/{study.log()[1]['id']}"))
    answered, released, _ = study.reserve(3, worker="reader")["reservations"]
    study.tell(
        answered["target"], **result_of(definition, answered["target"], 5), reservation_id=answered["id"]
    )
    ok(study.delete(f"reservations/{released['id']}"))
    if definition in _ROUGH.values():
        roughed_up(study, definition, target)
    if definition is _ROUGH["Blocks and corrections"]:
        in_blocks(study, answered["id"])
    if "alternatives" in definition and "covariance" not in definition:
        ok(study.post("targets", {"alternatives": [definition["alternatives"][0] | {"id": "retired"}]}))
        ok(study.post("targets/retire", {"targets": ["retired"]}))
    if "factors" in definition:
        changed_midway(study, definition)
    token = ok(study.post("tokens", {"role": "measure", "name": "reader"}))["token"]
    return {"id": study.id, "receipt": receipt, "token": token}


def roughed_up(study, definition, target):
    study.tell(target, failed=True)
    if "outcomes" not in definition:
        study.tell(target, below=6)
        study.tell(target, above=9, noise_sd=2)
        return
    [held] = study.reserve(targets=[target])["reservations"]
    for part in ({"yield": {"below": 6}, "clear": True}, {"purity": 7}):
        study.tell(target, outcomes=part, reservation_id=held["id"])


def in_blocks(study, reservation_id):
    for block, shift in (("plate 1", 0), ("O'Neil \\ µ", 2)):
        study.tell("A", values=[7 + shift, 7.5 + shift], block=block)
        study.tell("B", below=6 + shift, block=block)
    [old] = [one for one in study.log() if one["reservation_id"] == reservation_id]
    study.tell(old["target"], old["value"], block="plate 1", replaces=old["id"])


def changed_midway(study, definition):
    features = study.advice()["recommendation"]["features"]
    category = next(iter(features))
    study.tell(features | {category: "not on offer"}, measured(definition, features, 6), historic=True)
    ok(study.post("targets", {"factors": {"stirred": [False, True]}, "was": {"stirred": False}}))
    ok(study.post("targets/retire", {"where": {category: features[category], "stirred": True}}))
    ok(study.post("targets/retire", {"targets": [study.advice()["recommendation"]["target"]]}))


def simulated(client, study_id):
    wanted = {"policies": ["kg", "explore"], "budget": 2, "replications": 10}
    path = f"/v1/simulations/{ok(StudyOn(client, study_id=study_id).post('simulations', wanted))['id']}"
    wait_until(lambda: ok(client.get(path))["state"] == "done", "the simulation")
    return ok(client.get(path))


def as_seen(client, definition, study_id):
    """A learned model may improve in later releases, so only a stated prior's beliefs are kept."""
    study = StudyOn(client, study_id=study_id)
    stated = definition.get("noise_sd") is not None or definition.get("outcome") == "binary"
    fields = (*_BELIEF, "mean", "sd") if stated and definition.get("prior") != "learned" else _BELIEF
    fields = ("target", "count") if definition in _ROUGH.values() else fields
    return {
        "export": study.get("export"),
        "beliefs": [{name: belief[name] for name in fields} for belief in lasting_beliefs(study)],
    }


def keep_leases_open(url):
    with closing(Database(url)) as database, database.write() as transaction:
        transaction.execute(tables.reservations.update().values(expires_at=datetime(2999, 1, 1, tzinfo=UTC)))


def copy_rows(source_url, target_url):
    """So that both saved databases hold the same ids and times."""
    with closing(Database(source_url)) as source, closing(Database(target_url)) as target:
        migrate(target)
        with source.read() as reading, target.write() as writing:
            for table in tables.metadata.sorted_tables:
                if rows := [row._asdict() for row in reading.execute(table.select())]:
                    writing.execute(table.insert(), rows)


def without_prose(value, *, names=False):
    """The keys of `properties` are fields' names, whatever they are."""
    if isinstance(value, list):
        return [without_prose(item) for item in value]
    if not isinstance(value, dict):
        return value
    prose = () if names else ("description", "summary", "title", "examples")
    return {
        key: without_prose(item, names=key == "properties" and not names)
        for key, item in value.items()
        if key not in prose
    }


def one_per_line(mapping):
    return (
        "{\n"
        + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in mapping.items())
        + "\n}"
    )


def main():
    with tempfile.TemporaryDirectory() as scratch, Postgres() as postgres:
        url, postgres_url = f"sqlite:///{scratch}/saved.db", postgres.new_database()
        with serving(url) as client:
            studies = {name: worked_in(client, definition) for name, definition in _STUDIES.items()}
            simulation = simulated(client, studies["Independent alternatives"]["id"])
        keep_leases_open(url)
        with serving(url) as client:
            studies = {
                name: one | as_seen(client, _STUDIES[name], one["id"]) for name, one in studies.items()
            }
            openapi = without_prose(ok(client.get("/openapi.json")))
        copy_rows(url, postgres_url)
        paths, schemas = one_per_line(openapi["paths"]), one_per_line(openapi["components"]["schemas"])
        files = {
            "sqlite.sql": dump(url, None),
            "postgres.sql": dump(postgres_url, postgres),
            "studies.json": one_per_line(studies),
            "simulation.json": one_per_line(simulation),
            "migrations.json": one_per_line(migration_hashes()),
            "openapi.json": f'{{"paths": {paths}, "components": {{"schemas": {schemas}}}}}',
        }
    (folder := SAVED / __version__).mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text.rstrip("\n") + "\n")


if __name__ == "__main__":
    main()
