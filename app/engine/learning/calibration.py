"""A prior from rough estimates and a few pilot measurements, as in Frazier's tutorial of 2012."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from app.engine.types import Floats, Notice
from app.errors import InvalidInput

_NO_REPLICATES = Notice(
    "no_replicates",
    "No alternative has two pilot values, so noise is counted as error of the estimates and sd is too wide. "
    "Give replicates for at least one.",
)
_WITHIN_NOISE = Notice(
    "error_within_noise",
    "Noise alone explains how the pilots differ from the corrected estimates, so sd is only the standard "
    "error of the bias. Add pilot values, or widen sd yourself.",
)


@dataclass(frozen=True)
class Calibration:
    means: Floats
    sd: float
    bias: float
    noise_sd: float | None
    warnings: tuple[Notice, ...]


def calibrate(estimates: Floats, pilots: Mapping[int, Sequence[float]]) -> Calibration:
    """Shift the estimates by their average error; their variance is the errors', less the noise's part.

    `pilots` holds the replicates of some alternatives, by their places in `estimates`.
    """
    readings = {place: np.array(values, np.float64) for place, values in pilots.items() if len(values)}
    if len(readings) < 2:
        message = (
            f"{'Only one' if readings else 'None'} has pilot values, too few to judge the estimates. "
            "Give `values` for at least 2 alternatives, chosen at random."
        )
        raise InvalidInput.at("alternatives", message)
    errors = np.array([values.mean() - estimates[place] for place, values in readings.items()])
    counts = np.array([len(values) for values in readings.values()])
    squares = np.array([len(values) * values.var() for values in readings.values()])
    bias, variance = float(errors.mean()), float(errors.var(ddof=1))
    noise_sd, noise_part, warnings = None, 0.0, [_NO_REPLICATES]
    if counts.max() > 1:
        pooled = float(squares.sum() / (counts - 1).sum())
        own = np.where(counts > 1, squares / np.maximum(counts - 1, 1), pooled)
        noise_sd, noise_part, warnings = math.sqrt(pooled), float((own / counts).mean()), []
    variance -= noise_part
    if variance <= 1e-12 * noise_part:
        # An sd of 0 would declare every alternative known.
        variance = noise_part / len(readings)
        warnings.append(_WITHIN_NOISE)
    return Calibration(estimates + bias, math.sqrt(variance), bias, noise_sd, tuple(warnings))
