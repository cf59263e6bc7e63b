"""Warnings about values far outside what was expected. Such values are stored all the same."""

import math
from collections.abc import Sequence

import numpy as np

from app.engine.types import Target
from app.errors import shown
from app.schemas.advice import Notice
from app.studies.core.readings import Reading
from app.studies.core.state import Basis

_SDS = 6.0
# While the noise or the prior's scale rests on few values, the predicted sd may be far too small.
_SDS_WHILE_LEARNING, _LEARNING = 30.0, 10
# With no prediction, a value is set against the spread of the others.
_SPREADS = 1000.0
_MOST_WARNINGS = 10


def wild_values(
    study_id: str, before: Basis, readings: Sequence[Reading], ids: Sequence[str]
) -> list[Notice]:
    form, traits = before.form, before.form.model.traits
    if traits.binary:
        return []
    learning = (traits.learned_prior or traits.learned_noise) and before.tallies.measurements < _LEARNING
    estimates: dict[Target, tuple[float, float, float]] = {}
    usual, wild = None, []
    for reading, observation_id in zip(readings, ids, strict=True):
        if reading.target not in estimates:
            estimates[reading.target] = before.knowledge.estimate(reading.target)
        mean, sd, noise_sd = estimates[reading.target]
        noise_sd = noise_sd if reading.noise_sd is None else reading.noise_sd
        spread = math.hypot(sd, noise_sd / math.sqrt(reading.replicates))
        limit = spread * (_SDS_WHILE_LEARNING if learning else _SDS)
        if not math.isfinite(mean + limit):
            mean, spread = usual = usual or _usual(before, readings)
            limit = _SPREADS * spread
        if abs(form.sign * reading.value - mean) > max(limit, 1e-4 * abs(mean) if not spread else 0.0):
            wild.append((reading, observation_id, form.sign * mean + 0.0, spread))
    notices = [
        f"{reading.value:g} for {shown(form.name(reading.target))} is far from the expected {mean:.4g} "
        f"(sd {spread:.2g}). It is stored. If it is a mistake, retract it: "
        f"DELETE /v1/studies/{study_id}/observations/{observation_id}"
        for reading, observation_id, mean, spread in wild[:_MOST_WARNINGS]
    ]
    if len(wild) > _MOST_WARNINGS:
        notices.append(
            f"{len(wild) - _MOST_WARNINGS:,} more values are as far out. Check the units and the prior."
        )
    return [Notice(code="wild_value", message=message) for message in notices]


def _usual(before: Basis, readings: Sequence[Reading]) -> tuple[float, float]:
    """The median of the values so far, and their typical distance from it; infinite while too few differ."""
    tallies, some = before.tallies, slice(None, None, 1 + len(before.tallies) // 500)
    earlier = tallies.column("total")[some] / tallies.column("measurements")[some]
    values = np.sort(np.append(earlier, [before.form.sign * reading.value for reading in readings]))
    middle = float(values[len(values) // 2])
    spread = float(np.sort(np.abs(values - middle))[len(values) // 2]) or abs(middle)
    return middle, spread if len(values) >= 3 and spread else math.inf
