"""A model is a study's definition as mathematics; knowledge is that model after some measurements."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, cast

import numpy as np

from app.engine.beliefs.base import Belief, Readout
from app.engine.evidence.readings import Modelled
from app.engine.evidence.tallies import Tallies
from app.engine.lazy import lazy
from app.engine.numerics.terms import LIKELY
from app.engine.problems.base import Decision, Limited, Problem
from app.engine.types import Floats, Ints, Keys, Notice, Target

# Draws are made in blocks of about this many numbers.
_DRAW_BLOCK = 2**21


@dataclass(frozen=True)
class Traits:
    """What policies need to know of a model to say whether they fit it."""

    # How many targets there are; where they are searched, more than can be listed.
    size: int
    # The choice is a path of several targets, not one of them.
    paths: bool = False
    independent: bool = False
    binary: bool = False
    # The learner fits some or all of the prior to the readings.
    learned_prior: bool = False
    learned_noise: Literal["shared", "per_target"] | None = None
    # False when the targets are too many to list, and knowledge covers contenders only.
    listed: bool = True
    # The learner compares targets as sets of items, and not by their features.
    learned_sets: bool = False
    # Targets have features, or are combinations of factors.
    factors: bool = False

    @property
    def size_of_step(self) -> int:
        """About how many targets one step looks at, which its work follows."""
        return 10_000 if self.factors and not self.listed else self.size


@dataclass(frozen=True)
class Knowledge:
    """A belief and a problem over the same positions. Here a position is its own target."""

    belief: Belief
    problem: Problem
    keys: Keys
    # The measurement cost of each position, where any was given.
    cost: Floats | None = None
    # Where runs have failed and that bears on their own targets alone: each position's chance of success.
    chance: Floats | None = field(default=None, kw_only=True)
    # About the results, as opposed to the belief.
    notices: tuple[Notice, ...] = field(default=(), kw_only=True)
    # By the outcome's name. Empty where the model took the sums of plain numbers as they are.
    modelled: Mapping[str, Modelled] = field(default_factory=dict, kw_only=True)

    @lazy
    def decision(self) -> Decision:
        return self.problem.decide(self.belief.mean, self.belief.variance_at)

    @property
    def exact(self) -> bool:
        return self.belief.exact and self.decision.exact

    def target_at(self, position: int) -> Target:
        return position

    def positions_of(self, targets: Sequence[Target]) -> Ints:
        """The reverse of `target_at`; -1 for a target that has no position."""
        return np.array(targets, np.int64)

    def including(self, targets: Sequence[Target]) -> "Knowledge":
        """The same knowledge, with a position for each of these targets too."""
        return self

    def searched_further(self, count: int) -> "Knowledge":
        """Where a search found the positions: with those of a new one, which may pass over `count` more."""
        return self

    def recommendable_among(self, positions: Ints) -> Ints:
        """Without the candidates that may be the best choice, but are not asked to be measured."""
        if self.chance is None:
            return self.belief.worth_running(positions)
        likely = positions[self.chance[positions] >= LIKELY]
        return likely if len(likely) else positions

    def unguided_among(self, positions: Ints) -> Ints:
        """Those that the belief had no part in finding, so that one of them is a target at random."""
        return positions

    def limited_to(self, measurable: Ints) -> "Knowledge":
        """The knowledge to choose on if only these candidates may be measured. Apply `with_pending` first."""
        limited = replace(self, belief=self.belief.attending_to(measurable))
        limited.__dict__["decision"] = Limited(self.decision, measurable)
        return limited

    def estimate(self, target: Target) -> tuple[float, float, float]:
        """The mean, sd and noise sd of any target that may be observed."""
        belief, position = self.placed(target)
        mean, sd = belief.estimates(np.array([position]))
        return float(mean[0]), float(sd[0]), belief.noise_sd_at(position)

    def readout(self, target: Target) -> Readout:
        if self.chance is not None:
            chance = float(self.chance[target]) if isinstance(target, int) else 1.0
            return Readout({}, chance, chance)
        if not self.belief.has_readouts:
            return Readout()
        belief, position = self.placed(target)
        return belief.readout_at(position)

    def placed(self, target: Target) -> tuple[Belief, int]:
        """A belief that has a position for the target, and that position."""
        return self.belief, cast(int, target)

    @property
    def off_list(self) -> "Knowledge":
        """The knowledge to ask about points that no list holds."""
        return self

    def with_pending(self, pending: Mapping[Target, int]) -> "Knowledge":
        """The knowledge to choose on while these counts of measurements are under way."""
        return self.believing(self.belief.with_pending(cast(Mapping[int, int], pending)))

    def believing(self, belief: Belief) -> "Knowledge":
        """The same positions under another belief."""
        changed = replace(self, belief=belief)
        if np.array_equal(belief.mean, self.belief.mean, equal_nan=True):
            changed.__dict__["decision"] = self.decision  # it depends on the means alone, and may be costly
        return changed

    def sampled_choices(self, rng: np.random.Generator, count: int) -> list[Ints]:
        """The best choice under each of `count` draws from the belief."""
        return [choice for draws in self.draws(rng, count) for choice in self.problem.solve(draws)]

    def sampled_regrets(self, rng: np.random.Generator, count: int) -> Floats:
        """What the current choice loses to the best one under each of `count` draws; 0 where it wins."""
        choice, regrets = self.decision.choice, []
        for draws in self.draws(rng, count):
            for draw, best in zip(draws, self.problem.solve(draws), strict=True):
                regrets.append(draw[best].sum() - draw[choice].sum())
        return np.maximum(regrets, 0.0)

    @property
    def variant_count(self) -> int:
        """How many beliefs confidence is judged over."""
        return 1

    def variant_beliefs(self) -> Iterator[Belief]:
        """They are good for their draws alone. A stated prior has only its own."""
        yield self.belief

    def draws(self, rng: np.random.Generator, count: int) -> Iterator[Floats]:
        """`count` draws from the belief, in blocks of rows."""
        height = max(1, _DRAW_BLOCK // len(self.keys))
        for first in range(0, count, height):
            yield self.belief.sample(rng, min(height, count - first))


class Model(ABC):
    """Built once from a definition, and shared between threads. Simulations pickle it."""

    traits: Traits
    # How many distinct targets may be measured, where inference grows faster than linearly with them.
    most_measured: int | None = None
    # -1 where less is better: tallies hold the user's values times this.
    sign: float = 1.0
    # Whether it reads `Tallies.log` even while every result is a plain number.
    reads_log: bool = False
    # Set by the service where the definition gives measurement costs: one for all, or one for each entry.
    cost: float | Floats | None = None

    @abstractmethod
    def learn(self, tallies: Tallies, retired: frozenset[int] = frozenset()) -> Knowledge:
        """The knowledge after these measurements. `retired` holds places in the definition's list."""

    @abstractmethod
    def check(self, tallies: Tallies) -> None:
        """Raise `Contradiction` if the exact readings cannot all be true. Called before they are stored."""

    @abstractmethod
    def stated_noise_variance(self, target: Target) -> float | None:
        """The noise variance of one measurement, or None where it is learned (or the outcome binary)."""

    @property
    @abstractmethod
    def nbytes(self) -> int:
        """Roughly how many bytes it holds, so that the cache can limit its memory."""


class WrappedModel(Model):
    """Another model under a new name. A subclass may change `learn`. A cost is one for each position."""

    cost: Floats | None = None

    def __init__(self, model: Model) -> None:
        self._model, self.traits, self.most_measured = model, model.traits, model.most_measured
        self.sign, self.reads_log = model.sign, model.reads_log

    @property
    def wrapped(self) -> Model:
        return self._model

    def learn(self, tallies: Tallies, retired: frozenset[int] = frozenset()) -> Knowledge:
        knowledge = self._model.learn(tallies, retired)
        if self.cost is None:
            return knowledge
        return replace(knowledge, cost=self.cost)

    def check(self, tallies: Tallies) -> None:
        self._model.check(tallies)

    def stated_noise_variance(self, target: Target) -> float | None:
        return self._model.stated_noise_variance(target)

    @property
    def nbytes(self) -> int:
        return self._model.nbytes


class ListedModel(Model):
    """A model whose targets are the entries of one list."""

    cost: Floats | None = None

    def __init__(self, traits: Traits, problem: Problem, keys: Keys, noise_variance: Floats) -> None:
        """`noise_variance` is NaN where it is to be learned."""
        self.traits, self.problem, self.keys, self.noise_variance = traits, problem, keys, noise_variance
        self._last_problem = (frozenset[int](), problem)

    @abstractmethod
    def believe(self, tallies: Tallies) -> Belief:
        """The posterior."""

    def learn(self, tallies: Tallies, retired: frozenset[int] = frozenset()) -> Knowledge:
        last_retired, problem = self._last_problem
        if retired is not last_retired and retired != last_retired:
            closed = np.zeros(len(self.keys), dtype=bool)
            closed[list(retired)] = True
            problem = self.problem.without(closed)
            self._last_problem = (retired, problem)
        return Knowledge(self.believe(tallies), problem, self.keys, self.cost)

    def stated_noise_variance(self, target: Target) -> float | None:
        noise_variance = float(self.noise_variance[cast(int, target)])
        return None if math.isnan(noise_variance) else noise_variance
