"""Request bodies: limits that hold before memory is spent, and parsing."""

import codecs
from collections.abc import AsyncIterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic_core import from_json

from app.engine.compiled import compiled
from app.engine.types import Ints
from app.errors import InvalidInput, TooLarge
from app.schemas import limits

_WORTH_SCANNING = 2**16
# Parsed, a container and any other value take about this many bytes.
_CONTAINER_BYTES, _VALUE_BYTES = 200, 40
_PARSED_BYTES = 2**30
_LONGEST = {
    "alternatives": limits.INDEPENDENT_TARGETS,
    "edges": limits.INDEPENDENT_TARGETS,
    "nodes": limits.NODES,
    "targets": limits.INDEPENDENT_TARGETS,
    "portfolios": limits.CORRELATED_TARGETS,
    "covariance": limits.COVARIANCE_ROWS,
    "items": limits.ITEMS,
    "values": limits.OBSERVATIONS_PER_REQUEST,
    "body": limits.OBSERVATIONS_PER_REQUEST,
}
_MOST_MEMBERS = 64
_QUOTE, _BACKSLASH, _COMMA, _OPEN_LIST, _OPEN_OBJECT, _CLOSE_LIST, _CLOSE_OBJECT = b'"\\,[{]}'


async def received(chunks: AsyncIterator[bytes], declared: str | None, limit: int) -> bytes:
    """The whole body. One that passes the limit is refused as soon as it says so, or does."""
    if declared is not None and declared.isdecimal() and int(declared[:30]) > limit:
        raise _too_large(limit)
    parts, size = [], 0
    async for chunk in chunks:
        size += len(chunk)
        if size > limit:
            raise _too_large(limit)
        parts.append(chunk)
    return b"".join(parts)


def _too_large(limit: int) -> TooLarge:
    return TooLarge.at("body", f"It is larger than the {limit // 2**20} MB allowed. Send it in parts.")


def parsed(body: bytes, limit: int, field: str = "body") -> Any:
    """JSON as plain data. NaN and Infinity pass here, so that the schema can name their field."""
    body = body.removeprefix(codecs.BOM_UTF8)
    if len(body) > _WORTH_SCANNING:
        _check_size(body, limit)
    try:
        return from_json(body)
    except ValueError as error:
        fault = f"It is not valid JSON: {error}. Correct it" if body.strip() else "It is empty. Send JSON"
        raise InvalidInput.at(field, f"{fault}, in UTF-8.", code="invalid_json") from None


def _check_size(body: bytes, limit: int) -> None:
    members = np.zeros((_MOST_MEMBERS, 3), np.int64)
    containers, values = _outline(np.frombuffer(body, np.uint8), members)
    for start, end, length in members.tolist():
        name = body[start : min(end, start + 20)].decode(errors="replace") if end else "body"
        if length > _LONGEST.get(name, length):
            message = f"A list of {length:,} entries is too long. Give at most {_LONGEST[name]:,} entries."
            raise InvalidInput.at(name, message)
    if containers * _CONTAINER_BYTES + values * _VALUE_BYTES > max(_PARSED_BYTES, 4 * limit):
        raise TooLarge.at("body", f"Its {values:,} values are too many for one request. Send it in parts.")


@compiled("UniTuple(i8, 2)(Array(u1, 1, 'C', readonly=True), i8[:, ::1])")
def _outline(text: NDArray[np.uint8], members: Ints) -> tuple[int, int]:
    """Count containers and values without parsing.

    Each row of `members` gets one outermost list: where its key starts and ends, and its length.
    """
    containers = values = depth = key_start = key_end = found = 0
    list_depth, row, in_text, escaped = -1, 0, False, False
    for place in range(len(text)):
        byte = text[place]
        if in_text:
            in_text, escaped = escaped or byte != _QUOTE, not escaped and byte == _BACKSLASH
            if not in_text and depth == 1:
                key_end = place
        elif byte == _QUOTE:
            in_text = True
            if depth == 1:
                key_start = place + 1
        elif byte == _COMMA:
            values += 1
            if depth == list_depth:
                members[row, 2] += 1
        elif byte in (_OPEN_LIST, _OPEN_OBJECT):
            containers, depth = containers + 1, depth + 1
            if byte == _OPEN_LIST and depth <= 2 and list_depth < 0 and found < len(members):
                list_depth, row, found = depth, found, found + 1
                members[row, 0], members[row, 1], members[row, 2] = key_start, key_end, 1
        elif byte in (_CLOSE_LIST, _CLOSE_OBJECT):
            if depth == list_depth:
                list_depth = -1
            depth -= 1
    return containers, values + containers
