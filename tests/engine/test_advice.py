from collections import Counter

import numpy as np
import pytest

from app.engine.advice import Recommendation, advise
from app.engine.steering.plan import StopRules
from tests.engine.models.features import studies as gp
from tests.engine.models.portfolios import studies as portfolios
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


def reserved(campaign, most):
    """The targets of a batch, and why it ends."""
    targets = []
    while isinstance(advice := campaign.ask(Counter(targets)), Recommendation) and len(targets) < most:
        targets.append(advice.target)
    return targets, advice.reason


def without_a_prior(form, noise_sd, **plan):
    if form == "features":
        return gp.study({"x": [1.0, 2.0, 3.0, 4.0]}, noise_sd=noise_sd, **plan)
    if form == "independent":
        return study(normal([np.nan] * 4, np.inf, noise_sd), **plan)
    model = portfolios.generated(4, 3, np.nan, np.nan, noise_variance=noise_sd**2)
    if form == "listed":
        model = portfolios.listed(portfolios.subsets(4, 3, 3), np.nan, np.nan, noise_sd**2)
    return portfolios.campaign(model, **plan)


every_start = pytest.mark.parametrize("form", ["independent", "features", "listed", "generated"])


@every_start
@pytest.mark.parametrize("values", [[], [1.0], [1.0, 3.0], [2.0, 2.0], [1.0, 3.0, 2.0, 0.0]])
def test_a_start_passes_over_what_is_known_or_reserved_exactly(form, values):
    campaign = without_a_prior(form, 0.0)
    targets = list(map(campaign.knowledge.target_at, range(4)))
    for target, value in zip(targets, values, strict=False):
        campaign.tell(target, value)
    batch, reason = reserved(campaign, 6)
    assert sorted(batch) == targets[len(values) :]
    assert reason == ("awaiting_results" if batch else "nothing_to_learn")


@every_start
@pytest.mark.parametrize(("noise_sd", "cumulative"), [(1.0, False), (0.0, True)])
def test_a_start_repeats_targets_under_noise_or_when_every_trial_pays(form, noise_sd, cumulative):
    assert len(reserved(without_a_prior(form, noise_sd, cumulative=cumulative, budget=30), 6)[0]) == 6


@pytest.mark.parametrize(("sd", "expected"), [([0, 0, 0], []), ([0, 1, 0], [1] * 4)])
def test_a_start_passes_over_priors_that_are_certain(sd, expected):
    campaign = gp.study({"x": [1.0, 2.0, 3.0]}, mean=np.arange(3.0), sd=np.array(sd), noise_sd=1.0)
    assert reserved(campaign, 4)[0] == expected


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
