"""How sure the current choice is: the probability that it is truly the best, and its expected regret."""

import math
from dataclasses import dataclass

import numpy as np

from app.engine.models.base import Knowledge, Traits
from app.engine.models.learned.knowledge import LearnedKnowledge
from app.engine.numerics.ties import generator
from app.engine.spaces.base import Contenders
from app.engine.steering.plan import Plan
from app.engine.steering.quadrature import compare, is_comparable
from app.engine.types import Bools, Floats, Ints

# Draws hold about this many numbers in all, within the bounds below.
_SAMPLED_NUMBERS = 4_000_000
_DRAWS_OF_TARGETS = (100, 10_000)
_DRAWS_OF_PATHS = (10, 2_000)
# Each of these needs a search for the best portfolio.
_DRAWS_OF_UNLISTED = 200
# A first look rules out a stop where it finds this many times the regret, or the chance of a loss, allowed.
_FAR, _DRAWS_OF_FIRST_LOOK, _LOSSES_BY_CHANCE = 2.0, 256, 4
# A rule that allows this many sds of the readings does not care for hits.
_ANY_HIT = 100.0


@dataclass(frozen=True)
class Confidence:
    """The standard errors are None where nothing was sampled."""

    probability_best: float
    probability_best_standard_error: float | None
    expected_regret: float
    expected_regret_standard_error: float | None


def assess(knowledge: Knowledge, traits: Traits, plan: Plan, measured: int) -> Confidence | None:
    """None while a candidate is wholly unknown, or nothing can be chosen. A tie counts as best."""
    # Kept with the knowledge, as its lazy properties are: a batch asks once for each reservation.
    remembered: dict[tuple[int, int], Confidence | None] = knowledge.__dict__.setdefault("_confidence", {})
    if (plan.seed, measured) not in remembered:
        remembered[plan.seed, measured] = _assess(knowledge, traits, plan.seed, measured)
    return remembered[plan.seed, measured]


def _assess(knowledge: Knowledge, traits: Traits, seed: int, measured: int) -> Confidence | None:
    belief, candidates = knowledge.belief, knowledge.problem.candidates
    if not len(candidates) or not np.isfinite(belief.mean[candidates] + belief.variance[candidates]).all():
        return None
    if (choice := knowledge.decision.choice) is None:
        return None
    if traits.listed and (len(candidates) == len(choice) or not belief.variance[candidates].any()):
        return Confidence(1.0, None, 0.0, None)
    if traits.independent and not traits.paths and is_comparable(belief):
        probability, regret = compare(belief, int(choice[0]), candidates[candidates != choice[0]])
        return Confidence(probability, None, regret, None)
    regrets = _sampled_regrets(knowledge, traits, choice, generator(seed, "confidence", measured))
    rounding = 1e-14 * np.abs(belief.mean[choice]).sum() + 1e-7 * np.sqrt(belief.variance[choice].sum())
    regrets = np.where(regrets > rounding, regrets, 0.0)
    groups = knowledge.variant_count if traits.listed else 1
    return _from_draws(regrets.reshape(groups, -1), math.sqrt(belief.variance[candidates].max()))


def is_far_from_sure(knowledge: Knowledge, plan: Plan, measured: int) -> bool:
    """Whether a quick look rules out a stop under a learned prior, whose figures take far longer."""
    if not isinstance(knowledge, LearnedKnowledge) or (choice := knowledge.decision.choice) is None:
        return False
    rules = plan.stop_when
    minds_hits = (rules.expected_regret or 0.0) < _ANY_HIT * knowledge.parts.scale
    if minds_hits and knowledge.may_hide_hits():
        return True
    rivals = np.setdiff1d(knowledge.belief.contenders(knowledge.decision), choice)
    few = knowledge.parts.belief(Contenders(knowledge.points[np.append(choice, rivals)]))
    draws = few.sample(generator(plan.seed, "first look", measured), _DRAWS_OF_FIRST_LOOK)
    regrets = draws.max(axis=1) - draws[:, 0]
    if rules.expected_regret is not None and regrets.mean() <= _FAR * rules.expected_regret:
        return False
    losses = np.count_nonzero(regrets > 1e-6 * knowledge.parts.scale) - _LOSSES_BY_CHANCE
    return rules.probability_best is None or bool(losses > _FAR * (1 - rules.probability_best) * len(regrets))


def _sampled_regrets(knowledge: Knowledge, traits: Traits, choice: Ints, rng: np.random.Generator) -> Floats:
    if not traits.listed:
        return knowledge.sampled_regrets(rng, _DRAWS_OF_UNLISTED)
    affordable = _SAMPLED_NUMBERS // (len(knowledge.keys) * knowledge.belief.outcome_count)
    if traits.paths:
        return knowledge.sampled_regrets(rng, int(np.clip(affordable, *_DRAWS_OF_PATHS)))
    count, regrets = -(-int(np.clip(affordable, *_DRAWS_OF_TARGETS)) // knowledge.variant_count), []
    height = max(affordable // 2, 1)
    for belief in knowledge.variant_beliefs():
        for first in range(0, count, height):
            draws = belief.sample(rng, min(height, count - first))
            regrets.append(draws[:, knowledge.problem.candidates].max(axis=1) - draws[:, choice[0]])
    return np.concatenate(regrets)


def _from_draws(regrets: Floats, largest_sd: float) -> Confidence:
    """A row holds the draws from one belief. Where there are several, they are a sample too."""
    count, wins = regrets.size, int(np.count_nonzero(regrets == 0))

    def between_rows(values: Floats | Bools) -> float:
        return float(values.mean(axis=1).std(ddof=1)) / math.sqrt(len(values)) if len(values) > 1 else 0.0

    # The errors allow for one unseen win and loss, so that a few draws that agree claim no certainty.
    smoothed = (wins + 1) / (count + 2)
    error = float(regrets.std(ddof=1)) / math.sqrt(count) if wins < count else largest_sd / count
    return Confidence(
        wins / count,
        max(math.sqrt(smoothed * (1 - smoothed) / count), between_rows(regrets == 0)),
        float(regrets.mean()),
        max(error, between_rows(regrets)),
    )
