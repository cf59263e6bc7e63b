import numpy as np
import pytest

from app.engine.kernels.base import NOISE_VARIANCE
from app.engine.learning.hyperparameters import draw_samples, elliptical_slices
from tests.engine.models.features.studies import follow, noisy, reactions, study, yields


def test_slice_sampling_finds_a_conjugate_posterior():
    seen, precision = np.array([2.0, -1.0, 0.0]), np.array([4.0, 1.0, 0.0])
    chain = elliptical_slices(lambda x: -0.5 * precision @ (x - seen) ** 2, 3, 8000, np.random.default_rng(0))
    assert chain.mean(axis=0) == pytest.approx(seen * precision / (1 + precision), abs=0.08)
    assert chain.var(axis=0) == pytest.approx(1 / (1 + precision), rel=0.15)


def test_the_noise_follows_its_posterior_by_quadrature():
    """The target is known, so the readings' deviations from it are pure noise."""
    readings = np.array([0.4, -1.1, 0.2])
    campaign = study({"x": [0.0, 1.0]}, mean=0, sd=0)
    for value in readings:
        campaign.tell(0, value)
    posterior = campaign.knowledge.parts.posterior
    drawn = np.log(draw_samples(posterior.kernel, posterior.scaled, 1500, seed=1)[:, NOISE_VARIANCE])
    logs, squares = np.linspace(-12, 12, 2001), ((readings / posterior.scaled.scale) ** 2).sum()
    density = np.exp(-0.5 * (((logs + 2.4) / 1.8) ** 2 + squares * np.exp(-logs) + 3 * logs))
    mean = np.average(logs, weights=density)
    assert drawn.mean() == pytest.approx(mean, abs=0.08)
    assert drawn.var() == pytest.approx(np.average((logs - mean) ** 2, weights=density), rel=0.2)


@pytest.mark.parametrize("noise_sd", [1e-3, 30.0])
def test_many_replicates_fix_the_noise_however_far_it_is_from_the_usual(noise_sd):
    campaign, measure = study(reactions()), noisy(yields(reactions()), noise_sd)
    for target in np.repeat(np.arange(0, 72, 7), 60).tolist():
        campaign.tell(target, measure(target))
    assert np.sqrt(campaign.knowledge.belief.noise_variance) == pytest.approx(noise_sd, rel=0.1)


def test_every_sample_gives_a_covariance_with_the_stated_variances():
    campaign = study(reactions(), sd=np.where(np.arange(72) % 3, np.nan, 4.0))
    follow(campaign, noisy(yields(reactions())), 8)
    posterior, everything = campaign.knowledge.parts.posterior, campaign.knowledge.points
    kernel, samples, scale = posterior.kernel, posterior.solver.samples, posterior.scaled.scale
    matrices = kernel.between(everything, everything, scale)(samples)
    assert matrices == pytest.approx(matrices.transpose(0, 2, 1))
    assert np.linalg.eigvalsh(matrices).min() > 0
    assert matrices.diagonal(0, 1, 2) == pytest.approx(kernel.variance(samples, everything, scale))


def test_a_smooth_response_to_two_of_five_numbers_is_learned():
    rng = np.random.default_rng(0)
    points = rng.random((5, 300))
    campaign, truth = (
        study(dict(zip("abcde", points.tolist(), strict=True))),
        np.sin(5 * points[0]) + points[1],
    )
    for target in range(60):
        campaign.tell(target, truth[target] + rng.normal(0, 0.1))
    assert (campaign.knowledge.belief.mean - truth)[60:].std() < 0.25 * truth.std()
