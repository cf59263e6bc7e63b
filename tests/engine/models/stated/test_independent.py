import numpy as np
import pytest

from app.engine.evidence.tallies import Contradiction
from app.engine.numerics.ties import Ties
from app.engine.problems.selection import Selection
from tests.engine.studies import keys, log_gains, normal, study
from tests.engine.textbook import REFERENCE, assert_matches_reference, log_correlated, updated


@pytest.mark.parametrize(("name", "sign"), [("independent", 1), ("far tail, minimized", -1)])
def test_reference_values(name, sign):
    definition = REFERENCE[name]["study"]
    ids, mean, sd = ([entry[key] for entry in definition["alternatives"]] for key in ("id", "mean", "sd"))
    campaign = study(normal(sign * np.array(mean), sd, definition["noise_sd"]), "kg")
    assert_matches_reference(REFERENCE[name], campaign, ids)


@pytest.mark.parametrize("repeats", [1.0, 5.0])
def test_against_one_update_at_a_time(repeats):
    rng = np.random.default_rng(0)
    mean, sd, noise_sd = rng.normal(size=7), rng.uniform(0.5, 2, 7), rng.uniform(0.5, 2, 7)
    sd[0] = noise_sd[1] = 0
    campaign, covariance = study(normal(mean, sd, noise_sd)), np.diag(sd**2)
    for position in [0, 1, 2, 3, 2, 2, 5]:
        campaign.tell(position, value := rng.normal())
        mean, covariance = updated(mean, covariance, position, value, noise_sd[position] ** 2)
        covariance[np.abs(covariance) < 1e-14] = 0
        np.testing.assert_allclose(campaign.knowledge.belief.mean, mean)
        expected = log_correlated(mean, covariance, noise_sd**2 / repeats)
        np.testing.assert_allclose(log_gains(campaign, repeats), expected)


def test_flat_targets_are_each_measured_once_first():
    campaign, measured = study(normal([np.nan, 9.0, np.nan, np.nan], 1, 2), "kg"), []
    for value in (1.0, 2.0, 3.0):
        recommendation = campaign.ask()
        assert np.isnan(recommendation.log_knowledge_gradient)
        campaign.tell(recommendation.target, value)
        assert campaign.knowledge.estimate(recommendation.target) == (value, 2.0, 2.0)
        measured.append(recommendation.target)
    assert sorted(measured) == [0, 2, 3]
    assert np.isfinite(campaign.ask().log_knowledge_gradient)


def test_pending_measurements_shrink_variance_and_leave_means():
    belief = normal([1.0, 2.0, 6.0, np.nan], 2, 2).prior
    pending = belief.with_pending({0: 3, 3: 2})
    np.testing.assert_allclose(pending.variance, [1, 4, 4, 2])
    np.testing.assert_array_equal(pending.mean, [1, 2, 6, 3])
    assert belief.variance[0] == 4


def test_an_exact_reading_may_not_contradict_a_certain_prior():
    campaign = study(normal([1.0, 2.0], [0, 1], 0), readings={0: [1.5]})
    with pytest.raises(Contradiction) as refusal:
        campaign.model.check(campaign.tallies)
    assert (refusal.value.expected, refusal.value.target) == (1.0, 0)


@pytest.mark.parametrize(
    ("sd", "retired", "can_learn"),
    [([0, 0], [], False), ([1, 0], [], True), ([0, 1], [], True), ([1, 1], [0], False), ([1, 1], [1], False)],
)
def test_learning_needs_doubt_and_a_rival(sd, retired, can_learn):
    knowledge = normal([1.0, 0.0], sd, 1).learn(study(normal([0.0], 1, 1)).tallies, frozenset(retired))
    assert knowledge.belief.can_learn(knowledge.decision) is can_learn


def test_margins_and_ranks_pass_over_retired_and_unknown_targets():
    mean = np.array([1.0, 9.0, 4.0, np.nan, 3.5])
    problem = Selection(Ties(keys(5), 0)).without(np.arange(5) == 1)
    np.testing.assert_array_equal(problem.decide(mean).margins, [3, np.inf, 0.5, np.inf, 0.5])
    assert [int(choice[0]) for choice in problem.ranked(mean, 9)] == [2, 4, 0]
    assert problem.decide(np.full(5, np.nan)).choice is None
