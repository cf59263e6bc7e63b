"""Claims on measurements that are under way."""

from datetime import datetime
from typing import Annotated

from pydantic import Field

from app.schemas import limits
from app.schemas.advice import Recommendation, Stop
from app.schemas.factors import Where
from app.schemas.fields import WHOLE, Answer, GivenTarget, Id, Many, Request

_DAY = 24 * 3600


class NewReservations(Request):
    """Ask for one measurement, or for a batch."""

    count: Annotated[int, Field(ge=1, le=limits.RESERVATIONS_PER_REQUEST), WHOLE] = 1
    """How many measurements to reserve. Fewer come back when the study stops first."""
    worker: Id | None = None
    """Who will measure, for people."""
    lease_seconds: Annotated[float, Field(allow_inf_nan=False, gt=0, le=366 * _DAY)] = _DAY
    """How long the claim holds. After that its budget is free again, and a late result still counts."""
    dry_run: bool = False
    """Show the batch without reserving it."""
    where: Where | None = None
    """Only targets that match: for each factor a level, a list of levels, or {min, max}."""
    same: Annotated[Many[Id], Field(max_length=limits.FEATURES)] | None = None
    """Factors that have one level throughout the batch. The service chooses the level."""
    max_repeats: Annotated[int, Field(ge=1, le=limits.RESERVATIONS_PER_REQUEST), WHOLE] | None = None
    """How often one target may come in the batch."""
    targets: (
        Annotated[Many[GivenTarget], Field(min_length=1, max_length=limits.RESERVATIONS_PER_REQUEST)] | None
    ) = None
    """Reserve these, in place of a batch that the service chooses."""


class Reservation(Recommendation):
    """A claim on one measurement, with the recommendation as it stood."""

    id: str | None
    """Post it back as `reservation_id` with the result; null in a dry run."""
    worker: str | None
    """Who will measure."""
    created_at: datetime
    """When it was made."""
    expires_at: datetime
    """When its lease runs out."""


class Reserved(Answer):
    """The reservations that were made."""

    reservations: list[Reservation]
    """In the order chosen."""
    stop: Stop | None
    """Why there are fewer than were asked for."""
