"""Noise that differs between leaders and duds, where replicates show that it does.

Its variance is taken to be a power of the distance from the quiet end of the readings, such as 0.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from app.engine.evidence.tallies import Tallies
from app.engine.types import Bools, Floats

# Rows: 1 if the high end is the noisy one, the power, and how far past the quiet end the noise would vanish.
_SHAPES = np.array([(1, 0, 1), *itertools.product((1, 0), (1, 2), np.geomspace(0.002, 0.5, 9))], np.float64)
_PRIOR_OF_EVEN, _WORTH_TILTING = 0.9, 0.5
# So many targets that read the very same value are taken for replicates of a floor, or of a ceiling.
_FEWEST_AT_FLOOR = 3
# Their variance, as a share of the others'. A true 0 would outweigh all other evidence.
_OF_FLOOR = 1e-4
_ROUNDING = 1e-14


@dataclass(frozen=True)
class Tilt:
    low: float
    high: float
    # Of each of the shapes.
    chances: Floats

    def at(self, levels: Floats) -> Floats:
        """The noise variance at each level, as a share of that at the noisy end."""
        return np.exp(self.chances @ _log_ratios((levels - self.low) / (self.high - self.low)))


def _log_ratios(places: Floats) -> Floats:
    rises, powers, gaps = _SHAPES.T[:, :, None]
    distances = np.clip(np.where(rises, places, 1 - places), 0, 1)
    return np.asarray(powers * np.log((distances + gaps) / (1 + gaps)))


def at_floor(tallies: Tallies) -> Bools:
    """The targets of unstated noise that always read one value, which several others read too."""
    means, is_steady = (
        tallies.column("unstated_mean"),
        (tallies.column("unstated_count") > 0) & ~_varies(tallies),
    )
    values, counts = np.unique(means[is_steady], return_counts=True)
    ends = means[tallies.column("unstated_count") > 0]
    is_end = (values == ends.min(initial=np.inf)) | (values == ends.max(initial=-np.inf))
    # Noisy leaders may read a little past a floor, so the most common value counts too.
    is_floor = (counts >= _FEWEST_AT_FLOOR) & (is_end | (2 * counts > len(ends)))
    return is_steady & np.isin(means, values[is_floor])


def _varies(tallies: Tallies) -> Bools:
    rounding = tallies.column("unstated_count") * (_ROUNDING * tallies.column("unstated_mean")) ** 2
    return tallies.column("unstated_spread") > rounding


def tilt_of(tallies: Tallies, sign: float) -> Tilt | None:
    """None where one level of noise explains the replicates. The tallies hold the values times `sign`."""
    if not (varies := _varies(tallies)).any():
        return None
    levels, readings = sign * tallies.column("unstated_mean"), tallies.column("unstated_readings")
    low, high, is_floor = (
        float(levels[readings > 0].min()),
        float(levels[readings > 0].max()),
        at_floor(tallies),
    )
    if low == high or varies.sum() + is_floor.any() < 2:
        return None
    squares, freedom = tallies.column("unstated_spread")[varies], readings[varies] - 1
    usual = _OF_FLOOR * squares.sum() / freedom.sum()
    # The floor weighs no more than the rest, which then say how steep the noise rises.
    weights = readings[is_floor] * min(1.0, (freedom.sum() + 2) / max(readings[is_floor].sum(), 1))
    squares, freedom = np.append(squares, usual * weights), np.append(freedom, weights)
    logs = _log_ratios((np.append(levels[varies], levels[is_floor]) - low) / (high - low))
    # The level of the noise is integrated out.
    fit = -0.5 * (logs @ freedom + freedom.sum() * np.log(np.exp(-logs) @ squares))
    fit[0] += np.log(_PRIOR_OF_EVEN / (1 - _PRIOR_OF_EVEN) * (len(fit) - 1))
    chances = softmax(fit)
    return Tilt(low, high, chances) if chances[0] < _WORTH_TILTING else None
