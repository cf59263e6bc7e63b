"""One draw of every outcome from the belief, for a simulation to take as the truth and to run."""

import math
from collections.abc import Callable
from typing import cast

import numpy as np

from app.engine.evidence.log import Entry
from app.engine.learning.landscapes import Landscapes
from app.engine.models.base import Knowledge
from app.engine.models.learned.knowledge import LearnedKnowledge
from app.engine.models.learned.searched import WAVES_OF_TRUTH, SearchedKnowledge
from app.engine.models.outcomes.appraisal import SUCCESS
from app.engine.models.outcomes.belief import JointBelief
from app.engine.models.outcomes.fits import Fit
from app.engine.models.outcomes.learned import JointParts
from app.engine.spaces.sets.space import SetSpace
from app.engine.types import Floats, Points, Target

# Draws under this many weightings find the sets among which the best is sought.
_SET_SEARCHES = 16


class DrawnOutcomes:
    """The knowledge must hold a `JointBelief` that knows something of every goal and requirement."""

    def __init__(self, knowledge: Knowledge, rng: np.random.Generator) -> None:
        self._knowledge, self._belief = knowledge, cast(JointBelief, knowledge.belief)
        self._places = list(self._belief.appraisal.places)
        self._drawn: dict[Target, Floats] = {}
        if isinstance(knowledge, LearnedKnowledge) and not knowledge.space.is_listed:
            self._at, self.best_value = self._searched(knowledge, rng)
            return
        table = np.concatenate([strand.sample(rng, 1) for strand in self._belief.strands])
        self._at = lambda target: table[:, knowledge.positions_of([target])[0]]
        worths = self._belief.appraisal.true_worth(table[self._places], self._belief.own_chance)
        self.best_value = float(worths[knowledge.problem.candidates].max())

    def _searched(
        self, knowledge: LearnedKnowledge, rng: np.random.Generator
    ) -> tuple[Callable[[Target], Floats], float]:
        parts, space = cast(JointParts, knowledge.parts), knowledge.space
        fields = [self._field(knowledge, fit, rng) for fit in parts.fits]

        def values_at(points: Points) -> Floats:
            return np.array(
                [fit.with_known(field(points), points) for fit, field in zip(parts.fits, fields, strict=True)]
            )

        def worth_at(points: Points) -> Floats:
            return parts.true_worth(values_at(points)[self._places, None], points).ravel()

        if isinstance(knowledge, SearchedKnowledge):
            best = knowledge.truth_of(worth_at, rng).best_value
        else:
            sought = parts.drawn_sets(rng, np.ones(_SET_SEARCHES)).sought
            points = knowledge.points[knowledge.problem.candidates]
            points = parts.joined(points, cast(SetSpace, space).best_under(sought, points[0]))
            best = float(worth_at(cast(SetSpace, space).climbed(points, sought[0], worth_at)[None])[0])
        return lambda target: values_at(space.knowing([target]).points([target]))[:, 0], best

    @staticmethod
    def _field(knowledge: LearnedKnowledge, fit: Fit, rng: np.random.Generator) -> Callable[[Points], Floats]:
        if fit.posterior.is_blank:
            return lambda points: np.full(len(points), np.nan)
        if not isinstance(knowledge, SearchedKnowledge):
            return fit.effects.drawn(rng, np.ones(1)).effects[0].values
        index = int(rng.integers(len(fit.posterior.solver.samples)))
        landscape = Landscapes(fit.posterior, index, knowledge.owners, rng, (WAVES_OF_TRUTH, 1))
        return lambda points: landscape.at(points)[:, 0]

    def _values(self, target: Target) -> Floats:
        """Every strand's true value, on its modelled scale."""
        if target not in self._drawn:
            self._drawn[target] = self._at(target)
        return self._drawn[target]

    def worth(self, target: Target) -> float:
        """A search may miss the very best, so nothing is worth more than what it found."""
        belief, position = self._knowledge.placed(target)
        own_chance = cast(JointBelief, belief).own_chance[position]
        worth = self._belief.appraisal.true_worth(self._values(target)[self._places, None], own_chance)
        return min(float(worth[0]), self.best_value)

    def leading_value(self, target: Target) -> float:
        """The true value of the first outcome with a goal, in the user's units and sign."""
        pairs = zip(self._belief.strands, self._values(target), strict=True)
        return next(
            strand.scaling.true_value(value) for strand, value in pairs if strand.scaling.outcome.goal
        )

    def run(self, target: Target, rng: np.random.Generator) -> list[Entry]:
        belief, position = self._knowledge.placed(target)
        entries, has_failed = [], rng.random() >= cast(JointBelief, belief).own_chance[position]
        for strand, value in zip(cast(JointBelief, belief).strands, self._values(target), strict=True):
            scaling, noise = (
                strand.scaling,
                math.sqrt(strand.noise_variance[position]) * rng.standard_normal(),
            )
            if scaling.outcome is SUCCESS:
                has_failed |= value + noise < 0
            elif scaling.outcome.binary and not math.isnan(value):
                entries.append(Entry(target, float(rng.random() < value), outcome=scaling.outcome.name))
            elif math.isfinite(value + noise):
                true = scaling.true_value(value)
                reading = true * math.exp(noise) if scaling.is_log else true + noise
                entries.append(Entry(target, reading, outcome=scaling.outcome.name))
        return [Entry(target)] if has_failed else entries
