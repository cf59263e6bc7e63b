"""What measuring is worth under a belief about several outcomes, and which targets contend for it."""

import math
from collections.abc import Mapping, Sequence
from copy import copy
from typing import Self

import numpy as np

from app.engine.aims.valuation import OPTIMISM, Valuation, Valued
from app.engine.lazy import lazy
from app.engine.models.contenders import among_drawn
from app.engine.models.outcomes.appraisal import SUCCESS
from app.engine.models.outcomes.strands import Strand
from app.engine.models.outcomes.worth import WorthBelief
from app.engine.numerics import terms as t
from app.engine.numerics.joint_gain import joint_gains, normal_nodes
from app.engine.numerics.normal import log_independent_gain
from app.engine.numerics.ties import largest
from app.engine.problems.base import Decision
from app.engine.types import Floats, Ints

_CONTENDERS, _BATCH_POOL = 128, 2_000
# The final choice is taken to be among this many targets, and the one that is measured.
_FINALISTS = 40
# Finalists times nodes stay near this, so that a small study gets a finer integral.
_WORK, _NODES = 4096, (64, 1024)
# The nodes see no gain below about this share of the spread. Smaller ones are only ranked.
_UNSEEN = 1e-7
_DECIMALS = 7
# A run's value is multiplied by its chance of success to this power, relative to the chance at this quantile
# of the untried targets. A failure costs a lab more than one measurement.
_CAUTION, _USUAL = 10, 0.75


class JointBelief(WorthBelief):
    @lazy
    def _leaders(self) -> dict[str, tuple[Ints, Ints]]:
        """By their use: the last positions that were asked about, and the best of them."""
        return {}

    def with_pending(self, pending: Mapping[int, int]) -> Self:
        shrunk = copy(self)
        if self.appraisal.exact is not None and pending:
            pool = self._top(np.arange(len(self.mean)), _BATCH_POOL)
            shrunk._narrow(
                [self.strands[place].with_pending(pending, pool) for place in self.appraisal.places]
            )
        return shrunk

    def attending_to(self, positions: Ints) -> Self:
        if self.appraisal.exact is None or len(self.mean) <= _BATCH_POOL:
            return self
        wider, wanted = copy(self), self._top(positions, _BATCH_POOL // 2)
        wider._narrow([self.strands[place].attending_to(wanted) for place in self.appraisal.places])
        return wider

    def _narrow(self, valued: Sequence[Strand]) -> None:
        changed = dict(zip(self.appraisal.places, valued, strict=True))
        self.strands = tuple(changed.get(place, strand) for place, strand in enumerate(self.strands))
        for stale in ("_leaders", "_promise"):
            self.__dict__.pop(stale, None)
        self._set_variances()

    @lazy
    def _promise(self) -> tuple[Floats, Floats]:
        """In spreads. The sd shrinks with what is under way."""
        valuation = self.appraisal.modelled
        assert valuation is not None
        mean, sd = valuation.promise(*self._moments)
        left = np.array([self.strands[place].left() for place in self.appraisal.places])
        with np.errstate(invalid="ignore"):
            share = np.nan_to_num(left / self._moments[1])[valuation.goals].max(axis=0)
        return mean / valuation.spread + np.log(self.own_chance), sd * np.sqrt(share) / valuation.spread

    def _top(self, candidates: Ints, count: int, by_worth: float = 0.25) -> Ints:
        """The `count` best: a share by their worth, and the rest by what they may be worth."""
        candidates = candidates[~np.isnan(self.mean[candidates])]
        if len(candidates) <= count:
            return candidates
        valuation, (mean, sd), ranks = self.appraisal.exact, self._promise, self._ranks[candidates]
        assert valuation is not None
        hopes = (mean + OPTIMISM * sd)[candidates].round(_DECIMALS)
        if valuation.is_front:
            hopes[self._holders(valuation, candidates)] = np.inf
        else:
            worth = ((self.mean[candidates] - valuation.offset) / valuation.spread).round(_DECIMALS)
            hopes[largest(worth, ranks, int(count * by_worth))] = np.inf
        return candidates[np.sort(largest(hopes, ranks, count))]

    def _holders(self, valuation: Valuation, positions: Ints) -> Ints:
        """For each direction, the place among `positions` of today's choice."""
        valued = self._valued if valuation is self.appraisal.exact else self._valued_by(valuation)
        order = (
            np.lexsort((self._ranks[positions], -self.mean[positions]))
            if len(positions) <= _BATCH_POOL
            else np.arange(len(positions))
        )
        some = Valued(valued.adds[:, positions[order]], valued.chance[positions[order]])
        holders: Ints = order[valuation.by_direction(some, is_risky=self._is_risky).argmax(axis=1)]
        return holders

    def _remembered(self, use: str, candidates: Ints, count: int, by_worth: float = 0.25) -> Ints:
        last = self._leaders.get(use)
        if last is None or last[0] is not candidates:
            last = self._leaders[use] = (candidates, self._top(candidates, count, by_worth))
        return last[1]

    def contenders(self, decision: Decision) -> Ints:
        if self.appraisal.exact is None:
            return decision.candidates
        if self.drawn is not None:
            return np.union1d(
                among_drawn(self.drawn, decision, self.variance), self._top(decision.measurable, 8)
            )
        leaders = self._remembered("contenders", decision.candidates, _CONTENDERS)
        if decision.is_limited:
            return np.union1d(leaders, self._remembered("measurable", decision.measurable, _CONTENDERS))
        return leaders

    def can_learn(self, decision: Decision) -> bool:
        is_open = len(decision.candidates) > 1 or self._is_risky
        return (
            is_open
            and bool((self.variance[decision.candidates] > 0).any())
            and not self._is_perfect(decision)
        )

    def _is_perfect(self, decision: Decision) -> bool:
        """Whether the choice is known to be as good as the bounds allow."""
        valuation, choice = self.appraisal.exact, decision.choice
        if (
            valuation is None
            or choice is None
            or not self.appraisal.is_complete
            or self._valued.chance[choice[0]] < 1
        ):
            return False
        return bool((self._valued.adds[:, choice[0]] >= valuation.utmost).all())

    def log_caution(self, positions: Ints) -> float | Floats:
        if not self._learns_success:
            return 0.0
        return _CAUTION * np.log(np.clip(self._successes(positions) / self._usual_success, 1e-12, 1))

    @lazy
    def _usual_success(self) -> float:
        """Of the safer untried targets. A replicate gets no credit for being safer still."""
        chances = self._successes(np.flatnonzero(self.strands[-1].variance))
        return (
            float(np.quantile(chances[chances >= t.LIKELY], _USUAL))
            if (chances >= t.LIKELY).any()
            else t.LIKELY
        )

    def log_knowledge_gradient(
        self, decision: Decision, positions: Ints, repeats: float | Floats = 1.0
    ) -> Floats:
        return self._log_gains(self.appraisal.exact, decision, positions, repeats, 1.0)

    def log_stretched_gain(self, decision: Decision, positions: Ints, stretch: float) -> Floats:
        """As if each reading moved the goals' means `stretch` times as far."""
        return self._log_gains(self.appraisal.modelled, decision, positions, 1.0, stretch)

    def _log_gains(
        self,
        valuation: Valuation | None,
        decision: Decision,
        positions: Ints,
        repeats: float | Floats,
        stretch: float,
    ) -> Floats:
        result, is_known = np.full(len(positions), np.nan), ~np.isnan(self.mean[positions])
        if valuation is None or not len(
            lines := self._remembered("finalists", decision.candidates, _FINALISTS, 0.5)
        ):
            return result
        if self._is_perfect(decision):
            return np.full(len(positions), -np.inf)
        positions, repeats = positions[is_known], np.broadcast_to(repeats, len(is_known))[is_known]
        gains = self.own_chance[positions] * self._gains(
            valuation, decision, positions, lines, repeats, stretch
        )
        is_seen = gains > _UNSEEN * valuation.spread
        unseen = self._log_unseen(valuation, positions, lines, repeats)
        result[is_known] = np.where(is_seen, np.log(np.where(is_seen, gains, 1.0)), unseen)
        return result

    def _gains(
        self,
        valuation: Valuation,
        decision: Decision,
        positions: Ints,
        lines: Ints,
        repeats: Floats,
        stretch: float,
    ) -> Floats:
        pairs = [self.strands[place].slopes(positions, lines, repeats) for place in self.appraisal.places]
        slopes = np.stack([slope for slope, _ in pairs], axis=1)
        # A target that may not be chosen is no finalist: the first one stands in its column.
        is_open = np.isin(positions, decision.candidates, kind="table")
        slopes[~is_open, :, -1] = slopes[~is_open, :, 0]
        finalists = np.column_stack(
            [np.tile(lines, (len(positions), 1)), np.where(is_open, positions, lines[0])]
        )
        fails_below = np.full(len(positions), -np.inf)
        if self._learns_success:
            fails_below = (SUCCESS.at_least - self._moments[0, -1, positions]) / pairs[-1][1]
        count = int(np.clip(2 ** int(math.log2(_WORK / len(lines))), *_NODES))
        nodes, weights = normal_nodes(count, len(pairs))
        # The nodes point the same way whichever sign the user gave an outcome.
        terms = valuation.terms
        is_flipped = (terms[:, t.WEIGHT] < 0) | ((terms[:, t.WEIGHT] == 0) & np.isinf(terms[:, t.AT_LEAST]))
        return joint_gains(
            terms,
            self._moments,
            self.own_chance,
            finalists,
            slopes,
            fails_below,
            np.where(is_flipped, -nodes, nodes),
            weights,
            valuation.directions,
            self._holders(valuation, lines),
            self._is_risky,
            stretch,
        )

    def _log_unseen(self, valuation: Valuation, positions: Ints, lines: Ints, repeats: Floats) -> Floats:
        """Below every gain that the nodes see, and ranked by each target's own chance of a surprise."""
        mean, sd = self._promise
        with np.errstate(invalid="ignore", divide="ignore"):
            noise_ratio = self.noise_variance[positions] / (repeats * self.variance[positions])
        doubt = np.where(self.variance[positions] > 0, sd[positions] ** 2 + 1e-4, 0.0)
        margins = np.abs(mean[lines].max() - mean[positions])
        log_gains = log_independent_gain(margins, doubt, doubt * np.nan_to_num(noise_ratio, posinf=0.0))
        log_chance = valuation.log_chance(*self._moments[:, :, positions])
        return math.log(_UNSEEN * valuation.spread) + np.minimum(log_gains, 0) + log_chance
