"""The prior covariance of targets, from their features or factors (Rasmussen and Williams, chapter 4)."""

import math
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from app.engine.factors.kinds import Factor
from app.engine.kernels.base import EXTRAS, MAIN_SHARE, OWN_SHARE, SD, Hyperprior, Kernel
from app.engine.kernels.coordinates import FIRST, Coordinates, entries_of, identities_of
from app.engine.kernels.descriptors import TRUST, WEIGHED_ROWS, Likeness
from app.engine.lazy import lazy
from app.engine.numerics.compiled import compiled
from app.engine.numerics.ties import TOLERANCE
from app.engine.types import Bools, Floats, Ints, Points

# Codes for the compiled loop. Real screens have cliffs, so the shape that stands for "none given" is rough.
SHAPES = {None: 0, "matern52": 1, "squared_exponential": 2}
# The variance of a prior mean that is not stated.
MEAN_VARIANCE = 0.1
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


@compiled(
    "f8[:, :, ::1](f8[:, ::1], i8, f8[:, ::1], f8[:, ::1], b1[:, ::1], "
    "f8[::1], b1[::1], i8[::1], f8[:, :, ::1])"
)
def correlations(
    samples: Floats,
    shape: int,
    down: Floats,
    across: Floats,
    is_same: Bools,
    caps: Floats,
    is_label: Bools,
    described: Ints,
    likeness: Floats,
) -> Floats:
    """(samples, rows, columns), for coordinates that are (features, rows) and (features, columns).

    Each is the sum of three shares of a target's variance. The joint share falls with the distance, and by a
    factor for each label that differs. The main share is split among the labels, and common to all targets of
    a level. The own share is common to none. Two labels differ less as far as their descriptors are trusted:
    `described` has a feature's place in `likeness`, or -1.
    """
    features, rows, columns = len(down), down.shape[1], across.shape[1]
    result = np.empty((len(samples), rows, columns))
    distance, mismatch = np.empty(columns), np.empty(columns)
    for index in range(len(samples)):
        own, main = samples[index, OWN_SHARE], samples[index, MAIN_SHARE]
        weights, odds = samples[index, EXTRAS : EXTRAS + features], samples[index, EXTRAS + features :]
        full_mismatch = 1e-300
        for feature in range(features):
            full_mismatch += weights[feature] * is_label[feature]
        for row in range(rows):
            distance[:] = 0.0
            mismatch[:] = 0.0
            for feature in range(features):
                total, others = mismatch if is_label[feature] else distance, across[feature]
                here, weight, cap = down[feature, row], weights[feature], caps[feature]
                slot = described[feature]
                if slot >= 0:
                    trust, alike = odds[slot] / (1 + odds[slot]), likeness[slot, row]
                    for column in range(columns):
                        total[column] += weight * (others[column] != here) * (1 - trust * alike[column])
                else:
                    for column in range(columns):
                        total[column] += weight * min((others[column] - here) ** 2, cap)
            for column in range(columns):
                joint = (1 - own - main) * _correlation(shape, distance[column], mismatch[column])
                shared = joint + main * (1 - mismatch[column] / full_mismatch)
                result[index, row, column] = 1.0 if is_same[row, column] else shared
    return result


class FeatureKernel(Kernel):
    """Its own hyperparameters are 1 / length scale^2 of each feature that varies, and then the odds of trust
    in each one's descriptors. For points, see `coordinates`."""

    def __init__(self, factors: Sequence[Factor], given: KernelSettings, mean: Floats, sd: Floats) -> None:
        """`mean` and `sd` have a number per entry, which is NaN where it is to be learned."""
        self.coordinates = coordinates = Coordinates(factors, given.length_scales)
        self._given, self._shape, self._mean = given, SHAPES[given.type], mean
        self._sd = sd if given.sd is None else np.where(np.isnan(sd), given.sd, sd)
        self.states_scale, self.stated_sd = not np.isnan(self._sd).any(), float(np.fmax(self._sd, 0).max())
        self.is_stated_everywhere = self.states_scale and not np.isnan(mean).any()
        self.likeness = [
            Likeness.of(factor) if is_label else None
            for factor, is_label in zip(coordinates.factors, coordinates.is_label, strict=True)
        ]
        varies = coordinates.level_counts > 1
        self.category_levels = int(coordinates.level_counts[varies & coordinates.is_category].sum())
        self._compare_by(varies)

    def _compare_by(self, varies: Bools) -> None:
        coordinates, given = self.coordinates, self._given
        self.varies, self._varying = varies, np.flatnonzero(varies)
        likeness = [self.likeness[feature] for feature in self._varying]
        self._described = {place: one for place, one in enumerate(likeness) if one is not None}
        slots = np.full(len(likeness), -1)
        slots[list(self._described)] = np.arange(len(self._described))
        self._layout = (coordinates.caps[varies], coordinates.is_label[varies], slots)
        self.has_own_terms = bool(coordinates.is_learned[varies].any()) or not given.length_scales
        self._has_main_effects = coordinates.is_label[varies].any() and not (
            given.type or given.length_scales
        )
        self.is_learned = self.has_own_terms or not self.states_scale

    @lazy
    def unstated(self) -> Self:
        blank = copy(self)
        blank._mean = blank._sd = np.full(len(self._mean), np.nan)
        blank.states_scale, blank.stated_sd, blank.is_stated_everywhere = False, 0.0, False
        blank._compare_by(self.varies)
        return blank

    def around(self, measured: Points) -> Self:
        """A feature with one level starts to count once a result has another."""
        if self.varies.all():
            return self
        varies = self.varies | (self.coordinates.of(measured) != self.coordinates.lowest).any(axis=0)
        if (varies == self.varies).all():
            return self
        wider = copy(self)
        wider._compare_by(varies)
        return wider

    def informed(self, points: Points, readings: Floats, noise_variance: Floats, scale: float) -> Self:
        if not self._described or not readings.any():
            return self
        points, distrustful = points[:WEIGHED_ROWS], self.hyperprior.sample()
        distrustful[EXTRAS + len(self._varying) :] = 0.0
        covariance = self.between(points, points, scale)(distrustful[None])[0]
        covariance += np.diag(noise_variance[:WEIGHED_ROWS])
        informed = copy(self)
        informed._described = {
            place: one.informed(points[:, FIRST + self._varying[place]], readings, covariance)
            for place, one in self._described.items()
        }
        return informed

    @property
    def hyperprior(self) -> Hyperprior:
        features, varies, absent = self.coordinates, self.varies, (-np.inf, 0.0)
        counts = np.maximum(features.level_counts[varies], 2)
        is_category, is_learned = features.is_category[varies], features.is_learned[varies]
        of_weights = slice(EXTRAS, EXTRAS + len(counts))
        centres, widths = np.zeros((2, of_weights.stop + len(self._described)))
        centres[SD], widths[SD] = _SD
        centres[OWN_SHARE], widths[OWN_SHARE] = _OWN_ODDS if self.has_own_terms else absent
        centres[MAIN_SHARE], widths[MAIN_SHARE] = _MAIN_ODDS if self._has_main_effects else absent
        centres[of_weights.stop :], widths[of_weights.stop :] = TRUST
        # A feature listed at more levels is expected to have more to resolve. Dividing by the number of
        # features keeps two random targets about equally alike, however many there are.
        label_weights = 1.1 * (np.minimum(counts, 24) / 4) ** 0.6
        number_weights = 43 * (np.minimum(counts, 10) / 5) ** 1.8
        weights = np.where(is_category, label_weights, number_weights) / max(len(counts), 1)
        log_sds = np.where(is_category, _LOG_SD_OF_LABEL_WEIGHT, _LOG_SD_OF_NUMBER_WEIGHT)
        centres[of_weights], widths[of_weights] = np.log(weights) * is_learned, log_sds * is_learned
        # A study starts out expecting fine detail in a number. Clear readings can show that there is none.
        has_low_tail = np.zeros(len(centres), bool)
        has_low_tail[of_weights] = is_learned & ~is_category
        return Hyperprior(centres, widths, has_low_tail)

    def identities(self, points: Points) -> Ints:
        return identities_of(points)

    def stated_mean(self, points: Points) -> tuple[Floats, Bools]:
        is_learned = np.isnan(mean := self._mean[entries_of(points)])
        return np.where(is_learned, 0.0, mean), is_learned

    def before_readings(self, points: Points) -> tuple[Floats, Floats]:
        mean, sd = self._stated(points)
        return mean, np.where(np.isnan(mean + sd), np.inf, sd**2)

    def _stated(self, points: Points) -> tuple[Floats, Floats]:
        entries = entries_of(points)
        return self._mean[entries], self._sd[entries]

    def between(self, rows: Points, columns: Points, scale: float) -> Callable[[Floats], Floats]:
        down, across = (np.ascontiguousarray(points.T[FIRST + self._varying]) for points in (rows, columns))
        likeness = np.empty((len(self._described), len(rows), len(columns)))
        for slot, (place, levels) in enumerate(self._described.items()):
            likeness[slot] = levels.between(down[place], across[place])
        is_same = identities_of(rows)[:, None] == identities_of(columns)
        layout = (self._shape, down, across, is_same, *self._layout, likeness)
        (row_mean, row_sd), (column_mean, column_sd) = self._stated(rows), self._stated(columns)
        stated_sds = row_sd / scale, column_sd / scale
        has_stated_sd = not all(np.isnan(sds).all() for sds in stated_sds)
        of_mean = np.outer(MEAN_VARIANCE * np.isnan(row_mean), np.isnan(column_mean))

        def covariance(samples: Floats) -> Floats:
            block, learned = correlations(samples, *layout), samples[:, SD, None]
            if has_stated_sd:
                row_sds, column_sds = (np.where(np.isnan(sds), learned, sds) for sds in stated_sds)
                block *= row_sds[:, :, None]
                block *= column_sds[:, None, :]
            else:
                block *= (learned * learned)[:, :, None]
            block += of_mean
            return block

        return covariance

    def variance(self, samples: Floats, points: Points, scale: float) -> Floats:
        mean, sd = self._stated(points)
        variance: Floats = np.where(np.isnan(sd), samples[:, SD, None], sd / scale) ** 2
        return variance + MEAN_VARIANCE * np.isnan(mean)

    def contradiction(self, points: Points, values: Floats) -> tuple[int, float] | None:
        """Distinct features allow any values, so only certain targets and duplicate rows can contradict."""
        first_seen: dict[bytes, tuple[float, float]] = {}
        rows = zip(self.coordinates.of(points), *self._stated(points), values.tolist(), strict=True)
        for row, (placed, mean, sd, value) in enumerate(rows):
            implied = mean if sd == 0 else np.nan
            if sd != 0 and not self.has_own_terms:
                implied = _implied_by_twin(first_seen, placed, mean, sd, value)
            if abs(value - implied) > TOLERANCE * max(abs(value), abs(implied), abs(np.nan_to_num(mean))):
                return row, float(implied)
        return None

    @property
    def nbytes(self) -> int:
        described = sum(one.nbytes for one in self._described.values())
        return described + self._mean.nbytes + self._sd.nbytes


def _implied_by_twin(
    first_seen: dict[bytes, tuple[float, float]], placed: Floats, mean: float, sd: float, value: float
) -> float:
    """The value that an earlier exact reading with the same coordinates fixes here, else `value`."""
    # An unknown mean or sd cancels only between twins that share it.
    unknown = np.array([np.isnan(mean), np.isnan(sd), np.nan_to_num(sd) if np.isnan(mean) else 0.0])
    mean, sd = float(np.nan_to_num(mean)), float(np.nan_to_num(sd, nan=1.0))
    deviation, twin_sd = first_seen.setdefault(placed.tobytes() + unknown.tobytes(), (value - mean, sd))
    return mean + deviation * (sd / twin_sd)
