"""Ids and times that the service makes."""

import re
import secrets
import time
from datetime import UTC, datetime

_OWN_ID = re.compile(r"[0-9a-z-]{1,64}")


def now() -> datetime:
    return datetime.now(UTC)


def new_id(prefix: str) -> str:
    """A unique id that sorts by time. The prefix keeps a spreadsheet from taking it for a number."""
    return f"{prefix}{time.time_ns() // 1000:014x}{secrets.token_hex(5)}"


def could_be_ours(text: str) -> bool:
    """Whether the text has the form of our ids. Other text need not be looked up in the database."""
    return _OWN_ID.fullmatch(text) is not None


def observation_id(sequence: int, tag: str) -> str:
    """An id from a place in the log, with a random tag so that it never comes again after a restore."""
    return f"o{sequence}-{tag}"


def sequence_of(observation: str) -> int | None:
    """The place in the log that an observation's id names, or None if it is no such id."""
    match = re.fullmatch(r"o([1-9][0-9]{0,17})-[0-9a-f]{1,32}", observation)
    return None if match is None else int(match[1])
