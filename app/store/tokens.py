"""Per-study tokens. Only a hash of each secret is kept."""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import delete, insert, select

from app.store import tables
from app.store.database import Transaction

_table = tables.tokens


class TokenRow(NamedTuple):
    id: str
    study_id: str
    role: str
    name: str
    secret_hash: str
    created_at: datetime


def add(transaction: Transaction, row: TokenRow) -> None:
    transaction.execute(insert(_table), row._asdict())


def find(transaction: Transaction, token_id: str) -> TokenRow | None:
    found = transaction.execute(select(_table).where(_table.c.id == token_id)).first()
    return None if found is None else TokenRow(*found)


def page(transaction: Transaction, study_id: str, after: str, limit: int) -> list[TokenRow]:
    query = select(_table).where(_table.c.study_id == study_id, _table.c.id > after)
    return [TokenRow(*found) for found in transaction.execute(query.order_by(_table.c.id).limit(limit))]


def remove(transaction: Transaction, study_id: str, token_id: str) -> bool:
    query = delete(_table).where(_table.c.study_id == study_id, _table.c.id == token_id)
    return transaction.execute(query).rowcount > 0
