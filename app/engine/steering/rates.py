"""The best gain per measurement from measuring one target m times: max over m of KG(m) / m.

One measurement may be too noisy to change the choice where ten would, so its knowledge gradient alone can
understate what a target is worth (Frazier and Powell 2010).
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from app.engine.beliefs.beta import EXACT_TRIALS, BetaBelief
from app.engine.beliefs.blocked import BlockedBelief
from app.engine.beliefs.independent import IndependentBelief
from app.engine.beliefs.student import StudentBelief
from app.engine.numerics.compiled import compiled
from app.engine.numerics.normal import log_gain, scaled_loss
from app.engine.numerics.ties import priorities
from app.engine.steering.plan import Situation
from app.engine.types import Floats, Ints

_MOST_REPEATS = 1e12
# Past this many independent targets, the normal approximation picks those that are priced in full.
_SHORTLIST = 1_000
# The search by halving is spent on this many leaders.
_REFINED = 16


class Rates(NamedTuple):
    """For some positions, the log of the best gain per measurement, and how many measurements reach it."""

    positions: Ints
    log_rates: Floats
    repeats: Floats
    exact: bool


@compiled("f8(f8, f8, f8)")
def _peak(squared_score: float, worth: float, most: float) -> float:
    """To within one, the m up to `most` that maximises KG(m) / m for a normal belief.

    The belief is as precise as `worth` measurements, and `squared_score` is its squared margin over its
    variance. At the peak, d log KG / d log m = pdf(z) / f(-z) x worth / (2 (m + worth)) is 1, where z is the
    margin over the sd of the move. That slope only falls with m, so bisection finds it, within the bounds
    that follow from 1 + z^2 < pdf(z) / f(-z) < 3 + z^2.
    """
    score = min(squared_score, 1e100)
    low = min(max(0.25 * worth * (score - 1 + math.sqrt(1 + score * (6 + score))), 1.0), most)
    high = min(0.25 * worth * (score + 1 + math.sqrt(1 + score * (10 + score))), most)
    low, high = np.floor(low), np.ceil(high)
    while high - low > 1:
        middle = np.floor(0.5 * (low + high))
        loss = scaled_loss(math.sqrt(score * (1 + worth / middle)))
        if worth > 2 * (middle + worth) * loss * math.sqrt(2 * math.pi):
            low = middle
        else:
            high = middle
    return float(low)


@compiled("f8[:, ::1](f8[::1], f8[::1], f8[::1], f8)")
def _normal_rates(margins: Floats, variance: Floats, noise_variance: Floats, most: float) -> Floats:
    result = np.ones((2, len(margins)))
    result[0] = -math.inf
    for index in range(len(margins)):
        margin, own = margins[index], variance[index]
        if own > 0 and margin < math.inf:
            worth = noise_variance[index] / own
            below = _peak(margin * margin / own, worth, most)
            for repeats in (below, min(below + 1, most)):
                log_rate = log_gain(margin, math.sqrt(own / (1 + worth / repeats))) - math.log(repeats)
                if log_rate > result[0, index]:
                    result[0, index], result[1, index] = log_rate, repeats
    return result


def best_rates(situation: Situation, most: int | None) -> Rates:
    """The rates of all positions that may win, with at most `most` measurements of each."""
    belief, decision = situation.belief, situation.decision
    limit = _MOST_REPEATS if most is None else min(float(most), _MOST_REPEATS)
    positions = situation.contenders
    if isinstance(belief, BlockedBelief):
        return _across_blocks(situation, belief, most, limit)
    if not isinstance(belief, IndependentBelief | BetaBelief):
        return _searched(situation, positions, limit)
    log_rates, repeats = _normal_rates(
        decision.margins[positions], belief.variance[positions], belief.noise_variance[positions], limit
    )
    if isinstance(belief, StudentBelief):
        if len(positions) > _SHORTLIST:
            # Heavy tails can make a target valuable that a normal belief would have given up.
            once = belief.log_knowledge_gradient(decision, positions)
            positions = positions[_leaders(situation, positions, np.maximum(log_rates, once), _SHORTLIST)]
        return _searched(situation, positions, limit)
    if isinstance(belief, BetaBelief):
        return _counted(situation, belief, Rates(positions, log_rates, repeats, False), limit)
    return Rates(positions, log_rates, repeats, True)


def _across_blocks(situation: Situation, belief: BlockedBelief, most: int | None, limit: float) -> Rates:
    """The better of two rates: with the offsets taken for known, and with their doubt."""
    known = best_rates(replace(situation, knowledge=situation.knowledge.believing(belief.base)), most)
    positions = situation.contenders
    log_rates, repeats = np.full(len(belief.mean), -np.inf), np.ones(len(belief.mean))
    log_rates[known.positions], repeats[known.positions] = known.log_rates, known.repeats
    if len(positions) > _SHORTLIST:
        once = np.fmax(belief.log_knowledge_gradient(situation.decision, positions), log_rates[positions])
        positions = positions[_leaders(situation, positions, once, _SHORTLIST)]
    found = _searched(situation, positions, limit)
    is_better = found.log_rates > log_rates[positions]
    log_rates[positions[is_better]] = found.log_rates[is_better]
    repeats[positions[is_better]] = found.repeats[is_better]
    return Rates(positions, log_rates[positions], repeats[positions], False)


def _counted(situation: Situation, belief: BetaBelief, normal: Rates, limit: float) -> Rates:
    """Rates for binary outcomes: exact, except that the `normal` ones serve where m passes `EXACT_TRIALS`."""
    kept = _leaders(situation, normal.positions, normal.log_rates, _SHORTLIST)
    log_rates, repeats = belief.best_rates(situation.decision, normal.positions[kept], limit)
    long = (normal.repeats[kept] > EXACT_TRIALS) & (normal.log_rates[kept] > log_rates)
    log_rates[long], repeats[long] = normal.log_rates[kept][long], normal.repeats[kept][long]
    exact = len(kept) == len(normal.positions) and not long.any()
    return Rates(normal.positions[kept], log_rates, repeats, exact)


def _searched(situation: Situation, positions: Ints, limit: float) -> Rates:
    """Rates for any belief, by trying values of m: fourfold steps for all, then finer for the best few."""
    belief, decision = situation.belief, situation.decision
    log_rates = np.fmax(belief.log_knowledge_gradient(decision, positions), -np.inf)
    repeats = np.ones(len(positions))

    def improved(rows: Ints, factor: float) -> Ints:
        tried = np.clip(np.rint(repeats[rows] * factor), 1, limit)
        moves = np.flatnonzero(tried != repeats[rows])
        rows, tried = rows[moves], tried[moves]
        if not len(rows):
            return rows
        found = belief.log_knowledge_gradient(decision, positions[rows], tried) - np.log(tried)
        better = np.flatnonzero(found > log_rates[rows])
        rows = rows[better]
        log_rates[rows], repeats[rows] = found[better], tried[better]
        return rows

    rising = np.flatnonzero(log_rates > -np.inf)
    while len(rising):
        rising = improved(rising, 4.0)
    leaders = _leaders(situation, positions, log_rates, _REFINED)
    for factor in (2.0, 0.5, 1.4, 1 / 1.4, 1.2, 1 / 1.2):
        improved(leaders, factor)
    return Rates(positions, log_rates, repeats, limit == 1 and situation.weighs_all)


def _leaders(situation: Situation, positions: Ints, log_values: Floats, count: int) -> Ints:
    """The rows of the `count` most valuable positions, with ties broken by the seed."""
    if len(positions) <= count:
        return np.arange(len(positions))
    scores, ties = situation.scores(positions, log_values), situation.ties
    rows = np.flatnonzero(scores >= np.partition(scores, -count)[-count])
    ranks = priorities(ties.keys[positions[rows]], ties.seed, ties.step)
    return rows[np.lexsort((ranks, -scores[rows]))[:count]]
