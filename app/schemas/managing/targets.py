"""Withdrawing targets mid-study, and bringing them back."""

from typing import Annotated

from pydantic import Field

from app.schemas import limits
from app.schemas.factors import Where
from app.schemas.fields import GivenTarget, Many, Request


class TargetList(Request):
    """Some of a study's targets."""

    targets: (
        Annotated[Many[GivenTarget], Field(min_length=1, max_length=limits.INDEPENDENT_TARGETS)] | None
    ) = None
    """Their ids, item lists or features; item ids for a generated portfolio."""
    where: Where | None = None
    """In place of `targets`: all that match, now or when added later. For each factor a level, a list of
    levels, or {min, max}."""
