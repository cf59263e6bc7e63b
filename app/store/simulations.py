"""Simulation jobs. A server works on one only while it holds its lease."""

from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, bindparam, delete, func, insert, select, update

from app.schemas.simulations import SimulationState
from app.store import tables
from app.store.database import Transaction

_jobs, _inputs = tables.simulations, tables.simulation_inputs


class SimulationRow(NamedTuple):
    id: str
    study_id: str
    state: SimulationState
    summary: str
    replications_done: int
    created_at: datetime
    finished_at: datetime | None = None
    error: str | None = None
    results: str | None = None


class InputsRow(NamedTuple):
    document: str
    columns: bytes
    covariance: bytes | None


class Lease(NamedTuple):
    id: str
    holder: str
    attempts: int
    checkpoint: str | None


# Built once: an idle server runs nothing else.
_NEXT_DUE = select(_jobs.c.id).where(_jobs.c.due_at <= bindparam("now")).order_by(_jobs.c.due_at).limit(1)


def add(transaction: Transaction, row: SimulationRow, inputs: InputsRow) -> None:
    transaction.execute(insert(_jobs), {**row._asdict(), "due_at": row.created_at, "attempts": 0})
    transaction.execute(insert(_inputs), {"id": row.id, **inputs._asdict()})


def find(transaction: Transaction, simulation_id: str) -> SimulationRow | None:
    query = select(*_jobs.c[SimulationRow._fields]).where(_jobs.c.id == simulation_id)
    found = transaction.execute(query).first()
    return None if found is None else SimulationRow(*found)


def page(transaction: Transaction, study_id: str, before: str | None, limit: int) -> list[SimulationRow]:
    """Newest first, without their results."""
    query = select(*_jobs.c[SimulationRow._fields[:-1]]).where(_jobs.c.study_id == study_id)
    if before is not None:
        query = query.where(_jobs.c.id < before)
    return [
        SimulationRow(*found) for found in transaction.execute(query.order_by(_jobs.c.id.desc()).limit(limit))
    ]


def count_unfinished(transaction: Transaction, study_id: str) -> int:
    query = select(func.count()).where(_jobs.c.study_id == study_id, _jobs.c.due_at.is_not(None))
    return transaction.execute(query).scalar_one()


def inputs_of(transaction: Transaction, simulation_id: str) -> InputsRow | None:
    query = select(*_inputs.c[InputsRow._fields]).where(_inputs.c.id == simulation_id)
    found = transaction.execute(query).first()
    return None if found is None else InputsRow(*found)


def next_due(transaction: Transaction, now: datetime) -> str | None:
    """The job that has waited longest: one that is queued, or whose lease has run out."""
    return transaction.execute(_NEXT_DUE, {"now": now}).scalar()


def claim(
    transaction: Transaction, simulation_id: str, holder: str, now: datetime, until: datetime
) -> Lease | None:
    """Take the job's lease until the given time. None if another server was first."""
    query = (
        update(_jobs)
        .where(_jobs.c.id == simulation_id, _jobs.c.due_at <= now)
        .values(state="running", holder=holder, due_at=until, attempts=_jobs.c.attempts + 1)
        .returning(*_jobs.c[Lease._fields])
    )
    found = transaction.execute(query).first()
    return None if found is None else Lease(*found)


def renew(transaction: Transaction, lease: Lease, until: datetime) -> bool:
    """Extend the lease. False if the job was cancelled, deleted or taken over."""
    return _change(transaction, _held(lease), due_at=until)


def save_progress(transaction: Transaction, lease: Lease, replications_done: int, checkpoint: str) -> None:
    _change(transaction, _held(lease), replications_done=replications_done, checkpoint=checkpoint, attempts=0)


def release(transaction: Transaction, lease: Lease, due_at: datetime, *, blameless: bool) -> None:
    """Put the job back in the queue. With `blameless`, its count of failed attempts starts again."""
    attempts = 0 if blameless else _jobs.c.attempts
    _change(transaction, _held(lease), state="queued", holder=None, due_at=due_at, attempts=attempts)


def finish(transaction: Transaction, lease: Lease, replications: int, results: str, now: datetime) -> None:
    _end(transaction, lease.id, _held(lease), "done", now, results=results, replications_done=replications)


def fail(transaction: Transaction, lease: Lease, error: str, now: datetime) -> None:
    _end(transaction, lease.id, _held(lease), "failed", now, error=error)


def cancel(transaction: Transaction, simulation_id: str, now: datetime) -> None:
    """Cancel a job, unless it has ended already."""
    _end(
        transaction,
        simulation_id,
        (_jobs.c.id == simulation_id) & _jobs.c.due_at.is_not(None),
        "cancelled",
        now,
    )


def _held(lease: Lease) -> ColumnElement[bool]:
    return (_jobs.c.id == lease.id) & (_jobs.c.holder == lease.holder)


def _change(transaction: Transaction, which: ColumnElement[bool], **values: Any) -> bool:
    return transaction.execute(update(_jobs).where(which).values(**values)).rowcount > 0


def _end(
    transaction: Transaction,
    simulation_id: str,
    which: ColumnElement[bool],
    state: SimulationState,
    now: datetime,
    **values: Any,
) -> None:
    if _change(
        transaction, which, state=state, finished_at=now, due_at=None, holder=None, checkpoint=None, **values
    ):
        transaction.execute(delete(_inputs).where(_inputs.c.id == simulation_id))
