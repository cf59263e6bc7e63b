"""Withdrawing targets mid-study, and bringing them back."""

from typing import Annotated

from pydantic import Field

from app.schemas import limits
from app.schemas.fields import GivenTarget, Many, Request


class TargetList(Request):
    """Some of a study's targets."""

    targets: Annotated[Many[GivenTarget], Field(min_length=1, max_length=limits.INDEPENDENT_TARGETS)]
    """Their ids, item lists or features; item ids for a generated portfolio."""
