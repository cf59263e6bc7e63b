"""A tally sums up one target's measurements. Prior and tallies fix the posterior, in any order of arrival."""

from bisect import bisect_left
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from app.engine.evidence.log import Log
from app.engine.evidence.trail import Trail
from app.engine.lazy import lazy
from app.engine.numerics.ties import TOLERANCE
from app.engine.types import Floats, Ints, Target


class Contradiction(ValueError):
    """Exact readings that cannot all be true. `expected` is what the others imply for `target`.

    It has the tallies' sign. `outcome` is empty where it has no name, or is not known.
    """

    def __init__(self, expected: float, target: Target | None = None, outcome: str = "") -> None:
        super().__init__(expected, target, outcome)
        self.outcome = outcome
        self.expected = expected
        self.target = target


class Tally(NamedTuple):
    """The measurements of one target, in three groups: stated noise, exact, and noise yet to be learned."""

    measurements: int = 0
    total: float = 0.0
    stated_precision: float = 0.0
    stated_mean: float = 0.0
    exact_count: int = 0
    exact_value: float = 0.0
    unstated_count: int = 0
    unstated_mean: float = 0.0
    # Sum of squared deviations. It has `unstated_readings - 1` degrees of freedom, since a mean of several
    # replicates is one reading that says nothing of their spread.
    unstated_spread: float = 0.0
    unstated_readings: int = 0
    # How many of all the measurements were made before the study, and so spend no budget.
    historic: int = 0
    # How many of them are in none of the sums: failures, limits, named outcomes, and results in a block.
    unsummed: int = 0

    def plus(self, value: float, count: int, noise_variance: float | None) -> "Tally":
        """The tally after one reading: the mean of `count` replicates, each with this noise, if stated."""
        tally = self._replace(measurements=self.measurements + count, total=self.total + value * count)
        if noise_variance is None:
            pooled = self.unstated_count + count
            deviation = value - self.unstated_mean
            return tally._replace(
                unstated_count=pooled,
                unstated_mean=self.unstated_mean + deviation * (count / pooled),
                unstated_spread=self.unstated_spread + deviation**2 * count * self.unstated_count / pooled,
                unstated_readings=self.unstated_readings + 1,
            )
        if noise_variance > 0:
            weight = count / noise_variance
            precision = self.stated_precision + weight
            # Weights on both sides: a far heavier reading must not inherit the old mean's rounding.
            mean = self.stated_mean * (self.stated_precision / precision) + value * (weight / precision)
            return tally._replace(stated_precision=precision, stated_mean=mean)
        if not self.exact_count:
            return tally._replace(exact_count=count, exact_value=value)
        if abs(value - self.exact_value) > TOLERANCE * max(abs(value), abs(self.exact_value)):
            raise Contradiction(self.exact_value)
        return tally._replace(exact_count=self.exact_count + count)


_COLUMNS = {name: index for index, name in enumerate(Tally._fields)}


class Tallies:
    """The tallies of all measured targets, in rising order of target. Immutable."""

    def __init__(
        self,
        targets: list[Any] | None = None,
        table: Floats | None = None,
        log: Log | None = None,
        trail: Trail | None = None,
    ) -> None:
        """`log` holds the same results one by one, where the sums do not tell the model all that it needs.

        Elsewhere `trail` may hold them, for the checks alone.
        """
        self.log, self.trail = log, trail
        self.targets: list[Any] = targets or []
        self._table = np.empty((0, len(_COLUMNS))) if table is None else table

    def __len__(self) -> int:
        return len(self.targets)

    def __getitem__(self, target: Target) -> Tally:
        row = self._row(target)
        if row is None:
            return Tally()
        return Tally._make(map(_retype, Tally._field_defaults.values(), self._table[row].tolist()))

    def _row(self, target: Target) -> int | None:
        row = bisect_left(self.targets, target)
        return row if row < len(self.targets) and self.targets[row] == target else None

    def updated(self, changes: Mapping[Target, Tally]) -> "Tallies":
        """A copy with these tallies replaced; an empty tally removes its target."""
        table = self._table.copy()
        added: list[Any] = []
        for target, tally in changes.items():
            row = self._row(target)
            if row is None:
                added.append(target)
            else:
                table[row] = tally
        targets = self.targets
        if added:
            added.sort()
            rows = [bisect_left(targets, target) for target in added]
            table = np.insert(table, rows, np.array([changes[target] for target in added]), axis=0)
            targets = sorted(targets + added)
        if not all(tally.measurements for tally in changes.values()):
            kept = np.flatnonzero(table[:, 0])
            targets, table = [targets[row] for row in kept], table[kept]
        return Tallies(targets, table, self.log, self.trail)

    def with_log(self, log: Log | None) -> "Tallies":
        return Tallies(self.targets, self._table, log, self.trail if log is None else None)

    def with_trail(self, trail: Trail | None) -> "Tallies":
        return Tallies(self.targets, self._table, None, trail)

    def column(self, name: str) -> Floats:
        """One field of `Tally` for every measured target."""
        return self._table[:, _COLUMNS[name]]

    @lazy
    def positions(self) -> Ints:
        """The measured targets as an index array, where targets are places in a list."""
        return np.array(self.targets, dtype=np.int64)

    @lazy
    def measurements(self) -> int:
        return int(self.column("measurements").sum())

    @lazy
    def historic(self) -> int:
        return int(self.column("historic").sum())

    @lazy
    def unsummed(self) -> int:
        return int(self.column("unsummed").sum())

    @property
    def nbytes(self) -> int:
        held = self.log or self.trail
        return self._table.nbytes + 100 * len(self) + (held.nbytes if held else 0)

    def pooled(self, learned_noise_variance: float | Floats | None = None) -> tuple[Floats, Floats]:
        """Each measured target's readings as one weighted mean, and its noise variance (0 when exact).

        Readings of unstated noise need `learned_noise_variance`, which must be positive.
        """
        precision, value = self.column("stated_precision"), self.column("stated_mean")
        if learned_noise_variance is not None:
            weight = self.column("unstated_count") / learned_noise_variance
            total = np.where(precision + weight > 0, precision + weight, 1.0)
            value = value * (precision / total) + self.column("unstated_mean") * (weight / total)
            precision = precision + weight
        is_exact = self.column("exact_count") > 0
        noise_variance = np.divide(1.0, precision, out=np.zeros(len(self)), where=~is_exact)
        return np.where(is_exact, self.column("exact_value"), value), noise_variance


def _retype(default: float, value: float) -> float:
    return type(default)(value)
