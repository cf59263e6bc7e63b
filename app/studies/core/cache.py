"""The latest state of recently used studies. It is bounded in bytes, and safe to lose."""

import threading
from collections import OrderedDict

from app.studies.core.state import State


class Cache:
    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._states: OrderedDict[str, tuple[State, int]] = OrderedDict()
        self._lock = threading.Lock()
        self.nbytes = 0

    def get(self, study_id: str) -> State | None:
        with self._lock:
            if study_id not in self._states:
                return None
            self._states.move_to_end(study_id)
            return self._states[study_id][0]

    def put(self, state: State) -> None:
        """Keep a state, unless one that followed from it is here.

        The last study to be put stays, even if it alone is larger than the cache.
        """
        if not self._capacity:
            return
        size = state.nbytes
        with self._lock:
            held = self._states.get(state.id)
            if (
                held is not None
                and held[0].row.revision > state.row.revision
                and held[0].row.follows(state.row)
            ):
                return
            self.nbytes += size - (held[1] if held else 0)
            self._states[state.id] = (state, size)
            self._states.move_to_end(state.id)
            while self.nbytes > self._capacity and len(self._states) > 1:
                self.nbytes -= self._states.popitem(last=False)[1][1]

    def reweigh(self, state: State) -> None:
        """Update a state's size, which grows when its belief is computed."""
        if self.get(state.id) is state:
            self.put(state)

    def drop(self, study_id: str) -> None:
        with self._lock:
            if study_id in self._states:
                self.nbytes -= self._states.pop(study_id)[1]

    def study_ids(self) -> list[str]:
        with self._lock:
            return list(self._states)
