"""Warnings about values far outside what was expected. Such values are stored all the same."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from app.engine.aims.outcome import Outcome
from app.engine.evidence.log import Log
from app.engine.lazy import lazy
from app.engine.types import Bools, Floats, Misfit, Target
from app.errors import shown
from app.schemas.advice import Notice
from app.studies.core.logs import tallies_without
from app.studies.core.readings import Reading
from app.studies.core.state import Basis

_SDS = 6.0
# While the noise or the prior's scale rests on few values, the predicted sd may be far too small.
_SDS_WHILE_LEARNING, _LEARNING = 30.0, 10
# With no prediction, a value is set against the spread of the others.
_SPREADS = 1000.0
# Values on a log scale may span orders of magnitude, however alike the first ones are. A value within these
# factors of the others is not wild: on a stated log scale, and while `auto` has few values to go by.
_SPAN_IF_LOG, _SPAN_IF_UNSURE = 1e5, 1e3
# By how much in log likelihood the values must favour a linear scale, for a log scale to be ruled out.
_CLEARLY_LINEAR = 4.0
_MOST_WARNINGS = 10
# How many of a block's earlier values tell of its shift.
_MOST_RECALLED = 50


class _Expected(NamedTuple):
    """In the user's units and sign."""

    mean: float
    sd: float
    # How far off a value may be.
    limit: float

    @property
    def is_known(self) -> bool:
        return math.isfinite(self.mean + self.limit)

    def allows(self, value: float) -> bool:
        rounding = 0.0 if self.sd else 1e-4 * abs(self.mean)
        return abs(value - self.mean) <= max(self.limit, rounding)


class _Shift:
    """The shift that a block's values share: the median of their misses, which a few typos do not move."""

    def __init__(self, misses: Sequence[tuple[float, float]]) -> None:
        self._sizes = sorted(size for size, _ in misses)
        self._variance = sum(sd**2 for _, sd in misses)
        self.others = len(misses) - 1

    def without(self, size: float, sd: float) -> tuple[float, float]:
        """The shift and its sd, by all misses but this one."""
        own, others = bisect_left(self._sizes, size), self.others
        middle = [self._sizes[place + (place >= own)] for place in ((others - 1) // 2, others // 2)]
        # Of two middle ones either may be the typo, so the one that is nearer to this miss counts.
        shift = min(middle, key=lambda one: abs(one - size))
        return shift, math.sqrt(math.pi / 2 * max(self._variance - sd**2, 0.0)) / others


def wild_values(
    study_id: str, before: Basis, readings: Sequence[Reading], ids: Sequence[str]
) -> list[Notice]:
    form, wild = before.form, []
    for outcome in (outcome for outcome in form.outcomes if not outcome.binary):
        numbers = list(_numbers(readings, outcome.name))
        judge = _Judge(before, outcome, [readings[place]._replace(value=value) for place, value in numbers])
        for place, value in numbers:
            if (expected := judge.if_wild(readings[place], value)) is not None:
                wild.append((place, outcome.name, value, expected))
    notices = [
        f"{value:g} for {shown(name) + ' of ' if name else ''}{shown(form.name(readings[at].target))} "
        f"is far from the expected {expected.mean:.4g} (sd {expected.sd:.2g}). It is stored. "
        f"If it is a mistake, post the right value with replaces: {shown(ids[at])}, "
        f"or retract it: DELETE /v1/studies/{study_id}/observations/{ids[at]}"
        for at, name, value, expected in sorted(wild)[:_MOST_WARNINGS]
    ]
    if len(wild) > _MOST_WARNINGS:
        notices.append(
            f"{len(wild) - _MOST_WARNINGS:,} more values are as far out. Check the units and the prior."
        )
    return [Notice(code="wild_value", message=message) for message in notices]


def _numbers(readings: Sequence[Reading], name: str) -> Iterator[tuple[int, float]]:
    """An outcome's plain numbers, each with its place among the readings."""
    for place, reading in enumerate(readings):
        if not name and not reading.side and not reading.failed:
            yield place, reading.value
        elif reading.outcomes and name in reading.outcomes and not reading.outcomes[name].side:
            yield place, reading.outcomes[name].number


class _Judge:
    """Judges the new values of one outcome."""

    def __init__(
        self, before: Basis, outcome: Outcome, new: Sequence[Reading], *, heeds_doubts: bool = True
    ) -> None:
        self._before, self._outcome, self._readings, self._heeds_doubts = before, outcome, new, heeds_doubts
        self._new = [reading.value for reading in new]
        self._shifts: dict[str, _Shift] = {}
        self._estimates: dict[Target, tuple[float, float, float]] = {}
        traits, log = before.form.model.traits, before.tallies.log
        count = (
            before.tallies.measurements if log is None else log.column("replicates")[self._is_number].sum()
        )
        self._sds = _sds_for(int(count)) if traits.learned_prior or traits.learned_noise else _SDS

    def if_wild(self, reading: Reading, value: float) -> _Expected | None:
        outcome = self._outcome
        # Advice itself warns of values outside the bounds, or off a log scale, for as long as they count.
        if not outcome.low <= value <= outcome.high or (outcome.scale == "log" and value <= 0):
            return None
        if outcome.scale == "log":
            mean, sd, _ = self._in_logs
            return (
                _Expected(math.exp(mean), math.exp(mean) * sd, 0.0) if self._is_wild_in_logs(value) else None
            )
        expected = self._expected(reading)
        if not expected.is_known:
            expected = self._usual
        elif self._has_blocks and not expected.allows(value):
            expected = self._in_its_block(reading, value, expected)
        if expected.allows(value) or self._follows_a_wild_one(reading, value, expected):
            return None
        may_be_log = outcome.scale == "auto" and value > 0 and self._may_be_skewed
        return expected if not may_be_log or self._is_wild_in_logs(value) else None

    def _follows_a_wild_one(self, reading: Reading, value: float, expected: _Expected) -> bool:
        """Whether it is the expectation that is off, because it rests on a reading that is in doubt."""
        if self._outcome.name:
            return False
        if self._undoubted is not None and self._undoubted.if_wild(reading, value) is None:
            return True
        tallies = self._before.tallies
        if tallies[reading.target].measurements != 1:
            return False
        # Of two readings, the one that is nearer to the other targets is the likelier.
        earlier, own = self._earlier, expected.mean
        others = np.delete(earlier, np.abs(earlier - own).argmin()) if len(earlier) else earlier
        return bool(len(others) and abs(value - np.median(others)) < abs(own - np.median(others)))

    @lazy
    def _undoubted(self) -> "_Judge | None":
        """The judge that has not seen the readings of one target that standing warnings name, if any do."""
        if not self._heeds_doubts:
            return None
        notices = self._before.knowledge.notices
        doubts = [one for one in notices if isinstance(one, Misfit) and len(one.targets) == 1]
        if not (labels := {label for one in doubts for label in one.observations}):
            return None
        tallies = tallies_without(self._before.form, self._before.tallies, labels)
        return _Judge(
            replace(self._before, tallies=tallies), self._outcome, self._readings, heeds_doubts=False
        )

    def _is_wild_in_logs(self, value: float) -> bool:
        return abs(math.log(value) - self._in_logs.mean) > self._in_logs.limit

    def _expected(self, reading: Reading) -> _Expected:
        # Only for the plain value of a study's one outcome is the belief's estimate that of a reading.
        is_predicted = not self._outcome.name and self._outcome.goal != "match"
        return self._predicted(reading) if is_predicted else self._like_the_others

    @lazy
    def _has_blocks(self) -> bool:
        """One block alone has no offset."""
        tallies = self._before.tallies
        earlier = tallies.log.blocks if tallies.log is not None else [""] if len(tallies) else []
        return len({*earlier, *(reading.block for reading in self._readings)}) > 1

    def _in_its_block(self, reading: Reading, value: float, expected: _Expected) -> _Expected:
        """What is expected once the shift that the block's other values share is allowed for."""
        if reading.block not in self._shifts:
            self._shifts[reading.block] = _Shift(self._misses_in(reading.block))
        shift = self._shifts[reading.block]
        if shift.others:
            size, sd = shift.without(value - expected.mean, expected.sd)
            limit = math.hypot(expected.limit, _SDS * sd)
            shifted = _Expected(expected.mean + size, math.hypot(expected.sd, sd), limit)
            if shift.others > 1 or shifted.allows(value):
                return shifted
        # One other value may be the typo itself. So the block may lie as far off as the values are spread.
        limit = max(_SDS_WHILE_LEARNING * expected.sd, _SDS * self._like_the_others.sd)
        return expected._replace(limit=limit) if math.isfinite(limit) else self._usual

    def _misses_in(self, block: str) -> list[tuple[float, float]]:
        """How far the block's new values and its latest ones are from what is expected, each with its sd."""
        readings, misses = list(self._new_by_block[block]), []
        if (log := self._before.tallies.log) is not None:
            targets, is_in = list(log.places), log.column("block") == log.blocks.get(block, -1)
            rows = np.flatnonzero(self._is_number & is_in)[-_MOST_RECALLED:]
            columns = (log.column(name)[rows].tolist() for name in ("place", "value", "replicates"))
            for place, value, replicates in zip(*columns, strict=True):
                readings.append(Reading(targets[int(place)], value, int(replicates), None))
        for reading in readings:
            expected = own if (own := self._expected(reading)).is_known else self._like_the_others
            if expected.is_known:
                misses.append((reading.value - expected.mean, expected.sd))
        return misses

    @lazy
    def _new_by_block(self) -> dict[str, list[Reading]]:
        by_block = defaultdict(list)
        for reading in self._readings:
            by_block[reading.block].append(reading)
        return by_block

    def _predicted(self, reading: Reading) -> _Expected:
        if reading.target not in self._estimates:
            self._estimates[reading.target] = self._before.knowledge.estimate(reading.target)
        mean, sd, noise_sd = self._estimates[reading.target]
        noise_sd = noise_sd if reading.noise_sd is None else reading.noise_sd
        spread = math.hypot(sd, noise_sd / math.sqrt(reading.replicates))
        return _Expected(self._before.form.sign * mean + 0.0, spread, spread * self._sds)

    @lazy
    def _earlier(self) -> Floats:
        """The outcome's plain numbers so far; from sums alone, the means of some targets."""
        tallies = self._before.tallies
        if (log := tallies.log) is None:
            some = slice(None, None, 1 + len(tallies) // 500)
            return (
                self._before.form.sign * tallies.column("total")[some] / tallies.column("measurements")[some]
            )
        return log.column("value")[self._is_number]

    @lazy
    def _is_number(self) -> Bools:
        """Which entries of the log are plain numbers of the outcome."""
        log = self._before.tallies.log or Log()
        is_own = log.column("outcome") == log.outcomes.get(self._outcome.name, -1)
        is_number: Bools = is_own & (log.column("side") == 0) & ~np.isnan(log.column("value"))
        return is_number

    @lazy
    def _like_the_others(self) -> _Expected:
        earlier = self._earlier
        if len(earlier) < 3 or not np.ptp(earlier):
            return _Expected(0.0, math.inf, math.inf)
        sd = float(earlier.std(ddof=1))
        return _Expected(float(earlier.mean()), sd, sd * _sds_for(len(earlier)))

    @lazy
    def _usual(self) -> _Expected:
        """The median of all values, and their typical distance from it; infinite while too few differ."""
        values = np.sort(np.append(self._earlier, self._new))
        middle = float(values[len(values) // 2])
        spread = float(np.sort(np.abs(values - middle))[len(values) // 2]) or abs(middle)
        spread = spread if len(values) >= 3 and spread else math.inf
        return _Expected(middle + 0.0, spread, _SPREADS * spread)

    @lazy
    def _may_be_skewed(self) -> bool:
        positive = self._earlier[self._earlier > 0]
        if (self._earlier < 0).any():
            return False
        logs = np.log(positive)
        if len(positive) < _LEARNING or not np.ptp(logs):
            return True
        return bool(len(logs) * (math.log(logs.std() / positive.std()) + logs.mean()) < _CLEARLY_LINEAR)

    @lazy
    def _in_logs(self) -> _Expected:
        """The same for the values' logarithms. With few earlier values, the new ones are counted in."""
        values = self._earlier[self._earlier > 0]
        if len(values) >= 3:
            logs = np.log(values)
            mean, sd = float(logs.mean()), float(logs.std(ddof=1))
        else:
            logs = np.log(np.append(values, [value for value in self._new if value > 0]))
            if len(logs) < 3:
                return _Expected(0.0, math.inf, math.inf)
            mean = float(np.median(logs))
            sd = float(np.median(np.abs(logs - mean)))
        if self._outcome.scale == "log" or len(values) < 3:
            span = _SPAN_IF_LOG
        else:
            span = _SPAN_IF_UNSURE if len(values) < _LEARNING else 1.0
        return _Expected(mean, sd, max(sd * _sds_for(len(values)), math.log(span)))


def _sds_for(count: int) -> float:
    return _SDS_WHILE_LEARNING if count < _LEARNING else _SDS
