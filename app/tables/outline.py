"""What the reader of results must know of a study."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field

from app.engine.types import Level
from app.schemas.settings import Kind
from app.tables.levels import FactorOutline


@dataclass(frozen=True)
class Outline:
    kind: Kind
    # The alternatives, the edges, or the items of portfolios: each id with its place. Empty if searched.
    places: Mapping[str, int]
    # What else tells the listed targets apart, by place: each feature, or "from" and "to".
    traits: Mapping[str, Sequence[Level]] = field(default_factory=dict)
    binary: bool = False
    directed: bool = True
    factors: Mapping[str, FactorOutline] = field(default_factory=dict)
    # The levels that an id stands for, listed or not; None if it is no id.
    levels_of: Callable[[str], Mapping[str, Level] | None] = lambda _: None
    # Where the study names its outcomes: whether each is binary.
    outcomes: Mapping[str, bool] = field(default_factory=dict)
    # Those of them that every target states, so that none is measured.
    known: Collection[str] = ()

    def is_binary(self, outcome: str) -> bool:
        return self.outcomes.get(outcome, self.binary)

    @property
    def names(self) -> Collection[str]:
        """Of the factors, or the other traits."""
        return (self.factors or self.traits).keys()

    def headings(self) -> Collection[str]:
        """The headings that a table of its results may have, besides the usual ones."""
        return [*(self.places if self.kind == "portfolio" else self.names), *self.outcomes]
