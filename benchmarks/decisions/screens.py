"""A screen is a finite set of conditions with known true means; a replay measures it."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from app.engine.lazy import lazy

# How Nextmeasure is told of the conditions: by their features, or as portfolios.
Form = Literal["features", "listed", "generated"]


@dataclass(frozen=True)
class Screen:
    """M conditions. Larger is better.

    A measurement is one of the condition's `readings` (M, replicates) at random,
    plus normal noise. The true mean is the mean of the readings.
    """

    features: dict[str, list[Any]]
    readings: NDArray[np.float64]
    noise_sd: float
    form: Form = "features"

    @lazy
    def row_of_items(self) -> dict[tuple[int, ...], int]:
        """For portfolios: the row of each set, which is given by the places of its items."""
        rows = np.transpose(list(self.features.values()))
        return {tuple(np.flatnonzero(held).tolist()): row for row, held in enumerate(rows)}

    @property
    def truth(self) -> NDArray[np.float64]:
        return np.asarray(self.readings.mean(axis=1))

    @property
    def size(self) -> int:
        return len(self.readings)

    def regret(self, choice: int) -> float:
        return float(self.truth.max() - self.truth[choice])


class Replay:
    """Measures a screen. The k-th reading of a condition depends on the seed alone,
    so tools that share a seed meet the same luck (common random numbers)."""

    def __init__(self, screen: Screen, seed: int) -> None:
        self._screen = screen
        self._seed = seed
        self._counts: Counter[int] = Counter()

    def measure(self, target: int) -> float:
        rng = np.random.default_rng([self._seed, target, self._counts[target]])
        self._counts[target] += 1
        reading = rng.choice(self._screen.readings[target])
        return float(reading + self._screen.noise_sd * rng.standard_normal())
