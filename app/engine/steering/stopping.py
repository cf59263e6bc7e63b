"""The rules of `stop_when`. None acts while the noise level is a stand-in that no results support yet."""

import math

import numpy as np

from app.engine.beliefs.base import Belief
from app.engine.beliefs.student import StudentBelief
from app.engine.models.base import Knowledge
from app.engine.steering.confidence import assess, is_far_from_sure
from app.engine.steering.plan import Situation
from app.engine.steering.rates import best_rates
from app.engine.types import Misfit, Stop

# A sampled figure must clear its threshold by this many standard errors, since it is tried at every step.
_MARGIN = 2.0


def noise_is_guessed(belief: Belief) -> bool:
    if isinstance(belief, StudentBelief):
        return belief.guessed
    return any(notice.code == "stand_in_noise" for notice in belief.warnings)


def doubts(knowledge: Knowledge) -> list[Misfit]:
    """The ways in which results contradict the model that bear on the choice."""
    return [notice for notice in knowledge.notices if isinstance(notice, Misfit) and notice.holds_back]


def confident(settled: Situation) -> Stop | None:
    """A stop if a rule of confidence is met, and the results leave no doubt of the model."""
    return None if doubts(settled.knowledge) else confident_by_model(settled)


def confident_by_model(settled: Situation) -> Stop | None:
    """A stop if the rule `probability_best` or `expected_regret` is met by the results that have arrived."""
    rules, belief = settled.plan.stop_when, settled.belief
    if not rules.asks_confidence:
        return None
    if settled.spent and noise_is_guessed(belief):
        return None
    if belief.start_within(settled.plan.budget, settled.decision, settled.ties) is not None:
        return None
    if (choice := settled.decision.choice) is not None and not belief.is_conclusive(choice):
        return None
    if is_far_from_sure(settled.knowledge, settled.plan, settled.spent):
        return None
    if (figures := assess(settled.knowledge, settled.traits, settled.plan, settled.spent)) is None:
        return None
    probability = figures.probability_best - _MARGIN * (figures.probability_best_standard_error or 0.0)
    if rules.probability_best is not None and probability >= rules.probability_best:
        return Stop(
            "confident",
            f"The best choice is truly the best with probability {figures.probability_best:.6g}, and you "
            f"asked for {rules.probability_best:g}. Implement it, or raise stop_when.probability_best.",
        )
    regret = figures.expected_regret + _MARGIN * (figures.expected_regret_standard_error or 0.0)
    if rules.expected_regret is not None and regret <= rules.expected_regret:
        return Stop(
            "confident",
            f"The best choice is expected to lose {figures.expected_regret:.3g} to the true best, and you "
            f"allowed {rules.expected_regret:g}. Implement it, or lower stop_when.expected_regret.",
        )
    return None


def not_worth_cost(situation: Situation) -> Stop | None:
    """A stop if, by the `value_per_unit` rule, no target repays its cost, however often it is measured."""
    value, cost = situation.plan.stop_when.value_per_unit, situation.knowledge.cost
    if value is None or noise_is_guessed(situation.belief):
        return None
    positions, log_rates, repeats, _ = best_rates(situation, situation.remaining)
    costs = np.ones(len(positions)) if cost is None else cost[positions]
    log_returns = log_rates + math.log(value)
    if situation.plan.cumulative:
        log_returns += math.log(situation.horizon) if situation.horizon else -math.inf
    best = int(np.argmax(log_returns - np.log(costs)))
    if log_returns[best] > math.log(costs[best]):
        return None
    count, gain = repeats[best], math.exp(log_returns[best])
    offer = "No measurement within the budget can change the best choice"
    if gain > 0:
        offer = (
            f"The most rewarding plan, {count:,.0f} measurement(s) of one target, is expected to gain "
            f"{count * gain:.3g} for a cost of {count * costs[best]:.3g}"
        )
    elif log_returns[best] > -math.inf:
        offer = "No measurement has a real chance of changing the best choice"
    return Stop("not_worth_cost", f"{offer}. Implement the best, or raise stop_when.value_per_unit.")
