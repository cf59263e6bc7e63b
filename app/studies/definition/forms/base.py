"""A form translates for one kind of study, between the user's terms and the engine's.

The user names targets and may want low values. The engine numbers them, and always wants high ones.
"""

import math
import threading
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Any, TypeVar, cast

from app.engine.aims.one_outcome import MAXIMIZE, MINIMIZE
from app.engine.lazy import lazy
from app.engine.models.base import Knowledge, Model
from app.engine.numerics.terms import LIKELY
from app.engine.types import Ints, Target
from app.errors import Conflict, FieldError, InvalidInput, shown
from app.schemas.advice import Choice
from app.schemas.fields import Features, TargetName
from app.schemas.outcomes import OutcomeEstimate
from app.schemas.settings import StudySettings
from app.studies.definition.factors import FactorSet
from app.studies.definition.listing import Listing
from app.studies.definition.outcomes import outcomes_of

Key = TypeVar("Key", bound=Hashable)
Given = TargetName | Features


class Form(ABC):
    """Built from the settings and the listing, and shared between threads. It never changes."""

    model: Model
    # None unless the study has factors or features.
    factors: FactorSet | None = None

    def __init__(self, settings: StudySettings, listing: Listing) -> None:
        self.listing = listing
        # At least one. A study that names none has one with the empty name.
        self.outcomes = outcomes_of(settings, listing)
        self.aim = MINIMIZE if settings.goal == "minimize" else MAXIMIZE
        # Policies always maximize, so tallies and stated priors hold the user's values times this.
        self.sign = self.aim.sign
        self.seed = settings.seed or 0
        # Answers of one sort are computed in turn, so that many callers cannot multiply a study's memory,
        # while a slow report holds up no advice.
        self.computing: dict[str, threading.RLock] = defaultdict(threading.RLock)

    @abstractmethod
    def resolve(self, given: Given, field: str) -> Target:
        """The engine's target for a name that a user gave. An error names the request's `field`."""

    @abstractmethod
    def name(self, target: Target) -> TargetName:
        """The user's name for a target: the reverse of `resolve`."""

    def exported(self, target: Target) -> Given:
        """A name that `resolve` is sure to take for this very target."""
        return self.name(target)

    @property
    def target_count(self) -> int:
        return self.listing.size

    def is_offered(self, target: Target) -> bool:
        """False for a combination that lies between levels, or outside the factors or their constraints."""
        return True

    def outside(self, target: Target) -> FieldError | None:
        """Why a target lies outside the space, if it does. The field is "", or "." and a factor's name."""
        return None

    def is_between(self, target: Target) -> bool:
        """Whether it has a number that is none of its factor's levels."""
        return False

    def is_near(self, posted: Target, reserved: Target) -> bool:
        """Whether a result at `posted` answers a reservation."""
        return posted == reserved

    def carried(self, earlier: "Form", target: Target) -> Target:
        """A target of the study's earlier form, as this one has it."""
        return target

    def entry_place(self, given: Given, field: str) -> int:
        """The place in the listing of the entry that a user named, to retire or restore it."""
        return cast(int, self.resolve(given, field))

    def entry_name(self, place: int) -> TargetName:
        return self.name(place)

    def is_retired(self, target: Target, retired: frozenset[int]) -> bool:
        return target in retired

    def about(self, target: Target) -> dict[str, Any]:
        """The fields that tell a person which target this is."""
        return {"target": self.name(target)}

    def metadata(self, target: Target) -> dict[str, Any] | None:
        column = self.listing.others.get("metadata")
        return column[target] if column and isinstance(target, int) else None

    def text(self, target: Target) -> str:
        """The target as the database holds it."""
        return str(target)

    def from_text(self, text: str) -> Target:
        return int(text)

    def has(self, text: str) -> bool:
        """Whether a stored target exists. After a failover, 0.1.0 could store one whose addition was lost."""
        try:
            self.name(self.from_text(text))
        except IndexError:
            return False
        return True

    def signed(self, score: float) -> float | None:
        """An engine's mean for the user: negated if the goal is to minimize, and None if not finite."""
        return finite(self.sign * score + 0.0)

    def best(self, knowledge: Knowledge) -> Choice | None:
        positions = knowledge.decision.choice
        return (
            None
            if positions is None or self.fails(knowledge, positions)
            else self.choice(knowledge, positions)
        )

    def fails(self, knowledge: Knowledge, positions: Ints) -> bool:
        """Whether a choice is expected to fail. A failed measurement of an edge is no fault of a path."""
        if self.model.traits.paths:
            return False
        return knowledge.readout(knowledge.target_at(int(positions[0]))).probability_of_success < LIKELY

    def choice(self, knowledge: Knowledge, positions: Ints) -> Choice:
        target = knowledge.target_at(int(positions[0]))
        mean, sd, _ = knowledge.estimate(target)
        return Choice(
            **self.about(target), mean=self.signed(mean), sd=finite(sd), **readout_fields(knowledge, target)
        )

    @lazy
    def nbytes(self) -> int:
        return self.listing.nbytes + self.model.nbytes + 150 * self.listing.size

    def _index(self, keys: Sequence[Key], field: str, remedy: str) -> dict[Key, int]:
        """The place of each key. A repeated key is refused, with this `remedy`."""
        places = dict(zip(keys, range(len(keys)), strict=True))
        if len(places) < len(keys):
            first: dict[Key, int] = {}
            place = next(place for place, key in enumerate(keys) if first.setdefault(key, place) != place)
            earlier, at = first[keys[place]], self.listing.at(place, field)
            name = shown(sorted(key) if isinstance(key := keys[place], frozenset) else key)
            if earlier < self.listing.stored:
                raise Conflict.at(at, f"{name} is in the study already. {remedy}", code="repeated_id")
            raise InvalidInput.at(
                at, f"{name} repeats {self.listing.at(earlier)}. {remedy}", code="repeated_id"
            )
        return places


def readout_fields(knowledge: Knowledge, target: Target) -> dict[str, Any]:
    """`outcomes` and `probability_feasible`, where they apply."""
    outcomes, feasible, _ = knowledge.readout(target)
    if not outcomes and feasible is None:
        return {}
    estimates = {
        name: OutcomeEstimate(mean=finite(mean), sd=finite(sd)) for name, (mean, sd) in outcomes.items()
    }
    return {
        "outcomes": estimates or None,
        "probability_feasible": None if feasible is None else finite(feasible),
    }


def finite(number: float) -> float | None:
    return float(number) if math.isfinite(number) else None
