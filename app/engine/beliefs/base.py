"""A belief says what is known, and how a measurement would move the means."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from app.engine.numerics.ties import Ties
from app.engine.problems.base import Decision
from app.engine.types import Floats, Ints, Notice, Pick

# An interval leaves this much on either side, and so holds 95%.
TAIL = 0.025


class Readout(NamedTuple):
    """What is believed of a target besides the mean and the sd of its leading outcome."""

    # The mean and the sd of each named outcome, in the user's units and signs.
    outcomes: Mapping[str, tuple[float, float]] = {}
    # That a run succeeds and meets the requirements: None where neither is in question, and NaN if unknown.
    probability_feasible: float | None = None
    probability_of_success: float = 1.0


class Belief(ABC):
    """A posterior over M targets, numbered by position. Immutable, and shared between threads."""

    # NaN and infinity for a target of which nothing is known yet.
    mean: Floats
    variance: Floats
    # Of one future measurement: as stated, or the current estimate.
    noise_variance: Floats
    # False when the knowledge gradient is only approximate.
    exact: bool = True
    warnings: tuple[Notice, ...] = ()
    has_readouts = False
    # How many values one draw takes for each position.
    outcome_count = 1

    @abstractmethod
    def with_pending(self, pending: Mapping[int, int]) -> "Belief":
        """The belief once these counts of measurements are under way: less variance, the same means."""

    @abstractmethod
    def log_knowledge_gradient(
        self, decision: Decision, positions: Ints, repeats: float | Floats = 1.0
    ) -> Floats:
        """Log of the expected gain in the best choice from `repeats` measurements of each position.

        -inf where the gain is 0, NaN where it is undefined. Any position may be asked for.
        """

    @abstractmethod
    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        """Joint draws of the true values, (count, M). Positions of which nothing is known are NaN."""

    def variance_at(self, positions: Ints) -> Floats:
        """The variances of these positions. Some beliefs can give a few far sooner than all of `variance`."""
        return self.variance[positions]

    def variance_of_sum(self, positions: Ints) -> float:
        """Of a path, whose edges are independent unless their blocks' offsets are in doubt."""
        return float(self.variance[positions].sum())

    def claimed_variance_at(self, positions: Ints) -> Floats:
        """The variances that users see. A learned belief adds a margin for its model being wrong."""
        return self.variance_at(positions)

    def estimates(self, positions: Ints) -> tuple[Floats, Floats]:
        """The leading outcome's means and sds, in the user's units, and negated if less is better."""
        return self.mean[positions], np.sqrt(self.claimed_variance_at(positions))

    def interval(self, positions: Ints) -> Floats:
        """(2, positions): the ends between which each true value lies with 95%, on the scale of `mean`."""
        reach: Floats = np.outer(ndtri([TAIL, 1 - TAIL]), np.sqrt(self.claimed_variance_at(positions)))
        return self.mean[positions] + reach

    def noise_sd_at(self, position: int) -> float:
        """Of one reading of the leading outcome, in the user's units."""
        return math.sqrt(self.noise_variance[position])

    def readout_at(self, position: int) -> Readout:
        return Readout()

    def worth_running(self, positions: Ints) -> Ints:
        """Without those that are expected to fail, or that are ruled out and tell of nothing else."""
        return positions

    def log_caution(self, positions: Ints) -> float | Floats:
        """Added to the log of each measurement's value, for a run that may fail."""
        return 0.0

    def is_conclusive(self, choice: Ints) -> bool:
        """False if no stopping rule should settle for this choice, however it compares with the others."""
        return True

    def knows(self, positions: Ints) -> bool:
        """Whether the values of all these positions are certain. The first one mostly settles it."""
        return not (len(positions) and (self.variance_at(positions[:1])[0] or self.variance[positions].any()))

    def covariance(self, positions: Ints) -> Floats:
        """The joint covariance of a few positions."""
        return np.diag(self.variance[positions])

    def start(self, decision: Decision, ties: Ties) -> Pick | None:
        """What to measure, under any policy, while too little is known to rank the targets; else None."""
        return None

    def start_within(self, budget: int | None, decision: Decision, ties: Ties) -> Pick | None:
        """As `start`, for a belief that sizes its start to the study's budget."""
        return self.start(decision, ties)

    def contenders(self, decision: Decision) -> Ints:
        """The positions that KG takes the final choice to be among, and compares if they are measurable.

        They hold the most promising of the measurable. If any candidate is left out, the advice is not exact.
        """
        return decision.candidates

    def attending_to(self, positions: Ints) -> "Belief":
        """The belief to choose on if only these may be measured, for one that neglects unlikely targets."""
        return self

    def can_learn(self, decision: Decision) -> bool:
        """Whether any number of measurements could still change the choice."""
        return bool(((self.variance > 0) & (decision.margins < np.inf)).any())

    @property
    def nbytes(self) -> int:
        """Roughly how many bytes it holds beyond the model's, so that the cache can limit its memory."""
        return 3 * self.mean.nbytes
