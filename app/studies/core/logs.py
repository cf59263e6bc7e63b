"""Keeps `Tallies.log`, the results one by one, in the studies whose model needs more than their sums."""

from collections.abc import Iterator

from app.engine.evidence.log import Log
from app.engine.evidence.tallies import Tallies
from app.engine.types import Target
from app.store import log
from app.store.database import Transaction
from app.studies.core.readings import Reading, entries_of, needs_log
from app.studies.definition.forms import Form

_ROWS_PER_QUERY = 10_000


def with_log(
    transaction: Transaction, study_id: str, form: Form, tallies: Tallies, after: int | None
) -> Tallies:
    """The tallies with their log, or with none if none is needed.

    A log that they hold is right up to the place `after`; None says that it is all there, and 0 that none is.
    """
    if not needs_log(form, tallies):
        return tallies if tallies.log is None else tallies.with_log(None)
    if tallies.log is None or after == 0:
        return tallies.with_log(whole_log(transaction, study_id, form))
    if after is None:
        return tallies
    return tallies.with_log(tallies.log.plus(entries_of(_counting(transaction, study_id, form, after))))


def whole_log(transaction: Transaction, study_id: str, form: Form) -> Log:
    return Log().plus(entries_of(_counting(transaction, study_id, form, 0)))


def _counting(transaction: Transaction, study_id: str, form: Form, after: int) -> Iterator[Reading]:
    targets: dict[str, Target | None] = {}
    while True:
        rows = log.page(transaction, study_id, after, _ROWS_PER_QUERY)
        for row in rows:
            if row.target not in targets:
                targets[row.target] = form.from_text(row.target) if form.has(row.target) else None
            if row.retracted_at is None and (target := targets[row.target]) is not None:
                yield Reading.logged(target, row)
        if len(rows) < _ROWS_PER_QUERY:
            return
        after = rows[-1].sequence
