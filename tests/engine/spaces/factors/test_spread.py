"""The start, against the discrepancy of random points and counts of levels."""

import itertools

import numpy as np
import pytest
from scipy.stats import qmc

from app.engine.campaign import Campaign
from app.engine.factors.kinds import Categories, Range
from app.engine.factors.rules import Between, Forbid, Nonzero, Where
from app.engine.models.features import GaussianProcessModel, KernelSettings
from app.engine.policies.auto import Auto
from app.engine.steering.plan import Plan
from tests.engine.spaces.factors.studies import parts, searched, total


def start(study, count):
    pending = {}
    for _ in range(count):
        pending[study.ask(pending).target] = 1
    assert len(pending) == count
    space = study.model.space
    return space.values(space.points(list(pending)))


@pytest.mark.parametrize("width", [2, 4, 8])
def test_ranges_are_covered_more_evenly_than_by_nearly_any_random_points(width):
    places, rng = start(searched(parts(width)), 16) / 100, np.random.default_rng(0)
    by_chance = [qmc.discrepancy(rng.random(places.shape)) for _ in range(200)]
    assert qmc.discrepancy(places) < np.quantile(by_chance, 0.02)
    assert min(np.histogram(column, 3, (0, 1))[0].min() for column in places.T) >= 3


def test_decades_and_levels_get_equal_shares():
    factors = [
        Range("time", 1, 1000, log=True),
        Categories("salt", "abcd"),
        Categories("stirred", [True, False]),
    ]
    values = start(searched(factors), 12)
    assert set(np.histogram(values[:, 0], [1, 10, 100, 1000])[0]) <= {3, 4, 5}
    assert np.bincount(values[:, 1].astype(int)).tolist() == [3, 3, 3, 3]
    assert values[:, 2].sum() == 6


def test_what_a_forbidden_corner_leaves_is_covered():
    values = start(searched(parts(2), Forbid(Where({0: Between(50), 1: Between(50)}))), 12)
    assert set(np.bincount((values >= 50) @ [1, 2])) <= {3, 4, 5}


def listed_mixture(count, step):
    factors = parts(count, step=step)
    columns = zip(*itertools.product(range(0, 101, step), repeat=count), strict=True)
    unknown = np.full((100 // step + 1) ** count, np.nan)
    model = GaussianProcessModel(
        features={factor.name: column for factor, column in zip(factors, columns, strict=True)},
        kernel=KernelSettings(),
        prior_mean=unknown,
        prior_sd=unknown,
        noise_variance=unknown,
        keys=None,
        seed=0,
        factors=factors,
        constraints=[total(count, 100)],
    )
    return Campaign(model, Plan(), Auto())


@pytest.mark.parametrize("make", [lambda: searched(parts(4), total(4, 100)), lambda: listed_mixture(4, 10)])
def test_a_mixture_starts_at_every_corner_on_edges_and_inside(make):
    study = make()
    values = start(study, study.model.space.design.size(None))
    used = np.count_nonzero(values, axis=1)
    assert (values == 100).any(axis=0).all()
    assert np.count_nonzero(used == 2) == 4
    assert (used == 4).any()
    assert values.mean(axis=0) == pytest.approx(25, abs=7)


def test_a_mixture_of_few_parts_at_a_time_uses_every_part():
    values = start(searched(parts(6), total(6, 100), Nonzero(tuple(range(6)), 0, 3)), 12)
    assert np.bincount(np.count_nonzero(values, axis=1)).tolist() == [0, 4, 4, 4]
    assert np.count_nonzero(values, axis=0).min() >= 2
