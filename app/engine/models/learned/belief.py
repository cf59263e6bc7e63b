"""A prediction of the contenders' worth, as a belief that policies can rank and reservations can narrow."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import solve_triangular

from app.engine.beliefs.base import Belief
from app.engine.beliefs.correlated import CorrelatedBelief
from app.engine.beliefs.covariance import pivoted_cholesky
from app.engine.beliefs.prediction import Prediction
from app.engine.lazy import lazy
from app.engine.models.contenders import among_drawn
from app.engine.models.learned.start import Start
from app.engine.numerics.ties import Ties, largest
from app.engine.problems.base import Decision
from app.engine.types import Floats, Ints, Keys, Notice, Pick

_CONTENDERS = 128
_OPTIMISM = 2.5
# Pending measurements lower the variance of this many leading targets, and a batch is chosen among them.
_BATCH_POOL = 2_000
# Draws are jointly exact for up to this many targets. Past it they are so for `_ANCHORS` of them, and the
# others follow those, each with an independent remainder.
_SAMPLED_WHOLE = 2_000
_ANCHORS = 200
# The same, where many beliefs are drawn from.
_SAMPLED_WHOLE_OF_MANY, _ANCHORS_OF_MANY = 300, 128
# Scores are compared to this many decimals of the readings' spread, so that rounding breaks no tie.
_DECIMALS = 7


class StartingBelief(Belief):
    """A belief whose first measurements come from a design."""

    progress: Start

    def start(self, decision: Decision, ties: Ties) -> Pick | None:
        return self.start_within(None, decision, ties)

    def start_within(self, budget: int | None, decision: Decision, ties: Ties) -> Pick | None:
        return self.progress.pick(budget, decision.measurable, ties)


@dataclass(frozen=True)
class BlankBelief(StartingBelief):
    """No reading yet, and no prior that says where outcomes lie and how much they vary."""

    mean: Floats
    variance: Floats
    noise_variance: Floats
    progress: Start
    warnings: tuple[Notice, ...] = ()
    exact: bool = False

    def with_pending(self, pending: Mapping[int, int]) -> "BlankBelief":
        return replace(self, progress=self.progress.with_pending(dict(pending)))

    def log_knowledge_gradient(
        self, decision: Decision, positions: Ints, repeats: float | Floats = 1.0
    ) -> Floats:
        return np.full(len(positions), np.nan)

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        return np.full((count, len(self.mean)), np.nan)


class LearnedBelief(StartingBelief, CorrelatedBelief):
    """A joint normal over the positions. Pending measurements lower its variances and leave its means."""

    exact = False

    def __init__(
        self,
        prediction: Prediction,
        noise_variance: Floats,
        ranks: Keys,
        progress: Start,
        warnings: tuple[Notice, ...],
        drawn: Ints | None = None,
    ) -> None:
        """`ranks` break ties. Where a search found the positions, `drawn` holds those that won draws."""
        self._prediction, self._ranks, self._scale, self.drawn = prediction, ranks, prediction.scale, drawn
        self.mean, self.variance = prediction.mean, prediction.variance
        self.noise_variance, self.progress, self.warnings = noise_variance, progress, warnings
        self._pending: dict[int, int] = {}
        # The pending positions that the others do not already fix, and the Cholesky factor of their readings.
        self._awaited = np.empty(0, np.int64)
        self._awaited_lower = np.empty((0, 0))
        self._pool: Ints | None = None
        # The last candidates and the last measurable positions that were asked about, with their leaders.
        self._last_contenders: tuple[Ints, Ints] | None = None
        self._last_measurable: tuple[Ints, Ints] | None = None

    def under(self, prediction: Prediction) -> "LearnedBelief":
        """The same positions under another prediction, with nothing under way."""
        return LearnedBelief(prediction, self.noise_variance, self._ranks, self.progress, self.warnings)

    def claimed_variance_at(self, positions: Ints) -> Floats:
        variance, before = self.variance[positions], self._prediction.variance[positions]
        return self.claimed_variance_before(positions) * (variance / np.where(before > 0, before, 1.0))

    def claimed_variance_before(self, positions: Ints) -> Floats:
        """Without regard to what is under way."""
        return self._prediction.claimed_variance[positions]

    def _leaders(self, candidates: Ints, count: int) -> Ints:
        """The `count` best: a quarter by mean, and the rest by mean + 2.5 sd."""
        if len(candidates) <= count:
            return candidates
        mean = self._prediction.standard_mean[candidates]
        score = (mean + _OPTIMISM * np.sqrt(self.variance[candidates]) / self._scale).round(_DECIMALS)
        ranks = self._ranks[candidates]
        score[largest(mean.round(_DECIMALS), ranks, count // 4)] = np.inf
        return candidates[np.sort(largest(score, ranks, count))]

    def contenders(self, decision: Decision) -> Ints:
        if self.drawn is not None:
            return among_drawn(self.drawn, decision, self.variance)
        last = self._last_contenders
        if last is None or last[0] is not decision.candidates:
            last = self._last_contenders = (decision.candidates, self._pooled_leaders(decision.candidates))
        if not decision.is_limited:
            return last[1]
        limited = self._last_measurable
        if limited is None or limited[0] is not decision.measurable:
            limited = self._last_measurable = (decision.measurable, self._pooled_leaders(decision.measurable))
        return np.union1d(last[1], limited[1])

    def _pooled_leaders(self, candidates: Ints) -> Ints:
        if self._pool is not None and len(pooled := self._in_pool(candidates)) >= _CONTENDERS:
            candidates = pooled
        return self._leaders(candidates, _CONTENDERS)

    def _in_pool(self, positions: Ints) -> Ints:
        assert self._pool is not None
        return positions[np.isin(positions, self._pool, kind="table")]

    def attending_to(self, positions: Ints) -> "LearnedBelief":
        """The pool of a batch may hold few of these positions. Then their leaders join it."""
        wanted = min(len(positions), _BATCH_POOL // 2)
        if self._pool is None or len(self._in_pool(positions)) >= wanted:
            return self
        return self.pooling(self._leaders(positions, wanted))

    def pooling(self, positions: Ints) -> "LearnedBelief":
        """With the variances of these positions too lowered by what is under way."""
        if self._pool is None:
            return self
        added = np.setdiff1d(positions, self._pool, assume_unique=True)
        wider = self._copy()
        wider._pool, wider.variance = np.union1d(self._pool, added), self.variance.copy()
        wider._lower_variance(added)
        return wider

    def _copy(self) -> "LearnedBelief":
        """Without what was worked out from the variances."""
        fresh = copy(self)
        fresh.__dict__.pop("_sampler", None)
        fresh._last_contenders = fresh._last_measurable = None
        return fresh

    def _lower_variance(self, positions: Ints) -> None:
        if len(self._awaited) and len(positions):
            explained = (self._awaited_projection(positions) ** 2).sum(axis=0)
            self.variance[positions] = np.maximum(self._prediction.variance[positions] - explained, 0)

    def _awaited_projection(self, positions: Ints) -> Floats:
        covariance = self._prediction.covariance(self._awaited, positions)
        projection: Floats = solve_triangular(self._awaited_lower, covariance, lower=True, check_finite=False)
        return projection

    def covariance_between(self, rows: Ints, columns: Ints | None = None) -> Floats:
        columns = np.arange(len(self.mean)) if columns is None else columns
        block = self._prediction.covariance(rows, columns)
        if len(self._awaited):
            block -= self._awaited_projection(rows).T @ self._awaited_projection(columns)
        block[self.variance[rows] == 0] = 0.0
        block[:, self.variance[columns] == 0] = 0.0
        return block

    def with_pending(self, pending: Mapping[int, int], pool: Ints | None = None) -> "LearnedBelief":
        """The variances of `pool` are lowered, which is by default that of the leading positions."""
        shrunk = self._copy()
        shrunk.progress = self.progress.with_pending(dict(pending))
        shrunk._pending = {
            key: self._pending.get(key, 0) + pending.get(key, 0) for key in {*self._pending, *pending}
        }
        if shrunk._pending:
            shrunk._await_pending(pool)
        return shrunk

    def _await_pending(self, pool: Ints | None) -> None:
        positions = np.array(list(self._pending), np.int64)
        positions = positions[np.argsort(self._ranks[positions])]
        noise = self.noise_variance[positions] / np.array([self._pending[key] for key in positions.tolist()])
        before = self._prediction.variance
        joint = self._prediction.covariance(positions, positions)
        np.fill_diagonal(joint, before[positions] + noise)
        joint[before[positions] == 0] = joint[:, before[positions] == 0] = 0.0
        lower, order, scale = pivoted_cholesky(joint)
        used = order[: lower.shape[1]]
        self._awaited, self._awaited_lower = positions[used], lower[: len(used)] * scale[used, None]
        self.variance = before
        pool = self._leaders(np.arange(len(before)), _BATCH_POOL) if pool is None else pool
        pool = self._pool = np.union1d(pool, positions)
        self.variance = before.copy()
        self._lower_variance(pool)
        self.variance[positions[noise == 0]] = 0.0

    @lazy
    def _sampler(self) -> tuple[Floats, Floats | None]:
        """R such that R'R is the covariance that the anchors explain, and the sd that they leave."""
        anchors = everything = np.arange(len(self.mean))
        is_coarse = self._prediction.is_one_of_many
        whole, count = (_SAMPLED_WHOLE_OF_MANY, _ANCHORS_OF_MANY) if is_coarse else (_SAMPLED_WHOLE, _ANCHORS)
        if len(everything) > whole:
            scattered = np.argsort(self._ranks)[: count // 2]
            anchors = np.union1d(self._leaders(everything, count // 2), scattered)
        anchors = anchors[np.argsort(self._ranks[anchors])]
        joint = self.covariance_between(anchors, anchors)
        # A ridge too small to see in draws, in place of pivots, whose order rounding would decide.
        ridge = 1e-8 * max(self.variance.max(), self._scale**2)
        np.fill_diagonal(joint, self.variance[anchors] + ridge)
        lower = _cholesky_of_nearest(joint, ridge)
        if len(anchors) == len(everything):
            return lower[np.argsort(anchors)].T * (self.variance > 0), None
        root = self.covariance_between(anchors)
        root = solve_triangular(lower, root, lower=True, check_finite=False)
        return root, np.sqrt(np.maximum(self.variance - np.einsum("am,am->m", root, root), 0))

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        root, remainder = self._sampler
        draws = rng.standard_normal((count, len(root))) @ root
        if remainder is not None:
            draws += rng.standard_normal(draws.shape)[:, self._ranks.argsort().argsort()] * remainder
        return self._prediction.true_values(draws + self.mean, rng, self._ranks)

    @property
    def nbytes(self) -> int:
        size = len(self.mean)
        sampler = 8 * size * (size if size <= _SAMPLED_WHOLE else _ANCHORS)
        return super().nbytes + self._prediction.nbytes + sampler


def _cholesky_of_nearest(joint: Floats, ridge: float) -> Floats:
    """Stated sds far above the readings' spread can leave a matrix that rounding has made no covariance."""
    try:
        lower = np.linalg.cholesky(joint)
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(joint)
        lower = np.linalg.cholesky(vectors * np.maximum(values, max(ridge, 1e-8 * values[-1])) @ vectors.T)
    return np.asarray(lower, np.float64)
