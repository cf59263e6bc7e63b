"""The contenders that one region gives: quasi-random points, the tops of hills, and points around those."""

from typing import Protocol

import numpy as np

from app.engine.spaces.base import JointGuide
from app.engine.spaces.factors.climbing import climbed
from app.engine.spaces.factors.region import Region
from app.engine.types import Floats, Ints, Keys, Points

_SPREAD_AT_FIRST, _SPREAD = 1024, 256
# Each climber seeks the top of mean + this many sds.
_OPTIMISM = np.array([0.0, 0.0, 0.0, 0.5, 1.0, 1.0, 1.5, 2.0, 2.0, 3.0])
_ROUNDS = 5
# Every height costs more as results grow, so past this many only every third climber sets out.
_MANY_TRIED = 300
# Two climbers start at least this far apart, in turns.
_APART = 0.3
_NEAR_BEST, _NEAR_OTHERS = 48, 4
# Heights are compared to this many decimals of the readings' spread, so that rounding decides nothing.
DECIMALS = 7


class _Space(Protocol):
    def points_at(self, values: Floats) -> Points: ...
    def values(self, points: Points) -> Floats: ...
    def keys(self, points: Points) -> Keys: ...


def finds(
    space: _Space, region: Region, guide: JointGuide, rng: np.random.Generator, more: int
) -> tuple[Floats, int]:
    """Rough values, with `more` than usual; and how many of the last ones are quasi-random."""
    if not guide.has_scale:
        return region.spread(rng, _SPREAD_AT_FIRST + more), _SPREAD_AT_FIRST + more
    optimism = _OPTIMISM[:: 3 if len(guide.tried) > _MANY_TRIED else 1]

    def mean_and_sd(values: Floats) -> Floats:
        worth = guide.worth(space.points_at(values.reshape(-1, values.shape[-1])))
        both = np.array([worth.standard_mean, np.sqrt(worth.variance) / worth.scale])
        return both.reshape(2, *values.shape[:-1])

    def heights(values: Floats) -> Floats:
        mean, sd = mean_and_sd(values)
        return np.asarray(mean + optimism[:, None] * sd).round(DECIMALS)

    spread = region.spread(rng, _SPREAD + more)
    # A result may lie outside the region, and then the nearest point within it stands in.
    pool = np.concatenate([region.near(space.values(_leading(space, guide))), spread])
    mean, sd = mean_and_sd(pool)
    scores = (mean + optimism[:, None] * sd).round(DECIMALS)
    tops = climbed(region, pool[_starts(scores, optimism, region.turns(pool))], heights, _ROUNDS, rng)
    best = tops[[mean_and_sd(tops)[0].round(DECIMALS).argmax()]]
    best = climbed(region, best, lambda values: mean_and_sd(values)[0].round(DECIMALS), _ROUNDS - 2, rng)
    centres = np.concatenate(
        [np.repeat(best, _NEAR_BEST + more, axis=0), np.repeat(tops, _NEAR_OTHERS, axis=0)]
    )
    return np.concatenate([best, tops, _around(region, centres, rng), spread]), len(spread)


def _leading(space: _Space, guide: JointGuide) -> Floats:
    """The tried points, or the best of many, in an order that the log's does not change."""
    tried = guide.tried[np.argsort(space.keys(guide.tried), kind="stable")]
    if len(tried) <= _MANY_TRIED:
        return tried
    return tried[np.argsort(-guide.worth(tried).standard_mean.round(DECIMALS), kind="stable")[:64]]


def _starts(scores: Floats, optimism: Floats, turns: Floats) -> Ints:
    """Each climber's highest row, but not near that of an earlier one that is as optimistic."""
    starts = np.empty(len(scores), np.int64)
    for climber, own in enumerate(scores):
        others = turns[starts[:climber][optimism[:climber] == optimism[climber]]]
        is_near = (((turns[:, None] - others) ** 2).sum(axis=2).round(9) < _APART**2).any(axis=1)
        starts[climber] = np.where(is_near, -np.inf, own).argmax()
    return starts


def _around(region: Region, centres: Floats, rng: np.random.Generator) -> Floats:
    """One point for each centre, from a hair's breadth to half the region away, in some of the factors."""
    count, width = centres.shape
    shifts, turns = np.empty((count, width)), region.turns(centres)
    reach = 0.02 * 20 ** rng.random((count, 1))
    is_moved = rng.random((count, width)) < rng.uniform(1, min(width, 8), (count, 1)) / width
    is_moved[np.arange(count), rng.integers(width, size=count)] = True
    steps = 1 / np.maximum(region.setting_counts[region.by_name] - 1, 1)
    shifts[:, region.by_name] = is_moved * rng.standard_normal((count, width)) * np.maximum(reach, steps)
    # Categories have no order, so any level is as near as another.
    counts = region.setting_counts
    levels = np.empty((count, width))
    levels[:, region.by_name] = rng.random((count, width))
    levels = np.floor(levels * counts) / np.maximum(counts - 1, 1)
    return region.at(np.where(region.is_category & (shifts != 0), levels, turns + shifts))
