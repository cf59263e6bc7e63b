"""How sure the current choice is: the probability that it is truly the best, and its expected regret."""

import math
from dataclasses import dataclass

import numpy as np

from app.engine.models.base import Knowledge, Traits
from app.engine.numerics.ties import generator
from app.engine.steering.plan import Plan
from app.engine.steering.quadrature import compare, is_comparable
from app.engine.types import Floats, Ints

# Draws hold about this many numbers in all, within the bounds below.
_SAMPLED_NUMBERS = 4_000_000
_DRAWS_OF_TARGETS = (100, 10_000)
_DRAWS_OF_PATHS = (10, 2_000)
# Each of these needs a search for the best portfolio.
_DRAWS_OF_UNLISTED = 200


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
    return _from_draws(
        np.where(regrets > rounding, regrets, 0.0), math.sqrt(belief.variance[candidates].max())
    )


def _sampled_regrets(knowledge: Knowledge, traits: Traits, choice: Ints, rng: np.random.Generator) -> Floats:
    if not traits.listed:
        return knowledge.sampled_regrets(rng, _DRAWS_OF_UNLISTED)
    affordable = _SAMPLED_NUMBERS // (len(knowledge.keys) * knowledge.belief.outcome_count)
    if traits.paths:
        return knowledge.sampled_regrets(rng, int(np.clip(affordable, *_DRAWS_OF_PATHS)))
    count, regrets = int(np.clip(affordable, *_DRAWS_OF_TARGETS)), []
    height = max(affordable // 2, 1)
    for first in range(0, count, height):
        draws = knowledge.belief.sample(rng, min(height, count - first))
        regrets.append(draws[:, knowledge.problem.candidates].max(axis=1) - draws[:, choice[0]])
    return np.concatenate(regrets)


def _from_draws(regrets: Floats, largest_sd: float) -> Confidence:
    count, wins = len(regrets), int(np.count_nonzero(regrets == 0))
    # The errors allow for one unseen win and loss, so that a few draws that agree claim no certainty.
    smoothed = (wins + 1) / (count + 2)
    return Confidence(
        wins / count,
        math.sqrt(smoothed * (1 - smoothed) / count),
        float(regrets.mean()),
        float(regrets.std(ddof=1)) / math.sqrt(count) if wins < count else largest_sd / count,
    )
