from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from app.engine.beliefs.beta import EXACT_TRIALS
from tests.engine.studies import binary, log_gains, study


def enumerated_gain(alpha, beta, position, trials, sign):
    """The gain in the best mean, in exact fractions, over every count of successes."""
    alpha, beta = [Fraction(a) for a in alpha], [Fraction(b) for b in beta]
    means = [sign * a / (a + b) for a, b in zip(alpha, beta, strict=True)]
    rival = max(mean for other, mean in enumerate(means) if other != position)
    a, size = alpha[position], alpha[position] + beta[position]
    chances = [Fraction(1)]
    for done in range(trials):
        moved = [chance * (a + hits) / (size + done) for hits, chance in enumerate(chances)]
        chances = [c - m + n for c, m, n in zip([*chances, 0], [*moved, 0], [0, *moved], strict=True)]
    after = sum(c * max(sign * (a + hits) / (size + trials), rival) for hits, c in enumerate(chances))
    return float(after - max(means))


@pytest.mark.parametrize("minimize", [False, True])
@pytest.mark.parametrize("trials", [1, 2, 5, 17])
def test_gain_equals_enumeration_and_is_exactly_zero_where_that_is(minimize, trials):
    rng = np.random.default_rng(trials)
    for _ in range(25):
        alpha, beta = (rng.integers(1, 9, (2, 3)) / rng.choice([1, 2])).tolist()
        expected = [enumerated_gain(alpha, beta, x, trials, -1 if minimize else 1) for x in range(3)]
        gains = np.exp(log_gains(study(binary(alpha, beta, minimize)), trials))
        np.testing.assert_allclose(gains, expected, rtol=1e-10, atol=0)


def test_gain_keeps_its_logarithm_where_it_underflows():
    hits = np.arange(2001)
    excess = (2 + hits) / 3002 - 0.6
    terms = stats.betabinom.logpmf(hits, 2000, 2, 1000)[excess > 0] + np.log(excess[excess > 0])
    expected = np.logaddexp.reduce(terms)
    assert expected < -750
    assert log_gains(study(binary([2, 6], [1000, 4])), 2000)[0] == pytest.approx(expected, rel=1e-9)


def test_the_normal_approximation_joins_the_exact_sum():
    campaign = study(binary([2500, 2520], [2500, 2480]))
    exact, approximate = log_gains(campaign, EXACT_TRIALS), log_gains(campaign, EXACT_TRIALS + 1)
    np.testing.assert_allclose(approximate, exact, atol=0.05)


@pytest.mark.parametrize("sign", [1, -1])
def test_counts_give_the_beta_posterior(sign):
    campaign = study(binary([2, 1], [3, 1], minimize=sign < 0))
    campaign.tell(0, sign * 1 / 49, 49)
    campaign.tell(0, sign * 1.0)
    belief, posterior = campaign.knowledge.belief, stats.beta(4, 51)
    assert belief.mean[0] == sign * 4 / 55
    assert belief.variance[0] == pytest.approx(posterior.var())
    draws = belief.sample(np.random.default_rng(0), 2000)[:, 0]
    assert stats.kstest(sign * draws, posterior.cdf).pvalue > 0.001


def test_pending_trials_shrink_the_variance_and_keep_the_mean():
    belief = study(binary([2, 1], [6, 1])).knowledge.belief
    shrunk = belief.with_pending({0: 8})
    np.testing.assert_array_equal(shrunk.mean, belief.mean)
    np.testing.assert_allclose(shrunk.variance, [stats.beta(4, 12).var(), 1 / 12])
