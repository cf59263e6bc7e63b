"""What each item adds to a listed portfolio: least squares of the believed values on the items.

A plain average over the portfolios that hold an item would credit it with the company that it keeps.
"""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from scipy import sparse

from app.engine.aims.outcome import Outcome
from app.engine.insight.averages import Effect, covariance_of, means_of, sds_along
from app.engine.insight.generated_items import WITHOUT_AND_WITH, middling
from app.engine.insight.predictions import strand_of
from app.engine.models.base import Knowledge
from app.engine.numerics.ties import priorities
from app.engine.types import Bools, Floats, Ints

MOST_ITEMS = 500
# The sds of a longer list come from this many portfolios, and a few more for each item.
_SAMPLE, _FOR_EACH_ITEM = 1_000, 2


def of_listed_items(
    knowledge: Knowledge, members: Sequence[Sequence[int]], outcome: Outcome, seed: int
) -> dict[int, Effect]:
    """By the item's number, for the `MOST_ITEMS` that are in the most portfolios."""
    sizes = np.fromiter(map(len, members), np.int64, len(members))
    flat = np.fromiter(chain.from_iterable(members), np.int64, sizes.sum())
    items = np.sort(np.argsort(-np.bincount(flat), kind="stable")[:MOST_ITEMS])
    strand = strand_of(knowledge.belief, outcome)
    mean, order = means_of(strand), np.argsort(priorities(knowledge.keys, seed), kind="stable")
    if not len(order := order[~np.isnan(mean[order])]):
        nothing = np.full(2, np.nan)
        return dict.fromkeys(
            items.tolist(), Effect(WITHOUT_AND_WITH, nothing, nothing, gain=(np.nan, np.nan))
        )
    held = sparse.csr_array((np.ones(len(flat)), flat, np.append(0, sizes.cumsum())))[order][:, items]
    average = float(mean[order].mean())
    share, deviations = held.mean(axis=0), mean[order] - average
    varies = (share > 1e-12) & (share < 1 - 1e-12)
    slopes = _inverse(held) @ (held.T @ deviations)
    # Where all sets have one size, an item can only take the place of another: that of a middling one.
    is_rival = middling(slopes, varies) & (np.ptp(sizes[order]) == 0)
    rival = is_rival / max(is_rival.sum(), 1)
    gains = (slopes - rival @ slopes) * varies
    weights = share * (1 - share) * gains**2 + _joint(
        held, share, deviations - held @ slopes + share @ slopes
    )

    rows = _sample(held)
    some = held[rows]
    along = _inverse(some) @ (some.toarray() - some.mean(axis=0)).T
    along = (along - rival @ along) * varies[:, None]
    offsets = np.array([-share, 1 - share])
    covariance = covariance_of(strand, order[rows])
    sds = np.array([sds_along(1 / len(rows) + own[:, None] * along, covariance) for own in offsets])
    # The list says nothing of a level that none of its portfolios has.
    is_seen = np.array([share < 1 - 1e-12, share > 1e-12])
    means, sds = np.where(is_seen, [average + offsets * gains, sds], np.nan)
    gain = np.where(varies, [gains, sds_along(along, covariance)], np.nan)
    return {
        item: Effect(WITHOUT_AND_WITH, means[:, at], sds[:, at], weights[at], (gain[0, at], gain[1, at]))
        for at, item in enumerate(items.tolist())
    }


def _inverse(held: Any) -> Floats:
    """Of the products of the centred flags. Items that the list cannot tell apart get equal slopes."""
    totals = held.sum(axis=0)
    products = (held.T @ held).toarray() - np.outer(totals, totals) / held.shape[0]
    values, vectors = np.linalg.eigh(products)
    is_kept: Bools = values > 1e-9 * max(values[-1], 1.0)
    inverse: Floats = vectors[:, is_kept] / values[is_kept] @ vectors[:, is_kept].T
    return inverse


def _joint(held: Any, share: Floats, residuals: Floats) -> Floats:
    """Each item's half of what its pairs explain of the residuals."""
    spread = np.outer(share * (1 - share), share * (1 - share))
    pairs = ((held.T * residuals) @ held).toarray() / len(residuals)
    explained = pairs**2 / np.where(spread > 1e-20, spread, np.inf)
    np.fill_diagonal(explained, 0.0)
    halves: Floats = explained.sum(axis=1) / 2
    # In a short list many pairs coincide, and must not explain the same variation over again.
    return halves * min(1.0, float(residuals.var()) / (float(halves.sum()) or 1.0))


def _sample(held: Any) -> Ints:
    """The rows stand in random order."""
    by_item = held.tocsc()
    by_item.sort_indices()
    firsts = [own[:_FOR_EACH_ITEM] for own in np.split(by_item.indices, by_item.indptr[1:-1])]
    return np.unique(np.concatenate([np.arange(min(held.shape[0], _SAMPLE)), *firsts]))
