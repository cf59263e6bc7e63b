import pickle
import tracemalloc

import numpy as np
import pytest

from app.engine.policies.registry import POLICIES
from app.engine.types import Stop
from tests.engine.models.features.studies import (
    batch,
    follow,
    gain_by_quadrature,
    grid,
    noisy,
    reactions,
    study,
    yields,
)

FEATURES = reactions()
TRUTH = yields(FEATURES)
EVERYTHING = np.arange(len(TRUTH))


@pytest.fixture(scope="module")
def underway():
    campaign = study(FEATURES, budget=30)
    return campaign, follow(campaign, noisy(TRUTH), 14)


def assert_sound(campaign):
    belief, advice = campaign.knowledge.belief, campaign.ask()
    assert np.isfinite(belief.mean).all() and np.isfinite(belief.variance).all()
    assert (belief.variance >= 0).all()
    assert not isinstance(advice, Stop)
    assert not np.isnan(advice.log_knowledge_gradient)
    assert np.isfinite(belief.sample(np.random.default_rng(0), 2)).all()
    assert batch(campaign, 2)


@pytest.mark.parametrize("budget", [24, None])
def test_it_finds_the_best_of_72_with_24_measurements(budget):
    campaign = study(FEATURES, budget=budget)
    follow(campaign, noisy(TRUTH), 24)
    assert campaign.knowledge.decision.choice[0] == TRUTH.argmax()


def test_the_recommendation_names_a_policy_that_gives_the_same_target(underway):
    campaign, _ = underway
    advice, named = campaign.ask(), study(FEATURES, budget=30)
    named.tallies, named.policy = campaign.tallies, POLICIES[advice.policy]()
    assert advice.policy != "auto" and not advice.exact
    assert named.ask().target == advice.target


def test_the_gain_is_that_of_the_belief_by_quadrature(underway):
    knowledge = underway[0].knowledge
    belief, covariance = knowledge.belief, knowledge.belief.covariance(EVERYTHING)
    assert covariance.diagonal() == pytest.approx(belief.variance)
    assert np.linalg.eigvalsh(covariance).min() > -1e-8
    some = np.argsort(-belief.mean)[:5]
    slopes = covariance[some] / np.sqrt(belief.variance + belief.noise_variance)[some, None]
    gains = [gain_by_quadrature(belief.mean, row) for row in slopes]
    assert np.exp(belief.log_knowledge_gradient(knowledge.decision, some)) == pytest.approx(gains, abs=1e-5)


def test_draws_have_the_moments_of_the_belief(underway):
    belief = underway[0].knowledge.belief
    draws, sd = belief.sample(np.random.default_rng(0), 20_000), np.sqrt(belief.variance)
    assert np.abs((draws.mean(axis=0) - belief.mean) / sd).max() < 0.03
    assert np.abs((np.cov(draws.T) - belief.covariance(EVERYTHING)) / np.outer(sd, sd)).max() < 0.04


def test_pending_measurements_condition_the_covariance_and_leave_the_means(underway):
    belief = underway[0].knowledge.belief
    before, rows = belief.covariance(EVERYTHING), [3, 40, 40]
    joint = before[np.ix_(rows, rows)] + np.diag(belief.noise_variance[rows])
    expected = before - before[:, rows] @ np.linalg.solve(joint, before[rows])
    after = belief.with_pending({3: 1, 40: 2})
    assert after.covariance(EVERYTHING) == pytest.approx(expected, abs=1e-7)
    assert after.variance == pytest.approx(expected.diagonal(), abs=1e-7)
    assert (after.mean == belief.mean).all()


def test_a_batch_spreads_out(underway):
    assert len(batch(underway[0], 8)) >= 6


def test_a_rebuilt_study_gives_the_same_advice_whatever_the_order_of_arrival(underway):
    campaign, targets = underway
    measure = noisy(TRUTH)
    readings = [(target, measure(target)) for target in targets]
    rebuilt = study(FEATURES, budget=30)
    rebuilt.model = pickle.loads(pickle.dumps(rebuilt.model))
    for target, value in reversed(readings):
        rebuilt.tell(target, value)
    assert rebuilt.knowledge.belief.mean == pytest.approx(campaign.knowledge.belief.mean, rel=1e-9)
    assert batch(rebuilt, 3) == batch(campaign, 3)


@pytest.mark.parametrize(("factor", "offset"), [(1e-30, 0.0), (1e30, 0.0), (1.8, 32.0)])
def test_a_change_of_units_changes_no_advice(underway, factor, offset):
    features = FEATURES | {"temperature": [heat * factor + offset for heat in FEATURES["temperature"]]}
    measure = noisy(TRUTH)
    targets = follow(study(features, budget=30), lambda target: measure(target) * factor + offset, 14)
    assert targets == underway[1]


def test_the_order_of_targets_and_of_features_changes_no_advice(underway):
    order = np.argsort(TRUTH)
    features = {name: [FEATURES[name][place] for place in order] for name in reversed(FEATURES)}
    targets = follow(study(features, ids=order, budget=30), noisy(TRUTH[order]), 14)
    assert order[targets].tolist() == underway[1]


def test_a_constant_feature_changes_no_advice(underway):
    features = FEATURES | {"operator": ["robot"] * 72, "pressure": [1.0] * 72}
    assert follow(study(features, budget=30), noisy(TRUTH), 14) == underway[1]


def test_the_noise_is_learned_and_until_then_there_is_a_warning():
    campaign, measure = study(FEATURES), noisy(TRUTH, sd=2.0)
    follow(campaign, measure, 3)
    assert [notice.code for notice in campaign.knowledge.belief.warnings] == ["stand_in_noise"]
    for target in np.repeat(EVERYTHING[::3], 8).tolist():
        campaign.tell(target, measure(target))
    assert np.sqrt(np.median(campaign.knowledge.belief.noise_variance)) == pytest.approx(2, rel=0.25)
    assert not campaign.knowledge.belief.warnings


def test_a_feature_that_does_not_matter_is_learned_to_be_ignored():
    features = grid(dose=np.linspace(0, 1, 12).tolist(), lane=list("abcdef"))
    campaign, truth = study(features), np.sin(6 * np.array(features["dose"]))
    for target in np.random.default_rng(0).permutation(72)[:30].tolist():
        campaign.tell(target, truth[target])
    assert np.abs(campaign.knowledge.belief.mean - truth).mean() < 0.06


@pytest.mark.parametrize("value", [0.0, 0.1, -1e50])
def test_equal_readings_keep_the_study_exploring(value):
    campaign = study(FEATURES)
    assert len(set(follow(campaign, lambda _: value, 20))) == 20
    assert (campaign.knowledge.belief.mean == value).all()
    assert_sound(campaign)


@pytest.mark.parametrize("noise_sd", [np.nan, 0.0, 1e-50, 1.0, 1e50])
@pytest.mark.parametrize("outlier", [9.5e17, -1e50, 1e-300])
def test_extreme_values_never_raise(outlier, noise_sd):
    campaign = study(FEATURES, noise_sd=noise_sd)
    for target in range(0, 72, 6):
        campaign.tell(target, TRUTH[target] * (1e-300 if outlier == 1e-300 else 1))
    campaign.tell(1, outlier)
    assert_sound(campaign)


@pytest.mark.parametrize(("mean", "sd"), [(1e50, 1e-50), (0.0, 1e50), (np.nan, 1e-50), (-1e50, np.nan)])
@pytest.mark.parametrize("size", [1e-150, 1.0, 1e48])
def test_a_prior_far_from_the_readings_never_raises(mean, sd, size):
    campaign = study(FEATURES, mean=mean, sd=sd)
    for target in range(0, 72, 5):
        campaign.tell(target, TRUTH[target] * size)
    assert np.isfinite(campaign.knowledge.belief.mean).all()
    assert np.isfinite(campaign.knowledge.belief.variance).all()
    assert campaign.ask()


@pytest.mark.parametrize(
    "features",
    [
        {"x": [1.0, 1.0, 2.0, 2.0, 3.0, 3.0] * 3},
        {"x": [5.0] * 18},
        grid(x=[1e-50, 1e-9, 1.0, 1e9, 1e30, 1e50], y=[-1e50, 0.0, 1e-300]),
    ],
    ids=["duplicate rows", "nothing varies", "very different scales"],
)
@pytest.mark.parametrize("noise_sd", [np.nan, 0.0])
def test_awkward_features_still_lead_to_the_best(features, noise_sd):
    campaign, truth = study(features, noise_sd=noise_sd), np.where(np.arange(18) == 7, 50, np.arange(18) % 5)
    for target in range(14):
        campaign.tell(target, float(truth[target]))
    campaign.model.check(campaign.tallies)
    assert campaign.knowledge.belief.mean[7] >= campaign.knowledge.belief.mean.max() - 1e-9
    assert_sound(campaign)


def test_100_000_alternatives_need_no_full_matrix():
    features = grid(**{name: [float(level) for level in range(10)] for name in "abcde"})
    tracemalloc.start()
    campaign = study(features)
    for target in np.random.default_rng(0).permutation(100_000)[:30].tolist():
        campaign.tell(target, features["a"][target] - (features["b"][target] - 4.0) ** 2)
    advice, knowledge = campaign.ask(), campaign.knowledge
    campaign.ask({advice.target: 1})
    knowledge.belief.sample(np.random.default_rng(0), 2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 600e6
    assert not advice.exact
    assert len(knowledge.belief.contenders(knowledge.decision)) == 128
    assert abs(features["b"][knowledge.decision.choice[0]] - 4) <= 1


@pytest.mark.parametrize("others", [1, 15])
def test_equal_replicates_do_not_make_a_target_certain(others):
    campaign = study(FEATURES)
    for target, score in [(0, 4.0)] * 5 + [(1 + other, 3.0 - other % 3) for other in range(others)]:
        campaign.tell(target, score)
    belief = campaign.knowledge.belief
    assert np.sqrt(belief.variance[0]) > 0.03
    assert [notice.code for notice in belief.warnings] == ["stand_in_noise"]
