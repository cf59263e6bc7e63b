import numpy as np
import pytest

from app.engine.steering.rates import best_rates
from tests.engine.studies import binary, correlated, diamond, flat, log_gains, normal, situation_of, study


def rates_of_every_count(campaign, most):
    return np.array([log_gains(campaign, repeats) - np.log(repeats) for repeats in range(1, most + 1)])


@pytest.mark.parametrize("most", [1, 7, 300])
@pytest.mark.parametrize("kind", ["normal", "graph", "binary"])
def test_the_best_number_of_repeats_is_that_of_trying_all(kind, most):
    rng = np.random.default_rng(most)
    for _ in range(8):
        if kind == "binary":
            model = binary(*rng.integers(1, 30, (2, 5)), minimize=rng.random() < 0.5)
        else:
            noise_sd = rng.choice([0, 0.3, 3, 10], 5)
            model = normal(
                rng.normal(-5, 1, 5),
                rng.choice([0, 0.5, 2], 5),
                noise_sd,
                diamond() if kind == "graph" else None,
            )
        campaign = study(model)
        rates = best_rates(situation_of(campaign), most)
        np.testing.assert_allclose(
            rates.log_rates, rates_of_every_count(campaign, most).max(axis=0), rtol=1e-9
        )
        assert rates.exact


@pytest.mark.parametrize("kind", ["correlated", "student"])
def test_the_search_comes_within_a_percent_of_trying_all(kind):
    rng = np.random.default_rng(0)
    for _ in range(5):
        factors = rng.normal(size=(6, 3))
        campaign = study(correlated(rng.normal(size=6), factors @ factors.T, 8))
        if kind == "student":
            campaign = study(flat(6, per_target=True), readings=dict(enumerate(rng.normal(size=(6, 8)))))
        rates = best_rates(situation_of(campaign), 150)
        np.testing.assert_allclose(
            rates.log_rates, rates_of_every_count(campaign, 150).max(axis=0), atol=0.01
        )
        assert not rates.exact


def test_it_sees_past_one_measurement_but_not_past_the_budget():
    def target(policy, budget):
        return study(normal([0, -1, -0.1], [0, 3, 0.05], [1, 40, 0.01]), policy, budget=budget).ask().target

    assert (target("kg", 100), target("kg_star", 100), target("kg_star", 1)) == (2, 1, 2)


@pytest.mark.parametrize("budget", [None, 1, 50])
@pytest.mark.parametrize("trials", [10, 10**6])
def test_auto_keeps_learning_where_one_trial_can_change_nothing(budget, trials):
    rival = 0.6 * trials - 0.8 * trials**0.5
    campaign = study(
        binary([rival, 0.6 * 100 * trials, 1], [trials - rival, 0.4 * 100 * trials, 1000]), budget=budget
    )
    assert (log_gains(campaign) == -np.inf).all()
    advice = campaign.ask()
    assert (advice.target, advice.policy) == (0, "kg_star")


def test_a_shortlist_keeps_the_winner_and_breaks_ties_by_the_seed():
    assert study(binary([1] * 1500 + [2], [9] * 1500 + [2])).ask().target == 1500
    targets = [study(binary([1] * 3000, 1), seed=seed, budget=9).ask().target for seed in range(20)]
    assert {target // 1000 for target in targets} == {0, 1, 2}
