"""What the client raises."""

from collections.abc import Mapping, Sequence
from pathlib import Path


class NextmeasureError(Exception):
    """The service's refusal in its own words, or the failure to reach it."""

    def __init__(
        self,
        message: str,
        code: str = "",
        status: int | None = None,
        errors: Sequence[Mapping[str, str]] = (),
    ) -> None:
        super().__init__(message)
        self.code = code
        """The service's stable name for the error, or `unreachable`."""
        self.status = status
        """The HTTP status; None when no answer came."""
        self.errors = list(errors)
        """For bad input: each `field` at fault, with a `message`."""
        self.may_be_stored = False
        """Whether the service may have carried out the request all the same."""
        self.value: object = None
        """From `tell` and `run`: the result, as it was sent."""
        self.idempotency_key: str | None = None
        """From `tell`: with this key, the same `tell` again counts once."""


class UnsentResult(NextmeasureError):
    """`Study.run` measured a value that the service has not acknowledged."""

    target: str | list[str]
    path: Path | None
    """The file that keeps it; None if none could be written."""
