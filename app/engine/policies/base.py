"""A policy takes a situation and returns what to measure."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, ClassVar

from app.engine.models.base import Traits
from app.engine.steering.plan import Plan, Situation
from app.engine.types import Pick, Stop


@dataclass(frozen=True)
class Parameter:
    description: str
    minimum: float
    maximum: float
    integer: bool = False


def parameter(
    default: float | None, description: str, minimum: float, maximum: float, *, integer: bool = False
) -> Any:
    """A policy's dataclass field that users may set, within these inclusive bounds."""
    return field(default=default, metadata={"parameter": Parameter(description, minimum, maximum, integer)})


@dataclass(frozen=True)
class Policy(ABC):
    name: ClassVar[str]
    # For GET /v1/policies: what it does, and the studies that it fits, in words.
    summary: ClassVar[str]
    fits: ClassVar[str] = "Every study."
    # True if it applies `value_per_unit` by a rule of its own, in place of the common one.
    weighs_cost_itself: ClassVar[bool] = False
    # True if it ranks by the knowledge gradient, so that whole batches may be compared by theirs.
    seeks_gain: ClassVar[bool] = False

    def misfit(self, traits: Traits, plan: Plan) -> str | None:
        """Why it cannot run this study, as a clause such as "it needs binary outcomes"; None if it can."""
        return None

    def resolved(self, situation: Situation) -> "Policy":
        """The policy that really runs."""
        return self

    def stretch(self, situation: Situation) -> float:
        """How many times further than it does itself a measurement is taken to move the means."""
        return 1.0

    @abstractmethod
    def choose(self, situation: Situation) -> Pick | Stop | None:
        """What to measure, or None if nothing is worth anything.

        It is called once the belief's start is over, so every candidate has a mean, and a choice exists. It
        picks one of `decision.measurable`, which is not empty.
        """
