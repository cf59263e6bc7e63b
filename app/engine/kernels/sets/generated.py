"""The kernel for portfolios that are generated from items, where any set of the items may be measured."""

import numpy as np

from app.engine.kernels.sets.base import SetKernel
from app.engine.kernels.sets.effects import Effects
from app.engine.lazy import lazy
from app.engine.types import Bools, Floats, Ints, Keys, Points


class GeneratedSets(SetKernel):
    """A point is a row of flags, one for each item."""

    def __init__(
        self, mean: Floats, sd: Floats, pair_sd: float, typical_size: float, item_ranks: Keys, *, joint: bool
    ) -> None:
        """`mean` and `sd` are those of each item's effect."""
        super().__init__(sd, pair_sd, typical_size, item_ranks, joint=joint)
        self.item_mean, self._ranks = np.nan_to_num(mean), item_ranks
        self._layout = (typical_size, joint)

    @lazy
    def unstated(self) -> "GeneratedSets":
        unknown, (typical_size, joint) = np.full(self._count, np.nan), self._layout
        pair_sd = np.nan if self._pair_sd else 0.0
        return GeneratedSets(unknown, unknown, pair_sd, typical_size, self._ranks, joint=joint)

    def held(self, points: Points) -> Floats:
        return points.astype(np.float64)

    def identities(self, points: Points) -> Ints:
        identities: Ints = (points @ self._ranks).view(np.int64)
        return identities

    def stated_mean(self, points: Points) -> tuple[Floats, Bools]:
        return points @ self.item_mean, np.ones(len(points), bool)

    def item_loadings(self) -> Floats:
        """What one unit of each weight adds to the gain from putting an item into a typical set."""
        count = self._count
        loadings, each = np.zeros((count, self.width)), np.eye(count)[:, self._order]
        loadings[:, :count], loadings[:, count + 1] = each, self._is_learned
        if self.has_joint_term:
            # In a blend, a new item thins out the others.
            loadings[:, -count:] = each - 1 / count
        return loadings

    def effects(self, weights: Floats, level: float) -> Effects:
        """Weights in the user's units, as effects that add up from the empty set. `level` is added to all.

        The kernel must have no joint term.
        """
        count, empty = self._count, np.zeros((1, self._count), bool)
        baseline = level + float(self.loadings(empty)[0] @ weights)
        items = self.item_mean + weights[self._order.argsort()] + weights[count + 1] * self._is_learned
        if not self._pair_sd:
            return Effects(baseline, items, None)
        pairs, (first, second) = np.zeros((count, count)), self._pairs()
        own, bend = np.split(weights[count + 2 :], [len(first)])
        pairs[first, second] = pairs[second, first] = own + bend.sum()
        return Effects(baseline, items - self._share * pairs.sum(axis=1), pairs)
