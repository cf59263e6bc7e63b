"""`where` and `max_repeats`: only some targets may be measured, while the choice is among all."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from app.engine.batches.rules import NothingMatches
from app.engine.factors.rules import Between, Where
from app.engine.policies.kg import KnowledgeGradient
from app.engine.policies.registry import POLICIES
from app.engine.steering.plan import StopRules
from tests.engine.batches.plates import levels_of, only, plate, reactions, steps, under_way
from tests.engine.models.features import studies as gp
from tests.engine.models.portfolios import studies as portfolios
from tests.engine.policies.test_every_policy import MODELS, PORTFOLIOS_AND_FEATURES, fitting
from tests.engine.studies import correlated, diamond, normal, study

FORMS = ("learned", "stated", "searched")
OBJECTIVES = ({"budget": 12}, {"cumulative": True, "budget": 12})


@pytest.mark.parametrize("form", FORMS)
def test_rules_that_bar_nothing_change_nothing(form):
    campaign, pending = under_way(form), Counter()
    for _ in range(5):
        pending[campaign.ask(dict(sorted(pending.items()))).target] += 1
    assert Counter(plate(campaign, 5)) == Counter(plate(campaign, 5, max_repeats=5)) == pending
    if form != "searched":
        assert Counter(plate(campaign, 5, where=only(celsius=Between(0, 100)))) == pending


@pytest.mark.parametrize("kind", MODELS)
def test_no_policy_repeats_a_target_more_than_it_may(kind):
    model = MODELS[kind](1)
    for settings in OBJECTIVES:
        for policy in fitting(model, settings):
            for most in (1, 2):
                *picks, last = steps(study(model, policy, **settings), 11, max_repeats=most)
                assert max(Counter(one.target for one in picks).values(), default=0) <= most, policy
                assert last.reason == ("awaiting_results" if picks else "nothing_to_learn"), policy
                if kind in ("singular", "graph", "shared noise", "noise per target", "binary"):
                    assert len(picks) == most * model.traits.size, policy
                    assert "Raise max_repeats" in last.detail


@pytest.mark.parametrize("kind", PORTFOLIOS_AND_FEATURES)
def test_every_policy_fills_a_batch_of_distinct_portfolios_or_features(kind):
    model, rng = PORTFOLIOS_AND_FEATURES[kind](), np.random.default_rng(0)
    campaign = study(model)
    for target in plate(campaign, 12):
        campaign.tell(target, rng.normal())
    for policy in fitting(model, {}):
        campaign.policy = POLICIES[policy]()
        assert len(set(plate(campaign, 4, max_repeats=1))) == 4, policy


def test_a_search_for_portfolios_looks_further_once_its_finds_are_taken():
    model = portfolios.generated(30, 15, mean=np.arange(30.0), sd=1e-6)
    assert len(set(plate(portfolios.campaign(model), 30, max_repeats=1))) == 30


def test_earlier_reservations_do_not_count_as_repeats():
    campaign = study(normal([0, 0], 1, 1))
    assert sorted(plate(campaign, 2, {0: 3}, max_repeats=1)) == [0, 1]


def test_the_edges_that_remain_are_valued_against_the_whole_graph():
    campaign = study(normal([-1, -1, -1.5, -1.2, -3], [3, 1, 1, 2, 1], 1, diamond()))
    first, second = steps(campaign, 2, max_repeats=1)
    # Edge 3 is on the route that costs 2.7, against the best one's 2.
    assert (first.target, second.target) == (0, 3)
    expected = gp.gain_by_quadrature(np.array([-2.0, -2.7]), np.array([0, 4 / np.sqrt(5)]))
    assert np.exp(second.log_knowledge_gradient) == pytest.approx(expected, rel=1e-6)


def test_a_target_that_only_tells_of_barred_ones_is_worth_measuring():
    # The last could never be chosen, but it tells the first two apart.
    covariance = [[4, 0, 0, 1.5], [0, 4, 0, -1.5], [0, 0, 1, 0], [1.5, -1.5, 0, 1.2]]
    campaign = study(correlated([0, 0, -3, -50], covariance, 1))
    assert sorted(plate(campaign, 3, max_repeats=1)) == [0, 1, 3]


@pytest.mark.parametrize("form", ["learned", "stated"])
def test_gains_under_where_are_about_the_whole_study(form):
    campaign = under_way(form, policy=KnowledgeGradient())
    belief, everything = campaign.knowledge.belief, np.arange(72)
    allowed = np.flatnonzero(campaign.model.space.listed_values[:, 2] == 20)
    assert campaign.knowledge.decision.choice[0] not in allowed
    covariance = belief.covariance(everything)
    for step in steps(campaign, 3, where=only(celsius=[20])):
        slopes = covariance / np.sqrt(covariance.diagonal() + 1)[:, None]
        gains = {place: portfolios.knowledge_gradient(belief.mean, slopes[place]) for place in allowed}
        assert step.target == max(gains, key=gains.get)
        assert np.exp(step.log_knowledge_gradient) == pytest.approx(gains[step.target], rel=1e-5)
        covariance = covariance - np.outer(slopes[step.target], slopes[step.target])


def test_a_batch_far_from_the_leaders_of_a_long_list_still_spreads_out():
    features = gp.grid(x=np.linspace(0, 1, 60).tolist(), y=np.linspace(0, 1, 60).tolist())
    campaign = gp.study(features, noise_sd=0.01, policy=KnowledgeGradient())
    for target in plate(campaign, 8):
        campaign.tell(target, 3 * features["x"][target] + np.sin(9 * features["y"][target]))
    picks = steps(campaign, 4, where=Where({0: Between(0, 0.05)}))
    assert all(features["x"][one.target] <= 0.05 for one in picks)
    # The belief that chose the last one, against a dense update by the others.
    targets = np.array([one.target for one in picks])
    covariance = campaign.knowledge.belief.covariance(targets)
    across, joint = covariance[-1, :-1], covariance[:-1, :-1] + 1e-4 * np.eye(3)
    expected = covariance[-1, -1] - across @ np.linalg.solve(joint, across)
    assert picks[-1]._situation.belief.variance[targets[-1]] == pytest.approx(expected, rel=1e-6)
    assert len(set(targets)) == 4


@pytest.mark.parametrize("form", FORMS)
def test_every_policy_keeps_to_where_though_it_bars_the_best(form):
    campaign = under_way(form)
    for settings in OBJECTIVES:
        campaign.plan = replace(campaign.plan, **settings | {"budget": 40})
        for policy in fitting(campaign.model, settings):
            campaign.policy = POLICIES[policy]()
            targets = plate(campaign, 2, where=only(ligand=[0, 5], celsius=Between(20, 45)))
            assert len(targets) == 2, policy
            for ligand, _, celsius in (levels_of(campaign, target) for target in targets):
                assert (ligand in "af", celsius <= 45) == (True, True), policy


@pytest.mark.parametrize("form", ["learned", "stated"])
@pytest.mark.parametrize("results", [0, 20])
def test_a_single_target_is_repeated_under_noise_and_taken_once_without(form, results):
    where = only(ligand=[1], base=[1], celsius=[40])
    campaign = under_way(form, results)
    assert [levels_of(campaign, one) for one in plate(campaign, 3, where=where)] == [("b", "y", 40)] * 3
    exact = reactions(form, noise_sd=0.0)
    pick, stop = steps(exact, 3, where=where)
    assert stop.reason == "awaiting_results"
    exact.tell(pick.target, 1.0)
    [stop] = steps(exact, 3, where=where)
    assert (stop.reason, "Allow more targets" in stop.detail) == ("nothing_to_learn", True)


def test_a_start_under_where_covers_what_is_left_evenly():
    campaign = reactions("learned")
    rows = [levels_of(campaign, one) for one in plate(campaign, 12, where=only(celsius=[20, 90]))]
    counts = [sorted(Counter(column).values()) for column in zip(*rows, strict=True)]
    assert counts == [[2] * 6, [4] * 3, [6] * 2]


@pytest.mark.parametrize("form", FORMS)
def test_a_where_that_matches_nothing_is_refused(form):
    with pytest.raises(NothingMatches):
        steps(reactions(form), 1, where=only(celsius=Between(200, 300)))


def test_confidence_is_about_the_whole_study():
    where = only(ligand=[2], base=[1], celsius=[60])
    unsure = reactions("stated", stop_when=StopRules(probability_best=0.9))
    assert len(plate(unsure, 2, where=where)) == 2
    sure = reactions("stated", stop_when=StopRules(expected_regret=1e3))
    assert steps(sure, 2, where=where) == [sure.ask()]


@pytest.mark.parametrize("policy", ["pde", "kg_star"])
def test_a_batch_is_not_filled_with_what_does_not_repay_its_cost(policy):
    campaign = study(normal([0, 0, -20], 1, 1), policy, stop_when=StopRules(value_per_unit=1e3))
    *picks, stop = steps(campaign, 3, max_repeats=1)
    assert sorted(one.target for one in picks) == [0, 1]
    assert "repays its cost. Raise max_repeats" in stop.detail
