"""Studies whose beliefs can be recounted with a few lines that share nothing with the service."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Json = dict[str, Any]

TARGETS = tuple("ABCDEFGH")
_PRIOR_SD, _NOISE_SD = 3.0, 2.0


def definitions() -> list[Json]:
    """Two of independent alternatives and two of correlated ones."""
    common = {"kind": "alternatives", "noise_sd": _NOISE_SD}
    places = np.arange(len(TARGETS))
    covariance = _PRIOR_SD**2 * 0.7 ** np.abs(places[:, None] - places)
    independent = {"alternatives": [{"id": name, "mean": 0, "sd": _PRIOR_SD} for name in TARGETS]}
    correlated = {
        "alternatives": [{"id": name, "mean": 0} for name in TARGETS],
        "covariance": covariance.tolist(),
    }
    return [common | independent, common | correlated] * 2


def recount(definition: Json, log: list[Json]) -> NDArray[np.float64]:
    """A row for each target: its count, and its posterior mean and sd."""
    counts, sums = np.zeros((2, len(TARGETS)))
    for entry in log:
        if not entry["retracted"]:
            place = TARGETS.index(entry["target"])
            counts[place] += 1
            sums[place] += entry["value"]
    prior = definition.get("covariance", _PRIOR_SD**2 * np.eye(len(TARGETS)))
    posterior = np.linalg.inv(np.linalg.inv(prior) + np.diag(counts) / _NOISE_SD**2)
    return np.column_stack([counts, posterior @ sums / _NOISE_SD**2, np.sqrt(np.diag(posterior))])
