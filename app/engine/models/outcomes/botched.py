"""Runs that read nothing by mishap, such as a reagent left out, and say nothing of their conditions.

Such runs all give one value: the worst, or one that several targets share. A reading of that value is weighed
by how well the other readings explain it. No other reading is ever doubted, so a lone hit stands.
"""

from dataclasses import replace

import numpy as np
from scipy.special import stdtr

from app.engine.evidence.readings import Readings
from app.engine.kernels.base import NOISE_VARIANCE, Kernel
from app.engine.numerics.left_out import left_out
from app.engine.types import Bools, Floats, Points

_FEWEST, _MOST = 4, 500
_FEWEST_FOR_A_HIT = 6
# How often a study's runs may be botched, and how likely each rate is beforehand.
_RATES, _PRIOR = np.array([0.0, 0.03, 0.1, 0.2]), np.array([0.6, 0.2, 0.15, 0.05])
# A reading that is less likely than the first to be botched counts in full, and past the second not at all.
HEEDED, IGNORED = 0.15, 0.9
# A shared value counts as nothing if it lies within this share of the range from an end.
_NEAR_END = 0.3
_APART, _STANDS_OUT = 0.35, 3
# Outcomes have cliffs, so sound readings get the tails of Student's t with this many degrees of freedom.
_FREEDOM = 6
_MOST_DOUBTED_SHARE, _LEAST_COMPANY = 0.22, 0.3
_ROUNDS = 4
_USUAL_NOISE = 0.09


class Suspects:
    def __init__(self, readings: Readings, sign: float) -> None:
        """`sign` is that of the readings sought."""
        self._readings, self._values = readings, sign * readings.values
        self.is_suspect = np.zeros(len(readings), bool)
        if _FEWEST <= len(readings) <= _MOST and np.ptp(self._values) > 0:
            is_single = (readings.replicates == 1) & (readings.sides == 0) & (readings.noise_variance != 0)
            self.is_suspect = self._read_nothing() & is_single

    def _read_nothing(self) -> Bools:
        values, rows = self._values, self._readings.rows
        distinct, which = np.unique(values, return_inverse=True)
        self._step = float(np.diff(distinct).min())
        sharing = np.bincount(np.unique(which * (rows.max() + 1) + rows) // (rows.max() + 1))
        shared = int(sharing.argmax())
        # Where values are shared as a rule, as rounded or calculated ones are, that marks none of them out.
        second = np.sort(sharing)[-2]
        stands_out = sharing[shared] > second and (second == 1 or sharing[shared] >= _STANDS_OUT * second)
        if stands_out and distinct[shared] - distinct[0] < _NEAR_END * np.ptp(distinct):
            return np.asarray(which == shared)
        if self._readings.spans_blocks:
            # A block's offset can set a reading apart from the rest, and from its own replicates.
            return np.zeros(len(values), bool)
        if sharing[shared] > 1 and shared == len(distinct) - 1:
            # Where less is better, nothing looks like a hit. Only a target's own replicates can deny it.
            is_denied = (which == shared) & (self._readings.by_target(which != shared) > 0)[rows]
            if is_denied.any():
                self._values = -values
                return np.asarray(is_denied)
        # Some reading must be the worst. Unless it is shared, it has to stand apart, or have replicates.
        is_apart = sharing[0] > 1 or distinct[1] - distinct[0] > _APART * np.ptp(distinct)
        return np.asarray((which == 0) & (is_apart | (self._readings.by_target(which != 0) > 0)[rows]))

    def weighed(self, kernel: Kernel, points: Points, sample: Floats | None) -> tuple[Readings, Floats]:
        """The readings with more noise where they may be botched, and each one's chance of that.

        `points` are those of the targets. `sample` holds the hyperparameters, by default the usual ones.
        """
        readings, chances = self._readings, np.zeros(len(self._readings))
        if not self.is_suspect.any():
            return readings, chances
        if sample is None:
            sample = kernel.hyperprior.sample()
            sample[NOISE_VARIANCE] = _USUAL_NOISE
        scale, at = float(self._values.std()), points[readings.rows]
        own = readings.noise_variance / scale**2
        noise = np.where(np.isnan(own), sample[NOISE_VARIANCE], own) / readings.replicates
        joint, extra = kernel.between(at, at, scale)(sample[None])[0], np.zeros(len(readings))
        values, marks = self._values / scale, self.is_suspect.astype(np.float64)
        # Mishaps fall anywhere. Where like runs read the same, it is a cliff that no belief predicts.
        company = left_out(joint, np.full(len(marks), _USUAL_NOISE), marks)[0].clip(0, 1)
        company *= company > _LEAST_COMPANY
        for _ in range(_ROUNDS):
            level = np.average(values, weights=1 - chances)
            mean, variance = left_out(joint, noise + extra + 1e-6, values - level)
            variance -= extra
            chances = self._chances(
                values, level + mean, np.sqrt(np.maximum(variance, 1e-9)), self._step / scale, company
            )
            if chances.max() < HEEDED:
                return readings, chances
            # So much more noise that the reading moves the belief by its chance of being sound.
            extra = np.where(chances < HEEDED, 0.0, variance * chances / np.maximum(1 - chances, 1e-3))
        doubted = np.where(extra > 0, (noise + extra) * scale**2, readings.noise_variance)
        return replace(readings, noise_variance=doubted).only(chances < IGNORED), chances

    def _chances(self, values: Floats, mean: Floats, sd: Floats, step: float, company: Floats) -> Floats:
        value, mean, sd = values[self.is_suspect][0], mean[self.is_suspect], sd[self.is_suspect]
        # A sound run reads the worst value whenever it would read less, and another value only by a hair.
        if_sound = stdtr(_FREEDOM, (value + step / 2 - mean) / sd)
        if value > values.min():
            if_sound -= stdtr(_FREEDOM, (value - step / 2 - mean) / sd)
        else:
            if_sound = np.maximum(if_sound, company[self.is_suspect])
        either = _RATES[:, None] + (1 - _RATES[:, None]) * np.maximum(if_sound, 1e-30)
        log_fit = np.log(_PRIOR) + np.log(either).sum(axis=1) + (len(values) - len(sd)) * np.log1p(-_RATES)
        fit = np.exp(log_fit - log_fit.max())
        chances = np.zeros(len(values))
        chances[self.is_suspect] = fit @ (_RATES[:, None] / either) / fit.sum()
        # So many are no mishap, but a level that the outcome really has.
        return (
            chances if chances.sum() <= max(_MOST_DOUBTED_SHARE * len(values), 1.0) else np.zeros(len(values))
        )


def lone_hit(readings: Readings, sign: float, run_counts: Floats) -> int | None:
    """The target whose one run lies further above all others than those lie apart, if there is one."""
    if len(readings) < _FEWEST_FOR_A_HIT:
        return None
    values = sign * readings.values
    top = int(values.argmax())
    others = np.delete(values, top)
    is_once = run_counts[readings.rows[top]] == 1
    if is_once and readings.noise_variance[top] != 0 and values[top] - others.max() > np.ptp(others):
        return int(readings.rows[top])
    return None
