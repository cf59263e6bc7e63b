"""What a request with an Idempotency-Key did, kept for as long as its study."""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import delete, select

from app.store import tables
from app.store.database import Transaction, per_dialect

_table = tables.receipts
_ADD = per_dialect(_table, lambda query: query.on_conflict_do_nothing().returning(_table.c.key))


class ReceiptRow(NamedTuple):
    key: str
    fingerprint: str
    study_id: str | None
    result: str
    created_at: datetime


def add(transaction: Transaction, row: ReceiptRow) -> bool:
    """False if the key is taken. A request that races for the same key is waited for."""
    return transaction.execute(_ADD[transaction.dialect.name], row._asdict()).first() is not None


def find(transaction: Transaction, key: str) -> ReceiptRow | None:
    found = transaction.execute(select(_table).where(_table.c.key == key)).first()
    return None if found is None else ReceiptRow(*found)


def remove_ownerless(transaction: Transaction, before: datetime) -> None:
    transaction.execute(delete(_table).where(_table.c.study_id.is_(None), _table.c.created_at < before))
