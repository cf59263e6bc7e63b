"""The OpenAPI document: FastAPI's own, with the bodies, errors and access that routes declare."""

from collections.abc import Sequence
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import TypeAdapter

from app.api.problems import MEDIA_TYPE
from app.api.routing import Operation
from app.schemas.service import Problem
from app.schemas.validation import adapter

_REFERENCE = "#/components/schemas/{model}"
_IDEMPOTENCY_KEY = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "A repeat with the same key changes nothing, and returns the first status and ids.",
    "schema": {"type": "string", "minLength": 1, "maxLength": 500},
}
_IF_MATCH = {
    "name": "If-Match",
    "in": "header",
    "description": "Act only if the study still has this ETag, which reading it gave.",
    "schema": {"type": "string"},
}


def document(app: FastAPI, operations: Sequence[Operation]) -> dict[str, Any]:
    described = get_openapi(
        title=app.title, version=app.version, description=app.description, routes=app.routes
    )
    operations = [operation for operation in operations if operation.documented]
    wanted: list[Any] = [(one.endpoint, "validation", adapter(one.body)) for one in operations if one.body]
    wanted.append((Problem, "serialization", adapter(Problem)))
    schemas, shared = TypeAdapter.json_schemas(wanted, ref_template=_REFERENCE)
    components = described["components"]
    components["schemas"] |= shared["$defs"]
    for unused in ("HTTPValidationError", "ValidationError"):
        components["schemas"].pop(unused, None)
    components["securitySchemes"] = {
        "bearer": {"type": "http", "scheme": "bearer", "description": "The API key, or a study's token."}
    }
    for operation in operations:
        entry = described["paths"][operation.path][operation.method.lower()]
        _describe_request(entry, operation, schemas.get((operation.endpoint, "validation")))
        _describe_responses(entry, operation, schemas[Problem, "serialization"])
    return described


def _describe_request(entry: dict[str, Any], operation: Operation, schema: Any) -> None:
    content = {media_type: {"schema": other} for media_type, other in operation.also_takes.items()}
    if schema is not None:
        examples = {name: {"summary": name, "value": value} for name, value in operation.examples.items()}
        content = {
            "application/json": {"schema": schema} | ({"examples": examples} if examples else {})
        } | content
    if content:
        entry["requestBody"] = {"required": not operation.body_optional, "content": content}
    if operation.method == "POST" and operation.role != "read":
        entry.setdefault("parameters", []).append(_IDEMPOTENCY_KEY)
    if operation.method != "GET" and "{study_id}" in operation.path:
        entry.setdefault("parameters", []).append(_IF_MATCH)
    if operation.role != "public":
        entry["security"] = [{}, {"bearer": []}]


def _describe_responses(entry: dict[str, Any], operation: Operation, problem: Any) -> None:
    responses, has_body = entry["responses"], "requestBody" in entry
    success = responses[str(operation.status)]
    if operation.also_gives:
        json = {kind: shape for kind, shape in success["content"].items() if shape["schema"]}
        success["content"] = json | {kind: {"schema": {"type": "string"}} for kind in operation.also_gives}
    may_store = operation.role != "read"
    errors = {
        401: (operation.role != "public", "The key or token is missing or wrong."),
        403: (True, "The token may not do this, or the request comes from another site."),
        404: ("{" in operation.path, "There is no such resource."),
        409: (has_body and may_store, "It conflicts with stored data."),
        412: ("{study_id}" in operation.path, "The study's ETag is not the one in `If-Match`."),
        413: (has_body, "The body is too large."),
        415: (has_body, "The body is compressed, and not with gzip or deflate."),
        422: (operation.role != "public", "Bad input. Nothing was stored."),
        424: (
            operation.method == "POST" and may_store,
            "It failed, yet was stored or may have been. Do not repeat it.",
        ),
        503: (True, "The database is away, busy or full. Retry after `Retry-After` seconds."),
    }
    for status, (possible, description) in errors.items():
        if possible:
            responses[str(status)] = {
                "description": description,
                "content": {MEDIA_TYPE: {"schema": problem}},
            }
