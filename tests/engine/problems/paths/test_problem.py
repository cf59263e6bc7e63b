"""Whole graph studies: values, advice, warnings and refusals."""

from dataclasses import replace

import numpy as np
import pytest

from app.engine.problems.paths import steps
from app.errors import InvalidInput
from tests.engine.problems.paths.graphs import ACYCLIC, Graph, cases, grid, value_of
from tests.engine.studies import EDGES, log_gains, normal, study
from tests.engine.textbook import REFERENCE, assert_matches_reference, log_sorted_gain

DIAMOND = Graph(EDGES, destination=3)
BRIDGE = replace(DIAMOND, directed=False)


@pytest.mark.parametrize("name", [name for name, case in REFERENCE.items() if "edges" in case["study"]])
def test_reference_values(name):
    definition = REFERENCE[name]["study"]
    edges, minimize = definition["edges"], definition.get("goal") != "maximize"
    nodes = sorted({edge[end] for edge in edges for end in ("from", "to")})
    graph = Graph(
        [(nodes.index(edge["from"]), nodes.index(edge["to"])) for edge in edges],
        source=nodes.index(definition["source"]),
        destination=nodes.index(definition["destination"]) if "destination" in definition else None,
        steps=definition.get("steps"),
        minimize=minimize,
        ids=[edge.get("id", f"{edge['from']}->{edge['to']}") for edge in edges],
    )
    mean, sd, noise_sd = np.array(
        [(edge["mean"], edge["sd"], edge.get("noise_sd", definition["noise_sd"])) for edge in edges]
    ).T
    model = graph.model(-mean if minimize else mean, sd**2, noise_sd**2)
    assert_matches_reference(REFERENCE[name], study(model, "kg"), graph.ids)


@pytest.mark.parametrize("variety", ACYCLIC)
def test_kg_is_the_expected_gain_over_all_paths(variety):
    for graph, mean, rng in cases(variety, 12):
        paths, variance = graph.paths(), rng.uniform(0.5, 2, len(mean))
        values = np.array([value_of(path, mean) for path in paths])
        expected = [
            log_sorted_gain(values, shift_sd * np.array([edge in path for path in paths]))
            for edge, shift_sd in enumerate(variance / np.sqrt(variance + 1))
        ]
        np.testing.assert_allclose(log_gains(study(graph.model(mean, variance, 1))), expected, atol=1e-10)


def test_a_flat_prior_measures_each_edge_on_a_route_once():
    graph = replace(BRIDGE, ends=[*EDGES, (1, 1), (1, 4), (4, 5), (5, 1), (6, 7)])
    campaign, measured = study(graph.model(np.nan, np.inf, 1), "kg"), []
    assert campaign.knowledge.decision.choice is None
    for _ in EDGES:
        measured.append(campaign.ask().target)
        campaign.tell(measured[-1], -1.0 - measured[-1])
    assert sorted(measured) == [0, 1, 2, 3, 4]
    assert campaign.knowledge.decision.choice.tolist() == [0, 1]
    assert np.isfinite(campaign.ask().log_knowledge_gradient)


@pytest.mark.parametrize("noise_sd", [1, np.nan])
def test_kg_is_undefined_while_an_unknown_edge_blocks_every_route(noise_sd):
    problem = Graph([(0, 1), (1, 2), (1, 2), (1, 3)], destination=2).problem()
    campaign = study(normal([np.nan, -1, -1, -1], [1, 1, 2, 1], noise_sd, problem))
    np.testing.assert_array_equal(log_gains(campaign), [np.nan, np.nan, np.nan, -np.inf])
    campaign.tell(0, -1.0)
    assert np.isfinite(log_gains(campaign)).tolist() == [False, True, True, False]


def test_with_cycles_a_negative_cost_is_routed_as_zero():
    decision = BRIDGE.problem().decide(-np.array([1.0, 3, 2, 1, -5]))
    assert decision.choice.tolist() == [0, 4, 3]
    np.testing.assert_allclose(decision.margins, [1, 2, 1, 2, 6])
    assert not decision.exact
    ((code, message),) = decision.warnings
    assert code == "negative_edge"
    assert "from 'n1' to 'n2' has the mean -5 and is routed as 0" in message


@pytest.mark.parametrize(
    ("more", "directed", "retired"),
    [([], False, []), ([(1, 1)], True, []), ([(3, 4), (4, 3)], True, []), ([(2, 0)], True, [3])],
    ids=["undirected", "self-loop", "apart", "retired"],
)
def test_a_cycle_counts_though_no_route_meets_it(more, directed, retired):
    graph = Graph([(0, 1), (1, 2), (0, 2), *more], destination=2, directed=directed)
    problem = graph.problem().without(np.isin(np.arange(len(graph.ends)), retired))
    decision = problem.decide(-np.array([-5.0, 3, 2] + [1] * len(more)))
    assert (decision.choice.tolist(), decision.exact) == ([2], False)
    assert [notice.code for notice in decision.warnings] == ["negative_edge"]


def test_without_cycles_a_negative_cost_counts_in_full():
    decision = DIAMOND.problem().decide(-np.array([4.0, 3, 2, 1, -5]))
    assert (decision.choice.tolist(), decision.exact, decision.warnings) == ([0, 4, 3], True, ())


def test_advice_stops_without_a_route_or_a_rival():
    model = DIAMOND.model(-1, 1, 1)
    for retired, reason in [({0, 2}, "no_route"), ({0}, "nothing_to_learn")]:
        campaign = study(model)
        campaign.retired = frozenset(retired)
        assert campaign.ask().reason == reason


@pytest.mark.parametrize("two_way", [False, True])
def test_equal_paths_are_chosen_by_the_seed(two_way):
    graph = grid(3, 3, two_way=two_way)
    mean = np.full(len(graph.ends), -0.1)
    assert len({tuple(graph.problem(seed).decide(mean).choice) for seed in range(60)}) == 6


def test_a_path_may_be_far_longer_than_the_recursion_limit():
    graph = grid(5000, 2)
    decision = graph.problem().decide(np.full(len(graph.ends), -1.0))
    assert len(decision.choice) == 5000
    assert set(decision.margins[decision.choice]) <= {0.0, 2.0}


LOOP = replace(DIAMOND, ends=[*EDGES, (3, 1)], minimize=False)
RING = Graph([(node, (node + 1) % 50) for node in range(50)], steps=2)


@pytest.mark.parametrize(
    ("graph", "field", "code", "words"),
    [
        (LOOP, "edges", "cyclic_graph", r"'maximize'.*('n\d') -> ('n\d' -> )+\1\. Remove"),
        (Graph([(0, 1), (1, 1)], steps=1), "edges", "cyclic_graph", "'n1' -> 'n1'"),
        (RING, "edges", "cyclic_graph", r"'n7' -> \(42 more nodes\) -> 'n0'"),
        (replace(BRIDGE, steps=2), "directed", "cyclic_graph", "'n0' -> 'n1' -> 'n0'"),
        (replace(DIAMOND, source=3, destination=0), "destination", "unreachable_destination", "'n0' cannot"),
        (replace(BRIDGE, destination=4), "destination", "unreachable_destination", "'n4' cannot"),
        (replace(DIAMOND, destination=0), "destination", "source_is_destination", "'n0' is also"),
        (replace(DIAMOND, destination=None), "destination", "invalid_input", "Give a destination"),
        (replace(DIAMOND, steps=0), "steps", "invalid_input", "1 or more"),
        (replace(DIAMOND, steps=1), "steps", "no_such_path", "shortest has 2 and the longest has 3"),
        (Graph(EDGES, steps=10**18), "steps", "no_such_path", "the longest has 3"),
        (Graph(EDGES, source=3, steps=1), "source", "no_such_path", "No edge leaves 'n3'"),
    ],
)
def test_refusals_name_the_fault(graph, field, code, words):
    with pytest.raises(InvalidInput, match=words) as refusal:
        graph.problem()
    assert (refusal.value.errors[0].field, refusal.value.code) == (field, code)


def test_steps_that_would_fill_the_memory_are_refused():
    graph = Graph([(node, node + hop) for node in range(8000) for hop in (1, 2)], steps=3000)
    with pytest.raises(InvalidInput, match=f"limit is {steps.MOST_EDGE_COPIES:,}") as refusal:
        graph.problem()
    assert refusal.value.code == "too_many_steps"
