"""What the fits of a shared prior have in common: grids, and a few rows to stand for many."""

import numpy as np

from app.engine.types import Floats, Ints

# Past this many rows, those at either end stay single and the others stand for one another in strata.
_MOST_ROWS, _SINGLE, _STRATA = 96, 16, 24


def representatives(*keys: Floats) -> tuple[Ints, Floats]:
    """Some of the rows, and how many each stands for. They are sorted by the keys, the last one first."""
    order = np.lexsort(keys)
    count = len(order)
    if count <= _MOST_ROWS:
        return order, np.ones(count)
    # Strata widen towards the middle, since the tails decide the shape.
    half = np.append(np.arange(_SINGLE), np.geomspace(_SINGLE, count / 2, _STRATA))
    half = np.append(half, np.linspace(_SINGLE, count / 2, _STRATA // 3)).round().astype(np.int64)
    ends = np.union1d(half, count - half)
    return order[(ends[:-1] + ends[1:]) // 2], np.diff(ends).astype(np.float64)


def around(centre: float, step: float, reach: float, count: int) -> tuple[Floats, Floats]:
    """Nodes that lie about `step` apart at the centre, and further apart out to `reach`; and their widths."""
    turns = np.linspace(-1, 1, count) * np.arcsinh(reach / step)
    return centre + step * np.sinh(turns), step * np.cosh(turns) * (turns[1] - turns[0])


def normalised(log_weights: Floats) -> Floats:
    weights: Floats = np.exp(log_weights - log_weights.max())
    return weights / float(weights.sum())
