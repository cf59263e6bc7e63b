"""Tracks whether the current request has committed, so that its error can say if a retry is safe."""

import time
from contextvars import ContextVar
from dataclasses import dataclass, field


@dataclass
class Attempt:
    began: float = field(default_factory=time.monotonic)
    # Once this is true, sending the request again may store its change twice.
    committed: bool = False


# None outside a request, as in a command or a simulation.
current_attempt: ContextVar[Attempt | None] = ContextVar("attempt", default=None)
