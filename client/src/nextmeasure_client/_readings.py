"""Results that are no plain number."""

from dataclasses import dataclass
from typing import SupportsFloat


@dataclass(frozen=True)
class Failed:
    """These conditions gave no result. For a mishap that says nothing of them, release the reservation."""

    reason: str | None = None
    """Kept in the observation's `metadata`."""


@dataclass(frozen=True)
class Below:
    """The reading was less than the instrument's limit."""

    limit: SupportsFloat


@dataclass(frozen=True)
class Above:
    """The reading was more than the instrument's limit."""

    limit: SupportsFloat
