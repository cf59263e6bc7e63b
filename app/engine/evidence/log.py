"""Results one by one, for what sums cannot hold: failures, limits, named outcomes, and a change of scale."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from app.engine.lazy import lazy
from app.engine.types import Floats, Target

BELOW, ABOVE = -1, 1


class Entry(NamedTuple):
    """One reading of one outcome, in the user's units and sign; or a run that failed."""

    target: Target
    # The mean of `replicates` readings, or the instrument's limit. NaN for a failed run.
    value: float = math.nan
    replicates: int = 1
    # Of one replicate, where the reading states its own.
    noise_variance: float | None = None
    # BELOW or ABOVE, where the reading lay past the limit `value`.
    side: int = 0
    # The outcome's name; empty in a study whose one outcome has none.
    outcome: str = ""
    # The observation's id, by which a warning names it.
    label: str = ""


_COLUMNS = ("place", "outcome", "value", "replicates", "noise_variance", "side")


class Log:
    """The entries that count, as columns. Their order has no meaning. Immutable."""

    def __init__(self) -> None:
        # The columns "place" and "outcome" count along the keys of these two.
        self.places: dict[Any, int] = {}
        self.outcomes: dict[str, int] = {}
        self.labels: list[str] = []
        self._table = np.empty((0, len(_COLUMNS)))

    def __len__(self) -> int:
        return len(self.labels)

    def plus(self, entries: Iterable[Entry]) -> "Log":
        log = Log()
        log.places, log.outcomes, log.labels = dict(self.places), dict(self.outcomes), list(self.labels)
        rows = []
        for target, value, replicates, noise_variance, side, outcome, label in entries:
            place = log.places.setdefault(target, len(log.places))
            column = log.outcomes.setdefault(outcome, len(log.outcomes))
            noise = math.nan if noise_variance is None else noise_variance
            rows.append((place, column, value, replicates, noise, side))
            log.labels.append(label)
        log._table = np.concatenate([self._table, np.reshape(rows, (-1, len(_COLUMNS)))])
        return log

    def column(self, name: str) -> Floats:
        """`noise_variance` is NaN where the entry states none."""
        return self._table[:, _COLUMNS.index(name)]

    @lazy
    def is_plain(self) -> bool:
        """Whether every entry is a number of the one unnamed outcome, so that the sums hold them all."""
        is_odd = np.isnan(self.column("value")).any() or self.column("side").any()
        return not (is_odd or any(self.outcomes))

    def entries(self) -> list[Entry]:
        targets, names = list(self.places), list(self.outcomes)
        return [
            Entry(
                targets[int(place)],
                value,
                int(replicates),
                None if math.isnan(noise) else noise,
                int(side),
                names[int(outcome)],
                label,
            )
            for (place, outcome, value, replicates, noise, side), label in zip(
                self._table.tolist(), self.labels, strict=True
            )
        ]

    @property
    def nbytes(self) -> int:
        return self._table.nbytes + 100 * (len(self) + len(self.places))
