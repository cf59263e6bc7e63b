"""Tokens, each of which gives access to one study."""

from datetime import datetime
from typing import Literal

from app.schemas.fields import Answer, Request, Text

TokenRole = Literal["read", "measure"]


class NewToken(Request):
    """Ask for a token to one study."""

    role: TokenRole
    """`read` sees the study. `measure` also records, retracts and reserves."""
    name: Text | None = None
    """Who or what it is for."""


class Token(Answer):
    """A token, without its secret."""

    id: str
    """The token's id, for revoking it."""
    role: TokenRole
    """What it may do."""
    name: str | None
    """Who or what it is for."""
    created_at: datetime
    """When it was made."""


class IssuedToken(Token):
    """A new token."""

    token: str | None
    """Send it as `Authorization: Bearer`. It is shown once: a repeat of the request has null here."""
