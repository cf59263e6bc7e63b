"""Readings on a standard scale, so that neither units nor an offset change what is learned."""

from dataclasses import dataclass, replace

import numpy as np

from app.engine.evidence.rows import Evidence
from app.engine.kernels.base import Kernel
from app.engine.types import Floats

# Readings that differ by less than this share of their size differ by rounding alone.
_EQUAL = 1e-13
# The largest sd that a study may state, in units of this scale, still has a finite square.
_SMALLEST_SCALE = 1e-70
# Measurements go to promising points, so their average is better than that of the rest. A prior mean that is
# not stated is expected to be this much worse, in units of the scale.
_SELECTION_BIAS = 0.4


@dataclass(frozen=True)
class Scaled:
    # The evidence, with each value less its prior mean and divided by `scale`.
    rows: Evidence
    # The learned part of the prior mean, and how much outcomes vary, both in the user's units.
    level: float
    scale: float
    # False while the readings say nothing of how much outcomes vary, so that `scale` is a stand-in.
    varies: bool

    @classmethod
    def of(cls, kernel: Kernel, evidence: Evidence, sign: float = 1.0) -> "Scaled":
        """`sign` is 1 if the study seeks high readings, -1 if low ones, and else 0."""
        stated, has_level = kernel.stated_mean(evidence.points)
        level = _average((evidence.values - stated)[has_level] if has_level.any() else evidence.values)
        residuals = evidence.values - (stated + level * has_level)
        size = float(np.abs(evidence.values).max(initial=0.0))
        scale = float(np.sqrt((residuals @ residuals) / max(len(evidence) - int(has_level.any()), 1)))
        if scale <= _EQUAL * size:
            scale, residuals = 0.0, np.zeros(len(evidence))
        scale = max(scale, float(np.sqrt(evidence.squared_deviations / max(evidence.measurements, 1))))
        varies = scale > 0
        if len(evidence):
            scale = max(scale, float(np.sqrt(np.median(evidence.stated_variance))))
        if not varies:
            scale = max(scale, kernel.stated_sd) or size or 1.0
        scale = max(scale, _SMALLEST_SCALE)
        if residuals[has_level].any():
            bias = sign * _SELECTION_BIAS * scale
            level, residuals = level - bias, residuals + bias * has_level
        rows = replace(
            evidence,
            values=residuals / scale,
            stated_variance=evidence.stated_variance / scale**2,
            squared_deviations=evidence.squared_deviations / scale**2,
            shifts=None if evidence.shifts is None else evidence.shifts / scale,
        )
        return cls(rows, level, scale, varies)


def _average(values: Floats) -> float:
    """The mean, which for equal values is exactly that value."""
    return float(values[0] + (values - values[0]).mean()) if len(values) else 0.0
