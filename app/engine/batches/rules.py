"""What a lab asks of one batch."""

from dataclasses import dataclass, field

from app.engine.factors.rules import Where
from app.engine.spaces.factors.base import FactorSpace


@dataclass(frozen=True)
class BatchRules:
    # How often one target may come in the batch. Earlier reservations do not count.
    max_repeats: int | None = None
    # `where` and `same` name columns of this space, and need it.
    space: FactorSpace | None = None
    where: Where = field(default_factory=lambda: Where({}))
    # The factors that have one level throughout the batch.
    same: tuple[int, ...] = ()


class NothingMatches(ValueError):
    """No open target matches `where`, or a search found none."""
