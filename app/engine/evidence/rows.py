"""A study's measurements as rows of point, value and noise, which is all that the learner sees of them."""

from dataclasses import dataclass, replace

import numpy as np

from app.engine.evidence.tallies import Tallies
from app.engine.evidence.tilt import Tilt, at_floor
from app.engine.types import Bools, Floats, Keys, Points

# Replicates this close, relative to their size, differ by rounding alone.
_ROUNDING = 1e-14


@dataclass(frozen=True)
class Evidence:
    """A measured point has one row for its readings of stated noise, and one for its other readings.

    The rows stand in an order that the seed fixes, so the first n of them are a random sample.
    """

    points: Points
    # The mean of the row's readings.
    values: Floats
    # The noise variance of that mean is `stated_variance` + `noise_share` x the learned noise variance.
    stated_variance: Floats
    noise_share: Floats
    # Replicates of unstated noise: their squared deviations from their own means, and the degrees of freedom.
    squared_deviations: float
    freedom: float
    measurements: int
    # Where the learned noise differs by level. The shares and the deviations then allow for it.
    tilt: Tilt | None = None
    # (rows, directions): how the values may be off together, per standard normal, by their blocks' offsets.
    shifts: Floats | None = None

    @classmethod
    def of(
        cls, tallies: Tallies, points: Points, ranks: Keys, sign: float = 1.0, tilt: Tilt | None = None
    ) -> "Evidence":
        """`points` and their random `ranks` belong to the tallies' targets, in that order.

        Tallies hold negated values where less is better. A `sign` of -1 turns them back.
        """
        is_exact, precision = tallies.column("exact_count") > 0, tallies.column("stated_precision")
        count, mean = tallies.column("unstated_count"), tallies.column("unstated_mean")
        stated, unstated = np.flatnonzero(is_exact | (precision > 0)), np.flatnonzero(count > 0)
        stated_value = np.where(is_exact, tallies.column("exact_value"), tallies.column("stated_mean"))
        stated_variance = 1 / np.where(is_exact, np.inf, precision)[stated]
        targets = np.concatenate([stated, unstated])
        order = np.argsort(ranks[targets], kind="stable")
        ratios, freedom = np.ones(len(count)), tallies.column("unstated_readings") - 1
        if tilt is not None:
            ratios, freedom = tilt.at(sign * mean), freedom * ~at_floor(tallies)
        squares = float((tallies.column("unstated_spread") / ratios).sum())
        return cls(
            points[targets[order]],
            sign * np.concatenate([stated_value[stated], mean[unstated]])[order],
            np.concatenate([stated_variance, np.zeros(len(unstated))])[order],
            np.concatenate([np.zeros(len(stated)), ratios[unstated] / count[unstated]])[order],
            squares if squares > count @ (_ROUNDING * mean) ** 2 else 0.0,
            float(freedom[unstated].sum()),
            tallies.measurements,
            tilt,
        )

    def first(self, count: int) -> "Evidence":
        """With the replicates of all rows."""
        return replace(
            self,
            points=self.points[:count],
            values=self.values[:count],
            stated_variance=self.stated_variance[:count],
            noise_share=self.noise_share[:count],
            shifts=None if self.shifts is None else self.shifts[:count],
        )

    def __len__(self) -> int:
        return len(self.values)

    @property
    def is_exact(self) -> Bools:
        exact: Bools = (self.stated_variance == 0) & (self.noise_share == 0)
        return exact

    def drawn_shifts(self, rng: np.random.Generator, count: int) -> float | Floats:
        """(count, rows), or 0 where there are no blocks."""
        return (
            0.0 if self.shifts is None else rng.standard_normal((count, self.shifts.shape[1])) @ self.shifts.T
        )

    def noise_variance(self, learned: float) -> Floats:
        """Of each row's value, if one measurement of unstated noise has this variance."""
        return self.stated_variance + learned * self.noise_share
