"""Other posteriors that fit the same readings. How sure a study is, is judged over these.

The learner's own assumptions were chosen to search well. A claim should not rest on them, so each of these
draws its hyperparameters from a wider prior, takes the readings on a skewed scale, and allows for hits.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np

from app.engine.beliefs.prediction import Prediction
from app.engine.kernels.base import MAIN_SHARE, NOISE_VARIANCE, OWN_SHARE, Hyperprior
from app.engine.learning.hits import Hits
from app.engine.learning.hyperparameters import FromNormals, log_density, slices, stream
from app.engine.learning.posterior import Mixture, Posterior, solver_for
from app.engine.learning.skews import Skew
from app.engine.types import Floats, Keys, Points

_FEWEST_ROWS = 5
_BURN_IN, _THINNING = 30, 6
# The least sds of the logarithms of the own share, the main share and a number's weight.
_WIDTHS = (1.7, 2.0, 1.2)
# The power of a skew is 1 plus this times a standard normal, bent to stay within this reach.
_POWER_SD, _POWER_REACH = 0.75, 2.0


def variants_of(posterior: Posterior, *, is_log: bool = False) -> Iterator[Posterior]:
    """Without end. A posterior whose prior is stated, or that rests on too few readings, repeats itself."""
    kernel, scaled = posterior.kernel, posterior.scaled
    rows = scaled.rows.first(kernel.fitted_rows)
    if (
        not kernel.is_learned
        or len(rows) < _FEWEST_ROWS
        or not np.ptp(rows.values)
        or not posterior.is_fitted
    ):
        while True:
            yield posterior
    transform = FromNormals(_widened(kernel.hyperprior), rows.squared_deviations, rows.freedom)
    covariance = kernel.between(rows.points, rows.points, scaled.scale)
    hits = _hits(posterior)

    def skew_at(normal: float) -> Skew:
        # A stated sd is of the values as they are.
        power = 1 + _POWER_REACH * math.tanh(_POWER_SD * normal / _POWER_REACH) * (not kernel.states_scale)
        # Logarithms have a long upper tail already.
        return Skew.of(scaled.rows.values, max(power, 1.0) if is_log else power)

    def log_likelihood(normals: Floats) -> float:
        sample, (values, slopes) = transform.sample(normals[:-1]), skew_at(normals[-1]).evened(rows.values)
        noise = rows.noise_variance(sample[NOISE_VARIANCE]) * slopes**2
        fit = log_density(covariance(sample[None])[0], noise, values) + float(np.log(slopes).sum())
        return fit + transform.correction(normals[NOISE_VARIANCE])

    chain = slices(log_likelihood, transform.dimensions + 1, stream(len(rows)))
    for move, normals in enumerate(chain, 1 - _BURN_IN - len(rows) // 2):
        if move >= 0 and move % _THINNING == 0:
            yield _Skewed(posterior, skew_at(normals[-1]), transform.sample(normals[:-1]), hits, is_log)


def _widened(hyperprior: Hyperprior) -> Hyperprior:
    least = _WIDTHS[2] * hyperprior.has_low_tail
    least[[OWN_SHARE, MAIN_SHARE]] = _WIDTHS[:2]
    return hyperprior._replace(widths=np.maximum(hyperprior.widths, least))


def _hits(posterior: Posterior) -> Hits | None:
    misses = posterior.solver.misses() if posterior.sign and posterior.kernel.has_own_terms else None
    return None if misses is None else Hits.given(posterior.sign * misses[0], misses[1])


class _Skewed(Posterior):
    """One sample of the hyperparameters. Its means and covariances are on the skewed scale."""

    is_variant = True

    def __init__(self, plain: Posterior, skew: Skew, sample: Floats, hits: Hits | None, is_log: bool) -> None:
        self.__dict__.update(vars(plain))
        rows, scale = plain.scaled.rows, plain.scaled.scale
        values, slopes = skew.evened(rows.values)
        evened = replace(
            rows,
            values=values,
            stated_variance=rows.stated_variance * slopes**2,
            noise_share=rows.noise_share * slopes**2,
            shifts=None if rows.shifts is None else rows.shifts * slopes[:, None],
        )
        self.evidence = replace(plain.evidence, values=plain.evidence.values + scale * (values - rows.values))
        self.scaled, self._skew, self.hits = replace(plain.scaled, rows=evened), skew, hits
        self._top = float(plain.evidence.values.max()) if is_log else math.inf
        self.solver = solver_for(self.kernel, self.scaled, sample[None])

    def at(self, points: Points) -> Prediction:
        return _SkewedPrediction(self, points)

    def plain(self, drawn: Floats, points: Points, hits: float | Floats = 0.0) -> Floats:
        stated, has_level = self.kernel.stated_mean(points)
        usual, scale = stated + self.scaled.level * has_level, self.scaled.scale
        values = usual + scale * (self._skew.plain((drawn - usual) / scale) + self.sign * hits)
        # Nothing shows that values go on growing by factors past the largest reading.
        return np.asarray(np.minimum(values, self._top) + np.log1p(np.maximum(values - self._top, 0)))


class _SkewedPrediction(Mixture):
    is_one_of_many = True

    def true_values(self, drawn: Floats, rng: np.random.Generator, ranks: Keys) -> Floats:
        posterior, points = cast(_Skewed, self._posterior), self._points
        added = np.zeros(drawn.shape)
        if posterior.hits is not None:
            identities = posterior.kernel.identities
            untried = np.flatnonzero(~np.isin(identities(points), identities(posterior.evidence.points)))
            added[:, untried[np.argsort(ranks[untried])]] = posterior.hits.drawn(
                rng, len(drawn), len(untried)
            )
        return posterior.plain(drawn, points, added)
