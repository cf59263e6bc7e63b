"""The likeness of levels, and studies that use it."""

import itertools
import tracemalloc

import numpy as np
import pytest
from scipy.stats import multivariate_t, rankdata

from app.engine.campaign import Campaign
from app.engine.factors.kinds import Categories, Numbers, Range
from app.engine.kernels import descriptors, relevance
from app.engine.kernels.descriptors import Likeness
from app.engine.kernels.features import FeatureKernel, KernelSettings
from app.engine.models.features import GaussianProcessModel, SearchedModel
from app.engine.policies.registry import POLICIES
from app.engine.spaces.designs import EvenLevels
from app.engine.steering.plan import Plan
from app.engine.types import Combination

HEATS = [20.0, 50.0, 80.0]


def table_of(levels, count, seed=0):
    return np.random.default_rng(seed).standard_normal((levels, count))


def name(level):
    return f"L{level:05}"


def described(table):
    """NaN stands for None."""
    return {
        name(level): {f"d{column}": None if np.isnan(x) else x for column, x in enumerate(row)}
        for level, row in enumerate(np.asarray(table, float).tolist())
    }


def likeness_of(given):
    return Likeness.of(Categories("ligand", given, given))


def matrix_of(given):
    values = np.arange(float(len(given)))
    matrix = likeness_of(given).between(values, values)
    np.fill_diagonal(matrix, 1.0)
    return matrix


def listed(given, seed=0, noise_variance=np.nan):
    rows = list(itertools.product(given, HEATS))
    unknown = np.full(len(rows), np.nan)
    model = GaussianProcessModel(
        features={"ligand": [row[0] for row in rows], "heat": [row[1] for row in rows]},
        factors=[Categories("ligand", given, given), Numbers("heat", HEATS)],
        kernel=KernelSettings(),
        prior_mean=unknown,
        prior_sd=unknown,
        noise_variance=np.full(len(rows), noise_variance),
        keys=None,
        seed=seed,
    )
    return Campaign(model, Plan(seed=seed, budget=30), POLICIES["auto"]()), rows


def advice_of(given, steps=12):
    study, rows = listed(given)
    asked = []
    for _ in range(steps):
        ligand, heat = rows[target := study.ask().target]
        study.tell(target, np.sin(int(ligand[1:])) + heat / 70)
        asked.append((ligand, heat))
    return asked


def predictions(table, effects, measured, seed=0):
    """The means and sds of every level at the middle heat, after one reading each of the first levels."""
    study, _ = listed(described(table), seed)
    for level in range(measured):
        study.tell(3 * level + 1, effects[level])
    return np.transpose([study.knowledge.estimate(3 * level + 1)[:2] for level in range(len(table))])


def test_likeness_falls_with_the_mean_squared_difference_of_standard_ranks():
    table = table_of(9, 4).round(0)
    ranks = rankdata(table, axis=0)
    ranks = (ranks - ranks.mean(axis=0)) / ranks.std(axis=0)
    distances = ((ranks[:, None] - ranks) ** 2).mean(axis=2) / 2
    assert matrix_of(described(table)) == pytest.approx(np.exp(-descriptors._FALL * distances))


def test_units_order_copies_and_empty_descriptors_change_no_advice():
    table = table_of(8, 3)
    table[2, 1] = table[5] = np.nan
    constant, empty, lone = np.full(8, 7.0), np.full(8, np.nan), np.where(np.arange(8) == 5, 1.0, np.nan)
    rounding = np.where(np.arange(8) % 2, 0.1 + 0.2, 0.3)
    padded = np.column_stack(
        [constant, 273 - 1e6 * table[:, ::-1], empty, table[:, 0], np.exp(table[:, 1]), lone, rounding]
    )
    other = {
        level: {label: x for label, x in reversed(one.items()) if x is not None}
        for level, one in reversed(described(padded).items())
    }
    assert advice_of(other) == advice_of(described(table))


@pytest.mark.parametrize(
    "table", [np.ones((5, 3)), np.full((5, 2), np.nan), np.empty((5, 0)), table_of(2, 9)]
)
def test_descriptors_that_tell_nothing_give_the_advice_of_names(table):
    assert advice_of(described(table), 8) == advice_of({level: {} for level in described(table)}, 8)


def test_many_levels_are_as_alike_as_if_every_pair_were_tabulated(monkeypatch):
    table = table_of(9, 4)
    table[2, 1] = table[5] = np.nan
    tabulated = matrix_of(described(table))
    monkeypatch.setattr(descriptors, "_TABULATED_LEVELS", 0)
    assert matrix_of(described(table)) == pytest.approx(tabulated)


@pytest.mark.parametrize(("count", "size"), [(0, 12), (3, 8)])
def test_the_start_tries_half_of_the_levels_that_have_descriptors(count, size):
    study, reasons = listed(described(table_of(16, count)))[0], []
    for step in range(13):
        reasons.append((advice := study.ask()).reason)
        study.tell(advice.target, np.sin(step))
    assert reasons.count(EvenLevels.reason) == size


@pytest.mark.parametrize(("count", "size"), [(0, 14), (3, 7)])
def test_descriptors_halve_the_start_among_many_ranges_too(count, size):
    given = described(table_of(8, count))
    factors = [Categories("ligand", given, given), *(Range(f"x{each}", 0, 1) for each in range(6))]
    assert SearchedModel(factors=factors, constraints=[], seed=0).space.design.size(None) == size


def test_a_level_with_no_descriptors_or_that_the_factor_lacks_is_like_no_other():
    table = table_of(6, 3)
    table[4] = np.nan
    factor = Categories("ligand", given := described(table), given)
    alike = Likeness.of(factor).between(factor.values([name(4), "old", name(0)]), factor.every_value())
    assert not alike[:2].any()
    assert (alike[2] > 0).tolist() == [True, True, True, True, False, True]


@pytest.mark.parametrize("count", [1, 5, 1500])
def test_the_kernel_is_a_covariance(count):
    rng, table = np.random.default_rng(count), table_of(15, count)
    table[rng.random(table.shape) < 0.2] = table[3] = np.nan
    table[7] = table[8]
    given, unknown = described(table), np.array([np.nan])
    factors = [
        Categories("a", given, given),
        Categories("b", given, described(table[::-1])),
        Range("c", 0, 1),
    ]
    kernel = FeatureKernel(factors, KernelSettings(), unknown, unknown)
    values = np.column_stack([rng.integers(18, size=(90, 2)), rng.integers(2, size=90)]).astype(float)
    points = kernel.coordinates.points(np.arange(90), 0, values)
    kernel = kernel.informed(
        points, np.nan_to_num(table[values[:, 0].astype(int) % 15, 0]), np.zeros(90), 1.0
    )
    prior = kernel.hyperprior
    samples = np.array([prior.sample(3 * rng.standard_normal(len(prior.centres))) for _ in range(20)])
    blocks = kernel.between(points, points, 1.0)(samples)
    assert blocks == pytest.approx(blocks.transpose(0, 2, 1))
    eigenvalues = np.linalg.eigvalsh(blocks)
    assert (eigenvalues[:, 0] > -1e-10 * eigenvalues[:, -1]).all()


def test_bayes_factors_are_ratios_of_student_densities():
    rng = np.random.default_rng(0)
    waves, readings, root = rng.standard_normal((7, 4, 3)), rng.standard_normal(7), table_of(7, 9)
    covariance = root @ root.T

    def density(shape):
        return multivariate_t(shape=shape, df=1).logpdf(readings)

    expected = [density(covariance + one @ one.T) - density(covariance) for one in waves.transpose(1, 0, 2)]
    assert relevance._log_bayes_factors(waves, readings, covariance) == pytest.approx(expected)


@pytest.mark.parametrize("count", [1, 20, 1500])
def test_results_inform_like_levels_even_among_idle_descriptors(count):
    table = table_of(80, count)
    effects = np.sin(1.5 * table[:, 0])
    mean, _ = predictions(table, effects, 30)
    assert np.mean((mean - effects)[30:] ** 2) < 0.25 * effects.var()


@pytest.mark.parametrize("count", [1, 100])
def test_idle_descriptors_are_not_believed(count):
    effects = table_of(120, 1, seed=5)[:, 0]
    mean, sd = predictions(table_of(120, count), effects, 40)
    errors = (mean - effects)[40:]
    assert errors.var() < 1.15 * effects[40:].var()
    assert np.mean(np.abs(errors) < 2 * sd[40:]) > 0.8


def test_exact_readings_may_differ_between_levels_with_equal_descriptors():
    study, _ = listed(described([[0], [0], [1], [2]]), noise_variance=0.0)
    for target, value in [(0, 1.0), (3, 9.0), (6, 4.0)]:
        study.tell(target, value)
    assert [study.knowledge.estimate(target)[:2] for target in (0, 3)] == [(1.0, 0.0), (9.0, 0.0)]


def test_a_searched_study_learns_from_like_levels_beside_one_that_it_lacks():
    table = table_of(40, 4)
    given = described(table)
    model = SearchedModel(factors=[Categories("ligand", given, given), Range("heat", 0, 1)], seed=0)
    study = Campaign(model, Plan(budget=40), POLICIES["auto"]())
    study.tell(Combination(["old", 0.5]), 0.0)
    for level in range(20):
        study.tell(Combination([name(level), 0.5]), table[level, 2])
    means = [study.knowledge.estimate(Combination([name(level), 0.5]))[0] for level in range(20, 40)]
    assert np.corrcoef(means, table[20:, 2])[0, 1] > 0.8
    assert study.ask().target.levels[0] in given


def test_memory_does_not_grow_with_the_square_of_the_levels():
    given = described(table_of(5000, 3))
    tracemalloc.start()
    advice_of(given, 14)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 5000**2 / 2


def test_a_sparse_table_keeps_the_descriptors_that_most_levels_have(monkeypatch):
    table = table_of(50, 2)
    given = described(table)
    for level, one in enumerate(given.values()):
        one[f"a pair {level // 2}"] = level
    monkeypatch.setattr(descriptors, "_MOST_CELLS", 100)
    assert np.array_equal(matrix_of(given), matrix_of(described(table)))
