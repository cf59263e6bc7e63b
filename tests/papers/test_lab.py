"""The benchmark's own machinery: its estimators, graphs, cache and command."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from app.engine.policies.explore import Explore
from app.engine.policies.kg import KnowledgeGradient
from app.engine.steering.plan import Plan
from app.simulation.runner import Experiment
from benchmarks.papers.__main__ import main
from benchmarks.papers.lab import Job, Lab, expected_cost
from benchmarks.papers.optimum import gaps_to_optimal, optimal_cost
from benchmarks.papers.studies import alternatives, erdos_renyi, layered, scale_free
from benchmarks.papers.tables import Estimate


def job(replications, notes=expected_cost):
    policies = (KnowledgeGradient(), Explore())
    return Job("small", Experiment(alternatives(4), Plan(), policies, 5, replications), notes)


def same(first, second):
    return all(np.array_equal(one, other) for one, other in zip(first, second, strict=True))


def test_taking_notes_changes_no_campaign():
    assert same(Lab().run(job(4))[:3], Lab().run(job(4, None))[:3])


def test_a_cache_is_extended_and_split_work_gives_the_same_figures(tmp_path):
    lab = Lab(cache=tmp_path, processes=3)
    lab.run(job(2))
    assert same(lab.run(job(7)), Lab().run(job(7)))
    assert same(replace(lab, mapper=lambda work, shares: iter(())).run(job(3)), Lab().run(job(3)))


def test_the_expected_cost_has_the_mean_of_the_closed_form():
    # Two standard normals, one measured once: E max is 1 / sqrt(pi), and the choice gets half of that.
    experiment = Experiment(alternatives(2), Plan(), (KnowledgeGradient(),), 1, 200)
    cost = Estimate.of(Lab().run(Job("pair", experiment, expected_cost)).notes[:, 0, 0])
    assert cost.mean == pytest.approx(0.5 / np.sqrt(np.pi), abs=4 * cost.error)
    assert cost.error < 0.015


def test_the_gap_matches_a_count_by_hand():
    # With 3 alternatives and 2 trials, the optimum tries a second after a loss and chooses 2/3 or 7/12;
    # after a win nothing beats 2/3. That is 5/8. Exploring repeats a loser with chance 1/3, and gets 1/2.
    assert optimal_cost(3, 2) == pytest.approx(3 / 4 - 5 / 8)
    gap = Estimate.of(gaps_to_optimal(Lab(), 3, 2, ["explore"], 300)[:, 0])
    assert gap.mean == pytest.approx((7 / 12 - 1 / 2) / 6, abs=4 * gap.error)
    assert gap.error < 0.003


def test_graphs_have_the_sizes_in_the_paper():
    rng = np.random.default_rng(0)
    large, free = layered(6, 6, 3, rng), scale_free(5, 25, 2, rng)
    assert (len(large), large.size(), nx.dag_longest_path_length(large)) == (38, 102, 7)
    assert (len(free), free.size()) == (30, 50)
    assert all(nx.has_path(erdos_renyi(30, 0.05, rng), 0, 29) for _ in range(10))


@pytest.mark.parametrize("words", [["--scale", "0"], ["--scale", "nan"], ["--processes", "-1"]])
def test_the_command_refuses_a_bad_number(words, capsys):
    with pytest.raises(SystemExit):
        main(words)
    assert f"{words[0]} is" in capsys.readouterr().err
