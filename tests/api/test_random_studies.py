"""Seeded random studies over HTTP, against the textbook forms."""

import itertools

import networkx as nx
import numpy as np
import pytest

from tests.engine.textbook import log_correlated, log_independent, updated
from tests.service import StudyOn

seeds = pytest.mark.parametrize("seed", range(4))


def _compare(study, rng, mean, covariance, noise_sd, log_gains):
    """Follow the advice with random results, and check every belief at each step."""
    names, answer = [belief["target"] for belief in study.beliefs()], study.created
    for _ in range(4):
        expected, beliefs = log_gains(mean, covariance), study.beliefs()
        found = [[belief[name] for belief in beliefs] for name in ("mean", "sd", "log_knowledge_gradient")]
        found = np.nan_to_num(np.array(found, dtype=float), nan=-np.inf)
        np.testing.assert_allclose(
            found, [mean, np.sqrt(covariance.diagonal()), expected], rtol=1e-7, atol=1e-6
        )
        place = names.index(answer["recommendation"]["target"])
        assert expected[place] == pytest.approx(expected.max())
        value, count = rng.normal(mean[place], 1), int(rng.integers(1, 4))
        answer = study.tell(names[place], value, count=count)
        mean, covariance = updated(mean, covariance, place, value, noise_sd[place] ** 2 / count)


def _entries(rng, size):
    mean, sd, noise_sd = rng.uniform(8, 11, size), rng.uniform(0.5, 1.5, size), rng.uniform(0.5, 2, size)
    return (
        mean,
        sd,
        noise_sd,
        [{"mean": m, "sd": s, "noise_sd": n} for m, s, n in zip(mean, sd, noise_sd, strict=True)],
    )


@seeds
def test_a_singular_covariance(any_api, seed):
    rng, sign = np.random.default_rng(seed), (-1) ** seed
    mean, _, noise_sd, entries = _entries(rng, 9)
    root = rng.standard_normal((9, 4))
    definition = {
        "kind": "alternatives",
        "goal": "maximize" if sign > 0 else "minimize",
        "alternatives": [entry | {"id": index, "sd": None} for index, entry in enumerate(entries)],
        "covariance": (root @ root.T).tolist(),
    }
    study = StudyOn(any_api, definition)
    _compare(study, rng, mean, root @ root.T, noise_sd, lambda m, c: log_correlated(sign * m, c, noise_sd**2))


@seeds
def test_listed_portfolios_of_mixed_sizes(any_api, seed):
    rng = np.random.default_rng(seed)
    sets = [
        set(items)
        for size in (1, 2, 3)
        for items in itertools.combinations("abcde", size)
        if rng.random() < 0.5
    ]
    mean, sd, noise_sd, entries = _entries(rng, len(sets))
    correlation = np.array(
        [[len(one & other) / np.sqrt(len(one) * len(other)) for one in sets] for other in sets]
    )
    portfolios = [entry | {"items": sorted(items)} for entry, items in zip(entries, sets, strict=True)]
    study = StudyOn(any_api, {"kind": "portfolio", "portfolios": portfolios})
    _compare(
        study,
        rng,
        mean,
        correlation * np.outer(sd, sd),
        noise_sd,
        lambda m, c: log_correlated(m, c, noise_sd**2),
    )


@seeds
def test_a_graph_with_parallel_edges(any_api, seed):
    rng, sign = np.random.default_rng(seed), (-1) ** seed
    ends = [(node, node + 1) for node in range(5)] + [
        sorted(rng.choice(6, 2, replace=False).tolist()) for _ in range(8)
    ]
    mean, sd, noise_sd, entries = _entries(rng, len(ends))
    graph = nx.MultiDiGraph([(start, end, index, {}) for index, (start, end) in enumerate(ends)])
    paths = [[index for _, _, index in path] for path in nx.all_simple_edge_paths(graph, 0, 5)]

    def log_gains(means, covariance):
        def best(edge, held):
            return max(
                (sign * means[path].sum() for path in paths if (edge in path) == held), default=-np.inf
            )

        margins = [abs(best(edge, True) - best(edge, False)) for edge in range(len(ends))]
        return np.array(list(map(log_independent, margins, covariance.diagonal(), noise_sd**2)))

    edges = [
        entries[index] | {"id": index, "from": start, "to": end} for index, (start, end) in enumerate(ends)
    ]
    goal = "maximize" if sign > 0 else "minimize"
    study = StudyOn(any_api, {"kind": "graph", "goal": goal, "source": 0, "destination": 5, "edges": edges})
    _compare(study, rng, mean, np.diag(sd**2), noise_sd, log_gains)
