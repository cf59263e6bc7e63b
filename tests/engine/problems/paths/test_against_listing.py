"""Random graphs of every variety against the list of all their paths."""

import networkx as nx
import numpy as np
import pytest

from tests.engine.problems.paths.graphs import ACYCLIC, CYCLIC, cases, grid, listed_margins, value_of

every_variety = pytest.mark.parametrize("variety", ACYCLIC + CYCLIC)


def assert_matches_listing(decision, paths, mean):
    is_undefined = np.isnan(decision.margins)
    assert is_undefined.any() == np.isnan(mean[decision.candidates]).any()
    margins = np.where(is_undefined, np.inf, decision.margins)
    if not paths:
        assert decision.choice is None
        assert np.isinf(margins).all()
        return
    assert tuple(decision.choice) in paths
    best = max(value_of(path, mean) for path in paths)
    assert value_of(decision.choice, mean) == pytest.approx(best, abs=1e-12)
    expected = listed_margins(paths, mean)
    exact = slice(None) if decision.exact else decision.choice
    np.testing.assert_allclose(margins[exact], expected[exact], atol=1e-12)
    assert (margins <= expected + 1e-12).all()
    assert (margins >= 0).all()


@every_variety
def test_choice_and_margins(variety):
    for graph, mean, _ in cases(variety, 120):
        decision = graph.problem().decide(mean)
        assert_matches_listing(decision, graph.paths(), mean)
        assert decision.exact == nx.is_directed_acyclic_graph(graph.networkx())
        assert decision.warnings == ()


@every_variety
def test_candidates_are_the_edges_on_a_route(variety):
    for graph, mean, _ in cases(variety, 80):
        problem = graph.problem()
        on_a_route = {edge for path in graph.paths() for edge in path}
        decision = problem.decide(mean)
        if decision.exact or not graph.directed:
            assert problem.candidates.tolist() == sorted(on_a_route)
        assert on_a_route <= set(problem.candidates)
        assert np.isinf(np.delete(decision.margins, problem.candidates)).all()


@pytest.mark.parametrize("variety", ["one-way", "two-way"])
def test_no_candidate_forces_a_node_to_be_passed_twice(variety):
    for graph, _, _ in cases(variety, 100):
        candidates = graph.problem().candidates
        kept = nx.DiGraph([graph.ends[edge] for edge in candidates])
        for node in kept:
            rest = nx.restricted_view(kept, [node], [])
            before = set() if node == graph.source else {graph.source} | nx.descendants(rest, graph.source)
            end = graph.destination
            after = set() if node == end else {end} | nx.ancestors(rest, end)
            assert all(tail in before or head in after for tail, head in kept.edges)


@pytest.mark.parametrize("variety", CYCLIC)
def test_with_cycles_an_edge_off_the_path_is_at_least_its_best_walk_away(variety):
    for graph, mean, _ in cases(variety, 60):
        decision, whole = graph.problem().decide(mean), graph.networkx().to_directed()
        nx.set_edge_attributes(whole, {arc: -mean[arc[2]] for arc in whole.edges}, "weight")
        distance = nx.floyd_warshall_numpy(whole)
        through = np.full(len(mean), np.inf)
        for tail, head, edge in whole.edges:
            walk = distance[graph.source, tail] - mean[edge] + distance[head, graph.destination]
            through[edge] = min(through[edge], walk)
        assert (decision.margins >= through - distance[graph.source, graph.destination] - 1e-12).all()


@every_variety
def test_retired_edges(variety):
    for graph, mean, rng in cases(variety, 50):
        retired = rng.random(len(mean)) < 0.25
        problem, paths = graph.problem().without(retired), graph.paths(np.flatnonzero(retired))
        assert_matches_listing(problem.decide(mean), paths, mean)
        assert bool(len(problem.candidates)) == bool(paths)
        assert not retired[problem.candidates].any()
        restored = problem.without(np.zeros(len(mean), dtype=bool))
        assert_matches_listing(restored.decide(mean), graph.paths(), mean)


@every_variety
def test_unknown_means_close_their_edges(variety):
    for graph, mean, rng in cases(variety, 51):
        mean[rng.random(len(mean)) < 0.25] = np.nan
        problem, paths = graph.problem(), graph.paths(np.flatnonzero(np.isnan(mean)))
        assert_matches_listing(problem.decide(mean), paths, mean)
        could_matter = np.isfinite(listed_margins(graph.paths(), np.nan_to_num(mean)))
        assert not np.isinf(problem.decide(mean).margins[could_matter]).any()
        assert len(problem.ranked(mean, 3)) == min(3, len(paths))
        assert tuple(problem.solve(mean[None])[0]) in (paths or [()])


@every_variety
def test_ranked_lists_distinct_paths_from_the_best_down(variety):
    for graph, mean, _ in cases(variety, 52):
        problem, paths = graph.problem(), graph.paths()
        ranked = [tuple(path) for path in problem.ranked(mean, 25)]
        assert ranked[0] == tuple(problem.decide(mean).choice)
        assert len(set(ranked)) == len(ranked)
        assert set(ranked) <= set(paths)
        expected = sorted((value_of(path, mean) for path in paths), reverse=True)[:25]
        np.testing.assert_allclose([value_of(path, mean) for path in ranked], expected, atol=1e-12)


@every_variety
def test_solve_chooses_as_decide_does(variety):
    for graph, mean, rng in cases(variety, 30):
        problem = graph.problem()
        draws = np.vstack([mean, mean + rng.normal(size=(4, len(mean)))])
        for draw, choice in zip(draws, problem.solve(draws), strict=True):
            np.testing.assert_array_equal(choice, problem.decide(draw).choice)


@every_variety
def test_nodes_follow_the_edges(variety):
    for graph, mean, _ in cases(variety, 20):
        problem = graph.problem()
        choice = problem.decide(mean).choice
        nodes = problem.nodes_of(choice)
        assert nodes[0] == graph.source
        assert graph.destination in (None, nodes[-1])
        for edge, *ends in zip(choice, nodes[:-1], nodes[1:], strict=True):
            assert graph.networkx().has_edge(*ends, edge)


@every_variety
def test_input_order_units_and_rounding_change_nothing(variety):
    for graph, mean, rng in cases(variety, 53):
        order, shuffled = graph.shuffled(rng)
        problem, other = graph.problem(), shuffled.problem()
        scale = 10.0 ** rng.integers(-30, 30)
        other_mean = mean[order] * scale * (1 + 1e-15 * rng.normal(size=len(mean)))
        ranked = [path.tolist() for path in problem.ranked(mean, 4)]
        assert [order[path].tolist() for path in other.ranked(other_mean, 4)] == ranked
        np.testing.assert_allclose(
            other.decide(other_mean).margins / scale, problem.decide(mean).margins[order], atol=1e-12
        )


@pytest.mark.parametrize("spread", [0.1, 3.0])
@pytest.mark.parametrize("shape", [(40, 2), (20, 4), (9, 9)])
def test_detours_on_long_paths_equal_a_search_without_the_edge(shape, spread):
    """Costs that differ widely by direction make detours that run backwards, where one sweep would fail."""
    graph, rng = grid(*shape), np.random.default_rng(shape)
    cost = rng.lognormal(0, spread, len(graph.ends))
    decision, whole = graph.problem().decide(-cost), nx.DiGraph()
    whole.add_weighted_edges_from((*ends, weight) for ends, weight in zip(graph.ends, cost, strict=True))
    for edge in decision.choice:
        rest = nx.restricted_view(whole, [], [graph.ends[edge]])
        detour = nx.dijkstra_path_length(rest, graph.source, graph.destination)
        assert decision.margins[edge] == pytest.approx(detour - cost[decision.choice].sum(), abs=1e-9)
