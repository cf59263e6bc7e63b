"""The belief about one of a study's outcomes, on the scale on which it is modelled."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np
from scipy.special import ndtr

from app.engine.aims.valuation import Scaling
from app.engine.beliefs.base import Belief
from app.engine.beliefs.correlated import CorrelatedBelief
from app.engine.models.learned.belief import LearnedBelief
from app.engine.numerics.terms import AT_LEAST, AT_MOST
from app.engine.types import Bools, Floats, Ints

# A rate is never taken to be so near 0 or 1 that one trial could settle it.
_LEAST_TRIAL_VARIANCE = 0.02
# In sds.
_FAR_TAIL = 4.0


@dataclass(frozen=True)
class Strand:
    """Outcomes are taken to be independent. `mean` and `variance` are those of the results so far."""

    scaling: Scaling
    # NaN and infinity where nothing is known.
    mean: Floats
    variance: Floats
    # Of one future reading.
    noise_variance: Floats
    # It gives covariances and draws, and counts what is under way. Its means are these times `sign`.
    source: Belief | None = None
    sign: float = 1.0
    # Where the numbers are not the source's: stated as known, or guessed from the other targets.
    is_apart: Bools | None = None
    is_guessed: Bools | None = None
    # The variances of those positions, less what the measurements under way will take.
    narrowed: Floats | None = None

    def with_values(self, known: Floats | None, stands_in: Bools | bool) -> "Strand":
        """With `known`, unless NaN. Where `stands_in`, a target with no belief is taken for a usual one."""
        is_unknown = ~np.isfinite(self.mean + self.variance)
        if known is None and not is_unknown.any():
            return self
        is_known = np.zeros(len(self.mean), bool) if known is None else ~np.isnan(known)
        mean, variance = self.mean.copy(), np.where(is_known, 0.0, self.variance)
        if known is not None:
            mean[is_known] = np.log(known[is_known]) if self.scaling.is_log else known[is_known]
        is_unknown &= ~is_known
        is_guessed = is_unknown & stands_in & (not is_unknown.all())
        if is_guessed.any():
            usual, doubt = mean[~is_unknown], variance[~is_unknown].mean()
            mean[is_guessed] = np.nan_to_num(mean[is_guessed], nan=usual.mean())
            variance[is_guessed] = 2 * usual.var() + 2 * doubt or usual.mean() ** 2 or 1.0
        noise = np.where(np.isfinite(self.noise_variance), self.noise_variance, variance)
        is_apart = is_known | is_guessed
        return replace(
            self, mean=mean, variance=variance, noise_variance=noise, is_apart=is_apart, is_guessed=is_guessed
        )

    @property
    def is_blank(self) -> bool:
        return not np.isfinite(self.mean + self.variance).any()

    def with_pending(self, pending: Mapping[int, int], pool: Ints) -> "Strand":
        """`pool` holds the positions that a batch is chosen among."""
        source, noise = self.source, self.noise_variance
        if isinstance(source, LearnedBelief):
            source = source.with_pending(pending, pool)
        elif source is not None:
            # On a log scale a reading's noise depends on its size, which the source does not know.
            own = source.noise_variance
            worth = {
                at: count * (own[at] / noise[at] if 0 < noise[at] != own[at] > 0 else 1)
                for at, count in pending.items()
            }
            source = source.with_pending(cast(Mapping[int, int], worth))
        narrowed = (self.variance if self.narrowed is None else self.narrowed).copy()
        for position, count in pending.items():
            if 0 < narrowed[position] < np.inf:
                narrowed[position] *= noise[position] / (noise[position] + count * narrowed[position])
        return replace(self, source=source, narrowed=narrowed)

    def attending_to(self, positions: Ints) -> "Strand":
        if not isinstance(self.source, LearnedBelief):
            return self
        return replace(self, source=self.source.pooling(positions))

    def left(self) -> Floats:
        """The variances that will be left once the measurements under way are in."""
        own = self.variance if self.narrowed is None else self.narrowed
        if self.source is None:
            return own
        return (
            self.source.variance
            if self.is_apart is None
            else np.where(self.is_apart, own, self.source.variance)
        )

    def slopes(self, positions: Ints, lines: Ints, repeats: float | Floats) -> tuple[Floats, Floats]:
        """How far each position's reading moves the means of `lines`, then its own, per standard normal.

        Also the sd of that reading.
        """
        own = self.left()[positions]
        block = np.zeros((len(positions), len(lines) + 1))
        if isinstance(self.source, CorrelatedBelief):
            block[:, :-1] = self.source.covariance_between(positions, lines)
            if self.is_apart is not None:
                block[:, :-1] *= ~self.is_apart[positions, None] & ~self.is_apart[lines]
        block[:, :-1] = np.where(positions[:, None] == lines, own[:, None], block[:, :-1])
        block[:, -1] = own
        sd = np.sqrt(own + self.noise_variance[positions] / repeats)
        return block / np.where(own > 0, sd, np.inf)[:, None], sd

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        draws = self._sample(rng, count)
        if not self.scaling.is_log or isinstance(self.source, LearnedBelief):
            return draws
        # The exponential of Student's t has no mean, so values stop growing by factors in the far tail.
        far = self.mean + _FAR_TAIL * np.sqrt(self.variance)
        return np.where(draws > far, far + np.log1p(np.fmax(draws - far, 0)), draws)

    def _sample(self, rng: np.random.Generator, count: int) -> Floats:
        if self.source is not None and self.is_apart is None:
            return self.sign * self.source.sample(rng, count)
        own = self.mean + np.sqrt(np.nan_to_num(self.left(), posinf=0.0)) * rng.standard_normal(
            (count, len(self.mean))
        )
        if self.source is None or self.is_apart is None or self.is_apart.all():
            return own
        return np.where(self.is_apart, own, self.sign * self.source.sample(rng, count))

    def shown(self, positions: Ints) -> tuple[Floats, Floats]:
        """Means and sds in the user's units, within the bounds. On a log scale, the geometric means."""
        one, mean, variance = self.scaling.outcome, self.mean[positions], self.variance[positions]
        if isinstance(self.source, LearnedBelief):
            variance = np.where(variance > 0, self.source.claimed_variance_before(positions), variance)
        sd = np.sqrt(variance)
        is_known = np.isfinite(mean + sd)
        if self.is_guessed is not None:
            is_known &= ~self.is_guessed[positions]
        mean, sd = np.where(is_known, mean, 0.0), np.where(is_known, sd, 0.0)
        if one.is_bounded:
            mean, sd = _within(mean, sd, self.scaling.modelled(one.low), self.scaling.modelled(one.high))
        if self.scaling.is_log:
            mean = np.clip(np.exp(np.minimum(mean, 300)), one.low, one.high)
            sd = np.minimum(
                mean * np.sqrt(np.expm1(np.minimum(sd**2, 300))), (one.high - max(one.low, 0)) / 2
            )
        return np.where(is_known, mean, np.nan), np.where(is_known, sd, np.inf)

    def interval(self, positions: Ints) -> Floats:
        """The source's `interval` in the user's units, within the bounds. NaN where nothing is known."""
        one, mean = self.scaling.outcome, self.mean[positions]
        ends = np.array([mean, mean])
        if self.source is not None:
            own = np.sort(self.sign * self.source.interval(positions), axis=0)
            ends = np.where(self.variance[positions] > 0, own, ends)
        ends = np.clip(np.exp(np.minimum(ends, 300)) if self.scaling.is_log else ends, one.low, one.high)
        return np.where(np.isnan(self.shown(positions)[0]), np.nan, ends)


def ruled_out(strands: Sequence[Strand]) -> Bools:
    """Where a value that is known breaks a requirement."""
    is_out = np.zeros(len(strands[0].mean), bool)
    for one in (one for one in strands if one.scaling.outcome.is_required):
        term = one.scaling.term(exponential=False)
        is_out |= (one.variance == 0) & ((one.mean < term[AT_LEAST]) | (one.mean > term[AT_MOST]))
    return is_out


def noise_at(scaling: Scaling, mean: Floats, stated: Floats, learned: float | Floats) -> Floats:
    """The noise variance of one reading on the modelled scale. `stated` is in the user's units, or NaN."""
    if scaling.outcome.binary:
        return np.maximum(np.nan_to_num(mean * (1 - mean), nan=0.25), _LEAST_TRIAL_VARIANCE)
    if scaling.is_log:
        stated = np.log1p(stated * np.exp(-2 * np.clip(mean, -150, 150)))
    return np.where(np.isnan(stated), learned, stated)


def _within(mean: Floats, sd: Floats, low: float, high: float) -> tuple[Floats, Floats]:
    """The mean and the sd of a normal whose tails are moved onto the bounds."""
    ends = np.clip((np.array([[low], [high]]) - mean) / np.where(sd > 0, sd, 1.0), -30, 30)
    (a, b), (at_a, at_b) = ends, np.exp(-0.5 * ends**2) / np.sqrt(2 * np.pi)
    under, over = ndtr(a), ndtr(-b)
    first = a * under + b * over + at_a - at_b
    second = a**2 * under + b**2 * over + 1 - under - over + a * at_a - b * at_b
    return np.clip(mean + sd * first, low, high), sd * np.sqrt(np.maximum(second - first**2, 0))
