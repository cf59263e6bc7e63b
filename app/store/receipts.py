"""Receipts: what each request with an Idempotency-Key did, so that a repeat can be given the same ids."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import bindparam, delete, exists, select

from app.store import tables
from app.store.database import Transaction, per_dialect

_table = tables.receipts
_VALUES_IF_FREE = select(*(bindparam(column.name, type_=column.type) for column in _table.c)).where(
    ~exists().where(_table.c.key.in_([bindparam("alias"), bindparam("other_alias")]))
)
# One statement, since it runs on every step that has a key.
_ADD = per_dialect(
    _table,
    lambda query: (
        query.from_select(_table.c, _VALUES_IF_FREE).on_conflict_do_nothing().returning(_table.c.key)
    ),
)


class ReceiptRow(NamedTuple):
    key: str
    fingerprint: str
    study_id: str | None
    result: str
    created_at: datetime


def add(transaction: Transaction, row: ReceiptRow, aliases: tuple[str, str] | None = None) -> bool:
    """False if the key or an alias of it is taken. A request that races for the same key is waited for."""
    alias, other_alias = aliases or (row.key, row.key)
    values = row._asdict() | {"alias": alias, "other_alias": other_alias}
    return transaction.execute(_ADD[transaction.dialect.name], values).first() is not None


def find(transaction: Transaction, key: str) -> ReceiptRow | None:
    return next(iter(named(transaction, [key])), None)


def named(transaction: Transaction, keys: Sequence[str]) -> list[ReceiptRow]:
    return [ReceiptRow(*found) for found in transaction.execute(select(_table).where(_table.c.key.in_(keys)))]


def remove_ownerless(transaction: Transaction, before: datetime) -> None:
    """Delete old receipts that belong to no study, such as those of previews."""
    transaction.execute(delete(_table).where(_table.c.study_id.is_(None), _table.c.created_at < before))
