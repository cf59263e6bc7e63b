"""One step of a learned study: the space gives contenders, the belief predicts, and the aim values them."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import cycle, islice
from typing import NamedTuple, cast

import numpy as np

from app.engine.aims.base import Aim
from app.engine.beliefs.base import Belief
from app.engine.beliefs.prediction import Prediction
from app.engine.kernels.sets.effects import Effects
from app.engine.lazy import lazy
from app.engine.learning.effects import LearnedEffects
from app.engine.learning.hits import measurements_to_rule_out
from app.engine.learning.landscapes import Landscapes
from app.engine.learning.posterior import Posterior
from app.engine.learning.variants import variants_of
from app.engine.models.contenders import DRAWS_AT_ONCE, DrawnWorth, SpaceKnowledge
from app.engine.models.learned.belief import BlankBelief, LearnedBelief
from app.engine.models.learned.start import Start
from app.engine.numerics.ties import priorities
from app.engine.spaces.base import Contenders, Space
from app.engine.spaces.sets.space import SetSpace
from app.engine.types import Floats, Ints, Points, Target

# Confidence is judged over this many variants, as far as about this many multiplications allow.
_VARIANTS, _WORK_OF_VARIANTS = (2, 16), 1e9
# Draws take as much work as this many more rows would.
_ROWS_OF_DRAWS = 128


class DrawnSets(NamedTuple):
    # For each draw, the effects whose sum a search should raise.
    sought: list[Effects]
    # (draws, points): the worths, with own terms drawn afresh.
    worths: Callable[[Points, np.random.Generator], Floats]


@dataclass(frozen=True)
class Parts:
    """A study after its results so far. It is also the guide that its space's search follows."""

    space: Space
    posterior: Posterior
    aim: Aim
    # The distinct points that have results.
    measured: Points
    # As the definition gives them: one for all, or one for each entry.
    noise_variance: float | Floats
    cost: float | Floats | None
    # How many measurements of each target are under way.
    pending: Mapping[Target, int] = field(default_factory=dict)
    # See `Start`.
    unconfirmed: Points | None = None

    @property
    def has_scale(self) -> bool:
        return self.posterior.has_scale

    @property
    def measurements(self) -> int:
        return self.posterior.evidence.measurements

    @property
    def scale(self) -> float:
        """How much the worth varies."""
        return self.posterior.scaled.scale

    @property
    def is_additive(self) -> bool:
        return True

    def worth(self, points: Points) -> Prediction:
        return self.aim.predicted_worth(self.posterior.at(points))

    def belief(self, contenders: Contenders) -> Belief:
        """Over these points, without regard to what is under way."""
        space, posterior, points = self.space, self.posterior, contenders.points
        start = Start(space, points, self.measured, posterior.has_scale, unconfirmed=self.unconfirmed)
        noise = space.total(self.noise_variance, points)
        if posterior.is_blank:
            mean, variance = space.kernel.before_readings(points)
            return BlankBelief(self.aim.worth(mean), variance, noise, start, posterior.warnings)
        worth, ranks = self.worth(points), priorities(space.keys(points), space.seed)
        noise = np.where(np.isnan(noise), worth.learned_noise_variance, noise)
        return LearnedBelief(worth, noise, ranks, start, posterior.warnings, contenders.drawn)

    def variants(self) -> Iterator["Parts"]:
        """The same study under other assumptions that fit its results, without end."""
        return (replace(self, posterior=posterior) for posterior in variants_of(self.posterior))

    def drawing_like(self, belief: Belief, points: Points) -> Belief:
        """`belief`, which other parts gave for these points, with its draws taken from these parts."""
        return cast(LearnedBelief, belief).under(self.worth(points))

    def joined(self, points: Points, others: Points) -> Points:
        """`points`, followed once by each of the others that is not among them."""
        identities = self.space.kernel.identities
        distinct, first = np.unique(identities(others), return_index=True)
        new = first[~np.isin(distinct, identities(points))]
        return np.concatenate([points, others[new]]) if len(new) else points

    @lazy
    def effects(self) -> LearnedEffects:
        return LearnedEffects(self.posterior)

    def of_items(self) -> tuple[Floats, Floats]:
        """The mean and the sd of what each item adds to the outcome of a typical set, in the user's units."""
        return self.effects.of_items()

    def expected_effects(self) -> Effects:
        return self.effects.expected().times(self.aim.sign)

    def drawn_sets(self, rng: np.random.Generator, stretch: Floats) -> DrawnSets:
        draws = self.effects.drawn(rng, stretch)
        sought = [each.times(self.aim.sign) for each in draws.effects]
        return DrawnSets(sought, lambda points, rng: self.aim.worth(self.effects.values(draws, points, rng)))

    @property
    def sample_count(self) -> int:
        return len(self.posterior.solver.samples)

    def landscapes(
        self, index: int, owners: Points, rng: np.random.Generator, size: tuple[int, int]
    ) -> Callable[[Points], Floats]:
        """Draws of the worth all over a space of ranges, as a function that gives (points, draws)."""
        drawn = Landscapes(self.posterior, index, owners, rng, size)
        return lambda points: self.aim.worth(drawn.at(points))


class _LearnedGuide:
    def __init__(self, parts: Parts, awaited: Points) -> None:
        self._parts, self.has_own_terms = parts, parts.space.kernel.has_own_terms
        self.has_scale, self.is_additive = parts.has_scale, parts.is_additive
        self.tried = np.concatenate([parts.measured, awaited])
        self.measurements = parts.measurements + sum(parts.pending.values())

    def mean(self, points: Points) -> Floats:
        return self.worth(points).mean

    def worth(self, points: Points) -> Prediction:
        return self._parts.worth(points)

    def expected_effects(self) -> Effects:
        return self._parts.expected_effects()

    def drawn_effects(self, rng: np.random.Generator, stretch: Floats) -> list[Effects]:
        return self._parts.drawn_sets(rng, stretch).sought


@dataclass(frozen=True, kw_only=True)
class LearnedKnowledge(SpaceKnowledge):
    parts: Parts
    # See `Contenders`.
    unguided: Ints | None = None
    only_chosen: Ints | None = None

    @classmethod
    def of(cls, parts: Parts) -> "LearnedKnowledge":
        parts = replace(parts, space=parts.space.knowing(parts.pending)) if parts.pending else parts
        space, awaited = parts.space, parts.space.points(sorted(parts.pending))
        contenders = space.contenders(_LearnedGuide(parts, awaited))
        # A pending point must have a position, so that its measurement can narrow the others.
        points = parts.joined(contenders.points, awaited) if parts.pending else contenders.points
        return cls._over(parts, contenders._replace(points=points))

    @classmethod
    def _over(cls, parts: Parts, contenders: Contenders) -> "LearnedKnowledge":
        space, points = parts.space, contenders.points
        settled = cls(
            parts.belief(contenders),
            space.problem(points),
            space.keys(points),
            None if parts.cost is None else space.total(parts.cost, points),
            space=space,
            points=points,
            winners=contenders.winners,
            parts=parts,
            unguided=contenders.unguided,
            only_chosen=contenders.only_chosen,
        )
        return settled._awaiting(parts.pending, parts) if parts.pending else settled

    def including(self, targets: Sequence[Target]) -> "LearnedKnowledge":
        parts = replace(self.parts, space=self.space.knowing(targets))
        points = parts.joined(self.points, parts.space.points(targets))
        if points is self.points:
            return self
        drawn = getattr(self.belief, "drawn", None)
        return self._over(parts, Contenders(points, self.winners, drawn, self.unguided, self.only_chosen))

    def recommendable_among(self, positions: Ints) -> Ints:
        positions = super().recommendable_among(positions)
        return positions if self.only_chosen is None else positions[~np.isin(positions, self.only_chosen)]

    def unguided_among(self, positions: Ints) -> Ints:
        kept = positions if self.unguided is None else positions[np.isin(positions, self.unguided)]
        return kept if len(kept) else positions

    def searched_further(self, count: int) -> "LearnedKnowledge":
        if self.space.is_listed:
            return self
        return self.of(replace(self.parts, space=self.space.looking_further(count)))

    def _awaiting(self, added: Mapping[Target, int], parts: Parts) -> "LearnedKnowledge":
        """The same contenders, with more measurements under way. `parts` already counts them."""
        counts = dict(zip(self.positions_of(list(added)).tolist(), added.values(), strict=True))
        waiting = replace(self, belief=self.belief.with_pending(counts), parts=parts)
        # Neither changes with what is under way, and both may be costly.
        waiting.__dict__.update(decision=self.decision, _lookup=self._lookup)
        return waiting

    def with_pending(self, pending: Mapping[Target, int]) -> "LearnedKnowledge":
        """A search is made afresh, so positions may then differ from this knowledge's."""
        parts = replace(self.parts, pending=Counter(self.parts.pending) + Counter(pending))
        if self.winners is not None or (self.positions_of(list(pending)) < 0).any():
            return self.of(parts)
        return self._awaiting(pending, parts)

    def placed(self, target: Target) -> tuple[Belief, int]:
        if (position := int(self.positions_of([target])[0])) >= 0:
            return self.belief, position
        return self.parts.belief(Contenders(self.space.points([target]))), 0

    def item_effects(self) -> tuple[Floats, Floats]:
        mean, sd = self.parts.of_items()
        if self.parts.posterior.is_blank:
            return np.full(len(mean), np.nan), np.full(len(mean), np.inf)
        return self.parts.aim.sign * mean, sd

    def may_hide_hits(self) -> bool:
        """Whether too few results, which explain too little, speak for the targets that are untried."""
        posterior = self.parts.posterior
        if not (posterior.sign and posterior.kernel.has_own_terms and posterior.kernel.is_learned):
            return False
        identities, candidates = self.space.kernel.identities, self.points[self.problem.candidates]
        if np.isin(identities(candidates), identities(self.parts.measured)).all():
            return False
        if not len(posterior.evidence) or (misses := posterior.solver.misses()) is None:
            return False
        return self.parts.measurements < measurements_to_rule_out(posterior.scaled.rows.values, misses[0])

    def variants(self) -> Iterator[Parts]:
        return islice(self.parts.variants(), self.variant_count)

    def variant_beliefs(self) -> Iterator[Belief]:
        if self.variant_count == 1:
            return super().variant_beliefs()
        return (variant.drawing_like(self.belief, self.points) for variant in self.variants())

    @property
    def variant_count(self) -> int:
        posterior = self.parts.posterior
        if not posterior.kernel.is_learned:
            return 1
        rows = posterior.solver.rank + _ROWS_OF_DRAWS
        return int(np.clip(_WORK_OF_VARIANTS / (rows**2 * (len(self.points) + rows)), *_VARIANTS))

    @property
    def _searches_sets(self) -> bool:
        """Only then can a draw reach beyond the contenders, through the effects of items and pairs."""
        return self.winners is not None and isinstance(self.space, SetSpace)

    def sampled_regrets(self, rng: np.random.Generator, count: int) -> Floats:
        """A search knows the effects only, so own terms are weighed among its finds and the contenders."""
        if not self._searches_sets:
            return super().sampled_regrets(rng, count)
        space, position, regrets = cast(SetSpace, self.space), cast(Ints, self.decision.choice)[0], []
        each = min(-(-count // self.variant_count), DRAWS_AT_ONCE)
        for first, variant in zip(range(0, count, each), cycle(self.variants())):
            sought, drawn_worths = variant.drawn_sets(rng, np.ones(min(each, count - first)))
            points = self.parts.joined(self.points, space.best_under(sought, self.points[position]))
            worths = drawn_worths(points, rng)
            regrets.append(worths[:, space.is_open(points)].max(axis=1) - worths[:, position])
        return np.concatenate(regrets)

    def draw_truth(self, rng: np.random.Generator) -> DrawnWorth:
        return self._truth_of_effects(rng) if self._searches_sets else self._truth_of_contenders(rng)

    def _truth_of_contenders(self, rng: np.random.Generator) -> DrawnWorth:
        """A target that breaks a constraint is no contender. It gets a draw of its own, apart from theirs."""
        drawn, normal = self.belief.sample(rng, 1)[0], rng.standard_normal()

        def value(target: Target) -> float:
            if (position := self.positions_of([target])[0]) >= 0:
                return float(drawn[position])
            belief, position = self.placed(target)
            return float(belief.mean[position] + np.sqrt(belief.variance[position]) * normal)

        return DrawnWorth(value, float(drawn[self.problem.candidates].max()))

    def _truth_of_effects(self, rng: np.random.Generator) -> DrawnWorth:
        """Own terms go to the contenders, the measured and the best by the effects; the rest have none."""
        space, parts = cast(SetSpace, self.space), self.parts
        draws = parts.effects.drawn(rng, np.ones(1))
        effects = draws.effects[0]
        peak = space.peak_of(effects.times(parts.aim.sign))
        points = parts.joined(self.points, np.concatenate([peak, parts.measured]))
        worths = parts.aim.worth(parts.effects.values(draws, points, rng))[0]
        known: dict[Target, float] = dict(zip(map(space.target, points), worths.tolist(), strict=True))

        def value(target: Target) -> float:
            if target in known:
                return known[target]
            return float(parts.aim.worth(effects.values(space.points([target])))[0])

        return DrawnWorth(value, float(worths[space.is_open(points)].max()))
