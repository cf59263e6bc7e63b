"""Idempotency: a request with a key leaves a receipt in its own transaction, and a repeat reads it."""

import json
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from app.errors import Conflict, InvalidInput
from app.store import receipts
from app.store.database import Transaction
from app.studies.core.ids import now
from app.studies.core.service import Service

Answer = TypeVar("Answer")


class RequestKey(NamedTuple):
    """Hashes of the path with its Idempotency-Key, and of the body."""

    key: str
    fingerprint: str


def leave_receipt(
    transaction: Transaction, key: RequestKey | None, study_id: str | None, result: Any = None
) -> None:
    """Store what a repeat must be told. If the key is taken, the transaction is undone."""
    if key is not None and not receipts.add(
        transaction, receipts.ReceiptRow(*key, study_id, json.dumps(result), now())
    ):
        raise Conflict("A request with this Idempotency-Key has just been handled. Send it again.")


def exactly_once(
    service: Service,
    key: RequestKey | None,
    act: Callable[[], Answer],
    replay: Callable[[Any], Answer],
    *,
    cheap: bool = False,
) -> Answer:
    """`act`, which calls `leave_receipt`; or for a repeat, `replay` of the receipt's result.

    A `cheap` action is tried first, which saves a query for all but repeats.
    """
    if key is None:
        return act()
    receipt = None if cheap else _receipt(service, key)
    if receipt is None:
        try:
            return act()
        except (Conflict, InvalidInput):
            # The first request's own effect, such as an answered reservation, may be what refused this one.
            if (receipt := _receipt(service, key)) is None:
                raise
    if receipt.fingerprint != key.fingerprint:
        message = "This key was used before with another body. Send a new key with each new request."
        raise InvalidInput.at("Idempotency-Key", message, code="idempotency_key_reused")
    return replay(json.loads(receipt.result))


def leave_only_receipt(
    service: Service, key: RequestKey | None, study_id: str | None, result: Any = None
) -> None:
    """For a request that has nothing else to store."""
    if key is not None:
        with service.database.write() as transaction:
            if study_id is not None:
                service.require(transaction, study_id)
            leave_receipt(transaction, key, study_id, result)


def changing_nothing(
    service: Service, key: RequestKey | None, study_id: str | None, compute: Callable[[], Answer]
) -> Answer:
    """A POST that only computes. Its key is still taken, so that another body under it is refused."""

    def act() -> Answer:
        answer = compute()
        leave_only_receipt(service, key, study_id)
        return answer

    return exactly_once(service, key, act, lambda _: compute())


def _receipt(service: Service, key: RequestKey) -> receipts.ReceiptRow | None:
    with service.database.read() as transaction:
        return receipts.find(transaction, key.key)
