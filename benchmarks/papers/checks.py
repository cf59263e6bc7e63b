"""Further experiments, on why some printed figures differ from ours. No other page depends on them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from app.engine.beliefs.independent import IndependentBelief
from app.engine.models.base import Knowledge
from app.engine.models.stated.portfolios.belief import PortfolioBelief
from app.engine.policies.gittins import Gittins
from app.engine.policies.kg import KnowledgeGradient
from app.engine.policies.mckg import MonteCarloKnowledgeGradient
from app.engine.steering.plan import Situation
from app.engine.types import Pick
from app.simulation.runner import Experiment
from benchmarks.papers import graph, portfolio, printed
from benchmarks.papers.lab import Job, Lab, Notes, Outcome, joined
from benchmarks.papers.studies import fixed
from benchmarks.papers.tables import Estimate, Table

# Problems from this number on are none of those on the papers' own pages.
_FIRST_FRESH = 1_000
_FLOORS = (1e-6, 1e-15, 1e-30, 1e-300)


def _once_each(lab: Lab, name: str, experiments: list[Experiment], notes: Notes | None = None) -> Outcome:
    """One run of each experiment, as if they were the replications of one."""
    jobs = [
        Job(f"checks, {name}, {number}", replace(experiment, replications=1), notes)
        for number, experiment in enumerate(experiments)
    ]
    return joined(lab.run_all(jobs), axis=0)


def _numbers(count: int) -> range:
    return range(_FIRST_FRESH, _FIRST_FRESH + count)


def _contenders(history: list[Knowledge], rng: np.random.Generator) -> list[float]:
    """The distinct paths among 30 draws, and among 5, halfway through a campaign."""
    paths = [path.tobytes() for path in history[len(history) // 2].sampled_choices(rng, 30)]
    return [len(set(paths)), len(set(paths[:5]))]


def many_graphs(lab: Lab) -> Table:
    table = Table(
        "Many layered graphs, and MCKG with few draws",
        "Tables 1, 5 and 6 of the graph paper again, with one run on each of many fresh graphs in place of "
        "many runs on ten. The paths of MCKG are the distinct winners of its draws, halfway through the "
        "budget.",
        "Graphs, prior, policy",
        decimals=1,
    )
    policies = graph.POLICIES | {"MCKG, 5 draws": MonteCarloKnowledgeGradient(samples=5)}
    for family, count in lab.either([(graph.LAYER, 200), (graph.LARGE, 100)], [(graph.LAYER, 200)]):
        for prior in graph.PRIORS:
            numbers = _numbers(lab.replications(count, 2))
            problems = [graph.problem(lab, family, prior, number) for number in numbers]
            problems = [replace(problem, policies=tuple(policies.values())) for problem in problems]
            outcome = _once_each(lab, f"{family.name}, {prior}", problems, _contenders)
            losses = outcome.cost[:, :, -1] - outcome.cost[:, :1, -1]
            for index, name in list(enumerate(policies))[1:]:
                row, rival = f"{len(numbers)} {family.name}, {prior}, {name}", name.partition(",")[0]
                average = printed.GRAPH_DIFFERENCES[family.name][prior][rival][1]
                table.put(row, ["Loss to KG", "Printed loss"], [Estimate.of(losses[:, index]), average])
                if rival == "MCKG":
                    edges = printed.GRAPH_EDGES[prior][rival][0] if family is graph.LAYER else ""
                    paths = Estimate.of(outcome.notes[:, index, int(name != rival)])
                    cells = [Estimate.of(outcome.distinct[:, index]), edges, paths]
                    table.put(row, ["Edges", "Printed edges", "Paths"], cells)
    return table


def _edges_above_floors(history: list[Knowledge], rng: np.random.Generator) -> list[float]:
    """The distinct edges measured before the largest KG first falls below each floor."""
    tops = [
        known.belief.log_knowledge_gradient(known.decision, known.decision.candidates).max()
        for known in history
    ]
    steps = [next((at for at, top in enumerate(tops) if top < math.log(floor)), -1) for floor in _FLOORS]
    return graph.edges_measured(history, rng, steps)


def edges_of_kg(lab: Lab) -> Table:
    numbers = _numbers(lab.replications(100, 8))
    table = Table(
        "Distinct edges that KG measures",
        f"Heterogeneous prior; one run on each of {len(numbers)} fresh graphs. The prior's numbers on [95, "
        "105] are read as sds or as variances. The last columns take the first reading, and count only "
        "until the largest KG falls below the floor.",
        "Graphs",
        decimals=1,
    )
    for at, family in enumerate(graph.SMALL):
        table.put(family.name, ["Printed"], [printed.GRAPH_EDGES["Heterogeneous"]["KG"][at]])
        for column, as_variances in (("As variances", True), ("As sds", False)):
            problems = [
                graph.problem(lab, family, "Heterogeneous", number, as_variances=as_variances)
                for number in numbers
            ]
            problems = [replace(problem, policies=(KnowledgeGradient(),)) for problem in problems]
            outcome = _once_each(lab, f"{family.name}, {column}", problems, _edges_above_floors)
            table.put_means(family.name, [column], outcome.distinct)
        table.put_means(family.name, [f"Floor {floor:g}" for floor in _FLOORS], outcome.notes[:, 0])
    return table


@dataclass(frozen=True)
class GittinsByVisits(Gittins):
    """As the portfolio paper simplifies it: a belief is worth its own visits, here counted from 1."""

    def choose(self, situation: Situation) -> Pick:
        belief = cast(PortfolioBelief, situation.belief)
        noise, tried = belief.noise_variance, belief.inference.points
        precision = 1 / noise
        precision[tried] += 1 / belief.inference.row_noise
        knowledge = replace(situation.knowledge, belief=IndependentBelief(belief.mean, 1 / precision, noise))
        return super().choose(replace(situation, knowledge=knowledge))


def many_portfolio_problems(lab: Lab) -> Table:
    numbers = _numbers(lab.replications(600, 2))
    table = Table(
        "Many portfolio problems, and uncorrelated truths",
        f"Tables 1 and 2 of the portfolio paper again, with one run on each of {len(numbers)} fresh "
        "problems. Truths come from the prior, or from a prior with the same means and variances but no "
        "correlation.",
        "Truths, policy",
        decimals=2,
    )
    policies = portfolio.POLICIES | {"Gitt, by visits": GittinsByVisits(discount=0.9)}
    described = [replace(portfolio.problem(lab, at), policies=tuple(policies.values())) for at in numbers]
    uncorrelated = [
        replace(problem, truths=fixed(lab.rng("apart", at).normal(problem.subject.knowledge.belief.mean, 2)))
        for at, problem in enumerate(described)
    ]
    for truths, problems in (("From the prior", described), ("Uncorrelated", uncorrelated)):
        outcome = _once_each(lab, truths, problems)
        losses = outcome.cost[:, :, -1] - outcome.cost[:, :1, -1]
        for index, name in enumerate(policies):
            rival = name.partition(",")[0]
            loss = printed.PORTFOLIO_DIFFERENCES.get(rival, [""])[0]
            cells = [Estimate.of(losses[:, index]) if index else "", loss]
            cells += [Estimate.of(outcome.distinct[:, index]), printed.PORTFOLIOS_TRIED.get(rival, "")]
            table.put(f"{truths}, {name}", ["Loss to MCKG", "Printed loss", "Tried", "Printed tried"], cells)
    return table


def tables(lab: Lab) -> Iterator[Table]:
    yield many_graphs(lab)
    yield edges_of_kg(lab)
    yield many_portfolio_problems(lab)
