"""What a whole batch is worth: the expected gain in the final choice once all its results are in.

The batch is sketched by greedy KG on one block of the covariance, with rank-one updates. Each of its
measurements moves the means by a fixed vector times a standard normal, so draws of those give the gain.
"""

import math
from typing import NamedTuple

import numpy as np

from app.engine.beliefs.correlated import CorrelatedBelief
from app.engine.models.outcomes.belief import JointBelief
from app.engine.numerics.envelope import log_envelope_gain, measurement_scales, sorted_lines
from app.engine.numerics.ties import generator
from app.engine.steering.plan import Situation
from app.engine.types import Floats, Ints

_MOST_MEASURABLE, _MOST_FINALISTS = 64, 128
# A larger batch is sketched in this many steps, each of several replicates.
_MOST_STEPS = 32
_DRAWS = 512
_OPTIMISM = 2.5
# What is left of a variance below this share is rounding.
_KNOWN = 1e-9


class _Sketch(NamedTuple):
    positions: Ints
    # (steps, finalists): how far each step's result moves the means, per standard normal.
    moves: Floats
    # Of the first step alone. Unlike draws, it is exact far out in the tails.
    log_first_gain: float


def batch_score(
    situation: Situation, belief: CorrelatedBelief, count: int, max_repeats: int | None, stretch: float
) -> float:
    """Like `Situation.scores`, for `count` measurements among the measurable, per measurement."""
    positions = _most_hopeful(situation, situation.contenders, _MOST_MEASURABLE)
    finalists = np.union1d(
        _most_hopeful(situation, belief.contenders(situation.decision), _MOST_FINALISTS), positions
    )
    if situation.decision.choice is not None:
        finalists = np.union1d(finalists, situation.decision.choice)
    means = (belief.mean[finalists] - belief.mean[finalists].max()) / stretch
    sketch = _sketch(situation, belief, positions, finalists, means, count, max_repeats or count)
    if not len(sketch.positions):
        return -math.inf
    # Every level gets the same draws, in pairs of opposite sign, so that chance hardly ranks them.
    normals = generator(situation.plan.seed, "batch", situation.spent).standard_normal((_MOST_STEPS, _DRAWS))
    moved = normals[: len(sketch.moves)].T @ sketch.moves
    leader_move = moved[:, means.argmax()]
    gains = (means + moved).max(axis=1) - leader_move, (means - moved).max(axis=1) + leader_move
    gain = float(np.mean(gains))
    log_gain = max(math.log(gain) if gain > 0 else -math.inf, sketch.log_first_gain) - math.log(count)
    return float(situation.scores(sketch.positions, np.full(len(sketch.positions), log_gain)).mean())


def joint_batch_score(situation: Situation, belief: JointBelief, count: int, stretch: float) -> float:
    """Rougher than `batch_score`: the best single gains, each counted for less than the one before."""
    positions = situation.contenders
    log_values = np.fmax(belief.log_stretched_gain(situation.decision, positions, stretch), -np.inf)
    top = np.argsort(-log_values, kind="stable")[:count]
    if not len(top):
        return -math.inf
    log_gain = np.logaddexp.reduce(log_values[top] - np.log(np.arange(1, len(top) + 1))) - math.log(count)
    return float(situation.scores(positions[top], np.full(len(top), log_gain)).mean())


def _most_hopeful(situation: Situation, positions: Ints, count: int) -> Ints:
    if len(positions) <= count:
        return positions
    mean, sd = situation.belief.mean[positions], np.sqrt(situation.belief.variance_at(positions))
    hopes = mean - mean.max() + _OPTIMISM * sd
    rounded = (hopes / (np.abs(hopes).max() or 1.0)).round(7)
    return np.sort(positions[np.lexsort((situation.ties.keys[positions], -rounded))[:count]])


def _sketch(
    situation: Situation,
    belief: CorrelatedBelief,
    positions: Ints,
    finalists: Ints,
    means: Floats,
    count: int,
    max_repeats: int,
) -> _Sketch:
    """`positions` are in rising order, and among `finalists`."""
    covariance, own = belief.covariance_between(positions, finalists), np.searchsorted(finalists, positions)
    rows, lines = np.arange(len(positions)), sorted_lines(means, np.arange(len(finalists)))
    steps, floor = min(count, _MOST_STEPS), _KNOWN * covariance[rows, own]
    room = np.full(len(rows), float(max_repeats))
    picks, moves, log_gains = list[int](), list[Floats](), list[float]()
    while len(picks) < steps and len(open_rows := np.flatnonzero(room > 0)):
        variance, repeats = covariance[rows, own], np.minimum(count / steps, np.where(room > 0, room, 1.0))
        scales = measurement_scales(variance * (variance > floor), belief.noise_variance[positions] / repeats)
        log_values = log_envelope_gain(covariance, *lines, scales * (room > 0))
        if (position := situation.most_valuable(positions[open_rows], log_values[open_rows])) is None:
            break
        row = int(np.searchsorted(positions, position))
        move = covariance[row] * scales[row]
        covariance -= np.outer(move[own], move)
        room[row] -= repeats[row]
        picks.append(position)
        moves.append(move)
        log_gains.append(log_values[row])
    return _Sketch(np.array(picks, np.int64), np.array(moves), log_gains[0] if log_gains else -math.inf)
