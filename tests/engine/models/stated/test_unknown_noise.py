import mpmath
import numpy as np
import pytest
from scipy import stats

from app.engine.numerics.student import log_student_loss
from tests.engine.studies import diamond, flat, log_gains, normal, study

READINGS = {0: [1.0, 2.5, 0.3], 1: [2.0, 2.2, 1.7, 2.6, 1.9], 2: [-3.0, 4.0, 0.5, 1.0]}


def warning_codes(campaign):
    return [notice.code for notice in campaign.knowledge.belief.warnings]


@pytest.mark.parametrize("freedom", [2, 3.7, 30, 5000])
@pytest.mark.parametrize("distance", [0, 0.4, 2.49, 2.5, 6, 45, 1e9])
def test_student_loss_equals_its_definition_in_many_digits(distance, freedom):
    with mpmath.workdps(60):
        z, d = mpmath.mpf(distance), mpmath.mpf(freedom)
        density = (1 + z * z / d) ** (-(d + 1) / 2) / (mpmath.sqrt(d) * mpmath.beta(d / 2, 0.5))
        tail = mpmath.betainc(d / 2, 0.5, 0, d / (d + z * z), regularized=True) / 2
        expected = float(mpmath.log((d + z * z) / (d - 1) * density - z * tail))
    assert log_student_loss(distance, freedom) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("per_target", [False, True])
@pytest.mark.parametrize("repeats", [1, 4])
def test_flat_prior_gain_equals_quadrature_over_the_next_readings(per_target, repeats):
    campaign = study(flat(3, per_target), readings=READINGS)
    means = np.array([np.mean(values) for values in READINGS.values()])
    pooled = sum(np.var(values) * len(values) for values in READINGS.values()) / 9
    for position, values in READINGS.items():
        count, rival = len(values), np.delete(means, position).max()
        freedom, noise = (count - 1, np.var(values, ddof=1)) if per_target else (9, pooled)
        upcoming = stats.t(freedom, means[position], np.sqrt(noise * (1 / count + 1 / repeats)))
        switch = (rival * (count + repeats) - sum(values)) / repeats
        side = {"ub": switch} if means[position] > rival else {"lb": switch}
        expected = (
            upcoming.expect(lambda y, switch=switch: abs(y - switch), **side) * repeats / (count + repeats)
        )
        assert np.exp(log_gains(campaign, repeats)[position]) == pytest.approx(expected, rel=1e-6)
    assert campaign.knowledge.exact
    assert warning_codes(campaign) == []


def test_with_a_prior_many_replicates_give_the_belief_of_the_true_noise():
    readings = {0: np.random.default_rng(0).normal(1, 3, 400), 1: [0.5]}
    learned = study(normal([0, 1, 0.5], 2, np.nan), readings=readings)
    stated = study(normal([0, 1, 0.5], 2, readings[0].std(ddof=1)), readings=readings)
    np.testing.assert_allclose(learned.knowledge.belief.mean, stated.knowledge.belief.mean)
    np.testing.assert_allclose(learned.knowledge.belief.variance, stated.knowledge.belief.variance)
    np.testing.assert_allclose(log_gains(learned)[1:], log_gains(stated)[1:], rtol=1e-3)
    assert not learned.knowledge.exact


def test_stated_noise_stays_as_stated_and_teaches_nothing_about_the_rest():
    campaign = study(normal([np.nan] * 2, np.inf, [np.nan, 10]), readings={0: [1, 2, 3], 1: [-50, 50]})
    campaign.tell(0, 6.0, noise_variance=1.0)
    belief = campaign.knowledge.belief
    np.testing.assert_allclose(belief.noise_variance, [1, 100])
    np.testing.assert_allclose(belief.mean, [3, 0], atol=1e-12)
    np.testing.assert_allclose(belief.variance, [1 / 4, 50])


@pytest.mark.parametrize("per_target", [False, True])
def test_advice_comes_with_a_warning_until_replicates_show_the_noise(per_target):
    campaign = study(normal([0, 1], 2, np.nan, per_target=per_target))
    for value in (1.0, 2.0, 4.0):
        assert warning_codes(campaign) == ["stand_in_noise"]
        assert not campaign.ask().exact
        campaign.tell(0, value)
    assert warning_codes(campaign) == []


@pytest.mark.parametrize("per_target", [False, True])
def test_equal_readings_do_not_make_a_target_certain(per_target):
    campaign = study(flat(2, per_target), readings={0: [0.3, 0.1 + 0.2, 0.3], 1: [0.4] * 3})
    assert (campaign.knowledge.belief.variance > 1e-4).all()
    assert (log_gains(campaign) > -12).all()
    assert warning_codes(campaign) == ["stand_in_noise"]


def test_a_target_with_equal_readings_is_measured_again_in_the_end():
    campaign, rng = (
        study(flat(2, per_target=True), readings={0: [4, 4, 4], 1: [4, 6, 5]}),
        np.random.default_rng(0),
    )
    for _ in range(100):
        if (target := campaign.ask().target) == 0:
            break
        campaign.tell(target, rng.normal(5, 1))
    assert target == 0


def test_noise_per_target_starts_with_three_rounds_reserved_or_measured():
    campaign, pending = study(flat(4, per_target=True), readings={2: [1.0]}), {}
    for _ in range(11):
        target = campaign.ask(pending).target
        pending[target] = pending.get(target, 0) + 1
    assert pending == {0: 3, 1: 3, 2: 2, 3: 3}


@pytest.mark.parametrize("per_target", [False, True])
@pytest.mark.parametrize("prior", [[np.nan] * 5, [0, 0.5, -1, 0, 0.2], [np.nan, 0, np.nan, 1, 0]])
@pytest.mark.parametrize("graph", [False, True])
def test_a_change_of_units_changes_no_advice(per_target, prior, graph):
    def targets(scale, shift):
        rng, problem = np.random.default_rng(1), diamond() if graph else None
        model = normal(np.array(prior) * scale + shift, 2 * scale, np.nan, problem, per_target)
        campaign, chosen = study(model), []
        for _ in range(25):
            chosen.append(campaign.ask().target)
            campaign.tell(chosen[-1], (0.2 * chosen[-1] + rng.normal()) * scale + shift)
        return chosen

    # A shift of every edge would favour some paths.
    assert targets(1, 0) == targets(1e-20, 0) == targets(1e20, 0) == targets(1.8, 0 if graph else 32)


@pytest.mark.parametrize("per_target", [False, True])
def test_draws_follow_student(per_target):
    belief = study(flat(3, per_target), readings=READINGS).knowledge.belief
    draws = belief.sample(np.random.default_rng(0), 20_000)[:, 0]
    posterior = stats.t(2 if per_target else 9, belief.mean[0], np.sqrt(belief.variance[0]))
    assert stats.kstest(draws, posterior.cdf).pvalue > 0.001
