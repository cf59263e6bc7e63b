"""A study's measurements as rows of point, value and noise, which is all that the learner sees of them."""

from dataclasses import dataclass

import numpy as np

from app.engine.evidence.tallies import Tallies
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

    @classmethod
    def of(cls, tallies: Tallies, points: Points, ranks: Keys, sign: float = 1.0) -> "Evidence":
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
        squares = float(tallies.column("unstated_spread").sum())
        return cls(
            points[targets[order]],
            sign * np.concatenate([stated_value[stated], mean[unstated]])[order],
            np.concatenate([stated_variance, np.zeros(len(unstated))])[order],
            np.concatenate([np.zeros(len(stated)), 1 / count[unstated]])[order],
            squares if squares > count @ (_ROUNDING * mean) ** 2 else 0.0,
            float((tallies.column("unstated_readings")[unstated] - 1).sum()),
            tallies.measurements,
        )

    def __len__(self) -> int:
        return len(self.values)

    @property
    def is_exact(self) -> Bools:
        exact: Bools = (self.stated_variance == 0) & (self.noise_share == 0)
        return exact

    def noise_variance(self, learned: float) -> Floats:
        """Of each row's value, if one measurement of unstated noise has this variance."""
        return self.stated_variance + learned * self.noise_share
