"""The margin that a learned belief's sds get for the model being wrong.

On real screens a Gaussian process is too sure in four ways. benchmarks/calibration measures what is left.
"""

import numpy as np

from app.engine.kernels.base import NOISE_VARIANCE
from app.engine.learning.solvers import Solver
from app.engine.types import Floats

# Misses have heavier tails than a normal's, and the more so where the readings are skewed.
_TAILS, _PER_SKEW, _MOST_SKEW = 0.15, 0.25, 2.0
# Measuring gathers near the top, so less is known far below it. Per squared sd of the readings.
_PER_GAP, _WIDEST_GAP = 0.03, 4.0
# Noise may pass for signal: this share of what readings miss each other by, and less with each replicate.
_HIDDEN_NOISE, _PER_REPLICATE = 0.3, 0.5
# Readings may miss each other by more than the model expects. This many are imagined that do not.
_IMAGINED_ROWS = 10


def with_margin(solver: Solver, sign: float, mean: Floats, variance: Floats) -> Floats:
    """The variance to claim. All is on the standard scale, and `sign` is that of the readings sought."""
    rows, hidden = solver.scaled.rows, 0.0
    gaps = rows.values - rows.values.mean()
    skew = abs(float((gaps**3).mean())) / max(float((gaps**2).mean()), 1e-100) ** 1.5
    below_top = np.clip((sign * rows.values).max() - sign * mean, 0, _WIDEST_GAP)
    margin = _TAILS + _PER_SKEW * min(skew, _MOST_SKEW) + _PER_GAP * below_top**2
    if (misses := solver.misses()) is not None:
        squares = float(((misses[0] / misses[1]) ** 2).sum())
        margin += max((squares + _IMAGINED_ROWS) / (len(rows) + _IMAGINED_ROWS) - 1, 0.0)
    noise = float(np.median(rows.stated_variance))
    if rows.noise_share.any():
        noise = float(solver.samples[:, NOISE_VARIANCE].mean())
        if misses is not None:
            hidden = _HIDDEN_NOISE * _PER_REPLICATE**rows.freedom * float((misses[0] ** 2).mean())
    # A target with many readings of its own owes little to the model.
    by_model = np.minimum(variance / max(noise, 1e-100), 1)
    return np.asarray(variance + by_model * (margin * variance + hidden))
