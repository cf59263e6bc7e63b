"""The parts of a request: ids, keys and targets."""

from collections.abc import Iterable, Mapping
from typing import Any
from urllib.parse import quote, urlencode

from nextmeasure_client._answers import Json, Recommendation
from nextmeasure_client._values import plain

Target = str | int | Iterable[str] | Mapping[str, Any]
Targets = Recommendation | Iterable[Recommendation | Target]

_SHORTEST_KEY = 32


def segment(identifier: str) -> str:
    if not identifier.strip("."):
        raise ValueError(f"{identifier!r} is not an id.")
    return quote(identifier, safe="")


def checked_key(key: str) -> str:
    if len(key) < _SHORTEST_KEY or not (key.isascii() and key.isprintable()) or key != key.strip():
        remedy = f"Give {_SHORTEST_KEY} or more ASCII characters, such as uuid.uuid4().hex."
        raise ValueError(f"idempotency_key cannot be {key!r}. {remedy}")
    return key


def about(target: Recommendation | Target) -> Json:
    if isinstance(target, Recommendation):
        return {"target": target.target, "reservation_id": target.reservation_id}
    return {"target": target}


def given(body: Json) -> Json:
    return {name: value for name, value in body.items() if value is not None}


def query(**parameters: str | None) -> str:
    text = urlencode(given(parameters))
    return text and f"?{text}"


def named(targets: Targets) -> list[Any]:
    """A lone id or dict is one target, and not its letters or keys. A pandas frame has one in each row."""
    if isinstance(targets, Recommendation):
        return [targets.target]
    if isinstance(targets, str | Mapping):
        return [targets]
    return [one.target if isinstance(one, Recommendation) else one for one in plain(targets)]
