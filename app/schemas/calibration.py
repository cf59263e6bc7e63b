"""A prior made from rough estimates and a few pilot measurements."""

from typing import Annotated

from pydantic import Field

from app.schemas import limits
from app.schemas.advice import Notice
from app.schemas.fields import Answer, Id, Many, Number, Request


class RoughAlternative(Request):
    """One alternative before calibration."""

    id: Id
    """Its name."""
    estimate: Number
    """A rough value, from a cheap model or a guess."""
    values: Annotated[Many[Number], Field(max_length=limits.OBSERVATIONS_PER_REQUEST)] | None = None
    """Pilot replicates of its real value. A few alternatives need them."""


class CalibrationRequest(Request):
    """Rough estimates for all alternatives, and pilot replicates for some."""

    alternatives: Annotated[
        Many[RoughAlternative], Field(min_length=1, max_length=limits.INDEPENDENT_TARGETS)
    ]
    """The alternatives."""


class CalibratedAlternative(Answer):
    """An entry for a study's `alternatives`."""

    id: str
    """Its name."""
    mean: float
    """The estimate, corrected for bias."""
    sd: float
    """How far such estimates stray from the truth."""


class Calibration(Answer):
    """A prior for every alternative."""

    alternatives: list[CalibratedAlternative]
    """Ready to use in a study's definition."""
    bias: float
    """What was added to every estimate."""
    noise_sd: float | None
    """The noise of one measurement, from the pilots' replicates."""
    warnings: list[Notice]
    """Things that deserve a look."""
