from functools import cache

import numpy as np
import pytest

from app.engine.advice import advise
from app.engine.evidence.tallies import Tallies, Tally
from app.engine.numerics.induction import is_solvable
from app.engine.policies.optimal import Optimal
from app.engine.policies.registry import POLICIES, build_policy
from app.engine.steering.plan import Plan
from app.errors import InvalidInput
from tests.engine.studies import binary, study

ALPHA, BETA = [1, 2, 1.5], [1, 3, 0.5]


def exact_value(policy, plan, sign=1):
    """The expected reward over every sequence of outcomes. With no policy, every choice is tried as well."""
    model = binary(ALPHA, BETA, minimize=sign < 0)

    def options(state):
        if policy is None:
            return range(len(ALPHA))
        seen = {x: Tally().plus(sign * s / (s + f), s + f, None) for x, (s, f) in enumerate(state) if s + f}
        tallies = Tallies().updated(seen)
        return [advise(model.learn(tallies), model.traits, plan, policy, tallies.measurements, {}).target]

    @cache
    def value(state):
        chances = [(a + s) / (a + b + s + f) for a, b, (s, f) in zip(ALPHA, BETA, state, strict=True)]
        if np.sum(state) == plan.budget:
            return max(sign * chance for chance in chances)
        return max(trial(state, x, chances[x]) for x in options(state))

    def trial(state, x, chance):
        successes, failures = state[x]
        won, lost = (
            (*state[:x], after, *state[x + 1 :])
            for after in ((successes + 1, failures), (successes, failures + 1))
        )
        return plan.cumulative * sign * chance + (plan.discount or 1) * (
            chance * value(won) + (1 - chance) * value(lost)
        )

    return value(((0, 0),) * len(ALPHA))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("objective", [{}, {"cumulative": True}, {"cumulative": True, "discount": 0.8}])
def test_optimal_equals_a_direct_recursion_and_no_policy_beats_it(objective, sign):
    plan, traits = Plan(budget=6, **objective), binary(ALPHA, BETA).traits
    values = {
        name: exact_value(kind(), plan, sign)
        for name, kind in POLICIES.items()
        if not kind().misfit(traits, plan)
    }
    assert values["optimal"] == pytest.approx(exact_value(None, plan, sign), rel=1e-9)
    assert max(values.values()) <= values["optimal"] + 1e-9
    assert values["explore"] < values["auto"]


@pytest.mark.parametrize("cumulative", [False, True])
def test_kg_is_optimal_with_one_trial_left(cumulative):
    plan = Plan(budget=1, cumulative=cumulative)
    assert exact_value(POLICIES["kg"](), plan) == pytest.approx(exact_value(None, plan))


@pytest.mark.parametrize(("alternatives", "trials"), [(2, 102), (3, 33), (5, 14), (10, 7)])
def test_the_stated_limits_are_the_real_ones(alternatives, trials):
    traits = binary([1] * alternatives, 1).traits
    assert Optimal().misfit(traits, Plan(budget=trials)) is None
    with pytest.raises(InvalidInput, match=f"at most {trials} trials of {alternatives} alternatives"):
        build_policy("optimal", traits, Plan(budget=trials + 1))
    assert not is_solvable(10**6, 10**9)


def test_a_study_that_outgrows_the_limit_gets_kg_star():
    campaign = study(binary([1, 1], 1), "optimal", budget=50)
    campaign.model = binary([1] * 9, 1)
    assert campaign.ask().policy == "kg_star"
