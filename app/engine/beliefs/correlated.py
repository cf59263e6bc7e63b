"""What all jointly normal beliefs share: KG from rows of the posterior covariance."""

from abc import abstractmethod

import numpy as np

from app.engine.beliefs.base import Belief
from app.engine.numerics.envelope import log_envelope_gain, measurement_scales, sorted_lines
from app.engine.problems.base import Decision
from app.engine.types import Floats, Ints

# Rows are made and scanned in blocks of about this many numbers, which stay in the processor's cache.
_BLOCK = 2**16
_OPTIMISM = 2.5


class CorrelatedBelief(Belief):
    """A multivariate normal over positions of which one is chosen."""

    # Past this many candidates, KG is computed among `contender_count` of them and is not exact.
    exact_limit = 10_000
    contender_count = 1_000

    @abstractmethod
    def covariance_between(self, rows: Ints, columns: Ints | None = None) -> Floats:
        """Posterior covariances of `rows` with `columns`, or with all, as a new C-ordered array."""

    def covariance(self, positions: Ints) -> Floats:
        return self.covariance_between(positions, positions)

    def can_learn(self, decision: Decision) -> bool:
        return len(decision.candidates) > 1 and bool((self.variance[decision.candidates] > 0).any())

    def contenders(self, decision: Decision) -> Ints:
        """All candidates, or else those of the highest mean and of the highest mean + 2.5 sd."""
        if len(decision.candidates) <= self.exact_limit:
            return decision.candidates
        leaders = self._most_promising(decision.candidates)
        if decision.is_limited:
            return np.union1d(leaders, self._most_promising(decision.measurable))
        return leaders

    def _most_promising(self, candidates: Ints) -> Ints:
        if len(candidates) <= self.contender_count:
            return candidates
        mean, half = self.mean[candidates], self.contender_count // 2
        upper = mean + _OPTIMISM * np.sqrt(self.variance[candidates])
        # An even stride of scrambled places, so that equal priors do not favour the top of the list.
        scrambled = np.random.default_rng(0).permutation(len(candidates))
        leaders = [scrambled[np.argsort(-score[scrambled], kind="stable")[:half]] for score in (mean, upper)]
        return candidates[np.union1d(*leaders)]

    def log_knowledge_gradient(
        self, decision: Decision, positions: Ints, repeats: float | Floats = 1.0
    ) -> Floats:
        lines = self.contenders(decision)
        if not len(lines):
            return np.full(len(positions), -np.inf)
        order, gaps = sorted_lines(self.mean, lines)
        columns = None
        if len(lines) < len(decision.candidates):
            columns, order = order, np.arange(len(order))
        scales = measurement_scales(self.variance_at(positions), self.noise_variance[positions] / repeats)
        result = np.empty(len(positions))
        height = max(16, _BLOCK // len(self.mean if columns is None else columns))
        for first in range(0, len(positions), height):
            block = slice(first, first + height)
            rows = self._rows_to_scan(positions[block], columns, many=len(positions) > height)
            result[block] = log_envelope_gain(rows, order, gaps, scales[block])
        return result

    def log_gain_bounds(self, decision: Decision) -> Floats | None:
        """An upper bound on every position's log KG, where that is much cheaper than the values."""
        return None

    def _rows_to_scan(self, rows: Ints, columns: Ints | None, *, many: bool) -> Floats:
        """As `covariance_between`. `many` says that more blocks follow, so a costly shortcut may pay off."""
        return self.covariance_between(rows, columns)
