"""Knowledge of generated portfolios under a stated prior."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import cast

import numpy as np

from app.engine.kernels.sets.effects import Effects
from app.engine.models.contenders import DRAWS_AT_ONCE, DrawnWorth, SpaceKnowledge
from app.engine.models.stated.portfolios.belief import PortfolioBelief
from app.engine.models.stated.portfolios.effects import EffectPrior
from app.engine.models.stated.portfolios.inference import Inference
from app.engine.numerics.lookup import Lookup
from app.engine.spaces.base import Contenders
from app.engine.spaces.sets.space import SetSpace
from app.engine.types import Floats, Ints, Points, Target


@dataclass(frozen=True, kw_only=True)
class PortfolioKnowledge(SpaceKnowledge):
    space: SetSpace
    inference: Inference
    # NaN where it is learned.
    stated_noise: float
    item_cost: float | Floats | None

    @classmethod
    def of(
        cls, space: SetSpace, inference: Inference, stated_noise: float, item_cost: float | Floats | None
    ) -> "PortfolioKnowledge":
        return cls._over(space.contenders(_StatedGuide(inference)), space, inference, stated_noise, item_cost)

    @classmethod
    def _over(
        cls,
        contenders: Contenders,
        space: SetSpace,
        inference: Inference,
        stated_noise: float,
        item_cost: float | Floats | None,
    ) -> "PortfolioKnowledge":
        sets, winners, drawn = contenders.points, contenders.winners, contenders.drawn
        return cls(
            PortfolioBelief(inference, sets, np.full(len(sets), stated_noise), drawn),
            space.problem(sets),
            space.keys(sets),
            None if item_cost is None else space.total(item_cost, sets),
            space=space,
            points=sets,
            winners=winners,
            inference=inference,
            stated_noise=stated_noise,
            item_cost=item_cost,
        )

    @property
    def _prior(self) -> EffectPrior:
        return cast(EffectPrior, self.inference.prior)

    @property
    def _noise_variance(self) -> float:
        return self.inference.learned_noise if math.isnan(self.stated_noise) else self.stated_noise

    def positions_of(self, targets: Sequence[Target]) -> Ints:
        keys = self.space.keys(self.space.points(targets))
        return Lookup(self.keys.view(np.int64)).places(keys.view(np.int64))

    def including(self, targets: Sequence[Target]) -> "PortfolioKnowledge":
        missing = sorted(set(compress(targets, self.positions_of(targets) < 0)))
        if not missing:
            return self
        sets = np.concatenate([self.points, self.space.points(missing)])
        contenders = Contenders(sets, self.winners, cast(PortfolioBelief, self.belief).drawn)
        return self._over(contenders, self.space, self.inference, self.stated_noise, self.item_cost)

    def searched_further(self, count: int) -> "PortfolioKnowledge":
        if self.space.is_listed:
            return self
        return self.of(self.space.looking_further(count), self.inference, self.stated_noise, self.item_cost)

    def estimate(self, target: Target) -> tuple[float, float, float]:
        mean, variance = self.inference.moments(self.space.points([target]))
        return float(mean[0]), math.sqrt(variance[0]), math.sqrt(self._noise_variance)

    def item_effects(self) -> tuple[Floats, Floats]:
        prior_mean, loadings = self._prior.item_terms()
        mean = prior_mean + loadings @ self.inference.settled.mean_weights
        return mean, np.sqrt(self.inference.awaited.project_loadings(loadings).variance)

    def with_pending(self, pending: Mapping[Target, int]) -> "PortfolioKnowledge":
        """Contenders are drawn afresh, so positions may differ from this knowledge's."""
        targets = sorted(pending)
        sets, counts = self.space.points(targets), np.array([pending[each] for each in targets])
        inference = self.inference.with_pending(sets, self._noise_variance, counts)
        return self.of(self.space, inference, self.stated_noise, self.item_cost)

    def sampled_regrets(self, rng: np.random.Generator, count: int) -> Floats:
        if self.winners is None:
            return super().sampled_regrets(rng, count)
        choice, regrets = self.points[cast(Ints, self.decision.choice)[0]], list[float]()
        for first in range(0, count, DRAWS_AT_ONCE):
            drawn = self._prior.effects(self.inference.draw_weights(rng, min(DRAWS_AT_ONCE, count - first)))
            pairs = zip(drawn, self.space.best_under(drawn, choice), strict=True)
            regrets += [effects.gain(best) - effects.gain(choice) for effects, best in pairs]
        return np.maximum(regrets, 0.0)

    def draw_truth(self, rng: np.random.Generator) -> DrawnWorth:
        weights = self.inference.draw_weights(rng, 1)
        effects = self._prior.effects(weights)[0]
        if self.winners is None:
            sets = self.points[self.problem.candidates]
            best = sets[(self._prior.mean(sets) + self._prior.values(weights, sets)[0]).argmax()]
        else:
            best = self.space.search.best(effects, thorough=True)
        return DrawnWorth(lambda target: effects.gain(self.space.points([target])[0]), effects.gain(best))


class _StatedGuide:
    has_own_terms, is_additive = False, True

    def __init__(self, inference: Inference) -> None:
        self._inference, self._prior = inference, cast(EffectPrior, inference.prior)
        self.tried, self.measurements = inference.points, inference.measurements

    def mean(self, points: Points) -> Floats:
        return self._inference.mean(points)

    def expected_effects(self) -> Effects:
        return self._prior.effects(self._inference.settled.mean_weights[None])[0]

    def drawn_effects(self, rng: np.random.Generator, stretch: Floats) -> list[Effects]:
        deviations = self._inference.awaited.deviations(rng, len(stretch))
        return self._prior.effects(self._inference.settled.mean_weights + stretch[:, None] * deviations)
