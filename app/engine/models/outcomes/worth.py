"""The beliefs about a study's outcomes, joined into one belief about what each target is worth."""

import math
from collections.abc import Sequence

import numpy as np

from app.engine.aims.valuation import Valuation, Valued
from app.engine.beliefs.base import Belief, Readout
from app.engine.beliefs.correlated import CorrelatedBelief
from app.engine.lazy import lazy
from app.engine.models.outcomes.appraisal import SUCCESS, Appraisal
from app.engine.models.outcomes.strands import Strand, ruled_out
from app.engine.numerics import terms as t
from app.engine.types import Bools, Floats, Ints, Keys

# Far tails say little, so unlikely targets are ranked as if this share of each range were in doubt too.
_DOUBT = 0.25


class WorthBelief(Belief):
    """`mean` is the expected worth. What is under way limits how far means move, and leaves the worth."""

    exact = False
    has_readouts = True

    def __init__(
        self,
        strands: Sequence[Strand],
        appraisal: Appraisal,
        ranks: Keys,
        own_chance: Floats | None = None,
        drawn: Ints | None = None,
    ) -> None:
        """`own_chance` is each target's chance of success, where that is not learned as a strand."""
        self.strands, self.appraisal, self._ranks, self.drawn = tuple(strands), appraisal, ranks, drawn
        self.outcome_count = max(len(appraisal.places), 1)
        self._can_fail = own_chance is not None
        self.own_chance = np.ones(len(ranks)) if own_chance is None else own_chance
        self._leading = next(strand for strand in strands if strand.scaling.outcome.goal)
        if (valuation := appraisal.exact) is None:
            self.mean, self.variance = np.full(len(ranks), np.nan), np.full(len(ranks), np.inf)
            self.noise_variance = self._leading.noise_variance
            return
        self._moments = np.array(appraisal.moments(strands))
        self._moments[0, :, ~np.isfinite(self._moments.sum(axis=(0, 1)))] = np.nan
        self._valued = self._valued_by(valuation)
        self.mean = valuation.offset + self._ranked_worth(valuation)
        self._set_variances()

    def _valued_by(self, valuation: Valuation) -> Valued:
        valued = valuation.valued(*self._moments)
        return valued._replace(chance=valued.chance * self.own_chance)

    def _ranked_worth(self, valuation: Valuation) -> Floats:
        """Unlikely targets follow all others, by how near they come; those expected to fail come last."""
        worth, unlikely = valuation.worth(self._valued), np.flatnonzero(self._valued.chance < t.LIKELY)
        if len(unlikely):
            mean, variance = self._moments[:, :, unlikely]
            log_chance = valuation.log_chance(mean, variance, _DOUBT) + np.log(self.own_chance[unlikely])
            steps = np.log1p(-log_chance) + 100 * (self._successes(unlikely) < t.LIKELY)
            worth[unlikely] = np.nanmin(worth) - valuation.spread * steps
        return worth

    def _successes(self, positions: Ints) -> Floats:
        return self.own_chance[positions] * self._chance_of(
            [self.strands[-1]] * self._learns_success, positions
        )

    @property
    def _learns_success(self) -> bool:
        return self.strands[-1].scaling.outcome is SUCCESS

    @staticmethod
    def _chance_of(strands: Sequence[Strand], positions: Ints) -> Floats:
        chance = np.ones(len(positions))
        for one in strands:
            term = one.scaling.term(exponential=False)[None]
            chance *= t.evaluated(term, one.mean[None, positions], one.variance[None, positions])[1, 0]
        return chance

    def _set_variances(self) -> None:
        """Of a straight-line stand-in for the worth. They are 0 only if nothing valued is in doubt."""
        valuation = self.appraisal.exact
        assert valuation is not None
        chance, terms = self._valued.chance, valuation.terms
        self.variance, self.noise_variance = np.zeros(len(chance)), np.zeros(len(chance))
        for row, place in enumerate(self.appraisal.places):
            strand, slope = self.strands[place], terms[row, t.WEIGHT]
            if terms[row, t.EXPONENTIAL]:
                slope = self._valued.adds[row] + slope * terms[row, t.ORIGIN]
            elif not slope:
                soft_variance = strand.variance + strand.noise_variance + 1e-200
                slope = valuation.spread * np.sqrt((4 * chance * (1 - chance) + 1e-6) / soft_variance)
            with np.errstate(invalid="ignore", over="ignore"):
                self.variance += slope**2 * strand.left()
                self.noise_variance += slope**2 * strand.noise_variance * (strand.variance > 0)
        if not self.appraisal.is_complete:
            self.variance += valuation.spread**2
            self.noise_variance += valuation.spread**2
        self.variance[np.isnan(self.mean)] = np.inf

    @property
    def _is_risky(self) -> bool:
        return self._can_fail or (
            self.appraisal.exact is not None and bool(self.appraisal.exact.required.any())
        )

    @lazy
    def is_ruled_out(self) -> Bools:
        """Where a value that is known breaks a requirement."""
        return ruled_out([one for one in self.strands if one.scaling.outcome is not SUCCESS])

    def worth_running(self, positions: Ints) -> Ints:
        likely = positions[self.own_chance[positions] >= t.LIKELY]
        # If all are expected to fail, there is nothing for it but to try again.
        positions = likely if len(likely) else positions
        is_useless = self.is_ruled_out[positions]
        if is_useless.all() or not any(isinstance(one.source, CorrelatedBelief) for one in self.strands):
            return positions[~is_useless]
        return positions

    def is_conclusive(self, choice: Ints) -> bool:
        return self.appraisal.is_complete and bool(len(self.feasible_goals(choice)[0]))

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        if self.appraisal.exact is None:
            return np.full((count, len(self.mean)), np.nan)
        draws = np.array([self.strands[place].sample(rng, count) for place in self.appraisal.places])
        return self.appraisal.true_worth(draws, self.own_chance)

    def feasible_goals(self, positions: Ints) -> tuple[Ints, Floats]:
        """Those that are likely to be feasible, with no outcome guessed, and a row of goals for each.

        Larger is better, and the goals stand in the definition's order.
        """
        if (valuation := self.appraisal.exact) is None:
            return positions[:0], np.empty((0, 1))
        places, is_kept = np.array(self.appraisal.places), self._valued.chance[positions] >= t.LIKELY
        rows = [row for row in np.argsort(places) if valuation.goals[row]]
        for strand in (self.strands[place] for place in places):
            if strand.is_guessed is not None:
                is_kept &= ~strand.is_guessed[positions]
        return positions[is_kept], self._valued.adds[rows][:, positions[is_kept]].T

    def estimates(self, positions: Ints) -> tuple[Floats, Floats]:
        mean, sd = self._leading.shown(positions)
        return self._leading.scaling.outcome.sign * mean, sd

    def noise_sd_at(self, position: int) -> float:
        noise, at = float(self._leading.noise_variance[position]), np.array([position])
        if self._leading.scaling.is_log:
            return float(self._leading.shown(at)[0][0]) * math.sqrt(math.expm1(min(noise, 300)))
        return math.sqrt(noise)

    def readout_at(self, position: int) -> Readout:
        at, outcomes = np.array([position]), {}
        for strand in self.strands:
            if strand.scaling.outcome.name not in ("", SUCCESS.name):
                mean, sd = strand.shown(at)
                outcomes[strand.scaling.outcome.name] = float(mean[0]), float(sd[0])
        feasible = self.chances_feasible(at)
        return Readout(
            outcomes, None if feasible is None else float(feasible[0]), float(self._successes(at)[0])
        )

    def chances_feasible(self, positions: Ints) -> Floats | None:
        """That a run succeeds and meets the requirements; None where neither is in question."""
        required = [strand for strand in self.strands if strand.scaling.outcome.is_required]
        if not (required or self._can_fail):
            return None
        return self.own_chance[positions] * self._chance_of(required, positions)

    @property
    def nbytes(self) -> int:
        sources = sum(strand.source.nbytes for strand in self.strands if strand.source is not None)
        return sources + (6 + 6 * len(self.strands)) * self.mean.nbytes
