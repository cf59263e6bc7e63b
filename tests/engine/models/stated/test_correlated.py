from fractions import Fraction

import numpy as np
import pytest

from app.engine.beliefs.covariance import check_covariance
from app.engine.evidence.tallies import Contradiction
from app.errors import InvalidInput
from tests.engine.studies import correlated, log_gains, study
from tests.engine.textbook import REFERENCE, assert_matches_reference, log_correlated, updated

fractions = np.vectorize(Fraction, otypes=[object])


def test_reference_values():
    case = REFERENCE["singular covariance"]
    ids, mean = ([entry[key] for entry in case["study"]["alternatives"]] for key in ("id", "mean"))
    model = correlated(mean, case["study"]["covariance"], case["study"]["noise_sd"])
    assert_matches_reference(case, study(model, "kg"), ids)


@pytest.mark.parametrize("noise_sd", [1.0, 2.0**-6, 2.0**-24, 0.0])
@pytest.mark.parametrize("rank", [2, 4, 9])
def test_against_updates_in_exact_arithmetic(rank, noise_sd):
    rng = np.random.default_rng(rank)
    root, mean = rng.integers(-9, 10, (7, rank)) / 4, rng.normal(size=7).round(2)
    truth, campaign = mean + root @ rng.normal(size=rank), study(correlated(mean, root @ root.T, noise_sd))
    mean, covariance = fractions(mean), fractions(root @ root.T)
    # Readings far finer than the prior are followed while the prior has a direction left that they miss.
    positions = [3, 0, 3, 5, 6, 1] if noise_sd in (0, 1, 2.0**-6) else [3, 3, 0, 5][:rank]
    for position in positions:
        campaign.tell(position, truth[position])
        reading = Fraction(truth[position]), Fraction(noise_sd) ** 2
        mean, covariance = updated(mean, covariance, position, *reading)
        belief, expected = campaign.knowledge.belief, covariance.astype(float)
        np.testing.assert_allclose(belief.mean, mean.astype(float), atol=1e-9)
        np.testing.assert_allclose(belief.variance, expected.diagonal(), rtol=1e-8)
        np.testing.assert_allclose(belief.covariance(np.arange(7)), expected, atol=1e-11)
        np.testing.assert_allclose(
            log_gains(campaign), log_correlated(belief.mean, expected, noise_sd**2), rtol=1e-6
        )


@pytest.mark.parametrize("noise_sd", [0.5, 0.0])
def test_pending_measurements_shrink_the_covariance_as_real_ones_do(noise_sd):
    root = np.random.default_rng(0).normal(size=(6, 5))
    campaign = study(correlated(np.arange(6), root @ root.T, noise_sd), readings={1: [2.0]})
    belief = campaign.knowledge.belief
    pending = belief.with_pending({1: 1, 4: 3})
    campaign.tell(1, 2.0)
    campaign.tell(4, -7.0, count=3)
    expected = campaign.knowledge.belief.covariance(np.arange(6))
    np.testing.assert_allclose(pending.covariance(np.arange(6)), expected, atol=1e-12)
    np.testing.assert_array_equal(pending.mean, belief.mean)


def test_draws_have_the_posterior_mean_and_covariance():
    rng = np.random.default_rng(1)
    root = rng.normal(size=(5, 3))
    model = correlated(np.arange(5), root @ root.T, [0, 1, 1, 1, 1])
    belief = study(model, readings={0: [1.0], 2: [0.0]}).knowledge.belief
    draws = belief.sample(rng, 50_000)
    assert (draws[:, 0] == 1).all()
    np.testing.assert_allclose(draws.mean(axis=0), belief.mean, atol=0.02)
    np.testing.assert_allclose(np.cov(draws.T), belief.covariance(np.arange(5)), atol=0.04)


def test_exact_readings_must_fit_a_singular_prior():
    model = correlated([0, 1], [[1, 2], [2, 4]], 0)
    agreeing = study(model, readings={0: [1.0], 1: [3.0]})
    model.check(agreeing.tallies)
    assert agreeing.ask().reason == "nothing_to_learn"
    with pytest.raises(Contradiction):
        model.check(study(model, readings={0: [1.0], 1: [3.1]}).tallies)


def test_a_remembered_matrix_changes_no_value():
    """One model serves a growing study, a retraction and a reservation; a new one has nothing to remember."""
    rng = np.random.default_rng(2)
    root, mean = rng.normal(size=(510, 30)), rng.normal(size=510)
    prior = mean, root @ root.T, 2.0
    campaign, history = study(correlated(*prior)), []
    for position in rng.integers(12, size=20).tolist():
        campaign.tell(position, rng.normal())
        history.append(campaign.tallies)
    for tallies in [*history, history[8], history[-1]]:
        knowledge, fresh = campaign.model.learn(tallies), correlated(*prior).learn(tallies)
        if tallies is history[12]:
            knowledge, fresh = knowledge.with_pending({99: 2}), fresh.with_pending({99: 2})
        found = knowledge.belief.log_knowledge_gradient(knowledge.decision, np.arange(510))
        expected = fresh.belief.log_knowledge_gradient(fresh.decision, np.arange(40))
        np.testing.assert_allclose(found[:40], expected, rtol=1e-10)


@pytest.mark.parametrize("noise_sd", [1.0, 0.007])
def test_many_noisy_readings_of_a_large_smooth_prior(noise_sd):
    rng, places = np.random.default_rng(4), np.linspace(0, 1, 510)
    mean, matrix = np.zeros(510), np.exp(-(((places[:, None] - places) / 0.1) ** 2))
    matrix[7] = matrix[:, 7] = 0.0
    campaign = study(correlated(mean, matrix, noise_sd))
    for position in rng.integers(510, size=60).tolist():
        value = np.sin(9 * places[position]) + noise_sd * rng.normal()
        campaign.tell(position, value)
        mean, matrix = updated(mean, matrix, position, value, noise_sd**2)
    belief, some = campaign.knowledge.belief, np.array([7, 20, mean.argmax(), 509])
    np.testing.assert_allclose(belief.mean, mean, atol=1e-8)
    np.testing.assert_allclose(belief.variance_at(some), matrix.diagonal()[some], rtol=1e-7)
    np.testing.assert_allclose(belief.covariance_between(some), matrix[some], atol=1e-12)
    assert campaign.ask().exact
    assert "variance" not in vars(belief), "a step should not need every variance"


def test_a_remembered_matrix_that_rounding_has_spoilt_is_made_afresh():
    places = np.linspace(0, 1, 510)
    matrix = np.exp(-(((places[:, None] - places) / 0.2) ** 2))
    campaign, rng = study(correlated(np.zeros(510), matrix, 0)), np.random.default_rng(3)
    for position in rng.permutation(510)[:25].tolist():
        campaign.tell(position, 0.0)
        belief = campaign.knowledge.belief
        remembered, spread = belief._remembered
        expected = matrix - belief._spread.T @ belief._spread
        assert np.abs(remembered - spread.T @ spread - expected).max() < 1e-9


@pytest.mark.parametrize(
    ("matrix", "field", "fault"),
    [
        ([[1, 0], [0, -1]], "covariance[1][1]", "cannot be negative"),
        ([[1, 0.5], [0.4, 1]], "covariance[0][1]", "symmetric"),
        ([[1, 3], [3, 4]], "covariance[0][1]", "product of the two sds, 2"),
        (1.9 * np.eye(3) - 0.9, "covariance", "eigenvalue -0.8"),
    ],
)
def test_a_matrix_that_is_no_covariance_is_refused(matrix, field, fault):
    with pytest.raises(InvalidInput, match=fault) as refusal:
        check_covariance(np.array(matrix, dtype=float))
    assert refusal.value.errors[0].field == field
