"""Beliefs under a prior that all targets share, and that is itself in doubt.

The doubt is a list of cases. In each, the targets are independent, and a value comes from one of three normal
parts: the usual targets, hits far above them, and misses far below.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from app.engine.beliefs.base import TAIL
from app.engine.beliefs.student import StudentBelief
from app.engine.numerics.mixtures import log_mixture_gain, resampled
from app.engine.problems.base import Decision
from app.engine.types import Floats, Ints

# Past twice this many candidates that differ, KG is computed for about this many.
_CONTENDERS = 1_000
_OPTIMISM = 3.0
_LEAST_VARIANCE = 1e-12
# No stop is confident while an untried target is best with more than this chance, until this many are tried.
_UNTRIED_CHANCE, _ENOUGH_TRIED = 0.15, 100
_FEW_CASES = 16


class Parts(NamedTuple):
    """(cases, parts, targets), or an array that broadcasts to it."""

    shares: Floats
    means: Floats
    variances: Floats


class Rows(NamedTuple):
    """What is given of some targets. Each column may be one number for all."""

    guess: Floats
    # How far it may lie from its guess, relative to the others.
    reach: Floats
    # The variance of the guesses, for a target that has none of its own.
    vagueness: Floats

    def at(self, positions: Ints) -> "Rows":
        return Rows(*(column if len(column) == 1 else column[positions] for column in self))


class Seen(NamedTuple):
    """The pooled readings of some targets."""

    values: Floats
    noise_variance: Floats
    # The share of each precision that rests on the estimate of the noise.
    estimated_share: Floats

    def at(self, rows: Ints) -> "Seen":
        return Seen(*(column[rows] for column in self))

    def noise_under(self, ratio: Floats) -> Floats:
        return self.noise_variance / (1 - self.estimated_share + self.estimated_share / ratio)


class Cases(NamedTuple):
    """A value is level + slope x guess + reach x (a draw from one of the parts)."""

    weights: Floats
    level: Floats
    slope: Floats
    # The noise variance, as a multiple of its estimate.
    noise_ratio: Floats
    # (cases, parts)
    shares: Floats
    shifts: Floats
    variances: Floats

    def at(self, cases: Ints) -> "Cases":
        return Cases(*(column[cases] for column in self))

    def fewer(self, count: int) -> "Cases":
        if len(self.weights) <= count:
            return self
        kept, weights = resampled(self.weights, count)
        return self.at(kept)._replace(weights=weights)

    def prior(self, rows: Rows) -> Parts:
        level, slope = self.level[:, None, None], self.slope[:, None, None]
        return Parts(
            self.shares[..., None],
            level + slope * rows.guess + rows.reach * self.shifts[..., None],
            rows.reach**2 * self.variances[..., None] + slope**2 * rows.vagueness,
        )

    def posterior(self, rows: Rows, seen: Seen) -> Parts:
        prior, noise = self.prior(rows), seen.noise_under(self.noise_ratio[:, None, None])
        gap, total = seen.values - prior.means, prior.variances + noise
        exponent = np.where(prior.shares > 0, -0.5 * gap**2 / total, -np.inf)
        shares = prior.shares / np.sqrt(total) * np.exp(exponent - exponent.max(axis=1, keepdims=True))
        shares /= shares.sum(axis=1, keepdims=True)
        return Parts(shares, seen.values - gap * (noise / total), prior.variances * (noise / total))

    def prior_moments(self, rows: Rows) -> tuple[Floats, Floats]:
        """The mean and the variance of untried targets, with no array of cases by targets."""
        weights = (self.weights[:, None] * self.shares).ravel()
        terms = np.array(np.broadcast_arrays(self.level[:, None], self.slope[:, None], self.shifts))
        terms = terms.reshape(3, -1)
        centre = terms @ weights
        moments = (terms - centre[:, None]) * weights @ (terms - centre[:, None]).T
        moments[2, 2] += weights @ self.variances.ravel()
        guess, reach = rows.guess, rows.reach
        variance = moments[0, 0] + reach * (2 * moments[0, 2] + reach * moments[2, 2])
        variance = variance + guess * (2 * moments[0, 1] + 2 * moments[1, 2] * reach + guess * moments[1, 1])
        variance = variance + rows.vagueness * (self.weights @ self.slope**2)
        return centre[0] + centre[2] * reach + centre[1] * guess, variance


def summary(weights: Floats, parts: Parts) -> tuple[Floats, Floats, Floats]:
    """Each target's mean and variance, and its shape in standard units, (targets, 4, 3).

    The shape has the share, mean and variance of four normals: the usual part where it is narrow and where it
    is wide, the hits, and the misses.
    """
    shares, means, variances = np.broadcast_arrays(weights[:, None, None] * parts.shares, *parts[1:])
    # Counted from one of the means, so that an exact reading keeps its value to the last digit.
    mean = means[0, 0] + (shares * (means - means[0, 0])).sum(axis=(0, 1))
    variance = (shares * (variances + (means - mean) ** 2)).sum(axis=(0, 1))
    unit = np.where(variance > 0, variance, 1.0)
    means, variances = (means - mean) / np.sqrt(unit), variances / unit
    is_wide = variances[:, 0] > (1 + 1e-9) * (weights @ variances[:, 0])
    shapes = np.empty((len(mean), 4, 3))
    for row, (part, is_in) in enumerate([(0, ~is_wide), (0, is_wide), (1, True), (2, True)]):
        share = shares[:, part] * is_in
        total = share.sum(axis=0)
        share /= np.maximum(total, 1e-300)
        centre = (share * means[:, part]).sum(axis=0)
        spread = (share * (variances[:, part] + (means[:, part] - centre) ** 2)).sum(axis=0)
        shapes[:, row] = np.column_stack([total, centre, np.maximum(spread, _LEAST_VARIANCE)])
    return mean, variance, shapes


@dataclass(frozen=True, kw_only=True)
class PooledBelief(StudentBelief):
    """`variance` is the whole variance here: the cases hold the doubt about the noise too."""

    cases: Cases
    rows: Rows
    seen: Seen
    # Each position's row in `seen` and in `shapes`. Untried targets have the last of `shapes`.
    kinds: Ints
    shapes: Floats
    # The variances before any measurement was under way.
    settled: Floats
    # The positions that may be chosen, where some may not.
    candidates: Ints | None = None

    def parts(self, cases: Cases, positions: Ints) -> Parts:
        """Of the results so far."""
        shape = (*cases.shares.shape, len(positions))
        parts = Parts(*(np.broadcast_to(one, shape).copy() for one in cases.prior(self.rows.at(positions))))
        is_tried = self.kinds[positions] < len(self.seen.values)
        tried, is_known = positions[is_tried], self.settled[positions] == 0
        posterior = cases.posterior(self.rows.at(tried), self.seen.at(self.kinds[tried]))
        for whole, own in zip(parts, posterior, strict=True):
            whole[..., is_tried] = own
        parts.means[..., is_known], parts.variances[..., is_known] = self.mean[positions[is_known]], 0.0
        # Any doubt that was added since, as by the offsets of blocks.
        parts.variances[...] += np.maximum(self.variance[positions] - self.settled[positions], 0)
        return parts

    def log_knowledge_gradient(
        self, decision: Decision, positions: Ints, repeats: float | Floats = 1.0
    ) -> Floats:
        is_all = positions is decision.candidates and len(positions) == len(self.mean)
        wanted = slice(None) if is_all else positions
        leads = np.flatnonzero(positions == (-1 if decision.choice is None else decision.choice[0]))
        return log_mixture_gain(
            self.shapes,
            self.kinds[wanted],
            decision.margins[wanted],
            self.variance[wanted],
            self.noise_variance[wanted] / repeats,
            int(leads[0]) if len(leads) else -1,
        )

    def contenders(self, decision: Decision) -> Ints:
        are_alike = max(map(len, self.rows)) == 1 and len(self.seen.values) <= _CONTENDERS
        if are_alike or len(decision.candidates) <= 2 * _CONTENDERS:
            return decision.candidates
        positions = decision.measurable
        hopes = (self.mean + _OPTIMISM * np.sqrt(self.variance))[positions]
        if len(positions) <= _CONTENDERS:
            return positions
        hopes[positions == (-1 if decision.choice is None else decision.choice[0])] = np.inf
        hopeful: Ints = positions[hopes >= np.partition(hopes, -_CONTENDERS)[-_CONTENDERS]]
        return hopeful

    def is_conclusive(self, choice: Ints) -> bool:
        """Results that are all duds say nothing of how large a hit would be, and so of the regret."""
        tried, is_untried = self._tried(), (self.kinds == len(self.seen.values)) & (self.settled > 0)
        if len(tried) >= _ENOUGH_TRIED and self.mean[tried].var() > self.settled[tried].mean():
            return True
        untried = np.flatnonzero(is_untried)
        if self.candidates is not None:
            untried = self.candidates[is_untried[self.candidates]]
        if len(untried := untried[untried != choice[0]]) > _CONTENDERS:
            hopes = self.mean[untried] + _OPTIMISM * np.sqrt(self.settled[untried])
            untried = untried[np.argpartition(hopes, -_CONTENDERS)[-_CONTENDERS:]]
        # The best of the tried, in a draw that the seed has no part in.
        cases, rng = self.cases.fewer(_FEW_CASES), np.random.default_rng(0)
        rivals = np.union1d(tried, choice)
        rivals = rivals[np.lexsort((self.settled[rivals], -self.mean[rivals]))[:_ENOUGH_TRIED]]
        scores = rng.standard_normal((len(cases.weights), len(rivals)))
        tops = (self.mean[rivals] + np.sqrt(self.settled[rivals]) * scores).max(axis=1)
        shares, means, variances = self.parts(cases, untried)
        below = (shares * ndtr((tops[:, None, None] - means) / np.sqrt(variances))).sum(axis=1)
        return bool(cases.weights @ below.prod(axis=1) >= 1 - _UNTRIED_CHANCE)

    def interval(self, positions: Ints) -> Floats:
        kinds, place = np.unique(self.kinds[positions], return_inverse=True)
        shares, means, variances = self.shapes[kinds].T
        # By Cantelli's inequality, both ends lie within 8 sds.
        ends, step, below = np.zeros((2, len(kinds))), 4.0, np.array([[TAIL], [1 - TAIL]])
        for _ in range(30):
            held = (shares * ndtr((ends[:, None] - means) / np.sqrt(variances))).sum(axis=1)
            ends, step = ends + np.where(held < below, step, -step), step / 2
        reach: Floats = ends[:, place] * np.sqrt(self.variance[positions])
        return self.mean[positions] + reach

    def _draws(self, rng: np.random.Generator, count: int) -> tuple[Floats, Floats]:
        drawn = rng.choice(len(self.cases.weights), count, p=self.cases.weights)
        draws, tried = rng.standard_normal((count, len(self.mean))), self._tried()
        for case in np.unique(drawn):
            one, scores = self.cases.at(np.array([case])), draws[drawn == case]
            values = _drawn(one.prior(self.rows), scores, rng)
            values[:, tried] = _drawn(self.parts(one, tried), scores[:, tried], rng)
            draws[drawn == case] = values
        moved = np.flatnonzero((self.variance != self.settled) | (self.settled == 0))
        left = np.sqrt(self.variance[moved] / np.maximum(self.settled[moved], 1e-300))
        draws[:, moved] = self.mean[moved] + left * (draws[:, moved] - self.mean[moved])
        ratios = self.cases.noise_ratio
        return draws, (np.exp(self.cases.weights @ np.log(ratios)) / ratios)[drawn, None]

    def _tried(self) -> Ints:
        return np.flatnonzero(self.kinds < len(self.seen.values))

    @property
    def nbytes(self) -> int:
        return 5 * self.mean.nbytes + 2 * self.shapes.nbytes


def _drawn(parts: Parts, scores: Floats, rng: np.random.Generator) -> Floats:
    """The values of one case, for these standard normal scores."""
    shares, means, sds = parts.shares[0], parts.means[0], np.sqrt(parts.variances[0])
    values: Floats = means[0] + sds[0] * scores
    if shares[1:].any():
        luck = rng.random(scores.shape)
        draw, target = np.nonzero(luck < shares[1] + shares[2])
        shares, means, sds = (np.broadcast_to(one, (3, scores.shape[1])) for one in (shares, means, sds))
        part = 1 + (luck[draw, target] >= shares[1, target])
        values[draw, target] = means[part, target] + sds[part, target] * scores[draw, target]
    return values
