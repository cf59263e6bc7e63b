"""Knowledge of searched factors. Its draws reach over the whole region, and not only the contenders."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import cast

import numpy as np

from app.engine.lazy import lazy
from app.engine.models.contenders import DrawnWorth
from app.engine.models.learned.knowledge import LearnedKnowledge, Parts
from app.engine.spaces.factors.climbing import climbed
from app.engine.spaces.factors.searched import SearchedFactors
from app.engine.types import Floats, Ints, Points, Target

# Confidence makes this many draws, and doubles them while the choice wins at least this share.
_FIRST_DRAWS, _WORTH_GOING_ON = 64, 0.5
_WAVES, _ROUNDS = 192, 4
# Draws are right to about this share of the readings' spread.
_EQUAL = 1e-6
# A truth is drawn once for a whole simulated study, so it can be finer and be searched for longer.
WAVES_OF_TRUTH, _ROUNDS_OF_TRUTH, _SPREAD_OF_TRUTH, _CLIMBERS_OF_TRUTH = 1024, 10, 1024, 12


@dataclass(frozen=True, kw_only=True)
class SearchedKnowledge(LearnedKnowledge):
    space: SearchedFactors

    def sampled_regrets(self, rng: np.random.Generator, count: int) -> Floats:
        """Fewer than `count` where the choice is plainly not certain, since each draw takes a search."""
        variants = list(islice(self.parts.variants(), max(self.variant_count, self.parts.sample_count)))
        regrets = self._regrets(variants, rng, _FIRST_DRAWS)
        while len(regrets) < count and np.mean(regrets == 0) >= _WORTH_GOING_ON:
            regrets = np.append(
                regrets, self._regrets(variants, rng, min(len(regrets), count - len(regrets)))
            )
        return regrets[:count]

    def _regrets(self, variants: list[Parts], rng: np.random.Generator, count: int) -> Floats:
        parts, candidates, samples = self.parts, self._in_order, len(variants)
        size = _WAVES, -(-count // samples)
        draws = [
            one.landscapes(index % one.sample_count, self.owners, rng, size)
            for index, one in enumerate(variants)
        ]

        def each_at(points: Points) -> Floats:
            """Each draw's worth at its own row of (draws, tries) points."""
            own, worths = np.arange(size[1]), []
            for some, block in zip(draws, np.split(points, samples), strict=True):
                worths.append(
                    some(block.reshape(-1, block.shape[2])).reshape(size[1], -1, size[1])[own, :, own]
                )
            return np.concatenate(worths)

        worths = np.hstack([some(self.points[candidates]) for some in draws])
        starts = self.points[candidates[worths.argmax(axis=0)]]
        tops = self._tops(starts, each_at, _ROUNDS, rng)
        highest = np.maximum(worths.max(axis=0), each_at(tops[:, None])[:, 0])
        regrets = highest - worths[candidates == cast(Ints, self.decision.choice)[0]][0]
        return np.where(regrets > _EQUAL * parts.scale, regrets, 0.0)

    @lazy
    def _in_order(self) -> Ints:
        """The open positions, in an order that the definition's does not change."""
        candidates = self.problem.candidates
        return candidates[np.argsort(self.keys[candidates], kind="stable")]

    @lazy
    def owners(self) -> Points:
        """Points that can be set ever closer together cannot each have a term of their own."""
        points = self.parts.measured if self.space.has_fine_range else self.points
        return points[np.argsort(self.space.keys(points), kind="stable")]

    def _tops(
        self, starts: Points, worth_at: Callable[[Points], Floats], rounds: int, rng: np.random.Generator
    ) -> Points:
        """For each open start, an open point that lies at least as high."""
        space, tops, scale = self.space, starts.copy(), self.parts.scale

        def heights(values: Floats) -> Floats:
            points = space.points_at(values.reshape(-1, values.shape[2]))
            return worth_at(points.reshape(*values.shape[:2], -1)) / scale

        is_placed = np.zeros(len(starts), bool)
        for region in space.open_regions:
            if (is_here := region.holds(space.values(starts)) & ~is_placed).any():
                found = space.points_at(
                    region.exact(climbed(region, space.values(starts), heights, rounds, rng))
                )
                is_kept = is_here & space.is_open(found)
                tops[is_kept], is_placed = found[is_kept], is_placed | is_here
        return tops

    def draw_truth(self, rng: np.random.Generator) -> DrawnWorth:
        """An open point that lies higher than any that the search found is given the height of that one."""
        index = int(rng.integers(self.parts.sample_count))
        return self.truth_of(self.parts.landscapes(index, self.owners, rng, (WAVES_OF_TRUTH, 1)), rng)

    def truth_of(self, landscape: Callable[[Points], Floats], rng: np.random.Generator) -> DrawnWorth:
        space = self.space

        def worth_at(points: Points) -> Floats:
            return landscape(points.reshape(-1, points.shape[-1])).reshape(points.shape[:-1])

        spread = [space.points_at(region.sample(rng, _SPREAD_OF_TRUTH)) for region in space.open_regions]
        points = np.concatenate([self.points[self._in_order], *spread])
        points = points[space.is_open(points)]
        starts = points[np.argsort(-worth_at(points), kind="stable")[:_CLIMBERS_OF_TRUTH]]
        tops = self._tops(starts, worth_at, _ROUNDS_OF_TRUTH, rng)
        best = float(worth_at(np.concatenate([starts, tops])).max())

        def value(target: Target) -> float:
            point = space.points([target])
            worth = float(worth_at(point)[0])
            return min(worth, best) if space.is_open(point)[0] else worth

        return DrawnWorth(value, best)
