"""Targets that the user names."""

import numpy as np
import pytest

from app.engine.batches.named import value_named
from app.engine.steering.plan import StopRules
from app.engine.types import Combination
from tests.engine import textbook
from tests.engine.batches.plates import plate, under_way
from tests.engine.models.features import studies as gp
from tests.engine.models.portfolios import studies as portfolios
from tests.engine.studies import correlated, normal, situation_of, study


def named(campaign, targets, pending=None):
    return list(value_named(situation_of(campaign), pending or {}, targets))


def test_each_is_valued_as_if_the_earlier_ones_were_under_way():
    rng = np.random.default_rng(0)
    root, mean = rng.normal(size=(5, 5)), rng.normal(size=5)
    covariance, targets = root @ root.T, [3, 0, 3, 4]
    picks = named(study(correlated(mean, covariance, 1)), targets, {1: 1})
    assert [one.target for one in picks] == targets
    for earlier, pick in zip([1, *targets], picks, strict=False):
        _, covariance = textbook.updated(mean, covariance, earlier, mean[earlier], 1)
        expected = textbook.log_correlated(mean, covariance, 1)[pick.target]
        assert (pick.log_knowledge_gradient, pick.exact) == (pytest.approx(expected), True)


def test_only_the_budget_holds_them_back():
    campaign = study(normal([0, 50], 1, 1), budget=3, stop_when=StopRules(probability_best=0.5))
    assert campaign.ask().reason == "confident"
    first, second, stop = named(campaign, [0, 0, 0], {1: 1})
    assert (first.target, second.target, stop.reason) == (0, 0, "awaiting_results")


def test_an_outsider_in_a_long_list_may_itself_become_the_best():
    features = gp.grid(x=np.linspace(0, 1, 20).tolist(), y=np.linspace(0, 1, 20).tolist())
    campaign = gp.study(features, noise_sd=0.1)
    for target in plate(campaign, 7):
        campaign.tell(target, np.sin(40.0 * target))
    knowledge = campaign.knowledge
    belief, leaders = knowledge.belief, knowledge.belief.contenders(knowledge.decision)
    outsiders = np.setdiff1d(np.arange(400), leaders)
    target = int(outsiders[belief.variance[outsiders].argmax()])
    finalists = np.append(leaders, target)
    slopes = belief.covariance(finalists)[-1] / np.sqrt(belief.variance[target] + 0.01)
    [pick] = named(campaign, [target])
    assert pick.log_knowledge_gradient == pytest.approx(
        textbook.log_sorted_gain(belief.mean[finalists], slopes)
    )


@pytest.mark.parametrize("kind", ["factors", "stated sets", "learned sets"])
def test_a_target_that_no_search_found_is_valued(kind):
    campaign, target = under_way("searched"), Combination(["b", "z", 33.33])
    if kind != "factors":
        prior = (0.0, 1.0) if kind == "stated sets" else (np.nan, np.nan)
        campaign, target = portfolios.campaign(portfolios.generated(30, 15, *prior)), tuple(range(0, 30, 2))
        portfolios.run(campaign, lambda chosen: sum(chosen) / 50, 9)
    assert campaign.knowledge.positions_of([target]) == [-1]
    first, second = named(campaign, [target, target])
    assert first.target == target
    assert -np.inf < second.log_knowledge_gradient < first.log_knowledge_gradient < 10
