"""What holds for each policy on each study that it accepts."""

import numpy as np
import pytest

from app.engine.advice import Recommendation, advise
from app.engine.policies.registry import POLICIES, build_policy
from app.engine.steering.confidence import assess
from app.engine.steering.plan import Plan, StopRules
from app.errors import InvalidInput
from tests.engine.models.features import studies as featured
from tests.engine.models.portfolios.studies import generated, listed
from tests.engine.studies import binary, correlated, diamond, flat, normal, study

MIXED = [np.nan, -5, -5, -6, np.nan]
MODELS = {
    "independent": lambda scale: normal(
        np.arange(5) * scale, np.array([3, 0, 2, 1, 1]) * scale, np.array([1, 1, 0, 2, 9]) * scale
    ),
    "alone": lambda scale: normal([0], scale, scale),
    "all known": lambda scale: normal([0, scale], 0, 0),
    "far apart": lambda scale: normal([1e50, -1e50, 0], [1e-50, 1e-50, 1e50], [1e50, 1e-50, 1e-50]),
    "singular": lambda scale: correlated([0, 0, scale], np.outer([1, 1, -2], [1, 1, -2]) * scale**2, scale),
    "graph": lambda scale: normal(np.array(MIXED) * scale, scale, scale, diamond()),
    "graph with learned noise": lambda scale: normal(np.array(MIXED) * scale, scale, np.nan, diamond()),
    "shared noise": lambda scale: flat(3),
    "noise per target": lambda scale: flat(3, per_target=True),
    "binary": lambda scale: binary([1, 0.5, 3], [1, 0.5, 1]),
    "extreme binary": lambda scale: binary([1e-50, 1e50, 1e16, 1e-50], [1e-50, 1e50, 1, 1e50]),
}
PORTFOLIOS_AND_FEATURES = {
    "listed": lambda: listed([(0, 1), (1, 2), (0, 2), (2, 3)]),
    "generated": lambda: generated(6, (2, 3), interaction_sd=0.5, cost=np.arange(1.0, 7)),
    "generated without a prior": lambda: generated(6, 2, np.nan, np.nan, noise_variance=np.nan),
    "too many to list": lambda: generated(30, 15),
    "features": lambda: featured.study(featured.grid(colour=list("abc"), heat=[1.0, 2.0, 4.0])).model,
}
PLANS = {
    "final": {},
    "budget": {"budget": 12},
    "cumulative": {"cumulative": True, "budget": 12},
    "discounted": {"cumulative": True, "discount": 0.9},
}


def fitting(model, settings):
    if model.traits.paths and settings.get("cumulative"):
        return []
    return [name for name, kind in POLICIES.items() if kind().misfit(model.traits, Plan(**settings)) is None]


def run(model, policy, scale, **settings):
    """The targets of a study that is carried out in pairs of reservations."""
    campaign, rng, targets = study(model, policy, **settings), np.random.default_rng(0), []
    while len(targets) < 12 and isinstance(first := campaign.ask(), Recommendation):
        second = campaign.ask({first.target: 1})
        for advice in (first, second) if isinstance(second, Recommendation) else (first,):
            assert advice.policy != "auto"
            assert advice.reason.endswith(".")
            assert not advice.log_knowledge_gradient > 200
            mean, _, noise_sd = campaign.knowledge.estimate(advice.target)
            value = mean if noise_sd == 0 else rng.normal(-5, 1) * scale
            campaign.tell(advice.target, float(rng.random() < 0.5) if model.traits.binary else value)
            targets.append(advice.target)
    confidence = assess(campaign.knowledge, model.traits, campaign.plan, len(targets))
    assert 0 <= confidence.probability_best <= 1
    assert 0 <= confidence.expected_regret < np.inf
    return targets


@pytest.fixture(autouse=True)
def few_draws(monkeypatch):
    for name in ("PATHS", "TARGETS"):
        monkeypatch.setattr(f"app.engine.steering.confidence._DRAWS_OF_{name}", (10, 10))
    monkeypatch.setattr("app.engine.steering.confidence._DRAWS_OF_UNLISTED", 10)


@pytest.mark.parametrize("plan", PLANS)
@pytest.mark.parametrize("kind", MODELS)
def test_each_advises_to_the_end_and_units_change_nothing(kind, plan):
    for policy in fitting(MODELS[kind](1), PLANS[plan]):
        targets = run(MODELS[kind](1), policy, 1, **PLANS[plan])
        assert len(targets) == (
            0 if kind in ("alone", "all known") and "cumulative" not in PLANS[plan] else 12
        )
        # A temperature has units.
        if policy != "boltzmann" and kind != "far apart":
            assert run(MODELS[kind](2**-100), policy, 2**-100, **PLANS[plan]) == targets, policy


@pytest.mark.parametrize("kind", PORTFOLIOS_AND_FEATURES)
def test_each_advises_on_portfolios_and_features(kind):
    model, rng = PORTFOLIOS_AND_FEATURES[kind](), np.random.default_rng(0)
    campaign = study(model)
    for _ in range(14):
        campaign.tell(last := campaign.ask().target, rng.normal())
        campaign.tell(last, rng.normal())
    knowledge = campaign.knowledge
    for settings in ({}, {"cumulative": True, "budget": 40}):
        for policy in fitting(model, settings):
            advice = advise(knowledge, model.traits, Plan(**settings), POLICIES[policy](), 28, {last: 1})
            assert np.isfinite(knowledge.estimate(advice.target)).all(), policy
    for rules, reason in (
        (StopRules(expected_regret=99), "confident"),
        (StopRules(value_per_unit=1e-3), "not_worth_cost"),
    ):
        assert (
            advise(knowledge, model.traits, Plan(stop_when=rules), campaign.policy, 28, {}).reason == reason
        )


@pytest.mark.parametrize("value", [1e-50, 1e50])
@pytest.mark.parametrize("kind", MODELS)
def test_each_copes_with_extreme_prices_and_retired_targets(kind, value):
    model = MODELS[kind](1)
    cost = np.resize([1e-50, 1e50, 1], model.traits.size)
    for policy in ("auto", "pde") if model.traits.independent else ("auto",):
        assert len(run(model, policy, 1, cost=cost, stop_when=StopRules(0.999, 1e-9, value))) <= 13
    plan, knowledge = Plan(budget=4), model.learn(study(model).tallies, frozenset({0}))
    for policy in fitting(model, {"budget": 4}):
        advice = advise(knowledge, model.traits, plan, POLICIES[policy](), 0, {})
        assert getattr(advice, "target", None) != 0


@pytest.mark.parametrize("policy", ["kg", "kg_star", "independent_kg", "mckg", "pde"])
@pytest.mark.parametrize("cheap", [0, 1])
def test_kg_policies_rank_by_value_per_cost(policy, cheap):
    cost = np.where(np.arange(2) == cheap, 1, 50)
    assert study(normal([0, 0.1], [1, 2], 1), policy, cost=cost).ask().target == cheap


PRICED = {"stop_when": StopRules(value_per_unit=1e3)}


@pytest.mark.parametrize(
    ("kind", "settings", "expected"),
    [
        ("independent", {}, "kg"),
        ("singular", {"cumulative": True, "budget": 5}, "kg"),
        ("graph", {}, "kg"),
        ("too many to list", {}, "mckg"),
        ("binary", {}, "kg_star"),
        ("independent", PRICED, "pde"),
        ("binary", PRICED, "pde"),
        ("graph", PRICED | {"budget": 11}, "pde"),
        ("graph", PRICED | {"budget": 10}, "kg_star"),
        ("independent", PRICED | {"cumulative": True, "budget": 50}, "kg_star"),
        ("singular", PRICED, "kg_star"),
    ],
)
def test_auto_follows_its_table(kind, settings, expected):
    model = MODELS[kind](1) if kind in MODELS else PORTFOLIOS_AND_FEATURES[kind]()
    assert study(model, **settings).ask().policy == expected


@pytest.mark.parametrize(
    ("choice", "field", "words"),
    [
        ("optimal", "policy", "needs binary outcomes. Use one of: auto, kg, kg_star"),
        ("variance_exploit", "policy", "needs a graph"),
        ("greedy", "policy", "'greedy' is not a policy"),
        ({"name": "gittins", "discount": 1}, "policy.discount", "from 0.01 to 0.999999"),
        ({"name": "boltzmann", "z": 1}, "policy.z", "Its parameters are: temperature"),
        ({"name": "mckg", "samples": 2.5}, "policy.samples", "whole number"),
    ],
)
def test_a_refusal_names_the_field_and_the_remedy(choice, field, words):
    with pytest.raises(InvalidInput, match=words) as refusal:
        build_policy(choice, MODELS["independent"](1).traits, Plan())
    assert refusal.value.errors[0].field == field
