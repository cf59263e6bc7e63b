"""Beta beliefs about success probabilities, with the exact knowledge gradient of any number of trials."""

import math
from collections.abc import Mapping

import numpy as np
from scipy.special import betaincinv

from app.engine.beliefs.base import TAIL, Belief
from app.engine.numerics.compiled import compiled
from app.engine.numerics.normal import log_independent_gain
from app.engine.problems.base import Decision
from app.engine.types import Floats, Ints

# The gain from up to this many trials is summed exactly; past it the normal approximation is used.
EXACT_TRIALS = 2_000
# A mean that passes its rival by less than this share of their size has only drawn level.
_ROUNDING = 4e-15


@compiled("UniTuple(f8, 3)(f8, f8, f8, f8, i8)")
def _walk(toward: float, away: float, margin: float, slack: float, trials: int) -> tuple[float, float, float]:
    """The knowledge gradient KG(m) of m trials of one target, summed one trial at a time.

    Returns log KG(trials), the largest log(KG(m) / m) for m up to `trials`, and that m. `margin` is how far
    the target's mean must move to change the choice. `toward` and `away` are the Beta parameters of the
    outcome that moves it that way, a hit, and of the other.

    After j trials, at most one count of hits lets the next trial change the choice (Kaminski, section 2).
    KG(j + 1) - KG(j) is that count's probability times its one-step KG, so the work is linear in `trials`.
    """
    size = toward + away
    hits, chance, log_unit = 0, 1.0, 0.0
    gain, best_rate, best_trials = 0.0, 0.0, 1
    for done in range(trials):
        hit, miss = (toward + hits) / (size + done), (away + (done - hits)) / (size + done)
        lead = (hits * away - (done - hits) * toward) / size
        above = (lead + away / size) / (size + done + 1) - margin
        below = margin - (lead - toward / size) / (size + done + 1)
        if above > slack and below > slack:
            gain += chance * min(hit * above, miss * below)
            if gain > best_rate * (done + 1):
                best_rate, best_trials = gain / (done + 1), done + 1
        # Follow the highest count that one more miss would leave short of the switch.
        if (lead + (away - toward) / size) / (size + done + 2) < margin:
            hits += 1
            chance *= hit * (done + 1) / hits
        else:
            chance *= miss * (done + 1) / (done + 1 - hits)
        if gain == 0 and 0 < chance < 1e-100:
            log_unit += math.log(chance)
            chance = 1.0
    if gain == 0:
        return -math.inf, -math.inf, 1.0
    return math.log(gain) + log_unit, math.log(best_rate) + log_unit, float(best_trials)


@compiled("f8[:, ::1](f8[::1], f8[::1], f8[::1], f8[::1], f8[::1])")
def _walks(toward: Floats, away: Floats, margins: Floats, mean: Floats, trials: Floats) -> Floats:
    result = np.empty((3, len(margins)))
    for index in range(len(margins)):
        steps = int(min(trials[index], EXACT_TRIALS)) if margins[index] < math.inf else 0
        slack = _ROUNDING * (abs(mean[index]) + margins[index]) if margins[index] > 0 else 0.0
        result[0, index], result[1, index], result[2, index] = _walk(
            toward[index], away[index], margins[index], slack, steps
        )
    return result


class BetaBelief(Belief):
    """`wins` counts the wanted outcome: successes, or failures when the goal is to minimize."""

    def __init__(
        self, wins: Floats, losses: Floats, minimize: bool, prior: "BetaBelief | None" = None
    ) -> None:
        """`prior` is the belief that whole numbers of trials turned into this one, if there is one."""
        self.wins, self.losses, self.minimize, self.prior = wins, losses, minimize, prior
        size = wins + losses
        self.mean = -losses / size if minimize else wins / size
        self.variance = (wins / size) * (losses / size) / (size + 1)
        self.noise_variance = self.variance * size

    def interval(self, positions: Ints) -> Floats:
        wins, losses, shares = self.wins[positions], self.losses[positions], np.array([[TAIL], [1 - TAIL]])
        ends: Floats = (
            -betaincinv(losses, wins, 1 - shares) if self.minimize else betaincinv(wins, losses, shares)
        )
        return ends

    def with_pending(self, pending: Mapping[int, int]) -> "BetaBelief":
        positions, growth = list(pending), np.ones(len(self.mean))
        growth[positions] += np.array(list(pending.values())) / (self.wins + self.losses)[positions]
        shrunk = BetaBelief(self.wins * growth, self.losses * growth, self.minimize)
        shrunk.mean = self.mean
        return shrunk

    def _walked(self, decision: Decision, positions: Ints, trials: Floats) -> Floats:
        wins, losses = self.wins[positions], self.losses[positions]
        leads = positions == (-1 if decision.choice is None else decision.choice[0])
        toward, away = np.where(leads, losses, wins), np.where(leads, wins, losses)
        return _walks(toward, away, decision.margins[positions], self.mean[positions], trials)

    def log_knowledge_gradient(
        self, decision: Decision, positions: Ints, repeats: float | Floats = 1.0
    ) -> Floats:
        trials = np.full(len(positions), repeats, dtype=np.float64)
        many = trials > EXACT_TRIALS
        log_values: Floats = self._walked(decision, positions, trials * ~many)[0]
        if many.any():
            far = positions[many]
            log_values[many] = log_independent_gain(
                decision.margins[far], self.variance[far], self.noise_variance[far] / trials[many]
            )
        return log_values

    def best_rates(self, decision: Decision, positions: Ints, most: float) -> tuple[Floats, Floats]:
        """Each position's best gain per trial, log(KG(m) / m), and the m that gives it.

        m is at most `most`, and at most `EXACT_TRIALS`.
        """
        _, log_rates, trials = self._walked(decision, positions, np.full(len(positions), float(most)))
        return log_rates, trials

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        shape = (count, len(self.mean))
        if self.minimize:
            return -rng.beta(self.losses, self.wins, shape)
        return rng.beta(self.wins, self.losses, shape)

    @property
    def nbytes(self) -> int:
        return 5 * self.mean.nbytes
