import mpmath
import numpy as np
import pytest

from app.engine.numerics.normal import log_independent_bound, log_independent_gain, scaled_loss
from tests.engine.textbook import integrated_gain, log_independent, loss


def extremes(count):
    """Margins, variances and noise variances over all sizes that a study may hold."""
    rng = np.random.default_rng(count)
    variance = 10 ** rng.uniform(-100, 100, count)
    noise_variance = variance * 10 ** rng.uniform(-20, 20, count) * (rng.random(count) < 0.9)
    distance = 10 ** rng.uniform(-3, 5, count) * (rng.random(count) < 0.9)
    return distance * variance / np.sqrt(variance + noise_variance), variance, noise_variance


@mpmath.workdps(80)
def test_scaled_loss_between_the_knots_and_far_into_the_tail():
    halfway = np.arange(1, 560, 2) / 32
    for distance in [0.0, 1e-300, *halfway, np.nextafter(16, 0), 16.0, *np.geomspace(16, 1e12, 40)]:
        expected = loss(distance) * mpmath.exp(mpmath.mpf(distance) ** 2 / 2)
        assert scaled_loss(distance) == pytest.approx(float(expected), rel=1e-12, abs=0)


def test_gain_at_every_scale():
    cases = extremes(300)
    expected = [log_independent(*case) for case in zip(*cases, strict=True)]
    np.testing.assert_allclose(log_independent_gain(*cases), expected, rtol=1e-13, atol=1e-12)


@pytest.mark.parametrize("margin", [0.0, 0.4, 3.0])
def test_gain_is_the_expected_rise_of_the_maximum(margin):
    (log_gain,) = log_independent_gain(np.array([margin]), np.array([3.0]), np.array([1.0]))
    assert np.exp(log_gain) == pytest.approx(integrated_gain(np.array([0, -margin]), np.array([0, 1.5])))


def test_known_hopeless_and_flat_targets():
    margins = np.array([1, 0, 0, np.inf, 1e50, 1])
    variance, noise_variance = np.array([0, 0, 0, 1, 1e-100, np.inf]), np.array([1, 1, 0, 1, 1e100, 1])
    found = log_independent_gain(margins, variance, noise_variance)
    np.testing.assert_array_equal(found, [*[-np.inf] * 5, np.nan])
    assert (log_independent_bound(margins, variance, noise_variance) == -np.inf).all()


def test_a_value_does_not_depend_on_its_neighbours():
    cases = np.random.default_rng(0).integers(1, 3, (3, 200)).astype(float)
    alone = [log_independent_gain(*case[:, None].copy())[0] for case in cases.T]
    np.testing.assert_array_equal(log_independent_gain(*cases), alone)


def test_the_bound_holds_and_is_close():
    cases = extremes(50_000)
    gains = log_independent_gain(*cases)
    excess = log_independent_bound(*cases) - gains
    assert (excess >= -1e-14 * np.abs(gains)).all()
    assert excess.max() < 0.5
