"""Generated portfolios: every set of items that meets the constraints, valued by item and pair effects."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.engine.evidence.tallies import Tallies
from app.engine.models.base import Model, Traits
from app.engine.numerics.ties import keys_for, priorities
from app.engine.portfolios.constraints import Constraints
from app.engine.portfolios.effects import EffectPrior
from app.engine.portfolios.inference import check_exact, infer, most_measured
from app.engine.portfolios.knowledge import PortfolioKnowledge, Setting, Truth, as_flags
from app.engine.portfolios.refusals import refusal
from app.engine.portfolios.space import MOST_LISTED, Space
from app.engine.types import Floats, Target

__all__ = ["GeneratedPortfolioModel", "PortfolioKnowledge", "Truth"]


class GeneratedPortfolioModel(Model):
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
    ) -> None:
        """NaN stands for what is learned. `cost` is per measurement, or per item, and then adds up."""
        ranks = priorities(keys_for(item_ids), seed)
        price = np.nan_to_num(np.asarray(price, dtype=np.float64))
        constraints = Constraints(price, max(min_size, 1), max_size, max_price, required, exclusive)
        space = Space(constraints, np.argsort(ranks))
        if space.example is None:
            raise refusal(space, item_ids)
        listing = space.listing
        typical_size = space.typical_size if listing is None else float(listing.sum(axis=1).mean())
        self.prior = EffectPrior(mean, sd, interaction_sd or 0.0, typical_size, ranks)
        self.traits = Traits(
            MOST_LISTED + 1 if listing is None else len(listing),
            learned_prior=self.prior.is_learned or self.prior.learns_pairs,
            learned_noise="shared" if math.isnan(noise_variance) else None,
            listed=listing is not None,
        )
        self.most_measured = most_measured(self.prior)
        self._item_count = len(item_ids)
        self._setting = Setting(space, listing, noise_variance, cost, seed)
        self._last_setting = (frozenset[int](), self._setting)

    def _setting_without(self, retired: frozenset[int]) -> Setting:
        last_retired, setting = self._last_setting
        if retired != last_retired:
            whole = self._setting
            space, listing = whole.space.without(retired), whole.listing
            if listing is None:
                # With no choice left, one closed position stands for the study.
                example = whole.space.example
                listing = example[None] if space.example is None and example is not None else space.listing
            setting = replace(whole, space=space, listing=listing)
            self._last_setting = (retired, setting)
        return setting

    def learn(self, tallies: Tallies, retired: frozenset[int] = frozenset()) -> PortfolioKnowledge:
        measured = as_flags(tallies.targets, self._item_count)
        inference = infer(self.prior, measured, tallies, learns_noise=self.traits.learned_noise is not None)
        return PortfolioKnowledge.of(self._setting_without(retired), inference)

    def check(self, tallies: Tallies) -> None:
        if tallies.column("exact_count").any():
            check_exact(self.prior, as_flags(tallies.targets, self._item_count), tallies)

    def stated_noise_variance(self, target: Target) -> float | None:
        return None if self.traits.learned_noise else self._setting.noise_variance

    @property
    def nbytes(self) -> int:
        listed = self.traits.size if self.traits.listed else 0
        rows = listed + len(self._setting.space.constraints.exclusive) + 20 * self._item_count
        return rows * self._item_count + 16 * self.prior.width
