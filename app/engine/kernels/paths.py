"""Draws from a prior over factors, as functions that can be asked about any point.

The joint share is a sum of random waves (Rahimi and Recht, 2007). Each level of a category shifts the waves
by phases of its own, and has a main effect. Own terms are left out.
"""

from collections.abc import Mapping

import numpy as np
from scipy.linalg import solve_triangular

from app.engine.kernels.base import EXTRAS, MAIN_SHARE, OWN_SHARE
from app.engine.kernels.coordinates import Coordinates
from app.engine.kernels.descriptors import Likeness
from app.engine.types import Floats, Ints, Points

# Levels with descriptors are drawn jointly through this many of them.
_ANCHORS = 256
_SQUARED_EXPONENTIAL = 2


class PriorPaths:
    """`count` draws under one sample of the hyperparameters, of which they follow `correlations`."""

    def __init__(
        self,
        coordinates: Coordinates,
        varying: Ints,
        described: Mapping[int, Likeness],
        shape: int,
        sample: Floats,
        rng: np.random.Generator,
        size: tuple[int, int],
    ) -> None:
        """`described` is by place in `varying`. `size` is how many waves, and how many draws."""
        waves, count = size
        weights, odds = np.split(sample[EXTRAS:], [len(varying)])
        trusts = dict(zip(described, odds / (1 + odds), strict=True))
        is_category, is_label = coordinates.is_category[varying], coordinates.is_label[varying]
        # The frequencies of a Matern kernel follow Student's t.
        freedom = 3 + 2 * shape
        stretch = np.sqrt(freedom / rng.chisquare(freedom, waves)) ** (shape != _SQUARED_EXPONENTIAL)
        self._coordinates, self._numbers = coordinates, varying[~is_category]
        self._frequencies = rng.standard_normal((len(self._numbers), waves)) * stretch
        self._frequencies *= np.sqrt(weights[~is_category, None])
        self._phases = rng.uniform(0, 2 * np.pi, waves)
        joint = 1 - sample[OWN_SHARE] - sample[MAIN_SHARE]
        self._amplitudes = rng.standard_normal(size) * np.sqrt(2 * joint / waves)
        # For each category: its levels' normals, and the sds of their phases and of their main effects.
        self._categories: dict[int, tuple[_LevelNormals, Floats, float]] = {}
        for place in np.flatnonzero(is_category).tolist():
            factor, weight = int(varying[place]), weights[place]
            levels = int(coordinates.level_counts[factor])
            normals = _LevelNormals(levels, waves + count, described.get(place), trusts.get(place, 0.0), rng)
            phase_sds, main = np.sqrt(weight * coordinates.caps[factor] / 2) * stretch, 0.0
            if is_label[place]:
                phase_sds, main = np.sqrt(weight), sample[MAIN_SHARE] * weight / weights[is_label].sum()
            self._categories[factor] = normals, phase_sds, np.sqrt(main)

    def at(self, points: Points) -> Floats:
        """(points, draws)."""
        placed, (waves, count) = self._coordinates.of(points), self._amplitudes.shape
        angles = placed[:, self._numbers] @ self._frequencies + self._phases
        mains = np.zeros((len(points), count))
        for factor, (of_levels, phase_sds, main_sd) in self._categories.items():
            normals = of_levels.at((placed[:, factor] / np.sqrt(self._coordinates.caps[factor])).round())
            angles += normals[:, :waves] * phase_sds
            mains += normals[:, waves:] * main_sd
        # Cosines in single precision are several times faster.
        return np.asarray(np.cos(angles, dtype=np.float32).astype(np.float64) @ self._amplitudes + mains)


class _LevelNormals:
    """A row of standard normals for each level. Two rows are correlated by trust x the levels' likeness."""

    def __init__(
        self, levels: int, width: int, likeness: Likeness | None, trust: float, rng: np.random.Generator
    ) -> None:
        # Rows are windows on one run of numbers, to bound memory. The last stands for any unknown level.
        self._run, self._width, self._last = rng.standard_normal(levels + width), width, levels
        self._likeness, self._trust = likeness, trust
        if likeness is not None:
            self._anchors = rng.permutation(levels)[:_ANCHORS].astype(np.float64)
            among = self._to_anchors(likeness, self._anchors) + 1e-8 * np.eye(len(self._anchors))
            self._lower = np.linalg.cholesky(among)
            self._shared = rng.standard_normal((len(self._anchors), width))
        self._table = self._rows(np.arange(levels + 1.0)) if levels <= _ANCHORS else None

    def _to_anchors(self, likeness: Likeness, levels: Floats) -> Floats:
        return np.where(self._anchors[:, None] == levels, 1.0, likeness.between(self._anchors, levels))

    def at(self, values: Floats) -> Floats:
        levels = np.minimum(values, self._last)
        return self._rows(levels) if self._table is None else self._table[levels.astype(np.int64)]

    def _rows(self, levels: Floats) -> Floats:
        normals = self._run[levels.astype(np.int64)[:, None] + np.arange(self._width)]
        if self._likeness is not None:
            across = self._to_anchors(self._likeness, levels)
            root = np.sqrt(self._trust) * solve_triangular(self._lower, across, lower=True).T
            rest = np.sqrt(np.maximum(1 - (root**2).sum(axis=1, keepdims=True), 0))
            normals = root @ self._shared + rest * normals
        return np.asarray(normals)
