"""Queries for reservations. Closed ones are kept, so that a late result is recognised and counts once."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Literal, NamedTuple

from sqlalchemy import bindparam, insert, select, update

from app.store import tables
from app.store.database import Transaction

_table = tables.reservations
_IDS_PER_QUERY = 5000

State = Literal["open", "answered", "released"]


class ReservationRow(NamedTuple):
    id: str
    sequence: int
    target: str
    state: State
    detail: str
    created_at: datetime
    expires_at: datetime


_ALL = (
    select(*_table.c[ReservationRow._fields])
    .where(_table.c.study_id == bindparam("study"))
    .order_by(_table.c.sequence)
)
_OPEN = _ALL.where(_table.c.state == "open", _table.c.expires_at > bindparam("now"))
_NAMED = _ALL.where(_table.c.id.in_(bindparam("ids", expanding=True)))
_CLOSE = (
    update(_table)
    .where(_table.c.study_id == bindparam("study"), _table.c.id == bindparam("reservation"))
    .values(state=bindparam("closed_as"))
)


def add(transaction: Transaction, study_id: str, rows: Sequence[ReservationRow]) -> None:
    if rows:
        transaction.execute(insert(_table), [{"study_id": study_id, **row._asdict()} for row in rows])


def every(transaction: Transaction, study_id: str) -> list[ReservationRow]:
    return [ReservationRow(*found) for found in transaction.execute(_ALL, {"study": study_id})]


def open_at(transaction: Transaction, study_id: str, now: datetime) -> tuple[ReservationRow, ...]:
    return tuple(
        ReservationRow(*found) for found in transaction.execute(_OPEN, {"study": study_id, "now": now})
    )


def named(transaction: Transaction, study_id: str, ids: Sequence[str]) -> dict[str, ReservationRow]:
    return {
        found.id: ReservationRow(*found)
        for first in range(0, len(ids), _IDS_PER_QUERY)
        for found in transaction.execute(
            _NAMED, {"study": study_id, "ids": ids[first : first + _IDS_PER_QUERY]}
        )
    }


def close(transaction: Transaction, study_id: str, ids: Sequence[str], state: State) -> None:
    transaction.execute(_CLOSE, [{"study": study_id, "reservation": one, "closed_as": state} for one in ids])


def targets(transaction: Transaction, study_id: str) -> dict[str, str]:
    """The target of each reservation, open or not."""
    return {row.id: row.target for row in every(transaction, study_id)}


def retarget(transaction: Transaction, study_id: str, targets: Mapping[str, str]) -> None:
    """Store the same targets under the text that a new definition gives them."""
    query = update(_table).where(_table.c.study_id == study_id, _table.c.id == bindparam("reservation"))
    if rows := [{"reservation": one, "text": text} for one, text in targets.items()]:
        transaction.execute(query.values(target=bindparam("text")), rows)
