"""Answers about the service itself: policies, health and errors."""

from typing import Literal

from app.schemas.fields import Answer, where_present


class PolicyParameter(Answer):
    """A number that tunes a policy."""

    name: str
    """Its key in the `policy` object."""
    description: str
    """What it does."""
    default: float | None
    """Its value when left out; null where that depends on the study."""
    minimum: float
    """The smallest value allowed."""
    maximum: float
    """The largest value allowed."""
    integer: bool
    """Whether it must be whole."""


class PolicyDescription(Answer):
    """One way of choosing what to measure."""

    name: str
    """Its name."""
    summary: str
    """What it does."""
    fits: str
    """The studies that it can run."""
    parameters: list[PolicyParameter]
    """What may be set."""


class Health(Answer):
    """The service is up."""

    status: Literal["ok"] = "ok"
    """Always `ok`: any trouble is an error."""


class FieldProblem(Answer):
    """A fault in one field."""

    field: str
    """Where it is, such as `edges[3].sd`."""
    message: str
    """The value, and the remedy."""


class Problem(Answer):
    """An error, as in RFC 9457."""

    type: str = "about:blank"
    """Always `about:blank`; `code` tells errors apart."""
    title: str
    """The name of the status."""
    status: int
    """The HTTP status."""
    code: str
    """A stable name for the error."""
    detail: str
    """What went wrong, and what to do."""
    errors: list[FieldProblem] | None = where_present()
    """For bad input: the fields at fault."""
