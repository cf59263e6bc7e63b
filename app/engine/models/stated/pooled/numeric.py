"""Alternatives with numeric results, whose values come from one distribution that is learned."""

from dataclasses import replace
from typing import cast

import numpy as np

from app.engine.beliefs.independent import IndependentBelief
from app.engine.beliefs.pooled import PooledBelief, Rows, Seen, summary
from app.engine.evidence.tallies import Tallies
from app.engine.models.base import Knowledge, ListedModel
from app.engine.models.stated.independent import IndependentModel
from app.engine.models.stated.pooled.fit import fitted
from app.engine.models.stated.unknown_noise import Noise, UnknownNoiseModel
from app.engine.problems.base import Problem
from app.engine.types import Bools, Floats, Keys

# This many targets are measured before the prior is fitted.
START = 3
# Cases times measured targets stay below this, as far as the fewest cases allow.
_WORK, _FEWEST_CASES = 2**15, 4
_ROUNDING = 1e-13
_MOST_REACH = 100.0


class PooledModel(ListedModel):
    def __init__(
        self,
        *,
        guess: Floats,
        sd: Floats,
        noise_variance: Floats,
        problem: Problem,
        keys: Keys,
        per_target: bool = False,
    ) -> None:
        """NaN stands for what is not given. `sd` says how good the guesses are against each other only.

        A target with a guess and an sd of 0 is known.
        """
        is_known = (sd == 0) & ~np.isnan(guess)
        mean, variance = np.where(is_known, guess, np.nan), np.where(is_known, 0.0, np.inf)
        # It serves until there is something to fit, and estimates the noise.
        self.flat: IndependentModel | UnknownNoiseModel
        if np.isnan(noise_variance).any():
            self.flat = UnknownNoiseModel(
                mean=mean,
                variance=variance,
                noise_variance=noise_variance,
                problem=problem,
                keys=keys,
                per_target=per_target,
            )
        else:
            self.flat = IndependentModel(
                mean=mean, variance=variance, noise_variance=noise_variance, problem=problem, keys=keys
            )
        super().__init__(self.flat.traits, problem, keys, noise_variance)
        self._known, self._learned = np.flatnonzero(is_known), np.isnan(noise_variance)
        self.rows = _rows(np.where(is_known, np.nan, guess), np.where(sd > 0, sd, np.nan), is_known)

    def learn(self, tallies: Tallies, retired: frozenset[int] = frozenset()) -> Knowledge:
        knowledge = super().learn(tallies, retired)
        if not (retired and isinstance(belief := knowledge.belief, PooledBelief)):
            return knowledge
        return replace(knowledge, belief=replace(belief, candidates=knowledge.problem.candidates))

    def believe(self, tallies: Tallies) -> IndependentBelief:
        noise = self.flat.noise(tallies) if isinstance(self.flat, UnknownNoiseModel) else None
        is_open = np.isinf(self.flat.prior.variance[tallies.positions])
        tried, seen = tallies.positions[is_open], _seen(tallies, noise).at(np.flatnonzero(is_open))
        if len(tried) < START or not _has_scale(seen, noise):
            guesses = self.rows.guess if len(self.rows.guess) > 1 else None
            return replace(self.flat.believe(tallies), guesses=guesses)
        rows, size = self.rows.at(tried), len(self.keys)
        cases = fitted(rows, seen, noise)
        few = cases.fewer(max(_WORK // len(tried), _FEWEST_CASES))
        mean, variance = (np.broadcast_to(one, size).copy() for one in cases.prior_moments(self.rows))
        mean[tried], variance[tried], shapes = summary(few.weights, few.posterior(rows, seen))
        mean[self._known], variance[self._known] = self.flat.prior.mean[self._known], 0.0
        typical = Rows(np.array([rows.guess.mean()]), np.ones(1), np.zeros(1))
        kinds = np.full(size, len(tried))
        kinds[tried] = np.arange(len(tried))
        noise_variance = self.noise_variance
        if noise is not None:
            ratio = float(np.exp(cases.weights @ np.log(cases.noise_ratio)))
            noise_variance = np.where(self._learned, ratio * noise.usual, noise_variance)
            is_learned = self._learned[tallies.positions]
            noise_variance[tallies.positions[is_learned]] = ratio * noise.variance[is_learned]
        return PooledBelief(
            mean,
            variance,
            noise_variance,
            False,
            () if noise is None else noise.warnings,
            noise_freedom=1e6 if noise is None else noise.usual_freedom,
            estimated_share=cast(Floats, np.broadcast_to(0.0, size)),
            noise_is_learned=self._learned,
            guessed=noise is not None and noise.is_guessed,
            cases=cases,
            rows=self.rows,
            seen=seen,
            kinds=kinds,
            shapes=np.concatenate([shapes, summary(cases.weights, cases.prior(typical))[2]]),
            settled=variance,
        )

    def check(self, tallies: Tallies) -> None:
        self.flat.check(tallies)

    @property
    def nbytes(self) -> int:
        return self.flat.nbytes + sum(column.nbytes for column in self.rows)


def _rows(guess: Floats, sd: Floats, is_known: Bools) -> Rows:
    given, reach, vagueness = np.sort(guess[~np.isnan(guess)]), np.ones(1), np.zeros(1)
    if not np.isnan(sd).all() and np.nanmin(sd) < np.nanmax(sd):
        reach = np.nan_to_num(sd / np.nanmedian(sd), nan=1.0).clip(1 / _MOST_REACH, _MOST_REACH)
    if not len(given) or given[0] == given[-1]:
        return Rows(np.zeros(1), reach, vagueness)
    if (np.isnan(guess) & ~is_known).any():
        vagueness = np.isnan(guess) * given.var()
    return Rows(np.nan_to_num(guess - given.mean()), reach, vagueness)


def _seen(tallies: Tallies, noise: Noise | None) -> Seen:
    if noise is None:
        return Seen(*tallies.pooled(), np.zeros(len(tallies)))
    values, variance = tallies.pooled(noise.variance)
    return Seen(
        values, variance, np.minimum(variance / noise.variance * tallies.column("unstated_count"), 1.0)
    )


def _has_scale(seen: Seen, noise: Noise | None) -> bool:
    """Whether anything says how much values may differ. A stand-in for the noise does not."""
    if np.ptp(seen.values) > max(_ROUNDING * np.abs(seen.values).max(), 1e-70):
        return True
    return bool(np.median(seen.noise_variance) > 1e-140) and (noise is None or not noise.warnings)
