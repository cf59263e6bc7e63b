"""The model of every study whose prior is learned. It joins the four parts, and knows the inside of none."""

import math
from typing import cast

import numpy as np

from app.engine.aims.base import Aim
from app.engine.evidence.rows import Evidence
from app.engine.evidence.tallies import Contradiction, Tallies
from app.engine.learning.noise import evidence_of
from app.engine.learning.posterior import Posterior
from app.engine.models.base import Knowledge, Traits
from app.engine.models.contenders import SpaceModel
from app.engine.models.learned.knowledge import LearnedKnowledge, Parts
from app.engine.numerics.ties import priorities
from app.engine.spaces.base import Space
from app.engine.types import Floats, Points, Target

# About how many points a step asks about where they are searched for.
_CONTENDERS = 200


def points_per_step(space: Space) -> int:
    return space.size if space.is_listed else _CONTENDERS


class LearnedModel(SpaceModel[Space]):
    _knowledge: type[LearnedKnowledge] = LearnedKnowledge

    def __init__(self, space: Space, aim: Aim, noise_variance: float | Floats, most_measured: int) -> None:
        """`noise_variance` is one for all or one per entry of a list, and NaN where it is learned."""
        super().__init__(space)
        self.aim, self.noise_variance, self.most_measured = aim, noise_variance, most_measured
        self.traits = Traits(
            space.size,
            learned_prior=space.kernel.is_learned,
            learned_noise="shared" if np.isnan(noise_variance).any() else None,
            listed=space.is_listed,
            learned_sets=space.kernel.compares_sets,
            factors=not space.kernel.compares_sets,
        )

    def evidence(self, tallies: Tallies, measured: Points) -> Evidence:
        """`measured` holds the tallies' targets as points."""
        ranks = priorities(self.space.keys(measured), 0)
        return evidence_of(tallies, measured, ranks, self.aim.sign)

    def learn(self, tallies: Tallies, retired: frozenset[int] = frozenset()) -> Knowledge:
        space = self.space_without(retired).knowing(tallies.targets)
        measured = space.points(tallies.targets)
        posterior = Posterior(
            space.kernel,
            self.evidence(tallies, measured),
            sign=self.aim.sign,
            learns_noise=self.traits.learned_noise is not None,
            size=points_per_step(space),
        )
        return self.knowledge_of(Parts(space, posterior, self.aim, measured, self.noise_variance, self.cost))

    def knowledge_of(self, parts: Parts) -> LearnedKnowledge:
        return self._knowledge.of(parts)

    def check(self, tallies: Tallies) -> None:
        rows, sign = np.flatnonzero(tallies.column("exact_count")), self.aim.sign
        targets = [tallies.targets[row] for row in rows]
        found = self.space.kernel.contradiction(
            self.space.points(targets), sign * tallies.column("exact_value")[rows]
        )
        if found is not None:
            raise Contradiction(sign * found[1], targets[found[0]])

    def stated_noise_variance(self, target: Target) -> float | None:
        stated = self.noise_variance
        if isinstance(stated, np.ndarray):
            is_entry = isinstance(target, int)
            stated = (
                stated[cast(int, target)]
                if is_entry
                else self.space.total(stated, self.space.points([target]))[0]
            )
        return None if math.isnan(stated) else float(stated)

    @property
    def nbytes(self) -> int:
        return self.space.nbytes
