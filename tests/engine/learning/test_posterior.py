"""Every solver against the dense textbook update, one reading at a time, under the same hyperparameters."""

import numpy as np
import pytest

from app.engine.kernels.base import NOISE_VARIANCE
from app.engine.learning import posterior as posterior_module
from app.engine.learning.solvers import ByRows
from app.engine.learning.weights import ByWeights, WeightsByRows
from tests.engine.models.features.studies import reactions, study
from tests.engine.models.portfolios.studies import NAN, campaign, generated, listed, subsets, updated

STATED = [1.0, 0.0, NAN, NAN, NAN]
# A study, how many readings it gets, and the solver that these call for.
CASES = {
    "features": (lambda: study(reactions()), 20, ByRows),
    "listed sets": (lambda: campaign(listed(subsets(5, 1, 3), NAN, NAN, NAN)), 20, WeightsByRows),
    "every part": (lambda: campaign(generated(5, (1, 3), NAN, NAN, interaction_sd=NAN)), 20, WeightsByRows),
    "few readings": (lambda: campaign(generated(5, (1, 3), NAN, NAN)), 6, WeightsByRows),
    "many readings": (lambda: campaign(generated(5, (1, 3), NAN, NAN, noise_variance=NAN)), 30, ByWeights),
    "partly stated": (
        lambda: campaign(generated(5, (1, 3), STATED, STATED, interaction_sd=1)),
        90,
        ByWeights,
    ),
}


def measured(case):
    """One reading is exact, every third has a stated noise, and the rest have the study's own."""
    make, count, solver = CASES[case]
    measuring, rng, readings = make(), np.random.default_rng(0), []
    targets = list(map(measuring.knowledge.target_at, range(24)))
    for step in range(count):
        position, value = int(rng.integers(1, 24)) if step else 0, rng.normal(0, 3)
        noise = (
            0.5 * (step > 0) if step % 3 == 0 else measuring.model.stated_noise_variance(targets[position])
        )
        measuring.tell(targets[position], value, 1, noise)
        readings.append((position, value, noise))
    assert type(measuring.knowledge.parts.posterior.solver) is solver
    return measuring.knowledge, readings


def dense(knowledge, readings):
    """The mean and the covariance of the mixture over the samples of the hyperparameters."""
    posterior, points = knowledge.parts.posterior, knowledge.points
    samples, scale = posterior.solver.samples, posterior.scaled.scale
    means, covariances = [], []
    for sample, prior in zip(samples, posterior.kernel.between(points, points, scale)(samples), strict=True):
        mean, covariance = posterior.kernel.stated_mean(points)[0] + posterior.scaled.level, prior * scale**2
        for position, value, noise in readings:
            noise_variance = sample[NOISE_VARIANCE] * scale**2 if noise is None else noise
            mean, covariance = updated(mean, covariance, position, value, noise_variance)
        means.append(mean)
        covariances.append(covariance)
    return np.mean(means, axis=0), np.mean(covariances, axis=0) + np.cov(np.transpose(means), bias=True)


@pytest.mark.parametrize("most_kept", [0, 2**22])
@pytest.mark.parametrize("case", CASES)
def test_beliefs_and_draws_match_the_dense_form(case, most_kept, monkeypatch):
    monkeypatch.setattr(posterior_module, "_MOST_KEPT", most_kept)
    knowledge, readings = measured(case)
    mean, covariance = dense(knowledge, readings)
    assert knowledge.belief.covariance_between(np.arange(len(mean))) == pytest.approx(covariance, abs=1e-6)
    belief = knowledge.with_pending({knowledge.target_at(7): 2, knowledge.target_at(20): 1}).belief
    for position, count in ((7, 2), (20, 1)):
        _, covariance = updated(mean, covariance, position, 0.0, belief.noise_variance[position] / count)
    assert belief.mean == pytest.approx(mean, abs=1e-6)
    assert belief.variance == pytest.approx(covariance.diagonal(), abs=1e-6)
    some = np.array([20, 3, 7, 11])
    assert belief.covariance(some) == pytest.approx(covariance[np.ix_(some, some)], abs=1e-6)
    draws = belief.sample(np.random.default_rng(0), 20_000)
    assert np.cov(draws.T) == pytest.approx(covariance, abs=0.04 * covariance.max())


@pytest.mark.parametrize("case", ["few readings", "many readings", "partly stated"])
def test_the_drawn_effects_that_a_search_follows_have_the_posterior_moments(case):
    knowledge, readings = measured(case)
    mean, covariance = dense(knowledge, readings)
    effects, rng = knowledge.parts.effects, np.random.default_rng(0)
    values = effects.values(effects.drawn(rng, np.ones(8_000)), knowledge.points, rng)
    assert values.mean(axis=0) == pytest.approx(mean, abs=0.05 * covariance.max() ** 0.5)
    assert np.cov(values.T) == pytest.approx(covariance, abs=0.07 * covariance.max())
