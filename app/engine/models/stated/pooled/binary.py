"""Binary arms whose rates come from one distribution that is learned.

In each case of a grid the rates have a Beta distribution, but for a few that lie far above or below it. Each
arm's belief is the Beta distribution with the mean and the variance that the cases give it.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import betaln, log_expit

from app.engine.beliefs.beta import BetaBelief
from app.engine.models.stated.binary import TrialsModel
from app.engine.models.stated.pooled.grids import around, normalised, representatives
from app.engine.numerics.mixtures import resampled
from app.engine.types import Floats, Ints, Keys

# Levels and spreads are in log odds. The spread's prior is half a Student's t with 3 degrees of freedom.
_LEVELS, _REACH, _MOST_PASSES = 21, 6.0, 4
_SPREADS = np.geomspace(0.03, 3.0, 14)
_SPREAD_PRIOR = _SPREADS / (1 + (_SPREADS / 0.6) ** 2 / 3) ** 2
# The shares of usual arms, of hits and of misses, with their prior; and where those parts lie.
_SHARES = np.array([[1, 0, 0], [0.97, 0.03, 0], [0.85, 0.15, 0], [0.97, 0, 0.03], [0.85, 0, 0.15]])
_SHARE_PRIOR = np.array([0.5, 0.15, 0.1, 0.15, 0.1])
_SHIFTS, _EXTRA_SPREADS = np.array([0.0, 1.2, -1.2]), np.array([0.0, 1.0, 1.0])
# How far the entries' own guesses hold.
_SLOPES = np.array([0.0, 0.5, 1.0])
_MOST_LOG_ODDS = 25.0
_CASES, _FEWEST_CASES, _WORK = 2048, 4, 2**15
_GUESS_NODES = 33


class _Cases(NamedTuple):
    weights: Floats
    shares: Floats
    spread: Floats
    slope: Floats
    level: Floats


class PooledBinaryModel(TrialsModel):
    def __init__(self, *, alpha: Floats, beta: Floats, minimize: bool, keys: Keys, seed: int) -> None:
        """alpha / (alpha + beta) is a first guess, where both are numbers."""
        super().__init__(minimize=minimize, keys=keys, seed=seed)
        guess = np.log(beta) - np.log(alpha) if minimize else np.log(alpha) - np.log(beta)
        given = np.sort(guess[~np.isnan(guess)])
        self._guess = np.zeros(1)
        if len(given) and given[-1] - given[0] > 1e-9:
            self._guess = np.nan_to_num(guess - given.mean())

    def given(self, positions: Ints, won: Floats, lost: Floats) -> BetaBelief:
        guess, has_guesses = np.broadcast_to(self._guess, len(self.keys))[positions], len(self._guess) > 1
        cases = _fitted(won, lost, guess, _SLOPES if has_guesses else _SLOPES[:1])
        nodes = np.linspace(self._guess.min(), self._guess.max(), _GUESS_NODES if has_guesses else 1)
        untried = _matched(cases, 0 * nodes, 0 * nodes, nodes)
        wins, losses = (
            np.broadcast_to(np.exp(np.interp(self._guess, nodes, np.log(one))), len(self.keys)).copy()
            for one in untried
        )
        rows, row = np.unique(np.column_stack([won, lost, guess]), axis=0, return_inverse=True)
        if (count := max(_WORK // max(len(rows), 1), _FEWEST_CASES)) < len(cases.weights):
            kept, weights = resampled(cases.weights, count)
            cases = _Cases(weights, *(column[kept] for column in cases[1:]))
        wins[positions], losses[positions] = (one[row.ravel()] for one in _matched(cases, *rows.T))
        belief = BetaBelief(wins, losses, self.minimize)
        belief.exact = False
        return belief


def _parts(spread: Floats, slope: Floats, level: Floats, guess: Floats) -> tuple[Floats, Floats]:
    """The Beta parameters of each part, (..., parts, arms)."""
    odds = (level[..., None] + _SHIFTS)[..., None] + slope[..., None, None] * guess
    odds = odds.clip(-_MOST_LOG_ODDS, _MOST_LOG_ODDS)
    variance = (spread[..., None] ** 2 + _EXTRA_SPREADS**2)[..., None]
    return (1 + np.exp(odds)) / variance, (1 + np.exp(-odds)) / variance


def _fitted(won: Floats, lost: Floats, guess: Floats, slopes: Floats) -> _Cases:
    wins, losses = float(won.sum()) + 0.5, float(lost.sum()) + 0.5
    centre, step = math.log(wins / losses), min(max(math.sqrt(1 / wins + 1 / losses), 0.02), 1.0)
    kept, copies = representatives(guess, won + lost, (won + wins / (wins + losses)) / (won + lost + 1))
    won, lost, guess = won[kept], lost[kept], guess[kept]
    for _ in range(_MOST_PASSES):
        levels, widths = around(centre, step, _REACH, _LEVELS)
        alpha, beta = _parts(_SPREADS[:, None, None], slopes[:, None], levels, guess)
        logs = betaln(alpha + won, beta + lost) - betaln(alpha, beta)
        top = logs.max(axis=-2, keepdims=True)
        grid = np.moveaxis((np.log(_SHARES @ np.exp(logs - top) + 1e-300) + top) @ copies, -1, 0)
        grid += np.log(np.outer(_SHARE_PRIOR, _SPREAD_PRIOR))[..., None, None]
        # Jeffreys' prior on the usual rate.
        weights = normalised(grid + np.log(widths) + 0.5 * (log_expit(levels) + log_expit(-levels)))
        by_level = weights.sum(axis=(0, 1, 2))
        mean = float(by_level @ levels)
        if abs(mean - centre) < max(step, 0.5 * math.sqrt(by_level @ (levels - mean) ** 2)):
            break
        centre = mean
    cells, case_weights = resampled(weights.ravel(), _CASES)
    shares, spread, slope, level = np.unravel_index(cells, weights.shape)
    return _Cases(case_weights, _SHARES[shares], _SPREADS[spread], slopes[slope], levels[level])


def _matched(cases: _Cases, won: Floats, lost: Floats, guess: Floats) -> tuple[Floats, Floats]:
    """The parameters of the Beta distribution with each arm's posterior mean and variance."""
    alpha, beta = _parts(cases.spread, cases.slope, cases.level, guess)
    logs = betaln(alpha + won, beta + lost) - betaln(alpha, beta)
    logs = np.where(cases.shares[..., None] > 0, logs, -np.inf)
    shares = cases.shares[..., None] * np.exp(logs - logs.max(axis=1, keepdims=True))
    shares *= cases.weights[:, None, None] / shares.sum(axis=1, keepdims=True)
    size = alpha + beta + won + lost
    rates, others = (alpha + won) / size, (beta + lost) / size
    mean, rest = (shares * rates).sum(axis=(0, 1)), (shares * others).sum(axis=(0, 1))
    variance = (shares * (rates * others / (size + 1) + (rates - mean) ** 2)).sum(axis=(0, 1))
    worth = mean * rest / variance - 1
    return mean * worth, rest * worth
