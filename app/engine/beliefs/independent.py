"""Independent normal beliefs with known noise, the flat prior included."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from app.engine.beliefs.base import Belief
from app.engine.evidence.tallies import Contradiction, Tallies
from app.engine.numerics.normal import log_independent_bound, log_independent_gain
from app.engine.numerics.ties import TOLERANCE, Ties
from app.engine.problems.base import Decision
from app.engine.types import Floats, Ints, Notice, Pick

_WORTH_BOUNDING = 2_000


@dataclass(frozen=True)
class IndependentBelief(Belief):
    """One normal for each position. A flat prior, which says nothing, has mean NaN and infinite variance."""

    mean: Floats
    variance: Floats
    noise_variance: Floats
    exact: bool = True
    warnings: tuple[Notice, ...] = ()
    # First guesses, by which the targets of which nothing is known are taken in turn.
    guesses: Floats | None = field(default=None, kw_only=True)

    def given(self, positions: Ints, values: Floats, noise_variance: Floats) -> "IndependentBelief":
        """The posterior after one reading of each of these distinct positions. It may be an average."""
        mean, variance = self.mean.copy(), self.variance.copy()
        mean[positions], variance[positions] = _update(
            mean[positions], variance[positions], values, noise_variance
        )
        return replace(self, mean=mean, variance=variance)

    def check(self, tallies: Tallies) -> None:
        """Raise if an exact reading disagrees with a prior that is certain."""
        exact = tallies.column("exact_count") > 0
        positions, values = tallies.positions[exact], tallies.column("exact_value")[exact]
        known = self.mean[positions]
        differs = np.abs(values - known) > TOLERANCE * np.maximum(np.abs(values), np.abs(known))
        for position in positions[differs & (self.variance[positions] == 0)][:1]:
            raise Contradiction(float(self.mean[position]), int(position))

    def with_pending(self, pending: Mapping[int, int]) -> "IndependentBelief":
        positions = np.array(list(pending), dtype=np.int64)
        counts = np.array(list(pending.values()))
        # A flat target that is being measured is taken for an average one until its result arrives.
        known = self.mean[~np.isnan(self.mean)]
        expected = np.nan_to_num(self.mean[positions], nan=known.mean() if len(known) else 0.0)
        shrunk = self.given(positions, expected, self.noise_variance[positions] / counts)
        shrunk.mean[positions] = expected
        return shrunk

    def log_knowledge_gradient(
        self, decision: Decision, positions: Ints, repeats: float | Floats = 1.0
    ) -> Floats:
        # All candidates, with none closed, need no gathering.
        is_all = positions is decision.candidates and len(positions) == len(self.mean)
        wanted = slice(None) if is_all else positions
        noise_variance = self.noise_variance[wanted] / repeats
        return log_independent_gain(decision.margins[wanted], self.variance[wanted], noise_variance)

    def log_gain_bounds(self, decision: Decision) -> Floats | None:
        """A quick upper bound on every position's log KG. It holds for normals, so not for a subclass."""
        if type(self) is not IndependentBelief or len(self.mean) < _WORTH_BOUNDING:
            return None
        noise_variance = np.require(self.noise_variance, np.float64, ["C", "W"])
        return log_independent_bound(decision.margins, self.variance, noise_variance)

    def can_learn(self, decision: Decision) -> bool:
        # The choice's own targets nearly always settle it, without a pass over all the others.
        if (choice := decision.choice) is not None:
            first = choice[0]
            if self.variance[first] > 0 and decision.margins[first] < np.inf:
                return True
        return super().can_learn(decision)

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        draws = rng.standard_normal((count, len(self.mean)))
        draws *= np.sqrt(self.variance)
        draws += self.mean
        return draws

    def start(self, decision: Decision, ties: Ties) -> Pick | None:
        if self.variance.max() < np.inf:
            return None
        unmeasured = decision.measurable[np.isinf(self.variance[decision.measurable])]
        if not len(unmeasured):
            return None
        if self.guesses is not None:
            reason = "It has the best first guess of those with no measurement yet, so it is measured first."
            return Pick(ties.largest(self.guesses[unmeasured], unmeasured), reason)
        return Pick(
            ties.any_of(unmeasured), "It has no prior and no measurement yet, so it is measured first."
        )


def _update(mean: Floats, variance: Floats, value: Floats, noise_variance: Floats) -> tuple[Floats, Floats]:
    flat, known = np.isinf(variance), variance == 0
    proper = np.where(flat | known, 1.0, variance)
    weight = proper / (proper + noise_variance)
    prior_weight = noise_variance / (proper + noise_variance)
    new_mean = np.where(flat, value, np.where(known, mean, prior_weight * mean + weight * value))
    return new_mean, np.where(flat, noise_variance, np.where(known, 0.0, weight * noise_variance))
