"""How much of the variation in the believed means each factor explains: its Shapley effect.

A factor gets the variance of its own effect, and an equal part of each interaction that it is in.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.fft import dctn
from scipy.spatial.distance import cdist

from app.engine.aims.outcome import Outcome
from app.engine.insight.averages import means_of
from app.engine.insight.predictions import strand_over
from app.engine.kernels.coordinates import ENTRY, IDENTITY
from app.engine.models.base import Knowledge
from app.engine.numerics.ties import generator, keys_of_rows
from app.engine.spaces.factors.base import FIRST_UNLISTED
from app.engine.spaces.factors.listed import ListedFactors
from app.engine.types import Floats, Ints, Points

_MOST_NEIGHBOURS, _BLOCK = 1_000, 2_000


def of_grid(values: Floats, mean: Floats) -> Floats | None:
    """Exact, if the rows of values are every combination of their levels once; else None."""
    codes = [np.unique(column, return_inverse=True)[1] for column in values.T]
    varying = [column for column, own in enumerate(codes) if own.any()]
    shape, weights = [int(codes[column].max()) + 1 for column in varying], np.zeros(len(codes))
    if not varying:
        return weights
    if math.prod(shape) != len(mean):
        return None
    table = np.full(shape, np.nan)
    table[tuple(codes[column] for column in varying)] = mean - mean[0]
    if np.isnan(table).any():
        return None
    # Each cosine term varies with just the factors in which its index is not 0, and they are orthogonal.
    squares, involved = dctn(table, norm="ortho") ** 2 / len(mean), np.indices(shape) > 0
    weights[varying] = (
        (involved * (squares / np.maximum(involved.sum(axis=0), 1))).reshape(len(shape), -1).sum(1)
    )
    return weights


def of_sample(
    values: Floats, by_name: Sequence[int], mean_at: Callable[[Floats], Floats], rng: np.random.Generator
) -> Floats:
    """Walks from each row to another, one factor at a time in random order, and credits each with its step.

    A factor's effect is half the mean of its step times the whole walk's change. So one that changes no
    mean gets 0, even where the constraints or the list tie it to one that does.
    """
    count, width = values.shape
    ends, turns = values[rng.permutation(count)], np.empty((count, width), np.int64)
    turns[:, by_name] = rng.permuted(np.tile(np.arange(width), (count, 1)), axis=1)
    means = np.array([mean_at(np.where(turns < taken, ends, values)) for taken in range(width + 1)])
    steps = np.take_along_axis(np.diff(means, axis=0).T, turns, axis=1)
    weights: Floats = (means[-1] - means[0]) @ steps / (2 * count)
    return weights


def of_list(
    knowledge: Knowledge, space: ListedFactors, outcome: Outcome, entries: Ints, count: int
) -> Floats:
    """From `count` walks between these entries, which stand in random order."""
    coordinates, neighbours = space.kernel.coordinates, entries[:_MOST_NEIGHBOURS]
    listed = space.listed[neighbours]
    is_alike = np.ptp(space.kernel.stated_mean(space.listed)[0]) == 0

    def mean_at(values: Floats) -> Floats:
        # No point is taken for an entry, whose own term no factor explains.
        unlisted = (keys_of_rows(values[:, coordinates.columns]) % np.uint64(FIRST_UNLISTED)).astype(np.int64)
        points = coordinates.points(unlisted + FIRST_UNLISTED, int(entries[0]), values)
        if not is_alike:
            points[:, ENTRY] = listed[_nearest(space, points, listed), ENTRY]
        mean = means_of(strand_over(knowledge, outcome, points))
        if np.isnan(mean).any():
            # The outcome is given as known for the entries, and nothing is believed between them.
            points[:, IDENTITY] = listed[_nearest(space, points, listed), IDENTITY]
            mean = means_of(strand_over(knowledge, outcome, points))
        return mean

    values = space.listed_values[np.resize(entries, count)]
    return of_sample(values, coordinates.columns, mean_at, generator(space.seed, "effects"))


def _nearest(space: ListedFactors, points: Points, listed: Points) -> Ints:
    coordinates = space.kernel.coordinates
    is_category, others, nearest = coordinates.is_category, coordinates.of(listed), []
    for first in range(0, len(points), _BLOCK):
        some = coordinates.of(points[first : first + _BLOCK])
        squares = cdist(some * ~is_category, others * ~is_category, "sqeuclidean")
        if is_category.any():
            squares += cdist(some[:, is_category], others[:, is_category], "hamming") * is_category.sum()
        nearest.append(squares.round(9).argmin(axis=1))
    return np.concatenate(nearest)
