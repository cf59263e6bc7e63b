"""Without a stated prior each portfolio has a term of its own."""

import numpy as np
import pytest

from app.engine.portfolios import belief as belief_module
from app.engine.portfolios.constraints import flags
from tests.engine.portfolios.studies import NAN, best_of, campaign, generated, listed, run, subsets, updated

FORMS = ["listed", "items", "pairs", "mixed"]


def model_of(form, count, size, noise_variance, seed=1):
    if form == "listed":
        return listed(subsets(count, *size), NAN, NAN, noise_variance, seed)
    prior = [1.0, 0.0] + [NAN] * (count - 2) if form == "mixed" else NAN
    pairs = None if form == "items" else NAN
    return generated(
        count, size, prior, prior, interaction_sd=pairs, noise_variance=noise_variance, seed=seed
    )


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("form", FORMS)
def test_a_pair_that_beats_its_parts_is_found_and_accepted(form, seed):
    study = campaign(model_of(form, 4, (2, 2), 0.0, seed))
    truths = dict(zip(map(study.knowledge.target_at, range(6)), [1.0, 2, 3, 4, 5, 20], strict=True))
    for _ in truths:
        run(study, truths.get, 1)
        study.model.check(study.tallies)
        for target, value in truths.items():
            mean, sd, _ = study.knowledge.estimate(target)
            assert (mean, sd) == (value, 0) if target in study.tallies.targets else sd > 0.1
    assert truths[best_of(study)] == 20
    assert study.ask().reason == "nothing_to_learn"


@pytest.mark.parametrize("form", FORMS)
def test_the_own_terms_take_the_size_of_what_the_effects_miss(form):
    study, rng = campaign(model_of(form, 8, (3, 4), 0.0)), np.random.default_rng(0)
    effects, targets = rng.normal(0, 3, 8), list(map(study.knowledge.target_at, range(126)))
    truths = flags(subsets(8, 3, 4), 8) @ effects + rng.normal(size=126)
    measured, others = np.split(rng.permutation(126), [70])
    for position in measured:
        study.tell(targets[position], truths[position])
    study.model.check(study.tallies)
    belief = study.knowledge.belief
    scores = (truths - belief.mean)[others] / np.sqrt(belief.variance[others])
    assert np.sqrt(np.mean(scores**2)) == pytest.approx(1, abs=0.3)


def measured_study(form):
    """A study with noisy, exact and repeated readings, and its dense posterior under the fitted scales."""
    study, rng = campaign(model_of(form, 5, (1, 3), 0.5)), np.random.default_rng(0)
    readings = [(int(rng.integers(12)), rng.normal(0, 3), 0.5 * (step > 0)) for step in range(20)]
    for position, value, noise_variance in readings:
        study.tell(study.knowledge.target_at(position), value, 1, noise_variance)
    prior, points = study.knowledge.belief.inference.prior, study.knowledge.belief.points
    mean, loadings = prior.mean(points), prior.loadings(points)
    covariance = loadings @ loadings.T + prior.scales.own * np.eye(len(points))
    for reading in readings:
        mean, covariance = updated(mean, covariance, *reading)
    return study, mean, covariance


@pytest.mark.parametrize("most_kept", [0, 2**22])
@pytest.mark.parametrize("form", FORMS)
def test_beliefs_and_draws_match_the_dense_form(form, most_kept, monkeypatch):
    monkeypatch.setattr(belief_module, "_MOST_KEPT", most_kept)
    study, mean, covariance = measured_study(form)
    knowledge = study.knowledge
    assert knowledge.belief.covariance_between(np.arange(25)) == pytest.approx(covariance, abs=1e-9)
    belief = knowledge.with_pending({knowledge.target_at(7): 2, knowledge.target_at(20): 1}).belief
    for position, noise_variance in ((7, 0.25), (20, 0.5)):
        _, covariance = updated(mean, covariance, position, mean[position], noise_variance)
    assert belief.mean == pytest.approx(mean, abs=1e-9)
    assert belief.variance == pytest.approx(covariance.diagonal(), abs=1e-9)
    some = np.array([20, 3, 7, 11])
    assert belief.covariance(some) == pytest.approx(covariance[np.ix_(some, some)], abs=1e-9)
    draws = belief.sample(np.random.default_rng(0), 20_000)
    assert np.cov(draws.T) == pytest.approx(covariance, abs=0.04 * covariance.max())


def test_among_too_many_to_list_an_exact_reading_holds_in_the_choice_and_in_every_truth():
    study, rng = campaign(generated(20, 10, NAN, NAN, noise_variance=0.0)), np.random.default_rng(0)
    asked = run(study, lambda target: np.sin(target).sum() + rng.normal(), 30)
    odd_one = tuple(range(10))
    study.tell(odd_one, 30.0)
    study.model.check(study.tallies)
    assert len({*asked}) == 30
    assert best_of(study) == odd_one
    for _ in range(5):
        truth = study.knowledge.draw_truth(rng)
        assert truth.value(asked[3]) == pytest.approx(study.tallies[asked[3]].exact_value)
        assert truth.best_value >= truth.value(odd_one) - 1e-9 == pytest.approx(30)
    assert np.median(study.knowledge.sampled_regrets(rng, 20)) == 0
