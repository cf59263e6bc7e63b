"""Outcomes that come after the rest of their run, under the same reservation."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from app.engine.types import Target
from app.errors import Conflict, shown
from app.store.reservations import ReservationRow
from app.studies.core.readings import Reading
from app.studies.definition.forms import Form
from app.tables.table import listed


def joined(
    form: Form,
    readings: Sequence[Reading],
    earlier: Sequence[Reading],
    reserved: Mapping[str, ReservationRow],
    corrected: Mapping[str, Reading],
) -> list[Reading]:
    """The readings, each later part at the target of its run. `earlier` are the logged ones that count."""
    logged: dict[str | None, list[Reading]] = defaultdict(list)
    runs: dict[str | None, _Run] = defaultdict(_Run)
    for reading in earlier:
        logged[reading.reservation_id].append(reading)
        runs[reading.reservation_id].add(reading)
    placed = []
    for reading in readings:
        if (name := reading.reservation_id) is None:
            placed.append(reading)
            continue
        if (old := corrected.get(reading.label)) is not None and old.reservation_id == name:
            _check_correction(reading, old, logged[name])
        elif reserved[name].state == "answered":
            _check_missing(reading, logged[name])
        placed.append(runs[name].place(form, reading, reserved[name]))
        runs[name].add(placed[-1])
    return placed


def _check_correction(reading: Reading, old: Reading, logged: Sequence[Reading]) -> None:
    """It takes the old one's place among the replicates, but must fit the other parts of its run."""
    if not old.outcomes:
        return
    if reading.failed:
        if parts := [one for one in logged if one.outcomes and old.outcomes.keys().isdisjoint(one.outcomes)]:
            _check_missing(reading, parts)
    elif further := {name: one for name, one in reading.values.items() if name not in old.outcomes}:
        _check_missing(reading._replace(outcomes=further), [one for one in logged if not one.failed])


def _check_missing(reading: Reading, logged: Sequence[Reading]) -> None:
    """An answered reservation takes only the outcomes that it lacks."""
    field, name = f"{reading.at}reservation_id", shown(reading.reservation_id)
    replicate = "For a further replicate, leave reservation_id out."
    if logged and not reading.failed and all(one.failed for one in logged):
        message = (
            f"{name} is recorded as failed. If it gave a result, retract {_ids(logged)} first. {replicate}"
        )
    elif logged and reading.failed and not all(one.failed for one in logged):
        message = f"{name} has its result already. If it failed, retract {_ids(logged)} first. {replicate}"
    elif reading.outcomes is None:
        message = f"{name} has its result already. {replicate}"
    else:
        having = (
            (each, [one for one in logged if each in (one.outcomes or ())]) for each in reading.outcomes
        )
        outcome, held = next(((each, held) for each, held in having if held), ("", []))
        if not held:
            return
        field = f"{reading.at}outcomes.{outcome}"
        message = (
            f"{name} has {shown(outcome)} already. Send only the outcomes that it lacks. "
            f"To correct this one, retract {_ids(held)} first. {replicate}"
        )
    raise Conflict.at(field, message, code="reservation_answered")


def _ids(readings: Sequence[Reading]) -> str:
    return listed([one.label for one in readings])


class _Run:
    """Where a reservation's outcomes were measured. With factors, that may be near the reserved target."""

    def __init__(self) -> None:
        self._targets: dict[Target, None] = {}
        self._outcomes: set[str] = set()

    def add(self, reading: Reading) -> None:
        if reading.outcomes:
            self._targets[reading.target] = None
            self._outcomes.update(reading.outcomes)

    def place(self, form: Form, reading: Reading, reserved: ReservationRow) -> Reading:
        is_later_part = self._targets and reading.outcomes and self._outcomes.isdisjoint(reading.outcomes)
        if not is_later_part or reading.target in self._targets:
            return reading
        measured = next(iter(self._targets))
        # A sheet of reservations names the reserved target, wherever the instrument went.
        if form.text(reading.target) == reserved.target:
            return reading._replace(target=measured)
        message = (
            f"{shown(form.name(reading.target))} differs from {shown(form.name(measured))}, where the other "
            f"outcomes of {reserved.id} were measured. Give that target."
        )
        raise Conflict.at(f"{reading.at}target", message, code="reservation_mismatch")
