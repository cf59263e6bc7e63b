"""Scales that stretch one tail of the readings and press the other (Yeo and Johnson, 2000).

A normal belief on such a scale expects rare high values, or a plateau at the top, where a plain one cannot.
"""

from dataclasses import dataclass

import numpy as np

from app.engine.types import Floats

# The scale bends within about 1 / this many sds of the readings' median.
_SHARPNESS = 2.0


@dataclass(frozen=True)
class Skew:
    """The power 1 is the plain scale. Below it high values are rare and far apart, and above it low ones."""

    power: float
    centre: float
    # The ends of the readings, less `centre`. Past them the scale is straight, since nothing shows a bend.
    ends: Floats
    # These give the readings the mean and the sd that they had.
    shift: float = 0.0
    factor: float = 1.0

    @classmethod
    def of(cls, readings: Floats, power: float) -> "Skew":
        """The readings must differ."""
        centre = float(np.median(readings))
        ends = np.array([readings.min(), readings.max()]) - centre
        bent = cls(power, centre, ends).evened(readings)[0]
        factor = float(readings.std() / bent.std())
        return cls(power, centre, ends, float(readings.mean() - factor * bent.mean()), factor)

    def _powers(self, values: Floats) -> Floats:
        powers: Floats = np.where(values >= 0, self.power, 2 - self.power)
        return np.where(np.abs(powers) < 1e-9, 1e-9, powers)

    def evened(self, values: Floats) -> tuple[Floats, Floats]:
        """Values between the ends on this scale, and how much it stretches small changes in each."""
        gaps = _SHARPNESS * (values - self.centre)
        logs, powers = np.log1p(np.abs(gaps)), self._powers(gaps)
        bent = np.copysign(np.expm1(powers * logs) / powers, gaps)
        return self.shift + self.factor * bent, self.factor * _SHARPNESS * np.exp((powers - 1) * logs)

    def plain(self, evened: Floats) -> Floats:
        """The reverse of `evened`, for any values."""
        (low, high), slopes = self.evened(self.centre + self.ends)
        within = np.clip(evened, low, high)
        bent = (within - self.shift) / self.factor
        powers = self._powers(bent)
        gaps = np.copysign(np.expm1(np.log1p(powers * np.abs(bent)) / powers), bent)
        past = (evened - within) / np.where(evened < low, *slopes)
        return np.asarray(self.centre + gaps / _SHARPNESS + past)
