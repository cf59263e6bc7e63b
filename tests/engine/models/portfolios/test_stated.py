"""Stated priors against the dense textbook update and the published reference values."""

import json
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from app.engine.evidence.tallies import Contradiction
from app.engine.models.stated.portfolios import belief as belief_module
from tests.engine.models.portfolios.studies import (
    NAN,
    campaign,
    effect_covariance,
    generated,
    knowledge_gradient,
    listed,
    subsets,
    updated,
)

CASES = json.loads((Path(__file__).parents[3] / "reference-values.json").read_text())


def log_gains(knowledge):
    return knowledge.belief.log_knowledge_gradient(knowledge.decision, np.arange(len(knowledge.keys)))


@pytest.mark.parametrize("case", [case for case in CASES if case["study"]["kind"] == "portfolio"])
def test_reference_values(case):
    given, expected = case["study"], case["beliefs"]
    names = sorted({item for belief in expected for item in belief["target"]})
    sets = [tuple(map(names.index, belief["target"])) for belief in expected]
    noise_variance = given["noise_sd"] ** 2
    if "portfolios" in given:
        model = listed(sets, [each["mean"] for each in given["portfolios"]], 2, noise_variance)
    else:
        mean, sd = ([item[name] for item in given["items"]] for name in ("mean", "sd"))
        model = generated(6, 3, mean, sd, interaction_sd=0.5, noise_variance=noise_variance)
    study = campaign(model)
    for reading in case["observations"]:
        position = sets.index(tuple(map(names.index, reading["target"])))
        own_noise = reading.get("noise_sd", given["noise_sd"]) ** 2
        study.tell(study.knowledge.target_at(position), reading["value"], reading.get("count", 1), own_noise)
    knowledge = study.knowledge
    assert knowledge.belief.mean == pytest.approx([each["mean"] for each in expected], abs=1e-10)
    assert np.sqrt(knowledge.belief.variance) == pytest.approx([each["sd"] for each in expected], abs=1e-10)
    assert log_gains(knowledge) == pytest.approx(
        [each["log_knowledge_gradient"] for each in expected], abs=1e-8
    )
    assert study.ask().exact


def random_study(form, rng):
    sets = subsets(5, 1, 3)
    if form.startswith("listed"):
        mean, sd = rng.normal(size=len(sets)), rng.uniform(0.5, 2, len(sets))
        sd[3] = 0
        shared = np.array([[len({*a} & {*b}) / (len(a) * len(b)) ** 0.5 for a in sets] for b in sets])
        model = listed(sets, mean, sd, item_count=9_000 if form == "listed sparse" else 5)
        return campaign(model), mean, shared * np.outer(sd, sd)
    mean, sd, pairs = rng.normal(size=5), rng.uniform(0.5, 2, 5), 0.6 * (form == "pairs")
    sd[3] = 0
    study = campaign(generated(5, (1, 3), mean, sd, interaction_sd=pairs))
    return study, np.array([mean[list(each)].sum() for each in sets]), effect_covariance(sets, sd, pairs)


def measured_study(form, seed):
    rng = np.random.default_rng(seed)
    study, mean, covariance = random_study(form, rng)
    for step in range([0, 3, 12, 40][seed % 4]):
        position, value = int(rng.integers(len(mean))), rng.normal(0, 2)
        is_exact = step < 2 * (seed % 2) and covariance[position, position] > 1e-6
        noise_variance = 0.0 if is_exact else rng.uniform(0.1, 3)
        study.tell(study.knowledge.target_at(position), value, 1, noise_variance)
        mean, covariance = updated(mean, covariance, position, value, noise_variance)
    return study, mean, covariance


FORMS = ["listed", "listed sparse", "items", "pairs"]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("form", FORMS)
def test_beliefs_and_gradients_match_the_dense_form(form, seed):
    study, mean, covariance = measured_study(form, seed)
    belief = study.knowledge.belief
    assert belief.mean == pytest.approx(mean, abs=1e-9)
    assert belief.variance == pytest.approx(covariance.diagonal(), abs=1e-9)
    assert belief.covariance(np.arange(len(mean))) == pytest.approx(covariance, abs=1e-9)
    expected = [knowledge_gradient(mean, row / np.sqrt(1 + row[x])) for x, row in enumerate(covariance)]
    assert np.exp(log_gains(study.knowledge)) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("form", FORMS)
def test_pending_measurements_shrink_variances_and_leave_means(form):
    study, mean, covariance = measured_study(form, 1)
    knowledge = study.knowledge
    waiting = knowledge.with_pending({knowledge.target_at(7): 2}).with_pending({knowledge.target_at(20): 1})
    for position, noise_variance in ((7, 0.5), (20, 1.0)):
        _, covariance = updated(mean, covariance, position, mean[position], noise_variance)
    assert waiting.belief.mean == pytest.approx(mean, abs=1e-9)
    assert waiting.belief.covariance(np.arange(len(mean))) == pytest.approx(covariance, abs=1e-9)


@pytest.mark.parametrize("form", ["listed", "items", "pairs"])
def test_draws_have_the_posterior_moments(form):
    study, mean, covariance = measured_study(form, 1)
    draws = study.knowledge.belief.sample(np.random.default_rng(0), 40_000)
    assert draws.mean(axis=0) == pytest.approx(mean, abs=0.02 * covariance.max() ** 0.5)
    assert np.cov(draws.T) == pytest.approx(covariance, abs=0.03 * covariance.max())


def test_a_list_too_long_to_project_at_once_gives_the_same_beliefs(monkeypatch):
    members = list(combinations(range(110), 2))
    rng = np.random.default_rng(0)
    study = campaign(listed(members, rng.normal(size=len(members))))
    positions = rng.choice(len(members), 30, replace=False)
    holds = np.array([np.isin(np.arange(110), members[position]) for position in positions], dtype=float)
    mean, covariance = study.knowledge.belief.mean[positions], holds @ holds.T / 2
    for row in range(15):
        study.tell(int(positions[row]), row / 5)
        mean, covariance = updated(mean, covariance, row, row / 5, 1.0)
    monkeypatch.setattr(belief_module, "_MOST_KEPT", 0)
    belief = study.knowledge.belief
    assert belief.mean[positions] == pytest.approx(mean)
    assert belief.variance[positions] == pytest.approx(covariance.diagonal())
    assert belief.covariance_between(positions)[:, positions] == pytest.approx(covariance)


def test_past_ten_thousand_listed_portfolios_advice_is_not_exact():
    advice = campaign(listed(list(combinations(range(150), 2)), np.linspace(0, 9, 11_175))).ask()
    assert not advice.exact
    assert advice.target > 10_000


def test_item_effects_and_infeasible_sets_match_a_regression():
    rng = np.random.default_rng(0)
    mean, sd = rng.normal(size=6), rng.uniform(0.5, 2, 6)
    study, holds = campaign(generated(6, 3, mean, sd)), np.zeros((63, 6))
    for row, target in zip(holds, subsets(6, 1, 6), strict=True):
        row[list(target)] = 1
        study.tell(target, len(target) ** 2)
    covariance = np.linalg.inv(np.diag(sd**-2) + holds.T @ holds)
    effects = covariance @ (mean / sd**2 + holds.T @ holds.sum(axis=1) ** 2)
    assert np.array(study.knowledge.item_effects()) == pytest.approx(
        np.array([effects, covariance.diagonal() ** 0.5])
    )
    assert study.knowledge.estimate(tuple(range(6))) == pytest.approx(
        (effects.sum(), covariance.sum() ** 0.5, 1)
    )


def test_a_vague_prior_keeps_the_digits_of_a_fine_reading():
    study = campaign(generated(4, 2, sd=1e4, noise_variance=1e-4))
    study.tell((0, 1), 5.0)
    study.tell((2, 3), 5.01)
    knowledge = study.knowledge
    assert knowledge.estimate((0, 1, 2, 3)) == pytest.approx((10.01, 2e-4**0.5, 0.01), rel=1e-6)
    assert knowledge.belief.covariance(np.arange(6))[0, 0] == pytest.approx(1e-4, rel=1e-6)


def test_exact_readings_must_add_up():
    study = campaign(generated(3, (1, 3), 1.0, 2.0, noise_variance=0.0))
    for target, value in {(0,): 0.1, (1,): 0.2, (0, 1): 0.3}.items():
        study.tell(target, value)
    study.model.check(study.tallies)
    assert study.knowledge.estimate((0, 1))[:2] == (pytest.approx(0.3), 0)
    study.tell((2,), 1.0)
    assert study.ask().reason == "nothing_to_learn"
    study.tell((0, 2), 1.2)
    with pytest.raises(Contradiction) as caught:
        study.model.check(study.tallies)
    assert abs(caught.value.expected - study.tallies[caught.value.target].exact_value) == pytest.approx(0.1)


@pytest.mark.parametrize("given", [{"interaction_sd": 1e-9}, {"interaction_sd": NAN}, {"mean": NAN}])
def test_a_pair_effect_or_a_baseline_explains_what_items_cannot(given):
    study = campaign(generated(3, (1, 3), noise_variance=0.0, **given))
    for target, value in {(0,): 1.0, (1,): 1.0, (0, 1): 5.0}.items():
        study.tell(target, value)
    study.model.check(study.tallies)
    assert study.ask().target not in study.tallies.targets


def test_exact_readings_of_listed_portfolios_must_fit_their_rank():
    study = campaign(listed([(0, 1), (2, 3), (0, 2), (1, 3)], noise_variance=0.0))
    for target, value in enumerate([1.0, 2.0, 4.0]):
        study.tell(target, value)
    study.model.check(study.tallies)
    assert study.knowledge.estimate(3)[:2] == (pytest.approx(-1), 0)
    study.tell(3, 0.0)
    with pytest.raises(Contradiction):
        study.model.check(study.tallies)
