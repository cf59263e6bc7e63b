"""The last digit of rounded readings."""

import numpy as np

from app.engine.types import Floats


def common_step(gaps: Floats, least: float, most_steps: int) -> float | None:
    """The largest step that all gaps are whole multiples of, among `least` / 1 to `least` / `most_steps`."""
    multiples = np.outer(np.arange(1, most_steps + 1), gaps / least)
    fits = (np.abs(multiples - multiples.round()) < 1e-4).all(axis=1)
    return least / (1 + int(fits.argmax())) if fits.any() else None
