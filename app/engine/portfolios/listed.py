"""Listed portfolios, which correlate by shared items / sqrt(size x size) (Ryzhov and Powell)."""

import math
from collections.abc import Sequence
from copy import copy
from itertools import chain
from typing import Self

import numpy as np
from scipy import sparse

from app.engine.evidence.tallies import Tallies
from app.engine.models.base import ListedModel, Traits
from app.engine.numerics.ties import Ties, priorities
from app.engine.portfolios.belief import PortfolioBelief
from app.engine.portfolios.inference import check_exact, infer, most_measured
from app.engine.portfolios.prior import Features, Matrix, Points, Prior
from app.engine.problems.selection import Selection
from app.engine.types import Bools, Floats, Ints, Keys

# Loadings are held dense, which is faster, where (at most this many cells, at least this full) applies.
_DENSE_WHERE = ((2**17, 0.0), (2**23, 0.03), (np.inf, 0.3))


class SharedItemPrior(Prior):
    """One weight per item, loaded by sd / sqrt(size), and one for the baseline. Points are list places."""

    def __init__(
        self, members: Sequence[Sequence[int]], item_count: int, mean: Floats, sd: Floats, ranks: Keys
    ) -> None:
        self._ranks, self._is_free, self._mean = ranks, np.isnan(mean), np.nan_to_num(mean)
        self.learns_baseline, self.learns_items = bool(self._is_free.any()), bool(np.isnan(sd).all())
        self.width = item_count + self.learns_baseline
        sizes = np.fromiter(map(len, members), np.int64, len(members))
        items = np.fromiter(chain.from_iterable(members), np.int64, sizes.sum())
        item_ranks = np.zeros(item_count, np.uint64)
        np.add.at(item_ranks, items, np.repeat(ranks, sizes))
        # Columns in an order fixed by the seed, so that draws do not follow the order of the list.
        columns = item_ranks.argsort().argsort()[items]
        starts = np.concatenate([[0], sizes.cumsum()])
        unit = sparse.csr_array((np.repeat(sizes**-0.5, sizes), columns, starts), (len(sizes), item_count))
        if self.learns_items:
            # What all portfolios share does not show in the spread of the readings.
            distinct = max(1 - float((unit.mean(axis=0) ** 2).sum()), 0.01)
            self._sd, self.typical_sd = np.full(len(sd), distinct**-0.5), 0.0
        else:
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
        return self._mean[points] + self.scales.centre * self._is_free[points]

    def has_baseline(self, points: Points) -> Bools:
        return self._is_free[points]

    def _sds(self, points: Points) -> Floats:
        weight = self.scales.items if self.learns_items else self.scales.stated
        sds: Floats = self._sd[points] * math.sqrt(weight)
        return sds

    def loadings(self, points: Points) -> Matrix:
        loadings = self._unit[points] * self._sds(points)[:, None]
        if self.learns_baseline:
            baseline = np.sqrt(self.scales.baseline) * self._is_free[points, None]
            loadings = (np.hstack if self._is_dense else sparse.hstack)([loadings, baseline])
        return loadings if self._is_dense else sparse.csr_array(loadings)

    def features(self, points: Points) -> Features:
        variance = self._sds(points) ** 2 + self.scales.baseline * self._is_free[points]
        return Features(variance, self.loadings(points))

    def identities(self, points: Points) -> Ints:
        # Among 100,000 portfolios two keys may well be equal.
        return points

    def keys(self, points: Points) -> Keys:
        return self._ranks[points]


class ListedPortfolioModel(ListedModel):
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
    ) -> None:
        """NaN means share a learned baseline. NaN sds are the median of the others, or learned if all are."""
        self.prior = SharedItemPrior(members, item_count, mean, sd, priorities(keys, seed))
        traits = Traits(
            len(keys),
            learned_prior=self.prior.is_learned,
            learned_noise="shared" if np.isnan(noise_variance).any() else None,
        )
        super().__init__(traits, Selection(Ties(keys, seed)), keys, noise_variance)
        self.most_measured = most_measured(self.prior)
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
