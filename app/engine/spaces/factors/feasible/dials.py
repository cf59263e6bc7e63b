"""What each factor can be set to, as arrays that compiled loops read.

Their numbers are right but for rounding in floats. `Factor.nearest` has the last word on the digits.
"""

import math
from collections.abc import Sequence

import numpy as np

from app.engine.factors.kinds import Categories, Factor, Range
from app.engine.factors.rules import Between
from app.engine.numerics.compiled import compiled
from app.engine.types import Floats

# A dial is a row of numbers. It can be set to LOW, to HIGH, and between them to ORIGIN + whole STEPs.
#   STEP       0 where the settings are listed, from FIRST up to END in a shared array of levels
#   IS_LOG     1 where ratios count, and not differences
#   IS_FINE    1 for a range with no step of the user's. On a log scale, STEP is then only the largest step.
LOW, HIGH, ORIGIN, STEP, FIRST, END, IS_LOG, IS_FINE = range(8)
_ROUNDING = 1e-13


def dials_of(factors: Sequence[Factor], parts: Sequence[Between | Floats | None]) -> tuple[Floats, Floats]:
    """The dials and their levels, each within its part. Where that leaves no setting, LOW is above HIGH."""
    dials, levels = np.zeros((len(factors), 8)), [np.empty(0)]
    for dial, factor, part in zip(dials, factors, parts, strict=True):
        listed = _describe(dial, factor)
        if isinstance(part, np.ndarray):
            listed = np.unique(part[factor.nearest(part) == part])
        elif part is not None and listed is not None:
            listed = listed[(part.low <= listed) & (listed <= part.high)]
        elif part is not None:
            dial[[LOW, HIGH]] = at_least(dial, levels[0], part.low), at_most(dial, levels[0], part.high)
        if listed is not None:
            first = sum(map(len, levels))
            dial[:] = 0.0
            dial[[LOW, HIGH]] = listed[[0, -1]] if len(listed) else (math.inf, -math.inf)
            dial[[FIRST, END]] = first, first + len(listed)
            levels.append(listed)
    return dials, np.concatenate(levels)


def _describe(dial: Floats, factor: Factor) -> Floats | None:
    """Fills in the dial, and returns its levels if they lie in no even steps."""
    dial[[LOW, HIGH, ORIGIN, STEP]] = factor.low, factor.high, factor.low, 1.0
    if isinstance(factor, Categories) or factor.count == 1:
        return None
    if isinstance(factor, Range):
        dial[[STEP, IS_LOG]] = factor.spacing(np.array([factor.high]))[0], factor.is_log
        if factor.step is None:
            dial[[ORIGIN, IS_FINE]] = 0.0, 1.0
        return None
    listed = factor.every_value()
    dial[STEP] = (factor.high - factor.low) / (factor.count - 1)
    return None if np.allclose(np.diff(listed), dial[STEP], rtol=_ROUNDING, atol=0) else listed


@compiled("f8(f8[::1], f8)")
def step_at(dial: Floats, value: float) -> float:
    if dial[IS_LOG] and dial[IS_FINE]:
        return float(min(dial[STEP], 10.0 ** (math.floor(math.log10(max(value, dial[LOW]))) - 2.0)))
    return float(dial[STEP])


@compiled("f8(f8[::1], f8)")
def blur(dial: Floats, value: float) -> float:
    """How far rounding in floats may have moved a setting."""
    step = step_at(dial, value)
    size = _ROUNDING * max(abs(value), abs(dial[ORIGIN]), step, 1e-280)
    return float(min(size, step / 10) if step else size)


@compiled("f8(f8[::1], f8[::1], f8)")
def at_least(dial: Floats, levels: Floats, value: float) -> float:
    """The lowest setting from `value` up, or infinity."""
    if value <= dial[LOW]:
        return float(dial[LOW])
    step = step_at(dial, min(value, dial[HIGH]))
    value -= blur(dial, min(value, dial[HIGH]))
    if value > dial[HIGH]:
        return math.inf
    if value <= dial[LOW]:
        return float(dial[LOW])
    if step:
        return float(min(dial[ORIGIN] + np.ceil((value - dial[ORIGIN]) / step) * step, dial[HIGH]))
    own = levels[int(dial[FIRST]) : int(dial[END])]
    return float(own[np.searchsorted(own, value)])


@compiled("f8(f8[::1], f8[::1], f8)")
def at_most(dial: Floats, levels: Floats, value: float) -> float:
    """The highest setting from `value` down, or minus infinity."""
    if value >= dial[HIGH]:
        return float(dial[HIGH])
    step = step_at(dial, max(value, dial[LOW]))
    value += blur(dial, max(value, dial[LOW]))
    if value < dial[LOW]:
        return -math.inf
    if value >= dial[HIGH]:
        return float(dial[HIGH])
    if step:
        return float(max(dial[ORIGIN] + np.floor((value - dial[ORIGIN]) / step) * step, dial[LOW]))
    own = levels[int(dial[FIRST]) : int(dial[END])]
    return float(own[np.searchsorted(own, value, side="right") - 1])


@compiled("f8(f8[::1], f8[::1], f8)")
def above(dial: Floats, levels: Floats, value: float) -> float:
    return at_least(dial, levels, value + 3 * blur(dial, min(max(value, dial[LOW]), dial[HIGH])))


@compiled("f8(f8[::1], f8[::1], f8)")
def below(dial: Floats, levels: Floats, value: float) -> float:
    return at_most(dial, levels, value - 3 * blur(dial, min(max(value, dial[LOW]), dial[HIGH])))


@compiled("f8(f8[::1], f8[::1], f8)")
def nearest(dial: Floats, levels: Floats, value: float) -> float:
    """Halfway it goes down, whatever rounding has done to the value."""
    down, up = at_most(dial, levels, value), at_least(dial, levels, value)
    return up if down == -math.inf or up - value < (value - down) * (1 - 1e-6) else down


@compiled("f8[:, ::1](f8[:, ::1], f8[::1], f8[:, ::1])")
def rounded(dials: Floats, levels: Floats, values: Floats) -> Floats:
    result = np.empty_like(values)
    for column in range(len(dials)):
        dial = dials[column]
        for row in range(len(values)):
            result[row, column] = nearest(dial, levels, values[row, column])
    return result


@compiled("f8[:, ::1](f8[:, ::1], f8[::1], f8[:, ::1])")
def values_at(dials: Floats, levels: Floats, turns: Floats) -> Floats:
    """A turn runs from 0 at LOW to 1 at HIGH, and on past them: by ratios, by ranks, or else evenly."""
    values = np.empty_like(turns)
    for column in range(len(dials)):
        low, high = dials[column, LOW], dials[column, HIGH]
        first, last = int(dials[column, FIRST]), int(dials[column, END]) - 1
        for row in range(len(turns)):
            turn = turns[row, column]
            values[row, column] = low + turn * (high - low)
            if 0 < turn < 1 and dials[column, IS_LOG]:
                values[row, column] = low * (high / low) ** turn
            elif 0 < turn < 1 and first < last:
                place = turn * (last - first)
                left = first + min(int(place), last - first - 1)
                share = place - (left - first)
                values[row, column] = levels[left] + share * (levels[left + 1] - levels[left])
    return values


@compiled("f8[:, ::1](f8[:, ::1], f8[::1], f8[:, ::1])")
def turns_of(dials: Floats, levels: Floats, values: Floats) -> Floats:
    """The reverse of `values_at`, for settings."""
    turns = np.zeros_like(values)
    for column in range(len(dials)):
        low, high = dials[column, LOW], dials[column, HIGH]
        own = levels[int(dials[column, FIRST]) : int(dials[column, END])]
        for row in range(len(values) if low < high else 0):
            value = min(max(values[row, column], low), high)
            if dials[column, IS_LOG]:
                turns[row, column] = math.log(value / low) / math.log(high / low)
            elif len(own):
                turns[row, column] = np.searchsorted(own, value) / (len(own) - 1)
            else:
                turns[row, column] = (value - low) / (high - low)
    return turns


def setting_counts(dials: Floats) -> Floats:
    """About how many settings each dial has."""
    steps = (dials[:, HIGH] - dials[:, LOW]) / np.where(dials[:, STEP] > 0, dials[:, STEP], 1.0)
    return np.where(dials[:, STEP] > 0, steps.round() + 1, dials[:, END] - dials[:, FIRST])


def with_fewer_digits(dials: Floats) -> Floats:
    """For parts of a sum, where every digit of a small one shows in the largest too.

    An even range with no step keeps a hundred settings or more, and gets no coarser than the coarsest one.
    """
    is_even = (dials[:, IS_FINE] > 0) & (dials[:, IS_LOG] == 0) & (dials[:, LOW] < dials[:, HIGH])
    steps, widths, shorter = dials[is_even, STEP], (dials[:, HIGH] - dials[:, LOW])[is_even], dials.copy()
    hundredths = 10.0 ** (np.floor(np.log10(widths) + 1e-9) - 2)
    shorter[is_even, STEP] = np.maximum(steps, np.minimum(hundredths, steps.max(initial=0.0)))
    return shorter
