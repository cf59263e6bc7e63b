"""One quantity that a run gives, and what the study wants of it."""

import math
from dataclasses import dataclass
from typing import Literal

Goal = Literal["maximize", "minimize", "match"]


@dataclass(frozen=True)
class Outcome:
    """All numbers are in the user's units. An end that is not given is infinite."""

    # Empty where the study has one outcome, and posts it as `value`.
    name: str = ""
    # None for an outcome that is only required, or only tracked.
    goal: Goal | None = "maximize"
    match: float = 0.0
    weight: float | None = None
    at_least: float = -math.inf
    at_most: float = math.inf
    # What the true value cannot pass.
    low: float = -math.inf
    high: float = math.inf
    scale: Literal["auto", "linear", "log"] = "linear"
    binary: bool = False

    @property
    def sign(self) -> float:
        return -1.0 if self.goal == "minimize" else 1.0

    @property
    def is_required(self) -> bool:
        return math.isfinite(self.at_least) or math.isfinite(self.at_most)

    @property
    def is_bounded(self) -> bool:
        return math.isfinite(self.low) or math.isfinite(self.high)
