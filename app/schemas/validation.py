"""Turns JSON into a schema, or into errors that name the field, the value and the remedy."""

import difflib
import json
import re
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, TypeVar, overload

from pydantic import TypeAdapter, ValidationError
from pydantic_core import from_json, to_json

from app.errors import FieldError, InvalidInput, shown

Schema = TypeVar("Schema")

_MOST_ERRORS = 20
_ESCAPED_COLON = re.compile(rb"\\u003[aA]")
_REMEDIES = {
    "finite_number": "is not finite. Give a finite number.",
    "float_type": "is not a number. Give a number, without quotes.",
    "int_type": "is not a whole number. Give one, without quotes.",
    "int_parsing": "is not a whole number. Give one.",
    "string_type": "is not text. Put it in quotes.",
    "bool_type": "is not allowed. Give true or false.",
    "list_type": "is not a list. Give an array, [...].",
    "dict_type": "is not an object. Give one, {{...}}.",
    "model_type": "is not an object. Give one, {{...}}.",
    "literal_error": "is not allowed. Give {expected}.",
    "greater_than": "is too small. Give more than {gt:g}.",
    "greater_than_equal": "is too small. Give at least {ge:g}.",
    "less_than": "is too large. Give less than {lt:g}.",
    "less_than_equal": "is too large. Give at most {le:g}.",
    "string_too_short": "is empty. Give at least one character.",
    "string_too_long": "is too long. Keep it within {max_length} characters.",
    "too_short": "is empty. Give at least one entry.",
    "too_long": "is too long. Give at most {max_length:,} entries.",
}
# Other tools' words for our fields.
_SYNONYMS = {"std": "sd", "sigma": "sd", "variance": "sd", "noise": "noise_sd", "direction": "goal"}


class RepeatedKey(ValueError):
    """An object in JSON has a key twice, so that one of its values would be lost."""

    def __init__(self, place: list[str | int]) -> None:
        super().__init__(place)
        self._place = place

    def refusal(self, root: str = "") -> InvalidInput:
        message = (
            f"The key {shown(self._place[-1])} stands twice in one object. Give it once; "
            "several entries go in an array, [{...}, {...}]."
        )
        return InvalidInput.at(_path(self._place, root), message, code="repeated_key")


class _Members(list[tuple[str, Any]]):
    """An object's keys and values, with any repeats."""


def read_json(text: bytes) -> Any:
    """JSON as plain data. Raises `RepeatedKey`, or another `ValueError` for what is not JSON."""
    data = from_json(text)
    # The fast parser keeps the last of two values in silence. Each key comes with a colon, so a dropped one
    # shows when the data is written out again, unless a colon that was an escape makes up for it.
    if text.count(b":") != to_json(data).count(b":") or _ESCAPED_COLON.search(text):
        data = None  # frees its memory
        if place := _repeat_in(json.loads(text, object_pairs_hook=_Members)):
            raise RepeatedKey(place)
        return from_json(text)
    return data


def _repeat_in(value: Any) -> list[str | int] | None:
    """The keys and indexes that lead to the first repeated key."""
    if not isinstance(value, list):
        return None
    seen: set[str | int] = set()
    is_object = isinstance(value, _Members)
    for key, inner in value if is_object else enumerate(value):
        if key in seen:
            return [key]
        if is_object:
            seen.add(key)
        if place := _repeat_in(inner):
            return [key, *place]
    return None


@cache
def adapter(schema: Any) -> TypeAdapter[Any]:
    return TypeAdapter(schema)


@overload
def validated(schema: type[Schema], data: object, root: str = "") -> Schema: ...
@overload
def validated(schema: Any, data: object, root: str = "") -> Any: ...
def validated(schema: Any, data: object, root: str = "") -> Any:
    """`data` as `schema`. `root` is where it stands in the request, such as "settings"."""
    try:
        return adapter(schema).validate_python(data)
    except ValidationError as error:
        faults = error.errors(include_url=False)[:_MOST_ERRORS]
        raise InvalidInput.of([field_error(fault, root, _field_names(schema)) for fault in faults]) from None


def field_error(fault: Mapping[str, Any], root: str = "", known: Iterable[str] = ()) -> FieldError:
    """One of Pydantic's errors in our words."""
    return FieldError(_path(fault["loc"], root), _message(fault, known))


def _path(place: Iterable[str | int], root: str) -> str:
    path = root
    for part in place:
        if isinstance(part, int):
            path += f"[{part}]"
        elif part not in ("<plain>", "<list>", "<object>", "<described>", "[key]"):
            path += f".{part[:100]}" if path else part[:100]
    return path or "body"


def _message(fault: Mapping[str, Any], known: Iterable[str]) -> str:
    kind, context = fault["type"], fault.get("ctx", {})
    if kind == "value_error":
        return str(context["error"])
    if kind == "missing":
        return f"{shown(fault['loc'][-1])} is missing. Add it."
    if kind == "finite_number" and "<described>" in fault["loc"]:
        return f"{shown(fault['input'])} is not finite. For a missing descriptor give null, or leave it out."
    if kind == "extra_forbidden":
        name = str(fault["loc"][-1])[:100]
        close = [
            other for other in difflib.get_close_matches(_SYNONYMS.get(name, name), known) if other != name
        ]
        hint = f", or write {close[0]!r} if you meant that" if close else "; your own notes go in metadata"
        return f"{shown(name)} is not a known field here. Remove it{hint}."
    remedy = _REMEDIES[kind].format(**context) if kind in _REMEDIES else f"is not allowed. {fault['msg']}."
    return f"{shown(fault['input'])} {remedy}"


@cache
def _field_names(schema: Any) -> list[str]:
    described = adapter(schema).json_schema()
    objects = [described, *described.get("$defs", {}).values()]
    return sorted({name for shape in objects for name in shape.get("properties", {})})
