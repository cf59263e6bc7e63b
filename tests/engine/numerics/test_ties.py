import numpy as np
import pytest
from scipy import stats

from app.engine.numerics.ties import Ties, generator
from tests.engine.studies import keys

KEYS = keys(6)


def test_a_tie_follows_the_id_and_not_its_place():
    order = np.random.default_rng(0).permutation(6)
    for seed in range(20):
        assert order[Ties(KEYS[order], seed).largest(np.zeros(6))] == Ties(KEYS, seed).largest(np.zeros(6))


def test_successive_ties_fall_evenly_and_independently():
    winners = np.array([Ties(KEYS, 7, step).any_of(np.arange(6)) for step in range(4000)])
    assert stats.chisquare(np.bincount(6 * winners[::2] + winners[1::2])).pvalue > 0.001


@pytest.mark.parametrize("scale", [1e-40, 1, 1e40])
def test_only_rounding_counts_as_a_tie(scale):
    scores = scale * np.array([1, 1 - 1e-12, 1 - 1e-6, 0, -1, -np.inf])
    assert {Ties(KEYS, seed).largest(scores) for seed in range(40)} == {0, 1}


def test_streams_differ_by_seed_purpose_and_progress():
    arguments = [(1, "a", 0), (1, "a", 0), (-1, "a", 0), (1, "b", 0), (1, "a", 1)]
    assert len({generator(*each).random() for each in arguments}) == 4
