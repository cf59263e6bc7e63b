import numpy as np
import pytest
from scipy import ndimage, special, stats

from app.engine.policies.gittins import bonus
from tests.engine.studies import binary, diamond, normal, study


def drawn_counts(model, policy, runs=800):
    return np.bincount([study(model, policy, seed=seed).ask().target for seed in range(runs)], minlength=3)


@pytest.mark.parametrize(
    ("policy", "settings", "expected"),
    [
        ("exploit", {}, 0),
        ("interval_estimation", {}, 2),
        ("interval_estimation", {"cumulative": True, "budget": 9}, 1),
        ({"name": "interval_estimation", "z": 0}, {}, 0),
        ({"name": "gittins", "discount": 0.01}, {}, 0),
        ("gittins", {}, 1),
        ("gittins", {"cumulative": True, "discount": 0.99}, 2),
    ],
)
def test_index_policies_weigh_mean_against_doubt(policy, settings, expected):
    assert study(normal([3, 2.8, 0], [0.1, 1, 3], [1, 1, 3]), policy, **settings).ask().target == expected


@pytest.mark.parametrize(
    ("policy", "expected"), [("exploit", 1), ("variance_exploit", 0), ("interval_estimation", 3)]
)
def test_on_a_graph_they_measure_an_edge_of_their_path(policy, expected):
    model = normal([-5, -4, -3, -8, -9], [1, 0.5, 1, 3, 1], 1, diamond())
    assert study(model, policy).ask().target == expected


@pytest.mark.parametrize(
    "policy", ["exploit", "explore", "interval_estimation", "boltzmann", "gittins", "thompson"]
)
def test_what_is_known_is_measured_only_when_every_trial_pays(policy):
    model = normal([100, 0], [0, 1], 1)
    assert study(model, policy).ask().target == 1
    assert 0 in {study(model, policy, cumulative=True, budget=5, seed=seed).ask().target for seed in range(9)}


def test_a_known_best_path_sends_exploitation_to_its_nearest_rival():
    model = normal([-5, -4, -3, -8, -9], [0, 0, 1, 3, 1], 1, diamond())
    assert study(model, "exploit").ask().target == study(model, "variance_exploit").ask().target == 3


@pytest.mark.parametrize(
    ("policy", "chances"),
    [
        ("explore", [1 / 3] * 3),
        ({"name": "boltzmann", "temperature": 0.2}, special.softmax(np.array([1 / 2, 2 / 3, 3 / 4]) / 0.2)),
        # Beta(a, 1) is the largest of a uniform variates.
        ("thompson", [1 / 6, 2 / 6, 3 / 6]),
    ],
)
def test_random_policies_draw_with_their_probabilities(policy, chances):
    counts = drawn_counts(binary([1, 2, 3], 1), policy)
    assert stats.chisquare(counts, np.array(chances) * counts.sum()).pvalue > 0.001


@pytest.mark.parametrize("discount", [0.7, 0.9])
@pytest.mark.parametrize("count", [1, 3, 10, 50])
def test_the_gittins_index_is_near_that_of_a_direct_dynamic_program(count, discount):
    """The index is how far below a sure reward the mean may lie before the arm is given up."""
    grid, step = np.linspace(-6, 6, 2401, retstep=True)
    value = np.maximum(grid, 0) / (1 - discount)
    for done in range(80, -1, -1):
        shift = np.sqrt(count / (count + done) / (count + done + 1))
        value = np.maximum(
            grid + discount * ndimage.gaussian_filter1d(value, shift / step, mode="nearest"), 0
        )
    assert bonus(np.array([count]), discount)[0] == pytest.approx(
        -grid[value > 0].min(), rel=0.32 if count < 5 else 0.15
    )
