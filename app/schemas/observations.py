"""Measurements, as they are posted and as they stand in the log."""

from datetime import datetime
from typing import Annotated, Any

from pydantic import Field

from app.schemas import limits
from app.schemas.advice import AboutTarget
from app.schemas.fields import (
    Count,
    CountFromZero,
    GivenTarget,
    Id,
    Many,
    Metadata,
    Number,
    Outcome,
    Request,
    Sd,
    Text,
    Time,
    where_present,
)
from app.schemas.outcomes import OutcomeReadings, PastLimit


class NewObservation(Request):
    """One result. Give `value` (with `count` if it is a mean), `values`, `successes` and `trials`, `below`,
    `above`, `outcomes`, or `failed`."""

    target: GivenTarget
    """What was measured: an id, a list of item ids, or an object of features."""
    value: Outcome | None = None
    """The measurement. For a binary study 0, 1, true or false."""
    values: (
        Annotated[Many[Outcome], Field(min_length=1, max_length=limits.OBSERVATIONS_PER_REQUEST)] | None
    ) = None
    """Replicates. Each is stored as an observation of its own."""
    count: Count | None = None
    """How many replicates `value`, or each of `outcomes`, is the mean of."""
    successes: CountFromZero | None = None
    """Binary studies: how many of `trials` succeeded."""
    trials: Count | None = None
    """Binary studies: how many trials were run."""
    below: Number | None = None
    """The reading was less than this, the instrument's limit."""
    above: Number | None = None
    """The reading was more than this, the instrument's limit."""
    outcomes: OutcomeReadings | None = None
    """By name: a number, a list of replicates, {"below": x} or {"above": x}. One that is missing or null
    may come later, with the same `reservation_id`."""
    failed: bool = False
    """These conditions gave no result. It spends budget, and teaches where runs fail."""
    noise_sd: Sd | None = None
    """Standard deviation of one replicate, in place of the target's; 0 means exact. With `outcomes`, only
    where they hold one."""
    observed_at: Time | None = None
    """When it was measured; the time of arrival by default. A time with no zone is taken as UTC."""
    metadata: Metadata | None = None
    """Your own notes, returned as they are."""
    reservation_id: Text | None = None
    """The reservation that this result answers, even if its lease has run out."""
    historic: bool = False
    """It was made before the study. It spends no budget, and may lie outside the factors' space."""
    block: Id | None = None
    """The plate, day or lot. Results in a block share an offset, which is learned."""
    replaces: Text | None = None
    """An observation's id. It is retracted as this one is stored. Where this one leaves out `block`,
    `observed_at`, `metadata`, `historic` or `reservation_id`, it keeps the other's."""


NewObservations = Annotated[
    Many[NewObservation], Field(min_length=1, max_length=limits.OBSERVATIONS_PER_REQUEST)
]


class Observation(AboutTarget):
    """One entry of the log."""

    id: str
    """The observation's id."""
    value: float | None
    """The measurement, or the mean of `count` replicates; null where there is no single number."""
    failed: bool | None = where_present()
    """True if the run gave no result."""
    below: float | None = where_present()
    """The limit that the reading was less than."""
    above: float | None = where_present()
    """The limit that the reading was more than."""
    outcomes: dict[str, float | PastLimit] | None = where_present()
    """Where the study names its outcomes: those that this entry gave."""
    count: int
    """How many replicates it stands for."""
    successes: int | None = where_present()
    """Binary studies: how many trials succeeded."""
    trials: int | None = where_present()
    """Binary studies: how many trials were run."""
    noise_sd: float | None
    """The noise of one replicate, where the observation stated its own."""
    observed_at: datetime
    """When it was measured."""
    recorded_at: datetime
    """When it was stored."""
    metadata: dict[str, Any] | None
    """Your own notes."""
    reservation_id: str | None
    """The reservation that it answered."""
    historic: bool = False
    """Whether it was made before the study, and so spends no budget."""
    block: str | None = where_present()
    """The plate, day or lot."""
    replaces: str | None = where_present()
    """The id of the observation that it replaced."""
    retracted: bool
    """Whether it was taken back, and so does not count."""
    retracted_at: datetime | None
    """When it was taken back."""
