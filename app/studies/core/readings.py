"""Checks posted observations, splits them into readings (one per log entry), and adds those to tallies."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from app.engine.evidence.tallies import Contradiction, Tallies, Tally
from app.engine.types import Combination, Target
from app.errors import Conflict, InvalidInput, shown
from app.schemas import limits
from app.schemas.observations import NewObservation
from app.store.log import ObservationRow
from app.studies.definition.forms import Form

_FORMS = "Give one of value, values, or successes with trials."


class Reading(NamedTuple):
    """One entry for the log: a value, or the mean of some replicates, with the user's own sign."""

    target: Target
    value: float
    replicates: int
    noise_sd: float | None
    # Where it stands in the request, as the start of a field: "" or "[3]."
    at: str = ""
    historic: bool = False

    @classmethod
    def logged(cls, target: Target, row: ObservationRow) -> "Reading":
        return cls(target, row.value, row.replicates, row.noise_sd, historic=row.historic)


def readings_of(
    form: Form, given: NewObservation | Sequence[NewObservation]
) -> list[tuple[Reading, NewObservation]]:
    """Each reading in a request, with the observation that it came from. Bad input is refused here."""
    places = (
        [("", given)]
        if isinstance(given, NewObservation)
        else [(f"[{i}].", one) for i, one in enumerate(given)]
    )
    if (total := sum(len(one.values or "1") for _, one in places)) > limits.OBSERVATIONS_PER_REQUEST:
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
        for field, value, count in _values(one, at, form.model.traits.binary):
            reading = Reading(target, float(value), count, one.noise_sd, at, one.historic)
            if isinstance(value, bool) and not form.model.traits.binary:
                raise InvalidInput.at(field, f"{shown(value)} is for binary studies. Give a number.")
            check_outcome(form, reading, field)
            readings.append((reading, one))
    return readings


def _values(given: NewObservation, at: str, binary: bool) -> list[tuple[str, float, int]]:
    """Each value with its field and its number of replicates."""
    counts = given.successes is not None or given.trials is not None
    if (given.value is not None) + (given.values is not None) + counts > 1:
        raise InvalidInput.at(f"{at}value", f"The result is given in more than one way. {_FORMS}")
    if given.count is not None and given.value is None:
        raise InvalidInput.at(
            f"{at}count", f"{given.count} counts the replicates behind a value. Give value, or remove it."
        )
    if given.value is not None:
        return [(f"{at}value", given.value, given.count or 1)]
    if given.values is not None:
        return [(f"{at}values[{index}]", value, 1) for index, value in enumerate(given.values)]
    if not counts:
        raise InvalidInput.at(f"{at}value", f"The result is missing. {_FORMS}")
    if not binary:
        raise InvalidInput.at(f"{at}successes", "Successes and trials are for binary studies. Give a value.")
    if given.successes is None or given.trials is None:
        missing = "successes" if given.successes is None else "trials"
        raise InvalidInput.at(f"{at}{missing}", f"{missing!r} is missing. Give both successes and trials.")
    if given.successes > given.trials:
        message = f"{given.successes} is more than the {given.trials} trials. Give at most that many."
        raise InvalidInput.at(f"{at}successes", message)
    return [(f"{at}successes", given.successes / given.trials, given.trials)]


def check_outcome(form: Form, reading: Reading, field: str) -> None:
    if not form.model.traits.binary:
        return
    if reading.noise_sd is not None:
        message = f"{reading.noise_sd:g} does not apply to binary outcomes. Remove it."
        raise InvalidInput.at(f"{reading.at}noise_sd", message)
    successes = reading.value * reading.replicates
    if not 0 <= reading.value <= 1 or not math.isclose(successes, round(successes), rel_tol=1e-9):
        message = f"{reading.value:g} is not a binary result. Give 0 or 1, or successes and trials."
        raise InvalidInput.at(field, message)


def tallied(form: Form, tallies: Tallies, readings: Sequence[Reading]) -> tuple[Tallies, dict[Target, Tally]]:
    """All tallies after these readings, and those that changed.

    Readings from which no belief could be computed, such as contradictory exact ones, are refused.
    """
    changed: dict[Target, Tally] = {}
    exact: dict[Target, Reading] = {}
    for reading in readings:
        before = changed.get(reading.target) or tallies[reading.target]
        try:
            changed[reading.target] = tally = plus_reading(form, before, reading)
        except Contradiction as contradiction:
            raise _contradicted(form, reading, reading.target, contradiction) from None
        if tally.exact_count and not before.exact_count:
            exact[reading.target] = reading
    after = tallies.updated(changed)
    if len(after) > len(tallies):
        _check_distinct_count(form, len(after), readings[-1].at)
    if exact:
        try:
            form.model.check(after)
        except Contradiction as contradiction:
            latest = next(reversed(exact))
            target = latest if contradiction.target is None else contradiction.target
            raise _contradicted(form, exact.get(target, exact[latest]), target, contradiction) from None
    return after, changed


def _check_distinct_count(form: Form, count: int, at: str) -> None:
    if (most := form.model.most_measured) is not None and count > most:
        message = (
            f"This would make {count:,} distinct measured targets, and this study takes {most:,}. "
            "Post fewer, or use independent alternatives."
        )
        raise InvalidInput.at(f"{at}target", message, code="too_many_measured")


def recounted(form: Form, readings: Iterable[Reading], earlier: Tally | None = None) -> Tally:
    """One target's tally from readings that were accepted before, added to that of any earlier ones."""
    tally = earlier or Tally()
    for reading in readings:
        try:
            tally = plus_reading(form, tally, reading)
        except Contradiction as contradiction:
            # Both were within rounding of an exact reading that has been retracted.
            tally = plus_reading(form, tally, reading._replace(value=form.sign * contradiction.expected))
    return tally


def plus_reading(form: Form, tally: Tally, reading: Reading) -> Tally:
    own = reading.noise_sd
    noise_variance = form.model.stated_noise_variance(reading.target) if own is None else own**2
    tally = tally.plus(form.sign * reading.value, reading.replicates, noise_variance)
    return tally._replace(historic=tally.historic + reading.replicates) if reading.historic else tally


def _contradicted(form: Form, reading: Reading, target: Target, contradiction: Contradiction) -> Conflict:
    message = (
        f"The exact reading {reading.value:.12g} of {shown(form.name(reading.target))} contradicts the "
        f"prior or other exact readings, by which {shown(form.name(target))} is "
        f"{form.sign * contradiction.expected + 0.0:.12g}. Retract the wrong one, or send a noise_sd above 0."
    )
    return Conflict.at(f"{reading.at}value", message, code="contradictory_readings")
