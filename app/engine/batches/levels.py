"""The level that a batch shares. With several factors in `same`, a level here is one of each.

Only the levels that fill the batch furthest are considered. Early on, the one least like those tried is
taken. Later the policy names its favourites, and the one whose whole batch is worth most wins.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from app.engine.advice import next_pick, unsettled
from app.engine.batches.rules import BatchRules
from app.engine.batches.worth import batch_score, joint_batch_score
from app.engine.beliefs.correlated import CorrelatedBelief
from app.engine.factors.kinds import Categories, Factor
from app.engine.factors.rules import Where
from app.engine.lazy import lazy
from app.engine.models.learned.belief import StartingBelief
from app.engine.models.outcomes.belief import JointBelief
from app.engine.numerics.ties import generator, keys_of_rows, tied_for_top
from app.engine.policies.base import Policy
from app.engine.spaces.factors.searched import SearchedFactors
from app.engine.steering.plan import Situation
from app.engine.steering.scope import Part, Scope
from app.engine.types import Bools, Floats, Ints, Pick, Target

# How many levels are compared by their batches. Where the space is searched, each takes a search.
_COMPARED_LISTED, _COMPARED_SEARCHED = 12, 4
# How many levels are looked at to find those.
_MOST_TRIED = 24
# Numbers this close, as a share of their factor, are not both compared.
_ALIKE = 0.05
# Fewer levels than these cannot show whether a factor has a peak.
_LEVELS_TO_LEARN_FROM = 3
# A start passes over a level with so few targets that each would come more often than this.
_REPEATS_IN_A_START = 4


def part_of_one_level(
    part: Part,
    settled: Situation,
    policy: Policy,
    pending: Mapping[Target, int],
    count: int,
    rules: BatchRules,
) -> Part:
    """What is left of `part`, which has an open target, once the factors in `rules.same` are fixed."""
    return _Chooser(part, settled, policy, pending, count, rules).best()


class _Option(NamedTuple):
    """A batch at one level."""

    part: Part
    situation: Situation
    # How many of the batch's places it can fill, and with how many distinct targets.
    room: int
    variety: int


@dataclass(frozen=True)
class _Chooser:
    part: Part
    settled: Situation
    policy: Policy
    pending: Mapping[Target, int]
    count: int
    rules: BatchRules

    def best(self) -> Part:
        wanted, options = self._compared, list[_Option]()
        for level in self._favourites():
            options.append(self._option(level))
            if sum(map(self._is_good, options)) == wanted:
                break
        if not options:
            # Nothing is worth measuring, as the batch's first step will say.
            return self._part_at(self._level_of_position(self._whole.ties.any_of(self._positions)))
        fullest = max(option.room for option in options)
        options = list(filter(self._is_good, options)) or [one for one in options if one.room == fullest]
        if wanted == 1 or len(options) == 1:
            return options[0].part
        scores = np.array([self._score(option) for option in options])
        return options[int(tied_for_top(scores)[0])].part

    def _situation(self, part: Part) -> Situation:
        knowledge = Scope(part).narrow(self.settled.knowledge, self.pending)
        return replace(
            self.settled, knowledge=knowledge, spent=self.settled.spent + sum(self.pending.values())
        )

    @lazy
    def _whole(self) -> Situation:
        """Before the level is fixed."""
        return self._situation(self.part)

    def _useful(self, situation: Situation) -> Ints:
        measurable = situation.decision.measurable
        return measurable if situation.plan.cumulative else unsettled(situation, measurable, self.pending)

    def _places(self, situation: Situation, positions: Ints) -> Ints:
        """How many places each of these useful targets can fill."""
        is_exact = situation.belief.noise_variance[positions] == 0
        return np.where(is_exact & (not situation.plan.cumulative), 1, self.rules.max_repeats or self.count)

    @lazy
    def _positions(self) -> Ints:
        return useful if len(useful := self._useful(self._whole)) else self._whole.decision.measurable

    @lazy
    def _grouped(self) -> tuple[Floats, Ints]:
        """The distinct levels, (levels, factors in `same`), and the level of each of `_positions`."""
        values = self.part.values(self._whole.knowledge, self._positions)[:, list(self.rules.same)]
        _, first, level_of = np.unique(keys_of_rows(values), return_index=True, return_inverse=True)
        return values[first], level_of

    def _level_of_position(self, position: int) -> int:
        return int(self._grouped[1][np.searchsorted(self._positions, position)])

    @property
    def _factors(self) -> list[Factor]:
        return [self.part.space.factors[column] for column in self.rules.same]

    @lazy
    def _tried(self) -> Floats | None:
        """The levels of what is measured or under way, if the next one should differ from them."""
        whole, belief = self._whole, self._whole.belief
        if not isinstance(belief, StartingBelief):
            return None
        tried = self.part.values_at(whole.knowledge, belief.progress.taken)[:, list(self.rules.same)]
        if belief.start_within(whole.plan.budget, whole.decision, whole.ties) is not None:
            return tried
        # One plate may complete the start, and yet have varied nothing in `same`.
        is_last = whole.remaining is not None and whole.remaining <= self.count
        if is_last or not self.part.space.design.size(whole.plan.budget):
            return None
        for seen, offered in zip(tried.T, self._grouped[0].T, strict=True):
            if len(np.unique(seen)) < _LEVELS_TO_LEARN_FROM and not np.isin(offered, seen).all():
                return tried
        return None

    @lazy
    def _policy(self) -> Policy:
        return self.policy.resolved(self._whole)

    @property
    def _compared(self) -> int:
        is_ranked = self._tried is None and isinstance(self._whole.belief, CorrelatedBelief | JointBelief)
        if self.count == 1 or not (is_ranked and self._policy.seeks_gain):
            return 1
        return min(_COMPARED_LISTED, 3 * self.count) if self.part.space.is_listed else _COMPARED_SEARCHED

    @lazy
    def _roomy(self) -> Bools:
        """In a list, the levels that fill the batch furthest. A search finds that out level by level."""
        levels, level_of = self._grouped
        if not self.part.space.is_listed:
            return np.ones(len(levels), bool)
        room = np.minimum(np.bincount(level_of, self._places(self._whole, self._positions)), self.count)
        roomy: Bools = room == room.max()
        if self._tried is not None:
            variety = np.bincount(level_of)
            roomy &= _REPEATS_IN_A_START * variety >= min(variety[roomy].max(), self.count)
        return roomy

    def _is_good(self, option: _Option) -> bool:
        if self.part.space.is_listed:
            return True
        is_varied = self._tried is None or _REPEATS_IN_A_START * option.variety >= self.count
        return option.room == self.count and is_varied

    def _favourites(self) -> Iterator[int]:
        """Levels that differ, each being that of the best single measurement among the levels left."""
        levels, level_of = self._grouped
        crowding = (
            np.zeros(len(levels)) if self._tried is None else _crowding(self._factors, levels, self._tried)
        )
        left, has_found = self._roomy.copy(), False
        untouched = ~left
        for _ in range(_MOST_TRIED):
            if not left.any():
                if has_found or not untouched.any():
                    return
                # A shorter batch is better than none.
                left, untouched = untouched, left
            favoured = left & (crowding <= crowding[left].min() * (1 + 1e-9))
            knowledge = self._whole.knowledge.limited_to(self._positions[favoured[level_of]])
            pick = next_pick(replace(self._whole, knowledge=knowledge), self._policy, self.pending)
            if isinstance(pick, Pick):
                level, has_found = self._level_of_position(pick.position), True
                yield level
                pairs = zip(self._factors, levels.T, levels[level], strict=True)
                favoured = np.all([_distances(*each) < _ALIKE for each in pairs], axis=0)
            left &= ~favoured

    def _part_at(self, level: int) -> Part:
        fixed = dict(zip(self.rules.same, self._grouped[0][level, :, None], strict=True))
        return Part(self.settled.knowledge, self.part.space, Where({**self.part.where.parts, **fixed}))

    def _option(self, level: int) -> _Option:
        part = self._part_at(level)
        if part.space.is_listed:
            measurable = self._positions[self._grouped[1] == level]
            situation = replace(self._whole, knowledge=self._whole.knowledge.limited_to(measurable))
        else:
            situation = self._situation(part)
        places = self._places(situation, self._useful(situation))
        variety = len(places)
        if 0 < variety < self.count and isinstance(space := part.space, SearchedFactors):
            # A search brings only the most promising targets, and would bring others once those are taken.
            rng = generator(space.seed, "level", situation.spent)
            sample = space.region.sample(rng, max(4 * self.count, 256), part.where)
            others = len(np.unique(keys_of_rows(sample[~space.retirements.hold_back(sample)])))
            variety += max(others - len(situation.decision.measurable), 0)
        room = int(places.mean() * variety + 0.5) if variety else 0
        return _Option(part, situation, min(room, self.count), variety)

    def _score(self, option: _Option) -> float:
        situation = option.situation
        if not option.room or not isinstance(belief := situation.belief, CorrelatedBelief | JointBelief):
            return -np.inf
        stretch = self._policy.stretch(replace(situation, spent=situation.spent + option.room - 1))
        if isinstance(belief, JointBelief):
            return joint_batch_score(situation, belief, option.room, stretch)
        return batch_score(situation, belief, option.room, self.rules.max_repeats, stretch)


def _distances(factor: Factor, values: Floats, value: float) -> Floats:
    """From 0 to 1, across the factor."""
    if isinstance(factor, Categories):
        return np.asarray(values != value, np.float64)
    return np.abs(factor.units(values) - factor.units(np.array([value])))


def _crowding(factors: list[Factor], levels: Floats, tried: Floats) -> Floats:
    """Least for the levels that lie furthest from those tried, factor by factor."""
    crowding = np.zeros(len(levels))
    for factor, offered, seen in zip(factors, levels.T, tried.T, strict=True):
        distinct, slots = np.unique(offered, return_inverse=True)
        near = np.zeros(len(distinct))
        for value, times in zip(*np.unique(seen, return_counts=True), strict=True):
            near += times / (1e-6 + _distances(factor, distinct, value) ** 2)
        crowding += near[slots]
    return crowding
