"""Which factors matter, and the average outcome at each of their levels."""

import math

import numpy as np

from app.engine.aims.outcome import Outcome
from app.engine.factors.kinds import Categories, Factor, Range
from app.engine.factors.rules import Sum, Where, allowed_by
from app.engine.insight.averages import Effect, covariance_of, effort, means_of
from app.engine.insight.predictions import strand_of, strand_over
from app.engine.insight.shares import of_grid, of_list, of_sample
from app.engine.models.base import Knowledge
from app.engine.models.learned.knowledge import LearnedKnowledge
from app.engine.models.outcomes.strands import Strand
from app.engine.numerics.ties import generator, priorities
from app.engine.spaces.factors.listed import ListedFactors
from app.engine.spaces.factors.region import Region
from app.engine.spaces.factors.searched import SearchedFactors
from app.engine.types import Floats, Ints

_HANDFUL = 7
# A range with more steps than the first, or a list of more numbers than the second, is shown at a handful.
_MOST_STEPS, _MOST_NUMBERS = 12, 30
MOST_LEVELS = 1_000
# In a small study: how many covariances are computed, and how many points times measured ones times samples.
_COVARIANCES, _PREDICTIONS = 2e6, 2.5e7
_WALKS = (32, 4_096)
# In a searched space: how many points give a level's mean, and how many of those its sd.
_MOST_AVERAGED, _MOST_COMPARED = 512, 128


def of_listed_factors(
    knowledge: Knowledge, space: ListedFactors, outcome: Outcome, measured: int
) -> list[Effect]:
    """In the definition's order. A step's first positions are the allowed entries of the list."""
    strand, values = strand_of(knowledge.belief, outcome), space.listed_values[space.is_allowed]
    mean, work = means_of(strand, space.size), effort(len(space.factors), measured)
    order = np.argsort(priorities(knowledge.keys[: space.size], space.seed), kind="stable")
    levels = [_members(factor, own, order) for factor, own in zip(space.factors, values.T, strict=True)]
    whole = covariance_of(strand, np.arange(space.size)) if space.size**2 * work <= 2 * _COVARIANCES else None
    most = max(int(math.sqrt(_COVARIANCES / work / sum(len(groups) for _, groups in levels))), 16)

    def sd_of(members: Ints) -> float:
        if whole is not None:
            return math.sqrt(max(whole[np.ix_(members, members)].mean(), 0.0))
        return _sd_from_sample(covariance_of(strand, members[:most]), len(members))

    weights = np.full(len(levels), np.nan) if np.isnan(mean).any() else of_grid(values, mean)
    if weights is None:
        count = _power_of_two(_point_count(knowledge, len(levels), measured) / (len(levels) + 1), *_WALKS)
        weights = of_list(knowledge, space, outcome, np.flatnonzero(space.is_allowed)[order], count)
    return [
        Effect(
            shown, np.array([mean[one].mean() for one in groups]), np.array(list(map(sd_of, groups))), weight
        )
        for (shown, groups), weight in zip(levels, weights, strict=True)
    ]


def _members(factor: Factor, values: Floats, order: Ints) -> tuple[Floats, list[Ints]]:
    """The values to show, and the positions that are averaged for each, in the random `order`."""
    distinct, level, counts = np.unique(values[order], return_inverse=True, return_counts=True)
    kept = np.arange(len(distinct))
    if isinstance(factor, Categories):
        kept = np.sort(np.argsort(-counts, kind="stable")[:MOST_LEVELS])
    elif isinstance(factor, Range) and len(distinct) > _MOST_STEPS:
        wanted = _handful(factor, distinct[0], distinct[-1])
        kept = np.unique(np.searchsorted(distinct[:-1], wanted))
    elif len(distinct) > _MOST_NUMBERS:
        # Few entries share such a number, so neighbouring numbers are taken together, at their median.
        bins = np.unique((counts.cumsum() - counts) * _HANDFUL // len(values), return_inverse=True)[1]
        level, counts = bins[level], np.bincount(bins[level])
        distinct, kept = np.sort(values)[counts.cumsum() - 1 - counts // 2], np.arange(len(counts))
    grouped, ends = order[np.argsort(level, kind="stable")], counts.cumsum()
    return distinct[kept], [grouped[ends[one] - counts[one] : ends[one]] for one in kept]


def _sd_from_sample(covariance: Floats, size: int) -> float:
    """Of the average of `size` values, from the covariance of a random sample of them."""
    count, own = len(covariance), float(covariance.diagonal().mean())
    shared = (float(covariance.sum()) - count * own) / max(count * (count - 1), 1)
    return math.sqrt(max(own / size + (1 - 1 / size) * (shared if count == size else max(shared, 0.0)), 0.0))


def _handful(factor: Factor, low: float, high: float) -> Floats:
    first, last = factor.units(np.array([low, high]))
    return np.unique(factor.nearest(factor.at(np.linspace(first, last, _HANDFUL))))


def _point_count(knowledge: Knowledge, factor_count: int, measured: int) -> float:
    """How many points can be predicted in about half a second."""
    samples = len(knowledge.parts.posterior.solver.samples) if isinstance(knowledge, LearnedKnowledge) else 1
    return _PREDICTIONS / (samples * max(measured, 30) * effort(factor_count, measured))


def _power_of_two(wish: float, least: int, most: int) -> int:
    """Sobol points are even in such numbers."""
    return 1 << round(math.log2(np.clip(wish, least, most)))


def of_searched_factors(
    knowledge: Knowledge, space: SearchedFactors, outcome: Outcome, measured: int
) -> list[Effect]:
    """Over an even sample of the region, which all levels share as far as the constraints allow."""
    region, rng, factors = space.region, generator(space.seed, "effects"), space.factors
    points = _point_count(knowledge, len(factors), measured)
    walks = _power_of_two(points / (len(factors) + 1), *_WALKS)
    # Under sums, the second half of a spread lies on the faces. It shows how far each factor reaches.
    spread = region.spread(rng, 2 * max(walks, _MOST_AVERAGED))
    inside = spread[: len(spread) // 2]
    shown = [_reachable(region, column, spread[:, column]) for column in range(len(factors))]
    count = _power_of_two(points / 2 / sum(map(len, shown)), 16, _MOST_AVERAGED)

    def strand_at(values: Floats) -> Strand:
        return strand_over(knowledge, outcome, space.points_at(values))

    def effect(column: int, weight: float) -> Effect:
        rows = []
        for value in shown[column]:
            if len(sample := _holding(region, inside, column, value, count, space.seed)):
                strand = strand_at(sample)
                variance = covariance_of(strand, np.arange(min(len(sample), _MOST_COMPARED))).mean()
                rows.append((value, means_of(strand).mean(), math.sqrt(max(variance, 0.0))))
        values, means, sds = np.reshape(rows, (-1, 3)).T
        return Effect(values, means, sds, weight)

    weights = of_sample(inside[:walks], region.by_name, lambda values: means_of(strand_at(values)), rng)
    return [effect(column, weight) for column, weight in enumerate(weights)]


def _reachable(region: Region, column: int, seen: Floats) -> Floats:
    factor = region.factors[column]
    if isinstance(factor, Categories) or factor.count <= (
        _MOST_STEPS if isinstance(factor, Range) else _MOST_NUMBERS
    ):
        return factor.every_value()[:MOST_LEVELS]
    if any(isinstance(one, Sum) and column in one.coefficients for one in region.constraints):
        return _handful(factor, seen.min(), seen.max())
    return _handful(factor, factor.low, factor.high)


def _holding(region: Region, inside: Floats, column: int, value: float, count: int, seed: int) -> Floats:
    """Up to `count` even combinations with this value; none if the constraints rule it out."""
    moved = inside.copy()
    moved[:, column] = value
    allowed = moved[allowed_by(region.constraints, moved)]
    if 2 * len(allowed) >= count:
        return allowed[:count]
    if (part := region.part(Where({column: np.array([value])}))) is None:
        return allowed
    return part.spread(generator(seed, "level"), 2 * count)[:count]
