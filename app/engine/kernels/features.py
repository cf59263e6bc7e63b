"""The prior covariance of listed targets, from their features (Rasmussen and Williams, chapter 4)."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from app.engine.kernels.base import EXTRAS, MAIN_SHARE, OWN_SHARE, SD, Hyperprior, Kernel
from app.engine.kernels.coordinates import Coordinates
from app.engine.numerics.compiled import compiled
from app.engine.numerics.ties import TOLERANCE
from app.engine.types import Bools, Floats, Ints, Points

# Codes for the compiled loop. Real screens have cliffs, so the shape that stands for "none given" is rough.
SHAPES = {None: 0, "matern52": 1, "squared_exponential": 2}
# The variance of a prior mean that is not stated.
_MEAN_VARIANCE = 0.1
# The mean and the sd of a logarithm; see `Hyperprior`. benchmarks/decisions measures the effect of a change.
_SD, _OWN_ODDS, _MAIN_ODDS = (-0.1, 0.3), (-3.5, 1.0), (-1.3, 1.0)
_LOG_SD_OF_NUMBER_WEIGHT, _LOG_SD_OF_LABEL_WEIGHT = 0.8, 0.7


@dataclass(frozen=True)
class KernelSettings:
    """What the user fixed. Length scales are in the features' own units; two categories are 1 apart."""

    type: str | None = None
    sd: float | None = None
    length_scales: dict[str, float] = field(default_factory=dict)


@compiled("f8(i8, f8, f8)")
def _correlation(shape: int, squared_distance: float, mismatch: float) -> float:
    """Matern 3/2, Matern 5/2 or the squared exponential, times exp(-mismatch)."""
    if shape == 2:
        return math.exp(-0.5 * squared_distance - mismatch)
    distance = math.sqrt((3 + 2 * shape) * squared_distance)
    return (1 + distance + shape * distance * distance / 3) * math.exp(-distance - mismatch)


@compiled("f8[:, :, ::1](f8[:, ::1], i8, f8[:, ::1], f8[::1], b1[::1], i8[::1], i8[::1])")
def correlations(
    samples: Floats,
    shape: int,
    coordinates: Floats,
    caps: Floats,
    is_label: Bools,
    rows: Ints,
    columns: Ints,
) -> Floats:
    """(samples, rows, columns). Each is the sum of three shares of a target's variance.

    The joint share falls with the distance, and by a factor for each label that differs. The main share is
    split among the labels, and common to all targets of a level. The own share is common to none.
    """
    result = np.empty((len(samples), len(rows), len(columns)))
    across = np.ascontiguousarray(coordinates[:, columns])
    distance, mismatch = np.empty(len(columns)), np.empty(len(columns))
    for index in range(len(samples)):
        own, main, weights = (
            samples[index, OWN_SHARE],
            samples[index, MAIN_SHARE],
            samples[index, EXTRAS:],
        )
        full_mismatch = 1e-300
        for feature in range(len(weights)):
            full_mismatch += weights[feature] * is_label[feature]
        for row in range(len(rows)):
            distance[:] = 0.0
            mismatch[:] = 0.0
            for feature in range(len(weights)):
                total, others = mismatch if is_label[feature] else distance, across[feature]
                here, weight, cap = coordinates[feature, rows[row]], weights[feature], caps[feature]
                for column in range(len(columns)):
                    total[column] += weight * min((others[column] - here) ** 2, cap)
            for column in range(len(columns)):
                joint = (1 - own - main) * _correlation(shape, distance[column], mismatch[column])
                shared = joint + main * (1 - mismatch[column] / full_mismatch)
                result[index, row, column] = 1.0 if rows[row] == columns[column] else shared
    return result


class FeatureKernel(Kernel):
    """A point is a place in the list. Each feature has a hyperparameter, 1 / length scale^2."""

    def __init__(
        self,
        features: Mapping[str, Sequence[float] | Sequence[str]],
        given: KernelSettings,
        mean: Floats,
        sd: Floats,
    ) -> None:
        """`mean` and `sd` have an entry per target, which is NaN where it is to be learned."""
        self.coordinates = coordinates = Coordinates(features or {"": [0.0] * len(mean)}, given.length_scales)
        self._shape, self._mean = SHAPES[given.type], mean
        self._sd = sd if given.sd is None else np.where(np.isnan(sd), given.sd, sd)
        self.has_own_terms = bool(coordinates.is_learned.any()) or not given.length_scales
        self._has_main_effects = bool(coordinates.is_label.any()) and not (given.type or given.length_scales)
        self.states_scale, self.stated_sd = not np.isnan(self._sd).any(), float(np.fmax(self._sd, 0).max())
        self.is_stated_everywhere = self.states_scale and not np.isnan(mean).any()
        self.is_learned = self.has_own_terms or not self.states_scale
        self.category_levels = int(coordinates.level_counts[coordinates.is_category].sum())

    @property
    def hyperprior(self) -> Hyperprior:
        features, absent = self.coordinates, (-np.inf, 0.0)
        centres, widths = np.zeros((2, EXTRAS + len(features)))
        centres[SD], widths[SD] = _SD
        centres[OWN_SHARE], widths[OWN_SHARE] = _OWN_ODDS if self.has_own_terms else absent
        centres[MAIN_SHARE], widths[MAIN_SHARE] = _MAIN_ODDS if self._has_main_effects else absent
        # A feature listed at more levels is expected to have more to resolve. Dividing by the number of
        # features keeps two random targets about equally alike, however many there are.
        label_weights = 1.1 * (np.minimum(features.level_counts, 24) / 4) ** 0.6
        number_weights = 43 * (np.minimum(features.level_counts, 10) / 5) ** 1.8
        weights = np.where(features.is_category, label_weights, number_weights) / max(len(features), 1)
        log_sds = np.where(features.is_category, _LOG_SD_OF_LABEL_WEIGHT, _LOG_SD_OF_NUMBER_WEIGHT)
        centres[EXTRAS:], widths[EXTRAS:] = (
            np.log(weights) * features.is_learned,
            log_sds * features.is_learned,
        )
        # A study starts out expecting fine detail in a number. Clear readings can show that there is none.
        has_low_tail = np.append(np.zeros(EXTRAS, bool), features.is_learned & ~features.is_category)
        return Hyperprior(centres, widths, has_low_tail)

    def identities(self, points: Points) -> Ints:
        return points

    def stated_mean(self, points: Points) -> tuple[Floats, Bools]:
        is_learned = np.isnan(self._mean[points])
        return np.where(is_learned, 0.0, self._mean[points]), is_learned

    def before_readings(self, points: Points) -> tuple[Floats, Floats]:
        mean, sd = self._mean[points], self._sd[points]
        return mean, np.where(np.isnan(mean + sd), np.inf, sd**2)

    def between(self, rows: Points, columns: Points, scale: float) -> Callable[[Floats], Floats]:
        features, rows, columns = self.coordinates, np.array(rows), np.array(columns)
        layout = (self._shape, features.placed, features.caps, features.is_label, rows, columns)
        stated_sds = self._sd[rows] / scale, self._sd[columns] / scale
        has_stated_sd = not all(np.isnan(sds).all() for sds in stated_sds)
        of_mean = np.outer(_MEAN_VARIANCE * np.isnan(self._mean[rows]), np.isnan(self._mean[columns]))

        def covariance(samples: Floats) -> Floats:
            block, learned = correlations(samples, *layout), samples[:, SD, None]
            if has_stated_sd:
                down, across = (np.where(np.isnan(sds), learned, sds) for sds in stated_sds)
                block *= down[:, :, None]
                block *= across[:, None, :]
            else:
                block *= (learned * learned)[:, :, None]
            block += of_mean
            return block

        return covariance

    def variance(self, samples: Floats, points: Points, scale: float) -> Floats:
        stated = self._sd[points] / scale
        variance: Floats = np.where(np.isnan(stated), samples[:, SD, None], stated) ** 2
        return variance + _MEAN_VARIANCE * np.isnan(self._mean[points])

    def contradiction(self, points: Points, values: Floats) -> tuple[int, float] | None:
        """Distinct features allow any values, so only certain targets and duplicate rows can contradict."""
        first_seen: dict[bytes, tuple[float, float]] = {}
        for row, (place, value) in enumerate(zip(points.tolist(), values.tolist(), strict=True)):
            mean, sd = float(self._mean[place]), float(self._sd[place])
            implied = mean if sd == 0 else np.nan
            if sd != 0 and not self.has_own_terms:
                implied = self._implied_by_twin(first_seen, place, value)
            if abs(value - implied) > TOLERANCE * max(abs(value), abs(implied), abs(np.nan_to_num(mean))):
                return row, implied
        return None

    def _implied_by_twin(
        self, first_seen: dict[bytes, tuple[float, float]], place: int, value: float
    ) -> float:
        """The value that an earlier exact reading with the same features fixes here, else `value`."""
        mean, sd = float(self._mean[place]), float(self._sd[place])
        # An unknown mean or sd cancels only between twins that share it.
        unknown = np.array([np.isnan(mean), np.isnan(sd), np.nan_to_num(sd) if np.isnan(mean) else 0.0])
        mean, sd = float(np.nan_to_num(mean)), float(np.nan_to_num(sd, nan=1.0))
        key = self.coordinates.levels[:, place].tobytes() + unknown.tobytes()
        deviation, twin_sd = first_seen.setdefault(key, (value - mean, sd))
        return mean + deviation * (sd / twin_sd)

    @property
    def nbytes(self) -> int:
        return self.coordinates.nbytes + self._mean.nbytes + self._sd.nbytes
