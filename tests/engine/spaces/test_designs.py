from collections import Counter

import numpy as np
import pytest

from tests.engine.models.features.studies import batch, follow, grid, noisy, reactions, study, yields

SCREEN = grid(
    ligand=list("abcdefghijkl"),
    base=list("wxyz"),
    solvent=list("pqrs"),
    molarity=[0.05, 0.1, 0.15],
    temperature=[90.0, 105.0, 120.0],
)


def unevenness(features, targets):
    """The widest gap, over the features, between the most and the least used level."""
    uses = [
        [Counter(column[target] for target in targets)[level] for level in set(column)]
        for column in features.values()
    ]
    return max(max(counts) - min(counts) for counts in uses)


@pytest.mark.parametrize("seed", range(3))
def test_the_start_covers_every_level_evenly(seed):
    targets = follow(study(SCREEN, seed=seed, budget=50), noisy(np.zeros(1728)), 12)
    assert unevenness(SCREEN, targets) == 0


def test_reservations_count_towards_the_even_start():
    campaign = study(SCREEN)
    measured = follow(campaign, noisy(np.zeros(1728)), 5)
    assert unevenness(SCREEN, measured + list(batch(campaign, 7))) == 0


def test_a_plate_before_any_result_is_balanced_and_has_no_repeats():
    plate = batch(study(SCREEN), 96)
    assert len(plate) == 96
    assert unevenness(SCREEN, plate) == 0
    assert len({(SCREEN["ligand"][well], SCREEN["base"][well]) for well in plate}) >= 46


def test_the_start_fills_the_gaps_that_earlier_data_left():
    features = reactions()
    campaign = study(features)
    for ligand in "abc":
        campaign.tell(features["ligand"].index(ligand), float(ord(ligand)))
    assert {features["ligand"][target] for target in batch(campaign, 3)} == set("def")


def test_a_small_budget_is_not_spent_on_the_start():
    campaign = study(SCREEN, budget=10)
    follow(campaign, noisy(np.zeros(1728)), 4)
    assert "start" not in campaign.ask().reason


def test_the_start_skips_retired_targets():
    features = reactions()
    campaign = study(features)
    campaign.retired = frozenset(place for place, ligand in enumerate(features["ligand"]) if ligand in "ab")
    assert not set(follow(campaign, noisy(yields(features)), 12)) & campaign.retired


def test_the_start_depends_on_the_seed():
    assert len({study(reactions(), seed=seed).ask().target for seed in range(8)}) > 4


def test_there_is_no_best_before_a_reading():
    campaign = study(reactions())
    assert campaign.knowledge.decision.choice is None
    assert not campaign.ask().exact
