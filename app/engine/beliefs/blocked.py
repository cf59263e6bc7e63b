"""A belief that took the blocks' offsets for known, with the doubt about them added."""

import math
import zlib
from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from typing import NamedTuple, Self, cast

import numpy as np
from scipy import sparse, special

from app.engine.beliefs.base import TAIL, Belief
from app.engine.beliefs.beta import BetaBelief
from app.engine.beliefs.correlated import CorrelatedBelief
from app.engine.beliefs.doubt import Doubt
from app.engine.beliefs.independent import IndependentBelief
from app.engine.lazy import lazy
from app.engine.numerics.normal import log_independent_gain
from app.engine.numerics.ties import Ties
from app.engine.problems.base import Decision
from app.engine.types import Floats, Ints, Pick

# When it is the leader's turn, its gain is this much above its rival's, in logs.
_AHEAD = 0.05


class _Contest(NamedTuple):
    """What the offsets add to each variance against the choice; and the least log KG of the leader."""

    key: bytes
    added: Floats
    leader_gain: float


def with_doubt(base: Belief, doubt: Doubt, count: int) -> Belief:
    """`count` is the number of readings."""
    if not doubt.variance.any():
        return base
    return (_BlockedCorrelated if isinstance(base, CorrelatedBelief) else BlockedBelief)(base, doubt, count)


class BlockedBelief(Belief):
    """Its KG is that of `base`, plus what the doubt against the choice would add to an independent normal's.

    The next block is not known, so a measurement is valued as if it were made next to one of the leader.
    """

    exact = False

    def __init__(self, base: Belief, doubt: Doubt, count: int) -> None:
        self.base, self.doubt, self._count = base, doubt, count
        self.mean, self.noise_variance, self.warnings = base.mean, base.noise_variance, base.warnings
        self._settled = base
        self._added: Floats = np.zeros(len(base.mean))
        self._added[doubt.positions] = doubt.variance
        # The share of each position's added variance that the measurements under way will leave.
        self._left: Floats = np.broadcast_to(1.0, len(base.mean))
        self._pending = np.empty(0, np.int64)
        self._last: _Contest | None = None

    @lazy
    def variance(self) -> Floats:
        return self.base.variance + self._added * self._left

    def variance_at(self, positions: Ints) -> Floats:
        return self.base.variance_at(positions) + self._added[positions] * self._left[positions]

    def variance_of_sum(self, positions: Ints) -> float:
        return self.base.variance_of_sum(positions) + float((self._moves(positions).sum(axis=0) ** 2).sum())

    def covariance(self, positions: Ints) -> Floats:
        return self.base.covariance(positions) + self._moves(positions) @ self._moves(positions).T

    def _moves(self, positions: Ints) -> Floats:
        return self.doubt.at(positions) * np.sqrt(self._left[positions, None])

    def interval(self, positions: Ints) -> Floats:
        mean, added = self.mean[positions], self._added[positions] * self._left[positions]
        reach = special.stdtrit(min(self.doubt.freedom, 1e7), 1 - TAIL) * np.sqrt(added)
        ends: Floats = mean + np.hypot(self.base.interval(positions) - mean, reach) * [[-1], [1]]
        if isinstance(self.base, BetaBelief):
            return ends.clip(-self.base.minimize, 1 - self.base.minimize)
        return ends

    def with_pending(self, pending: Mapping[int, int]) -> Self:
        positions, shrunk = np.array(list(pending), np.int64), copy(self)
        shrunk.__dict__.pop("variance", None)
        shrunk.base, shrunk._last = self.base.with_pending(pending), None
        shrunk.mean, shrunk._pending = shrunk.base.mean, np.union1d(self._pending, positions)
        noise = self.noise_variance[positions] / np.array(list(pending.values()))
        shrunk._left = self._left.copy()
        shrunk._left[positions] *= noise / np.maximum(noise + self.variance_at(positions), 1e-300)
        return shrunk

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        draws, doubt = self.base.sample(rng, count), self.doubt
        scores = rng.standard_normal((doubt.root.shape[1], count))
        if doubt.freedom < math.inf:
            scores *= np.sqrt(doubt.freedom / rng.chisquare(doubt.freedom, count))
        scales = np.sqrt(self._left[doubt.positions]) * (doubt.variance > 0)
        moves = (doubt.loadings @ (doubt.root @ scores)).T * scales
        if not isinstance(self.base, BetaBelief):
            draws[:, doubt.positions] += moves
            return draws
        # Rates move by their log odds, and so stay within 0 and 1.
        sign, rates = -1.0 if self.base.minimize else 1.0, np.abs(self.mean[doubt.positions])
        odds = special.logit(sign * draws[:, doubt.positions]) + moves / np.maximum(
            rates * (1 - rates), 1e-300
        )
        draws[:, doubt.positions] = sign * special.expit(odds)
        return draws

    def log_knowledge_gradient(
        self, decision: Decision, positions: Ints, repeats: float | Floats = 1.0
    ) -> Floats:
        log_values = self.base.log_knowledge_gradient(decision, positions, repeats)
        if decision.choice is None:
            return log_values
        contest, repeats = self._contest(decision), np.broadcast_to(repeats, len(positions))
        rows = np.flatnonzero((contest.added[positions] > 0) & ~np.isnan(log_values))
        at = positions[rows]
        added = self._log_added(self.base, decision, at, contest.added[at] * self._left[at], repeats[rows])
        log_values[rows] = np.logaddexp(log_values[rows], added)
        leads = positions == decision.choice[0]
        log_values[leads] = np.maximum(log_values[leads], contest.leader_gain)
        return log_values

    def rests_on_offsets(self, decision: Decision, position: int) -> bool:
        """Whether the offsets are most of the doubt about how this one compares with the other leaders."""
        if decision.choice is None or len(decision.choice) > 1:
            return False
        contest, leader = self._contest(decision), decision.choice[0]
        if position == leader:
            return contest.leader_gain > -math.inf
        return bool(contest.added[position] > self._settled.variance_at(np.array([position, leader])).sum())

    def _log_added(
        self, base: Belief, decision: Decision, positions: Ints, added: Floats, repeats: float | Floats = 1.0
    ) -> Floats:
        margins, own = decision.margins[positions], base.variance_at(positions)
        noise = self.noise_variance[positions] / repeats
        without, whole = (log_independent_gain(margins, one, noise) for one in (own, own + added))
        with np.errstate(invalid="ignore", divide="ignore"):
            gains: Floats = np.fmax(whole + np.log(-np.expm1(without - whole)), -np.inf)
        return gains

    def _contest(self, decision: Decision) -> _Contest:
        assert decision.choice is not None
        choice, key = decision.choice, decision.choice.tobytes() + decision.margins[decision.choice].tobytes()
        if (last := self._last) is None or last.key != key:
            added, gain = self._added, -math.inf
            if len(choice) == 1:
                added = self._against(choice) * (self._added > 0)
                # Against a rival that no offset moves, the leader's doubt is for the leader to clear up.
                rivals = np.flatnonzero(decision.margins <= decision.margins[choice[0]])
                added[choice] = self._added[choice] * (not self._added[rivals].all())
                gain = self._leader_gain(decision, choice, added)
            last = self._last = _Contest(key, added, gain)
        return last

    def _against(self, leader: Ints) -> Floats:
        """What the offsets add to the variance of each value less the leader's."""
        doubt, own = self.doubt, self._added[leader[0]]
        apart = doubt.variance + own - 2 * (doubt.loadings @ (doubt.root @ doubt.at(leader)[0]))
        added = np.full(len(self.mean), own)
        added[doubt.positions] = apart * (apart > 1e-9 * (doubt.variance + own))
        return added

    def as_independent(self, leader: int) -> Belief:
        """A belief in which each value's lead over this one has its true variance, but is otherwise its own.

        Rivals that share a block then seem more of a threat than they are.
        """
        base, variance = self.base, self.base.variance + self._against(np.array([leader]))
        if not isinstance(base, BetaBelief):
            return replace(cast(IndependentBelief, base), variance=variance)
        size = base.wins + base.losses
        share = np.maximum(base.variance / variance * (size + 1) - 1, 0.01 * size) / size
        return BetaBelief(share * base.wins, share * base.losses, base.minimize)

    def _leader_gain(self, decision: Decision, leader: Ints, added: Floats) -> float:
        """A rival in doubt by its block tells little unless the leader is measured next to it.

        So the leader follows such a rival into a batch, and single measurements take turns by the toss of a
        coin. Strict turns would fail a lab that always posts two readings.
        """
        rivals = self._pending if len(self._pending) else self.doubt.positions
        if leader[0] in self._pending or not (len(self._pending) or zlib.crc32(b"%d" % self._count) >> 7 & 1):
            return -math.inf
        rivals = rivals[(added[rivals] > 0) & (rivals != leader[0])]
        if not len(rivals):
            return -math.inf
        gains = self._log_added(self._settled, decision, rivals, added[rivals])
        rival = rivals[[gains.argmax()]]
        if added[rival[0]] <= self._settled.variance_at(np.append(rival, leader)).sum():
            return -math.inf
        return (
            float(np.logaddexp(gains.max(), self._settled.log_knowledge_gradient(decision, rival)[0]))
            + _AHEAD
        )

    def start(self, decision: Decision, ties: Ties) -> Pick | None:
        return self.base.start(decision, ties)

    def is_conclusive(self, choice: Ints) -> bool:
        return self.base.is_conclusive(choice)

    def contenders(self, decision: Decision) -> Ints:
        return self.base.contenders(decision)

    def can_learn(self, decision: Decision) -> bool:
        if self.base.can_learn(decision):
            return True
        if decision.choice is None:
            return False
        return bool(((self._contest(decision).added * self._left > 0) & (decision.margins < np.inf)).any())

    @property
    def nbytes(self) -> int:
        loadings = self.doubt.loadings
        held = 12 * loadings.nnz if sparse.issparse(loadings) else loadings.nbytes
        return int(self.base.nbytes + 3 * self.mean.nbytes + self.doubt.root.nbytes + held)


class _BlockedCorrelated(BlockedBelief, CorrelatedBelief):
    base: CorrelatedBelief

    def covariance_between(self, rows: Ints, columns: Ints | None = None) -> Floats:
        wanted = np.arange(len(self.mean)) if columns is None else columns
        return self.base.covariance_between(rows, columns) + self._moves(rows) @ self._moves(wanted).T
