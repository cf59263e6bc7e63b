"""Results one by one, for what sums cannot hold: failures, limits, named outcomes, and a change of scale."""

import math
from collections.abc import Collection, Iterable, Sequence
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
    # The plate, day or lot. Results with none are one block too.
    block: str = ""
    # When it was measured, in seconds since 1970. The results of a request share it, unless they give theirs.
    time: float = math.nan


_COLUMNS = ("place", "outcome", "value", "replicates", "noise_variance", "side", "block", "time")


class Log:
    """The entries that count, as columns. Their order has no meaning. Immutable."""

    def __init__(self) -> None:
        # The columns "place", "outcome" and "block" count along the keys of these three.
        self.places: dict[Any, int] = {}
        self.outcomes: dict[str, int] = {}
        self.blocks: dict[str, int] = {}
        self.labels: list[str] = []
        self._table = np.empty((0, len(_COLUMNS)))

    def __len__(self) -> int:
        return len(self.labels)

    def plus(self, entries: Iterable[Entry]) -> "Log":
        log = Log()
        log.places, log.outcomes, log.labels = dict(self.places), dict(self.outcomes), list(self.labels)
        log.blocks, rows = dict(self.blocks), []
        for target, value, replicates, noise_variance, side, outcome, label, block, time in entries:
            place = log.places.setdefault(target, len(log.places))
            column = log.outcomes.setdefault(outcome, len(log.outcomes))
            noise = math.nan if noise_variance is None else noise_variance
            group = log.blocks.setdefault(block, len(log.blocks))
            rows.append((place, column, value, replicates, noise, side, group, time))
            log.labels.append(label)
        log._table = np.concatenate([self._table, np.reshape(rows, (-1, len(_COLUMNS)))])
        return log

    def without(self, labels: Collection[str]) -> "Log":
        kept = [row for row, label in enumerate(self.labels) if label not in labels]
        return self if len(kept) == len(self) else self.part(kept)

    def part(self, rows: Sequence[int]) -> "Log":
        """The same as a new log of these entries."""
        log = Log()
        log._table, log.labels = self._table[rows], [self.labels[row] for row in rows]
        for name, old, new in (
            ("place", self.places, log.places),
            ("outcome", self.outcomes, log.outcomes),
            ("block", self.blocks, log.blocks),
        ):
            numbers, first, which = np.unique(log.column(name), return_index=True, return_inverse=True)
            keys, order = list(old), first.argsort()
            new.update((keys[int(number)], place) for place, number in enumerate(numbers[order].tolist()))
            log.column(name)[:] = order.argsort()[which]
        return log

    def column(self, name: str) -> Floats:
        """`noise_variance` is NaN where the entry states none."""
        return self._table[:, _COLUMNS.index(name)]

    @lazy
    def is_plain(self) -> bool:
        """Whether every entry is a number of the one unnamed outcome, in no block, as the sums hold them."""
        is_odd = np.isnan(self.column("value")).any() or self.column("side").any()
        return not (is_odd or any(self.outcomes) or any(self.blocks))

    def entries(self) -> list[Entry]:
        targets, names, blocks = list(self.places), list(self.outcomes), list(self.blocks)
        return [
            Entry(
                targets[int(place)],
                value,
                int(replicates),
                None if math.isnan(noise) else noise,
                int(side),
                names[int(outcome)],
                label,
                blocks[int(block)],
                time,
            )
            for (place, outcome, value, replicates, noise, side, block, time), label in zip(
                self._table.tolist(), self.labels, strict=True
            )
        ]

    @property
    def nbytes(self) -> int:
        return self._table.nbytes + 100 * (len(self) + len(self.places))
