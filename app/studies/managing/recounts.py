"""Checking a study's stored tallies against its log, and rebuilding them from it.

A tally sums up one target's observations, so that advice need not read the log. The log is the record.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from app.engine.evidence.tallies import Contradiction, Tally
from app.store import log, studies
from app.store.database import Transaction
from app.studies.core.logs import with_log
from app.studies.core.readings import Reading, Runs, plus_reading, recounted
from app.studies.core.service import Service
from app.studies.core.state import State
from app.studies.definition.forms import Form
from app.studies.measuring.corrections import save_tallies
from app.studies.measuring.observations import lost_target

_ROWS_PER_QUERY = 10_000
# A backup written as text may have rounded the last digits.
_TOLERANCE = 1e-9


class Mismatch(NamedTuple):
    """A target whose stored tally is not what its observations add up to."""

    # As the database holds it, and as the user names it; None if the study has no such target.
    target: str
    name: str | list[str] | None
    # Each is a number of measurements with the mean of their plain numbers, in the user's own sign.
    stored: tuple[int, float | None]
    logged: tuple[int, float | None]
    right: Tally


def study_ids(service: Service) -> Iterator[str]:
    after = ""
    while True:
        with service.database.read() as transaction:
            found = studies.ids_after(transaction, after, _ROWS_PER_QUERY)
        if not found:
            return
        yield from found
        after = found[-1]


def check(service: Service, study_id: str, *, rebuild: bool = False) -> list[Mismatch]:
    """The study's wrong tallies. A rebuild is an ordinary change, which running servers pick up."""
    with service.reading(study_id) as (transaction, state):
        found = _mismatches(transaction, state)
    if not (found and rebuild):
        return found
    with service.changing(state) as change:
        if change.state.row.before_advance(0).stamp != state.row.stamp:
            found = _mismatches(change.transaction, change.state)
        right = {change.state.form.from_text(one.target): one.right for one in found}
        save_tallies(change, right)
        tallies = change.state.tallies.updated(right)
        change.learn(tallies=with_log(change.transaction, study_id, change.state.form, tallies, after=0))
        change.mark("retraction")  # whatever made the tallies wrong may have changed the log too
    return found


def _mismatches(transaction: Transaction, state: State) -> list[Mismatch]:
    form, found = state.form, []
    stored, logged = log.tallies_since(transaction, state.id, 0), tallies_from_log(transaction, state)
    for target in sorted(stored.keys() | logged.keys()):
        old, right = stored.get(target, Tally()), logged.get(target, Tally())
        if not all(math.isclose(a, b, rel_tol=_TOLERANCE) for a, b in zip(old, right, strict=True)):
            found.append(Mismatch(target, _name(form, target), _brief(form, old), _brief(form, right), right))
    return found


def tallies_from_log(
    transaction: Transaction, state: State, *, exact_must_agree: bool = False
) -> dict[str, Tally]:
    """A page of the log at a time, so that memory grows with the targets alone.

    With `exact_must_agree`, readings that a new noise level makes exact may raise `Contradiction`.
    """
    form, after, runs = state.form, 0, Runs()
    tallies: dict[str, Tally] = {}
    while rows := log.page(transaction, state.id, after, _ROWS_PER_QUERY):
        for row in (row for row in rows if row.retracted_at is None):
            if row.target not in tallies and not form.has(row.target):
                raise lost_target(row)
            reading, earlier = (
                Reading.logged(form.from_text(row.target), row),
                tallies.get(row.target, Tally()),
            )
            if exact_must_agree:
                tallies[row.target] = _agreeing(form, earlier, reading, runs)
            else:
                tallies[row.target] = recounted(form, [reading], earlier, runs)
        after = rows[-1].sequence
    return tallies


def _agreeing(form: Form, tally: Tally, reading: Reading, runs: Runs) -> Tally:
    try:
        return plus_reading(form, tally, reading, runs)
    except Contradiction as contradiction:
        raise Contradiction(contradiction.expected, reading.target) from None


def _name(form: Form, target: str) -> str | list[str] | None:
    return form.name(form.from_text(target)) if form.has(target) else None


def _brief(form: Form, tally: Tally) -> tuple[int, float | None]:
    summed = tally.measurements - tally.unsummed
    return tally.measurements, form.signed(tally.total / summed) if summed else None
