"""A table of real results as the truth."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from app.engine.evidence.tallies import Tallies
from app.engine.lazy import lazy
from app.engine.models.base import Knowledge, Model, WrappedModel
from app.engine.numerics.terms import LIKELY
from app.engine.numerics.ties import Ties
from app.engine.problems.base import Problem
from app.engine.problems.selection import Selection
from app.engine.types import Bools, Floats, Keys, Target
from app.errors import InvalidInput
from app.simulation.truths import Subject, Truth


@dataclass(frozen=True)
class Replay:
    """A target's true value is the mean of its readings. Every open target needs some.

    A measurement is one of them at random, plus normal noise with `noise_sd`.
    """

    # For each target, its readings and how many replicates each stands for.
    readings: Mapping[Target, tuple[Floats, Floats]]
    noise_sd: float = 0.0

    @lazy
    def _means(self) -> dict[Target, float]:
        return {
            target: float(np.average(values, weights=counts))
            for target, (values, counts) in self.readings.items()
        }

    def __call__(self, subject: Subject, rng: np.random.Generator) -> Truth:
        knowledge, means = subject.knowledge, self._means
        values = np.full(len(knowledge.keys), np.nan)
        for position in knowledge.problem.candidates.tolist():
            values[position] = means[knowledge.target_at(position)]
        best_value = math.fsum(values[knowledge.problem.solve(values[None])[0]])
        return Truth(means.__getitem__, best_value, None if subject.model.traits.binary else self._measure)

    def _measure(self, target: Target, rng: np.random.Generator) -> float:
        values, counts = self.readings[target]
        return float(rng.choice(values, p=counts / counts.sum()) + self.noise_sd * rng.standard_normal())


def within(subject: Subject, tabled: Collection[Target]) -> Subject:
    """The subject with only the tabled targets open."""
    if not subject.model.traits.listed:
        what = "alternatives" if subject.model.traits.factors else "portfolios"
        message = (
            f"The study generates too many {what} for a table to cover. "
            f"Define it with the table's own list of {what}."
        )
        raise InvalidInput.at("replay", message)
    knowledge = subject.knowledge
    closed = np.ones(len(knowledge.keys), dtype=bool)
    for position in knowledge.problem.candidates.tolist():
        closed[position] = knowledge.target_at(position) not in tabled
    problem = knowledge.problem.without(closed)
    if len(knowledge.problem.candidates) and not len(problem.candidates):
        lacking = "whole route" if subject.model.traits.paths else "target that is open"
        raise InvalidInput.at("replay", f"The table has results for no {lacking}. Add rows for one.")
    return replace(subject, model=Restricted(subject.model, problem, knowledge.keys, closed))


class Restricted(WrappedModel):
    """A model with some positions closed. Retiring could close only items of a generated portfolio."""

    def __init__(self, model: Model, problem: Problem, keys: Keys, closed: Bools) -> None:
        super().__init__(model)
        self._problem, self._keys, self._closed = problem, keys, closed

    def with_ties_by(self, seed: int) -> "Restricted":
        """A table is the same in every replication, so one lucky way to break ties would bias them all."""
        if self.traits.paths:
            return self
        problem = Selection(Ties(self._keys, seed), self._closed)
        return Restricted(self._model, problem, self._keys, self._closed)

    def learn(self, tallies: Tallies, retired: frozenset[int] = frozenset()) -> Knowledge:
        knowledge, problem = self._model.learn(tallies, retired), self._problem
        if knowledge.chance is not None and not self.traits.paths:
            likely = problem.without(self._closed | (knowledge.chance < LIKELY))
            problem = likely if len(likely.candidates) else problem
        return replace(knowledge, problem=problem)
