"""Draws over a whole region, against the kernel, the belief and dense grids."""

import numpy as np
import pytest

from app.engine.aims.one_outcome import MAXIMIZE, MINIMIZE
from app.engine.factors.kinds import Categories, Numbers, Range
from app.engine.factors.rules import Between, Nonzero, Retirements, Where
from app.engine.kernels.base import EXTRAS, MAIN_SHARE, OWN_SHARE, SD
from app.engine.kernels.features import KernelSettings
from app.engine.learning.landscapes import Landscapes
from app.engine.spaces.base import Contenders
from app.engine.steering.confidence import assess
from app.engine.types import Combination
from tests.engine.spaces.factors.studies import parts, searched, told, total

SIZES = {name: {"size": size, "charge": size % 2} for size, name in enumerate("abcde")}
MIXED = [
    Range("heat", 20, 120),
    Categories("ligand", SIZES, SIZES),
    Categories("salt", "xy"),
    Numbers("n", [1, 5]),
]


def wavy(rng, count, width=2, **given):
    rows = (100 * rng.random((count, width))).round(1).tolist()
    return told(searched(parts(width), **given), rows, lambda row: float(np.sin(np.array(row) / 20).sum()))


@pytest.mark.parametrize(
    "given",
    [KernelSettings(), KernelSettings("squared_exponential"), KernelSettings(length_scales={"salt": 2})],
)
def test_paths_have_the_covariance_of_the_kernel(given):
    space, rng = searched(MIXED, kernel=given, prior_mean=0.0).model.space, np.random.default_rng(0)
    points, sample = space.points_at(space.region.sample(rng, 16)), space.kernel.hyperprior.sample()
    sample[[SD, OWN_SHARE]], sample[EXTRAS + 4 :] = (1, 0), 3
    assert (sample[MAIN_SHARE] > 0) == (given == KernelSettings())
    draws = np.hstack([space.kernel.prior_paths(sample, rng, (64, 40)).at(points) for _ in range(400)])
    assert np.cov(draws) == pytest.approx(
        space.kernel.between(points, points, 1.0)(sample[None])[0], abs=0.05
    )


def test_landscapes_have_the_mean_and_the_variance_of_the_belief():
    rng = np.random.default_rng(1)
    knowledge = wavy(rng, 8, noise_variance=0.04).knowledge
    posterior, points = knowledge.parts.posterior, knowledge.points[-40:]
    draws = np.hstack(
        [Landscapes(posterior, each % 8, points, rng, (192, 20)).at(points) for each in range(240)]
    )
    belief = posterior.at(points)
    assert np.abs((draws.mean(axis=1) - belief.mean) / np.sqrt(belief.variance)).max() < 0.08
    assert draws.var(axis=1) == pytest.approx(belief.variance, rel=0.15)


@pytest.mark.parametrize("aim", [MAXIMIZE, MINIMIZE])
def test_regret_is_that_over_a_dense_grid(aim):
    rng = np.random.default_rng(2)
    # Given length scales leave no own terms, whose largest would grow with the grid.
    kernel = KernelSettings(length_scales={factor.name: 30 for factor in parts(2)})
    knowledge = wavy(rng, 12, noise_variance=0.01, aim=aim, kernel=kernel).knowledge
    grid = knowledge.space.points_at(np.mgrid[0:101:2.5, 0:101:2.5].reshape(2, -1).T)
    points = knowledge.parts.joined(knowledge.points[knowledge.decision.choice], grid)
    draws = np.vstack(
        [variant.belief(Contenders(points)).sample(rng, 100) for variant in knowledge.variants()]
    )
    regrets = np.concatenate([knowledge.sampled_regrets(rng, 200) for _ in range(4)])
    assert regrets.mean() == pytest.approx((draws.max(axis=1) - draws[:, 0]).mean(), rel=0.2)


def test_regret_reaches_beyond_the_contenders():
    rng = np.random.default_rng(3)
    study = wavy(rng, 16, width=8, noise_variance=0.01)
    draws = np.vstack([belief.sample(rng, 50) for belief in study.knowledge.variant_beliefs()])
    choice = study.knowledge.decision.choice[0]
    figures = assess(study.knowledge, study.model.traits, study.plan, 0)
    assert figures.probability_best == 0
    assert figures.expected_regret > 1.3 * (draws.max(axis=1) - draws[:, choice]).mean()


def test_a_plain_corner_is_believed_best_from_all_the_draws_asked_for():
    rows = [(float(x), float(y)) for x in range(0, 101, 25) for y in range(0, 101, 25)]
    regrets = told(searched(parts(2), noise_variance=0.0), rows, sum).knowledge.sampled_regrets(
        np.random.default_rng(0), 100
    )
    assert len(regrets) == 100
    assert np.mean(regrets == 0) > 0.7


def test_a_truth_is_one_smooth_function_through_the_exact_readings():
    rng = np.random.default_rng(4)
    study = wavy(rng, 6, noise_variance=0.0)
    truth = study.knowledge.draw_truth(rng)
    for target in study.tallies.targets:
        assert truth.value(target) == pytest.approx(study.knowledge.estimate(target)[0], abs=1e-4)
    line = np.array([truth.value(Combination((x / 2, 33.3))) for x in range(201)])
    assert truth.value(Combination((50.0, 33.3))) == line[100]
    assert np.abs(np.diff(line)).max() < np.ptp(line) / 15


@pytest.mark.parametrize("seed", range(3))
def test_the_best_of_a_truth_is_that_of_a_list_of_all_that_is_open(seed):
    rng, retired = np.random.default_rng(seed), Retirements(((Where({0: Between(60)}), True),))
    study = searched(parts(5, step=5), total(5, 100), Nonzero((0, 1, 2, 3, 4), 0, 3), retirements=retired)
    told(study, study.model.space.region.sample(rng, 10).tolist(), lambda row: float(np.sin(row[0] + row[1])))
    rows = np.mgrid[0:60:5, 0:101:5, 0:101:5, 0:101:5].reshape(4, -1).T
    rows = np.column_stack([rows, 100 - rows.sum(axis=1)]).astype(float)
    rows = rows[(rows[:, 4] >= 0) & (np.count_nonzero(rows, axis=1) <= 3)]
    truth = study.knowledge.draw_truth(rng)
    values = np.array([truth.value(Combination(row)) for row in rows.tolist()])
    # Values past the best that was found would be cut to it, and so be tied.
    assert np.count_nonzero(values > truth.best_value - 1e-9) == 1
