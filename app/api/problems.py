"""The one place where errors become HTTP."""

from collections.abc import Mapping
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.routing import Match

from app.errors import InvalidInput, NextmeasureError, shown
from app.schemas.service import FieldProblem, Problem
from app.schemas.validation import field_error

MEDIA_TYPE = "application/problem+json"

_HEADERS = {
    401: {"WWW-Authenticate": "Bearer"},
    415: {"Accept-Encoding": "gzip, deflate"},
    503: {"Retry-After": "1"},
}
_METHODS = ("GET", "HEAD", "POST", "PATCH", "DELETE")


def problem(
    error: NextmeasureError, status: int | None = None, headers: Mapping[str, str] | None = None
) -> Response:
    status = status or error.status
    errors = [FieldProblem(field=field, message=message) for field, message in error.errors]
    body = Problem(
        title=HTTPStatus(status).phrase,
        status=status,
        code=error.code,
        detail=error.detail,
        errors=errors or None,
    )
    return Response(body.model_dump_json(), status, headers or _HEADERS.get(status), MEDIA_TYPE)


def install(app: FastAPI) -> None:
    @app.exception_handler(NextmeasureError)
    async def ours(_: Request, error: NextmeasureError) -> Response:
        return problem(error)

    @app.exception_handler(RequestValidationError)
    async def bad_parameter(_: Request, error: RequestValidationError) -> Response:
        faults = [field_error(dict(fault, loc=fault["loc"][1:])) for fault in error.errors()]
        return problem(InvalidInput.of(faults))

    @app.exception_handler(HTTPException)
    async def no_route(request: Request, error: HTTPException) -> Response:
        status, path, headers = error.status_code, shown(request.scope["path"]), error.headers
        detail = f"There is nothing at {path}. /docs lists the routes." if status == 404 else error.detail
        if status == 405:
            headers = {"Allow": ", ".join(method for method in _METHODS if _takes(request, method))}
            detail = f"{path} does not take {request.method}. Use {headers['Allow']}."
        return problem(NextmeasureError(detail, code=HTTPStatus(status).name.lower()), status, headers)


def _takes(request: Request, method: str) -> bool:
    scope = {**request.scope, "method": "GET" if method == "HEAD" else method}
    return any(route.matches(scope)[0] == Match.FULL for route in request.app.routes)
