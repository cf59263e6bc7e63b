"""Keeps the results one by one: as `Tallies.log` where the model needs more than sums, else as a trail."""

import math
from collections.abc import Collection, Iterator
from functools import cache

import numpy as np

from app.engine.evidence.log import Entry, Log
from app.engine.evidence.tallies import Tallies
from app.engine.evidence.trail import Trail
from app.engine.types import Target
from app.store import log
from app.store.database import Transaction
from app.studies.core.readings import Reading, entries_of, needs_log, recounted
from app.studies.definition.forms import Form

_ROWS_PER_QUERY = 10_000


def with_log(
    transaction: Transaction,
    study_id: str,
    form: Form,
    tallies: Tallies,
    after: int | None,
    *,
    retracted: bool = False,
) -> Tallies:
    """The tallies with their log, or with their trail if no log is needed.

    What they hold is right up to the place `after`, but for results that were `retracted` since.
    None says that it is all there, and 0 that none is.
    """
    if not needs_log(form, tallies):
        trail = None if after == 0 else tallies.trail
        if trail is not None and after is not None:
            trail = trail.plus(_numbers(transaction, study_id, form, after))
        if trail is not None and retracted:
            trail = trail.without(log.retracted_ids(transaction, study_id))
        # A repair of the database is announced as a retraction, and may have changed anything.
        if trail is None or (retracted and not _adds_up(trail, tallies, form.sign)):
            trail = Trail().plus(_numbers(transaction, study_id, form, 0))
        return tallies.with_trail(trail)
    if tallies.log is None or after == 0 or retracted:
        return tallies.with_log(whole_log(transaction, study_id, form))
    if after is None:
        return tallies
    return tallies.with_log(tallies.log.plus(entries_of(_counting(transaction, study_id, form, after))))


def _numbers(transaction: Transaction, study_id: str, form: Form, after: int) -> Iterator[Entry]:
    """For a study that has only plain results. It may have very many, so this is quicker than `_counting`."""
    target_of = cache(lambda text: form.from_text(text) if form.has(text) else None)
    for text, value, replicates, noise_sd, label, time in log.numbers_after(transaction, study_id, after):
        if (target := target_of(text)) is not None:
            noise_variance = None if noise_sd is None else noise_sd**2
            yield Entry(target, value, replicates, noise_variance, 0, "", label, "", time.timestamp())


def _adds_up(trail: Trail, tallies: Tallies, sign: float) -> bool:
    counts, values = (
        np.append(trail.older.column(name), trail.newer.column(name)) for name in ("replicates", "value")
    )
    gap = counts @ values - sign * tallies.column("total").sum()
    return bool(counts.sum() == tallies.measurements and abs(gap) <= 1e-11 * (counts @ np.abs(values)))


def tallies_without(form: Form, tallies: Tallies, ids: Collection[str]) -> Tallies:
    """As if these observations had been retracted. The study's one outcome must have no name."""
    held = tallies.log or tallies.trail or Trail()
    logs = (held,) if isinstance(held, Log) else (held.older, held.newer)
    kept: dict[Target, list[Reading]] = {}
    for one in logs:
        targets, places = list(one.places), one.column("place")
        kept |= {targets[int(places[row])]: [] for row, label in enumerate(one.labels) if label in ids}
    for one in logs:
        wanted = [one.places[target] for target in kept if target in one.places]
        for entry in one.part(np.flatnonzero(np.isin(one.column("place"), wanted)).tolist()).entries():
            noise_sd = None if entry.noise_variance is None else math.sqrt(entry.noise_variance)
            reading = Reading(entry.target, entry.value, entry.replicates, noise_sd, side=entry.side)
            kept[entry.target] += [] if entry.label in ids else [reading._replace(block=entry.block)]
    rest = tallies.updated({target: recounted(form, readings) for target, readings in kept.items()})
    return rest.with_log(held.without(ids)) if isinstance(held, Log) else rest.with_trail(held.without(ids))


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
