"""What a learned prior claims: skewed scales, hits, margins, and noise that differs by level."""

import numpy as np
import pytest
from scipy import stats

from app.engine.aims.one_outcome import MINIMIZE
from app.engine.evidence.tilt import tilt_of
from app.engine.learning.hits import Hits
from app.engine.learning.skews import Skew
from app.engine.steering.confidence import assess
from app.engine.steering.plan import StopRules
from app.engine.types import Stop
from tests.engine.models.features.studies import grid, noisy, reactions, study, yields

READINGS = np.array([-1.2, -0.4, -0.1, 0.0, 0.3, 0.5, 2.6])


def figures(campaign):
    return assess(campaign.knowledge, campaign.model.traits, campaign.plan, 0)


def normal_regret(campaign):
    draws = campaign.knowledge.belief.sample(np.random.default_rng(0), 4000)
    return (draws.max(axis=1) - draws[:, campaign.knowledge.decision.choice[0]]).mean()


def told(truth, count, *, seed=0, features=None, **settings):
    campaign = study(features or reactions(), **settings)
    for target in np.random.default_rng(seed).permutation(len(truth))[:count].tolist():
        campaign.tell(target, truth[target])
    return campaign


@pytest.mark.parametrize("power", [-0.8, 0.0, 0.5, 1.0, 2.0, 2.9])
def test_a_skew_is_yeo_and_johnsons_and_goes_on_straight(power):
    skew = Skew.of(READINGS, power)
    evened, slopes = skew.evened(READINGS)
    expected = stats.zscore(stats.yeojohnson(2 * READINGS, power)) * READINGS.std() + READINGS.mean()
    assert evened == pytest.approx(expected, abs=1e-6)
    assert slopes == pytest.approx((skew.evened(READINGS + 1e-7)[0] - evened) / 1e-7, rel=1e-4)
    assert skew.plain(evened) == pytest.approx(READINGS, abs=1e-6)
    past = evened[[0, -1]] + slopes[[0, -1]] * [-3, 3]
    assert skew.plain(past) == pytest.approx(READINGS[[0, -1]] + [-3, 3])


def test_only_a_miss_for_the_better_speaks_of_hits():
    misses = 0.2 * stats.norm.ppf(np.linspace(0.03, 0.97, 24))
    plain, high, low = (Hits.given(np.append(misses, one), np.ones(25)) for one in (0.0, 3.0, -3.0))
    assert max(one.chances @ (one.rates > 0) for one in (plain, low)) < 0.05
    assert high.chances @ (high.rates > 0) > 0.95
    added = high.drawn(np.random.default_rng(0), 500, 200)
    assert (added > 0).mean() == pytest.approx(high.chances @ high.rates, rel=0.1)
    assert added[added > 0].mean() == pytest.approx(2.5, abs=0.6)


def test_after_one_isolated_hit_the_untried_may_hold_more():
    features = grid(a=list("abcdef"), b=list("uvwxyz"), c=list("klmn"))
    truth = np.random.default_rng(1).normal(0, 1, 144)
    truth[np.random.default_rng(0).permutation(144)[0]] = 12.0
    campaign = told(truth, 25, features=features, noise_sd=0.2)
    assert campaign.knowledge.belief.mean.max() == pytest.approx(12, abs=0.5)
    assert figures(campaign).probability_best < 0.6
    assert figures(campaign).expected_regret > 10 * normal_regret(campaign)


def test_a_plateau_is_claimed_less_of_than_a_normal_belief_would():
    campaign = told(-np.exp(-yields(reactions()) / 9), 30, noise_sd=0.01)
    assert figures(campaign).expected_regret < 0.5 * normal_regret(campaign)


def test_claims_follow_neither_units_nor_the_goals_sign():
    truth = np.exp(yields(reactions()) / 12)
    plain, scaled, lowered = told(truth, 20), told(1e3 * truth - 7, 20), study(reactions())
    lowered.model.aim = MINIMIZE
    lowered.tallies = plain.tallies
    assert figures(scaled).expected_regret == pytest.approx(1e3 * figures(plain).expected_regret, rel=1e-4)
    assert figures(lowered).expected_regret == pytest.approx(figures(plain).expected_regret, rel=0.5)
    everything = np.arange(72)
    sds = [one.knowledge.belief.estimates(everything)[1] for one in (plain, scaled)]
    assert sds[1] == pytest.approx(1e3 * sds[0], rel=1e-6)


def test_the_same_results_give_the_same_belief_under_any_seed():
    truth = yields(reactions()) + np.random.default_rng(0).normal(0, 5, 72)
    beliefs = []
    for seed in (1, 2):
        campaign = study(reactions(), seed=seed)
        campaign.tallies = told(truth, 25).tallies
        beliefs.append(campaign.knowledge.belief.estimates(np.arange(72)))
    assert np.array(beliefs[0]) == pytest.approx(np.array(beliefs[1]))


def test_the_margin_is_for_the_untried_and_fades_with_replicates():
    campaign, measure = study(reactions()), noisy(yields(reactions()))
    for target in [0] * 40 + list(range(3, 72, 6)):
        campaign.tell(target, measure(target))
    belief, some = campaign.knowledge.belief, np.array([0, 40])
    ratios = belief.estimates(some)[1] ** 2 / belief.variance[some]
    assert 1 < ratios[0] < 1.03 and 1.15 < ratios[1] < 2.2


def test_an_exact_reading_gets_no_margin():
    truth = yields(reactions())
    campaign = told(truth, 20, noise_sd=0)
    assert not campaign.knowledge.belief.estimates(campaign.tallies.positions)[1].any()


def test_one_equal_pair_does_not_make_the_noise_vanish():
    campaign = told(np.round(yields(reactions()) + np.random.default_rng(0).normal(0, 4, 72), 2), 20)
    before, first = campaign.knowledge.belief.noise_variance[0], campaign.tallies.targets[0]
    campaign.tell(first, campaign.tallies[first].total)
    assert campaign.knowledge.belief.noise_variance[0] > 0.1 * before


@pytest.mark.parametrize("dud_noise", [0.0, 0.05])
def test_quiet_duds_do_not_make_noisy_leaders_look_precise(dud_noise):
    campaign, rng = study({"strain": [f"s{place}" for place in range(33)]}), np.random.default_rng(0)
    for target in range(33):
        for _ in range(6 if target < 3 else 2):
            campaign.tell(target, rng.normal(10, 2) if target < 3 else rng.normal(0, dud_noise))
    noise_sd = np.sqrt(campaign.knowledge.belief.noise_variance)
    assert noise_sd[:3] == pytest.approx(2, rel=0.4) and noise_sd[3:].max() < 0.4
    assert figures(campaign).probability_best < 0.9


def test_noise_that_is_even_is_taken_for_even():
    tilted = 0
    for seed in range(40):
        campaign, measure = study(reactions()), noisy(yields(reactions()), 2.0, seed)
        for target in np.repeat(np.arange(0, 72, 9), 3).tolist():
            campaign.tell(target, measure(target))
        tilted += tilt_of(campaign.tallies, 1.0) is not None
    assert tilted <= 2


@pytest.mark.parametrize(("has_signal", "stops"), [(False, False), (True, True)])
def test_results_that_may_all_be_duds_stop_no_study(has_signal, stops):
    truth = has_signal * yields(reactions()) + np.random.default_rng(0).normal(0, 0.3, 72)
    campaign = told(truth, 30, noise_sd=0.3, stop_when=StopRules(expected_regret=10))
    assert figures(campaign).expected_regret < 5
    assert isinstance(campaign.ask(), Stop) == stops
    for target in set(range(72)) - set(campaign.tallies.targets):
        campaign.tell(target, truth[target])
    assert campaign.ask().reason == "confident"
