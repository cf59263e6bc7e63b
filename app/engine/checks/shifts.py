"""Readings that move with time: from one request on, in one request, or steadily.

Only a target that is measured on both sides shows a shift. Later targets may simply be better ones.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from app.engine.checks import scans
from app.engine.checks.rows import COUNT, NOISE, VALUE
from app.engine.checks.sample import Sample, allowed
from app.engine.checks.scans import DRIFT, FREEDOM, MEAN, OWN_STEP, SCATTER, STEP, WEIGHT
from app.engine.types import Floats, Ints

_RISK = 0.0015
# The risk is this many times larger where the targets that were measured on one side only have moved alike.
_IF_OTHERS_AGREE = 6.0
# Logs of the odds by which those others agree, and by which they deny a shift.
_AGREE, _DENY = 2.0, -2.0
# A plate may hold worse targets than the last, so they need only show this share of its control's shift.
_SHOWN = 0.2
# A shift is far from this many sds of a reading on; or for trials, from this log of an odds ratio.
_FAR, _FAR_IN_ODDS = 0.75, 0.25
# One reading accounts for a shift if leaving it out gains this share as much.
_LONE = 0.8
_FEWEST_ON_A_PLATE = 2


class Shift(NamedTuple):
    gain: float
    # In the readings' units.
    size: float
    is_drift: bool
    # The rows that show it best, before and after.
    before: Ints
    after: Ints


def shift_in(whole: Sample) -> Shift | None:
    """Offsets between blocks are the model's business, so only shifts within one count."""
    sample = whole.within_blocks
    if not sample.scatter or not _candidates(sample):
        return None
    sample = sample.beyond_rounding
    found = (_confirmed(sample, *candidate) for candidate in _candidates(sample))
    return next((shift for shift in found if shift is not None), None)


def _candidates(sample: Sample) -> list[tuple[int, int, int, float]]:
    """The shapes that may be real, from the best down, each with its rows and its allowed chance."""
    best = scans.shifts(sample.cells, sample.table, sample.times, sample.sums, sample.noise == "binary")
    found = []
    for shape, (gain, tests, start, stop) in enumerate(best.tolist()):
        if not gain > 0:
            continue
        # A learned noise changes at every step, which gives each of the earlier tests a new chance.
        limit = allowed(_RISK / 2 if shape else _RISK, tests) / (min(tests, 3) if sample.is_learned else 1)
        # A learned noise is judged without the shift, so here it is taken to be on the low side.
        variance = max(sample.scatter - 3 * gain, 0.0) / sample.freedom if sample.is_learned else 1.0
        if not variance or sample.chance(gain, variance) < _IF_OTHERS_AGREE * limit:
            found.append((-gain * (0.9 if shape else 1.0), (shape, int(start), int(stop), limit)))
    return [candidate for _, candidate in sorted(found)]


def _contrast(sample: Sample, shape: int, start: int, stop: int) -> Floats:
    """How much of the shift each row has, from 0 to 1."""
    if shape == DRIFT:
        ranks = np.unique(sample.times, return_inverse=True)[1]
        return np.asarray(ranks / ranks.max())
    moved = np.zeros(len(sample.cells))
    moved[start:stop] = 1.0
    return moved * (sample.cells == sample.cells[start]) if shape == OWN_STEP else moved


def _confirmed(sample: Sample, shape: int, start: int, stop: int, limit: float) -> Shift | None:
    moved, sums, is_binary = _contrast(sample, shape, start, stop), sample.sums, sample.noise == "binary"
    apart = moved - _shares(sample, moved)[sample.cells]
    leverage = sample.by_cell(sample.weights * apart**2)
    leverage[leverage < 1e-12 * sums[WEIGHT]] = 0.0
    parts = sample.weights * apart * (sample.values - sums[MEAN, sample.cells])
    score, information = float(parts.sum()), float(leverage @ _spreads(sample, sums[MEAN]))
    if not (information > 0 and score):
        return None
    size, gain = score / float(leverage.sum()), scans.gain_of(score, information, is_binary)
    odds, shown = (0.0, 0.0) if shape == OWN_STEP else _among_others(sample, moved, leverage, size)
    # One reading may be a slip. It stands for a shift only if the other targets bear that out.
    if sample.oddest[1] > _LONE * gain and _is_lone(sample, apart, score, leverage):
        if shape == STEP and _are_plates(sample, moved, leverage):
            is_borne_out = odds > _DENY or shown > _SHOWN
        else:
            is_step = shape == STEP and stop == len(moved)
            is_borne_out = odds > _AGREE or (is_step and _agree_later(sample, start, leverage, size))
        if not is_borne_out:
            return None
    limit *= _IF_OTHERS_AGREE if odds > _AGREE else 1.0
    variance, freedom = _noise(sample, size * moved, leverage, trusts_stated=odds > _AGREE)
    if not sample.chance(gain, variance, freedom) < limit:
        return None
    left = _beyond_luck(sample, moved, variance, score, leverage)
    if not sample.chance(left, variance, freedom) < 2 * limit:
        return None
    is_telling = (leverage[sample.cells] > 0) & (sample.weights > 0)
    noise = sample.rows.table[NOISE, is_telling].mean() if sample.noise == "stated" else variance
    if not (abs(score) / information > _FAR_IN_ODDS if is_binary else size**2 > _FAR**2 * noise):
        return None
    order = np.argsort(-np.sign(score) * parts, kind="stable")
    order = order[is_telling[order]]
    return Shift(gain, size, shape == DRIFT, order[apart[order] < 0], order[apart[order] > 0])


def _shares(sample: Sample, moved: Floats) -> Floats:
    """How much of the shift each cell's mean has."""
    return sample.by_cell(sample.weights * moved) / np.where(
        sample.sums[WEIGHT] > 0, sample.sums[WEIGHT], 1.0
    )


def _spreads(sample: Sample, means: Floats) -> Floats:
    """The variance of a reading of weight 1 in each cell."""
    return means * (1 - means) if sample.noise == "binary" else np.ones(len(means))


def _is_lone(sample: Sample, apart: Floats, score: float, leverage: Floats) -> bool:
    """Whether the oddest reading is all there is on its side of the shift, in the cell that shows it."""
    row = sample.oddest[0]
    cell = sample.cells[row]
    members = sample.members(cell)
    is_alone = np.count_nonzero(apart[members] * apart[row] > 0) == 1 or len(members) == 2
    return bool(is_alone or sample.oddest[1] * leverage.sum() > 1.2 * score**2 or sample.noise == "binary")


def _are_plates(sample: Sample, moved: Floats, leverage: Floats) -> bool:
    """Whether the readings that show the shift came with other targets' results, on both of its sides."""
    is_telling = leverage[sample.cells] > 0
    for side in (moved < 0.5, moved >= 0.5):
        together = np.isin(sample.times, sample.times[side & is_telling])
        if len(np.unique(sample.cells[together])) < _FEWEST_ON_A_PLATE:
            return False
    return True


def _among_others(sample: Sample, moved: Floats, leverage: Floats, size: float) -> tuple[float, float]:
    """What the targets that were measured on one side only say, if those on the two sides are alike.

    It gives the log of the odds for this shift against none, and the share of the shift that they show.
    """
    is_other = (leverage == 0) & (sample.sums[WEIGHT] > 0)
    sides, means = _shares(sample, moved)[is_other], sample.sums[MEAN, is_other]
    if len(sides) < 2 or not (spread := float(((sides - sides.mean()) ** 2).sum())) > 1e-9:
        return -math.inf, 0.0
    slope = float((sides - sides.mean()) @ means) / spread
    scatter = float(((means - means.mean() - slope * (sides - sides.mean())) ** 2).sum())
    as_none, as_shift = (max(scatter, 1e-6 * size**2) + spread * (slope - one) ** 2 for one in (0.0, size))
    odds = (len(sides) - 1) / 2 * float(np.log(np.divide(as_none, as_shift))) if len(sides) > 2 else -math.inf
    return odds, slope / size


def _agree_later(sample: Sample, start: int, leverage: Floats, size: float) -> bool:
    """A step may lie anywhere before the next reading that shows it. Tries the last place."""
    last = start + int((leverage[sample.cells[start:]] > 0).argmax())
    moved = (sample.times >= sample.times[last]).astype(np.float64)
    return _among_others(sample, moved, leverage, size)[0] > _AGREE


def _noise(sample: Sample, shift: Floats, leverage: Floats, *, trusts_stated: bool) -> tuple[float, float]:
    """The variance to judge the shift by, and its degrees of freedom."""
    if sample.noise == "binary":
        return 1.0, math.inf
    table = sample.table.copy()
    table[VALUE] -= shift
    rest = replace(sample, table=table)
    variance, freedom = _left(rest, leverage, lost=1)
    if not sample.is_learned:
        is_as_stated = freedom < 1 or variance < 1 + 3 * math.sqrt(2 / freedom)
        if trusts_stated or is_as_stated:
            return 1.0, math.inf
    # Several plates have several offsets, and leave the scatter within each request as it was.
    together = sample.divided(sample.times)
    is_telling = together.by_cell(leverage[sample.cells] * sample.table[COUNT]) > 0
    within, within_freedom = _left(together, is_telling.astype(np.float64), lost=0)
    if within_freedom >= 3 and 4 * within < variance:
        variance, freedom = within, within_freedom
    return max(variance, sample.least_variance if sample.is_learned else 1.0), freedom


def _left(rest: Sample, leverage: Floats, lost: int) -> tuple[float, float]:
    """The pooled variance and its freedom; or that of the cells that show the shift, if they are noisier."""
    is_telling, (scatter, freedom) = leverage > 0, rest.sums[SCATTER : FREEDOM + 1]
    pooled_freedom = float(freedom @ (is_telling | (scatter > 0))) - lost
    pooled = rest.scatter / max(pooled_freedom, 1.0)
    is_telling &= (scatter > 0) | (not scatter[is_telling].any())
    own_freedom = float(freedom @ is_telling) - lost
    own = float(scatter @ is_telling) / max(own_freedom, 1.0)
    if rest.noise == "per_target" or (own_freedom >= 1 and own > 2 * pooled):
        return own, own_freedom
    return pooled, pooled_freedom


def _beyond_luck(sample: Sample, moved: Floats, variance: float, score: float, leverage: Floats) -> float:
    """The gain that is left once lucky first readings are allowed to fall back towards the crowd."""
    is_binary, (weights, means) = sample.noise == "binary", sample.sums[: MEAN + 1]
    if is_binary:
        rate = float(sample.firsts()[1][weights > 0].mean())
        variance = rate * (1 - rate)
    (centre, pull), at_first = sample.crowd(variance), moved[sample.firsts()[2]]
    total = np.where(weights + pull > 0, weights + pull, 1.0)
    share = _shares(sample, moved)
    # The crowd counts as one more reading of each cell, at the time of its first.
    joined = weights * pull / total * (leverage > 0)
    left = score + float((joined * (share - at_first)) @ (means - centre))
    if left * score <= 0:
        return 0.0
    information = (leverage + joined * (share - at_first) ** 2) @ _spreads(sample, means)
    return scans.gain_of(left, float(information), is_binary)
