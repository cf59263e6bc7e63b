"""The outermost middleware: request ids, the Host and Origin check, the log, metrics and uncaught errors."""

import logging
import re
import secrets
import time

from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.access import check_sender
from app.api.metrics import count_request
from app.api.problems import problem
from app.errors import NextmeasureError
from app.settings import Settings

logger = logging.getLogger("nextmeasure.requests")

_REQUEST_ID = re.compile(r"[A-Za-z0-9._:-]{1,100}")
# The page and the documentation's scripts, which browsers may keep. Any other answer is soon out of date.
_FILES = re.compile(r"/$|/static/|/docs/static/")
# nginx's status for a client that left before its answer.
_CLIENT_LEFT = 499


class Gate:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app, self._settings = app, settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        started, headers, status = time.perf_counter(), Headers(scope=scope), _CLIENT_LEFT
        request_id = headers.get("x-request-id", "")
        request_id = request_id if _REQUEST_ID.fullmatch(request_id) else secrets.token_hex(8)

        method, scope = scope["method"], _as_routed(scope, request_id)

        async def send_marked(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                marks = [(b"x-request-id", request_id.encode()), (b"x-content-type-options", b"nosniff")]
                if not _FILES.match(scope["path"]) or status >= 400:
                    marks.append((b"cache-control", b"no-store"))
                message["headers"] = [*message["headers"], *marks]
            await send(message)

        try:
            check_sender(headers, self._settings)
            await self._app(scope, receive, send_marked)
        except ClientDisconnect:
            pass
        except Exception as error:
            if status != _CLIENT_LEFT:
                raise  # part of the answer is out, so only a broken connection can tell the client
            await problem(_explained(error, request_id))(scope, receive, send_marked)
        finally:
            self._account(scope, method, status, time.perf_counter() - started)
        return None

    def _account(self, scope: Scope, method: str, status: int, seconds: float) -> None:
        route = getattr(scope.get("route"), "path", "other")
        count_request(method, route, status, seconds)
        if self._settings.log_requests:
            # No header, query or raw path: a token pasted into one must not reach the log.
            study_id = scope.get("path_params", {}).get("study_id") if status < 300 else None
            facts = {
                "request_id": scope["request_id"],
                "method": method,
                "route": route,
                "study_id": study_id,
            }
            logger.info(
                "request", extra={"facts": facts | {"status": status, "ms": round(1000 * seconds, 2)}}
            )


def _as_routed(scope: Scope, request_id: str) -> Scope:
    """The request with HEAD turned into GET, and with no trailing slash.

    It is a copy, since the server leaves out the answer's body only while its own scope says HEAD.
    """
    return {
        **scope,
        "method": "GET" if scope["method"] == "HEAD" else scope["method"],
        # Served, not redirected: many clients do not follow a redirect, and take it for success.
        "path": scope["path"].rstrip("/") or "/",
        "request_id": request_id,
    }


def _explained(error: Exception, request_id: str) -> NextmeasureError:
    if isinstance(error, NextmeasureError):
        return error
    logger.error("A request failed.", exc_info=error, extra={"facts": {"request_id": request_id}})
    return NextmeasureError(f"The service failed. Its log has the cause, under the request id {request_id}.")
