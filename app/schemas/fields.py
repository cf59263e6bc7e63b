"""The kinds of value that requests are made of. Each refusal says what to send instead."""

import json
from datetime import UTC, datetime
from typing import Annotated, Any, Generic, TypeAlias, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    WithJsonSchema,
)

from app.errors import shown
from app.schemas import limits

Item = TypeVar("Item")

STRICT = ConfigDict(extra="forbid", strict=True, use_attribute_docstrings=True)


class Request(BaseModel):
    model_config = STRICT


class Answer(BaseModel):
    model_config = ConfigDict(
        use_attribute_docstrings=True,
        serialize_by_alias=True,
        json_schema_serialization_defaults_required=True,
    )


class Page(Answer, Generic[Item]):
    """One page of a list."""

    # Pydantic would search every loaded module for the source of each `Page[...]`, at every start.
    model_config = ConfigDict(use_attribute_docstrings=False)

    items: list[Item] = Field(description="The entries of this page.")
    next_cursor: str | None = Field(
        description="Send it as `cursor` for the next page; null on the last one."
    )


def where_present(**options: Any) -> Any:
    """A field of an answer that is left out where it does not apply."""
    return Field(default=None, exclude_if=lambda value: value is None, **options)


def _digits(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _whole(value: Any) -> Any:
    return int(value) if type(value) is float and value.is_integer() and abs(value) < 2**63 else value


def _not_tiny(sd: float) -> float:
    if 0 < sd < limits.SMALLEST_SD:
        raise ValueError(f"{sd:g} is too small. Give 0, or at least {limits.SMALLEST_SD:g}.")
    return sd


def is_number(value: object) -> bool:
    return (
        isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= limits.LARGEST_NUMBER
    )


def _level(value: Any) -> Any:
    if (
        is_number(value)
        or isinstance(value, bool)
        or (isinstance(value, str) and 0 < len(value) <= limits.ID_LENGTH)
    ):
        return value
    raise ValueError(
        f"{shown(value)} cannot be a feature's value. "
        f"Give a finite number, true or false, or text of 1 to {limits.ID_LENGTH} characters."
    )


def _outcome(value: Any) -> Any:
    if isinstance(value, bool) or is_number(value):
        return value
    raise ValueError(
        f"{shown(value)} cannot be a measurement. "
        f"Give a finite number of size at most {limits.LARGEST_NUMBER:g}, without quotes."
    )


def _target(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _level(level) for name, level in value.items()}
    target = [_digits(item) for item in value] if isinstance(value, list) else _digits(value)
    if target and all(isinstance(part, str) for part in (target if isinstance(target, list) else [target])):
        return target
    raise ValueError(
        f"{shown(value)} names no target. Give an id, a list of item ids, or an object of features."
    )


def _depth(value: Any) -> int:
    if isinstance(value, dict | list):
        return 1 + max(map(_depth, value.values() if isinstance(value, dict) else value), default=0)
    return 0


def _storable(metadata: dict[str, Any]) -> dict[str, Any]:
    try:
        size = len(json.dumps(metadata, allow_nan=False, ensure_ascii=False, separators=(",", ":")).encode())
    except ValueError:
        raise ValueError("It holds NaN or infinity, which JSON cannot store. Send null instead.") from None
    if size > limits.METADATA_BYTES:
        raise ValueError(f"It takes {size:,} bytes. Keep it within {limits.METADATA_BYTES:,}.")
    if (depth := _depth(metadata)) > limits.METADATA_DEPTH:
        raise ValueError(f"It is {depth} levels deep. Keep it within {limits.METADATA_DEPTH}.")
    return metadata


def _utc(value: Any) -> Any:
    try:
        time = value if isinstance(value, datetime) else datetime.fromisoformat(value.upper())
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    except (AttributeError, ValueError, OverflowError):
        raise ValueError(f"{shown(value)} is not a time. Write it as 2026-03-14T09:30:00Z.") from None


_TEXT_SCHEMA = {"type": "string", "minLength": 1, "maxLength": limits.ID_LENGTH}
_ID_SCHEMA = {"anyOf": [_TEXT_SCHEMA, {"type": "integer"}]}
_LEVEL_SCHEMA = {"anyOf": [{"type": "number"}, _TEXT_SCHEMA, {"type": "boolean"}]}
_TARGET_SCHEMA = {
    "anyOf": [
        {"type": "string", "minLength": 1},
        {"type": "integer"},
        {"type": "array", "items": _ID_SCHEMA, "minItems": 1},
        {"type": "object", "additionalProperties": _LEVEL_SCHEMA},
    ]
}

Number = Annotated[float, Field(allow_inf_nan=False, ge=-limits.LARGEST_NUMBER, le=limits.LARGEST_NUMBER)]
NonNegative = Annotated[float, Field(allow_inf_nan=False, ge=0, le=limits.LARGEST_NUMBER)]
Positive = Annotated[float, Field(allow_inf_nan=False, ge=limits.SMALLEST_SD, le=limits.LARGEST_NUMBER)]
Share = Annotated[float, Field(allow_inf_nan=False, gt=0, lt=1)]
Sd = Annotated[NonNegative, AfterValidator(_not_tiny)]
WHOLE = BeforeValidator(_whole)
Count = Annotated[int, Field(ge=1, le=limits.LARGEST_COUNT), WHOLE]
CountFromZero = Annotated[int, Field(ge=0, le=limits.LARGEST_COUNT), WHOLE]
Seed = Annotated[int, Field(ge=-(2**63), le=2**64), WHOLE]
Text = Annotated[str, Field(max_length=limits.ID_LENGTH)]
Id = Annotated[
    Text, Field(min_length=1), BeforeValidator(_digits), WithJsonSchema(_ID_SCHEMA, mode="validation")
]
Level = Annotated[bool | int | float | str, PlainValidator(_level), WithJsonSchema(_LEVEL_SCHEMA)]
Outcome = Annotated[float | bool, PlainValidator(_outcome), WithJsonSchema({"type": ["number", "boolean"]})]
Metadata = Annotated[dict[str, Any], AfterValidator(_storable)]
Time = Annotated[datetime, BeforeValidator(_utc)]
# A million bad entries must not become a million errors.
Many: TypeAlias = Annotated[list[Item], Field(fail_fast=True)]

Features: TypeAlias = dict[str, bool | int | float | str]
TargetName: TypeAlias = str | list[str]
GivenTarget = Annotated[TargetName | Features, PlainValidator(_target), WithJsonSchema(_TARGET_SCHEMA)]
