"""What a target is worth when outcomes are bounded, matched, required, weighted or traded off."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtri

from app.engine.aims.outcome import Outcome
from app.engine.lazy import lazy
from app.engine.numerics import terms as t
from app.engine.numerics.joint_gain import MOST_POWER
from app.engine.types import Bools, Floats

DIRECTIONS = 32
# An infeasible choice is worth as much as the worst one seen, less this share of the range seen.
_MARGIN = 0.1
# A front is measured from about the worst seen, or runs would go to targets that are good in one goal alone.
_FRONT_MARGIN = 0.01
OPTIMISM = 2.5
_LEAST_DOUBT = 1e-6
# A search gives up this many spreads of the worth for each factor e in the chance of being feasible.
_PRICE_OF_RISK = 0.3


class Scaling(NamedTuple):
    """How an outcome is modelled in one step."""

    outcome: Outcome
    is_log: bool = False
    # For the success of a run, whose requirement is on a reading and not on the true value: that noise.
    softness: float = 0.0

    def modelled(self, value: float) -> float:
        if not self.is_log or value == math.inf:
            return value
        return math.log(value) if value > 0 else -math.inf

    def true_value(self, modelled: float) -> float:
        """In the user's units, and within the bounds."""
        value = math.exp(min(modelled, 300)) if self.is_log else float(modelled)
        return min(max(value, self.outcome.low), self.outcome.high)

    def term(self, *, exponential: bool) -> Floats:
        one, row = self.outcome, np.zeros(t.WIDTH)
        low, high, at_least, at_most = map(self.modelled, (one.low, one.high, one.at_least, one.at_most))
        # What lies past a bound counts as the bound, so a requirement that the bound meets always holds.
        row[t.AT_LEAST] = at_least if at_least > low else -math.inf
        row[t.AT_MOST] = at_most if at_most < high else math.inf
        row[t.LOW], row[t.HIGH], row[t.SOFTNESS] = max(low, at_least), min(high, at_most), self.softness
        row[t.WEIGHT], row[t.MATCH] = one.sign * (one.weight or 1.0) * (one.goal is not None), math.nan
        if one.goal == "match":
            row[t.MATCH] = min(max(self.modelled(one.match), row[t.LOW]), row[t.HIGH])
            row[t.WEIGHT] *= one.match if self.is_log else 1.0
        else:
            row[t.EXPONENTIAL] = exponential and self.is_log and one.goal is not None
        return row


class Valued(NamedTuple):
    # (terms, targets): what each term adds over the worst seen.
    adds: Floats
    # That all requirements are met.
    chance: Floats


@dataclass(frozen=True)
class Valuation:
    """Its methods take (terms, targets) arrays of normal beliefs, each on its modelled scale."""

    terms: Floats
    # A row for each trade-off that a front is judged by, with a column per term; else one row of zeros.
    directions: Floats
    # How much each outcome varies among the targets seen, on its modelled scale. Never 0.
    ranges: Floats
    # How much the worth varies among the targets seen, and how far those reach along each direction.
    spread: float = 1.0
    reach: Floats | None = None

    @classmethod
    def of(
        cls, scalings: Sequence[Scaling], mean: Floats, variance: Floats, *, user_units: bool
    ) -> "Valuation":
        """The beliefs are of the targets seen so far, which say what is a poor value and what a good one.

        Without `user_units`, a lone goal is valued on the scale on which it is modelled.
        """
        goals = np.array([one.outcome.goal is not None for one in scalings])
        is_front = goals.sum() > 1 and not any(one.outcome.weight for one in scalings)
        # A front is judged on a log scale only where the user asked for one.
        is_logged = [
            one.outcome.scale == "log" if is_front else goals.sum() == 1 and not user_units
            for one in scalings
        ]
        terms = np.array(
            [one.term(exponential=not own) for one, own in zip(scalings, is_logged, strict=True)]
        )
        adds = t.evaluated(terms, mean, variance)[0]
        doubts = np.abs(t.evaluated(terms, mean + np.sqrt(variance), variance)[0] - adds).mean(axis=1)
        ranges = np.where(np.ptp(adds, axis=1) > 1e-6 * doubts, np.ptp(adds, axis=1), 4 * doubts / _MARGIN)
        ranges[ranges == 0] = np.maximum(np.abs(adds).max(axis=1), 1e-100)[ranges == 0]
        terms[goals, t.ORIGIN] = (adds.min(axis=1) - (_FRONT_MARGIN if is_front else _MARGIN) * ranges)[
            goals
        ] / terms[goals, t.WEIGHT]
        directions = np.zeros((DIRECTIONS if is_front else 1, len(terms)))
        own = np.ptp(mean, axis=1) + np.sqrt(variance).mean(axis=1)
        own = np.where(own > 0, own, np.maximum(np.abs(mean[:, 0]), 1e-50))
        if not is_front:
            return cls(terms, directions, own, float(np.linalg.norm(ranges[goals])) / 4)
        terms[:, t.WEIGHT] /= ranges * (1 + _FRONT_MARGIN)
        directions[:, goals] = _directions(int(goals.sum()))
        front = cls(terms, directions, own, 0.25)
        adds, chance = front.valued(mean, variance)
        return replace(front, reach=np.max(front._along(adds) * (chance >= t.LIKELY), axis=1, initial=0.0))

    @property
    def is_front(self) -> bool:
        return len(self.directions) > 1

    @lazy
    def goals(self) -> Bools:
        goals: Bools = self.terms[:, t.WEIGHT] != 0
        return goals

    @lazy
    def required(self) -> Bools:
        required: Bools = np.isfinite(self.terms[:, t.AT_LEAST]) | np.isfinite(self.terms[:, t.AT_MOST])
        return required

    @lazy
    def _wanted(self) -> Floats:
        """For each term, the value that it would like best."""
        endless = np.where(self.terms[:, t.WEIGHT] > 0, np.inf, -np.inf)
        return np.where(np.isnan(self.terms[:, t.MATCH]), endless, self.terms[:, t.MATCH])[:, None]

    @lazy
    def utmost(self) -> Floats:
        """The most that each term can add: infinite without a bound."""
        wanted = np.clip(self._wanted, self.terms[:, [t.LOW]], self.terms[:, [t.HIGH]])
        is_endless = np.isinf(wanted[:, 0])
        adds = self.valued(np.where(np.isinf(wanted), 0.0, wanted), np.zeros(wanted.shape)).adds[:, 0]
        return np.where(is_endless & self.goals, np.inf, adds)

    def towards(self, direction: Floats) -> "Valuation":
        """For a search of one part of a front. Two rows keep it a front."""
        return replace(self, directions=np.array([direction, direction]), reach=np.zeros(2))

    def valued(self, mean: Floats, variance: Floats) -> Valued:
        adds, chances = t.evaluated(self.terms, np.ascontiguousarray(mean), np.ascontiguousarray(variance))
        return Valued(adds, chances.prod(axis=0))

    def merit(self, adds: Floats) -> Floats:
        """The worth of a feasible target over the worst seen. On a front, that of its weakest goal."""
        total: Floats = adds.sum(axis=0)
        # The sum settles ties, so that the best in its weakest goal is beaten by nothing.
        return adds[self.goals].min(axis=0) + 1e-4 * total if self.is_front else total

    def worth(self, valued: Valued) -> Floats:
        """The merit times the chance of having it. Unlikely targets get 0."""
        merit = self.merit(valued.adds)
        risked = np.where(merit > 0, merit * valued.chance, merit)
        return np.where(valued.chance < t.LIKELY, 0.0, risked)

    @property
    def offset(self) -> float:
        """What turns a merit into the weighted sum of the outcomes."""
        return 0.0 if self.is_front else float(self.terms[:, t.WEIGHT] @ self.terms[:, t.ORIGIN])

    def by_direction(self, valued: Valued, *, is_risky: bool) -> Floats:
        """(directions, targets): the worth that the knowledge gradient works with."""
        if not (self.is_front or is_risky):
            return np.asarray(valued.adds.sum(axis=0)[None])
        merit = self._along(valued.adds) if self.is_front else valued.adds.sum(axis=0)[None]
        power = min(self.goals.sum(), MOST_POWER) if self.is_front else 1
        return np.where(valued.chance < t.LIKELY, 0.0, np.maximum(merit, 0) ** power * valued.chance)

    def _along(self, adds: Floats) -> Floats:
        """How far each direction runs before it leaves the box between the worst seen and the target."""
        along = np.full((len(self.directions), adds.shape[1]), np.inf)
        for row in np.flatnonzero(self.goals):
            np.minimum(along, adds[row] / self.directions[:, row, None], out=along)
        return along

    def log_chance(self, mean: Floats, variance: Floats, doubt: float = _LEAST_DOUBT) -> Floats:
        """Close to the log of `Valued.chance`, and still falling where that has become 0."""
        total = np.zeros(mean.shape[1])
        for row in np.flatnonzero(self.required):
            term = self.terms[row]
            inside = np.minimum(mean[row] - term[t.AT_LEAST], term[t.AT_MOST] - mean[row])
            # A little doubt, so that known values too are ranked by how far they fall short.
            sd = np.sqrt(variance[row] + term[t.SOFTNESS]) + doubt * self.ranges[row]
            total += log_ndtr(np.maximum(inside / sd, -1e100))
        return total

    def promise(self, mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
        """For a search to climb: a smooth stand-in for the worth, and an sd that says what to hope for."""
        adds, chance = self.valued(mean, variance)
        room = np.sqrt(variance) * (OPTIMISM / math.sqrt(self.goals.sum()))
        hoped = self.valued(np.clip(self._wanted, mean - room, mean + room), np.zeros(mean.shape)).adds
        if self.reach is None:
            expected, hope = adds.sum(axis=0), hoped.sum(axis=0)
            expected = np.minimum(expected, expected * chance)
        else:
            expected = (self._along(adds) * chance - self.reach[:, None]).max(axis=0)
            hope = (self._along(hoped) - self.reach[:, None]).max(axis=0)
        # The root keeps a hopeless target's penalty from drowning all else.
        risk = _PRICE_OF_RISK * self.spread * 2 * (np.sqrt(1 - self.log_chance(mean, variance)) - 1)
        return expected - risk, np.maximum(hope - expected, 0) / OPTIMISM


@cache
def _directions(goals: int) -> Floats:
    """Unit vectors spread evenly over those with no negative part."""
    if goals == 2:
        angles = (np.arange(DIRECTIONS) + 0.5) * (math.pi / 2 / DIRECTIONS)
        return np.column_stack([np.cos(angles), np.sin(angles)])
    from scipy.stats import qmc  # Slow to import, and few studies need it.

    vectors = ndtri(0.51 + 0.48 * qmc.Sobol(goals, seed=0).random(DIRECTIONS))
    unit: Floats = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    return unit
