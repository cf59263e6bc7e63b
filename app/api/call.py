"""One request, as a route sees it."""

import hashlib
import json
import re
from typing import Any, TypeVar, cast, overload

from fastapi import Request
from starlette.concurrency import run_in_threadpool

from app.api import bodies
from app.api.protocol.compression import decompressed, is_compressed
from app.errors import InvalidInput
from app.schemas.validation import validated
from app.studies.core.idempotency import RequestKey
from app.studies.core.service import Service

Schema = TypeVar("Schema")

_LONGEST_KEY = 500
# Two callers may well pick the same short key, such as "1". One this long is taken to be random, so that a
# request which is sent again under a new token still counts once.
_SHORTEST_SHARED_KEY = 32
# A string as RFC 9651 writes it in a header.
_QUOTED = re.compile(r'"((?:[^"\\]|\\["\\])+)"')
# Up to this size, a repeat may differ in spacing and in the order of keys.
_COMPARED_AS_JSON = 2**20


class Call(Request):
    """A route takes this as a parameter. Its body has been read, within the limit."""

    content = b""
    # Empty for the API key, and where the service has none.
    token_id = ""

    @property
    def service(self) -> Service:
        return cast(Service, self.app.state.service)

    @property
    def request_id(self) -> str:
        return str(self.scope["request_id"])

    @property
    def body_limit(self) -> int:
        return self.service.settings.max_body_mb * 2**20

    async def read_content(self) -> None:
        self.content = await bodies.received(
            self.stream(), self.headers.get("content-length"), self.body_limit
        )
        if is_compressed(self.content, self.headers.get("content-encoding")):
            self.content = await run_in_threadpool(decompressed, self.content, self.body_limit)

    def data(self) -> Any:
        """The body as plain data, whatever its Content-Type: curl's -d says that JSON is a form."""
        return bodies.parsed(self.content, self.body_limit)

    @overload
    def given(self, schema: type[Schema]) -> Schema: ...
    @overload
    def given(self, schema: Any) -> Any: ...
    def given(self, schema: Any) -> Any:
        return validated(schema, self.data())

    def key(self, *parts: bytes) -> RequestKey | None:
        """The hashes of the request's Idempotency-Key and body, or None if it has no key.

        `parts` are hashed in place of a body whose bytes differ between repeats, as a form's boundary does.
        """
        key = self.headers.get("idempotency-key")
        if key is None:
            return None
        key = _unquoted(key)
        if not 0 < len(key) <= _LONGEST_KEY:
            message = f"It has {len(key):,} characters. Give 1 to {_LONGEST_KEY}, such as a UUID."
            raise InvalidInput.at("Idempotency-Key", message)
        query = json.dumps(sorted(item for item in self.query_params.multi_items() if item[0] != "format"))
        body = parts or (_canonical(self.content),)
        path, bare = self.scope["path"].encode(), key.encode()
        for_anyone = _digest(path, bare)
        own = for_anyone if len(key) >= _SHORTEST_SHARED_KEY else _digest(path, bare, self.token_id.encode())
        return RequestKey(own, _digest(query.encode(), *body), (for_anyone, _digest(path, _quoted(bare))))


def _unquoted(key: str) -> str:
    match = _QUOTED.fullmatch(key)
    return key if match is None else re.sub(r"\\(.)", r"\1", match[1])


def _quoted(key: bytes) -> bytes:
    return b'"' + key.replace(b"\\", b"\\\\").replace(b'"', b'\\"') + b'"'


def _canonical(content: bytes) -> bytes:
    if len(content) > _COMPARED_AS_JSON:
        return content
    try:
        return json.dumps(json.loads(content or b"{}"), sort_keys=True).encode()
    except (ValueError, RecursionError):
        return content


def _digest(*parts: bytes) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()
