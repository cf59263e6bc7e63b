"""A small soak with every fault, and proof that its audit notices each kind of damage."""

from dataclasses import replace

import pytest

from benchmarks.soak.__main__ import table
from benchmarks.soak.audit import TOLERANCE, Post, distance_from_recount, faults_in_log, holdings
from benchmarks.soak.run import Crowd, OutOfTime, soak
from benchmarks.soak.studies import definitions
from tests.service import StudyOn, ok


def test_every_acknowledged_observation_counts_once_through_every_fault():
    result = soak(observations=1200, rounds=1, seconds=600)
    assert result.passed, (table(result), result.errors_logged)
    assert result.stored >= result.acknowledged >= 1200
    assert len(result.struck) == 5
    assert {"503", "no answer"} <= result.setbacks.keys()


def test_a_run_that_makes_no_progress_ends():
    with pytest.raises(OutOfTime):
        Crowd(["study"], seed=0, deadline=0).post_more(1)


@pytest.fixture(params=definitions()[:2], ids=["independent", "correlated"])
def definition(request):
    return request.param


@pytest.fixture
def study(api, definition):
    return StudyOn(api, definition)


@pytest.fixture
def post(study):
    ids = study.tell("B", values=[1.5, 2.5])["observation_ids"]
    return Post(study.id, "B", [1.5, 2.5], acknowledged=True, ids=ids)


def test_the_audit_notices_what_is_lost_doubled_or_changed(study, post):
    log = study.log()
    assert faults_in_log([post], log) == {}
    assert faults_in_log([post], log[:1]) == {"lost": 1}
    assert faults_in_log([], log) == {"from nowhere": 2}
    assert faults_in_log([replace(post, target="C")], log) == {"changed": 2}
    assert faults_in_log([replace(post, ids=post.ids[::-1])], log) == {"changed": 2}
    assert faults_in_log([replace(post, retracted_id=post.ids[0])], log) == {"changed": 1}
    study.tell("B", 2.5)
    assert faults_in_log([post], study.log()) == {"doubled": 1}


def test_a_post_in_doubt_is_stored_whole_or_not_at_all(study, post):
    in_doubt, log = replace(post, acknowledged=False, ids=None), study.log()
    assert faults_in_log([in_doubt], log) == faults_in_log([in_doubt], []) == {}
    assert faults_in_log([in_doubt], log[:1]) == {"lost": 1}


def test_the_audit_notices_beliefs_that_are_not_those_of_the_log(api, definition, study, post):
    before = holdings(api, study.id)
    ok(study.delete(f"observations/{post.ids[0]}"))
    study.tell("B", 1.500001)
    after = holdings(api, study.id)
    assert distance_from_recount(definition, before) < TOLERANCE
    assert distance_from_recount(definition, after) < TOLERANCE
    assert distance_from_recount(definition, after._replace(beliefs=before.beliefs)) > TOLERANCE
    assert distance_from_recount(definition, after._replace(observation_count=3)) > TOLERANCE
