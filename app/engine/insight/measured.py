"""Of the targets that were really measured, the one that is believed best."""

from bisect import bisect_left
from collections.abc import Callable

import numpy as np

from app.engine.evidence.tallies import Tallies
from app.engine.models.base import Knowledge
from app.engine.models.contenders import SpaceKnowledge
from app.engine.numerics.terms import LIKELY
from app.engine.numerics.ties import Ties
from app.engine.problems.selection import Selection
from app.engine.types import Bools, Combination, Ints, Target


def best_measured(
    knowledge: Knowledge, tallies: Tallies, seed: int, is_within: Callable[[Target], bool]
) -> int | None:
    """Its position; None if no open target has a result, or if none of those is likely to be feasible.

    `is_within` says whether a combination that no list holds could be used again, as one between levels can.
    """
    if not len(tallies):
        return None
    if (position := _choice_if_measured(knowledge, tallies)) is None:
        position = _search(knowledge, tallies, seed, is_within)
    if position is None:
        return None
    _, feasible, succeeds = knowledge.readout(knowledge.target_at(position))
    return None if succeeds < LIKELY or (feasible is not None and feasible < LIKELY) else position


def _choice_if_measured(knowledge: Knowledge, tallies: Tallies) -> int | None:
    """It mostly is, which spares a pass. A result between levels is never the choice, yet may be better."""
    if (choice := knowledge.decision.choice) is None or isinstance(tallies.targets[-1], Combination):
        return None
    tally = tallies[knowledge.target_at(int(choice[0]))]
    return int(choice[0]) if tally.measurements > tally.unsummed else None


def _search(
    knowledge: Knowledge, tallies: Tallies, seed: int, is_within: Callable[[Target], bool]
) -> int | None:
    is_in_space = isinstance(knowledge, SpaceKnowledge)
    positions = knowledge.positions_of(tallies.targets) if is_in_space else tallies.positions
    rows = np.flatnonzero((positions >= 0) & _has_result(tallies))
    positions, belief = positions[rows], knowledge.belief

    def are_open(some: Ints) -> Bools:
        return _is_among(some, knowledge.problem.candidates)

    def best_of(some: Ints) -> Ints:
        among = Selection(Ties(knowledge.keys[some], seed))
        choice = among.decide(belief.mean[some], lambda tied: belief.variance_at(some[tied])).choice
        return some[:0] if choice is None else some[choice]

    # The leader is mostly open, so the others need no looking up.
    if not are_open(best := best_of(positions)).all():
        best = best_of(positions[is_open := are_open(positions)])
        bar = belief.mean[best].max(initial=-np.inf)
        rivals = np.flatnonzero(~is_open & (belief.mean[positions] > bar))
        for rival in rivals[np.lexsort((knowledge.keys[positions[rivals]], -belief.mean[positions[rivals]]))]:
            if isinstance(target := tallies.targets[rows[rival]], Combination) and is_within(target):
                return int(positions[rival])
    return int(best[0]) if len(best) else None


def _is_among(positions: Ints, rising: Ints) -> Bools:
    if not len(rising):
        return np.zeros(len(positions), bool)
    is_among: Bools = rising[np.searchsorted(rising[:-1], positions)] == positions
    return is_among


def _has_result(tallies: Tallies) -> Bools:
    """Whether some run of each measured target did not fail."""
    has_result, log = np.ones(len(tallies), bool), tallies.log
    if log is not None and tallies.unsummed and (has_failed := np.isnan(log.column("value"))).any():
        results = np.bincount(log.column("place").astype(np.int64), ~has_failed, len(log.places))
        targets = list(log.places)
        has_result[
            [bisect_left(tallies.targets, targets[place]) for place in np.flatnonzero(results == 0)]
        ] = False
    return has_result
