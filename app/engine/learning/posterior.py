"""The learner: from a kernel and evidence to a belief about one outcome, at any points."""

from typing import cast

import numpy as np

from app.engine.beliefs.prediction import Prediction
from app.engine.evidence.rows import Evidence
from app.engine.kernels.base import NOISE_VARIANCE, Kernel
from app.engine.kernels.sets.base import SetKernel
from app.engine.lazy import lazy
from app.engine.learning.hyperparameters import draw_samples, fixed_sample
from app.engine.learning.margins import with_margin
from app.engine.learning.scaling import Scaled
from app.engine.learning.scatter import with_corrected_scatter
from app.engine.learning.solvers import ByRows, Solver
from app.engine.learning.weights import ByWeights, WeightsByRows
from app.engine.numerics.lookup import Lookup
from app.engine.types import Floats, Ints, Notice, Points

_MOST_SAMPLES = 8
# About how many multiplications a step may spend on averaging over samples of the hyperparameters.
_WORK = 2e9
# Up to this many numbers of the points' projections are kept; past it they are made again on demand.
_MOST_KEPT = 2**22
# Without replicates, noise is told from signal once this many points are measured.
_ENOUGH_FOR_NOISE = 12

_STAND_IN_NOISE = Notice(
    "stand_in_noise",
    "The noise is not known yet, so a stand-in is used. Post replicates that differ, or give noise_sd.",
)


class Posterior:
    """A Gaussian process, averaged over samples of its hyperparameters. It is in the user's units."""

    # False where the hyperparameters were learned elsewhere.
    is_fitted = True
    # See `variants`.
    is_variant = False

    def __init__(
        self, kernel: Kernel, evidence: Evidence, *, sign: float, learns_noise: bool, size: int
    ) -> None:
        """`sign` is that of the readings sought. `size` is how many points a step will ask about."""
        self.kernel, self.evidence = kernel.around(evidence.points), evidence
        self.scaled, self.sign = Scaled.of(self.kernel, evidence, sign), sign
        rows = self.scaled.rows
        self.kernel = self.kernel.informed(rows.points, rows.values, rows.stated_variance, self.scaled.scale)
        samples = fixed_sample(self.kernel)
        if self.kernel.is_learned or learns_noise:
            count = sample_count(_rank(self.kernel, len(rows)), len(rows), size)
            samples = draw_samples(self.kernel, self.scaled, count)
        self.solver = solver_for(self.kernel, self.scaled, samples)
        # With no reading and no stated prior, the numbers are stand-ins that only serve to spread a start.
        self.is_blank = not len(evidence) and not kernel.is_stated_everywhere
        # Whether the readings, or the prior, say how much outcomes vary.
        self.has_scale = (self.scaled.varies or kernel.states_scale) and not self.is_blank
        self.warnings = (_STAND_IN_NOISE,) if learns_noise and not self._knows_noise() else ()

    @classmethod
    def given(cls, kernel: Kernel, scaled: Scaled, samples: Floats) -> "Posterior":
        """With hyperparameters that were learned elsewhere, and rows that are not exact."""
        posterior = cls.__new__(cls)
        posterior.kernel, posterior.evidence, posterior.scaled = kernel, scaled.rows, scaled
        posterior.solver = solver_for(kernel, scaled, samples)
        posterior.is_blank, posterior.has_scale, posterior.warnings = False, True, ()
        posterior.is_fitted, posterior.sign = False, 0.0
        return posterior

    def _knows_noise(self) -> bool:
        evidence = self.evidence
        if evidence.freedom and not evidence.squared_deviations:
            return False
        enough = evidence.freedom >= 2 or np.count_nonzero(evidence.noise_share) >= _ENOUGH_FOR_NOISE
        return bool(enough) and self.scaled.varies

    def at(self, points: Points) -> Prediction:
        return Mixture(self, points)

    def plain(self, drawn: Floats, points: Points) -> Floats:
        """Draws (..., points) from its normal belief, as values of the outcome."""
        return drawn


def sample_count(rank: int, row_count: int, size: int) -> int:
    work = max(rank, 1) * (rank + 200) * (size + row_count)
    return int(np.clip(_WORK / work, 1, _MOST_SAMPLES))


def _rank(kernel: Kernel, row_count: int) -> int:
    is_finite = isinstance(kernel, SetKernel) and not kernel.has_joint_term
    return min(row_count, cast(SetKernel, kernel).width) if is_finite else row_count


def solver_for(kernel: Kernel, scaled: Scaled, samples: Floats) -> Solver:
    row_count = len(scaled.rows)
    if not isinstance(kernel, SetKernel):
        return ByRows(kernel, scaled, samples)
    if _rank(kernel, row_count) == row_count:
        return WeightsByRows(kernel, scaled, samples)
    solver = ByWeights(kernel, scaled, samples)
    return with_corrected_scatter(solver) if row_count > kernel.fitted_rows else solver


class Mixture(Prediction):
    """The normal with the mean and the covariance of the samples' mixture.

    So the samples' disagreement about the means is added to their average covariance.
    """

    def __init__(self, posterior: Posterior, points: Points) -> None:
        solver, scaled = posterior.solver, posterior.scaled
        self._solver, self._points, self.scale = solver, points, scaled.scale
        count, size = len(solver.samples), len(points)
        means, variance = np.empty((count, size)), np.empty(size)
        shape = (count, solver.rank, size)
        self._kept = np.empty(shape) if count * solver.rank * size <= _MOST_KEPT else None
        moves = np.empty((0 if scaled.rows.shifts is None else scaled.rows.shifts.shape[1], size))
        for block in solver.blocks(solver.rank, size):
            means[:, block], variance[block], projection = solver.moments(points[block])
            if len(moves):
                moves[:, block] = solver.moves(points[block], projection)
            if self._kept is not None:
                self._kept[:, :, block] = projection
        shift, (stated, has_level) = means.mean(axis=0), posterior.kernel.stated_mean(points)
        self._disagreement = means - shift
        variance += (self._disagreement**2).sum(axis=0)
        self.variance = np.maximum(variance, 0) * (self.scale**2 / count)
        self.mean = stated + scaled.level * has_level + self.scale * shift
        self.standard_mean = shift + (stated - scaled.level * ~has_level) / self.scale
        self.learned_noise_variance = float(solver.samples[:, NOISE_VARIANCE].mean()) * self.scale**2
        self._fix_exact(posterior.kernel, posterior.evidence)
        if len(moves):
            # The doubt about the blocks' offsets moves all means together, as the samples' disagreement does.
            self.variance += self.scale**2 * (moves**2).sum(axis=0)
            self._disagreement = np.vstack([self._disagreement, np.sqrt(count) * moves])
        if (tilt := posterior.evidence.tilt) is not None:
            self.learned_noise_variance = self.learned_noise_variance * tilt.at(self.mean)
        self._posterior = posterior

    @lazy
    def claimed_variance(self) -> Floats:
        posterior = self._posterior
        if not (posterior.is_fitted and posterior.kernel.is_learned and posterior.scaled.varies):
            return self.variance
        standard = (self.mean - posterior.scaled.level) / self.scale, self.variance / self.scale**2
        return self.scale**2 * with_margin(self._solver, posterior.sign, *standard)

    def _fix_exact(self, kernel: Kernel, evidence: Evidence) -> None:
        """A point that was measured exactly has that very value, with no trace of the jitter."""
        if (is_exact := evidence.is_exact).any():
            rows = Lookup(kernel.identities(evidence.points[is_exact])).places(
                kernel.identities(self._points)
            )
            self.mean[rows >= 0], self.variance[rows >= 0] = evidence.values[is_exact][rows[rows >= 0]], 0.0

    def _projection(self, columns: Ints) -> Floats:
        """Every sample's projection for these points, stacked."""
        solver, kept = self._solver, self._kept
        projection = solver.moments(self._points[columns]).projection if kept is None else kept[:, :, columns]
        return projection.reshape(len(solver.samples) * solver.rank, len(columns))

    def covariance(self, rows: Ints, columns: Ints) -> Floats:
        solver, result = self._solver, np.empty((len(rows), len(columns)))
        row_points, row_projection = self._points[rows], self._projection(rows).T
        row_disagreement = self._disagreement[:, rows].T
        for block in solver.blocks(max(len(rows), solver.rank), len(columns)):
            some = columns[block]
            result[:, block] = solver.covariance(
                row_points, self._points[some], row_projection @ self._projection(some)
            )
            result[:, block] += row_disagreement @ self._disagreement[:, some]
        result *= self.scale**2 / len(solver.samples)
        return result

    @property
    def nbytes(self) -> int:
        kept = 0 if self._kept is None else self._kept.nbytes
        return int(kept + self._solver.nbytes + self._disagreement.nbytes)
