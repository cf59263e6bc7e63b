"""Checks posted observations, splits them into readings (one per log entry), and adds those to tallies."""

import json
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from app.engine.evidence.log import Entry, Log
from app.engine.evidence.tallies import Contradiction, Tallies, Tally
from app.engine.evidence.trail import Trail
from app.engine.types import Combination, Target
from app.errors import Conflict, InvalidInput, shown
from app.schemas import limits
from app.schemas.observations import NewObservation
from app.store.log import ObservationRow
from app.studies.core.results import (
    SIDES,
    Value,
    check_binary,
    outcomes_from,
    outcomes_text,
    results_of,
    size_of,
)
from app.studies.definition.forms import Form


class Reading(NamedTuple):
    """One entry for the log: a run's result, or the mean of some replicates, with the user's own sign."""

    target: Target
    # With a `side`, the instrument's limit. NaN for a run that failed, and for one with `outcomes`.
    value: float
    replicates: int
    noise_sd: float | None
    # Where it stands in the request, as the start of a field: "" or "[3]."
    at: str = ""
    historic: bool = False
    side: int = 0
    outcomes: Mapping[str, Value] | None = None
    reservation_id: str | None = None
    # The observation's id, once it has one.
    label: str = ""
    # See `Entry`.
    time: float = math.nan
    block: str = ""

    @classmethod
    def logged(cls, target: Target, row: ObservationRow) -> "Reading":
        return cls(
            target,
            math.nan if row.value is None else row.value,
            row.replicates,
            row.noise_sd,
            "",
            row.historic,
            row.side,
            None if row.outcomes is None else outcomes_from(row.outcomes),
            row.reservation_id,
            row.id,
            row.observed_at.timestamp(),
            row.block or "",
        )

    @property
    def failed(self) -> bool:
        return self.outcomes is None and math.isnan(self.value)

    @property
    def is_summed(self) -> bool:
        """Whether it is a plain number in no block, which a tally's sums can hold."""
        return not (self.side or self.block or math.isnan(self.value))

    @property
    def values(self) -> Mapping[str, Value]:
        """By outcome, where the one without a name is "". A failure is NaN there."""
        return self.outcomes or {"": Value(self.value, self.side)}

    def columns(self) -> dict[str, Any]:
        """Its result as the log's row holds it."""
        return {
            "value": None if math.isnan(self.value) else self.value,
            "side": self.side,
            "outcomes": None if self.outcomes is None else outcomes_text(self.outcomes),
            "block": self.block or None,
        }


def result_fields(row: ObservationRow) -> dict[str, Any]:
    """A row's result as answers and exports give it."""
    if row.outcomes is not None:
        return {"value": None, "outcomes": json.loads(row.outcomes)}
    if row.side:
        return {"value": None, SIDES[row.side]: row.value}
    return {"value": None, "failed": True} if row.value is None else {"value": row.value}


def readings_of(
    form: Form, given: NewObservation | Sequence[NewObservation]
) -> list[tuple[Reading, NewObservation]]:
    """Each reading in a request, with the observation that it came from. Bad input is refused here."""
    places = (
        [("", given)]
        if isinstance(given, NewObservation)
        else [(f"[{i}].", one) for i, one in enumerate(given)]
    )
    if (total := sum(size_of(one) for _, one in places)) > limits.OBSERVATIONS_PER_REQUEST:
        message = f"It holds {total:,} values. Send at most {limits.OBSERVATIONS_PER_REQUEST:,} at a time."
        raise InvalidInput.at("body", message)
    readings, unlisted = [], set()
    for at, one in places:
        target = form.resolve(one.target, f"{at}target")
        if isinstance(target, Combination):
            unlisted.add(target)
            _check_distinct_count(form, len(unlisted), at)
        if one.historic and one.reservation_id is not None:
            message = "A historic result answers no reservation. Remove historic, or reservation_id."
            raise InvalidInput.at(f"{at}historic", message)
        for _, value, count, side, outcomes in results_of(form, one, at):
            reading = Reading(
                target, value, count, one.noise_sd, at, one.historic, side, outcomes, one.reservation_id
            )
            readings.append((reading._replace(block=one.block) if one.block else reading, one))
    return readings


def check_outcome(form: Form, reading: Reading, field: str) -> None:
    """Refuse a plain number that the study's one outcome cannot take."""
    if form.outcomes[0].binary:
        check_binary(Value(reading.value), reading.replicates, reading.noise_sd, field, reading.at)


def entries_of(readings: Iterable[Reading]) -> Iterator[Entry]:
    for reading in readings:
        noise_variance = None if reading.noise_sd is None else reading.noise_sd**2
        for name, (value, side) in reading.values.items():
            yield Entry(
                reading.target,
                value,
                reading.replicates,
                noise_variance,
                side,
                name,
                reading.label,
                reading.block,
                reading.time,
            )


def needs_log(form: Form, tallies: Tallies) -> bool:
    return form.model.reads_log or tallies.unsummed > 0


class Runs:
    """Counts the runs behind readings. A reservation's outcomes may come in parts, in any order.

    It stands for as many runs as its most replicated outcome has readings.
    """

    def __init__(self, earlier: Iterable[Reading] = ()) -> None:
        self._replicates: dict[tuple[Target, str], Counter[str]] = defaultdict(Counter)
        for reading in earlier:
            self.added_by(reading)

    def added_by(self, reading: Reading) -> int:
        if reading.outcomes is None or reading.reservation_id is None:
            return reading.replicates
        replicates = self._replicates[reading.target, reading.reservation_id]
        before = max(replicates.values(), default=0)
        replicates.update(dict.fromkeys(reading.outcomes, reading.replicates))
        return max(replicates.values()) - before


def tallied(
    form: Form, tallies: Tallies, readings: Sequence[Reading], earlier: Iterable[Reading] = ()
) -> tuple[Tallies, dict[Target, Tally]]:
    """All tallies after these readings, and those that changed.

    `tallies` must be empty or hold their log, if the readings make one needed. `earlier` are the parts of the
    same runs that they count already. Readings from which no belief could be computed, such as contradictory
    exact ones, are refused.
    """
    changed: dict[Target, Tally] = {}
    exact: list[Reading] = []
    runs = Runs(earlier)
    for reading in readings:
        before = changed.get(reading.target) or tallies[reading.target]
        try:
            changed[reading.target] = tally = plus_reading(form, before, reading, runs)
        except Contradiction as contradiction:
            raise _contradicted(form, [reading], contradiction) from None
        if (tally.exact_count and not before.exact_count) or _may_be_exact_unsummed(reading):
            exact.append(reading)
    after = tallies.updated(changed)
    if len(after) > len(tallies):
        _check_distinct_count(form, len(after), readings[-1].at)
    if tallies.log is not None:
        after = after.with_log(tallies.log.plus(entries_of(readings)))
    elif not len(tallies) and needs_log(form, after):
        after = after.with_log(Log().plus(entries_of(readings)))
    elif tallies.trail is not None or not len(tallies):
        after = after.with_trail((tallies.trail or Trail()).plus(entries_of(readings)))
    if after.log is not None and len(after.log.blocks) > limits.BLOCKS:
        _check_block_count(tallies, readings)
    if exact:
        try:
            check_exact(form, after)
        except Contradiction as contradiction:
            raise _contradicted(form, exact, contradiction) from None
    return after, changed


def _may_be_exact_unsummed(reading: Reading) -> bool:
    """Only the model knows the stated noise of each named outcome."""
    return not (reading.is_summed or reading.failed or reading.noise_sd)


def _check_distinct_count(form: Form, count: int, at: str) -> None:
    if (most := form.model.most_measured) is not None and count > most:
        message = (
            f"This would make {count:,} distinct measured targets, and this study takes {most:,}. "
            "Post fewer, or use independent alternatives."
        )
        raise InvalidInput.at(f"{at}target", message, code="too_many_measured")


def _check_block_count(before: Tallies, readings: Sequence[Reading]) -> None:
    blocks = {"", *(before.log.blocks if before.log else ())}
    for reading in readings:
        blocks.add(reading.block)
        if len(blocks) - 1 > limits.BLOCKS:
            message = (
                f"{shown(reading.block)} would be one block more than the {limits.BLOCKS:,} that a study "
                "takes. Give one block to all results of a plate, day or lot."
            )
            raise InvalidInput.at(f"{reading.at}block", message, code="too_many_blocks")


def tallies_of(form: Form, readings: Sequence[Reading]) -> Tallies:
    """The tallies of readings that were accepted before, with their log if it is needed."""
    by_target: dict[Target, list[Reading]] = defaultdict(list)
    for reading in readings:
        by_target[reading.target].append(reading)
    tallies = Tallies().updated({target: recounted(form, own) for target, own in by_target.items()})
    return tallies.with_log(Log().plus(entries_of(readings))) if needs_log(form, tallies) else tallies


def recounted(
    form: Form, readings: Iterable[Reading], earlier: Tally | None = None, runs: Runs | None = None
) -> Tally:
    """One target's tally from readings that were accepted before, added to that of any earlier ones."""
    tally, runs = earlier or Tally(), runs or Runs()
    for reading in readings:
        try:
            tally = plus_reading(form, tally, reading, runs)
        except Contradiction as contradiction:
            # Both were within rounding of an exact reading that has been retracted.
            agreeing = reading._replace(value=form.sign * contradiction.expected)
            tally = plus_reading(form, tally, agreeing, runs)
    return tally


def plus_reading(form: Form, tally: Tally, reading: Reading, runs: Runs | None = None) -> Tally:
    count = reading.replicates if runs is None else runs.added_by(reading)
    if reading.is_summed:
        own = reading.noise_sd
        noise_variance = form.model.stated_noise_variance(reading.target) if own is None else own**2
        tally = tally.plus(form.sign * reading.value, count, noise_variance)
    else:
        tally = tally._replace(measurements=tally.measurements + count, unsummed=tally.unsummed + count)
    return tally._replace(historic=tally.historic + count) if reading.historic else tally


def check_exact(form: Form, tallies: Tallies) -> None:
    """As the model's check, with the name of the outcome at fault."""
    try:
        form.model.check(tallies)
    except Contradiction:
        entries = tallies.log.entries() if tallies.log and form.outcomes[0].name else []
        for name in dict.fromkeys(entry.outcome for entry in entries):
            own = Log().plus(entry for entry in entries if entry.outcome == name)
            try:
                form.model.check(tallies.with_log(own))
            except Contradiction as found:
                raise Contradiction(found.expected, found.target, name) from None
        raise


def _contradicted(form: Form, exact: Sequence[Reading], contradiction: Contradiction) -> Conflict:
    """Blames the last new reading of the contradiction's outcome and target, or else the nearest to that."""
    name = contradiction.outcome
    reading = max(reversed(exact), key=lambda one: (name in one.values, one.target == contradiction.target))
    name = name if name in reading.values else next(iter(reading.values))
    value, side = reading.values[name]
    target = reading.target if contradiction.target is None else contradiction.target
    past = f"{SIDES[side]} " if side else ""
    message = (
        f"The exact reading {past}{value:.12g} of {shown(form.name(reading.target))} "
        f"contradicts the prior or other exact readings, by which {shown(form.name(target))} is "
        f"{form.sign * contradiction.expected + 0.0:.12g}. Retract the wrong one, or send a noise_sd above 0."
    )
    field = f"outcomes.{name}" if name else SIDES.get(side, "value")
    return Conflict.at(f"{reading.at}{field}", message, code="contradictory_readings")
