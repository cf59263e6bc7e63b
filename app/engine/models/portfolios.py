"""Portfolios, listed or generated. A stated prior takes its exact path, and any other goes to the learner."""

import math
from collections.abc import Sequence

import numpy as np

from app.engine.aims.base import Aim
from app.engine.aims.one_outcome import MAXIMIZE
from app.engine.kernels.sets.listed import ListedSets
from app.engine.learning.weights import most_measured
from app.engine.models.base import Model, WrappedModel
from app.engine.models.learned.model import LearnedModel
from app.engine.models.stated.portfolios.effects import EffectPrior
from app.engine.models.stated.portfolios.generated import EffectModel
from app.engine.models.stated.portfolios.listed import SharedItemModel, SharedItemPrior
from app.engine.numerics.ties import priorities
from app.engine.spaces.designs import UnlikeSets
from app.engine.spaces.listed import ListSpace
from app.engine.spaces.sets.constraints import Constraints
from app.engine.spaces.sets.space import SetSpace
from app.engine.types import Floats, Keys


class ListedPortfolioModel(WrappedModel):
    """Targets are places in the list."""

    def __init__(
        self,
        *,
        members: Sequence[Sequence[int]],
        item_count: int,
        mean: Floats,
        sd: Floats,
        noise_variance: Floats,
        keys: Keys,
        seed: int,
        aim: Aim = MAXIMIZE,
    ) -> None:
        """With every mean and some sd the prior is stated, and a NaN sd is the median of the others.

        Otherwise it is learned: the means that are given serve as first guesses, and the sds are not used.
        """
        ranks = priorities(keys, seed)
        if np.isnan(mean).any() or np.isnan(sd).all():
            guesses = np.nan_to_num(mean, nan=0.0 if np.isnan(mean).all() else float(np.nanmean(mean)))
            kernel = ListedSets(members, item_count, guesses, ranks)
            space = ListSpace(keys, kernel, UnlikeSets(kernel), seed)
            super().__init__(LearnedModel(space, aim, noise_variance, most_measured(item_count)))
        else:
            prior = SharedItemPrior(members, item_count, aim.worth(mean), sd, ranks)
            super().__init__(SharedItemModel(prior, noise_variance, keys, seed))


class GeneratedPortfolioModel(WrappedModel):
    """Targets are tuples of item places in rising order. `retired` holds item places."""

    def __init__(
        self,
        *,
        item_ids: Sequence[str],
        mean: Floats,
        sd: Floats,
        price: Floats,
        min_size: int,
        max_size: int,
        max_price: float | None,
        required: Sequence[int],
        exclusive: Sequence[Sequence[int]],
        interaction_sd: float | None,
        noise_variance: float,
        cost: float | Floats | None,
        seed: int,
        aim: Aim = MAXIMIZE,
    ) -> None:
        """NaN stands for what is learned. `cost` is per measurement, or per item, and then adds up."""
        price, pair_sd = np.nan_to_num(np.asarray(price, dtype=np.float64)), interaction_sd or 0.0
        constraints = Constraints(price, max(min_size, 1), max_size, max_price, required, exclusive)
        space = SetSpace(item_ids, constraints, mean, np.where(np.isnan(mean), np.nan, sd), pair_sd, seed)
        # It also serves a stated prior, where results are more than plain numbers.
        self.learner = LearnedModel(space, aim, noise_variance, most_measured(space.kernel.effect_count))
        model: Model = self.learner
        if not (np.isnan(mean + sd).any() or math.isnan(pair_sd)):
            prior = EffectPrior(aim.worth(mean), sd, pair_sd, space.typical_size, space.ranks)
            model = EffectModel(space, prior, noise_variance)
        model.cost = self.learner.cost = cost
        super().__init__(model)
