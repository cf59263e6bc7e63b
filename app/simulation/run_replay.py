"""A table of whole runs as the truth: with failures, limits or named outcomes, or for a goal that is bent."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from app.engine.aims.outcome import Outcome
from app.engine.aims.valuation import Scaling
from app.engine.evidence.log import Entry
from app.engine.lazy import lazy
from app.engine.models.outcomes.appraisal import Appraisal
from app.engine.models.outcomes.strands import Strand
from app.engine.types import Floats, Target
from app.simulation.truths import Subject, Truth


@dataclass(frozen=True)
class RunReplay:
    """An outcome's true value is the mean of its readings, with a limit taken for a reading.

    A target's chance of success is its share of the runs. A measurement is one of its runs at random.
    """

    runs: Mapping[Target, Sequence[Sequence[Entry]]]
    outcomes: Sequence[Outcome]
    # By outcome, a value or NaN for each entry of the definition.
    known: Mapping[str, Floats] = field(default_factory=dict)
    # Added to each numeric reading.
    noise_sd: float = 0.0
    # A path's worth is the plain sum of its edges', whether their measurements fail or not.
    is_for_paths: bool = False

    def _mean(self, target: Target, name: str) -> float:
        if name in self.known and isinstance(target, int) and not math.isnan(self.known[name][target]):
            return float(self.known[name][target])
        own = [
            one
            for run in self.runs[target]
            for one in run
            if one.outcome == name and not math.isnan(one.value)
        ]
        return (
            float(np.average([one.value for one in own], weights=[one.replicates for one in own]))
            if own
            else math.nan
        )

    def _chance(self, target: Target) -> float:
        firsts = [run[0] for run in self.runs[target]]
        return float(
            np.average(
                [not math.isnan(one.value) for one in firsts], weights=[one.replicates for one in firsts]
            )
        )

    @lazy
    def worths(self) -> dict[Target, float]:
        """Of the targets that have every goal and requirement in the table, or that always fail."""
        valued = [one for one in self.outcomes if one.goal or one.is_required]
        means = np.array([[self._mean(target, one.name) for target in self.runs] for one in valued])
        chances, is_whole = np.array(list(map(self._chance, self.runs))), ~np.isnan(means).any(axis=0)
        if not is_whole.any():
            return {}
        if self.is_for_paths:
            worths, is_judged = valued[0].sign * means[0], is_whole
        else:
            zeros = np.zeros(len(chances))
            appraisal = Appraisal.of(
                [Strand(Scaling(one), row, zeros, zeros) for one, row in zip(valued, means, strict=True)]
            )
            worths = appraisal.true_worth(np.nan_to_num(means[list(appraisal.places)]), chances)
            is_judged = is_whole | (chances == 0)
        return {
            target: float(worth)
            for target, worth, kept in zip(self.runs, worths, is_judged, strict=True)
            if kept
        }

    def __call__(self, subject: Subject, rng: np.random.Generator) -> Truth:
        knowledge = subject.knowledge
        values = np.full(len(knowledge.keys), np.nan)
        for position in knowledge.problem.candidates.tolist():
            values[position] = self.worths[knowledge.target_at(position)]
        best_value = math.fsum(values[knowledge.problem.solve(values[None])[0]])
        return Truth(self.worths.__getitem__, best_value, run=self._run, shown=self._leading_value)

    def _leading_value(self, target: Target) -> float:
        return self._mean(target, next(one.name for one in self.outcomes if one.goal))

    def _run(self, target: Target, rng: np.random.Generator) -> list[Entry]:
        runs, binary = self.runs[target], {one.name for one in self.outcomes if one.binary}
        counts = np.array([run[0].replicates for run in runs], np.float64)
        entries = []
        for one in runs[rng.choice(len(runs), p=counts / counts.sum())]:
            value = one.value + self.noise_sd * rng.standard_normal() * (not one.side)
            if one.outcome in binary and not math.isnan(one.value):
                value = float(rng.random() < one.value)
            entries.append(Entry(target, value, side=one.side, outcome=one.outcome))
        return entries
