"""The learner's evidence, with what replicates say of the noise beyond their pooled spread."""

from dataclasses import replace

import numpy as np

from app.engine.evidence.rows import Evidence
from app.engine.evidence.tallies import Tallies
from app.engine.evidence.tilt import tilt_of
from app.engine.numerics.digits import common_step
from app.engine.types import Keys, Points

_FEWEST_GAPS, _MOST_STEPS = 4, 100
# Fewer replicates than this are often equal by chance.
_FEWEST_EQUAL = 4


def evidence_of(tallies: Tallies, points: Points, ranks: Keys, sign: float = 1.0) -> Evidence:
    """See `Evidence.of`."""
    return _with_rounding(Evidence.of(tallies, points, ranks, sign, tilt_of(tallies, sign)))


def _with_rounding(evidence: Evidence) -> Evidence:
    """Replicates that never vary show that the noise hides in the last digit, once the digits can be seen."""
    if evidence.freedom < _FEWEST_EQUAL or evidence.squared_deviations:
        return evidence
    distinct = np.unique(evidence.values)
    gaps = np.diff(distinct)
    gaps = gaps[gaps > 1e-9 * np.ptp(distinct)]
    if len(gaps) < _FEWEST_GAPS:
        return evidence
    least = float(gaps.min())
    step = common_step(gaps, least, _MOST_STEPS) or least / (_MOST_STEPS + 1)
    return replace(evidence, squared_deviations=evidence.freedom * step**2 / 12)
