"""Numbers in blocks: the model learns from readings less their offsets, and the offsets' doubt is added."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import cast

import numpy as np

from app.engine.beliefs.base import Belief
from app.engine.beliefs.blocked import with_doubt
from app.engine.beliefs.pooled import PooledBelief
from app.engine.evidence.readings import Readings
from app.engine.models.base import Knowledge, ListedModel
from app.engine.models.stated.blocks import priors
from app.engine.models.stated.blocks.offsets import Between, Layout, Offsets, Pooled, offsets_of, pooled
from app.engine.models.stated.correlated import CorrelatedModel
from app.engine.models.stated.independent import IndependentModel
from app.engine.models.stated.pooled.numeric import START, PooledModel
from app.engine.models.stated.portfolios.listed import SharedItemModel
from app.engine.types import Floats

# The offsets take turns with whatever else is learned: the noise, the prior, and what lay past a limit.
_ROUNDS = 3
# An exact reading is given this noise sd here, as a share of the readings' spread.
EXACT = 1e-5
# Until replicates tell the noise, its sd is taken for this share of the spread within blocks.
_USUAL_NOISE = 0.25
_FEW_CASES = 16

# From readings, and the degrees of freedom that they have lost, to the knowledge and the readings as it took
# them: with stand-ins for the limits.
Learn = Callable[[Readings, float], tuple[Knowledge, Readings]]


def learned_in_blocks(
    model: ListedModel, readings: Readings, layout: Layout, sign: float, learn: Learn
) -> tuple[Knowledge, Readings, Offsets]:
    """The knowledge, the corrected readings, and the offsets times `sign`."""
    values, stated = sign * readings.values, readings.noise_variance
    residuals = values - _prior_mean(model, layout, values)[layout.rows]
    scale, within = spreads(layout, residuals, stated)
    noise = np.full(len(layout.positions), first_noise(layout, readings, values, within))
    is_learning = np.isnan(stated).any() or readings.sides.any() or isinstance(model, PooledModel)
    belief: Belief | None = None
    for _ in range(_ROUNDS if is_learning else 1):
        variance = np.where(np.isnan(stated), noise[layout.rows], stated)
        weights = readings.replicates / np.maximum(variance, (EXACT * scale) ** 2)
        means = pooled(layout, values, weights)
        between = _between(model, layout, means, within, belief)
        offsets = offsets_of(layout, values, weights, means, between, scale)
        shifts = offsets.mean[layout.blocks]
        corrected = replace(readings, values=readings.values - sign * shifts)
        knowledge, taken = learn(corrected, offsets.spent)
        belief, values, stated = knowledge.belief, sign * taken.values + shifts, taken.noise_variance
        if not any(notice.code == "stand_in_noise" for notice in belief.warnings):
            noise = belief.noise_variance[layout.positions]
    if (stated == 0).any():
        offsets = offsets._replace(root=without_traces(offsets.root, EXACT * scale))
    freedom = math.inf
    if (is_unstated := np.isnan(stated)).any():
        freedom = max(is_unstated.sum() - len(np.unique(layout.rows[is_unstated])) - offsets.spent, 3.0)
    doubted = with_doubt(knowledge.belief, offsets.doubt(freedom), len(readings))
    return replace(knowledge, belief=doubted), corrected, offsets


def _prior_mean(model: ListedModel, layout: Layout, values: Floats) -> Floats:
    """Of each target. One that has none gets the level that the others' means leave of all readings."""
    if isinstance(model, SharedItemModel):
        return model.prior.mean(layout.positions)
    if isinstance(model, PooledModel):
        guess = np.broadcast_to(model.rows.at(layout.positions).guess, len(layout.positions))
        mean = model.flat.prior.mean[layout.positions]
    else:
        guess, mean = (
            np.zeros(len(layout.positions)),
            cast(IndependentModel, model).prior.mean[layout.positions],
        )
    is_free = np.isnan(mean)[layout.rows]
    level = (values - guess[layout.rows])[is_free].mean() if is_free.any() else 0.0
    return np.where(np.isnan(mean), level + guess, mean)


def spreads(layout: Layout, residuals: Floats, stated: Floats) -> tuple[float, float]:
    """The sd of the readings about their priors: in all, which bounds the offsets, and within blocks."""
    levels = layout.by_block(residuals) / layout.by_block(np.ones(len(residuals)))
    noise = float(np.median(stated[stated > 0])) if (stated > 0).any() else 0.0
    scale = math.sqrt(max(residuals.var(ddof=1), levels.var(ddof=1), noise, 1e-120))
    left = float(((residuals - levels[layout.blocks]) ** 2).sum())
    return scale, math.sqrt((left + 0.01 * scale**2) / (len(residuals) - len(levels) + 0.01))


def first_noise(layout: Layout, readings: Readings, values: Floats, within: float) -> float:
    """From the replicates within a block, and a guess that counts as one more while they are few."""
    kept = np.isnan(readings.noise_variance) & (readings.sides == 0)
    cells, cell = np.unique((layout.rows * len(layout.numbers) + layout.blocks)[kept], return_inverse=True)
    counts, values = readings.replicates[kept], values[kept]
    means = np.bincount(cell, counts * values) / np.bincount(cell, counts)
    spread, freedom = float(counts @ (values - means[cell]) ** 2), len(values) - len(cells)
    if freedom >= 2 and spread > (EXACT * within) ** 2:
        return spread / freedom
    return (spread + (_USUAL_NOISE * within) ** 2) / (freedom + 1)


def _between(
    model: ListedModel, layout: Layout, means: Pooled, within: float, last: Belief | None
) -> Between:
    positions = layout.positions
    if isinstance(model, CorrelatedModel):
        return priors.correlated(means, positions, model)
    if isinstance(model, SharedItemModel):
        return priors.shared_items(means, positions, model)
    prior = cast(IndependentModel, model.flat if isinstance(model, PooledModel) else model).prior
    mean, variance = prior.mean[positions], prior.variance[positions]
    is_open = np.isinf(variance)
    if not isinstance(model, PooledModel) or is_open.sum() < START:
        return priors.independent(means, positions, mean, variance)
    tried = positions[is_open]
    if isinstance(last, PooledBelief):
        # Each target counts as the part of the prior that it seems to come from, so a hit moves no offset.
        cases = last.cases.fewer(_FEW_CASES)
        parts, noise = cases.prior(model.rows.at(tried)), means.noise_variance[is_open]
        weights = cases.weights[:, None, None] * last.parts(cases, tried).shares / (parts.variances + noise)
        precision = weights.sum(axis=(0, 1))
        mean[is_open] = (weights * parts.means).sum(axis=(0, 1)) / precision
        variance[is_open] = np.maximum(1 / precision - noise, 1e-6 * noise)
    else:
        guess = model.rows.at(tried).guess
        mean[is_open], variance[is_open] = guess + (means.values[is_open] - guess).mean(), within**2
    return priors.independent(means, positions, mean, variance, is_open)


def without_traces(root: Floats, trace: float) -> Floats:
    """Without the doubt that exact readings leave only because they were given a trace of noise."""
    variances, directions = np.linalg.eigh(root @ root.T)
    # It adds up along a chain of blocks.
    directions = directions[:, variances > (3 * len(root) * trace) ** 2]
    cleared: Floats = directions @ (directions.T @ root)
    return cleared
