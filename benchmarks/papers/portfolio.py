"""Ryzhov and Powell, "A Monte Carlo Knowledge Gradient Method for Learning Abatement Potential"."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from app.engine.policies.base import Policy
from app.engine.policies.exploit import Exploit
from app.engine.policies.gittins import Gittins
from app.engine.policies.independent_kg import IndependentKnowledgeGradient
from app.engine.policies.interval_estimation import IntervalEstimation
from app.engine.policies.kg import KnowledgeGradient
from app.engine.policies.mckg import MonteCarloKnowledgeGradient
from app.engine.steering.plan import Plan
from app.engine.types import Floats
from app.simulation.runner import Experiment
from benchmarks.papers import printed
from benchmarks.papers.lab import Job, Lab, Outcome
from benchmarks.papers.studies import fixed, portfolios
from benchmarks.papers.tables import Estimate, Table, error_at

POLICIES: dict[str, Policy] = {
    "MCKG": MonteCarloKnowledgeGradient(samples=25),
    "IndKG": IndependentKnowledgeGradient(),
    "Gitt": Gittins(discount=0.9),
    "IE": IntervalEstimation(z=1.0),
    "Exp": Exploit(),
    "Exact KG": KnowledgeGradient(),
}


def problem(lab: Lab, number: int) -> Experiment:
    """One prior with one truth drawn from it."""
    rng = lab.rng("portfolio", number)
    subject = portfolios(rng)
    truths = fixed(subject.knowledge.belief.sample(rng, 1)[0])
    policies, runs = tuple(POLICIES.values()), lab.replications(10, 2)
    return Experiment(subject, Plan(cumulative=True), policies, 25, runs, truths=truths)


def _differences(finals: Floats) -> Table:
    """`finals` is by problem, run and policy."""
    table = Table(
        "Table 1: loss per trial, against MCKG",
        f"252 portfolios and 25 trials. {len(finals)} problems with {finals.shape[1]} runs each (printed: "
        "100 with 10,000). Our standard error is across problems. The average standard error is that of "
        "one problem, unpaired and scaled to 10,000 runs. The paper does not run exact KG.",
        "Policy",
        decimals=3,
    )
    costs = finals.mean(axis=1)
    for index, name in enumerate(POLICIES):
        table.put(name, ["Opportunity cost"], [Estimate.of(costs[:, index])])
        if index:
            error = float(np.mean([error_at(10_000, runs[:, 0], runs[:, index]) for runs in finals]))
            printed_loss, printed_error = printed.PORTFOLIO_DIFFERENCES.get(name, ("", ""))
            cells = [Estimate.of(costs[:, index] - costs[:, 0]), printed_loss, error, printed_error]
            table.put(name, ["Less MCKG's", "Printed", "Average SE", "Printed SE"], cells)
    return table


def _tried(outcomes: list[Outcome]) -> Table:
    table = Table("Table 2: distinct portfolios tried", "In the runs of Table 1.", "", decimals=2)
    table.put_means("Ours", POLICIES, np.array([outcome.distinct.mean(axis=0) for outcome in outcomes]))
    table.put("Printed", printed.PORTFOLIOS_TRIED, printed.PORTFOLIOS_TRIED.values())
    return table


def _by_sample_size(lab: Lab, number: int) -> Table:
    count, sizes = lab.replications(300, 12), lab.either([5, 10, 20, 30, 50, 100], [5, 50])
    table = Table(
        "The effect of the sample size",
        f"MCKG with K draws, on the problem where its loss is the median; {count} runs. In the paper's "
        "figure both columns fall until about K = 30, and then level off.",
        "K",
    )
    policies = tuple(MonteCarloKnowledgeGradient(samples=size) for size in sizes)
    experiment = replace(problem(lab, number), policies=policies, replications=count)
    outcome = lab.run(Job(f"portfolio, by sample size, {number}", experiment))
    for index, size in enumerate(sizes):
        figures = np.column_stack([outcome.cost[:, index, -1], outcome.distinct[:, index]])
        table.put_means(size, ["Opportunity cost", "Distinct portfolios"], figures)
    return table


def tables(lab: Lab) -> Iterator[Table]:
    count = lab.either(100, 8)
    outcomes = [lab.run(Job(f"portfolio, {number}", problem(lab, number))) for number in range(count)]
    finals = np.array([outcome.cost[:, :, -1] for outcome in outcomes])
    yield _differences(finals)
    yield _tried(outcomes)
    yield _by_sample_size(lab, int(finals[:, :, 0].mean(axis=1).argsort()[count // 2]))
