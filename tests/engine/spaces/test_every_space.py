"""What every space must do, so that policies, reservations, stopping and simulation can serve it."""

import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from app.engine.policies.registry import POLICIES
from app.engine.spaces.base import Space
from app.engine.spaces.factors.listed import ListedFactors
from app.engine.steering.confidence import assess
from tests.engine.spaces.studies import SPACES, outcome, study_of

every_space = pytest.mark.parametrize("name", SPACES)


@cache
def _after_the_start(name):
    return study_of(name, steps=12)


def started(name, **changes):
    return replace(_after_the_start(name), **changes)


def open_targets(knowledge):
    return [knowledge.target_at(position) for position in knowledge.problem.candidates]


def test_every_space_is_under_contract():
    spaces = [started(name).knowledge.space for name in SPACES]
    forms = {form for kind in Space.__subclasses__() for form in kind.__subclasses__() or [kind]}
    assert set(map(type, spaces)) == forms
    assert {space.is_listed for space in spaces} == {True, False}


@every_space
def test_contenders_are_distinct_and_turn_into_targets_and_back(name):
    knowledge = started(name).knowledge
    space, points = knowledge.space, knowledge.points
    assert np.array_equal(space.points([space.target(point) for point in points]), points)
    assert len({*space.keys(points)}) == len({*space.kernel.identities(points)}) == len(points) > 1
    assert len(points) == space.size if space.is_listed else len(points) < 2000


@every_space
def test_the_kernel_is_a_covariance(name):
    knowledge = started(name).knowledge
    kernel, points = knowledge.space.kernel, knowledge.points
    shifts = np.random.default_rng(0).normal(size=(4, len(kernel.hyperprior.centres)))
    samples = np.array([kernel.hyperprior.sample(each) for each in shifts])
    matrices = kernel.between(points, points, 2.0)(samples)
    assert matrices == pytest.approx(matrices.transpose(0, 2, 1))
    assert np.linalg.eigvalsh(matrices).min() > 0
    assert kernel.variance(samples, points, 2.0) == pytest.approx(matrices.diagonal(0, 1, 2))
    assert kernel.between(points[2:5], points[:9], 2.0)(samples) == pytest.approx(matrices[:, 2:5, :9])


@every_space
def test_the_start_needs_no_result_and_repeats_nothing(name):
    study, pending = study_of(name), {}
    for _ in range(6):
        advice = study.ask(pending)
        assert advice.target not in pending
        assert advice.reason == study.knowledge.space.design.reason
        pending[advice.target] = 1


@every_space
def test_advice_depends_on_the_results_alone_and_survives_pickling(name):
    study = started(name)
    reversed_order = study_of(name)
    for target in reversed(study.tallies.targets):
        reversed_order.tallies = reversed_order.tallies.updated({target: study.tallies[target]})
    copied = started(name, model=pickle.loads(pickle.dumps(study.model)))
    assert study.ask().target == copied.ask().target == replace(reversed_order).ask().target


@pytest.mark.parametrize("name", [name for name in SPACES if name not in ("ranges", "mixture")])  # no entries
def test_what_is_retired_is_not_offered_and_can_come_back(name):
    study = started(name)
    advised = study.ask().target
    entry = advised if isinstance(advised, int) else advised[-1]
    without = started(name, retired=frozenset({entry}))
    offered = [without.ask().target, *open_targets(without.knowledge)]
    assert not any(entry in np.atleast_1d(target) for target in offered)
    assert without.knowledge.estimate(advised) == pytest.approx(study.knowledge.estimate(advised))
    assert started(name).ask().target == advised


@every_space
def test_a_pending_measurement_narrows_its_target_and_moves_no_mean(name):
    knowledge = started(name).knowledge
    target = open_targets(knowledge)[-1]
    (mean, _, noise_sd), (belief, at) = knowledge.estimate(target), knowledge.placed(target)
    waiting, later = knowledge.with_pending({target: 1}).with_pending({target: 2}).placed(target)
    narrowed = 1 / (1 / belief.variance_at([at])[0] + 3 * noise_sd**-2)
    found = waiting.mean[later], waiting.variance_at([later])[0], waiting.noise_sd_at(later)
    assert found == pytest.approx((mean, narrowed, noise_sd))


@every_space
def test_an_exact_result_is_believed_and_can_be_the_best(name):
    study = started(name)
    target = next(each for each in open_targets(study.knowledge)[::-1] if each not in study.tallies.targets)
    study.tell(target, 50.0, noise_variance=0.0)
    knowledge = study.knowledge
    assert knowledge.estimate(target)[:2] == (50.0, 0.0)
    assert knowledge.target_at(knowledge.decision.choice[0]) == target


@every_space
def test_units_and_offsets_change_no_advice(name):
    other_units = study_of(name, steps=12, measure=lambda target: 1e4 + 250 * outcome(target))
    assert other_units.tallies.targets == started(name).tallies.targets


@every_space
def test_every_policy_that_fits_gives_an_open_target(name):
    study = started(name)
    policies = [policy() for policy in POLICIES.values()]
    fitting = [policy for policy in policies if policy.misfit(study.model.traits, study.plan) is None]
    assert len(fitting) >= 6
    for policy in fitting:
        assert replace(study, policy=policy).ask().target in open_targets(study.knowledge), policy.name


@every_space
def test_confidence_and_drawn_truths_are_in_range(name):
    study, rng = started(name), np.random.default_rng(0)
    figures = assess(study.knowledge, study.model.traits, study.plan, 0)
    assert 0 <= figures.probability_best < 1
    assert figures.expected_regret > 0
    truth = study.knowledge.draw_truth(rng)
    assert max(map(truth.value, open_targets(study.knowledge))) <= truth.best_value


def test_a_search_need_not_be_one_of_sets(monkeypatch):
    listed = ListedFactors.contenders
    winners = np.array([0, 0, 3])
    monkeypatch.setattr(ListedFactors, "contenders", lambda *given: listed(*given)._replace(winners=winners))
    knowledge, rng = study_of("features", steps=8).knowledge, np.random.default_rng(0)
    assert sorted(np.concatenate(knowledge.sampled_choices(rng, 3))) == [0, 0, 3]
    assert knowledge.sampled_regrets(rng, 50).min() >= 0
    truth = knowledge.draw_truth(rng)
    assert truth.best_value == max(map(truth.value, range(24)))
