"""Knowledge of generated portfolios. Its positions are all the feasible ones, or else contenders."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import cast

import numpy as np

from app.engine.models.base import Knowledge
from app.engine.numerics.ties import Ties, generator
from app.engine.portfolios.belief import PortfolioBelief
from app.engine.portfolios.constraints import flags
from app.engine.portfolios.effects import EffectPrior, Effects
from app.engine.portfolios.inference import Inference
from app.engine.portfolios.space import Space
from app.engine.problems.selection import Selection
from app.engine.types import Bools, Floats, Ints, Target

# Contenders are the best by the means, its neighbours, the best measured, and the winners of draws.
_NEIGHBOURS, _MEASURED, _DRAWS = 20, 20, 48
# A few draws are exaggerated, so that a long shot stays in sight once the ordinary ones agree.
_EXAGGERATIONS = (2, 2, 3, 3, 5, 5, 10, 100)
_DRAW_BLOCK = 64


@dataclass(frozen=True)
class Truth:
    """One draw of all effects, for a simulation to measure."""

    effects: Effects
    best_value: float
    # Own terms, by the bytes of a portfolio's flags. One that is absent has none.
    own: Mapping[bytes, float] = field(default_factory=dict)

    def value(self, target: Target) -> float:
        chosen = as_flags([target], len(self.effects.items))[0]
        return self.effects.baseline + self.effects.gain(chosen) + self.own.get(chosen.tobytes(), 0.0)


@dataclass(frozen=True)
class Setting:
    """What knowledge needs of its model, after retirements."""

    space: Space
    # The portfolios that are positions whatever the readings, or None for contenders.
    listing: Bools | None
    # NaN where it is learned.
    noise_variance: float
    cost: float | Floats | None
    seed: int


@dataclass(frozen=True, kw_only=True)
class PortfolioKnowledge(Knowledge):
    setting: Setting
    inference: Inference
    # One row of flags for each position.
    sets: Bools
    # Among contenders, the positions that won independent draws over all portfolios.
    winners: Ints

    @classmethod
    def of(cls, setting: Setting, inference: Inference) -> "PortfolioKnowledge":
        sets, drawn = setting.listing, None
        if sets is None:
            sets, drawn = _contenders(setting, inference)
        noise_variance = np.full(len(sets), setting.noise_variance)
        belief = PortfolioBelief(inference, sets, noise_variance, drawn)
        winners = np.empty(0, np.int64) if drawn is None else drawn[:_DRAWS]
        keys, is_closed = inference.prior.keys(sets), sets @ setting.space.is_retired
        problem = Selection(Ties(keys, setting.seed), is_closed if is_closed.any() else None)
        cost = setting.cost
        if cost is not None:
            cost = sets @ cost if isinstance(cost, np.ndarray) else np.full(len(sets), float(cost))
        return cls(
            belief, problem, keys, cost, setting=setting, inference=inference, sets=sets, winners=winners
        )

    @property
    def _prior(self) -> EffectPrior:
        return cast(EffectPrior, self.inference.prior)

    @property
    def _noise_variance(self) -> float:
        stated = self.setting.noise_variance
        return self.inference.learned_noise if math.isnan(stated) else stated

    def target_at(self, position: int) -> Target:
        return tuple(np.flatnonzero(self.sets[position]).tolist())

    def estimate(self, target: Target) -> tuple[float, float, float]:
        if self.inference.is_blank:
            return math.nan, math.inf, math.sqrt(self.setting.noise_variance)
        mean, variance = self.inference.moments(as_flags([target], self.sets.shape[1]))
        return float(mean[0]), math.sqrt(variance[0]), math.sqrt(self._noise_variance)

    def item_effects(self) -> tuple[Floats, Floats]:
        """The mean and sd of what each item adds: alone, or without a prior, to a typical portfolio."""
        prior_mean, loadings = self._prior.item_terms()
        if self.inference.is_blank:
            return np.full(len(loadings), np.nan), np.full(len(loadings), np.inf)
        mean = prior_mean + loadings @ self.inference.settled.mean_weights
        return mean, np.sqrt(self.inference.awaited.project_loadings(loadings).variance)

    def with_pending(self, pending: Mapping[Target, int]) -> "PortfolioKnowledge":
        """Contenders are drawn afresh, so positions may differ from this knowledge's."""
        targets = sorted(pending)
        sets, counts = as_flags(targets, self.sets.shape[1]), np.array([pending[each] for each in targets])
        return self.of(self.setting, self.inference.with_pending(sets, self._noise_variance, counts))

    def sampled_choices(self, rng: np.random.Generator, count: int) -> list[Ints]:
        """The winners of draws over all portfolios, and past their number, of draws among the contenders."""
        winners = list(rng.permutation(self.winners)[:count, None]) if len(self.winners) else []
        return winners + super().sampled_choices(rng, count - len(winners))

    def sampled_regrets(self, rng: np.random.Generator, count: int) -> Floats:
        if self.setting.listing is not None:
            return super().sampled_regrets(rng, count)
        position, regrets = cast(Ints, self.decision.choice)[0], []
        for first in range(0, count, _DRAW_BLOCK):
            weights = self.inference.draw_weights(rng, min(_DRAW_BLOCK, count - first))
            drawn = self._prior.effects(weights)
            winners = np.array([self.setting.space.best(each, near=self.sets[position]) for each in drawn])
            regrets.append(self._regrets(weights, drawn, winners, position, rng))
        return np.maximum(np.concatenate(regrets), 0.0)

    def _regrets(
        self, weights: Floats, drawn: list[Effects], winners: Bools, position: int, rng: np.random.Generator
    ) -> Floats:
        if not self._prior.is_learned:
            choice = self.sets[position]
            return np.array(
                [each.gain(best) - each.gain(choice) for each, best in zip(drawn, winners, strict=True)]
            )
        # The search knows the effects only, so own terms are weighed among its winners and the contenders.
        values = self.inference.drawn_values(weights, self._joined(winners), rng)
        regrets: Floats = values.max(axis=1) - values[:, position]
        return regrets

    def _joined(self, others: Bools) -> Bools:
        """The positions' portfolios, followed once by each of these that is not among them."""
        keys, first = np.unique(self._prior.keys(others), return_index=True)
        return np.vstack([self.sets, others[first[~np.isin(keys, self.keys)]]])

    def draw_truth(self, rng: np.random.Generator) -> Truth:
        """Needs an open choice. With neither a prior nor a reading, its scale is an arbitrary one."""
        weights = self.inference.draw_weights(rng, 1)
        effects = self._prior.effects(weights)[0]
        if self._prior.is_learned:
            return self._truth_with_own_terms(weights, effects, rng)
        if self.setting.listing is None:
            best = self.setting.space.best(effects, thorough=True)
        else:
            sets = self.sets[self.problem.candidates]
            best = sets[(self._prior.mean(sets) + self._prior.values(weights, sets)[0]).argmax()]
        return Truth(effects, effects.baseline + effects.gain(best))

    def _truth_with_own_terms(self, weights: Floats, effects: Effects, rng: np.random.Generator) -> Truth:
        """Among too many to list, only contenders, the measured and the best by the effects get own terms."""
        space, sets, is_open = self.setting.space, self.sets, self.problem.candidates
        if self.setting.listing is None:
            best = space.best(effects, thorough=True)
            near = space.neighbours(effects, best, _NEIGHBOURS)
            sets = self._joined(np.vstack([best, near, self.inference.points]))
            is_open = np.flatnonzero(space.constraints.allow(sets) & ~(sets @ space.is_retired))
        values = self.inference.drawn_values(weights, sets, rng)[0]
        own = values - self._prior.mean(sets) - self._prior.values(weights, sets)[0]
        return Truth(
            effects, float(values[is_open].max()), dict(zip(map(bytes, sets), own.tolist(), strict=True))
        )


def as_flags(targets: Sequence[Target], item_count: int) -> Bools:
    return flags(cast(Sequence[Sequence[int]], targets), item_count)


def _contenders(setting: Setting, inference: Inference) -> tuple[Bools, Ints]:
    """Promising portfolios by falling mean, and where the draws' winners stand, ordinary draws first."""
    space, prior, centre = setting.space, cast(EffectPrior, inference.prior), inference.settled.mean_weights
    expected = prior.effects(centre[None])[0]
    tried = inference.points[space.constraints.allow(inference.points)]
    tried = _by_mean(tried[~tried[:, space.is_retired].any(axis=1)], inference)[:_MEASURED]
    leader = space.best(expected, thorough=True)
    rng = generator(setting.seed, "contenders", inference.measurements)
    stretch = np.array([1] * _DRAWS + list(_EXAGGERATIONS))[:, None]
    weights = centre + stretch * inference.awaited.deviations(rng, len(stretch))
    drawn = np.array([space.best(effects, near=leader) for effects in prior.effects(weights)])
    near = space.neighbours(expected, leader, _NEIGHBOURS + prior.is_learned * len(inference.points))
    if prior.is_learned:
        # However well the effects are known, an untried portfolio's own term is not.
        near = near[~np.isin(prior.keys(near), prior.keys(inference.points))][:_NEIGHBOURS]
    sets = np.vstack([leader, near, tried, drawn])
    sets = _by_mean(sets, inference)
    position = {key: place for place, key in enumerate(prior.keys(sets).tolist())}
    return sets, np.array([position[key] for key in prior.keys(drawn).tolist()])


def _by_mean(sets: Bools, inference: Inference) -> Bools:
    """The distinct ones by falling mean, with ties left to the seed."""
    if not len(sets):
        return sets
    prior = inference.prior
    sets = sets[np.unique(prior.keys(sets), return_index=True)[1]]
    mean = inference.mean(sets)
    scale = max(np.ptp(mean), 1e-3 * np.abs(mean).max()) or 1.0
    return sets[np.argsort(((mean.max() - mean) / scale).round(8), kind="stable")]
