"""What a run gives: how an outcome is defined, read and estimated."""

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import Discriminator, Field, Tag

from app.schemas import limits
from app.schemas.fields import Answer, Id, Many, Number, Outcome, Positive, Request, Sd, Text, where_present

Goal = Literal["maximize", "minimize", "match"]
Scale = Literal["auto", "linear", "log"]
Bounds = Annotated[list[Number | None], Field(min_length=2, max_length=2)]


class OutcomeDefinition(Request):
    """One of several outcomes. With neither a goal nor a requirement, it is only tracked."""

    goal: Goal | None = where_present()
    """As much as possible, as little, or as close to `match`."""
    match: Number | None = where_present()
    """The value that the goal `match` seeks."""
    unit: Text | None = where_present()
    """For people."""
    bounds: Bounds | None = where_present()
    """[low, high]: what the true value cannot pass. Either may be null."""
    scale: Scale | None = where_present()
    """The scale on which it is modelled. Numbers go in and come out in your units."""
    noise_sd: Sd | None = where_present()
    """Standard deviation of one reading; 0 means exact. Learned when absent."""
    weight: Positive | None = where_present()
    """What one unit of it is worth. Give every goal a weight, or none to explore the trade-offs."""
    at_least: Number | None = where_present()
    """A requirement on the true value."""
    at_most: Number | None = where_present()
    """A requirement on the true value."""
    outcome: Literal["numeric", "binary"] | None = where_present()
    """`binary` is success or failure; its true value is the rate of success."""


OutcomeDefinitions = Annotated[dict[Id, OutcomeDefinition], Field(min_length=1, max_length=limits.OUTCOMES)]


class PastLimit(Request):
    """A reading that lay past the instrument's limit. Give one of the two."""

    below: Number | None = where_present()
    """It was less than this."""
    above: Number | None = where_present()
    """It was more than this."""


def _shape(value: Any) -> str:
    if isinstance(value, list):
        return "<list>"
    return "<object>" if isinstance(value, dict | Request) else "<plain>"


OutcomeReading: TypeAlias = Annotated[
    Annotated[Outcome | None, Tag("<plain>")]
    | Annotated[Many[Outcome], Field(min_length=1, max_length=limits.OBSERVATIONS_PER_REQUEST), Tag("<list>")]
    | Annotated[PastLimit, Tag("<object>")],
    Discriminator(_shape),
]
OutcomeReadings = Annotated[dict[Id, OutcomeReading], Field(max_length=limits.OUTCOMES)]


class OutcomeEstimate(Answer):
    """What is believed of one outcome of a target."""

    mean: float | None
    """Posterior mean, on a log scale the geometric one; null while nothing is known."""
    sd: float | None
    """Posterior standard deviation; null while nothing is known."""
