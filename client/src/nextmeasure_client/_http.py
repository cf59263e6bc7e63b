"""Requests that are safe to repeat, repeated until the service answers."""

import json
import logging
import random
import time
import uuid
from email.utils import parsedate_to_datetime
from itertools import count

import httpx

from nextmeasure_client._answers import Json
from nextmeasure_client._errors import NextmeasureError
from nextmeasure_client._values import plain

log = logging.getLogger("nextmeasure_client")

_PASSING_STATUSES = (408, 429, 502, 503, 504)
_PASSING_ERRORS = (httpx.TimeoutException, httpx.NetworkError, httpx.RemoteProtocolError, httpx.ProxyError)
_NEVER_SENT = (httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout, httpx.UnsupportedProtocol)
# Statuses with which the service says that the request itself is at fault, so that a repeat cannot help.
_REFUSALS = (409, 413, 422)
# The one 4xx after which a request may have been stored.
_IN_DOUBT = 424
_LONGEST_PAUSE = 10.0
# Its own generator, so that a retry neither follows nor disturbs the seed of the user's script.
_jitter = random.Random()


def new_key() -> str:
    """32 characters. The service ties a shorter key to the token, which may change before a resend."""
    return uuid.uuid4().hex


def is_refusal(error: NextmeasureError) -> bool:
    """Whether the request was not stored, and never will be. A proxy can say so only of its size."""
    return error.status == 413 or (error.status in _REFUSALS and error.code != "unexpected_answer")


class Connection:
    def __init__(self, url: str, api_key: str | None, timeout: float, retry_seconds: float) -> None:
        self._retry_seconds = retry_seconds
        self._http = httpx.Client(
            base_url=url,
            headers={"Authorization": f"Bearer {api_key.strip()}"} if api_key else {},
            timeout=httpx.Timeout(timeout, connect=min(timeout, 10)),
            # A site's proxy cannot reach this machine's own service.
            trust_env=httpx.URL(url).host not in ("127.0.0.1", "localhost", "::1"),
        )

    def close(self) -> None:
        self._http.close()

    def post(self, path: str, body: object, key: str | None = None) -> Json:
        headers = {"Content-Type": "application/json", "Idempotency-Key": key or new_key()}
        content = json.dumps(body, default=plain)
        return self._answer(self._http.build_request("POST", path, content=content, headers=headers))

    def post_file(self, path: str, content: bytes, settings: object) -> Json:
        parts = {"file": content, "settings": json.dumps(settings, default=plain).encode()}
        headers = {"Idempotency-Key": new_key()}
        return self._answer(self._http.build_request("POST", path, files=parts, headers=headers))

    def patch(self, path: str, body: object) -> Json:
        content, headers = json.dumps(body, default=plain), {"Content-Type": "application/json"}
        return self._answer(self._http.build_request("PATCH", path, content=content, headers=headers))

    def get(self, path: str) -> Json:
        return self._answer(self._http.build_request("GET", path))

    def delete(self, path: str) -> Json:
        return self._answer(self._http.build_request("DELETE", path))

    def _answer(self, request: httpx.Request) -> Json:
        deadline, in_doubt = None, False
        attempts = count()
        while True:
            pause = min(0.2 * 2 ** min(next(attempts), 10), _LONGEST_PAUSE) * _jitter.uniform(0.5, 1)
            try:
                response = self._http.send(request)
            except httpx.HTTPError as error:
                failure, asked, passes = _unreachable(request, error), 0.0, isinstance(error, _PASSING_ERRORS)
                in_doubt |= not isinstance(error, _NEVER_SENT)
            else:
                if (content := _content(response)) is not None:
                    return content
                failure, asked = _refusal(response), _retry_after(response)
                passes = response.status_code in _PASSING_STATUSES
                in_doubt |= not (response.is_redirect or response.is_client_error)
                in_doubt |= response.status_code == _IN_DOUBT
            # The clock starts at the first failure, so that a request that timed out is tried again.
            deadline = deadline or time.monotonic() + self._retry_seconds
            left = deadline - time.monotonic()
            if not passes or left <= asked:
                failure.may_be_stored = in_doubt and request.method != "GET" and not is_refusal(failure)
                raise failure
            log.warning("%s Trying again for up to %.0f s.", failure, left)
            time.sleep(max(asked, min(pause, left)))


def _unreachable(request: httpx.Request, error: httpx.HTTPError) -> NextmeasureError:
    message = f"No answer from {request.url.netloc.decode()}: {str(error) or type(error).__name__}."
    failure = NextmeasureError(f"{message} Check the URL, and that the service runs.", "unreachable")
    failure.__cause__ = error
    return failure


def _object(response: httpx.Response) -> Json | None:
    try:
        value = response.json()
    except ValueError:
        return None
    return value if isinstance(value, dict) else None


def _content(response: httpx.Response) -> Json | None:
    if response.status_code == 204:
        return {}
    return _object(response) if response.is_success else None


def _refusal(response: httpx.Response) -> NextmeasureError:
    problem, status = _object(response) or {}, response.status_code
    if not {"code", "detail"} <= problem.keys():
        message = f"The answer, {status} {response.reason_phrase}, is not Nextmeasure's. Check the URL."
        return NextmeasureError(message, "unexpected_answer", status)
    errors = problem.get("errors") or []
    lines = [problem["detail"], *(f"{error['field']}: {error['message']}" for error in errors[1:])]
    return NextmeasureError("\n".join(lines), problem["code"], status, errors)


def _retry_after(response: httpx.Response) -> float:
    """The seconds that the header asks for, as a number or as a date."""
    header = response.headers.get("Retry-After", "")
    try:
        seconds = (
            float(header) if header[:1].isdigit() else parsedate_to_datetime(header).timestamp() - time.time()
        )
    except ValueError:
        return 0.0
    return max(float(seconds), 0.0)
