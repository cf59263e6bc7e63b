"""The posterior of the blocks' offsets, by generalised least squares with their spread integrated out.

Readings tell of the offsets in two ways: by how one target's readings differ between blocks, and by how
each target's mean reading differs from its prior.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from app.engine.beliefs.doubt import Doubt, Matrix
from app.engine.evidence.readings import Readings
from app.engine.types import Floats, Ints

# The offsets' spread over its prior's scale. That prior is half a normal.
_SPREADS = np.geomspace(1e-5, 30, 160)
# The doubt about the spread moves the offsets' means along about this many directions.
_DIRECTIONS = 3


class Layout(NamedTuple):
    """Each reading's target and block, both numbered from 0 without gaps."""

    rows: Ints
    blocks: Ints
    # Of each target in the model's list.
    positions: Ints
    # Of each block in `Runs.block_names`.
    numbers: Ints

    @classmethod
    def of(cls, readings: Readings, positions: Ints) -> "Layout":
        """`positions` has one for each target that was run, whether it has a reading or not."""
        read, rows = np.unique(readings.rows, return_inverse=True)
        numbers, blocks = np.unique(readings.blocks, return_inverse=True)
        return cls(rows, blocks, positions[read], numbers)

    def by_target(self, numbers: Floats) -> Floats:
        return np.bincount(self.rows, numbers, len(self.positions)).astype(np.float64)

    def by_block(self, numbers: Floats) -> Floats:
        return np.bincount(self.blocks, numbers, len(self.numbers)).astype(np.float64)


class Pooled(NamedTuple):
    """Each target's weighted mean reading, its noise variance, and each block's share in it."""

    values: Floats
    noise_variance: Floats
    shares: Matrix


class Between(NamedTuple):
    """What a prior makes of the targets' mean readings.

    The log likelihood of the offsets x is pull' x - x' information x / 2. They move the posterior means of
    `positions` by -loadings inner x.
    """

    information: Floats
    pull: Floats
    positions: Ints
    loadings: Matrix
    inner: Floats | None = None


class Offsets(NamedTuple):
    mean: Floats
    # Times its transpose, it is their covariance.
    root: Floats
    # The degrees of freedom that they take from the replicates.
    spent: float
    between: Between

    def doubt(self, freedom: float = np.inf) -> Doubt:
        between = self.between
        root = self.root if between.inner is None else between.inner @ self.root
        return Doubt(between.positions, between.loadings, root, freedom)


def pooled(layout: Layout, values: Floats, weights: Floats) -> Pooled:
    total = layout.by_target(weights)
    shares = weights / total[layout.rows]
    shape = (len(layout.positions), len(layout.numbers))
    matrix = sparse.csr_array((shares, (layout.rows, layout.blocks)), shape)
    return Pooled(layout.by_target(shares * values), 1 / total, matrix)


def offsets_of(
    layout: Layout, values: Floats, weights: Floats, means: Pooled, between: Between, scale: float
) -> Offsets:
    """They sum to 0. `scale` is that of the prior on their spread."""
    # A target in one block links none. Left in, its weight would only cost digits.
    links = means.shares[np.flatnonzero(np.diff(means.shares.indptr) > 1)]
    precision = 1 / means.noise_variance[np.diff(means.shares.indptr) > 1]
    within = -(links.T @ (links * precision[:, None])).toarray()
    np.fill_diagonal(within, 0.0)
    np.fill_diagonal(within, -within.sum(axis=1))
    is_link = (np.diff(means.shares.indptr) > 1)[layout.rows]
    pull = layout.by_block(is_link * weights * (values - means.values[layout.rows])) + between.pull

    information = (within + between.information) * scale**2
    information -= information.mean(axis=0)
    information -= information.mean(axis=1, keepdims=True)
    # The common level is given an eigenvalue of its own below all others, and dropped.
    sizes, directions = np.linalg.eigh(information - (1 + information.trace()) / len(pull) ** 2)
    sizes, directions = np.maximum(sizes[1:], 0.0), directions[:, 1:]
    pull = (pull - pull.mean()) @ directions * scale
    pull[sizes <= 1e-14 * sizes[-1]] = 0.0

    variances = 1 / (_SPREADS[:, None] ** -2 + sizes)
    # The misfit is counted from the best fit there could be, which keeps its digits under exact readings.
    estimates = np.divide(pull, sizes, out=np.zeros(len(pull)), where=pull != 0)
    misfit = (variances / _SPREADS[:, None] ** 2) @ (pull * estimates)
    log_weights = 0.5 * (np.log(variances / _SPREADS[:, None] ** 2).sum(axis=1) - misfit - _SPREADS**2)
    chances = np.exp(log_weights - log_weights.max()) * _SPREADS
    chances /= chances.sum()
    variance = chances @ variances
    moves = (variances - variance) * pull * np.sqrt(chances)[:, None]
    _, lengths, axes = np.linalg.svd(moves[chances > 1e-9], full_matrices=False)
    # A direction's sign is arbitrary, and draws must not follow rounding.
    moves = (lengths[:, None] * axes)[:_DIRECTIONS] @ directions.T
    moves *= np.sign(moves @ np.sqrt(np.arange(len(directions))))[:, None]
    root = scale * np.column_stack([(directions * np.sqrt(variance)) @ directions.T, moves.T])
    spent = float(((within @ root) * root).sum())
    mean = directions @ (variance * pull)
    # Rounding must not make equal readings differ.
    return Offsets(scale * mean * (np.abs(mean) > 1e-13), root, spent, between)
