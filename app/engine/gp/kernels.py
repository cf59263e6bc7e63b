"""Correlation as a function of distance (Rasmussen and Williams, section 4.2)."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from app.engine.types import Floats

DEFAULT_TYPE = "matern52"


@dataclass(frozen=True)
class KernelSettings:
    """What the user fixed. Length scales are in the features' own units; two categories are 1 apart."""

    type: str | None = None
    sd: float | None = None
    length_scales: dict[str, float] = field(default_factory=dict)


def _squared_exponential(squared_distance: Floats) -> Floats:
    squared_distance *= -0.5
    return np.exp(squared_distance, out=squared_distance)


def _matern52(squared_distance: Floats) -> Floats:
    squared_distance *= 5 / 3
    distance = np.sqrt(3 * squared_distance)
    squared_distance += distance
    squared_distance += 1
    squared_distance *= np.exp(np.negative(distance, out=distance), out=distance)
    return squared_distance


# Each overwrites its argument, r^2, which is in length scales.
CORRELATIONS: dict[str, Callable[[Floats], Floats]] = {
    "squared_exponential": _squared_exponential,
    "matern52": _matern52,
}
