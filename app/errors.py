"""Every error that a user can cause or must be told about. The API maps them to HTTP in one place."""

import json
import reprlib
from collections.abc import Sequence
from typing import NamedTuple, Self

_LONGEST_SHOWN = 80
# Looks at no more of a huge value than it shows.
_BRIEF = reprlib.Repr()
_BRIEF.maxstring, _BRIEF.maxlevel, _BRIEF.maxlist, _BRIEF.maxdict = _LONGEST_SHOWN, 3, 12, 8


class FieldError(NamedTuple):
    field: str
    message: str


class NextmeasureError(Exception):
    """The root: `code` is stable for programs, `detail` is for people."""

    status = 500
    code = "internal_error"

    def __init__(self, detail: str, *, code: str | None = None, errors: Sequence[FieldError] = ()) -> None:
        super().__init__(detail)
        self.detail = detail
        self.code = code or self.code
        self.errors = list(errors)

    @classmethod
    def at(cls, field: str, message: str, *, code: str | None = None) -> Self:
        """An error in one field, such as `edges[3].sd`. The message names the value and the remedy."""
        return cls.of([FieldError(field, message)], code=code)

    @classmethod
    def of(cls, errors: Sequence[FieldError], *, code: str | None = None) -> Self:
        more = f" ({len(errors) - 1} more in errors)" if len(errors) > 1 else ""
        return cls(f"{errors[0].field}: {errors[0].message}{more}", code=code, errors=errors)


class Unauthorized(NextmeasureError):
    status = 401
    code = "unauthorized"


class Forbidden(NextmeasureError):
    status = 403
    code = "forbidden"


class NotFound(NextmeasureError):
    status = 404
    code = "not_found"


class Conflict(NextmeasureError):
    status = 409
    code = "conflict"


class PreconditionFailed(NextmeasureError):
    status = 412
    code = "precondition_failed"


class TooLarge(NextmeasureError):
    status = 413
    code = "too_large"


class UnsupportedEncoding(NextmeasureError):
    status = 415
    code = "unsupported_encoding"


class InvalidInput(NextmeasureError):
    status = 422
    code = "invalid_input"


class DoNotRepeat(NextmeasureError):
    """The request failed, yet its change is stored or may be. Clients retry a 5xx by themselves, even 500."""

    status = 424
    code = "may_have_been_stored"


class Unavailable(NextmeasureError):
    status = 503
    code = "database_unavailable"


class CommitUnknown(Unavailable):
    """The database may or may not have committed a transaction."""


class SetupError(NextmeasureError):
    """The service cannot start as it is set up. The command line prints it."""

    code = "setup_error"


def shown(value: object) -> str:
    """A user's value as a message quotes it: escaped, and cut short."""
    if isinstance(value, list | tuple) and len(value) > 12:
        return f"a list of {len(value):,} entries"
    if value is None or isinstance(value, bool | float):
        return json.dumps(value)
    text = _BRIEF.repr(value)
    return text if len(text) <= _LONGEST_SHOWN else text[: _LONGEST_SHOWN - 3] + "..."
