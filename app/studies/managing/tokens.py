"""Issuing, checking and revoking tokens, each of which gives access to one study."""

import hashlib
import hmac
import json
import secrets
from collections.abc import Mapping
from typing import Any, NamedTuple

from app.errors import NotFound, shown
from app.schemas.fields import Page
from app.schemas.managing.tokens import IssuedToken, NewToken, Token
from app.store import tokens
from app.store.tokens import TokenRow
from app.studies.core.idempotency import RequestKey, exactly_once, leave_receipt
from app.studies.core.ids import could_be_ours, new_id, now
from app.studies.core.paging import cut, id_in
from app.studies.core.service import Service


class Grant(NamedTuple):
    """What a valid token may do."""

    study_id: str
    role: str


def issue(service: Service, study_id: str, wanted: NewToken, key: RequestKey | None = None) -> IssuedToken:
    def act() -> IssuedToken:
        secret = secrets.token_hex(32)
        row = TokenRow(new_id("t"), study_id, wanted.role, json.dumps(wanted.name), _hash(secret), now())
        token = _token(row).model_dump(mode="json")
        with service.database.write(lambda later: tokens.find(later, row.id) is not None) as transaction:
            service.require(transaction, study_id)
            tokens.add(transaction, row)
            leave_receipt(transaction, key, study_id, token)
        return IssuedToken(**token, token=f"nm_{row.id}_{secret}")

    def replay(token: Mapping[str, Any]) -> IssuedToken:
        return IssuedToken(**token, token=None)

    return exactly_once(service, key, act, replay)


def token_page(service: Service, study_id: str, cursor: str | None, limit: int) -> Page[Token]:
    with service.reading(study_id) as (transaction, _):
        found = tokens.page(transaction, study_id, id_in(cursor) or "", limit + 1)
    rows, next_cursor = cut(found, limit, lambda row: row.id)
    return Page[Token](items=[_token(row) for row in rows], next_cursor=next_cursor)


def revoke(service: Service, study_id: str, token_id: str) -> None:
    with service.database.write(lambda later: tokens.find(later, token_id) is None) as transaction:
        service.require(transaction, study_id)
        if not (could_be_ours(token_id) and tokens.remove(transaction, study_id, token_id)):
            raise NotFound(f"The study has no token {shown(token_id)}. GET its tokens to list them.")


def id_of(token: str) -> str:
    """The public part of a valid token."""
    return token.split("_")[1]


def grant_of(service: Service, token: str) -> Grant | None:
    """What a token may do, or None if it is not valid. Never cached, so that revoking works at once."""
    parts = token.split("_")
    if len(parts) != 3 or parts[0] != "nm" or not could_be_ours(parts[1]):
        return None
    with service.database.read() as transaction:
        row = tokens.find(transaction, parts[1])
    if row is None or not hmac.compare_digest(row.secret_hash, _hash(parts[2])):
        return None
    return Grant(row.study_id, row.role)


def _hash(secret: str) -> str:
    """A secret of 256 random bits needs neither salt nor a slow hash."""
    return hashlib.sha256(secret.encode()).hexdigest()


def _token(row: TokenRow) -> Token:
    return Token.model_validate(row._asdict() | {"name": json.loads(row.name)})
