"""Lets one thread at a time do a piece of work on a study, so that none repeats what another is doing.

Turns only save time and memory. Other processes do not wait for them, so no stored data may depend on them.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from weakref import WeakValueDictionary

from app.errors import Unavailable
from app.store.database import unavailable


class _Queue:
    def __init__(self) -> None:
        self.lock = threading.RLock()
        # When a thread last found the database unavailable during its turn.
        self.failed_at = -inf


class Turns:
    def __init__(self) -> None:
        self._queues: WeakValueDictionary[tuple[str, str], _Queue] = WeakValueDictionary()
        self._lock = threading.Lock()

    @contextmanager
    def take(self, purpose: str, study_id: str) -> Iterator[None]:
        """Wait for the threads ahead. If one of them waits for the database in vain, fail with it."""
        joined_at = time.monotonic()
        with self._lock:
            queue = self._queues.setdefault((purpose, study_id), _Queue())
        with queue.lock:
            if joined_at < queue.failed_at:
                raise unavailable()  # or else the tenth in the queue would wait ten times as long
            try:
                yield
            except Unavailable:
                queue.failed_at = time.monotonic()
                raise
