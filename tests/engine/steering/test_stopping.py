import numpy as np
import pytest
from scipy import stats

from app.engine.advice import Recommendation
from app.engine.steering.plan import StopRules
from tests.engine.studies import binary, correlated, flat, log_gains, normal, study

# For a lead of 1 over a difference whose sd is 1.
PROBABILITY, REGRET = stats.norm.cdf(1), stats.norm.pdf(1) - stats.norm.sf(1)


def asked(model, pending=None, **rules):
    return study(model, stop_when=StopRules(**rules)).ask(pending)


@pytest.mark.parametrize(
    ("model", "slack"),
    [(normal([1, 0], [0.6, 0.8], 1), 0.001), (correlated([1, 0], [[2, 1], [1, 1]], 1), 0.02)],
    ids=["quadrature", "sampled"],
)
def test_confident_from_the_threshold_on(model, slack):
    assert isinstance(asked(model, probability_best=PROBABILITY + slack), Recommendation)
    assert isinstance(asked(model, expected_regret=REGRET - slack), Recommendation)
    for rule, threshold in (("probability_best", PROBABILITY - slack), ("expected_regret", REGRET + slack)):
        stop = asked(model, **{rule: threshold})
        assert stop.reason == "confident"
        assert f"stop_when.{rule}" in stop.detail


def test_results_that_have_not_arrived_give_no_confidence():
    assert isinstance(
        asked(normal([1, 0], [0.6, 0.8], 1), {0: 500, 1: 500}, probability_best=0.9), Recommendation
    )


def test_no_rule_acts_on_a_stand_in_noise():
    rules = StopRules(probability_best=0.51, value_per_unit=1e-9)
    campaign = study(flat(2), readings={0: [0.0], 1: [9.0]}, stop_when=rules)
    for value in (9.1, 8.9):
        assert isinstance(campaign.ask(), Recommendation)
        campaign.tell(1, value)
    assert campaign.ask().reason == "confident"


def test_studies_that_stop_confident_are_right_as_often_as_was_asked():
    rng, model, right = np.random.default_rng(0), normal([0] * 3, 1, 1), []
    for truth in rng.normal(size=(100, 3)):
        campaign = study(model, stop_when=StopRules(probability_best=0.8), budget=30)
        while isinstance(advice := campaign.ask(), Recommendation):
            campaign.tell(advice.target, rng.normal(truth[advice.target]))
        if advice.reason == "confident":
            right.append(campaign.knowledge.decision.choice[0] == truth.argmax())
    assert len(right) > 75
    assert 0.8 <= np.mean(right) < 0.95


@pytest.mark.parametrize(
    "model",
    [normal([0, -1], [0, 1], 10), binary([60, 4], [40, 6]), correlated([0, -1], [[1, 1], [1, 2]], 10)],
    ids=["normal", "binary", "correlated"],
)
@pytest.mark.parametrize("policy", ["kg_star", "thompson"])
def test_measuring_goes_on_while_some_number_of_repeats_pays(model, policy):
    def ask(value, budget=None):
        return study(model, policy, cost=3, budget=budget, stop_when=StopRules(value_per_unit=value)).ask()

    rate = max(np.exp(log_gains(study(model), repeats)).max() / repeats for repeats in range(1, 300))
    assert isinstance(ask(1.02 * 3 / rate), Recommendation)
    assert ask(1.02 * 3 / rate, budget=1).reason == "not_worth_cost"
    stop = ask(0.98 * 3 / rate)
    assert stop.reason == "not_worth_cost"
    assert "for a cost of" in stop.detail


def test_when_every_trial_pays_a_lesson_counts_for_each_later_trial():
    def ask(budget):
        rules = StopRules(value_per_unit=1)
        return study(normal([0, 0], 1, 0), cumulative=True, budget=budget, stop_when=rules).ask()

    assert ask(2).reason == "not_worth_cost"
    assert isinstance(ask(3), Recommendation)


def test_cost_is_judged_again_once_the_reserved_results_arrive():
    assert asked(normal([0, 0], 1, 1), {0: 50, 1: 50}, value_per_unit=10).reason == "awaiting_results"
