"""Families of made-up screens. Each seed draws a new member.

True means are scaled to sd 10, so a regret of 10 is one sd of the screen.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from benchmarks.decisions.screens import Screen

Floats = NDArray[np.float64]
TRUTH_SD = 10.0


class Grid:
    """Every combination of the levels of some categories and some numbers in [0, 1]."""

    def __init__(self, categories: tuple[int, ...], numbers: tuple[int, ...]) -> None:
        self.sizes = categories + numbers
        self.category_count = len(categories)
        self.levels = np.array(list(itertools.product(*map(range, self.sizes))))
        self.positions: Floats = self.levels / (np.array(self.sizes) - 1)

    def features(self) -> dict[str, list[float | str]]:
        return {
            f"x{factor}": [f"level {level}" for level in self.levels[:, factor]]
            if factor < self.category_count
            else self.positions[:, factor].tolist()
            for factor in range(len(self.sizes))
        }

    def effect(self, factor: int, rng: np.random.Generator) -> Floats:
        """A main effect with sd 1: free for a category, a slow wave for a number."""
        if factor < self.category_count:
            return _standard(rng.standard_normal(self.sizes[factor])[self.levels[:, factor]])
        phase = rng.uniform(1, 6) * self.positions[:, factor] + rng.uniform(0, 2 * np.pi)
        return _standard(np.cos(phase))


def _standard(values: Floats) -> Floats:
    return np.asarray((values - values.mean()) / values.std())


def _effects(grid: Grid, rng: np.random.Generator, order: int) -> Floats:
    """A sum of effects of `order` factors at a time, of uneven importance."""
    total = np.zeros(len(grid.levels))
    for factors in itertools.combinations(range(len(grid.sizes)), order):
        total += rng.lognormal(0, 0.6) * np.prod([grid.effect(f, rng) for f in factors], axis=0)
    return _standard(total)


def _additive(grid: Grid, rng: np.random.Generator) -> Floats:
    return _effects(grid, rng, 1)


def _interacting(grid: Grid, rng: np.random.Generator) -> Floats:
    return _effects(grid, rng, 1) + _effects(grid, rng, 2) + 0.5 * _effects(grid, rng, 3)


def _smooth(grid: Grid, rng: np.random.Generator) -> Floats:
    dimensions = len(grid.sizes)
    frequencies = rng.standard_normal((dimensions, 40)) / rng.uniform(0.25, 0.8, (dimensions, 1))
    waves = np.cos(grid.positions @ frequencies + rng.uniform(0, 2 * np.pi, 40))
    return np.asarray(waves.sum(axis=1))


def _needle(grid: Grid, rng: np.random.Generator) -> Floats:
    """One narrow peak, anywhere, on rolling ground that says nothing of where it is."""
    centre = rng.choice(grid.positions)
    peak = np.exp(-((grid.positions - centre) ** 2).sum(axis=1) / (2 * 0.15**2))
    return np.asarray(8 * peak + _standard(_smooth(grid, rng)))


def _skewed(grid: Grid, rng: np.random.Generator) -> Floats:
    return np.exp(0.9 * _standard(_effects(grid, rng, 1) + 0.6 * _effects(grid, rng, 2)))


@dataclass(frozen=True)
class Family:
    categories: tuple[int, ...]
    numbers: tuple[int, ...]
    shape: Callable[[Grid, np.random.Generator], Floats]
    noise_sd: float

    def draw(self, seed: int) -> Screen:
        grid = Grid(self.categories, self.numbers)
        truth = TRUTH_SD * _standard(self.shape(grid, np.random.default_rng(seed)))
        return Screen(grid.features(), truth[:, None], self.noise_sd)


FAMILIES = {
    "additive": Family((10, 6, 4), (5,), _additive, noise_sd=3.0),
    "interacting": Family((8, 4, 3), (4, 3), _interacting, noise_sd=2.0),
    "smooth": Family((), (6, 6, 6, 5), _smooth, noise_sd=1.0),
    "needle": Family((), (10, 10, 10), _needle, noise_sd=2.0),
    "skewed": Family((15, 4), (5, 4), _skewed, noise_sd=2.0),
    "noisy": Family((5, 4), (6, 5), _interacting, noise_sd=10.0),
}
