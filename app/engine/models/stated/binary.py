"""Independent alternatives whose trials succeed or fail."""

import numpy as np

from app.engine.beliefs.beta import BetaBelief
from app.engine.evidence.tallies import Tallies
from app.engine.models.base import ListedModel, Traits
from app.engine.numerics.ties import Ties
from app.engine.problems.selection import Selection
from app.engine.types import Floats, Keys


class BinaryModel(ListedModel):
    """s successes in t trials are the reading s / t with the count t, negated under `minimize`."""

    def __init__(self, *, alpha: Floats, beta: Floats, minimize: bool, keys: Keys, seed: int) -> None:
        traits = Traits(len(keys), independent=True, binary=True)
        super().__init__(traits, Selection(Ties(keys, seed)), keys, np.full(len(keys), np.nan))
        wins, losses = (beta, alpha) if minimize else (alpha, beta)
        self.prior = BetaBelief(np.array(wins, np.float64), np.array(losses, np.float64), minimize)

    def believe(self, tallies: Tallies) -> BetaBelief:
        prior, trials = self.prior, tallies.column("measurements")
        # s / t x t need not be s in floating point.
        successes = np.minimum(np.rint(np.abs(tallies.column("total"))), trials)
        won = trials - successes if prior.minimize else successes
        wins, losses = prior.wins.copy(), prior.losses.copy()
        wins[tallies.positions] += won
        losses[tallies.positions] += trials - won
        return BetaBelief(wins, losses, prior.minimize, prior)

    def check(self, tallies: Tallies) -> None:
        """No trial is exact, so none can contradict another."""

    @property
    def nbytes(self) -> int:
        return 72 * self.traits.size
