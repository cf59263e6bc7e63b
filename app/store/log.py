"""The log of observations, and the tallies: each target's running sums, saved with every change."""

import hashlib
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, bindparam, delete, func, insert, select, update

from app.engine.evidence.tallies import Tally
from app.store import tables
from app.store.database import Transaction, per_dialect

_log, _tallies = tables.observations, tables.tallies

# Postgres refuses a key of about 2,700 bytes. A set of 500 items stays below this.
_LONGEST_KEY = 2_000
_IDS_PER_QUERY = 5_000


class ObservationRow(NamedTuple):
    sequence: int
    id: str
    target: str
    value: float | None
    replicates: int
    noise_sd: float | None
    observed_at: datetime
    recorded_at: datetime
    metadata: str | None
    reservation_id: str | None
    retracted_at: datetime | None = None
    historic: bool = False
    side: int = 0
    outcomes: str | None = None
    block: str | None = None
    replaces: str | None = None


_APPEND = insert(_log)
_SAVE_TALLY = per_dialect(
    _tallies,
    lambda query: query.on_conflict_do_update(
        index_elements=["study_id", "target"],
        set_={name: query.excluded[name] for name in ("revision", *Tally._fields)},
    ),
)
_TALLIES_SINCE = select(
    func.coalesce(_tallies.c.long_target, _tallies.c.target), *_tallies.c[Tally._fields]
).where(_tallies.c.study_id == bindparam("study"), _tallies.c.revision > bindparam("since"))
_NUMBERS_AFTER = (
    select(*_log.c["target", "value", "replicates", "noise_sd", "id", "observed_at"])
    .where(_log.c.study_id == bindparam("study"), _log.c.sequence > bindparam("after"))
    .where(_log.c.retracted_at.is_(None), _log.c.value.is_not(None))
    .order_by(_log.c.sequence)
)


def append(transaction: Transaction, study_id: str, rows: Sequence[ObservationRow]) -> None:
    if rows:
        transaction.execute(_APPEND, [{"study_id": study_id, **row._asdict()} for row in rows])


def _rows(
    transaction: Transaction,
    study_id: str,
    *conditions: ColumnElement[bool],
    limit: int | None = None,
    newest_first: bool = False,
) -> list[ObservationRow]:
    query = select(*_log.c[ObservationRow._fields]).where(_log.c.study_id == study_id, *conditions)
    query = query.order_by(_log.c.sequence.desc() if newest_first else _log.c.sequence).limit(limit)
    return [ObservationRow(*found) for found in transaction.execute(query)]


def find(transaction: Transaction, study_id: str, sequence: int) -> ObservationRow | None:
    return next(iter(_rows(transaction, study_id, _log.c.sequence == sequence)), None)


def page(
    transaction: Transaction,
    study_id: str,
    after: int | None = None,
    limit: int | None = None,
    *,
    newest_first: bool = False,
) -> list[ObservationRow]:
    beyond = [] if after is None else [_log.c.sequence < after if newest_first else _log.c.sequence > after]
    return _rows(transaction, study_id, *beyond, limit=limit, newest_first=newest_first)


def _among(
    transaction: Transaction, study_id: str, name: str, wanted: Collection[Any]
) -> list[ObservationRow]:
    """The rows whose column `name` holds one of these values. For very many, the whole log is sifted."""
    column = _log.c[name]
    condition = column.in_(list(wanted)) if len(wanted) <= _IDS_PER_QUERY else column.is_not(None)
    return [row for row in _rows(transaction, study_id, condition) if getattr(row, name) in wanted]


def at_places(transaction: Transaction, study_id: str, sequences: Collection[int]) -> list[ObservationRow]:
    return _among(transaction, study_id, "sequence", sequences)


def replacing(transaction: Transaction, study_id: str, observation_id: str) -> list[ObservationRow]:
    return _rows(transaction, study_id, _log.c.replaces == observation_id)


def filled(transaction: Transaction, study_id: str, names: Sequence[str]) -> list[str]:
    """Those of these columns in which any of the study's observations has a value."""
    query = select(*(func.count(_log.c[name]) for name in names)).where(_log.c.study_id == study_id)
    return [name for name, count in zip(names, transaction.execute(query).one(), strict=True) if count]


def numbers_after(
    transaction: Transaction, study_id: str, after: int
) -> Iterable[tuple[str, float, int, float | None, str, datetime]]:
    """The target, value, replicates, noise, id and time of the plain results that count, and no more."""
    return transaction.execute(_NUMBERS_AFTER, {"study": study_id, "after": after})


def retracted_ids(transaction: Transaction, study_id: str) -> set[str]:
    query = select(_log.c.id).where(_log.c.study_id == study_id, _log.c.retracted_at.is_not(None))
    return set(transaction.execute(query).scalars())


def counting_for(transaction: Transaction, study_id: str, targets: Collection[str]) -> list[ObservationRow]:
    """These targets' observations that have not been retracted."""
    return [row for row in _among(transaction, study_id, "target", targets) if row.retracted_at is None]


def answers_to(
    transaction: Transaction, study_id: str, reservation_ids: Collection[str]
) -> list[ObservationRow]:
    """The observations, retracted ones too, that name one of these reservations."""
    # Ids may be a user's text, which Postgres would refuse with a NUL in it.
    return _among(
        transaction, study_id, "reservation_id", {one for one in reservation_ids if "\0" not in one}
    )


def targets(transaction: Transaction, study_id: str) -> dict[int, str]:
    """The target of each place in the log."""
    query = select(_log.c.sequence, _log.c.target).where(_log.c.study_id == study_id)
    return {row.sequence: row.target for row in transaction.execute(query)}


def retarget(transaction: Transaction, study_id: str, targets: Mapping[int, str]) -> None:
    """Store the same targets under the text that a new definition gives them."""
    query = update(_log).where(_log.c.study_id == study_id, _log.c.sequence == bindparam("place"))
    if rows := [{"place": place, "text": text} for place, text in targets.items()]:
        transaction.execute(query.values(target=bindparam("text")), rows)


def name_outcomes(transaction: Transaction, study_id: str, outcomes: Mapping[int, str]) -> None:
    """At these places in the log, store the same value under the name of an outcome."""
    query = update(_log).where(_log.c.study_id == study_id, _log.c.sequence == bindparam("place"))
    if rows := [{"place": place, "text": text} for place, text in outcomes.items()]:
        transaction.execute(query.values(value=None, side=0, outcomes=bindparam("text")), rows)


def retract(transaction: Transaction, study_id: str, sequences: Sequence[int], now: datetime) -> None:
    for first in range(0, len(sequences), _IDS_PER_QUERY):
        some = _log.c.sequence.in_(sequences[first : first + _IDS_PER_QUERY])
        transaction.execute(update(_log).where(_log.c.study_id == study_id, some).values(retracted_at=now))


def save_tallies(
    transaction: Transaction, study_id: str, revision: int, tallies: Mapping[str, Tally]
) -> None:
    """Store tallies by target. An emptied one keeps its row, so that other workers' caches learn of it."""
    if tallies:
        shared = {"study_id": study_id, "revision": revision}
        rows = [{**shared, **_keyed(target), **tally._asdict()} for target, tally in tallies.items()]
        transaction.execute(_SAVE_TALLY[transaction.dialect.name], rows)


def _keyed(target: str) -> dict[str, str | None]:
    if len(target) <= _LONGEST_KEY:
        return {"target": target, "long_target": None}
    return {"target": "#" + hashlib.sha256(target.encode()).hexdigest(), "long_target": target}


def replace_tallies(
    transaction: Transaction, study_id: str, revision: int, tallies: Mapping[str, Tally]
) -> None:
    """Only along with new entries, which make other workers' caches read every tally again."""
    transaction.execute(delete(_tallies).where(_tallies.c.study_id == study_id))
    save_tallies(transaction, study_id, revision, tallies)


def tallies_since(transaction: Transaction, study_id: str, revision: int) -> dict[str, Tally]:
    found = transaction.execute(_TALLIES_SINCE, {"study": study_id, "since": revision})
    return {row[0]: Tally(*row[1:]) for row in found}
