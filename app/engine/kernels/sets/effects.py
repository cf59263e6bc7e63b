"""The value of a set of items, as a baseline plus the effects of its items and of their pairs."""

from dataclasses import dataclass

import numpy as np

from app.engine.types import Bools, Floats


@dataclass(frozen=True)
class Effects:
    """One value for every effect. `pairs` is symmetric, with zeros on its diagonal."""

    baseline: float
    items: Floats
    pairs: Floats | None

    def gain(self, chosen: Bools) -> float:
        """The value of a set, less the baseline."""
        joint = 0.0 if self.pairs is None else 0.5 * (chosen @ self.pairs @ chosen)
        return float(self.items @ chosen + joint)

    def values(self, sets: Bools) -> Floats:
        """The value of each row of flags."""
        joint = 0.0 if self.pairs is None else 0.5 * np.einsum("ij,ij->i", sets @ self.pairs, sets)
        values: Floats = self.baseline + sets @ self.items + joint
        return values

    def plus(self, other: "Effects") -> "Effects":
        if self.pairs is None or other.pairs is None:
            pairs = other.pairs if self.pairs is None else self.pairs
        else:
            pairs = self.pairs + other.pairs
        return Effects(self.baseline + other.baseline, self.items + other.items, pairs)

    def times(self, factor: float) -> "Effects":
        pairs = None if self.pairs is None else factor * self.pairs
        return Effects(factor * self.baseline, factor * self.items, pairs)
