"""The start of a study whose factors are searched."""

import numpy as np

from app.engine.kernels.coordinates import Coordinates
from app.engine.numerics.ties import Ties
from app.engine.spaces.designs import Design, start_size
from app.engine.types import Ints, Points


class EvenSpread(Design):
    """The candidate that lies furthest from those taken."""

    reason = "It is part of a start that covers the space evenly."

    def __init__(self, coordinates: Coordinates, *, wanted: bool) -> None:
        self._coordinates, self._wanted = coordinates, wanted

    def size(self, budget: int | None) -> int:
        counts = self._coordinates.level_counts
        levels = int(counts[self._coordinates.is_category].max(initial=0))
        return start_size(levels, int((counts > 1).sum()), budget) if self._wanted else 0

    def next(self, taken: Points, points: Points, candidates: Ints, ties: Ties) -> int:
        coordinates, crowding = self._coordinates, np.zeros(len(candidates))
        placed = coordinates.of(points[candidates])
        for other in coordinates.of(taken):
            crowding += 1 / (1e-6 + np.minimum((placed - other) ** 2, coordinates.caps).sum(axis=1)) ** 2
        return ties.largest(-crowding, candidates)
