"""Isolated hits: targets far better than anything about them suggests. Where one was met, others may wait.

Each measured target's miss, when the others predict it, is taken for ordinary scatter or for scatter plus a
hit. How wide the scatter is, and how common and how large hits are, is weighed over a grid.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from app.engine.types import Floats

# The chance, before any reading, that a study has hits at all.
_PRIOR = 0.02
_RATES = np.array([0.02, 0.05, 0.12])
# In units of the scatter, which is in units of the readings' sd. A hit's own size varies by this share.
_SIZES, _VARIATION = np.array([3.0, 5.0, 8.0, 14.0]), 0.4
# No hit is expected to be larger than this many sds of the readings, or than one that was met.
_LARGEST_UNSEEN = 3.0
_SCATTERS = np.geomspace(0.05, 1.5, 16)
# Outcomes have cliffs, so the scatter has the tails of Student's t with this many degrees of freedom.
_FREEDOM, _PEAK = 16, 0.3928
# Results that explain nothing of each other may all be duds. So many miss hits of 1 in 20 once in 20 times.
_TO_RULE_OUT = 60
# None are needed once they explain this share of each other's variance.
_EXPLAINED = 0.7


def measurements_to_rule_out(readings: Floats, misses: Floats) -> float:
    """How many a study should make before it takes the untried for more of the same."""
    explained = 1 - float((misses**2).mean()) / max(float(readings.var()), 1e-100)
    return _TO_RULE_OUT * float(np.clip(1 - explained / _EXPLAINED, 0, 1))


class Hits(NamedTuple):
    """For each cell of the grid: its probability, the share of targets that are hits, and their mean size."""

    chances: Floats
    rates: Floats
    sizes: Floats

    @classmethod
    def given(cls, misses: Floats, sds: Floats) -> "Hits":
        """`misses` are positive where better than predicted. `sds` say how large each was expected to be."""
        scatter, rates, sizes = (one.ravel() for one in np.meshgrid(_SCATTERS, [0.0, *_RATES], _SIZES))
        sizes = np.minimum(sizes * scatter, max(_LARGEST_UNSEEN, misses.max()))
        sds = scatter[:, None] * (sds / sds.mean())
        plain = _PEAK / sds * (1 + (misses / sds) ** 2 / _FREEDOM) ** (-(_FREEDOM + 1) / 2)
        wide = np.hypot(sds, _VARIATION * sizes[:, None])
        as_hit = np.exp(-0.5 * ((misses - sizes[:, None]) / wide) ** 2) / (np.sqrt(2 * np.pi) * wide)
        fit = np.log(plain + rates[:, None] * (as_hit - plain) + 1e-300).sum(axis=1)
        return cls(softmax(fit + np.log(np.where(rates > 0, _PRIOR / len(_RATES), 1 - _PRIOR))), rates, sizes)

    def drawn(self, rng: np.random.Generator, count: int, targets: int) -> Floats:
        """What hits add to untried targets, (count, targets)."""
        cells, added = rng.choice(len(self.chances), count, p=self.chances), np.zeros((count, targets))
        some = cells[(has_hits := self.rates[cells] > 0), None]
        is_hit = rng.random((len(some), targets)) < self.rates[some]
        # Evenly spread, so that the largest of many is not far past those that were seen.
        sizes = self.sizes[some] * (1 + _VARIATION * np.sqrt(3) * rng.uniform(-1, 1, is_hit.shape))
        added[has_hits] = is_hit * sizes
        return added
