"""MCKG against section 4 of Ryzhov and Powell, "Information collection on a graph"."""

import numpy as np
import pytest

from app.engine.policies.mckg import MonteCarloKnowledgeGradient
from tests.engine.problems.paths.graphs import ACYCLIC, CYCLIC, Graph, cases, value_of
from tests.engine.studies import EDGES, situation_of, study
from tests.engine.textbook import log_correlated


def edges_by_the_paper(paths, draws, mean, variance, noise_variance):
    """Equations 20 to 26, on the winners of the draws. Several edges where paths tie."""
    winners = list({max(paths, key=lambda path, draw=draw: value_of(path, draw)) for draw in draws})
    covariance = np.array(
        [[value_of(set(one) & set(other), variance) for other in winners] for one in winners]
    )
    means, noise = (
        np.array([value_of(path, values) for path in winners]) for values in (mean, noise_variance)
    )
    log_values = log_correlated(means, covariance, noise)
    best = [path for path, value in zip(winners, log_values, strict=True) if value >= log_values.max() - 1e-9]
    return {max(path, key=variance.__getitem__) for path in best}


@pytest.mark.parametrize("variety", ACYCLIC + CYCLIC)
def test_against_the_paper(variety):
    for graph, mean, rng in cases(variety, 25):
        # Far enough from 0 that no draw is routed as 0.
        mean = mean / 3 - 8
        variance, noise_variance = rng.uniform(0.1, 2, (2, len(mean)))
        campaign = study(graph.model(mean, variance, noise_variance), seed=int(rng.integers(99)))
        draws = campaign.knowledge.belief.sample(situation_of(campaign).rng, 12)
        pick = MonteCarloKnowledgeGradient(12).choose(situation_of(campaign))
        assert pick.position in edges_by_the_paper(graph.paths(), draws, mean, variance, noise_variance)
        assert not pick.exact


def test_when_every_draw_picks_a_known_path_the_advice_is_that_of_kg():
    model = Graph(EDGES, destination=3).model([-1, -1, -9, -9, -9], [0, 0, 1, 0, 0], 1)
    recommendation = study(model, "mckg").ask()
    assert (recommendation.target, recommendation.exact) == (2, False)


def test_a_costly_edge_gives_way_to_a_cheap_one():
    model = Graph(EDGES, destination=3).model([-1, -1, -99, -99, -99], [2, 1, 1, 1, 1], 1)
    assert study(model, "mckg").ask().target == 0
    assert study(model, "mckg", cost=[3, 1, 1, 1, 1]).ask().target == 1
