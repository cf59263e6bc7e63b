"""Ryzhov and Powell, "Information Collection on a Graph"."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import networkx as nx
import numpy as np

from app.engine.models.base import Knowledge
from app.engine.policies.base import Policy
from app.engine.policies.exploit import Exploit
from app.engine.policies.explore import Explore
from app.engine.policies.kg import KnowledgeGradient
from app.engine.policies.mckg import MonteCarloKnowledgeGradient
from app.engine.policies.variance_exploit import VarianceExploit
from app.engine.steering.plan import Plan
from app.simulation.runner import Experiment
from benchmarks.papers import printed
from benchmarks.papers.lab import Job, Lab, Outcome
from benchmarks.papers.studies import erdos_renyi, fixed, layered, scale_free, shortest_path
from benchmarks.papers.tables import Cell, Estimate, Table, error_at

POLICIES: dict[str, Policy] = {
    "KG": KnowledgeGradient(),
    "Exp": Exploit(),
    "VExp": VarianceExploit(),
    "MCKG": MonteCarloKnowledgeGradient(samples=30),
    "Explore": Explore(),
}
RIVALS = list(POLICIES)[1:]
PRIORS = ("Heterogeneous", "Equal")


class Family(NamedTuple):
    name: str
    draw: Callable[[np.random.Generator], nx.Graph]
    budget: int
    # Runs on each graph: in full, and in the quick mode.
    runs: tuple[int, int]


LAYER = Family("Layer(4, 5, 3)", partial(layered, 4, 5, 3), 30, (60, 2))
RANDOM = Family("ER(30, 0.1)", partial(erdos_renyi, 30, 0.1), 30, (30, 2))
SCALE_FREE = Family("SF(5, 25, 2)", partial(scale_free, 5, 25, 2), 30, (30, 2))
LARGE = Family("Layer(6, 6, 3)", partial(layered, 6, 6, 3), 60, (30, 2))
SMALL = (LAYER, RANDOM, SCALE_FREE)


def graph_count(lab: Lab, family: Family) -> int:
    return lab.either(10, 3 if family is LAYER else 2)


def problem(lab: Lab, family: Family, prior: str, number: int, *, as_variances: bool = False) -> Experiment:
    """One graph with one truth. The "variances" on [95, 105] are read as sds, unless `as_variances`."""
    graph = family.draw(lab.rng(family.name, number))
    rng, size = lab.rng(family.name + prior, number), len(graph.edges)
    variance = rng.uniform(95, 105, size) ** (1 if as_variances else 2)
    if prior == "Equal":
        mean, truth = rng.uniform(495, 505, size), rng.uniform(300, 700, size)
    else:
        mean = rng.uniform(450, 550, size)
        truth = rng.normal(mean, np.sqrt(variance))
    subject, runs = shortest_path(graph, mean, variance), lab.replications(*family.runs)
    return Experiment(subject, Plan(), tuple(POLICIES.values()), family.budget, runs, truths=fixed(-truth))


def _outcomes(lab: Lab, family: Family, prior: str) -> list[Outcome]:
    return [
        lab.run(Job(f"graph, {family.name}, {prior}, {number}", problem(lab, family, prior, number)))
        for number in range(graph_count(lab, family))
    ]


def _differences(number: int, family: Family, by_prior: dict[str, list[Outcome]]) -> Table:
    outcomes = by_prior[PRIORS[0]]
    table = Table(
        f"Table {number}: {family.name}, {family.budget} measurements",
        f"How much longer each policy's final path is than KG's. {len(outcomes)} graphs with "
        f"{len(outcomes[0].cost)} runs each (printed: 10 with 10,000). The standard error is across graphs.",
        "Prior, policy",
        decimals=1,
    )
    for prior, outcomes in by_prior.items():
        costs = np.array([outcome.cost[:, :, -1].mean(axis=0) for outcome in outcomes])
        for rival, losses in zip(RIVALS, (costs[:, 1:] - costs[:, :1]).T, strict=True):
            least, average, most = printed.GRAPH_DIFFERENCES[family.name][prior][rival]
            columns = ["Average", "Printed average", "Min", "Printed min", "Max", "Printed max"]
            cells: list[Cell] = [Estimate.of(losses), average, losses.min(), least, losses.max(), most]
            table.put(f"{prior}, {rival}", columns, cells)
    return table


def _summaries(results: dict[str, dict[str, list[Outcome]]]) -> tuple[Table, Table]:
    errors = Table(
        "Table 4: average standard errors",
        "Of the differences on one graph in Tables 1 to 3, unpaired, and scaled to the paper's 10,000 runs.",
        "Prior, policy",
        decimals=2,
    )
    edges = Table(
        "Table 5: distinct edges measured",
        "In the runs of Tables 1 to 3. The standard error is across graphs.",
        "Prior, policy",
        decimals=1,
    )
    for prior in PRIORS:
        for at, family in enumerate(SMALL):
            outcomes, short = results[family.name][prior], family.name.partition("(")[0]
            columns = [short, f"Printed {short}"]
            finals = [outcome.cost[:, :, -1] for outcome in outcomes]
            for index, name in enumerate(POLICIES):
                distinct = Estimate.of(np.array([outcome.distinct[:, index].mean() for outcome in outcomes]))
                edges.put(f"{prior}, {name}", columns, [distinct, printed.GRAPH_EDGES[prior][name][at]])
                if index:
                    error = float(np.mean([error_at(10_000, cost[:, 0], cost[:, index]) for cost in finals]))
                    errors.put(f"{prior}, {name}", columns, [error, printed.GRAPH_ERRORS[prior][name][at]])
    return errors, edges


def _by_budget(lab: Lab) -> tuple[Table, Table]:
    count, budgets = lab.replications(200, 2), lab.either([5, 10, 20, 30, 50, 70, 100], [5, 50])
    costs = Table(
        "The effect of the budget: opportunity cost",
        f"The first {LAYER.name} graph, heterogeneous prior, {count} runs. In the paper's figure KG is "
        "always lowest, and MCKG lags near N = 50 and then catches up.",
        "N",
        decimals=1,
    )
    edges = Table(
        "The effect of the budget: distinct edges",
        "In the same runs. In the paper's figure KG is in the middle, and MCKG above it until N = 100.",
        "N",
        decimals=1,
    )
    experiment = replace(problem(lab, LAYER, PRIORS[0], 0), budget=budgets[-1], replications=count)
    outcome = lab.run(Job("graph, by budget", experiment, partial(edges_measured, after=budgets)))
    for index, budget in enumerate(budgets):
        costs.put_means(budget, POLICIES, outcome.cost[:, :, experiment.points.index(budget)])
        edges.put_means(budget, POLICIES, outcome.notes[:, :, index])
    return costs, edges


def edges_measured(history: list[Knowledge], rng: np.random.Generator, after: list[int]) -> list[float]:
    return [float(np.sum(history[count].belief.variance < history[0].belief.variance)) for count in after]


def tables(lab: Lab) -> Iterator[Table]:
    results = {
        family.name: {prior: _outcomes(lab, family, prior) for prior in PRIORS} for family in (*SMALL, LARGE)
    }
    for number, family in enumerate(SMALL, 1):
        yield _differences(number, family, results[family.name])
    yield from _summaries(results)
    yield _differences(6, LARGE, results[LARGE.name])
    yield from _by_budget(lab)
