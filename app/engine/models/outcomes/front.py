"""The trade-offs that no other target is believed to beat in every goal."""

from dataclasses import replace

import numpy as np

from app.engine.models.base import Knowledge
from app.engine.models.learned.knowledge import LearnedKnowledge
from app.engine.models.outcomes.belief import JointBelief
from app.engine.models.outcomes.learned import JointParts
from app.engine.numerics.terms import LIKELY
from app.engine.types import Floats, Ints, Target

# Where targets are searched for, this many more searches each seek one part of the front.
_SEARCHES = 8
# The front is thinned from at most this many, taken from all along it.
_MOST_FOUND = 1_000
_DECIMALS = 9


def front_of(knowledge: Knowledge, most: int) -> list[Target]:
    """At most `most` feasible targets, from the best in the first goal down."""
    knowledge = _searched_along(knowledge)
    belief, choice = knowledge.belief, knowledge.decision.choice
    if choice is None:
        return []
    if not isinstance(belief, JointBelief):
        is_likely = (
            knowledge.readout(best := knowledge.target_at(int(choice[0]))).probability_of_success >= LIKELY
        )
        return [best] * is_likely
    candidates = knowledge.problem.candidates
    # The best goes first, so that it is kept among equals. The others follow in an order of their own.
    candidates = candidates[
        np.lexsort((knowledge.keys[candidates], -belief.mean[candidates], candidates != choice[0]))
    ]
    positions, goals = belief.feasible_goals(candidates)
    if not len(positions):
        return []
    goals = (
        (goals - goals.min(axis=0)) / np.where(np.ptp(goals, axis=0) > 0, np.ptp(goals, axis=0), 1.0)
    ).round(_DECIMALS)
    kept = unbeaten(goals)
    kept = kept[_spread_out(goals[kept], most)]
    return [
        knowledge.target_at(int(position))
        for position in positions[kept[np.argsort(-goals[kept, 0], kind="stable")]]
    ]


def unbeaten(goals: Floats) -> Ints:
    """The rows that no other equals or passes in every column, in rising order. Of equal rows, the first."""
    left, found, turn = np.arange(len(goals)), list[int](), 0
    while len(left) and len(found) < _MOST_FOUND:
        # The top of any sum with positive weights is unbeaten. They take turns to favour each goal.
        weights = np.ones(goals.shape[1])
        weights[turn % len(weights)] *= 1e3 / (1 + turn // len(weights)) ** 1.2
        found.append(top := left[(goals[left] @ weights).argmax()])
        left, turn = left[(goals[left] > goals[top]).any(axis=1)], turn + 1
    return np.sort(np.array(found, np.int64))


def _spread_out(goals: Floats, most: int) -> Ints:
    """The first row, each goal's best, and then always the row that lies furthest from those taken."""
    if len(goals) <= most:
        return np.arange(len(goals))
    taken = list(dict.fromkeys([0, *goals.argmax(axis=0).tolist()]))
    distances = np.linalg.norm(goals[:, None] - goals[taken], axis=2).min(axis=1)
    while len(taken) < most:
        taken.append(int(distances.argmax()))
        distances = np.minimum(distances, np.linalg.norm(goals - goals[taken[-1]], axis=1))
    return np.array(taken[:most])


def _searched_along(knowledge: Knowledge) -> Knowledge:
    if not isinstance(knowledge, LearnedKnowledge) or knowledge.space.is_listed:
        return knowledge
    parts, found = knowledge.parts, []
    if (
        not isinstance(parts, JointParts)
        or (valuation := parts.appraisal.modelled) is None
        or not valuation.is_front
    ):
        return knowledge
    for direction in valuation.directions[2 :: len(valuation.directions) // _SEARCHES]:
        appraisal = replace(parts.appraisal, modelled=valuation.towards(direction))
        part = knowledge.of(replace(parts, appraisal=appraisal))
        found += [part.target_at(position) for position in part.problem.candidates.tolist()]
    return knowledge.including(list(dict.fromkeys(found)))
