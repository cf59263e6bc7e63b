"""The results one by one, for the checks of a study whose model needs only their sums."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from app.engine.evidence.log import Entry, Log

# At least this many entries are among the newer ones, and the older ones grow by at least the stride.
_NEWER, _STRIDE = 256, 512


def _older_count(count: int) -> int:
    stride = max(_STRIDE, 1 << max(count.bit_length() - 9, 0))
    return max(count - _NEWER, 0) // stride * stride


@dataclass(frozen=True)
class Trail:
    """A log in two parts, in the order of arrival. Most steps copy only the newer part, and share the older.

    Where they divide depends on the number of entries alone, so it is the same after a restart.
    """

    older: Log = field(default_factory=Log)
    newer: Log = field(default_factory=Log)

    def __len__(self) -> int:
        return len(self.older) + len(self.newer)

    def plus(self, entries: Iterable[Entry]) -> "Trail":
        added = list(entries)
        aged = _older_count(len(self) + len(added)) - len(self.older)
        if not aged:
            return Trail(self.older, self.newer.plus(added))
        rest = self.newer.entries() + added
        if aged < 0:
            return Trail().plus(self.older.entries() + rest)
        return Trail(self.older.plus(rest[:aged]), Log().plus(rest[aged:]))

    def without(self, labels: Collection[str]) -> "Trail":
        older, newer = self.older.without(labels), self.newer.without(labels)
        if (surplus := len(older) - _older_count(len(older) + len(newer))) <= 0:
            return Trail(older, newer).plus(())
        kept, moved = older.part(range(len(older))[:-surplus]), older.part(range(len(older))[-surplus:])
        return Trail(kept, Log().plus(moved.entries() + newer.entries()))

    def entries(self) -> list[Entry]:
        return self.older.entries() + self.newer.entries()

    @property
    def nbytes(self) -> int:
        return self.older.nbytes + self.newer.nbytes
