"""The error for a name that a study does not know."""

import difflib
from collections.abc import Collection

from app.errors import InvalidInput, shown

_MOST_COMPARED = 2000


def unknown(given: object, known: Collection[str], what: str, field: str) -> InvalidInput:
    """The error for a name that is not among the `known`, with the nearest one if there is one."""
    message = f"{shown(given)} is not {what} of this study. {suggestion(given, known)}"
    return InvalidInput.at(field, message, code="unknown_target")


def suggestion(given: object, known: Collection[str]) -> str:
    close = []
    if isinstance(given, str) and len(given) <= 100 and len(known) <= _MOST_COMPARED:
        close = [name for name in known if name.casefold() == given.strip().casefold()]
        close = close or difflib.get_close_matches(given, known, n=1)
    return f"Did you mean {shown(close[0])}?" if close else f"Name one, such as {shown(next(iter(known)))}."
