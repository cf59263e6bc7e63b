import numpy as np
import pytest

from app.engine.advice import advise
from app.engine.plan import StopRules
from tests.engine.studies import diamond, log_gains, normal, situation_of, study


def test_the_budget_counts_reservations_and_then_results():
    campaign = study(normal([0, 1], 1, 1), budget=2, readings={0: [0.5]})
    assert campaign.ask({1: 1}).reason == "awaiting_results"
    campaign.tell(1, 0.5)
    assert campaign.ask().reason == "budget_spent"


@pytest.mark.parametrize("rules", [StopRules(), StopRules(0.9, 1, 1)])
def test_nothing_is_recommended_once_all_is_known(rules):
    campaign = study(normal([0, 1], 1, 0), readings={0: [2], 1: [1]}, stop_when=rules)
    assert campaign.ask().reason == "nothing_to_learn"


@pytest.mark.parametrize(("problem", "reason"), [(None, "nothing_to_learn"), (diamond(), "no_route")])
def test_retiring_every_choice_says_so(problem, reason):
    campaign = study(normal([-1] * 5, 1, 1, problem))
    knowledge = campaign.model.learn(campaign.tallies, frozenset(range(5)))
    stop = advise(knowledge, campaign.model.traits, campaign.plan, campaign.policy, 0, {})
    assert stop.reason == reason
    assert "Restore" in stop.detail


def test_a_batch_spreads_out_and_names_its_replicates():
    campaign = study(normal([0, 0], [1, 1.1], 1))
    assert [campaign.ask(pending).target for pending in ({}, {1: 1})] == [1, 0]
    assert "deliberate replicate" in campaign.ask({0: 1, 1: 1}).reason


def test_targets_without_a_prior_come_first_under_any_policy():
    advice = study(normal([5, np.nan, 0], 1, 1), "exploit").ask()
    assert advice.target == 1
    assert np.isnan(advice.log_knowledge_gradient)


def test_the_reported_gain_is_that_of_one_measurement_whatever_ranked():
    campaign = study(normal([0, -1], [0.1, 1], 10), "kg_star")
    advice = campaign.ask()
    assert "repeats" in advice.reason
    assert advice.log_knowledge_gradient == log_gains(campaign)[advice.target]


@pytest.mark.parametrize(
    ("settings", "horizon"),
    [({"budget": 4}, 3), ({"discount": 0.5}, 1), ({"budget": 4, "discount": 0.5}, 0.5 + 0.25 + 0.125)],
)
def test_the_horizon_weighs_the_later_trials(settings, horizon):
    campaign = study(normal([0, 1], 1, 1), readings={0: [0]}, cumulative=True, **settings)
    assert situation_of(campaign).horizon == pytest.approx(horizon)


def test_online_kg_explores_only_while_enough_trials_remain():
    # The gain from the uncertain one is 0.0251, so its shortfall of 1 pays from 40 trials on.
    def target(budget):
        return study(normal([0, -1], [0, 1], 1), cumulative=True, budget=budget).ask().target

    assert (target(39), target(40)) == (0, 1)
