"""Whole studies in memory."""

import pickle

import numpy as np
import pytest

from app.engine.evidence.log import Entry
from app.engine.evidence.trail import Trail
from benchmarks.checks.faults import FAULTS
from benchmarks.checks.sound import KINDS, listed, noisy
from benchmarks.checks.studies import Watched

SLIPPED = [(0, 4.1), (0, 41.0), (0, 4.3), (1, 6.0), (2, 3.0)]


@pytest.mark.parametrize("name", FAULTS)
def test_each_fault_gets_its_warning(name):
    assert any(FAULTS[name](np.random.default_rng(seed), seed) for seed in range(2))


def test_sound_studies_are_left_alone_and_stop():
    stops = []
    for name in (
        "Flat prior, in batches of 8",
        "Stated prior",
        "Unknown noise, rounded",
        "Binary arms near 2%, stated",
    ):
        for seed in range(3):
            world = KINDS[name][0](np.random.default_rng(seed))
            study = Watched(world.definition, seed)
            stops.append(study.run(world.measure, world.batch).reason)
            assert not study.seen
    assert stops.count("confident") >= 6


def test_lucky_first_readings_may_fall_back():
    """The best tenth of equal targets read 2.5 sds lower the second time. Nothing has moved."""
    study, measure = Watched(listed(600, noise_sd=1), 0), noisy(np.zeros(600), 1.0, np.random.default_rng(0))
    first = [measure(place) for place in range(600)]
    study.post(enumerate(first))
    study.post((place, measure(place)) for place in np.argsort(first)[-60:].tolist())
    assert not study.seen
    study.post((place, measure(place) + 2.5) for place in range(60))
    assert study.codes == ["moved"]


def test_checks_change_no_belief_and_run_only_where_a_rule_heeds_them():
    checked, plain = (Watched(listed(3, noise_sd=0.2), 0, checks=checks) for checks in (None, False))
    idle = Watched(listed(3, noise_sd=0.2, stop_when={}), 0, checks=None)
    for study in (checked, plain, idle):
        study.post(SLIPPED)
    assert np.array_equal(checked.campaign.knowledge.belief.mean, plain.campaign.knowledge.belief.mean)
    assert (checked.codes, plain.codes, idle.codes) == (["replicates_disagree"], [], [])
    assert idle.campaign.tallies.trail is None
    assert plain.campaign.ask().reason == "confident"
    assert checked.campaign.ask().target in range(3)
    assert pickle.loads(pickle.dumps(checked.misfits[0])).observations == ("41",)


@pytest.mark.parametrize(("scale", "offset"), [(1e-9, 0.0), (1e12, 0.0), (1.0, 1e9)])
def test_units_change_nothing(scale, offset):
    for noise in ({"noise_sd": 0.2 * scale}, {}):
        study = Watched(listed(3, **noise), 0)
        study.post((place, offset + scale * value) for place, value in SLIPPED)
        assert [one.observations for one in study.misfits] == [(f"{offset + scale * 41:g}",)]


def test_two_slips_do_not_hide_each_other_and_many_give_few_warnings():
    study = Watched(listed(2), 0)
    study.post([(0, 4.1), (0, 4.3), (0, 41), (1, 5.0), (1, 5.3), (1, 52), (0, 4.2), (1, 5.1)])
    assert sorted(one.observations for one in study.misfits) == [("41",), ("52",)]
    study = Watched(listed(6, noise_sd=0.2), 0)
    study.post((place, place + value) for place in range(6) for value in (4.1, 4.3, 4.2, 41))
    assert study.codes == ["replicates_disagree"] * 3


def test_a_trail_is_the_same_however_it_was_reached():
    entries = [Entry(place * 7 % 11, float(place), label=f"o{place}", time=place) for place in range(1300)]
    grown = Trail().plus(entries[:700])
    for first in range(700, 1300, 60):
        grown = grown.plus(entries[first : first + 60])
    for gone in (set(), {"o0"}, {"o1299"}, {f"o{place}" for place in range(3, 1300, 2)}):
        found, fresh = grown.without(gone), Trail().plus(one for one in entries if one.label not in gone)
        for ours, theirs in ((found.older, fresh.older), (found.newer, fresh.newer)):
            assert (ours.entries(), ours.places) == (theirs.entries(), theirs.places)


def test_a_wild_dud_does_not_hide_noisy_leaders():
    study, rng = Watched(listed(5, noise_sd=1), 0), np.random.default_rng(0)
    study.post((place, rng.normal(0, 2.5) if place else rng.normal(-9e4, 4000)) for place in [*range(5)] * 10)
    assert [(one.holds_back, 0 in one.targets) for one in study.misfits] == [(True, False), (False, True)]
