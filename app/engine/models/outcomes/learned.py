"""A step of a learned study that has several fits, or one whose worth is not a straight line."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Self, cast

import numpy as np

from app.engine.beliefs.base import Belief
from app.engine.beliefs.prediction import Prediction
from app.engine.kernels.sets.effects import Effects
from app.engine.lazy import lazy
from app.engine.learning.landscapes import Landscapes
from app.engine.learning.variants import variants_of
from app.engine.models.learned.belief import LearnedBelief, StartingBelief
from app.engine.models.learned.knowledge import DrawnSets, Parts
from app.engine.models.learned.start import Start
from app.engine.models.outcomes.appraisal import SUCCESS, Appraisal
from app.engine.models.outcomes.belief import JointBelief
from app.engine.models.outcomes.fits import Fit
from app.engine.numerics import terms as t
from app.engine.numerics.lookup import Lookup
from app.engine.numerics.ties import Ties, priorities
from app.engine.problems.base import Decision
from app.engine.spaces.base import Contenders
from app.engine.types import Floats, Ints, Notice, Pick, Points


class LearnedJointBelief(StartingBelief, JointBelief):
    def with_pending(self, pending: Mapping[int, int]) -> Self:
        shrunk = JointBelief.with_pending(self, pending)
        shrunk.progress = self.progress.with_pending(dict(pending))
        return shrunk

    def start_within(self, budget: int | None, decision: Decision, ties: Ties) -> Pick | None:
        pick = super().start_within(budget, decision, ties)
        if pick is None and self.appraisal.exact is None and len(decision.measurable):
            return Pick(ties.any_of(decision.measurable), "No run has given a goal's value yet.", exact=False)
        return pick


class _Promise(Prediction):
    """What a search climbs. Points are judged one by one."""

    def __init__(self, mean: Floats, sd: Floats, scale: float) -> None:
        self.mean, self.variance, self.scale, self.standard_mean = mean, sd**2, scale, mean / scale
        self.learned_noise_variance = 0.0

    def covariance(self, rows: Ints, columns: Ints) -> Floats:
        return np.where(rows[:, None] == columns, self.variance[columns], 0.0)

    @property
    def nbytes(self) -> int:
        return 3 * self.mean.nbytes


@dataclass(frozen=True, kw_only=True)
class JointParts(Parts):
    """`posterior` and `aim` are those of the leading outcome."""

    fits: tuple[Fit, ...]
    appraisal: Appraisal
    run_count: int
    # For each measured point, where failures bear on their own targets alone.
    own_chances: Floats | None = None

    @property
    def _valued(self) -> list[Fit]:
        return [self.fits[place] for place in self.appraisal.places]

    @property
    def has_scale(self) -> bool:
        """Known values need no start, and rank nothing that is still to be learned."""
        learned = [fit for fit in self.fits if not fit.is_all_known and fit.scaling.outcome is not SUCCESS]
        ranking = [fit for fit in learned if fit.scaling.outcome.goal]
        ranking = ranking or [fit for fit in learned if fit.scaling.outcome.is_required]
        has_scale = not ranking or any(fit.posterior.has_scale for fit in ranking)
        return has_scale and self.appraisal.exact is not None

    @property
    def measurements(self) -> int:
        return self.run_count

    @property
    def scale(self) -> float:
        return 1.0 if self.appraisal.exact is None else self.appraisal.exact.spread

    @property
    def is_additive(self) -> bool:
        valuation = self.appraisal.modelled
        if valuation is None:
            return True
        is_bent = valuation.terms[:, t.EXPONENTIAL].any() or not np.isnan(valuation.terms[:, t.MATCH]).all()
        return not (valuation.is_front or valuation.required.any() or is_bent or self.own_chances is not None)

    @lazy
    def _lookup(self) -> Lookup:
        return Lookup(self.space.kernel.identities(self.measured))

    def own_chance(self, points: Points) -> Floats | None:
        if self.own_chances is None:
            return None
        return np.append(self.own_chances, 1.0)[self._lookup.places(self.space.kernel.identities(points))]

    def worth(self, points: Points) -> Prediction:
        if (valuation := self.appraisal.modelled) is None:
            return _Promise(np.zeros(len(points)), np.ones(len(points)), 1.0)
        strands = [fit.strand(self.space, points) for fit in self._valued]
        mean, sd = valuation.promise(
            np.array([one.mean for one in strands]), np.array([one.variance for one in strands])
        )
        if (chance := self.own_chance(points)) is not None:
            mean = mean + valuation.spread * np.log(chance)
        return _Promise(mean, sd, valuation.spread)

    def belief(self, contenders: Contenders) -> Belief:
        space, points = self.space, contenders.points
        start, ranks = (
            Start(space, points, self.measured, self.has_scale, unconfirmed=self.unconfirmed),
            priorities(space.keys(points), space.seed),
        )
        strands = [fit.strand(space, points, (ranks, start)) for fit in self.fits]
        drawn = contenders.drawn if self.is_additive else None
        belief = LearnedJointBelief(strands, self.appraisal, ranks, self.own_chance(points), drawn)
        belief.progress, belief.warnings = start, self._warnings
        return belief

    def variants(self) -> Iterator["JointParts"]:
        chains = {
            place: variants_of(fit.posterior, is_log=fit.scaling.is_log)
            for place in self.appraisal.places
            if not (fit := self.fits[place]).is_all_known
        }
        while True:
            fits = list(self.fits)
            for place, chain in chains.items():
                fits[place] = replace(fits[place], posterior=next(chain))
            yield replace(self, fits=tuple(fits))

    def drawing_like(self, belief: Belief, points: Points) -> Belief:
        other = copy(cast(JointBelief, belief))
        other.strands = tuple(
            replace(strand, source=strand.source.under(fit.posterior.at(points)))
            if fit.posterior.is_variant and isinstance(strand.source, LearnedBelief)
            else strand
            for strand, fit in zip(other.strands, self.fits, strict=True)
        )
        return other

    @property
    def _warnings(self) -> tuple[Notice, ...]:
        doubtful = [
            fit for fit in self._valued or self.fits if fit.posterior.warnings and not fit.is_all_known
        ]
        return doubtful[0].posterior.warnings if doubtful else ()

    def of_items(self) -> tuple[Floats, Floats]:
        mean, sd = super().of_items()
        if not any(fit.scaling.is_log for fit in self.fits if fit.posterior is self.posterior):
            return mean, sd
        typical = np.exp(self.posterior.scaled.level)
        return typical * np.expm1(mean), typical * np.exp(mean) * sd

    def expected_effects(self) -> Effects:
        return self._summed([fit.effects.expected() for fit in self._searched], None)

    def drawn_sets(self, rng: np.random.Generator, stretch: Floats) -> DrawnSets:
        draws = [fit.effects.drawn(rng, stretch) for fit in self._searched]

        def worths(points: Points, rng: np.random.Generator) -> Floats:
            values = [
                fit.effects.values(own, points, rng) for fit, own in zip(self._searched, draws, strict=True)
            ]
            return self.true_worth(np.array(values), points)

        each = zip(*(own.effects for own in draws), strict=True)
        return DrawnSets([self._summed(effects, rng) for effects in each], worths)

    @property
    def _searched(self) -> Sequence[Fit]:
        return self.fits[:1] if self.appraisal.exact is None else self._valued

    def _summed(self, effects: Sequence[Effects], rng: np.random.Generator | None) -> Effects:
        """A search of sets needs a sum. With `rng`, trade-offs and requirements get a weight at random."""
        if (valuation := self.appraisal.modelled) is None:
            return effects[0]
        terms, total = valuation.terms, effects[0].times(0.0)
        for row, own in enumerate(effects):
            weight, luck = terms[row, t.WEIGHT], 1.0 if rng is None else rng.exponential()
            if terms[row, t.EXPONENTIAL]:
                weight *= np.exp(self._valued[row].posterior.scaled.level)
            if not np.isnan(terms[row, t.MATCH]):
                weight *= 1.0 if rng is None else rng.choice([-1.0, 1.0])
            side = float(np.isfinite(terms[row, t.AT_LEAST])) - float(np.isfinite(terms[row, t.AT_MOST]))
            price = side * luck**2 * 2 * valuation.spread / valuation.ranges[row]
            total = total.plus(own.times(weight * (luck if valuation.is_front else 1.0) + price))
        return total

    def true_worth(self, values: Floats, points: Points) -> Floats:
        """`values` is (terms, draws, points)."""
        values = np.array(
            [fit.with_known(own, points) for fit, own in zip(self._valued, values, strict=True)]
        )
        chance = self.own_chance(points)
        return self.appraisal.true_worth(values, 1.0 if chance is None else chance)

    @property
    def sample_count(self) -> int:
        return min(len(fit.posterior.solver.samples) for fit in self._valued)

    def landscapes(
        self, index: int, owners: Points, rng: np.random.Generator, size: tuple[int, int]
    ) -> Callable[[Points], Floats]:
        drawn = [Landscapes(fit.posterior, index, owners, rng, size) for fit in self._valued]
        return lambda points: self.true_worth(np.array([one.at(points).T for one in drawn]), points).T
