"""Makes a request with an Idempotency-Key count once.

The request stores a receipt in the same transaction as its change. A repeat finds the receipt, and is
answered from it.
"""

import json
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from app.errors import Conflict, InvalidInput, PreconditionFailed
from app.store import receipts
from app.store.database import Transaction
from app.studies.core.conditions import current_conditions
from app.studies.core.ids import now
from app.studies.core.service import Service

Answer = TypeVar("Answer")


class RequestKey(NamedTuple):
    """Hashes by which a request is recognised as the repeat of an earlier one."""

    # A hash of the Idempotency-Key, the route and, for a short key, the caller.
    key: str
    # A hash of the query and the body.
    fingerprint: str
    # The hashes under which release 0.1.0 stored the key, bare and in quotes. They hold for any caller.
    aliases: tuple[str, str] | None = None


def leave_receipt(
    transaction: Transaction, key: RequestKey | None, study_id: str | None, result: Any = None
) -> None:
    """Store what a repeat must be told. If the key is taken, the transaction is undone."""
    if key is None:
        return
    row = receipts.ReceiptRow(key.key, key.fingerprint, study_id, json.dumps(result), now())
    if not receipts.add(transaction, row, key.aliases):
        raise Conflict("A request with this Idempotency-Key has just been handled. Send it again.")


def exactly_once(
    service: Service,
    key: RequestKey | None,
    act: Callable[[], Answer],
    replay: Callable[[Any], Answer],
    *,
    cheap: bool = False,
) -> Answer:
    """Call `act` for a new request, and `replay` for a repeat.

    `act` must call `leave_receipt`, and `replay` is given the result that was left there. If `act` is
    `cheap`, it is tried before any receipt is looked for, which saves a query for all but repeats.
    """
    if key is None:
        return act()
    receipt = None if cheap else _receipt(service, key)
    if receipt is None:
        try:
            return act()
        except (Conflict, InvalidInput, PreconditionFailed):
            # The first request's own effect, such as an answered reservation, may be what refused this one.
            if (receipt := _receipt(service, key)) is None:
                raise
    if receipt.fingerprint != key.fingerprint:
        message = "This key was used before with another body. Send a new key with each new request."
        raise InvalidInput.at("Idempotency-Key", message, code="idempotency_key_reused")
    # The first request may have been cut off between its commit and the standbys' receipt of it.
    service.database.wait_for_standbys()
    if (conditions := current_conditions.get()) is not None:
        conditions.lift()
    return replay(json.loads(receipt.result))


def leave_only_receipt(
    service: Service, key: RequestKey | None, study_id: str | None, result: Any = None
) -> None:
    """Store a receipt in a transaction of its own, for a request that has nothing else to store."""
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
        found = receipts.named(transaction, [key.key, *(key.aliases or ())])
    return max(found, key=lambda receipt: receipt.fingerprint == key.fingerprint, default=None)
