"""One request, as a route sees it."""

import hashlib
import json
from typing import Any, TypeVar, cast, overload

from fastapi import Request

from app.api import bodies
from app.errors import InvalidInput
from app.schemas.validation import validated
from app.studies.core.idempotency import RequestKey
from app.studies.core.service import Service

Schema = TypeVar("Schema")

_LONGEST_KEY = 500
# Up to this size, a repeat may differ in spacing and in the order of keys.
_COMPARED_AS_JSON = 2**20


class Call(Request):
    """A route takes this as a parameter. Its body has been read, within the limit."""

    content = b""

    @property
    def service(self) -> Service:
        return cast(Service, self.app.state.service)

    @property
    def body_limit(self) -> int:
        return self.service.settings.max_body_mb * 2**20

    async def read_content(self) -> None:
        self.content = await bodies.received(
            self.stream(), self.headers.get("content-length"), self.body_limit
        )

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
        """The Idempotency-Key, if any. `parts` stand for a body whose bytes may differ between repeats."""
        key = self.headers.get("idempotency-key")
        if key is None:
            return None
        if not 0 < len(key) <= _LONGEST_KEY:
            message = f"It has {len(key):,} characters. Give 1 to {_LONGEST_KEY}, such as a UUID."
            raise InvalidInput.at("Idempotency-Key", message)
        query = json.dumps(sorted(item for item in self.query_params.multi_items() if item[0] != "format"))
        body = parts or (_canonical(self.content),)
        return RequestKey(_digest(self.scope["path"].encode(), key.encode()), _digest(query.encode(), *body))


def _canonical(content: bytes) -> bytes:
    if len(content) > _COMPARED_AS_JSON:
        return content
    try:
        return json.dumps(json.loads(content or b"{}"), sort_keys=True).encode()
    except (ValueError, RecursionError):
        return content


def _digest(*parts: bytes) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()
