"""How routes are declared. Each says who may call it, and is for the API key alone unless it does."""

import functools
import inspect
import time
from collections.abc import Callable, Coroutine, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, TypeVar, cast, get_args, get_origin

from fastapi import FastAPI, Path, Query, Request, Response
from fastapi.routing import APIRoute
from pydantic import BaseModel
from pydantic.fields import FieldInfo
from starlette.concurrency import run_in_threadpool

from app.api.access import Role, authorize
from app.api.call import Call
from app.api.protocol import etags, retries
from app.errors import InvalidInput, shown
from app.schemas import limits
from app.schemas.advice import Advice, Study
from app.schemas.validation import adapter
from app.store.attempts import Attempt, current_attempt
from app.studies.core.conditions import current_conditions

Endpoint = TypeVar("Endpoint", bound=Callable[..., Any])

StudyId = Annotated[str, Path(description="The study's id.")]
Limit = Annotated[int, Query(ge=1, le=limits.PAGE, description="How many entries a page holds.")]
Cursor = Annotated[str | None, Query(description="The last page's `next_cursor`.")]
Order = Annotated[Literal["oldest", "newest"], Query(description="Which entries come first.")]


@dataclass(frozen=True)
class Operation:
    method: str
    path: str
    endpoint: Callable[..., Any]
    tag: str
    role: Role = "admin"
    status: int = 200
    # The schema of the answer, where the endpoint's annotation does not give it.
    answer: Any = None
    # The schema and named examples of a JSON body, for the documentation; the endpoint parses it itself.
    body: Any = None
    body_optional: bool = False
    examples: Mapping[str, Any] = field(default_factory=dict)
    # Other media types that it takes, each with its JSON schema, and others that it may answer with.
    also_takes: Mapping[str, Any] = field(default_factory=dict)
    also_gives: Sequence[str] = ()
    documented: bool = True


class Routes:
    """The routes of one resource."""

    def __init__(self, tag: str) -> None:
        self._tag = tag
        self.operations: list[Operation] = []

    def __call__(self, method: str, path: str, **options: Any) -> Callable[[Endpoint], Endpoint]:
        """Declare an endpoint. `options` are fields of `Operation`."""

        def declare(endpoint: Endpoint) -> Endpoint:
            self.operations.append(Operation(method, path, endpoint, self._tag, **options))
            return endpoint

        return declare


class GuardedRoute(APIRoute):
    """Wraps an endpoint in what all share: access, the body's limit, ETags and errors after a commit."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()
        role: Role = (self.openapi_extra or {})["x-role"]
        defaults, has_etag = self._defaults(), carries_etag(self.response_model, *self.methods or ())

        async def run(call: Call) -> Response:
            if defaults is None or call.scope["query_string"]:
                return await handle(call)
            # With no query there is nothing to parse, and FastAPI's parsing is a tenth of a step.
            arguments = {"call": call, **call.path_params, **defaults}
            return cast(Response, await run_in_threadpool(self.endpoint, **arguments))

        async def guarded(request: Request) -> Response:
            call = Call(request.scope, request.receive)
            # Each request has a context of its own, which the endpoint's thread inherits.
            current_attempt.set(attempt := Attempt())
            await authorize(call, role)
            if call.scope["query_string"] and role != "public":
                self._check_parameters(call)
            if call.method in ("POST", "PATCH"):
                await call.read_content()
                attempt.began = time.monotonic()
            current_conditions.set(conditions := etags.conditions_of(call))
            # A route that only reads stores nothing, whatever its method.
            response = await (run(call) if role == "read" else retries.answered(call, attempt, run))
            return etags.tagged(call, response, conditions.etag()) if has_etag else response

        return guarded

    def _defaults(self) -> dict[str, Any] | None:
        """The query's arguments when it is empty; None if the endpoint cannot be called with just those."""
        defaults = {}
        for parameter in self.dependant.query_params:
            shape = parameter.field_info.annotation
            if isinstance(shape, type) and issubclass(shape, BaseModel):
                defaults[parameter.name] = shape()
            elif not parameter.field_info.is_required():
                defaults[parameter.name] = parameter.field_info.default
        if inspect.iscoroutinefunction(self.endpoint):
            return None
        supplied = {"call", *self.param_convertors, *defaults}
        return defaults if supplied == inspect.signature(self.endpoint).parameters.keys() else None

    def _check_parameters(self, call: Call) -> None:
        known: dict[str, FieldInfo] = {}
        for parameter in self.dependant.query_params:
            info = parameter.field_info
            known |= getattr(info.annotation, "model_fields", None) or {parameter.alias: info}
        for name in call.query_params:
            if name not in known:
                remedy = f"Use {', '.join(known)}." if known else "It takes none, so remove it."
                raise InvalidInput.at(name[:100], f"{shown(name)} is not a parameter of this route. {remedy}")
            values = call.query_params.getlist(name)
            # The last would win in silence, and decide what is stored.
            if call.method == "POST" and len(set(values)) > 1 and not _takes_many(known[name].annotation):
                raise InvalidInput.at(name, f"It is given as each of {shown(values)}. Give it once.")


def _takes_many(annotation: Any) -> bool:
    return list in (annotation, get_origin(annotation)) or any(map(_takes_many, get_args(annotation)))


def carries_etag(answer: Any, method: str) -> bool:
    """Whether such an answer has an ETag. Others, such as tokens, can change within one revision."""
    return answer is Study or (answer is Advice and method == "GET")


def install(app: FastAPI, operations: Sequence[Operation]) -> None:
    for operation in operations:
        answer = operation.answer or inspect.signature(operation.endpoint).return_annotation
        if operation.body is not None:
            adapter(operation.body)  # built now, so that the first request does not wait
        app.router.add_api_route(
            operation.path,
            _answering(operation),
            methods=[operation.method],
            status_code=operation.status,
            response_model=None if answer is Response else answer,
            operation_id=operation.endpoint.__name__,
            tags=[operation.tag],
            include_in_schema=operation.documented,
            openapi_extra={"x-role": operation.role},
            route_class_override=GuardedRoute,
        )


def _answering(operation: Operation) -> Callable[..., Any]:
    """Write the answer in the endpoint's own thread. FastAPI would check it again, in a second one."""
    endpoint = operation.endpoint
    if inspect.iscoroutinefunction(endpoint):
        return endpoint

    @functools.wraps(endpoint)
    def answer(**arguments: Any) -> Response:
        result: BaseModel | Response | None = endpoint(**arguments)
        if isinstance(result, BaseModel):
            content = result.__pydantic_serializer__.to_json(result)
            return Response(content, operation.status, media_type="application/json")
        return Response(status_code=operation.status) if result is None else result

    return answer
