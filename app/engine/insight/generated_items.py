"""What each item adds to a generated portfolio: allowed sets that hold it, against the same without it."""

import math

import numpy as np
from scipy.special import gammaln

from app.engine.aims.outcome import Outcome
from app.engine.insight.averages import Effect, covariance_of, effort, means_of, sds_along
from app.engine.insight.predictions import strand_over
from app.engine.models.contenders import SpaceKnowledge
from app.engine.numerics.ties import generator, priorities
from app.engine.spaces.sets.constraints import Constraints
from app.engine.spaces.sets.space import SetSpace
from app.engine.types import Bools, Floats, Ints, Points

WITHOUT_AND_WITH = np.array([0.0, 1.0])
# In a small study: how many covariances are computed.
_COVARIANCES = 2e6
_FEWEST_SETS, _MOST_SETS, _DRAWS = 12, 256, 4_096


def middling(gains: Floats, among: Bools) -> Bools:
    """The middle half by their gains. Where few items matter, these are idle ones."""
    if not (among := among & ~np.isnan(gains)).any():
        return among
    low, high = np.quantile(gains[among], [0.3, 0.7], method="nearest")
    slack = 1e-9 * np.abs(gains[among]).max()
    return np.asarray(among & (gains >= low - slack) & (gains <= high + slack))


def of_generated_items(
    knowledge: SpaceKnowledge, outcome: Outcome, measured: Points, *, is_stated: bool
) -> list[Effect]:
    """In the definition's order. `is_stated` says that the prior gives each item's effect on this outcome."""
    space = knowledge.space
    assert isinstance(space, SetSpace)
    rules, order, rng = space.search.constraints, np.argsort(space.ranks), generator(space.seed, "effects")
    each = math.sqrt(_COVARIANCES / effort(len(order) / 10, len(measured)) / len(order)) / 2
    holding, share, sizes = _sets(space, order, int(np.clip(each, _FEWEST_SETS, _MOST_SETS)), rng)
    varies = (share > 0) & (share < 1)
    luck = np.empty((_MOST_SETS, len(order)))
    luck[:, order] = rng.random(luck.shape)

    def pairs(item: int, rivals: Bools | None, most: int) -> Bools:
        """Sets without the item, and then the same with it. With `rivals`, one of those takes its place."""
        sets = holding[item]
        if rivals is None and (is_larger := sets.sum(axis=1) > 1).any():
            sets = sets[is_larger]
        sets = sets[:most]
        without = sets & (np.arange(len(order)) != item)
        # No model knows the empty set, so an item that stands alone is always compared with another.
        rows = np.flatnonzero(~sets.all(axis=1) & (~without.any(axis=1) | (rivals is not None)))
        wanted = luck[rows] + ~rules.is_required + (0 if rivals is None else 2 * rivals)
        without[rows, np.where(sets[rows], -1, wanted).argmax(axis=1)] = True
        return np.concatenate([without, sets]) if without.any(axis=1).all() else sets[:0]

    def gains_of(sets: Bools) -> Floats:
        means = means_of(strand_over(knowledge, outcome, sets)) if len(sets) else np.full(2, np.nan)
        return np.diff(means.reshape(2, -1), axis=0).ravel()

    # Results on sets of one size say how items compare, and nothing of a set with one item fewer.
    rivals, has_one_size = None, bool(np.ptp(sizes) == 0)
    if has_one_size and not is_stated and (measured.sum(axis=1) == sizes[0]).all() and varies.any():
        rough = [gains_of(pairs(item, None, _FEWEST_SETS)).mean() for item in range(len(order))]
        rivals = middling(np.array(rough), varies)
    found = [_compared(knowledge, outcome, pairs(item, rivals, _MOST_SETS)) for item in range(len(order))]
    gains, scatter = np.array([(one.means[1] - one.means[0], one.weight) for one in found]).T
    if has_one_size and (is_middling := middling(gains, varies)).any():
        gains -= gains[is_middling].mean()
    # For effects of items and of pairs, this gives each pair's variance to its two items in halves.
    weights = share * (1 - share) * (gains**2 + scatter / 2)
    return [one._replace(weight=weight) for one, weight in zip(found, weights, strict=True)]


def _compared(knowledge: SpaceKnowledge, outcome: Outcome, sets: Bools) -> Effect:
    """The first half of the sets against the second. Its weight is the variance of the gain between sets."""
    if not len(sets):
        return Effect(WITHOUT_AND_WITH, np.full(2, np.nan), np.full(2, np.nan), gain=(np.nan, np.nan))
    strand, count = strand_over(knowledge, outcome, sets), len(sets) // 2
    means, along = means_of(strand).reshape(2, count), np.repeat([[1, 0], [0, 1], [-1, 1]], count, 1) / count
    sds, gains = sds_along(along, covariance_of(strand, np.arange(len(sets)))), means[1] - means[0]
    return Effect(WITHOUT_AND_WITH, means.mean(axis=1), sds[:2], gains.var(), (gains.mean(), sds[2]))


def _sets(
    space: SetSpace, order: Ints, count: int, rng: np.random.Generator
) -> tuple[list[Bools], Floats, Ints]:
    """For each item, some allowed sets that hold it; the share of sets that hold it; and some sets' sizes."""
    rules = space.search.constraints
    if space.is_listed and (sets := space.listing) is not None:
        sets = sets[np.argsort(priorities(space.keys(sets), space.seed), kind="stable")]
        holding = [sets[np.flatnonzero(column)[:count]] for column in sets.T]
        return holding, sets.mean(axis=0), sets.sum(axis=1)
    count = min(count, 64)
    starts = np.zeros((_DRAWS + count * len(order), len(order)), bool)
    starts[np.arange(_DRAWS, len(starts)), np.repeat(order, count)] = True
    sets = _filled(rules, starts | rules.is_required, order, rng)
    is_allowed = rules.allow(sets)
    blocks = _DRAWS + count * order.argsort()[:, None] + np.arange(count)
    usual = np.vstack([sets[:_DRAWS][is_allowed[:_DRAWS]], space.landmarks(sets[:0])])
    share, is_optional = usual.mean(axis=0), ~rules.is_required
    if rules.max_price is None and not rules.exclusive:
        share[is_optional] = share[is_optional].mean()
    return [sets[rows[is_allowed[rows]]] for rows in blocks], share, usual.sum(axis=1)


def _filled(rules: Constraints, sets: Bools, order: Ints, rng: np.random.Generator) -> Bools:
    """Each set with items added at random while they fit. Sizes are as frequent as among all sets."""
    held, free = int(rules.is_required.sum()), int((~rules.is_required).sum())
    added = np.arange(max(rules.min_size - held, 0), min(rules.max_size - held, free) + 1)
    log_counts = -gammaln(added + 1) - gammaln(free - added + 1)
    chances = np.exp(log_counts - log_counts.max())
    wanted = held + rng.choice(added, len(sets), p=chances / chances.sum())
    size, price = sets.sum(axis=1), sets @ rules.price
    cheapest = np.append(0.0, np.sort(rules.price[~rules.is_required]).cumsum())
    is_barred = sets | (sets @ rules.conflicts.astype(np.float32) > 0) if rules.exclusive else sets.copy()
    for offered in rng.permuted(np.tile(order.astype(np.int16), (len(sets), 1)), axis=1).T:
        if not len(rows := np.flatnonzero(size < wanted)):
            break
        items = offered[rows]
        reserve = cheapest[np.clip(rules.min_size - size[rows] - 1, 0, free)]
        fits = ~is_barred[rows, items] & (price[rows] + rules.price[items] + reserve <= rules.cap)
        rows, items = rows[fits], items[fits]
        sets[rows, items], size[rows], price[rows] = True, size[rows] + 1, price[rows] + rules.price[items]
        if rules.exclusive:
            is_barred[rows] |= rules.conflicts[items]
    return sets
