"""Cursors: each is the key of the last entry of its page."""

import re
from collections.abc import Callable, Sequence
from typing import TypeVar

from app.errors import InvalidInput, shown
from app.studies.core.ids import could_be_ours

Row = TypeVar("Row")


def number_in(cursor: str | None) -> int | None:
    if cursor and not re.fullmatch(r"[0-9]{1,18}", cursor):
        raise _not_a_cursor(cursor)
    return int(cursor) if cursor else None


def id_in(cursor: str | None) -> str | None:
    if cursor and not could_be_ours(cursor):
        raise _not_a_cursor(cursor)
    return cursor or None


def cut(rows: Sequence[Row], limit: int, key: Callable[[Row], object]) -> tuple[Sequence[Row], str | None]:
    """A page and the next cursor, from rows that run past `limit` if there are more."""
    return rows[:limit], str(key(rows[limit - 1])) if len(rows) > limit else None


def _not_a_cursor(cursor: str) -> InvalidInput:
    return InvalidInput.at("cursor", f"{shown(cursor)} is not a cursor. Send the last page's next_cursor.")
