from dataclasses import replace

import numpy as np
import pytest

from app.engine.advice import advise
from app.engine.models.features import KernelSettings
from app.engine.policies.kg import KnowledgeGradient
from app.engine.policies.kg_lookahead import LookaheadKnowledgeGradient
from app.engine.policies.registry import build_policy
from app.engine.steering.plan import Plan, Situation, StopRules
from app.errors import InvalidInput
from tests.engine.models.features.studies import follow, gain_by_quadrature, grid, noisy, study

FEATURES = grid(ligand=list("abcdefghi"), heat=[20.0, 50.0, 90.0])
TRUTH = np.random.default_rng(3).normal(0, 10, 9).repeat(3) + np.tile([0, 6, 2], 9)


@pytest.fixture(scope="module")
def underway():
    campaign = study(FEATURES, budget=100)
    follow(campaign, noisy(TRUTH), 15)
    return campaign


def advice_of(campaign, policy, **plan):
    return advise(campaign.knowledge, campaign.model.traits, Plan(**plan), policy, 15, {})


def test_it_measures_the_largest_gain_from_stretched_moves(underway):
    belief, found = underway.knowledge.belief, set()
    slopes = belief.covariance(np.arange(27)) / np.sqrt(belief.variance + belief.noise_variance)[:, None]
    for reach in (1.25, 50):
        # After this measurement 0.8^2 of the budget is left.
        advice = advice_of(underway, LookaheadKnowledgeGradient(reach), budget=44)
        gains = [gain_by_quadrature(belief.mean, reach * 0.8 * row) for row in slopes]
        assert advice.target == np.argmax(gains)
        plain = gain_by_quadrature(belief.mean, slopes[advice.target])
        assert np.exp(advice.log_knowledge_gradient) == pytest.approx(plain, abs=1e-5)
        found.add(advice.target)
    assert len(found) == 2


def test_the_last_measurement_is_that_of_plain_kg(underway):
    last = advice_of(underway, LookaheadKnowledgeGradient(50), budget=16)
    assert last.target == advice_of(underway, KnowledgeGradient(), budget=16).target


@pytest.mark.parametrize(("budget", "spent", "stretch"), [(100, 35, 2.4), (100, 95, 1.0), (None, 500, 1.8)])
def test_the_stretch_follows_the_levels_and_the_budget_left(underway, budget, spent, stretch):
    situation = Situation(underway.knowledge, underway.model.traits, Plan(budget=budget), spent)
    assert LookaheadKnowledgeGradient().stretch(situation) == pytest.approx(stretch)


def test_a_costly_target_is_passed_over(underway):
    favourite = underway.ask().target
    knowledge = replace(underway.knowledge, cost=np.where(np.arange(27) == favourite, 1e6, 1.0))
    assert (
        advise(knowledge, underway.model.traits, underway.plan, underway.policy, 15, {}).target != favourite
    )


@pytest.mark.parametrize(
    ("plan", "policy"),
    [
        ({}, "kg_lookahead"),
        ({"cumulative": True, "budget": 40}, "kg"),
        ({"stop_when": StopRules(value_per_unit=1e9)}, "kg_star"),
    ],
)
def test_what_auto_runs(underway, plan, policy):
    assert advice_of(underway, underway.policy, **plan).policy == policy


def test_it_is_refused_for_a_fixed_prior():
    fixed = study(FEATURES, kernel=KernelSettings(sd=1, length_scales={"ligand": 1, "heat": 30}))
    with pytest.raises(InvalidInput, match="needs a prior that is learned"):
        build_policy("kg_lookahead", fixed.model.traits, Plan())
