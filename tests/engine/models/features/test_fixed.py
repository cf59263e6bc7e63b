"""Whatever the user fixes stays fixed. The oracles are textbook formulas and quadrature."""

import json
from pathlib import Path

import numpy as np
import pytest

from app.engine.evidence.tallies import Contradiction
from app.engine.models.features import EXACT_LIMIT, KernelSettings
from tests.engine.models.features.studies import (
    follow,
    gain_by_quadrature,
    grid,
    noisy,
    reactions,
    study,
    yields,
)

FEATURES = grid(heat=[20.0, 35.0, 60.0, 70.0], salt=["a", "b", "c"])
SCALES = {"heat": 25.0, "salt": 1.5}
READINGS = [(0, 1.0), (4, 2.5), (4, 2.0), (8, -1.0), (10, 0.5)]


def textbook(kind, prior_mean, sd, noise_sd):
    heat, salt = np.array(FEATURES["heat"]), np.array(FEATURES["salt"])
    r = np.hypot((heat[:, None] - heat) / SCALES["heat"], (salt[:, None] != salt) / SCALES["salt"])
    matern = (1 + 5**0.5 * r + 5 * r**2 / 3) * np.exp(-(5**0.5) * r)
    prior = sd**2 * (matern if kind == "matern52" else np.exp(-(r**2) / 2))
    rows, values = map(np.array, zip(*READINGS, strict=True))
    gain = prior[:, rows] @ np.linalg.inv(prior[np.ix_(rows, rows)] + noise_sd**2 * np.eye(len(rows)))
    return prior_mean + gain @ (values - prior_mean), prior - gain @ prior[rows]


def told(campaign, readings=READINGS):
    for target, value in readings:
        campaign.tell(target, value)
    return campaign


def test_a_fixed_kernel_gives_the_reference_values():
    cases = json.loads((Path(__file__).parents[3] / "reference-values.json").read_text())
    cases = cases["cases"] if isinstance(cases, dict) else cases
    case = next(case for case in cases if "kernel" in case["study"])
    entries = case["study"]["alternatives"]
    ids = [entry["id"] for entry in entries]
    features = {name: [entry["features"][name] for entry in entries] for name in ("temp", "ph")}
    campaign = study(features, kernel=KernelSettings(**case["study"]["kernel"]), mean=0, noise_sd=0.5)
    for seen in case["observations"]:
        noise_variance = seen.get("noise_sd", 0.5) ** 2
        campaign.tell(ids.index(seen["target"]), seen["value"], seen.get("count", 1), noise_variance)
    belief, decision = campaign.knowledge.belief, campaign.knowledge.decision
    found = {
        "mean": belief.mean,
        "sd": np.sqrt(belief.variance),
        "log_knowledge_gradient": belief.log_knowledge_gradient(decision, np.arange(len(ids))),
    }
    for name, values in found.items():
        assert values == pytest.approx([row[name] for row in case["beliefs"]], rel=1e-9)
    assert campaign.knowledge.exact


@pytest.mark.parametrize("kind", ["matern52", "squared_exponential"])
@pytest.mark.parametrize("limit", [EXACT_LIMIT, 0], ids=["as a matrix", "in blocks"])
def test_a_fixed_kernel_gives_the_textbook_posterior_and_gain(kind, limit, monkeypatch):
    monkeypatch.setattr("app.engine.models.features.EXACT_LIMIT", limit)
    campaign = told(study(FEATURES, kernel=KernelSettings(kind, 2.0, SCALES), mean=0.3, noise_sd=0.7))
    mean, covariance = textbook(kind, 0.3, 2.0, 0.7)
    belief, everything = campaign.knowledge.belief, np.arange(12)
    assert belief.mean == pytest.approx(mean, abs=1e-8)
    assert belief.covariance(everything) == pytest.approx(covariance, abs=1e-8)
    gains = [gain_by_quadrature(mean, row / np.sqrt(row[i] + 0.49)) for i, row in enumerate(covariance)]
    log_gains = belief.log_knowledge_gradient(campaign.knowledge.decision, everything)
    assert np.exp(log_gains) == pytest.approx(gains, abs=1e-6)
    assert campaign.ask().exact == bool(limit)


def test_a_fixed_kernel_stays_fixed_while_the_noise_is_learned():
    campaign = study(FEATURES, kernel=KernelSettings("matern52", 2.0, SCALES), mean=0.3)
    for target, value in READINGS:
        campaign.tell(target, value, noise_variance=0.49)
    mean, covariance = textbook("matern52", 0.3, 2.0, 0.7)
    assert campaign.knowledge.belief.mean == pytest.approx(mean, abs=1e-8)
    assert campaign.knowledge.belief.variance == pytest.approx(covariance.diagonal(), abs=1e-8)


def test_a_given_prior_is_the_belief_before_any_reading():
    means = np.linspace(-3, 8, 12)
    belief = study(FEATURES, mean=means, sd=1.5).knowledge.belief
    assert belief.mean == pytest.approx(means)
    assert belief.variance == pytest.approx(2.25)


def test_a_given_length_scale_stays_fixed_while_another_is_learned():
    features = grid(near=[0.0, 1.0], far=[0.0, 1.0, 2.0])
    kernel = KernelSettings(sd=2.0, length_scales={"far": 1e-3})
    campaign = told(study(features, kernel=kernel, mean=0, noise_sd=0.1), [(0, 3.0), (3, 2.8)])
    belief, untouched = campaign.knowledge.belief, np.array(features["far"]) > 0
    assert belief.mean[untouched] == pytest.approx(0, abs=1e-9)
    assert belief.variance[untouched] == pytest.approx(4)


def test_given_noise_stays_fixed():
    features = reactions()
    campaign = study(features, noise_sd=np.where(np.arange(72) % 2, 3.0, np.nan))
    follow(campaign, noisy(yields(features), 0.1), 12)
    noise_variance = campaign.knowledge.belief.noise_variance
    assert (noise_variance[1::2] == 9).all()
    assert (noise_variance[::2] != 9).all()


def test_exact_readings_are_known_and_never_repeated():
    features = reactions()
    campaign, truth = study(features, noise_sd=0), yields(features)
    targets = follow(campaign, truth.__getitem__, 16)
    assert len(set(targets)) == 16
    assert (campaign.knowledge.belief.mean[targets] == truth[targets]).all()
    assert not campaign.knowledge.belief.variance[targets].any()


def test_a_target_with_sd_zero_keeps_its_mean():
    first = np.arange(12) == 0
    campaign = study(FEATURES, mean=np.where(first, 7.0, np.nan), sd=np.where(first, 0.0, np.nan))
    belief = told(campaign).knowledge.belief
    assert (belief.mean[0], belief.variance[0]) == (7, 0)


def test_twins_under_a_fixed_kernel_cannot_have_two_exact_values():
    kernel = KernelSettings("matern52", 1.0, {"x": 1.0})
    campaign = told(study({"x": [0.0, 0.0, 1.0]}, kernel=kernel, mean=0, noise_sd=0), [(0, 1.0), (1, 2.0)])
    with pytest.raises(Contradiction) as raised:
        campaign.model.check(campaign.tallies)
    assert (raised.value.target, raised.value.expected) == (1, 1.0)
