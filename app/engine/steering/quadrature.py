"""How one of several independent values compares with the best of the others, by quadrature.

With F its distribution function and G that of its rivals' maximum, it is the best with probability
integral(G dF), and is expected to lose integral(F (1 - G) dx).
"""

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from app.engine.beliefs.base import Belief
from app.engine.beliefs.beta import BetaBelief
from app.engine.beliefs.blocked import BlockedBelief
from app.engine.beliefs.independent import IndependentBelief
from app.engine.beliefs.marginals import Marginals, independent_cases
from app.engine.beliefs.pooled import PooledBelief
from app.engine.types import Floats, Ints

# Panels end at the quantiles of these normal scores.
_SCORES = np.concatenate([np.arange(-7.0, 2.0), np.arange(2.0, 7.5, 0.5)])
# Past `_MOST_RIVALS`, the strongest are kept and the others stand for one another in strata.
_MOST_RIVALS = 1_000
_STRONGEST = 150
_STRATA = 500
_MOST_DRAWN = 20_000
# Under a learned prior: cases times rivals stay near this, within the bounds on the cases.
_POOLED_WORK, _POOLED_CASES = 2_000, (16, 256)
_POOLED_SCORES = np.concatenate([[-6, -4.5, -3.5], np.linspace(-2.8, 2.8, 17), [3.5, 4.5, 6]])


def _lobatto_rule(order: int) -> tuple[Floats, Floats, Floats]:
    """Nodes on [0, 1], their weights, and the matrix that differentiates the polynomial through them."""
    nodes = np.concatenate([[-1.0], legendre.Legendre.basis(order).deriv().roots().real, [1.0]])
    to_coefficients = np.linalg.inv(legendre.legvander(nodes, order))
    slopes = legendre.legval(nodes, legendre.legder(np.eye(order + 1))).T @ to_coefficients
    return (nodes + 1) / 2, to_coefficients[0], 2 * slopes


_NODES, _WEIGHTS, _SLOPES = _lobatto_rule(5)


def is_comparable(belief: Belief) -> bool:
    """Whether `compare` holds for it. A joint worth needs draws, and so do offsets in all but long lists."""
    if isinstance(belief, BlockedBelief) and len(belief.mean) > _MOST_DRAWN:
        belief = belief.base
    return isinstance(belief, IndependentBelief | BetaBelief)


def compare(belief: Belief, choice: int, rivals: Ints) -> tuple[float, float]:
    """The probability that `choice`, the highest mean, beats all rivals, and its expected regret."""
    if isinstance(belief, BlockedBelief):
        belief = belief.as_independent(choice)
    rivals, copies = _thinned(belief, rivals)
    total = np.zeros(2)
    if isinstance(belief, PooledBelief):
        total += _pooled_loss(belief, choice, rivals, copies)
    else:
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


def _pooled_loss(belief: PooledBelief, choice: int, rivals: Ints, copies: Floats) -> Floats:
    """As `_loss`, over the cases of a learned prior, by the trapezoid rule on one grid."""
    alike = np.column_stack([belief.kinds[rivals], belief.mean[rivals], belief.variance[rivals]])
    _, first, group = np.unique(alike, axis=0, return_index=True, return_inverse=True)
    rivals, copies = rivals[first], np.bincount(group.ravel(), copies).astype(np.float64)
    cases = belief.cases.fewer(int(np.clip(_POOLED_WORK // len(rivals), *_POOLED_CASES)))
    shares, means, variances = belief.parts(cases, np.append(choice, rivals))
    sd = np.sqrt(belief.variance[choice])
    widest = float(np.sqrt(belief.variance[rivals].max(initial=sd**2)))
    # A known value gets a sliver of doubt, and the choice a lead that wins a tie.
    sds, means = np.maximum(np.sqrt(variances), 1e-12 * widest), means - belief.mean[choice]
    means[..., 0] += 1e-10 * widest
    tops = np.where(shares * np.append(0, copies) > 1e-6, means + 6.5 * sds, -np.inf).max(axis=(0, 1))
    own = sds[..., 0].min() if sd == 0 else sd
    marks = [1e-10 * widest + own * _POOLED_SCORES, np.where(shares > 1e-4, means - 4 * sds, 0)[..., 0].min()]
    marks.append(np.geomspace(max(2 * sd, 1e-3 * widest), max(tops.max(), 2 * sd, 1e-3 * widest), 36))
    # The distribution of the best rival may rise steeply where a well-known one lies.
    leader = rivals[belief.mean[rivals].argmax()]
    gap = belief.mean[leader] - belief.mean[choice]
    marks.append(gap + max(np.sqrt(belief.variance[leader]), 1e-12 * widest) * _POOLED_SCORES[1::2])
    points = np.unique(np.hstack(marks))
    rows = np.flatnonzero(tops > points[0])
    rows = np.append(0, rows[rows > 0])
    shares, means, sds = (one[..., rows, None] for one in (shares, means, sds))
    above = (shares * special.ndtr((means - points) / sds)).sum(axis=1)
    beaten = -np.expm1(copies[rows[1:] - 1] @ np.log1p(-np.minimum(above[:, 1:], 1 - 1e-16)))
    below = 1 - above[:, 0]
    probability = (np.diff(below) * (beaten[:, 1:] + beaten[:, :-1]) / 2).sum(axis=1)
    probability += below[:, 0] * beaten[:, 0]
    regret = (below * beaten)[:, 1:] @ np.diff(points) + (below * beaten)[:, :-1] @ np.diff(points)
    loss: Floats = np.array([probability, regret / 2]) @ cases.weights
    return loss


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
