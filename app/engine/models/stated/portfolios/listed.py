"""Listed portfolios, which correlate by shared items / sqrt(size x size) (Ryzhov and Powell)."""

from collections.abc import Sequence
from copy import copy
from itertools import chain
from typing import Self

import numpy as np
from scipy import sparse

from app.engine.evidence.tallies import Tallies
from app.engine.learning.weights import most_measured
from app.engine.models.base import ListedModel, Traits
from app.engine.models.stated.portfolios.belief import PortfolioBelief
from app.engine.models.stated.portfolios.inference import check_exact, infer
from app.engine.models.stated.portfolios.prior import LowRankPrior, Matrix, PriorRows
from app.engine.numerics.ties import Ties
from app.engine.problems.selection import Selection
from app.engine.types import Floats, Keys, Points

# Loadings are held dense, which is faster, where (at most this many cells, at least this full) applies.
_DENSE_WHERE = ((2**17, 0.0), (2**23, 0.03), (np.inf, 0.3))


class SharedItemPrior(LowRankPrior):
    """One weight per item, loaded by sd / sqrt(size). Points are places in the list."""

    def __init__(
        self, members: Sequence[Sequence[int]], item_count: int, mean: Floats, sd: Floats, ranks: Keys
    ) -> None:
        self._ranks, self._mean, self.width = ranks, mean, item_count
        sizes = np.fromiter(map(len, members), np.int64, len(members))
        items = np.fromiter(chain.from_iterable(members), np.int64, sizes.sum())
        item_ranks = np.zeros(item_count, np.uint64)
        np.add.at(item_ranks, items, np.repeat(ranks, sizes))
        # Columns in an order fixed by the seed, so that draws do not follow the order of the list.
        columns = item_ranks.argsort().argsort()[items]
        starts = np.concatenate([[0], sizes.cumsum()])
        unit = sparse.csr_array((np.repeat(sizes**-0.5, sizes), columns, starts), (len(sizes), item_count))
        self._sd = np.where(np.isnan(sd), np.nanmedian(sd), sd)
        self.typical_sd = float(np.median(self._sd[self._sd > 0])) if self._sd.any() else 0.0
        cells = len(sizes) * item_count
        self._is_dense = any(cells <= most and unit.nnz >= full * cells for most, full in _DENSE_WHERE)
        self._unit = unit.toarray() if self._is_dense else unit
        self.nbytes = 8 * cells if self._is_dense else 16 * unit.nnz

    def structure(self) -> Self:
        changed = copy(self)
        changed._sd = self._sd / (self._sd.max() or 1.0)
        return changed

    def mean(self, points: Points) -> Floats:
        return self._mean[points]

    def loadings(self, points: Points) -> Matrix:
        loadings = self._unit[points] * self._sd[points, None]
        return loadings if self._is_dense else sparse.csr_array(loadings)

    def rows(self, points: Points) -> PriorRows:
        return PriorRows(self._sd[points] ** 2, self.loadings(points))

    def keys(self, points: Points) -> Keys:
        return self._ranks[points]


class SharedItemModel(ListedModel):
    def __init__(self, prior: SharedItemPrior, noise_variance: Floats, keys: Keys, seed: int) -> None:
        self.prior = prior
        traits = Traits(len(keys), learned_noise="shared" if np.isnan(noise_variance).any() else None)
        super().__init__(traits, Selection(Ties(keys, seed)), keys, noise_variance)
        self.most_measured = most_measured(prior.width)
        self._everything = np.arange(len(keys))

    def believe(self, tallies: Tallies) -> PortfolioBelief:
        learns_noise = self.traits.learned_noise is not None
        inference = infer(self.prior, tallies.positions, tallies, learns_noise=learns_noise)
        return PortfolioBelief(inference, self._everything, self.noise_variance)

    def check(self, tallies: Tallies) -> None:
        check_exact(self.prior, tallies.positions, tallies)

    @property
    def nbytes(self) -> int:
        return self.prior.nbytes + 80 * self.traits.size
