import numpy as np
import pytest

from app.engine.learning.calibration import calibrate
from app.errors import InvalidInput


def test_a_worked_example():
    # The errors 2, 6 and 4 have the variance 4, of which the noise explains 2 / 2.
    result = calibrate(np.array([10.0, 20, 30, 40]), {0: [11, 13], 1: [25, 27], 3: [43, 45]})
    np.testing.assert_allclose(result.means, [14, 24, 34, 44])
    assert (result.bias, result.sd, result.noise_sd) == pytest.approx((4, 3**0.5, 2**0.5))
    assert result.warnings == ()


def test_it_recovers_the_bias_and_spread_that_made_the_data():
    rng = np.random.default_rng(0)
    estimates = rng.uniform(0, 100, 4000)
    truths = estimates + rng.normal(5, 2, 4000)
    result = calibrate(estimates, {x: rng.normal(truths[x], 3, 1 + x % 4) for x in range(3000)})
    assert (result.bias, result.sd, result.noise_sd) == pytest.approx((5, 2, 3), abs=0.15)


def test_errors_within_the_noise_leave_a_positive_sd_and_a_warning():
    result = calibrate(np.zeros(2), {0: [-4, 4], 1: [-3.9, 4.1]})
    assert result.sd == pytest.approx(8**0.5)
    assert [notice.code for notice in result.warnings] == ["error_within_noise"]


def test_without_replicates_the_noise_is_unknown():
    result = calibrate(np.zeros(2), {0: [1], 1: [3]})
    assert (result.sd, result.noise_sd) == (pytest.approx(2**0.5), None)
    assert [notice.code for notice in result.warnings] == ["no_replicates"]


@pytest.mark.parametrize("pilots", [{}, {0: [1, 2]}, {0: [1, 2], 1: []}])
def test_too_few_pilots_are_refused(pilots):
    with pytest.raises(InvalidInput, match="at least 2 alternatives") as refusal:
        calibrate(np.zeros(3), pilots)
    assert refusal.value.errors[0].field == "alternatives"
