"""Whether readings are better explained on a log scale."""

import numpy as np

from app.engine.aims.outcome import Outcome
from app.engine.evidence.readings import Readings
from app.engine.kernels.base import Kernel
from app.engine.types import Floats, Keys, Points

_FEWEST, _MOST = 5, 80
# Within this ratio of the largest to the smallest, the two scales hardly differ.
_LEAST_RATIO = 10.0
# The log of the odds that a log scale must have.
_EVIDENCE = 3.0
_ROOT = 0.25
# Of the noise's variance to the signal's.
_NOISE_RATIOS = np.array([0.003, 0.03, 0.3, 3.0, 30.0])


def could_be_log(outcome: Outcome, readings: Readings) -> bool:
    values = readings.values
    if outcome.scale != "auto" or len(values) < _FEWEST or not 0 < _LEAST_RATIO * values.min() < values.max():
        return False
    return outcome.at_most > 0 and (outcome.goal != "match" or outcome.match > 0) and outcome.high > 0


def favours_log(readings: Readings, likeness: Floats) -> bool:
    """By the likelihood of the readings on each scale. `likeness` is their targets' prior covariance."""
    sizes, vectors = np.linalg.eigh(likeness / max(likeness.diagonal().mean(), 1e-100))
    variances = np.maximum(sizes, 0) + _NOISE_RATIOS[:, None]

    def log_likelihood(values: Floats) -> float:
        misfit = ((vectors.T @ (values - values.mean())) ** 2 / variances).sum(axis=1)
        return float((-0.5 * (len(values) - 1) * np.log(misfit) - 0.5 * np.log(variances).sum(axis=1)).max())

    logs = np.log(readings.values / readings.values.max())
    # The change of scale stretches each reading's density by 1 / value; one of those goes to the level.
    stretch = -logs.sum() * (1 - 1 / len(logs))
    if not np.ptp(logs):
        return False
    on_logs = log_likelihood(logs) + stretch
    # Values that pile up near 0 and level off at the top fit a root best. Logarithms would inflate their top.
    on_roots = log_likelihood(np.exp(_ROOT * logs) / _ROOT) + (1 - _ROOT) * stretch
    return bool(on_logs > max(log_likelihood(np.exp(logs)) + _EVIDENCE, on_roots))


def is_log(
    outcome: Outcome,
    readings: Readings,
    ranks: Keys,
    kernel: Kernel | None = None,
    points: Points | None = None,
) -> bool:
    """`ranks` and `points` are those of the readings' targets. Without a kernel, those are unrelated."""
    if not could_be_log(outcome, readings):
        return outcome.scale == "log"
    order = np.lexsort((readings.values, ranks[readings.rows]))
    some = readings.only(np.isin(np.arange(len(readings)), order[:_MOST]))
    if kernel is None or points is None:
        return favours_log(some, (some.rows[:, None] == some.rows).astype(np.float64))
    kernel, at = kernel.around(points), points[some.rows]
    return favours_log(some, kernel.between(at, at, 1.0)(kernel.hyperprior.sample()[None])[0])
