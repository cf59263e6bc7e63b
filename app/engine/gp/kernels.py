"""The prior covariance of targets, from their features (Rasmussen and Williams, chapter 4)."""

import math
from dataclasses import dataclass, field

import numpy as np

from app.engine.numerics.compiled import compiled
from app.engine.types import Bools, Floats, Ints

# Codes for the compiled loop. Real screens have cliffs, so the shape that stands for "none given" is rough.
SHAPES = {None: 0, "matern52": 1, "squared_exponential": 2}
# A setting is one row of numbers: these four, then one weight (1 / length scale^2) per feature.
SD, OWN_SHARE, MAIN_SHARE, NOISE_VARIANCE, WEIGHTS = range(5)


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
    settings: Floats,
    shape: int,
    coordinates: Floats,
    caps: Floats,
    is_label: Bools,
    rows: Ints,
    columns: Ints,
) -> Floats:
    """(settings, rows, columns). Each is the sum of three shares of a target's variance.

    The joint share falls with the distance, and by a factor for each label that differs. The main share is
    split among the labels, and common to all targets of a level. The own share is common to none.
    """
    result = np.empty((len(settings), len(rows), len(columns)))
    across = np.ascontiguousarray(coordinates[:, columns])
    distance, mismatch = np.empty(len(columns)), np.empty(len(columns))
    for index in range(len(settings)):
        own, main, weights = (
            settings[index, OWN_SHARE],
            settings[index, MAIN_SHARE],
            settings[index, WEIGHTS:],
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
