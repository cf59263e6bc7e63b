"""Ids and times that the service makes."""

import re
import secrets
import time
from datetime import UTC, datetime

_OWN_ID = re.compile(r"[0-9a-z-]{1,64}")


def now() -> datetime:
    return datetime.now(UTC)


def new_id(prefix: str) -> str:
    """Sorts by time of creation. The prefix keeps a spreadsheet from taking it for a number."""
    return f"{prefix}{time.time_ns() // 1000:014x}{secrets.token_hex(5)}"


def could_be_ours(text: str) -> bool:
    """Other text names nothing, and need not reach the database."""
    return _OWN_ID.fullmatch(text) is not None


def observation_id(sequence: int, tag: str) -> str:
    """The random tag keeps an id from being used again after a database is restored."""
    return f"o{sequence}-{tag}"


def sequence_of(observation: str) -> int | None:
    match = re.fullmatch(r"o([1-9][0-9]{0,17})-[0-9a-f]{1,32}", observation)
    return None if match is None else int(match[1])
