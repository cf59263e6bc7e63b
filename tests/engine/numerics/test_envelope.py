import numpy as np
import pytest

from app.engine.numerics.envelope import (
    log_correlated_gain,
    log_envelope_gain,
    measurement_scales,
    sorted_lines,
)
from app.engine.numerics.gain_bounds import MOST_CORRECTIONS, log_gain_bounds
from tests.engine.textbook import integrated_gain, log_correlated, log_independent, log_sorted_gain


def log_gain(means, slopes):
    return log_envelope_gain(slopes[None], *sorted_lines(means, np.arange(len(means))), np.ones(1))[0]


def test_against_quadrature():
    for means, slopes in np.random.default_rng(0).normal(size=(25, 2, 6)):
        assert np.exp(log_gain(means, slopes)) == pytest.approx(integrated_gain(means, slopes), abs=1e-11)


@pytest.mark.parametrize("distance", [0, 1, 40, 1e5])
@pytest.mark.parametrize("rank", [1, 3, 12])
def test_against_a_sort_per_candidate(rank, distance):
    rng = np.random.default_rng(rank)
    root, mean, noise_variance = rng.normal(size=(12, rank)), rng.normal(size=12) * distance, rng.random(12)
    noise_variance[::3] = 0
    belief = mean, root @ root.T, noise_variance
    np.testing.assert_allclose(log_correlated_gain(*belief), log_correlated(*belief), rtol=1e-11, atol=1e-11)


def test_equal_means_equal_slopes_and_shared_corners():
    for means, slopes in np.random.default_rng(1).integers(-2, 3, (200, 2, 5)).astype(float):
        assert log_gain(means, slopes) == pytest.approx(log_sorted_gain(means, slopes), abs=1e-11)


def test_every_line_on_the_envelope():
    slopes = np.linspace(-3, 3, 201)
    assert log_gain(-(slopes**2), slopes) == pytest.approx(log_sorted_gain(-(slopes**2), slopes), abs=1e-12)


def test_a_negative_covariance_teaches_more_than_none():
    found = log_correlated_gain(np.array([0.0, -1.0]), np.array([[1.0, -1.0], [-1.0, 1.0]]), np.zeros(2))
    np.testing.assert_allclose(found, log_independent(1.0, 4.0, 0.0))


def test_lines_that_move_together_teach_nothing():
    covariance = np.full((3, 3), 0.3) + np.diag([0, 1e-16, 0])
    assert (log_correlated_gain(np.zeros(3), covariance, np.ones(3)) == -np.inf).all()
    assert log_correlated_gain(np.zeros(1), np.ones((1, 1)), np.ones(1))[0] == -np.inf


@pytest.mark.parametrize("unit", [1e-50, 1e50])
def test_units_only_shift_the_logarithm(unit):
    rng = np.random.default_rng(2)
    root, mean = rng.normal(size=(9, 4)), rng.normal(size=9)
    scaled = log_correlated_gain(mean * unit, root @ root.T * unit**2, np.full(9, unit**2))
    np.testing.assert_allclose(scaled - np.log(unit), log_correlated_gain(mean, root @ root.T, np.ones(9)))


@pytest.mark.parametrize("corrections", range(MOST_CORRECTIONS + 1))
@pytest.mark.parametrize("lines", [1, 2, 7, 150])
def test_bounds_hold_though_the_matrix_is_off(lines, corrections):
    rng = np.random.default_rng([lines, corrections])
    root, spread, known = (
        rng.normal(size=(150, 6)),
        rng.normal(size=(corrections, 150)),
        rng.random(150) < 0.2,
    )
    root[known] = 0
    covariance, error = root @ root.T, np.full(150, 0.05 * (corrections % 2) + 1e-12)
    matrix = covariance + spread.T @ spread + error * rng.choice([-0.9, 0.9], (150, 150))
    matrix[known] = 99.0
    order, gaps = sorted_lines(rng.normal(size=150), rng.permutation(150)[:lines])
    scales = measurement_scales(covariance.diagonal(), rng.random(150))
    bounds = log_gain_bounds(matrix, spread, known, error, order, gaps, scales)
    gains = log_envelope_gain(covariance, order, gaps, scales)
    assert (bounds >= gains - 1e-12).all()
    assert np.exp(bounds.max()) <= 1.6 * np.exp(gains.max()) + 1e-12
