"""How close a number that an instrument really set must be to the one that it was asked for."""

import math

import numpy as np

from app.engine.factors.kinds import Categories, Factor
from app.engine.types import Level
from app.studies.definition.factors.factor_set import FactorSet, Levels

# As shares of a factor's width, on its own scale: for one with levels, and for a range with no step.
NEAR_A_LEVEL, _NEAR_IN_A_RANGE = 0.02, 0.05
# How far a sum of numbers that were really set may miss its bound, as a share of its terms' size.
SUM_SLACK = 0.02


def are_near(factors: FactorSet, posted: Levels, wanted: Levels) -> bool:
    return all(map(_is_near, factors.engine, posted, wanted))


def _is_near(factor: Factor, posted: Level, wanted: Level) -> bool:
    """Another level is never near. Any other number is if `wanted` is its nearest level, or close by."""
    if posted == wanted or isinstance(factor, Categories):
        return posted == wanted
    values = factor.values([posted, wanted])
    distance = float(np.ptp(factor.units(values)))
    if math.isinf(factor.count):
        return distance <= _NEAR_IN_A_RANGE
    nearest = factor.nearest(values)[0]
    if not factor.covers(values)[0]:
        return distance <= _NEAR_IN_A_RANGE
    return bool(nearest != values[0] and (nearest == values[1] or distance <= NEAR_A_LEVEL))
