import numpy as np
import pytest
from scipy import ndimage

from app.engine.steering.plan import StopRules
from app.engine.types import Stop
from tests.engine.studies import normal, study


def widest_margin_worth_measuring(sd, noise_sd, cost):
    """Backward induction on a grid, for one alternative against a known 0, measured at will."""
    grid, step = np.linspace(-5 * sd, 5 * sd, 2001, retstep=True)
    value = np.maximum(grid, 0)
    for count in range(int(0.4 * noise_sd / cost), -1, -1):
        variance = 1 / (1 / sd**2 + count / noise_sd**2)
        shift = variance / np.sqrt(variance + noise_sd**2)
        going_on = ndimage.gaussian_filter1d(value, shift / step, mode="nearest", truncate=6) - cost
        value = np.maximum(going_on, np.maximum(grid, 0))
    return -grid[going_on > np.maximum(grid, 0)].min()


def advice(margin, sd, noise_sd, cost, policy="pde"):
    model = normal([0, -margin], [0, sd], noise_sd)
    return study(model, policy, cost=cost * 50, stop_when=StopRules(value_per_unit=50)).ask()


@pytest.mark.parametrize("scaled_variance", [0.8, 2, 10, 60])
def test_it_stops_about_where_a_direct_dynamic_program_does(scaled_variance):
    noise_sd, cost = 1.0, 2e-4
    sd = np.sqrt(scaled_variance) * (cost * noise_sd**2) ** (1 / 3)
    widest = widest_margin_worth_measuring(sd, noise_sd, cost)
    # The boundary is that of continuous measuring, which is wider by about 0.583 sd of one step.
    widest += 0.583 * sd**2 / np.hypot(sd, noise_sd)
    assert advice(0.85 * widest, sd, noise_sd, cost).target == 1
    assert advice(1.15 * widest, sd, noise_sd, cost).reason == "not_worth_cost"


def test_it_goes_on_where_any_fixed_number_of_measurements_would_lose():
    assert advice(0.26, 0.185, 1, 2e-4).target == 1
    assert advice(0.26, 0.185, 1, 2e-4, "kg_star").reason == "not_worth_cost"


@pytest.mark.parametrize("noise_sd", [0, 1])
def test_even_at_a_tie_it_pays_no_more_than_the_truth_is_worth(noise_sd):
    assert advice(0, 1, noise_sd, 0.39).target == 1
    assert advice(0, 1, noise_sd, 0.41).reason == "not_worth_cost"


def test_without_a_price_it_picks_the_last_target_that_a_rising_price_leaves():
    rng = np.random.default_rng(0)
    for _ in range(10):
        model = normal(rng.normal(size=4), rng.uniform(0.3, 2, 4), rng.uniform(1, 5, 4))
        cheap, dear = 1e9, 1e-9
        for _ in range(30):
            value = np.sqrt(cheap * dear)
            if isinstance(last := study(model, "pde", stop_when=StopRules(value_per_unit=value)).ask(), Stop):
                dear = value
            else:
                cheap, survivor = value, last.target
        assert study(model, "pde").ask().target == survivor
