"""The kernel on sets, against its definition summed term by term."""

from itertools import combinations

import numpy as np
import pytest

from app.engine.kernels.sets import listed
from app.engine.kernels.sets.generated import GeneratedSets
from app.engine.kernels.sets.listed import ListedSets
from app.engine.numerics.ties import keys_for
from app.engine.spaces.sets.constraints import flags
from tests.engine.models.portfolios.studies import NAN, subsets

MEMBERS, SCALE, TYPICAL = subsets(5, 1, 4), 2.0, 2.5
SETS, RANKS = flags(MEMBERS, 5), keys_for(list("abcde"))
LEARNED, MIXED = np.full(5, NAN), np.array([NAN, 3.0, NAN, 0.0, NAN])
KERNELS = {
    "every part": (LEARNED, NAN, True),
    "no joint term": (LEARNED, NAN, False),
    "some sds stated": (MIXED, NAN, True),
    "pairs stated": (MIXED, 0.7, True),
    "no pairs": (LEARNED, 0.0, True),
}


def kernel_and_samples(name):
    item_sd, pair_sd, joint = KERNELS[name]
    kernel = GeneratedSets(np.arange(5.0), item_sd, pair_sd, TYPICAL, RANKS, joint=joint)
    shifts = np.random.default_rng(0).normal(size=(3, len(kernel.hyperprior.centres)))
    return kernel, np.array([kernel.hyperprior.sample(each) for each in shifts])


def by_definition(one, other, item_sd, pair_sd, parts, decay):
    """With a typical set of half the items, a flag counts as 1/2 or -1/2."""
    item, pair, blend, joint, own = parts
    u, v, learned = one - 0.5, other - 0.5, np.isnan(item_sd)
    thin_u, thin_v = (held * TYPICAL / held.sum() - 0.5 for held in (one, other))
    bend_u, bend_v = (sum(each[i] * each[j] for i, j in combinations(range(5), 2)) for each in (u, v))
    return (
        0.5
        + 0.1 * np.isnan(pair_sd) * bend_u * bend_v / (10 / 16)
        + 0.5 * u[learned].sum() * v[learned].sum() / (learned.sum() / 4)
        + (np.where(learned, item, (item_sd / SCALE) ** 2) * u * v).sum()
        + pair * sum(u[i] * u[j] * v[i] * v[j] for i, j in combinations(range(5), 2))
        + blend * (thin_u * thin_v)[learned].sum()
        + joint * np.exp(-decay * (one != other).sum() / 2.5)
        + own * (one == other).all()
    )


@pytest.mark.parametrize("name", KERNELS)
def test_covariances_are_the_sum_of_the_parts(name):
    kernel, samples = kernel_and_samples(name)
    matrices = kernel.between(SETS, SETS, SCALE)(samples)
    each_samples_parts = np.transpose(kernel.part_variances(samples, SCALE))
    for sample, parts, matrix in zip(samples, each_samples_parts, matrices, strict=True):
        expected = [[by_definition(a, b, *KERNELS[name][:2], parts, sample[-2]) for b in SETS] for a in SETS]
        assert matrix == pytest.approx(np.array(expected))
    assert np.linalg.eigvalsh(matrices).min() > 0
    assert kernel.variance(samples, SETS, SCALE) == pytest.approx(matrices.diagonal(0, 1, 2))


@pytest.mark.parametrize("name", KERNELS)
def test_the_weights_carry_all_but_the_joint_and_own_terms(name):
    kernel, samples = kernel_and_samples(name)
    scaled = kernel.loadings(SETS) * kernel.weight_sds(samples[0], SCALE)
    parts, differing = kernel.part_variances(samples[:1], SCALE), (SETS[:, None] != SETS).sum(axis=2)
    rest = parts.joint * np.exp(-samples[0, -2] * differing / 2.5) + parts.own * np.eye(len(SETS))
    assert scaled @ scaled.T + rest == pytest.approx(kernel.between(SETS, SETS, SCALE)(samples)[0])


@pytest.mark.parametrize("name", ["no joint term", "pairs stated", "no pairs"])
def test_effects_from_the_empty_set_give_the_same_values_as_the_weights(name):
    kernel, _ = kernel_and_samples(name)
    weights = np.random.default_rng(0).normal(size=kernel.width)
    expected = 7.0 + SETS @ np.arange(5.0) + kernel.loadings(SETS) @ weights
    assert kernel.effects(weights, 7.0).values(SETS) == pytest.approx(expected)


@pytest.mark.parametrize("most_dense", [0, 100])
def test_listed_sets_have_the_kernel_of_generated_ones(most_dense, monkeypatch):
    monkeypatch.setattr(listed, "_MOST_DENSE_ITEMS", most_dense)
    generated, samples = kernel_and_samples("every part")
    kernel = ListedSets(MEMBERS, 5, np.zeros(len(SETS)), keys_for(list(map(str, MEMBERS))))
    rows, columns = np.array([3, 17, 29]), np.arange(len(SETS))
    expected = generated.between(SETS[rows], SETS, SCALE)(samples)
    assert kernel.between(rows, columns, SCALE)(samples) == pytest.approx(expected)
    assert kernel.variance(samples, rows, SCALE) == pytest.approx(expected[:, range(3), rows])
