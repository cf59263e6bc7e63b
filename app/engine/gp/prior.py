"""A study's Gaussian-process prior, and its readings on the scale where the rest is learned."""

from dataclasses import dataclass

import numpy as np

from app.engine.evidence.tallies import Tallies
from app.engine.gp.features import FeatureSpace
from app.engine.gp.kernels import SD, SHAPES, correlations
from app.engine.types import Floats, Ints, Keys

# Readings that differ by less than this share of their size differ by rounding alone.
_EQUAL = 1e-13
# The largest sd that a study may state, in units of this scale, still has a finite square.
_SMALLEST_SCALE = 1e-70
JITTER = 1e-10
# Measurements go to promising targets, so their average flatters the rest. A prior mean that was not given is
# expected this far below it, with this variance, on the scale of the evidence.
_FLATTERY, _MEAN_VARIANCE = 0.4, 0.1


@dataclass(frozen=True)
class Prior:
    """What the definition says. `mean`, `sd` and `noise_variance` are per target, and NaN where not given."""

    space: FeatureSpace
    kernel_type: str | None
    mean: Floats
    sd: Floats
    noise_variance: Floats
    # Whether each target has a term of its own, which no feature explains.
    has_own_terms: bool
    # Whether each level of a category has an effect that holds whatever the other features are.
    has_main_effects: bool
    # A random rank per target, from its id and the seed.
    ranks: Keys
    seed: int

    def variance(self, settings: Floats, scale: float, positions: Ints) -> Floats:
        """Under each setting, (settings, positions), on the scale of the evidence."""
        given = self.sd[positions] / scale
        variance: Floats = np.where(np.isnan(given), settings[:, SD, None], given) ** 2
        return variance + _MEAN_VARIANCE * np.isnan(self.mean[positions])


class Block:
    """Some rows and columns of the prior covariance, on the scale of the evidence."""

    def __init__(self, prior: Prior, scale: float, rows: Ints, columns: Ints) -> None:
        space, rows, columns = prior.space, np.array(rows), np.array(columns)
        self._layout = (
            SHAPES[prior.kernel_type],
            space.coordinates,
            space.caps,
            space.is_label,
            rows,
            columns,
        )
        self._sds = prior.sd[rows] / scale, prior.sd[columns] / scale
        self._has_given_sd = not all(np.isnan(sds).all() for sds in self._sds)
        self._of_mean = np.outer(_MEAN_VARIANCE * np.isnan(prior.mean[rows]), np.isnan(prior.mean[columns]))

    def covariance(self, settings: Floats) -> Floats:
        """Under each setting, (settings, rows, columns)."""
        block, learned = correlations(settings, *self._layout), settings[:, SD, None]
        if self._has_given_sd:
            down, across = (np.where(np.isnan(sds), learned, sds) for sds in self._sds)
            block *= down[:, :, None]
            block *= across[:, None, :]
        else:
            block *= (learned * learned)[:, :, None]
        block += self._of_mean
        return block


@dataclass(frozen=True)
class Evidence:
    """Rows of readings, less their prior means and divided by `scale`, in an order fixed by the seed.

    A target has one row for its readings of stated noise and one for the others. A row's noise variance is
    `stated_variance` + `noise_share` x the learned noise variance.
    """

    positions: Ints
    values: Floats
    stated_variance: Floats
    noise_share: Floats
    # The squared deviations among replicates of unstated noise, and their degrees of freedom.
    spread: float
    freedom: float
    # The prior mean of targets that were given none, in the user's units.
    centre: float
    scale: float
    # False while the readings say nothing of how much outcomes vary, so that `scale` is a stand-in.
    varies: bool

    @classmethod
    def of(cls, prior: Prior, tallies: Tallies) -> "Evidence":
        positions, values, stated_variance, noise_share = _rows(tallies, prior.ranks)
        is_free = np.isnan(prior.mean[positions])
        centre = _average(values[is_free] if is_free.any() else values)
        residuals = values - np.where(is_free, centre, prior.mean[positions])
        spread = float(tallies.column("unstated_spread").sum())
        freedom = float(np.maximum(tallies.column("unstated_readings") - 1, 0).sum())
        size = float(np.abs(values).max(initial=0.0))
        scale = float(np.sqrt((residuals @ residuals) / max(len(values) - int(is_free.any()), 1)))
        if scale <= _EQUAL * size:
            scale, residuals = 0.0, np.zeros(len(values))
        scale = max(scale, float(np.sqrt(spread / max(tallies.measurements, 1))))
        varies = scale > 0
        if len(values):
            scale = max(scale, float(np.sqrt(np.median(stated_variance))))
        if not varies:
            scale = max(scale, float(np.fmax(prior.sd, 0).max())) or size or 1.0
        scale = max(scale, _SMALLEST_SCALE)
        if residuals[is_free].any():
            centre, residuals = centre - _FLATTERY * scale, residuals + _FLATTERY * scale * is_free
        return cls(
            positions,
            residuals / scale,
            stated_variance / scale**2,
            noise_share,
            spread / scale**2,
            freedom,
            centre,
            scale,
            varies,
        )


def _rows(tallies: Tallies, ranks: Keys) -> tuple[Ints, Floats, Floats, Floats]:
    exact, precision = tallies.column("exact_count") > 0, tallies.column("stated_precision")
    count = tallies.column("unstated_count")
    stated, unstated = exact | (precision > 0), count > 0
    stated_value = np.where(exact, tallies.column("exact_value"), tallies.column("stated_mean"))
    stated_variance = np.divide(1.0, precision, out=np.zeros(len(tallies)), where=stated & ~exact)
    positions = np.concatenate([tallies.positions[stated], tallies.positions[unstated]])
    order = np.argsort(ranks[positions], kind="stable")
    return (
        positions[order],
        np.concatenate([stated_value[stated], tallies.column("unstated_mean")[unstated]])[order],
        np.concatenate([stated_variance[stated], np.zeros(unstated.sum())])[order],
        np.concatenate([np.zeros(stated.sum()), 1 / count[unstated]])[order],
    )


def _average(values: Floats) -> float:
    """The mean, which for equal values is exactly that value."""
    return float(values[0] + (values - values[0]).mean()) if len(values) else 0.0
