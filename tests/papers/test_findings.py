"""The quick, seeded run shows each paper's robust findings."""

import math
from pathlib import Path

import pytest

from benchmarks.papers import printed
from benchmarks.papers.__main__ import PAGES, main

DOCS = Path(__file__).parents[2] / "docs" / "papers"


@pytest.fixture(scope="module")
def output(tmp_path_factory):
    return tmp_path_factory.mktemp("papers")


@pytest.fixture(scope="module")
def rows(output):
    pages = main(["--quick", "--output", str(output)])
    return lambda page, title: next(table.rows for table in pages[page] if title in table.title)


def clearly_below(low, high):
    return high.mean - low.mean > 2 * math.hypot(low.error, high.error)


def agree(ours, theirs):
    return abs(ours.mean - theirs.mean) < 3.5 * math.hypot(ours.error, theirs.error)


def test_kg_and_interval_estimation_lead_on_equal_priors(rows):
    costs = rows("independent", "Experiment 1")["10"]
    assert agree(costs["KG"], costs["Interval estimation"])
    for rival in ("Explore", "Gittins", "Exploit"):
        assert clearly_below(costs["KG"], costs[rival])


def test_a_larger_budget_helps_kg_more_than_exploitation(rows):
    costs = rows("independent", "Experiment 2")
    assert clearly_below(costs["50"]["KG"], costs["5"]["KG"])
    assert clearly_below(costs["50"]["KG"], costs["50"]["Exploit"])


def test_interval_estimation_sticks_to_a_known_leader(rows):
    table = rows("independent", "Experiment 3")
    assert table["Distinct targets at 40"]["Interval estimation"] == "1.0"
    assert float(table["Distinct targets at 40"]["KG"]) > 30


@pytest.mark.parametrize("title", ["Table 1", "Table 6"])
def test_kg_beats_exploitation_on_layered_graphs(rows, title):
    loss = rows("graph", title)["Equal, Exp"]["Average"]
    assert loss.mean > 100


@pytest.mark.parametrize("prior", ["Heterogeneous", "Equal"])
def test_distinct_edges_of_layered_graphs_are_near_the_printed_ones(rows, prior):
    for policy in ("KG", "Exp", "VExp", "Explore"):
        cells = rows("graph", "Table 5")[f"{prior}, {policy}"]
        assert cells["Layer"].mean == pytest.approx(cells["Printed Layer"], abs=4)


def test_the_graph_priors_are_standard_deviations(rows):
    cells = rows("checks", "Distinct edges")["Layer(4, 5, 3)"]
    assert cells["As sds"].mean == pytest.approx(cells["Printed"], abs=4)
    assert cells["As variances"].mean < cells["Printed"] / 2


def test_few_portfolios_are_tried_and_fewest_by_exploitation(rows):
    tried = rows("portfolio", "Table 2")["Ours"]
    assert clearly_below(tried["Exp"], tried["MCKG"])
    for policy in ("MCKG", "IndKG", "IE", "Exp"):
        assert tried[policy].mean == pytest.approx(printed.PORTFOLIOS_TRIED[policy], abs=2.5)


def test_mckg_wanders_with_few_draws(rows):
    table = rows("portfolio", "sample size")
    assert table["5"]["Distinct portfolios"].mean > table["50"]["Distinct portfolios"].mean


def test_binary_kg_stalls_as_often_as_printed(rows):
    for cells in rows("binary", "Table 1").values():
        assert agree(cells["Over steps 1 to k"], cells["Printed"])
    for cells in rows("binary", "Table 2").values():
        assert agree(cells["Mean share"], cells["Printed"])


def test_kg_star_is_nearer_the_optimum_than_the_simple_policies(rows):
    gaps = {name: next(iter(cells.values())) for name, cells in rows("tutorial", "average-case").items()}
    assert gaps["optimal"].mean == pytest.approx(0, abs=1e-6)
    for rival in ("kg", "explore", "exploit"):
        assert gaps["kg_star"].mean < gaps[rival].mean / 2


def test_pde_measures_longer_than_one_step_kg_in_high_noise(rows):
    table = rows("tutorial", "sampling cost")
    one_step, repeated, pde = (
        float(table[f"8, 0.01, {name}"]["Measurements"]) for name in ("KG, one-step stop", "kg_star", "pde")
    )
    assert 0 < one_step <= repeated < pde / 2


def test_auto_leaves_plain_kg_on_binary_studies_for_a_better_policy(rows):
    cells = rows("auto", "Opportunity cost")["10 binary, uniform"]
    assert cells[cells["auto runs"]].mean < 0


@pytest.mark.parametrize("page", PAGES)
def test_the_docs_hold_every_table(rows, output, page):
    def titles(folder):
        lines = (folder / f"{page}.md").read_text(encoding="utf-8").splitlines()
        return [line for line in lines if line.startswith("#")]

    assert titles(output) == titles(DOCS)
