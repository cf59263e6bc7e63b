"""Feature columns as coordinates that depend neither on units nor on the order of the list."""

from collections.abc import Mapping, Sequence

import numpy as np

from app.engine.types import Bools, Floats, Ints

# Targets this many length scales apart are independent; the cap keeps squares of distances finite.
_FARTHEST = 1e100


class Coordinates:
    """The features that vary, in order of name. Each array has one row or entry per feature.

    A number with a given length scale is measured in that scale. Any other number is placed in [0, 1], half
    by its value and half by its rank, so that a dilution series is not one outlier and a clump.
    """

    def __init__(
        self, features: Mapping[str, Sequence[float] | Sequence[str]], length_scales: Mapping[str, float]
    ) -> None:
        size = len(next(iter(features.values()), ()))
        coded = {name: _coded(features[name]) for name in sorted(features)}
        self.names = [name for name, (_, count, _) in coded.items() if count > 1]
        shape = (len(self.names), size)
        self.levels: Ints = np.array([coded[name][0] for name in self.names], np.int64).reshape(shape)
        self.level_counts: Ints = np.array([coded[name][1] for name in self.names], np.int64)
        self.is_category: Bools = np.array([coded[name][2] is None for name in self.names], bool)
        self.is_learned: Bools = np.array([name not in length_scales for name in self.names], bool)
        # A category with no given length scale has levels that are just the same or different.
        self.is_label: Bools = self.is_category & self.is_learned
        self.placed = self.levels.astype(np.float64)
        # The squared distance between two categories, or the cap on that between two numbers.
        self.caps = np.full(len(self.names), _FARTHEST)
        for row, name in enumerate(self.names):
            values, length_scale = coded[name][2], length_scales.get(name)
            if values is not None:
                self.placed[row] = _placed(values, length_scale)[self.levels[row]]
            elif length_scale is None:
                self.caps[row] = 1.0
            else:
                self.placed[row] /= length_scale
                self.caps[row] = length_scale**-2

    def __len__(self) -> int:
        return len(self.names)

    @property
    def nbytes(self) -> int:
        return self.levels.nbytes + self.placed.nbytes


def _coded(column: Sequence[float] | Sequence[str]) -> tuple[Ints, int, Floats | None]:
    """Each entry's level, the number of levels, and for numbers the levels' values in rising order."""
    if len(column) and isinstance(column[0], str):
        codes = {level: code for code, level in enumerate(sorted(set(column), key=str))}
        return np.array([codes[level] for level in column], np.int64), len(codes), None
    values, levels = np.unique(np.asarray(column, np.float64), return_inverse=True)
    return levels, len(values), values


def _placed(values: Floats, length_scale: float | None) -> Floats:
    above_lowest: Floats = values - values[0]
    if length_scale is not None:
        return above_lowest / length_scale
    placed: Floats = (above_lowest / above_lowest[-1] + np.linspace(0, 1, len(values))) / 2
    return placed
