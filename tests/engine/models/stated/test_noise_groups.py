"""Learned noise that differs between leaders and duds, under a flat prior."""

import numpy as np
import pytest

from app.engine.steering.confidence import assess
from tests.engine.studies import flat, normal, study

STRAINS = {0: [9.0, 13.0], 1: [8.5, 11.0], 2: [7.0, 10.5]}
NOISE_SD = np.sqrt(np.mean([np.var(values, ddof=1) for values in STRAINS.values()]))


def noise_sds(readings, model=None):
    knowledge = study(model or flat(len(readings)), readings=readings).knowledge
    return np.array([knowledge.estimate(target)[2] for target in readings])


def duds(noise_sd):
    rng = np.random.default_rng(0)
    return {target: rng.normal(0, noise_sd, 2) for target in range(3, 30)}


@pytest.mark.parametrize("dud_sd", [0, 0.05])
def test_quiet_duds_leave_the_leaders_the_belief_that_they_would_have_alone(dud_sd):
    campaigns = [study(flat(len(some)), readings=some) for some in (STRAINS, STRAINS | duds(dud_sd))]
    alone, among = (assess(one.knowledge, one.model.traits, one.plan, 0) for one in campaigns)
    assert among.probability_best == pytest.approx(alone.probability_best, abs=0.04)
    found = noise_sds(STRAINS | duds(dud_sd))
    assert found[:3] == pytest.approx(NOISE_SD, rel=0.15)
    assert found[:3].min() == pytest.approx(NOISE_SD)
    assert 0 < found[3:].max() < NOISE_SD / 4


def test_equal_replicates_say_nothing_of_a_target_that_was_read_once():
    readings = {0: [9.0], 1: [8.0], 2: [7.0]} | duds(0)
    assert noise_sds(readings)[:3].min() > 2
    assert study(flat(30), readings=readings).knowledge.belief.guessed


def test_a_stated_prior_keeps_one_level():
    found = noise_sds(STRAINS | duds(0), normal([0] * 30, 10, np.nan))
    assert found == pytest.approx(NOISE_SD * np.sqrt(3 / 30))


def test_noise_in_proportion_to_the_level_is_followed():
    rng, levels = np.random.default_rng(1), np.geomspace(1, 100, 30)
    found = noise_sds({target: rng.normal(level, level / 10, 4) for target, level in enumerate(levels)})
    assert np.abs(np.log(found / (levels / 10))).max() < np.log(3.5)
    assert found[-1] > 10 * found[0]


def test_noisy_targets_are_found_at_any_level():
    rng = np.random.default_rng(2)
    readings = {target: rng.normal(10 * target, 0.02 if target % 7 else 2, 3) for target in range(28)}
    found = noise_sds(readings)
    assert found[::7].min() > 30 * np.delete(found, slice(None, None, 7)).max()


def test_one_typo_is_not_taken_for_its_targets_own_noise():
    rng = np.random.default_rng(3)
    readings = {target: rng.normal(4 + target / 10, 0.1, 3) for target in range(12)} | {12: [4.1, 4.3, 41]}
    assert np.ptp(noise_sds(readings)) == 0


@pytest.mark.parametrize(("size", "replicates"), [(5, 6), (30, 2), (200, 2)])
def test_noise_that_is_shared_nearly_always_keeps_the_exact_form(size, replicates):
    rng, model = np.random.default_rng(4), flat(size)
    tables = rng.normal(size=(40, size, replicates)) + rng.normal(size=(40, size, 1))
    assert sum(not study(model, readings=dict(enumerate(one))).knowledge.exact for one in tables) <= 1


def test_neither_units_nor_the_order_of_the_list_change_the_groups():
    readings = STRAINS | duds(0.05) | {30: [5.0], 31: [0.0, 0.0]}
    turned = {31 - target: 1e3 * np.array(values) - 7 for target, values in readings.items()}
    assert noise_sds(turned) == pytest.approx(1e3 * noise_sds(readings))
