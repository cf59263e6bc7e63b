"""The prior covariance of sets of items, from the items that they share.

A set's value is the sum of these independent parts, and the study learns how large each is:

| Part            | Stands for                                                                  |
|-----------------|-----------------------------------------------------------------------------|
| Baseline, trend | a level, and a slope in the number of items                                 |
| Bend            | what all pairs add alike, as where each further item helps less             |
| Item effects    | what an item adds wherever it is                                            |
| Pair effects    | what two items add together                                                 |
| Blend effects   | what an item adds in proportion to its share of the set, as in a mixture    |
| Joint term      | all other interplay: its correlation falls with each item not shared        |
| Own term        | what only a measurement of this very set shows                              |

Effects are measured from a typical set and not from the empty one, so large sets are no less certain than
small ones. All parts but the last two are linear in a finite number of weights, which `loadings` gives.
"""

import math
from abc import abstractmethod
from collections.abc import Callable
from copy import copy
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse

from app.engine.kernels.base import EXTRAS, MAIN_SHARE, OWN_SHARE, SD, Hyperprior, Kernel
from app.engine.types import Floats, Ints, Keys, Points

# This kernel's own hyperparameters: the odds of the joint term against the pairs, how fast its correlation
# falls, and the odds of the blend effects against the item effects.
_JOINT_ODDS, _DECAY, _BLEND_ODDS = range(EXTRAS, EXTRAS + 3)
# The mean and the sd of a logarithm; see `Hyperprior`. benchmarks/decisions measures the effect of a change.
# A long tail towards plain sums would learn sums sooner, but often miss a pair that works together.
_HYPERPRIOR = {
    SD: (0.0, 0.4),
    OWN_SHARE: (-2.5, 1.5),
    MAIN_SHARE: (0.7, 1.5),
    _JOINT_ODDS: (0.0, 1.0),
    _DECAY: (0.7, 0.5),
    _BLEND_ODDS: (-1.0, 2.0),
}
# The variance of the baseline, and those of the trend and the bend over a typical change of size.
_BASELINE_VARIANCE, _TREND_VARIANCE, _BEND_VARIANCE = 0.5, 0.5, 0.1
# The joint term needs a solver that is cubic in the rows. Past this many, the pairs take its share.
_MOST_ROWS_WITH_JOINT_TERM = 500


class PartVariances(NamedTuple):
    """For each sample of the hyperparameters, the variance of one effect or term of each kind."""

    item: Floats
    pair: Floats
    blend: Floats
    joint: Floats
    own: Floats


class _Overlap(NamedTuple):
    """A number per item, summed over the items of two sets. The arrays broadcast to (rows, columns)."""

    both: Floats
    first: Floats
    second: Floats
    # The sum over all items.
    total: float

    def centred(self, share: float) -> Floats:
        """The sum over items of number x u x v, where u and v are the two sets' flags less `share`."""
        return self.both - share * (self.first + self.second) + share**2 * self.total

    def scaled(self, first: Floats, second: Floats) -> "_Overlap":
        """As if each set's flags were multiplied by its factor."""
        return _Overlap(self.both * first * second, self.first * first, self.second * second, self.total)


class SetKernel(Kernel):
    """Subclasses say which items a point holds. No point is empty."""

    is_learned = has_own_terms = compares_sets = True
    is_stated_everywhere = False

    def __init__(
        self, item_sd: Floats, pair_sd: float, typical_size: float, item_ranks: Keys, *, joint: bool
    ) -> None:
        """NaN stands for an sd that is learned, and a `pair_sd` of 0 for no pair effects.

        `joint` allows the joint term and the blend effects. They are there only if the pairs' sd is learned.
        A stated item effect rules out the blend, in which that item would also thin out the others.
        """
        count = self._count = len(item_sd)
        self._is_learned, self._stated_variance = np.isnan(item_sd), np.nan_to_num(item_sd) ** 2
        self._pair_sd = pair_sd if count > 1 else 0.0
        self.has_joint_term = joint and math.isnan(self._pair_sd)
        # Weights stand in an order fixed by the seed, so that draws do not follow the order of the list.
        self._order = np.argsort(item_ranks)
        self._set_typical_size(typical_size)
        stated_pairs = float(np.nan_to_num(self._pair_sd)) ** 2 * self._pair_norm
        self.stated_sd = math.sqrt(self._share * self._stated_variance.sum() + stated_pairs)
        self.states_scale = self.stated_sd > 0
        # Fewer rows than a few per item could not tell the items' effects from noise.
        self.fitted_rows = int(np.clip(3 * count, 120, 300))

    def _set_typical_size(self, size: float) -> None:
        # The chance that a typical set holds any one item.
        self._share = min(size, self._count - 0.5) / self._count
        # Dividing by these gives each part the variance 1 among sets whose items are drawn independently.
        flag_variance = self._share * (1 - self._share)
        self._item_norm = flag_variance * max(int(self._is_learned.sum()), 1)
        self._pair_norm = flag_variance**2 * max(math.comb(self._count, 2), 1)
        self._distance_norm = 2 * flag_variance * self._count

    @abstractmethod
    def held(self, points: Points) -> Any:
        """A row of 0 and 1 for each point, with a column per item: a NumPy array or a SciPy sparse one."""

    def around(self, measured: Points) -> Self:
        changed = copy(self)
        if len(measured):
            changed._set_typical_size(self.held(measured).sum() / len(measured))
        changed.has_joint_term &= len(measured) <= _MOST_ROWS_WITH_JOINT_TERM
        return changed

    @property
    def hyperprior(self) -> Hyperprior:
        centres, widths = np.zeros((2, _BLEND_ODDS + 1))
        for column, (centre, width) in _HYPERPRIOR.items():
            centres[column], widths[column] = centre, width
        return Hyperprior(centres, widths, np.zeros(len(centres), bool))

    def before_readings(self, points: Points) -> tuple[Floats, Floats]:
        return np.full(len(points), np.nan), np.full(len(points), np.inf)

    def part_variances(self, samples: Floats, scale: float) -> PartVariances:
        total = samples[:, SD] ** 2
        own, main = total * samples[:, OWN_SHARE], total * samples[:, MAIN_SHARE]
        several = total - own - main
        if not math.isnan(self._pair_sd):
            pair, none = np.full(len(samples), (self._pair_sd / scale) ** 2), np.zeros(len(samples))
            return PartVariances((main + several) / self._item_norm, pair, none, none, own)
        joint_odds, blend_odds = self.has_joint_term * samples[:, [_JOINT_ODDS, _BLEND_ODDS]].T
        blend_odds *= self._is_learned.all()
        item, paired = main / (1 + blend_odds) / self._item_norm, several / (1 + joint_odds)
        return PartVariances(item, paired / self._pair_norm, item * blend_odds, paired * joint_odds, own)

    def between(self, rows: Points, columns: Points, scale: float) -> Callable[[Floats], Floats]:
        down, across = self.held(rows), self.held(columns)

        def overlap(numbers: Floats) -> _Overlap:
            both = (down * numbers) @ across.T
            both = both.toarray() if sparse.issparse(both) else both
            return _Overlap(both, (down @ numbers)[:, None], across @ numbers, float(numbers.sum()))

        return self._covariance(overlap, scale)

    def variance(self, samples: Floats, points: Points, scale: float) -> Floats:
        held = self.held(points)

        def overlap(numbers: Floats) -> _Overlap:
            each = (held @ numbers)[None]
            return _Overlap(each, each, each, float(numbers.sum()))

        return self._covariance(overlap, scale)(samples)[:, 0]

    def _covariance(self, overlap: Callable[[Floats], _Overlap], scale: float) -> Callable[[Floats], Floats]:
        share, every = self._share, overlap(np.ones(self._count))
        learned = every if self._is_learned.all() else overlap(self._is_learned.astype(np.float64))
        sizes = (learned.first - share * learned.total) * (learned.second - share * learned.total)
        fixed = _BASELINE_VARIANCE + _TREND_VARIANCE / self._item_norm * sizes
        if self._has_bend:
            bends = self._bend(every.first) * self._bend(every.second)
            fixed = fixed + _BEND_VARIANCE / self._pair_norm * bends
        if self._stated_variance.any():
            fixed = fixed + overlap(self._stated_variance).centred(share) / scale**2
        differing = (every.first + every.second - 2 * every.both).astype(np.intp)
        distances = np.arange(differing.max(initial=0) + 1) / self._distance_norm
        parts = [learned.centred(share), self._shared_pairs(every), differing == 0]
        if self.has_joint_term:
            typical = share * self._count
            parts.append(every.scaled(typical / every.first, typical / every.second).centred(share))
        stacked = np.stack(parts).reshape(len(parts), -1)

        def covariance(samples: Floats) -> Floats:
            item, pair, blend, joint, own = self.part_variances(samples, scale)
            variances = np.array([item, pair, own, blend][: len(stacked)])
            block: Floats = (variances.T @ stacked).reshape(len(samples), *fixed.shape)
            block += fixed
            if self.has_joint_term:
                by_distance = joint[:, None] * np.exp(-samples[:, _DECAY, None] * distances)
                block += by_distance.take(differing, axis=1)
            return block

        return covariance

    @property
    def _has_bend(self) -> bool:
        return math.isnan(self._pair_sd)

    def _bend(self, sizes: Floats) -> Floats:
        """The sum over pairs of u_i u_j, where u is a set's flags less `share`."""
        share, count = self._share, self._count
        return ((sizes - share * count) ** 2 - (1 - 2 * share) * sizes - share**2 * count) / 2

    def _shared_pairs(self, every: _Overlap) -> Floats:
        """The sum over pairs of u_i u_j v_i v_j. It is ((u . v)^2 - u^2 . v^2) / 2, so no pair is listed."""
        share = self._share
        # A flag less `share`, squared, is slope x flag + share^2.
        slope = 1 - 2 * share
        squares = slope**2 * every.both + share**2 * slope * (every.first + every.second)
        return (every.centred(share) ** 2 - squares - share**4 * self._count) / 2

    @property
    def width(self) -> int:
        """How many weights there are: `effect_count`, and then the blend's."""
        return self.effect_count + self._count * self.has_joint_term

    @property
    def effect_count(self) -> int:
        """The weights that stay however much is measured: items, baseline, trend, pairs and bend."""
        return self._count + 2 + self._pair_count + self._has_bend

    @property
    def _pair_count(self) -> int:
        return math.comb(self._count, 2) if self._pair_sd else 0

    def _pairs(self) -> Ints:
        return self._order[np.array(np.triu_indices(self._count if self._pair_sd else 0, 1))]

    def loadings(self, points: Points) -> Floats:
        """What one unit of each weight adds to each point, (points, width)."""
        held = self.held(points)
        held = held.toarray() if sparse.issparse(held) else held
        flags, (first, second) = held - self._share, self._pairs()
        columns = [flags[:, self._order], np.ones(len(flags)), flags @ self._is_learned]
        columns.append(flags[:, first] * flags[:, second])
        if self._has_bend:
            columns.append(self._bend(held.sum(axis=1)))
        if self.has_joint_term:
            diluted = held * (self._share * self._count / held.sum(axis=1, keepdims=True))
            columns.append(diluted[:, self._order] - self._share)
        return np.column_stack(columns)

    def weight_sds(self, sample: Floats, scale: float) -> Floats:
        """The prior sd of each weight under one sample of the hyperparameters."""
        parts = self.part_variances(sample[None], scale)
        variances = [
            np.where(self._is_learned, parts.item, self._stated_variance / scale**2)[self._order],
            np.array([_BASELINE_VARIANCE, _TREND_VARIANCE / self._item_norm]),
            np.full(self._pair_count, parts.pair),
            np.full(int(self._has_bend), _BEND_VARIANCE / self._pair_norm),
        ]
        if self.has_joint_term:
            variances.append(np.full(self._count, parts.blend))
        sds: Floats = np.sqrt(np.concatenate(variances))
        return sds

    @property
    def nbytes(self) -> int:
        return 32 * self._count
