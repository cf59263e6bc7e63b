"""The evidence against a prior, set against densities from SciPy."""

import numpy as np
import pytest
from scipy import stats

from app.engine.checks import priors, rates


@pytest.mark.parametrize("likeness", [0.0, 0.6])
def test_each_ratio_is_of_two_normal_densities(likeness):
    rng = np.random.default_rng(0)
    mean, sd, noise = rng.uniform(5, 15, 8), rng.uniform(1, 2, 8), rng.uniform(0.1, 1, 8)
    covariance = np.outer(sd, sd) * (likeness + (1 - likeness) * np.eye(8))
    residuals = 0.7 * mean + rng.normal(0, 3, 8)

    def fit(matrix):
        return stats.multivariate_normal.logpdf(residuals, cov=matrix + np.diag(noise))

    # A shift whose size is normal beforehand adds a term of rank one to the covariance.
    directions = 2 * sd.mean() * np.array([np.ones(8), mean / mean.mean()])
    expected = [fit(covariance + np.outer(one, one)) for one in directions]
    expected.append(max(fit(multiple * covariance) for multiple in (6, 100)))
    found = [priors._correlated(residuals, mean, covariance, noise)]
    found += [] if likeness else [priors._independent(residuals, mean, sd**2, noise)]
    for one in found:
        assert one[1:4] == pytest.approx(np.array(expected) - fit(covariance), rel=1e-4)


def arms(*pairs, prior=(1.0, 1.0)):
    wins, trials = np.array(pairs, float).T
    return rates.Arms(np.full(len(pairs), prior[0]), np.full(len(pairs), prior[1]), wins, trials - wins)


def test_another_beta_is_likelier_once_the_odds_pass_400():
    def odds(count, prior):
        return (stats.betabinom.pmf(20, 1000, *prior) / stats.betabinom.pmf(20, 1000, 1, 1)) ** count

    assert odds(2, (1, 30)) < 400 < odds(3, (1, 30))
    assert rates.likelier_prior(arms(*[(20, 1000)] * 2)) is None
    assert rates.likelier_prior(arms(*[(20, 1000)] * 3)) == (1, 30)


@pytest.mark.parametrize(
    ("pairs", "expected"),
    [
        ([(60, 3000), (55, 3000), (0, 0)], [2]),
        ([(60, 3000), (55, 3000), (0, 20)], [2]),
        ([(60, 3000), (55, 3000), (1, 3)], [2]),
        ([(60, 3000), (0, 0)], [1]),
        # Its own trials speak for it; another shows that high rates occur; the known rates are ordinary.
        ([(60, 3000), (55, 3000), (4, 6)], None),
        ([(60, 3000), (55, 3000), (4, 6), (0, 0)], None),
        ([(900, 3000), (950, 3000), (0, 0)], None),
        # One arm was tried often because it lost, and the others' single trials are as the default expects.
        ([(1, 90), *[(0, 1)] * 8, *[(1, 1)] * 6, (0, 0)], None),
        # The start of any study.
        ([(0, 3), (0, 2), (0, 0)], None),
    ],
)
def test_which_arms_only_the_default_rates_highly(pairs, expected):
    found = rates.unproven(arms(*pairs))
    assert (found and found[0].tolist()) == expected
