"""Draws from the belief over searched factors, as functions that can be asked about any point.

Each is a draw from the prior, plus the posterior mean of what the readings differ from it by (Wilson and
others, 2020).
"""

from typing import cast

import numpy as np

from app.engine.kernels.base import NOISE_VARIANCE, OWN_SHARE
from app.engine.kernels.ranges import RangeKernel
from app.engine.learning.posterior import Posterior
from app.engine.learning.solvers import ByRows
from app.engine.numerics.lookup import Lookup
from app.engine.types import Floats, Points


class Landscapes:
    """`count` draws under one sample of the hyperparameters, in the user's units."""

    def __init__(
        self,
        posterior: Posterior,
        index: int,
        owners: Points,
        rng: np.random.Generator,
        size: tuple[int, int],
    ) -> None:
        """Only `owners` have own terms. They are distinct, and hold the measured points.

        `size` is how many waves, and how many draws.
        """
        solver, rows, count = cast(ByRows, posterior.solver), posterior.scaled.rows, size[1]
        self._kernel, self._scaled = cast(RangeKernel, posterior.kernel), posterior.scaled
        self._plain = posterior.plain
        self._sample = sample = solver.samples[index]
        self._paths = self._kernel.prior_paths(sample, rng, size)
        self._sd, level_sd = self._kernel.sds(sample, self._scaled.scale)
        self._levels = level_sd * rng.standard_normal(count)
        self._owners = Lookup(self._kernel.identities(owners))
        self._own = np.sqrt(sample[OWN_SHARE]) * rng.standard_normal((len(owners) + 1, count))
        self._own[-1] = 0.0
        noise = np.sqrt(rows.noise_variance(sample[NOISE_VARIANCE]))[:, None]
        misses = (
            rows.values[:, None] - self._prior(rows.points) - noise * rng.standard_normal((len(rows), count))
        )
        misses -= np.transpose(rows.drawn_shifts(rng, count))
        inverse_lower = solver.inverse_lowers[index]
        self._weights = inverse_lower.T @ (inverse_lower @ misses)

    def _prior(self, points: Points) -> Floats:
        own = self._own[self._owners.places(self._kernel.identities(points))]
        return np.asarray(self._sd * (self._paths.at(points) + own) + self._levels)

    def at(self, points: Points) -> Floats:
        """(points, draws)."""
        scaled, (stated, has_level) = self._scaled, self._kernel.stated_mean(points)
        across = self._kernel.between(scaled.rows.points, points, scaled.scale)(self._sample[None])[0]
        shifts = self._prior(points) + across.T @ self._weights
        return self._plain(stated + scaled.level * has_level + scaled.scale * shifts.T, points).T
