"""Reading and parsing request bodies. Sizes are checked first, so that a huge one cannot fill the memory."""

import codecs
from collections.abc import AsyncIterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.engine.numerics.compiled import compiled
from app.engine.types import Ints
from app.errors import InvalidInput, TooLarge
from app.schemas import limits
from app.schemas.validation import RepeatedKey, read_json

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
    "factors": limits.CORRELATED_TARGETS,
    "values": limits.OBSERVATIONS_PER_REQUEST,
    "body": limits.OBSERVATIONS_PER_REQUEST,
}
_MOST_LISTS = 1024
# The columns of an outline: where the keys of a list and of its object start and end, and its sizes.
_OWNER, _OWNER_END, _KEY, _KEY_END, _LENGTH, _WIDTH, _WIDEST, _HAS_FEATURES = range(8)
_FEATURES, _METADATA = np.frombuffer(b"features", np.uint8), np.frombuffer(b"metadata", np.uint8)
_BYTES = "Array(u1, 1, 'C', readonly=True)"
_QUOTE, _BACKSLASH, _COMMA, _OPEN_LIST, _OPEN_OBJECT, _CLOSE_LIST, _CLOSE_OBJECT = b'"\\,[{]}'


class _List(NamedTuple):
    """An outermost list. `width` is the length of the longest list inside it, in the entry `widest`."""

    owner: str
    key: str
    length: int
    width: int
    widest: int
    has_features: bool


async def received(chunks: AsyncIterator[bytes], declared: str | None, limit: int) -> bytes:
    """The whole body. It is refused as soon as its Content-Length, or what has come, passes the limit."""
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
        return read_json(body)
    except RepeatedKey as error:
        raise error.refusal("" if field == "body" else field) from None
    except ValueError as error:
        fault = f"It is not valid JSON: {error}. Correct it" if body.strip() else "It is empty. Send JSON"
        raise InvalidInput.at(field, f"{fault}, in UTF-8.", code="invalid_json") from None


def _check_size(body: bytes, limit: int) -> None:
    """Refuse JSON with too long a list or too many values, from a scan that builds no objects."""

    def key(start: int, end: int) -> str:
        return body[start : min(end, start + limits.ID_LENGTH)].decode(errors="replace")

    text, rows = np.frombuffer(body, np.uint8), np.zeros((_MOST_LISTS, 8), np.int64)
    if b'"metadata"' in body and (commas := _most_commas_in_metadata(text)) > limits.METADATA_BYTES:
        message = f"It holds {commas + 1:,} values. Keep it within {limits.METADATA_BYTES:,} bytes."
        raise InvalidInput.at("metadata", message)
    containers, values, found = _outline(text, rows)
    lists = [_List(key(*row[:2]), key(*row[2:4]) or "body", *row[4:]) for row in rows[:found].tolist()]
    covariances = {one.owner for one in lists if one.key == "covariance"}
    for one in lists:
        _check_list(one, has_covariance=one.owner in covariances)
    if containers * _CONTAINER_BYTES + values * _VALUE_BYTES > max(_PARSED_BYTES, 4 * limit):
        raise TooLarge.at("body", f"Its {values:,} values are too many for one request. Send it in parts.")


def _check_list(one: _List, *, has_covariance: bool) -> None:
    """Refuse a list that is longer than its field allows.

    Its field is its own key at the top level and in an export's `definition`. Elsewhere keys are the
    user's own, such as the names of factors, so the enclosing object's key is used.
    """
    name = one.key if one.owner in ("", "definition") else one.owner
    if name not in _LONGEST:
        return
    field, most, which = f"{one.owner}.{one.key}".lstrip("."), _LONGEST[name], "entries"
    if name == "alternatives" and one.has_features:
        most, which = limits.CORRELATED_TARGETS, "alternatives with features"
    if name in ("alternatives", "portfolios") and has_covariance:
        most, which = limits.COVARIANCE_ROWS, f"{name} with a covariance"
    if one.length > most:
        raise InvalidInput.at(
            field, f"A list of {one.length:,} entries is too long. Give at most {most:,} {which}."
        )
    if one.width > (most := _LONGEST["covariance" if name == "covariance" else "values"]):
        message = f"A list of {one.width:,} entries is too long. Give at most {most:,} entries."
        raise InvalidInput.at(f"{field}[{one.widest}]", message)


@compiled(f"i8({_BYTES}, i8)")
def _end_of_text(text: NDArray[np.uint8], place: int) -> int:
    while place < len(text) and text[place] != _QUOTE:
        place += 2 if text[place] == _BACKSLASH else 1
    return min(place, len(text))


@compiled(f"b1({_BYTES}, i8, i8, {_BYTES})")
def _reads(text: NDArray[np.uint8], start: int, end: int, word: NDArray[np.uint8]) -> bool:
    same = end - start == len(word)
    for offset in range(len(word)):
        same = same and text[start + offset] == word[offset]
    return same


@compiled(f"i8({_BYTES})")
def _most_commas_in_metadata(text: NDArray[np.uint8]) -> int:
    most = commas = depth = start = end = place = 0
    while place < len(text):
        byte = text[place]
        if byte == _QUOTE:
            start = place + 1
            place = end = _end_of_text(text, start)
        elif byte == _OPEN_OBJECT and (depth or _reads(text, start, end, _METADATA)):
            depth, commas = depth + 1, commas if depth else 0
        elif byte == _CLOSE_OBJECT and depth:
            depth, start = depth - 1, end
        elif byte == _COMMA:
            start, commas = end, commas + (depth > 0)
            most = max(most, commas)
        place += 1
    return most


@compiled(f"UniTuple(i8, 3)({_BYTES}, i8[:, ::1])")
def _outline(text: NDArray[np.uint8], rows: Ints) -> tuple[int, int, int]:
    """Count containers, values and outermost lists without parsing, and give each such list a row."""
    containers = values = depth = start = end = owner = owner_end = found = width = place = 0
    list_depth, inner_depth, row = -1, -1, rows[0]
    while place < len(text):
        byte = text[place]
        if byte == _QUOTE:
            start = place + 1
            place = end = _end_of_text(text, start)
        elif byte == _COMMA:
            values += 1
            if depth == list_depth:
                row[_LENGTH] += 1
            elif depth == inner_depth and (width := width + 1) > row[_WIDTH]:
                row[_WIDTH], row[_WIDEST] = width, row[_LENGTH] - 1
        elif byte == _OPEN_OBJECT:
            containers, depth = containers + 1, depth + 1
            if list_depth < 0 and depth == 2:
                owner, owner_end = start, end
            elif list_depth > 0 and depth == list_depth + 2 and not row[_HAS_FEATURES]:
                row[_HAS_FEATURES] = _reads(text, start, end, _FEATURES)
        elif byte == _OPEN_LIST:
            containers, depth = containers + 1, depth + 1
            if list_depth > 0 and inner_depth < 0:
                inner_depth, width = depth, 1
            elif list_depth < 0 and depth <= 3 and found < len(rows):
                list_depth, row, found = depth, rows[found], found + 1
                row[_KEY], row[_KEY_END], row[_LENGTH] = start, end, 1
                row[_OWNER], row[_OWNER_END] = owner, owner_end if depth == 3 else owner
        elif byte in (_CLOSE_LIST, _CLOSE_OBJECT):
            list_depth = -1 if depth == list_depth else list_depth
            inner_depth = -1 if depth == inner_depth else inner_depth
            depth -= 1
        place += 1
    return containers, values + containers, found
