"""The OpenAPI document describes everything, and the service keeps to it."""

import subprocess
import sys

import pytest

from app.api.examples import DEFINITIONS
from tests.processes import Server
from tests.service import StudyOn, ok


@pytest.fixture
def document(api):
    return ok(api.get("/openapi.json"))


def _operations(document):
    return [
        (method, path, entry)
        for path, methods in document["paths"].items()
        for method, entry in methods.items()
    ]


def test_every_field_and_parameter_has_a_description(document):
    fields = {
        f"{name}.{field}": described
        for name, schema in document["components"]["schemas"].items()
        for field, described in schema.get("properties", {}).items()
    }
    fields |= {
        f"{path}?{one['name']}": one
        for _, path, entry in _operations(document)
        for one in entry.get("parameters", [])
    }
    assert [name for name, described in fields.items() if not described.get("description")] == []


def test_every_response_has_a_schema(document):
    for method, path, entry in _operations(document):
        for status, response in entry["responses"].items():
            schemas = [shape.get("schema") for shape in response.get("content", {}).values()]
            assert status == "204" or (schemas and all(schemas)), (method, path, status)


def test_every_example_runs_as_it_is(api, document):
    ran = 0
    for method, path, entry in _operations(document):
        for example in (
            entry.get("requestBody", {})
            .get("content", {})
            .get("application/json", {})
            .get("examples", {})
            .values()
        ):
            study = StudyOn(api, DEFINITIONS["Independent alternatives"])
            ok(api.request(method, path.format(study_id=study.id), json=example["value"]))
            ran += 1
    assert ran > len(DEFINITIONS)


def test_schemathesis_finds_no_server_error_and_no_answer_outside_the_schema(tmp_path):
    with Server(f"sqlite:///{tmp_path}/test.db", log_requests=False) as server, server.client() as client:
        ids = []
        for name in ("Independent alternatives", "Graph", "Generated portfolios", "Factors, with no prior"):
            ids.append(StudyOn(client, DEFINITIONS[name]).id)
        (tmp_path / "schemathesis.toml").write_text(
            f"[dictionaries.studies]\nvalues = {ids}\n"
            '[parameters]\n"path.study_id" = { dictionary = "studies", probability = 0.9 }\n'
        )
        checks = (
            "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
        )
        command = [
            sys.executable,
            "-m",
            "schemathesis.cli",
            "run",
            f"{server.url}/openapi.json",
            "--checks",
            checks,
        ]
        command += [
            "--seed",
            "1",
            "--max-examples",
            "12",
            "--phases",
            "examples,fuzzing",
            "--suppress-health-check",
            "all",
        ]
        # It would soon delete the studies that the other routes are tried on.
        command += ["--exclude-operation-id", "delete_study"]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert result.returncode == 0, result.stdout + result.stderr + server.log
        assert " passed" in result.stdout
