"""Trials in blocks, whose offsets add to the log odds of success.

The fit is Newton's method, each step of which is the least-squares problem of numbers in blocks. The trials
are then weighted so that, as trials in an average block, they would tell as much and point the same way.
"""

from dataclasses import replace

import numpy as np
from scipy.special import expit

from app.engine.beliefs.base import Belief
from app.engine.beliefs.beta import BetaBelief
from app.engine.beliefs.blocked import with_doubt
from app.engine.evidence.readings import Readings
from app.engine.models.stated.binary import BinaryModel, TrialsModel
from app.engine.models.stated.blocks import priors
from app.engine.models.stated.blocks.offsets import Layout, Offsets, offsets_of, pooled
from app.engine.types import Floats

# In log odds: the scale of the prior on the offsets' spread, the longest step, and one that ends the search.
_SCALE, _LONGEST, _SETTLED = 1.0, 1.5, 2e-3
_MOST_STEPS = 15
_MOST_LOG_ODDS = 25.0
# A learned prior is worth at least this many successes, and failures.
_LEAST_COUNT = 0.05


def learned_in_blocks(
    model: TrialsModel, readings: Readings, layout: Layout
) -> tuple[Belief, Readings, Offsets]:
    """The belief, the weighted readings, and the offsets on the log odds of success."""
    trials, minimize = readings.replicates, model.minimize
    successes = np.minimum(np.rint(readings.values * trials), trials)
    shares_level = None if isinstance(model, BinaryModel) else np.ones(len(layout.positions), bool)

    def believed(hits: Floats, misses: Floats) -> BetaBelief:
        won, lost = (misses, hits) if minimize else (hits, misses)
        return model.given(layout.positions, layout.by_target(won), layout.by_target(lost))

    def counts_of(belief: BetaBelief) -> tuple[Floats, Floats]:
        wins, losses = belief.wins[layout.positions], belief.losses[layout.positions]
        return (losses, wins) if minimize else (wins, losses)

    hits, misses, shifts = successes, trials - successes, np.zeros(len(layout.numbers))
    belief = believed(hits, misses)
    odds = np.log(np.divide(*counts_of(belief))).clip(-_MOST_LOG_ODDS, _MOST_LOG_ODDS)
    for _ in range(_MOST_STEPS):
        if isinstance(model, BinaryModel):
            alpha, beta = counts_of(model.prior)
        else:
            # A learned prior is what the belief holds beyond the arm's own trials.
            alpha, beta = np.subtract(counts_of(belief), [layout.by_target(hits), layout.by_target(misses)])
            alpha, beta = np.maximum(alpha, _LEAST_COUNT), np.maximum(beta, _LEAST_COUNT)
        values, weights = _linearised(odds[layout.rows] + shifts[layout.blocks], successes, trials)
        mean, precision = _linearised(odds, alpha, alpha + beta)
        means = pooled(layout, values, weights)
        between = priors.independent(means, layout.positions, mean, 1 / precision, shares_level)
        offsets = offsets_of(layout, values, weights, means, between, _SCALE)
        step = (offsets.mean - shifts) / max(np.abs(offsets.mean - shifts).max() / _LONGEST, 1.0)
        shifts = shifts + step
        gain = 1 / (1 + precision * means.noise_variance)
        move = (mean + gain * (means.values - means.shares @ shifts - mean) - odds).clip(-_LONGEST, _LONGEST)
        odds = (odds + move).clip(-_MOST_LOG_ODDS, _MOST_LOG_ODDS)
        usual, there = odds[layout.rows], odds[layout.rows] + shifts[layout.blocks]
        hits = successes * expit(-there) / expit(-usual)
        misses = (trials - successes) * expit(there) / expit(usual)
        belief = believed(hits, misses)
        if max(np.abs(step).max(), np.abs(move).max()) < _SETTLED:
            break
    slopes = expit(odds) * expit(-odds)
    doubt = offsets.doubt()
    doubt = replace(doubt, loadings=(doubt.loadings * slopes[:, None]).tocsr())
    weighted = replace(readings, values=hits / (hits + misses), replicates=hits + misses)
    return with_doubt(belief, doubt, int(trials.sum())), weighted, offsets._replace(mean=shifts)


def _linearised(odds: Floats, successes: Floats, trials: Floats) -> tuple[Floats, Floats]:
    """The normal reading of the log odds, and its precision, that these counts resemble near `odds`."""
    precision = trials * expit(odds) * expit(-odds)
    return odds + (successes - trials * expit(odds)) / precision, precision
