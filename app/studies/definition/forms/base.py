"""A form translates for one kind of study, between the user's terms and the engine's.

The user names targets and may want low values. The engine numbers them, and always wants high ones.
"""

import difflib
import math
import threading
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from typing import Any, TypeVar, cast

from app.engine.aims.one_outcome import MAXIMIZE, MINIMIZE
from app.engine.lazy import lazy
from app.engine.models.base import Knowledge, Model
from app.engine.types import Ints, Target
from app.errors import Conflict, InvalidInput, shown
from app.schemas.advice import Choice
from app.schemas.fields import Features, TargetName
from app.schemas.settings import StudySettings
from app.studies.definition.listing import Listing

Key = TypeVar("Key", bound=Hashable)
Given = TargetName | Features

_MOST_COMPARED = 2000


class Form(ABC):
    """Built once from the settings that never change and the listing, and shared between threads."""

    model: Model

    def __init__(self, settings: StudySettings, listing: Listing) -> None:
        self.listing = listing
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

    def choice(self, knowledge: Knowledge, positions: Ints) -> Choice:
        target = knowledge.target_at(int(positions[0]))
        mean, sd, _ = knowledge.estimate(target)
        return Choice(**self.about(target), mean=self.signed(mean), sd=finite(sd))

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


def finite(number: float) -> float | None:
    return float(number) if math.isfinite(number) else None


def unknown(given: object, known: Collection[str], what: str, field: str) -> InvalidInput:
    """The error for a name that is not among the `known`, with the nearest one if there is one."""
    close = []
    if isinstance(given, str) and len(given) <= 100 and len(known) <= _MOST_COMPARED:
        close = [name for name in known if name.casefold() == given.strip().casefold()]
        close = close or difflib.get_close_matches(given, known, n=1)
    hint = f"Did you mean {shown(close[0])}?" if close else f"Name one, such as {shown(next(iter(known)))}."
    return InvalidInput.at(
        field, f"{shown(given)} is not {what} of this study. {hint}", code="unknown_target"
    )
