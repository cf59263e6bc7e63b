"""A study's ETag, and requests that ask to act only on a study that has a certain one (RFC 9110)."""

import hashlib
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import datetime

from app import __version__
from app.errors import PreconditionFailed
from app.store.studies import StudyRow
from app.studies.core.ids import now
from app.studies.core.state import State


def etag_of(row: StudyRow, open_reservations: int) -> str:
    """The revision, with a hash of all else that the study's answer depends on.

    The stamp is there because a restore repeats revisions. A lease that runs out, and a new release, change
    the advice within one revision.
    """
    rest = hashlib.blake2b(f"{row.stamp} {open_reservations} {__version__}".encode(), digest_size=6)
    return f'"{row.revision}-{rest.hexdigest()}"'


@dataclass
class Conditions:
    """A request's If-Match and If-None-Match. `Service` checks them whenever it reads or locks the study."""

    # The tags in each header, which may be "*", or None without the header.
    if_match: frozenset[str] | None = None
    if_none_match: frozenset[str] | None = None
    # The study as the request last read or changed it, and when.
    _seen: tuple[State, datetime] | None = None

    @property
    def any(self) -> bool:
        return self.if_match is not None or self.if_none_match is not None

    def check(self, etag: str) -> None:
        if self.if_match is not None and not self.if_match & {"*", etag}:
            message = (
                f"The study's ETag is {etag}, which is not among those given. Nothing was changed. "
                "GET the study, and send its ETag, quotes included, if you still want this."
            )
            raise PreconditionFailed.at("If-Match", message)
        if self.if_none_match is not None and self.if_none_match & {"*", etag}:
            message = f"The study exists, with the ETag {etag}. Nothing was changed. Remove the header."
            raise PreconditionFailed.at("If-None-Match", message)

    def lift(self) -> None:
        """Stop checking. Once the request has had its effect, the new ETag is no reason to refuse it."""
        self.if_match = self.if_none_match = None

    def saw(self, state: State) -> None:
        self._seen = state, now()

    def etag(self) -> str | None:
        """The ETag from before the answer was computed. A later one could hide that a lease has run out."""
        if self._seen is None:
            return None
        state, time = self._seen
        return etag_of(state.row, len(state.open_reservations(time)))


# None outside a request. It is not an argument, so that no operation can forget to pass it on.
current_conditions: ContextVar[Conditions | None] = ContextVar("conditions", default=None)
