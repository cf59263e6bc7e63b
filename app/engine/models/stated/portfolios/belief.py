"""The posterior under a stated prior, as a belief over some portfolios."""

import math
from collections.abc import Mapping

import numpy as np

from app.engine.beliefs.correlated import CorrelatedBelief
from app.engine.models.contenders import among_drawn
from app.engine.models.stated.portfolios.inference import Inference
from app.engine.models.stated.portfolios.posterior import Projection
from app.engine.models.stated.portfolios.prior import PriorRows
from app.engine.problems.base import Decision
from app.engine.types import Floats, Ints, Points

# Projections of all positions are kept up to this many numbers, and else made when they are needed.
_MOST_KEPT = 2**22
_BLOCK = 2**21


class PortfolioBelief(CorrelatedBelief):
    def __init__(
        self, inference: Inference, points: Points, stated_noise: Floats, drawn: Ints | None = None
    ) -> None:
        """`stated_noise` is each point's noise variance, or NaN.

        Where the points are only some of the portfolios, `drawn` holds those that won draws.
        """
        self.inference, self.points, self.drawn = inference, points, drawn
        self.noise_variance = np.where(np.isnan(stated_noise), inference.learned_noise, stated_noise)
        self.exact = drawn is None and math.isnan(inference.learned_noise)
        self.warnings = inference.warnings
        prior, posterior = inference.prior, inference.awaited
        self._prior_rows = prior.rows(points)
        self._kept: Projection | None = None
        self._last_columns: tuple[Ints | None, Projection, PriorRows] | None = None
        if len(points) * posterior.rank > _MOST_KEPT:
            self.mean, self.variance = inference.moments(points)
        else:
            self._kept = posterior.project(self._prior_rows)
            self.variance = self._kept.variance
            is_settled = posterior is inference.settled
            self.mean = (
                prior.mean(points) + posterior.shift(self._kept) if is_settled else inference.mean(points)
            )

    def _view(self, positions: Ints | None) -> tuple[Projection, PriorRows]:
        prior_rows = self._prior_rows if positions is None else self._prior_rows[positions]
        if self._kept is None:
            return self.inference.awaited.project(prior_rows), prior_rows
        return self._kept if positions is None else self._kept[positions], prior_rows

    def covariance_between(self, rows: Ints, columns: Ints | None = None) -> Floats:
        # KG asks for the same columns block after block.
        last = self._last_columns
        if last is None or last[0] is not columns:
            last = self._last_columns = (columns, *self._view(columns))
        row_projection, of_rows = self._view(rows)
        return self.inference.awaited.covariance(row_projection, last[1], of_rows, last[2])

    def contenders(self, decision: Decision) -> Ints:
        if self.drawn is None:
            return super().contenders(decision)
        return among_drawn(self.drawn, decision, self.variance)

    def with_pending(self, pending: Mapping[int, int]) -> "PortfolioBelief":
        positions = np.array(list(pending), dtype=np.int64)
        noise = np.nan_to_num(self.noise_variance[positions], nan=self.inference.learned_noise)
        inference = self.inference.with_pending(
            self.points[positions], noise, np.array(list(pending.values()))
        )
        shrunk = PortfolioBelief(inference, self.points, self.noise_variance, self.drawn)
        shrunk.mean = self.mean
        return shrunk

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        prior = self.inference.prior
        draws = np.empty((count, len(self.points)))
        height = max(1, _BLOCK // prior.width)
        for first in range(0, count, height):
            weights = self.inference.awaited.deviations(rng, min(height, count - first))
            draws[first : first + height] = prior.values(weights, self.points)
        draws[:, self.variance == 0] = 0.0
        draws += self.mean
        return draws

    @property
    def nbytes(self) -> int:
        projections = 16 * min(len(self.points), self.exact_limit) * self.inference.awaited.rank
        return super().nbytes + projections + self._prior_rows.nbytes + self.inference.awaited.nbytes
