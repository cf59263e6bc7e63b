"""Readings on the scale on which they are modelled, with a notice for those that do not fit it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.engine.aims.outcome import Outcome
from app.engine.aims.valuation import Scaling
from app.engine.evidence.log import BELOW
from app.engine.evidence.readings import Readings
from app.engine.types import Bools, Floats, Notice

# Noise may carry a reading past a bound by this many stated sds; or without those, this share of the range.
_SDS_PAST, _SHARE_PAST = 5.0, 0.5
_MOST_NAMED = 5
# A target's own trials count against this many of the study's, for how much its trials scatter.
_POOLED_TRIALS = 4


def with_noise(readings: Readings, stated: float | Floats) -> Readings:
    """`stated` is the noise variance of those that state none: one for all, or one for each target."""
    usual = stated[readings.rows] if isinstance(stated, np.ndarray) else stated
    return replace(
        readings, noise_variance=np.where(np.isnan(readings.noise_variance), usual, readings.noise_variance)
    )


def prepared(scaling: Scaling, readings: Readings, labels: Sequence[str]) -> tuple[Readings, list[Notice]]:
    notices: list[Notice] = []
    if scaling.outcome.is_bounded and not scaling.outcome.binary:
        readings = _near_bounds(scaling.outcome, readings, labels, notices)
    if scaling.is_log:
        readings = _logarithms(scaling.outcome, readings, labels, notices)
    return readings, notices


def as_rates(readings: Readings) -> Readings:
    """Trials as normal readings of a rate. The mean of a target's readings stays its share of successes."""
    trials = readings.by_target(readings.replicates)
    successes = readings.by_target(readings.replicates * readings.values)
    usual = (successes.sum() + 0.5) / (trials.sum() + 1)
    rate = (successes + _POOLED_TRIALS * usual) / (trials + _POOLED_TRIALS)
    return replace(readings, noise_variance=(rate * (1 - rate))[readings.rows])


def _near_bounds(one: Outcome, readings: Readings, labels: Sequence[str], notices: list[Notice]) -> Readings:
    within = np.clip(readings.values, one.low, one.high)
    if (within == readings.values).all():
        return readings
    width = one.high - one.low if math.isfinite(one.high - one.low) else 4 * np.ptp(within) or math.inf
    slack = np.where(
        np.isnan(readings.noise_variance), _SHARE_PAST * width, _SDS_PAST * np.sqrt(readings.noise_variance)
    )
    # A limit that lies past a bound, on the side away from it, says nothing false.
    is_far = (np.abs(readings.values - within) > slack) & (readings.sides * (readings.values - within) >= 0)
    if is_far.any():
        message = (
            f"{named(one, readings, is_far, labels)} far outside the bounds, {one.low:g} to {one.high:g}. "
            "Such a reading is kept, and counts as the bound. If it is a slip or in another unit, retract it "
            "and post it anew; else change bounds."
        )
        notices.append(Notice("outside_bounds", message))
    return replace(readings, values=np.where(is_far, within, readings.values), sides=readings.sides * ~is_far)


def _logarithms(one: Outcome, readings: Readings, labels: Sequence[str], notices: list[Notice]) -> Readings:
    if (is_off := readings.values <= 0).any():
        least = readings.values[~is_off].min(initial=math.inf)
        counts_as = f"counts as below {least:g}" if least < math.inf else "will count once another is above 0"
        message = (
            f"{named(one, readings, is_off, labels)} not above 0, which a log scale cannot hold. "
            f"Such a reading is kept, and {counts_as}. Post it as below the instrument's limit or as failed, "
            "or set scale to 'linear'."
        )
        notices.append(Notice("not_positive", message))
        is_kept = ~is_off | ((readings.sides <= 0) & (least < math.inf))
        values, sides = np.where(is_off, least, readings.values), np.where(is_off, BELOW, readings.sides)
        readings = replace(readings, values=values, sides=sides).only(is_kept)
    noise = np.log1p(readings.noise_variance / np.maximum(readings.values, 1e-100) ** 2)
    return replace(readings, values=np.log(readings.values), noise_variance=noise)


def botched_notices(
    scaling: Scaling, readings: Readings, is_ignored: Bools, labels: Sequence[str]
) -> list[Notice]:
    if not is_ignored.any():
        return []
    as_given = replace(readings, values=np.exp(readings.values)) if scaling.is_log else readings
    message = (
        f"{named(scaling.outcome, as_given, is_ignored, labels)} far from what like runs gave, and may be "
        "botched. Such a reading is kept, and does not count for now. If it is real, replicates will show it."
    )
    return [Notice("botched_run", message)]


def named(one: Outcome, readings: Readings, which: Bools, labels: Sequence[str]) -> str:
    """The start of a sentence about these readings, up to its verb."""
    pairs = zip(readings.values[which][:_MOST_NAMED], readings.entries[which], strict=False)
    listed = ", ".join(
        f"{value:g}" + (f" ({labels[entry]})" if labels[entry] else "") for value, entry in pairs
    )
    count, of = int(which.sum()), f" of {one.name!r}" if one.name else ""
    more = f" and {count - _MOST_NAMED:,} more" if count > _MOST_NAMED else ""
    return f"The reading {listed}{of} is" if count == 1 else f"The readings {listed}{more}{of} are"
