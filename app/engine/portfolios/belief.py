"""An inference about portfolios, as a belief over some of them."""

from collections.abc import Mapping

import numpy as np

from app.engine.beliefs.correlated import CorrelatedBelief
from app.engine.lazy import lazy
from app.engine.numerics.ties import Ties
from app.engine.portfolios.inference import Inference
from app.engine.portfolios.posterior import Projection
from app.engine.portfolios.prior import Features, Points
from app.engine.problems.base import Decision
from app.engine.types import Floats, Ints, Pick

# Projections of all positions are kept up to this many numbers, and else made when they are needed.
_MOST_KEPT = 2**22
_BLOCK = 2**21
_LONGEST_START = 8
_START_REASON = "The prior is still being learned, so the portfolio least like those tried is measured first."


class PortfolioBelief(CorrelatedBelief):
    def __init__(
        self, inference: Inference, points: Points, stated_noise: Floats, drawn: Ints | None = None
    ) -> None:
        """`stated_noise` is each point's noise variance, or NaN.

        Where the points are only some of the portfolios, `drawn` holds those that won draws.
        """
        self.inference, self.points, self._drawn = inference, points, drawn
        self.noise_variance = np.where(np.isnan(stated_noise), inference.learned_noise, stated_noise)
        self.exact, self.warnings = drawn is None and not inference.is_fitted, inference.warnings
        prior, posterior = inference.prior, inference.awaited
        self._features = prior.features(points)
        self._kept: Projection | None = None
        self._last_columns: tuple[Ints | None, Projection, Features] | None = None
        if len(points) * posterior.rank > _MOST_KEPT:
            self.mean, self.variance = inference.moments(points)
        else:
            self._kept = posterior.project(self._features)
            self.variance = inference.awaited_own.variance(points, self._kept.variance)
            if posterior is inference.settled:
                self.mean = inference.settled_own.mean(
                    points, prior.mean(points) + posterior.shift(self._kept)
                )
            else:
                self.mean = inference.mean(points)
        self._novelty = self.variance
        if inference.is_blank:
            self.mean, self.variance = np.full(len(points), np.nan), np.full(len(points), np.inf)
            self.noise_variance = stated_noise

    def _view(self, positions: Ints | None) -> tuple[Projection, Features]:
        features = self._features if positions is None else self._features[positions]
        if self._kept is None:
            return self.inference.awaited.project(features), features
        return self._kept if positions is None else self._kept[positions], features

    def covariance_between(self, rows: Ints, columns: Ints | None = None) -> Floats:
        # KG asks for the same columns block after block.
        last = self._last_columns
        if last is None or last[0] is not columns:
            last = self._last_columns = (columns, *self._view(columns))
        row_projection, row_features = self._view(rows)
        block = self.inference.awaited.covariance(row_projection, last[1], row_features, last[2])
        if self.inference.prior.scales.own:
            self._add_own_terms(block, rows, np.arange(len(self.points)) if columns is None else columns)
        return block

    @lazy
    def _shared_weight(self) -> Floats:
        return self.inference.awaited_own.kept(self.points)

    def _add_own_terms(self, block: Floats, rows: Ints, columns: Ints) -> None:
        block *= self._shared_weight[rows, None]
        block *= self._shared_weight[columns]
        row, column = np.divmod(np.flatnonzero(rows[:, None] == columns), len(columns))
        block[row, column] = self._novelty[rows[row]]

    def contenders(self, decision: Decision) -> Ints:
        """The leader's neighbours are left out: KG would test them one swap at a time, and learn slowly."""
        if self._drawn is None or decision.choice is None:
            return super().contenders(decision)
        varied = np.union1d(self._drawn, decision.choice)
        return varied if np.count_nonzero(self.variance[varied]) > 1 else decision.candidates

    def log_knowledge_gradient(
        self, decision: Decision, positions: Ints, repeats: float | Floats = 1.0
    ) -> Floats:
        if self.inference.is_blank:
            return np.full(len(positions), np.nan)
        return super().log_knowledge_gradient(decision, positions, repeats)

    def with_pending(self, pending: Mapping[int, int]) -> "PortfolioBelief":
        positions = np.array(list(pending), dtype=np.int64)
        noise = np.nan_to_num(self.noise_variance[positions], nan=self.inference.learned_noise)
        inference = self.inference.with_pending(
            self.points[positions], noise, np.array(list(pending.values()))
        )
        shrunk = PortfolioBelief(inference, self.points, self.noise_variance, self._drawn)
        shrunk.mean = self.mean
        return shrunk

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        prior = self.inference.prior
        draws = np.empty((count, len(self.points)))
        height = max(1, _BLOCK // prior.width)
        for first in range(0, count, height):
            weights = self.inference.awaited.deviations(rng, min(height, count - first))
            draws[first : first + height] = prior.values(weights, self.points)
        draws = self.inference.awaited_own.deviations(self.points, draws, rng)
        draws[:, self.variance == 0] = 0.0
        draws += self.mean
        return draws

    @lazy
    def _tried(self) -> np.typing.NDArray[np.uint64]:
        return np.unique(self.inference.prior.keys(self.inference.points))

    def start(self, decision: Decision, ties: Ties) -> Pick | None:
        return self.start_within(None, decision, ties)

    def start_within(self, budget: int | None, decision: Decision, ties: Ties) -> Pick | None:
        """Without a prior, the least known portfolios: for a few measurements, and until readings differ."""
        inference, prior, candidates = self.inference, self.inference.prior, decision.candidates
        if not prior.is_learned or not len(candidates):
            return None
        length = min(_LONGEST_START, prior.width, _LONGEST_START if budget is None else max(2, budget // 3))
        if len(self._tried) >= length and inference.has_scale and not inference.is_blank:
            return None
        is_new = ~np.isin(prior.keys(self.points[candidates]), self._tried) & (self._novelty[candidates] > 0)
        if is_new.any():
            candidates = candidates[is_new]
        elif not inference.is_blank:
            return None
        return Pick(ties.largest(self._novelty[candidates], candidates), _START_REASON, False)

    @property
    def nbytes(self) -> int:
        projections = 16 * min(len(self.points), self.exact_limit) * self.inference.awaited.rank
        return super().nbytes + projections + self._features.nbytes + self.inference.awaited.nbytes
