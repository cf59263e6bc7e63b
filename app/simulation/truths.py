"""What is true in one replication: drawn from the belief, or given by the caller.

Values are the engine's: larger is better, so those of a study that minimizes are negated.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeAlias, cast

import numpy as np

from app.engine.beliefs.base import Belief
from app.engine.beliefs.student import StudentBelief
from app.engine.evidence.log import Entry
from app.engine.evidence.tallies import Tallies
from app.engine.lazy import lazy
from app.engine.models.base import Knowledge, Model
from app.engine.models.contenders import SpaceKnowledge
from app.engine.models.learned.belief import StartingBelief
from app.engine.models.outcomes.belief import JointBelief
from app.engine.models.outcomes.truth import DrawnOutcomes
from app.engine.types import Floats, Target
from app.errors import InvalidInput


@dataclass(frozen=True)
class Subject:
    """A study as it stands when the simulated measurements begin."""

    model: Model
    tallies: Tallies = field(default_factory=Tallies)
    retired: frozenset[int] = frozenset()
    # -1 for a study that minimizes.
    sign: float = 1.0

    @lazy
    def knowledge(self) -> Knowledge:
        return self.model.learn(self.tallies, self.retired)

    def __reduce__(self) -> tuple[type["Subject"], tuple[object, ...]]:
        # The knowledge is cheaper to learn again than to send.
        return Subject, (self.model, self.tallies, self.retired, self.sign)

    def budget_after(self, measurements: int) -> int:
        """The study's budget, if it is to make this many more."""
        return self.tallies.measurements - self.tallies.historic + measurements

    def noisy(self, target: Target, value: float, rng: np.random.Generator) -> float:
        """One measurement of a target whose true value is `value`, with the noise that the study expects."""
        if self.model.traits.binary:
            return self.sign * float(rng.random() < abs(value))
        return value + self.knowledge.estimate(target)[2] * rng.standard_normal()


@dataclass(frozen=True)
class Truth:
    value: Callable[[Target], float]
    # Of the best open choice.
    best_value: float
    # One measurement of a target. Without it, the study's own noise is added to the value.
    measure: Callable[[Target, np.random.Generator], float] | None = None
    # One whole run of a target, in place of `measure`, where it may fail or give more than one number.
    run: Callable[[Target, np.random.Generator], list[Entry]] | None = None
    # The true value to report, with the user's sign, where that is not `value`.
    shown: Callable[[Target], float] | None = None

    @classmethod
    def of(cls, subject: Subject, values: Floats) -> "Truth":
        """The truth with one value for each entry of the definition's list."""
        best = subject.knowledge.problem.solve(values[None])[0]
        return cls(lambda target: float(values[cast(int, target)]), math.fsum(values[best]))


# Called once per replication. To run on other processes it must pickle: a module's function, or a partial.
Truths: TypeAlias = Callable[[Subject, np.random.Generator], Truth]


def drawn(subject: Subject, rng: np.random.Generator) -> Truth:
    """A truth drawn from the study's current belief."""
    knowledge = subject.knowledge
    if isinstance(knowledge.belief, JointBelief):
        truth = DrawnOutcomes(knowledge, rng)
        return Truth(truth.worth, truth.best_value, run=truth.run, shown=truth.leading_value)
    if isinstance(knowledge, SpaceKnowledge):
        return Truth(*knowledge.draw_truth(rng))
    if isinstance(knowledge.belief, StudentBelief):
        values, noise_variances = knowledge.belief.sample_with_noise(rng)
        return replace(Truth.of(subject, values), measure=partial(_measure, values, np.sqrt(noise_variances)))
    return Truth.of(subject, knowledge.belief.sample(rng, 1)[0])


def _measure(values: Floats, noise_sds: Floats, target: Target, rng: np.random.Generator) -> float:
    place = cast(int, target)
    return float(values[place] + noise_sds[place] * rng.standard_normal())


def check_drawable(subject: Subject) -> None:
    """Refuse a belief that says too little to draw truths and measurements from."""
    belief, candidates = subject.knowledge.belief, subject.knowledge.problem.candidates
    unknown = np.count_nonzero(~np.isfinite(belief.mean[candidates] + belief.variance[candidates]))
    if unknown:
        raise _undrawable(
            f"{unknown:,} of its {len(candidates):,} targets have no prior and too few measurements. "
            "Give a prior mean and sd, record more observations, or replay a table."
        )
    if isinstance(belief, JointBelief) and not belief.appraisal.is_complete:
        raise _undrawable("a goal or a requirement has no result yet. Record some, or replay a table.")
    if not _has_scale(belief):
        raise _undrawable(
            "nothing says how much its outcomes vary. "
            "Give a prior sd, record observations that differ, or replay a table."
        )
    guessed = isinstance(belief, StudentBelief) and belief.guessed
    if guessed or not np.isfinite(belief.noise_variance[candidates]).all():
        raise _undrawable("its noise is unknown. Give noise_sd, record replicates, or replay a table.")


def _has_scale(belief: Belief) -> bool:
    """A learned prior works in arbitrary units until a prior sd or the readings give it some."""
    return not isinstance(belief, StartingBelief) or belief.progress.has_scale


def _undrawable(fault: str) -> InvalidInput:
    message = f"Truths cannot be drawn from this study's belief yet: {fault}"
    return InvalidInput.at("study", message, code="cannot_sample")
