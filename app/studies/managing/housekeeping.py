"""A background thread that closes idle connections, and drops deleted studies and old receipts."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from app.errors import Unavailable
from app.studies.core.service import Service

_ROUND_SECONDS = 10
_RECEIPT_SECONDS = 3600


@contextmanager
def housekeeping(service: Service) -> Iterator[None]:
    ended = threading.Event()
    threading.Thread(target=_keep_house, args=(service, ended), name="housekeeping", daemon=True).start()
    try:
        yield
    finally:
        ended.set()


def _keep_house(service: Service, ended: threading.Event) -> None:
    receipts_due = time.monotonic() + _RECEIPT_SECONDS
    while not ended.wait(_ROUND_SECONDS):
        service.database.close_idle()
        with suppress(Unavailable):  # it is logged, and the next round tries again
            service.forget_deleted()
            if time.monotonic() > receipts_due:
                service.forget_old_receipts()
                receipts_due += _RECEIPT_SECONDS
