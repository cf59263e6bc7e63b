"""How one of several independent values compares with the best of the others, by quadrature.

With F its distribution function and G that of its rivals' maximum, it is the best with probability
integral(G dF), and is expected to lose integral(F (1 - G) dx).
"""

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from app.engine.beliefs.base import Belief
from app.engine.beliefs.marginals import Marginals, independent_cases
from app.engine.types import Floats, Ints

# Panels end at the quantiles of these normal scores.
_SCORES = np.concatenate([np.arange(-7.0, 2.0), np.arange(2.0, 7.5, 0.5)])
# Past `_MOST_RIVALS`, the strongest are kept and the others stand for one another in strata.
_MOST_RIVALS = 1_000
_STRONGEST = 150
_STRATA = 500


def _lobatto_rule(order: int) -> tuple[Floats, Floats, Floats]:
    """Nodes on [0, 1], their weights, and the matrix that differentiates the polynomial through them."""
    nodes = np.concatenate([[-1.0], legendre.Legendre.basis(order).deriv().roots().real, [1.0]])
    to_coefficients = np.linalg.inv(legendre.legvander(nodes, order))
    slopes = legendre.legval(nodes, legendre.legder(np.eye(order + 1))).T @ to_coefficients
    return (nodes + 1) / 2, to_coefficients[0], 2 * slopes


_NODES, _WEIGHTS, _SLOPES = _lobatto_rule(5)


def compare(belief: Belief, choice: int, rivals: Ints) -> tuple[float, float]:
    """The probability that `choice`, the highest mean, beats all rivals, and its expected regret."""
    rivals, copies = _thinned(belief, rivals)
    total = np.zeros(2)
    for weight, marginals in independent_cases(belief, np.append(choice, rivals)):
        total += weight * np.array(_loss(marginals, np.append(0.0, copies)))
    return float(np.clip(1 - total[0], 0, 1)), max(float(total[1]), 0.0)


def _loss(marginals: Marginals, copies: Floats) -> tuple[float, float]:
    """The probability that the value in row 0 is beaten by another, and by how much on average.

    Each other row counts as `copies` independent rivals with its distribution.
    """
    marks = marginals.landmarks(_SCORES)
    # Those that lead at some quantile set every scale on which G changes.
    leaders = 1 + np.unique(marks[1:].argmax(axis=0))
    ends = np.unique(np.concatenate([marks[0], marks[leaders, ::2].ravel(), marks[1:].max(axis=0)]))
    ends, floor = ends[ends >= marks[0, 0]], marks[1:, 0].max()
    rows = 1 + np.flatnonzero((marginals.sd[1:] > 0) & (marks[1:, -1] >= max(floor, ends[0])))
    widths = np.diff(ends)
    values = ends[:-1, None] + widths[:, None] * _NODES

    def beaten_at(points: Floats) -> Floats:
        log_below = copies[rows] @ special.log1p(-np.minimum(marginals.tails(rows, points), 1 - 1e-16))
        beaten: Floats = -np.expm1(log_below)
        return beaten

    beaten = beaten_at(values.ravel()).reshape(values.shape)
    beaten[ends[1:] <= floor] = 1.0
    at_first_end = float(beaten_at(ends[:1])[0])
    if marks[0, 0] == marks[0, -1]:
        return at_first_end, float(widths @ beaten @ _WEIGHTS)
    own = 1 - marginals.tails(np.zeros(1, np.int64), values.ravel()).reshape(values.shape)
    probability = ((beaten * (own @ _SLOPES.T)) @ _WEIGHTS).sum() + own[0, 0] * at_first_end
    return float(probability), float(widths @ (own * beaten) @ _WEIGHTS)


def _thinned(belief: Belief, rivals: Ints) -> tuple[Ints, Floats]:
    """At most `_MOST_RIVALS` of the rivals, and how many rivals of like strength each one stands for."""
    if len(rivals) <= _MOST_RIVALS:
        return rivals, np.ones(len(rivals))
    mean, sd = belief.mean[rivals], np.sqrt(belief.variance[rivals])
    mean -= mean.max()
    sd = np.maximum(sd, 1e-100)
    highest = np.argpartition(mean, -_STRONGEST)[-_STRONGEST:]
    # Rivals are sorted by their distance from the likely maximum, which a first, coarser pass finds.
    level = 0.0
    for _ in range(2):
        distance = (level - mean) / sd
        distance[highest] = -np.inf
        order = np.argsort(distance)
        alone = 2 * _STRONGEST
        ends = np.append(np.arange(alone), np.unique(np.geomspace(alone, len(order), _STRATA).round()))
        kept, copies = order[((ends[:-1] + ends[1:]) // 2).astype(np.int64)], np.diff(ends)
        level = _median_of_maximum(mean[kept], sd[kept], copies)
    return rivals[kept], copies


def _median_of_maximum(mean: Floats, sd: Floats, copies: Floats) -> float:
    levels = (mean[:, None] + sd[:, None] * np.linspace(0, 6, 61)).max(axis=0)
    below = special.log_ndtr((levels[:, None] - mean) / sd) @ copies
    return float(levels[np.argmax(below >= np.log(0.5))])
