"""`same`: the level that a whole batch shares."""

from collections import Counter
from itertools import combinations_with_replacement

import numpy as np
import pytest

from app.engine.batches.worth import batch_score
from app.engine.campaign import Campaign
from app.engine.factors.kinds import Range
from app.engine.factors.rules import Between, Forbid
from app.engine.models.features import KernelSettings, SearchedModel
from app.engine.policies.auto import Auto
from app.engine.policies.registry import POLICIES
from app.engine.steering.plan import Plan
from tests.engine.batches.plates import (
    BASE,
    CELSIUS,
    LIGAND,
    levels_of,
    measure,
    only,
    plate,
    reactions,
    steps,
    under_way,
)
from tests.engine.models.features import studies as gp
from tests.engine.policies.test_every_policy import fitting
from tests.engine.studies import correlated, situation_of, study


def shared(campaign, targets, column=CELSIUS):
    [level] = {levels_of(campaign, target)[column] for target in targets}
    return level


def test_the_plates_of_a_start_take_each_temperature_and_cover_the_rest_evenly():
    campaign, pending, temperatures = reactions("learned"), Counter(), []
    for _ in range(4):
        targets = plate(campaign, 6, pending, same=(CELSIUS,))
        temperatures.append(shared(campaign, targets))
        ligands, bases, _ = zip(*(levels_of(campaign, target) for target in targets), strict=True)
        assert (sorted(ligands), sorted(bases)) == (list("abcdef"), list("xxyyzz"))
        pending.update(targets)
    assert sorted(temperatures) == [20, 40, 60, 90]


@pytest.mark.parametrize("form", ["learned", "searched"])
def test_three_temperatures_are_tried_though_one_plate_completes_the_start(form):
    campaign, temperatures = reactions(form), []
    for _ in range(3):
        targets = plate(campaign, 8, same=(CELSIUS,))
        temperatures.append(shared(campaign, targets))
        measure(campaign, targets)
    assert np.diff(sorted(temperatures)).min() >= 15


@pytest.mark.parametrize("form", ["learned", "stated", "searched"])
def test_every_policy_keeps_two_factors_the_same_within_where(form):
    campaign = under_way(form)
    for policy in fitting(campaign.model, {}) if form != "searched" else ["auto", "thompson"]:
        campaign.policy = POLICIES[policy]()
        targets = plate(campaign, 3, same=(BASE, CELSIUS), where=only(celsius=Between(30, 70)), max_repeats=1)
        assert len(set(targets)) == 3, policy
        assert 30 <= shared(campaign, targets) <= 70
        assert shared(campaign, targets, BASE) in "xyz"


def test_the_level_is_one_that_fills_the_batch():
    campaign = under_way("learned")
    favourite = shared(campaign, plate(campaign, 10, same=(LIGAND,), max_repeats=1), LIGAND)
    crippled = reactions("learned")
    crippled.tallies = campaign.tallies
    at_favourite = [place for place in range(72) if levels_of(campaign, place)[LIGAND] == favourite]
    crippled.retired = frozenset(at_favourite[:3])
    targets = plate(crippled, 10, same=(LIGAND,), max_repeats=1)
    assert (len(targets), shared(crippled, targets, LIGAND) == favourite) == (10, False)
    *picks, stop = steps(crippled, 13, same=(LIGAND,), max_repeats=1)
    assert (len(picks), stop.reason) == (12, "awaiting_results")


def test_a_searched_level_is_one_that_fills_the_batch():
    factors = [Range("a", 0, 11, 1), Range("b", 0, 1, 1), Range("celsius", 20, 90)]
    rules = [Forbid(only(ligand=Between(2, 11), celsius=Between(45, 90)))]
    campaign = Campaign(SearchedModel(factors=factors, constraints=rules, seed=1), Plan(seed=1), Auto())
    first = plate(campaign, 8, same=(CELSIUS,), max_repeats=1)
    second = plate(campaign, 8, Counter(first), same=(CELSIUS,), max_repeats=1)
    assert [len(set(first)), len(set(second))] == [8, 8]
    assert shared(campaign, first) != shared(campaign, second) < 45


def test_the_level_is_that_of_the_best_batch_and_not_of_the_best_single_measurement():
    # At level 0 one target is in doubt. At level 1 four are, each a little less.
    kernel = KernelSettings(length_scales={"plate": 1e-3, "well": 1e-3})
    features = gp.grid(plate=[0.0, 1.0], well=[0.0, 1.0, 2.0, 3.0])
    sd = np.array([1.2, 0.01, 0.01, 0.01, 1, 1, 1, 1])
    campaign = gp.study(features, kernel=kernel, mean=0.0, sd=sd, noise_sd=0.1)
    assert plate(campaign, 1, same=(0,)) == [0]
    assert sorted(plate(campaign, 4, same=(0,))) == [4, 5, 6, 7]


def test_a_batch_is_valued_near_the_best_that_simulation_finds():
    rng = np.random.default_rng(0)
    root, mean, allowed = rng.normal(size=(6, 6)), rng.normal(size=6), np.array([1, 2, 4])
    covariance, truths = root @ root.T, rng.normal(size=(40_000, 6)) @ root.T
    gains = []
    for batch in map(list, combinations_with_replacement(allowed, 3)):
        readings = truths[:, batch] + rng.normal(size=(40_000, 3))
        weights = np.linalg.solve(covariance[np.ix_(batch, batch)] + np.eye(3), covariance[batch])
        gains.append((mean + readings @ weights).max(axis=1).mean() - mean.max())
    situation = situation_of(study(correlated(mean, covariance, 1)))
    limited = type(situation)(situation.knowledge.limited_to(allowed), situation.traits, situation.plan, 0)
    assert 3 * np.exp(batch_score(limited, limited.belief, 3, None, 1.0)) == pytest.approx(
        max(gains), rel=0.08
    )


def test_neither_units_nor_the_order_of_the_list_changes_the_plates():
    def plates(order, scale):
        features = {name: [column[place] for place in order] for name, column in gp.reactions().items()}
        truth = scale * gp.yields(features)
        features["temperature"] = [scale * each for each in features["temperature"]]
        campaign, chosen = gp.study(features, noise_sd=scale, ids=order), []
        for _ in range(5):
            for target in plate(campaign, 5, same=(CELSIUS,), max_repeats=2):
                campaign.tell(target, float(truth[target]))
                chosen.append(order[target])
        return chosen

    assert plates(list(range(72)), 1.0) == plates(np.random.default_rng(0).permutation(72).tolist(), 1000.0)


def test_a_study_that_has_stopped_chooses_no_level():
    assert steps(under_way("learned", budget=20), 4, same=(CELSIUS,))[0].reason == "budget_spent"
    assert len(plate(under_way("learned", budget=22), 4, same=(CELSIUS,))) == 2
