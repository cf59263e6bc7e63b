"""A prior that a plain list learns from its own results."""

import numpy as np
import pytest
from scipy import stats

from app.engine.beliefs.pooled import PooledBelief
from app.engine.models.stated.pooled import fit
from app.engine.models.stated.pooled.binary import PooledBinaryModel
from app.engine.models.stated.pooled.numeric import PooledModel
from app.engine.numerics.mixtures import log_mixture_gain
from app.engine.numerics.ties import Ties
from app.engine.problems.selection import Selection
from app.engine.steering.confidence import assess
from app.engine.steering.plan import StopRules
from app.engine.types import Stop
from tests.engine.studies import filled, keys, log_gains, study


def pooled(size, noise_sd=1.0, guess=np.nan, sd=np.nan):
    return PooledModel(
        guess=filled(guess, size),
        sd=filled(sd, size),
        noise_variance=filled(noise_sd, size) ** 2,
        problem=Selection(Ties(keys(size), 0)),
        keys=keys(size),
    )


def once(values):
    return {target: [value] for target, value in enumerate(values)}


def confidence(campaign):
    return assess(campaign.knowledge, campaign.model.traits, campaign.plan, 0)


def arms(counts, size, alpha=np.nan, minimize=False):
    model = PooledBinaryModel(
        alpha=filled(alpha, size), beta=filled(100, size), minimize=minimize, keys=keys(size), seed=0
    )
    campaign = study(model)
    for arm, (successes, trials) in enumerate(counts):
        campaign.tell(arm, (-1 if minimize else 1) * successes / trials, trials)
    return campaign


@pytest.mark.parametrize("count", [5, 12, 300])
def test_without_tails_it_equals_the_normal_hierarchy_by_dense_quadrature(count, monkeypatch):
    monkeypatch.setattr(fit, "_NO_TAILS", 1 - 1e-12)
    values = np.random.default_rng(count).normal(3, 2, count)
    belief = study(pooled(count + 1), readings=once(values)).knowledge.belief
    scale = np.hypot(values.std(), 1)
    spread = np.linspace(0.01, 8, 4000)[:, None] * scale
    total, gaps = spread**2 + 1, values - values.mean()
    logs = -(count - 1) / 2 * np.log(total) - gaps @ gaps / (2 * total) - np.log1p((spread / scale) ** 2)
    weights, trust = np.exp(logs - logs.max()).ravel(), spread**2 / total
    means = values.mean() + np.append(gaps, 0) * trust
    variances = np.hstack([np.tile(trust + (1 - trust) / count, count), spread**2 + total / count])
    mean = np.average(means, axis=0, weights=weights)
    sd = np.sqrt(np.average(variances + (means - mean) ** 2, axis=0, weights=weights))
    assert np.abs((belief.mean - mean) / sd).max() < 0.1
    assert np.sqrt(belief.variance) == pytest.approx(sd, rel=0.08)


@pytest.mark.parametrize("leads", [False, True])
@pytest.mark.parametrize(("margin", "noise"), [(0, 1), (0.7, 0.01), (3, 0.5), (0.2, 40), (9, 1)])
def test_the_gain_of_a_mixture_equals_quadrature_over_the_reading(margin, noise, leads):
    shape = np.array([[0.9, -0.2, 0.1], [0.08, 2.5, 2.0], [0.02, -1.0, 3.0], [0, 0, 1e-12]])
    shares, means, variances = shape.T[..., None]
    readings = np.linspace(-60, 60, 60_001)
    densities = shares * stats.norm.pdf(readings, means, np.sqrt(variances + noise))
    after = (densities * (means + (readings - means) * variances / (variances + noise))).sum(axis=0)
    expected = np.maximum((-after if leads else after) - margin * densities.sum(axis=0), 0).sum() * 0.002
    columns = (np.array([4.0 * one]) for one in (margin / 2, 1, noise))
    found = log_mixture_gain(shape[None], np.zeros(1, np.int64), *columns, 0 if leads else -1)
    assert np.exp(found[0]) == pytest.approx(2 * expected, rel=1e-4)


@pytest.mark.parametrize(
    ("size", "noise_sd", "values"),
    [
        (4, 1, [0, 2, 2.5, -1]),
        (60, 0.3, [0.1, -0.2, 0.3, 0, -0.4, 0.2, 6, 0.1]),
        (9, 0, [1, 2, 5, 3, 2.5]),
        (1500, np.nan, [1, 2, 5, 3, 2.5, 0, 1.5]),
    ],
)
def test_confidence_and_intervals_equal_those_of_draws(size, noise_sd, values):
    campaign = study(pooled(size, noise_sd), readings=once(values))
    belief, found = campaign.knowledge.belief, confidence(campaign)
    draws = belief.sample(np.random.default_rng(0), 20_000 if size < 100 else 2000)
    regrets = draws.max(axis=1) - draws[:, belief.mean.argmax()]
    assert found.probability_best == pytest.approx((regrets == 0).mean(), abs=0.03)
    assert found.expected_regret == pytest.approx(regrets.mean(), rel=0.15)
    assert draws.std(axis=0)[:9] == pytest.approx(np.sqrt(belief.variance[:9]), rel=0.15, abs=1e-9)
    low, high = belief.interval(np.array([size - 1]))[:, 0]
    assert ((low < draws[:, -1]) & (draws[:, -1] < high)).mean() == pytest.approx(0.95, abs=0.02)


def test_a_hit_among_duds_keeps_its_size_and_more_are_sought():
    campaign = study(pooled(200), readings=once([*np.random.default_rng(0).normal(size=60), 7.0]))
    assert campaign.knowledge.belief.mean[60] > 6
    assert confidence(campaign).probability_best < 0.7
    assert campaign.ask().target > 60


def test_a_few_duds_do_not_end_a_study_unless_the_untried_are_retired():
    readings = once(np.random.default_rng(0).normal(0, 0.1, 8))
    campaigns = [study(pooled(60, 0.1), readings=readings, stop_when=StopRules(None, 1.0)) for _ in range(2)]
    assert confidence(campaigns[0]).expected_regret < 1
    assert not isinstance(campaigns[0].ask(), Stop)
    campaigns[1].retired = frozenset(range(8, 60))
    assert campaigns[1].ask().reason == "confident"


def test_the_start_is_three_targets_and_goes_on_while_all_results_are_equal():
    assert isinstance(study(pooled(50), readings=once([1, 1, 1])).knowledge.belief, PooledBelief)
    for model, values in ((pooled(50), [1, 2]), (pooled(50, 0), [0] * 9), (pooled(50, np.nan), [0] * 9)):
        campaign = study(model, readings=once(values))
        assert campaign.ask().target >= len(values)
        assert confidence(campaign) is None


def test_guesses_lead_the_start_and_count_as_far_as_they_prove_right():
    guess, rng = np.linspace(100, 0, 40), np.random.default_rng(0)
    assert study(pooled(40, guess=guess)).ask().target == 0
    doubled = study(pooled(40, guess=guess), readings=once(2 * guess[:12] + 5 + rng.normal(size=12)))
    mean, sd, _ = doubled.knowledge.estimate(20)
    assert abs(mean - (2 * guess[20] + 5)) < 3 * sd < 12
    useless = study(pooled(40, guess=guess), readings=once(rng.normal(0, 3, 12)))
    mean, sd, _ = useless.knowledge.estimate(39)
    assert abs(mean) < 2.5 * sd


def test_a_known_target_stays_known_and_teaches_nothing():
    model = pooled(6, guess=[np.nan] * 5 + [50], sd=[np.nan] * 5 + [0])
    belief = study(model, readings=once([1, 2, 4]) | {5: [48.0]}).knowledge.belief
    assert (belief.mean[5], belief.variance[5]) == (50, 0)
    assert belief.mean[:5] == pytest.approx(study(pooled(5), readings=once([1, 2, 4])).knowledge.belief.mean)


@pytest.mark.parametrize("noise_sd", [0.5, np.nan])
def test_units_change_nothing(noise_sd):
    readings, guess = {0: [1.0, 1.5, 0.7], 1: [2.0], 2: [-1.0, -0.5], 3: [6.0]}, np.arange(9.0) % 4
    moved = {target: 1e-4 * np.array(values) + 3 for target, values in readings.items()}
    plain = study(pooled(9, noise_sd, guess), readings=readings)
    scaled = study(pooled(9, 1e-4 * noise_sd, 1e-4 * guess + 3), readings=moved)
    assert (scaled.knowledge.belief.mean - 3) * 1e4 == pytest.approx(plain.knowledge.belief.mean, abs=1e-6)
    assert log_gains(scaled) - np.log(1e-4) == pytest.approx(log_gains(plain), abs=1e-5)


@pytest.mark.parametrize("minimize", [False, True])
def test_a_new_arm_is_believed_like_the_others_with_doubt_and_is_tried(minimize):
    campaign = arms([(60, 3000), (66, 3000)], 3, minimize=minimize)
    mean, sd, _ = campaign.knowledge.estimate(2)
    assert 0.015 < abs(mean) < 0.03
    assert 0.008 < sd < 0.05
    assert confidence(campaign).probability_best < 0.6
    assert campaign.ask().target == 2


def test_arms_learn_the_distribution_that_their_rates_come_from():
    rng = np.random.default_rng(0)
    successes = rng.binomial(40, rng.beta(4, 16, 600))
    belief = arms([(count, 40) for count in successes], 601).knowledge.belief
    assert belief.mean[:600] == pytest.approx((successes + 4) / 60, abs=0.03)
    assert (belief.wins[600], belief.losses[600]) == pytest.approx((4, 16), rel=0.25)


def test_a_hit_among_arms_that_are_alike_is_not_shrunk_away():
    assert arms([(40, 2000)] * 30 + [(24, 200)], 31).knowledge.belief.mean[30] > 0.1


def test_the_guesses_of_arms_count_where_they_prove_right():
    guesses = np.array([1, 3, 9, 27, 2, 20.0])
    belief = arms([(20, 1000), (57, 1000), (150, 1000), (350, 1000)], 6, guesses).knowledge.belief
    assert belief.mean[4:] == pytest.approx(2 * guesses[4:] / (2 * guesses[4:] + 100), rel=0.3)
