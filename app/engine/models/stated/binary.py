"""Alternatives whose trials succeed or fail."""

from abc import abstractmethod

import numpy as np

from app.engine.beliefs.beta import BetaBelief
from app.engine.evidence.tallies import Tallies
from app.engine.models.base import ListedModel, Traits
from app.engine.numerics.ties import Ties
from app.engine.problems.selection import Selection
from app.engine.types import Floats, Ints, Keys


class TrialsModel(ListedModel):
    """s successes in t trials are the reading s / t with the count t, negated under `minimize`."""

    def __init__(self, *, minimize: bool, keys: Keys, seed: int) -> None:
        traits = Traits(len(keys), independent=True, binary=True)
        super().__init__(traits, Selection(Ties(keys, seed)), keys, np.full(len(keys), np.nan))
        self.minimize = minimize

    def believe(self, tallies: Tallies) -> BetaBelief:
        trials = tallies.column("measurements")
        # s / t x t need not be s in floating point.
        successes = np.minimum(np.rint(np.abs(tallies.column("total"))), trials)
        won = trials - successes if self.minimize else successes
        return self.given(tallies.positions, won, trials - won)

    @abstractmethod
    def given(self, positions: Ints, won: Floats, lost: Floats) -> BetaBelief:
        """The posterior after these counts of the wanted outcome and of the other. They need not be whole."""

    def check(self, tallies: Tallies) -> None:
        """No trial is exact, so none can contradict another."""

    @property
    def nbytes(self) -> int:
        return 72 * self.traits.size


class BinaryModel(TrialsModel):
    """Each alternative has a Beta prior of its own."""

    def __init__(self, *, alpha: Floats, beta: Floats, minimize: bool, keys: Keys, seed: int) -> None:
        super().__init__(minimize=minimize, keys=keys, seed=seed)
        wins, losses = (beta, alpha) if minimize else (alpha, beta)
        self.prior = BetaBelief(np.array(wins, np.float64), np.array(losses, np.float64), minimize)

    def given(self, positions: Ints, won: Floats, lost: Floats) -> BetaBelief:
        wins, losses = self.prior.wins.copy(), self.prior.losses.copy()
        wins[positions] += won
        losses[positions] += lost
        return BetaBelief(wins, losses, self.minimize, None if (won % 1).any() else self.prior)
