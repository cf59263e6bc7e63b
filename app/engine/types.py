"""The engine's small shared types."""

import json
from collections.abc import Callable, Iterable
from functools import total_ordering
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Keys: TypeAlias = NDArray[np.uint64]

Level: TypeAlias = bool | int | float | str


@total_ordering
class Combination:
    """A target that is in no list: one level of each factor, in the definition's order.

    A study may have measured both listed targets and these, so they sort after any place in a list.
    """

    __slots__ = ("levels", "text")

    def __init__(self, levels: Iterable[Level]) -> None:
        self.levels = tuple(levels)
        self.text = json.dumps(self.levels, separators=(",", ":"))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Combination) and self.text == other.text

    def __lt__(self, other: object) -> bool:
        return isinstance(other, Combination) and self.text < other.text

    def __hash__(self) -> int:
        return hash(self.text)

    def __repr__(self) -> str:
        return f"Combination({self.text})"


# An entry's place in the definition; for a generated portfolio, its items' places in rising order.
Target: TypeAlias = int | tuple[int, ...] | Combination
# Several targets as one array with a row each: places in a list, coordinates, or a flag for each item.
Points: TypeAlias = NDArray[Any]


class Notice(NamedTuple):
    """A warning that travels with the advice."""

    code: str
    message: str


class Misfit(Notice):
    """A notice that the results contradict the model. Its message is a format string, for `worded`."""

    # The ids of the observations that it names, and the targets that its message has a field for.
    observations: tuple[str, ...] = ()
    targets: tuple[Target, ...] = ()
    # The outcome's name; empty in a study whose one outcome has none.
    outcome: str = ""
    # Whether it bears on the choice, so that no stopping rule may settle for that.
    holds_back: bool = False
    # A target whose measurement would help to settle it, if there is one.
    probe: Target | None = None

    def worded(self, name: Callable[[Target], str] = str) -> str:
        """The message with the targets' names in it, which the engine does not know."""
        return self.message.format(*map(name, self.targets))


class Stop(NamedTuple):
    """Why nothing is recommended."""

    reason: str
    detail: str


class Pick(NamedTuple):
    """A position to measure, one sentence on why, and whether the search for it was exact."""

    position: int
    reason: str
    exact: bool = True
