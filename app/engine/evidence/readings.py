"""One outcome's readings as columns, which can change scale and weight before they are summed up."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np

from app.engine.evidence.log import Entry, Log
from app.engine.evidence.tallies import Contradiction, Tallies, Tally
from app.engine.numerics.ties import TOLERANCE
from app.engine.types import Bools, Floats, Ints


@dataclass(frozen=True)
class Readings:
    # Every target that was run, in rising order, and each reading's place among them.
    targets: list[Any]
    rows: Ints
    values: Floats
    replicates: Floats
    # Of one replicate; NaN where it is to be learned.
    noise_variance: Floats
    # -1 or 1 where the reading lay below or above its value, and else 0.
    sides: Floats
    # Each reading's place in the log.
    entries: Ints
    # Each reading's block. They are numbered in the order of their names, and not of their arrival.
    blocks: Ints

    def __len__(self) -> int:
        return len(self.rows)

    def only(self, kept: Bools) -> "Readings":
        columns: dict[str, Any] = {field.name: getattr(self, field.name)[kept] for field in fields(self)[1:]}
        return replace(self, **columns)

    @property
    def spans_blocks(self) -> bool:
        return bool((self.blocks != self.blocks[:1]).any())

    def by_target(self, numbers: Floats | Bools) -> Floats:
        """The sum over each target's readings."""
        return np.bincount(self.rows, numbers, len(self.targets)).astype(np.float64)

    def _mean(self, weights: Floats) -> tuple[Floats, Floats]:
        """By target: the sum of the weights, and the weighted mean, which for equal values is that value."""
        total, first = self.by_target(weights), np.zeros(len(self.targets))
        first[self.rows[weights > 0]] = self.values[weights > 0]
        shifts = self.by_target(weights * (self.values - first[self.rows]))
        return total, first + shifts / np.where(total > 0, total, 1.0)

    def tallies(self, sign: float = 1.0, spent: float = 0.0) -> Tallies:
        """As if each reading, times `sign`, had been added in turn. Limits are taken for values.

        The replicates lose `spent` degrees of freedom between them, to offsets that were fitted to them.
        """
        is_exact, is_unstated = self.noise_variance == 0, np.isnan(self.noise_variance)
        precision, stated = self._mean(
            self.replicates / np.where(is_exact | is_unstated, np.inf, self.noise_variance)
        )
        exact_count, exact = self._mean(self.replicates * is_exact)
        count, mean = self._mean(self.replicates * is_unstated)
        unstated = self.by_target(is_unstated)
        freedom = np.maximum(unstated - 1, 0)
        columns = {
            "measurements": self.by_target(self.replicates),
            "total": sign * self.by_target(self.replicates * self.values),
            "stated_precision": precision,
            "stated_mean": sign * stated,
            "exact_count": exact_count,
            "exact_value": sign * exact,
            "unstated_count": count,
            "unstated_mean": sign * mean,
            "unstated_spread": self.by_target(
                self.replicates * is_unstated * (self.values - mean[self.rows]) ** 2
            ),
            "unstated_readings": unstated - freedom * min(spent / max(freedom.sum(), 1), 0.999),
        }
        table = np.column_stack([columns.get(name, 0 * count) for name in Tally._fields])
        kept = np.flatnonzero(columns["measurements"])
        return Tallies([self.targets[row] for row in kept], table[kept])

    def check(self, sign: float, outcome: str) -> None:
        """Raise if a target's exact readings within one block differ. What it expects is times `sign`."""
        exact = self.only((self.noise_variance == 0) & (self.sides == 0))
        cells = exact.blocks * len(self.targets) + exact.rows
        _, first, cell = np.unique(cells, return_index=True, return_inverse=True)
        expected = exact.values[first[cell]]
        differs = np.abs(exact.values - expected) > TOLERANCE * np.maximum(
            np.abs(exact.values), np.abs(expected)
        )
        for index in np.flatnonzero(differs)[:1]:
            raise Contradiction(sign * float(expected[index]), self.targets[exact.rows[index]], outcome)


class Modelled(NamedTuple):
    """One outcome's readings as a model took them: on its scale, and less the offsets of their blocks."""

    readings: Readings
    is_log: bool = False
    # Where a reading may be botched, and so does not count.
    is_ignored: Bools | None = None
    # By the block's name: its offset's mean and sd, on the model's scale and in the readings' own sign.
    offsets: Mapping[str, tuple[float, float]] = {}


def entries_of(tallies: Tallies, sign: float) -> Iterator[Entry]:
    """The sums as entries. The spread of replicates is lost."""
    for target in tallies.targets:
        tally = tallies[target]
        if tally.exact_count:
            yield Entry(target, sign * tally.exact_value, tally.exact_count, 0.0)
        if tally.stated_precision:
            count = max(tally.measurements - tally.exact_count - tally.unstated_count, 1)
            yield Entry(target, sign * tally.stated_mean, count, count / tally.stated_precision)
        if tally.unstated_count:
            yield Entry(target, sign * tally.unstated_mean, tally.unstated_count)


class Runs:
    """A study's log, sorted out by outcome."""

    def __init__(self, tallies: Tallies, sign: float = 1.0) -> None:
        """Tallies without a log stand for one reading of each group of their sums, which are times `sign`."""
        log = Log().plus(entries_of(tallies, sign)) if tallies.log is None else tallies.log
        row_of = {target: row for row, target in enumerate(tallies.targets)}
        rows = np.array([row_of[target] for target in log.places], np.int64)[
            log.column("place").astype(np.int64)
        ]
        values, replicates, noise, sides = map(log.column, ("value", "replicates", "noise_variance", "side"))
        self._log, self.labels, self.targets = log, log.labels, tallies.targets
        self.block_names = sorted(log.blocks)
        number_of = {name: number for number, name in enumerate(self.block_names)}
        blocks = np.array([number_of[name] for name in log.blocks], np.int64)
        blocks = blocks[log.column("block").astype(np.int64)]
        self._all = Readings(
            tallies.targets, rows, values, replicates, noise, sides, np.arange(len(log)), blocks
        )
        self._has_failed = np.isnan(self._all.values)
        # For each target: how often it was run, and how many of those runs failed.
        self.counts = tallies.column("measurements")
        self.failures = self._all.by_target(self._all.replicates * self._has_failed)

    def readings(self, outcome: str) -> Readings:
        is_its = self._log.column("outcome") == self._log.outcomes.get(outcome, -1)
        return self._all.only(is_its & ~self._has_failed)

    def own_chances(self) -> Floats:
        """Each target's chance of success by its own runs alone. Under a half while most have failed."""
        chances: Floats = (self.counts - self.failures + 0.5) / (self.counts + 0.5)
        return chances
