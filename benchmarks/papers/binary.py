"""Kaminski, "Refined Knowledge-Gradient Policy for Learning Probabilities"."""

from collections.abc import Iterator

import numpy as np

from app.engine.models.base import Knowledge
from app.engine.policies.kg import KnowledgeGradient
from app.engine.steering.plan import Plan
from app.engine.types import Floats
from app.simulation.runner import Experiment
from benchmarks.papers import printed
from benchmarks.papers.lab import Job, Lab
from benchmarks.papers.optimum import gaps_to_optimal, optimal_cost
from benchmarks.papers.studies import coins
from benchmarks.papers.tables import Cell, Estimate, Table

_INTERVAL_IN_ERRORS = 2 * 1.96


def positive_values(history: list[Knowledge], rng: np.random.Generator) -> list[float]:
    """How many alternatives have a KG above 0, after 0, 1, 2... trials."""
    log_values = [
        known.belief.log_knowledge_gradient(known.decision, known.decision.candidates) for known in history
    ]
    return list(np.isfinite(log_values).sum(axis=1))


def _as_estimate(figure: tuple[float, float, float]) -> Estimate:
    mean, low, high = figure
    return Estimate(mean, (high - low) / _INTERVAL_IN_ERRORS)


def _stalling(lab: Lab) -> tuple[Table, Table]:
    count, steps = lab.replications(500, 40), lab.either([25, 50, 100, 200], [25, 50])
    zero = Table(
        "Table 1: how often every KG is 0",
        f"Per cent, under `kg` with uniform priors and truths; {count} replications (printed: 1,000). The "
        "printed 95% intervals are given as standard errors.",
        "Alternatives, k",
        decimals=1,
    )
    one = Table(
        "Table 2: how often just one KG is positive, given that some is",
        "Per cent of steps 1 to k, in the runs of Table 1: as the mean of each run's share, and with the "
        "steps of all runs pooled.",
        "Alternatives, k",
        decimals=1,
    )
    for size in (5, 10):
        experiment = Experiment(coins(size), Plan(), (KnowledgeGradient(),), steps[-1], count)
        positive: Floats = lab.run(Job(f"binary, {size} stalling", experiment, positive_values)).notes[:, 0]
        for step in steps:
            seen, row = positive[:, :step], f"{size}, {step}"
            shares = 100.0 * np.column_stack([(seen == 0).mean(axis=1), seen[:, -1] == 0])
            zero.put(row, ["Printed"], [_as_estimate(printed.ALL_ZERO[size][step])])
            zero.put_means(row, ["Over steps 1 to k", "At step k"], shares)
            ones, some = 100.0 * (seen == 1).sum(axis=1), (seen > 0).sum(axis=1)
            cells: list[Cell] = [Estimate.of(ones / some), float(ones.sum() / some.sum())]
            one.put(row, ["Printed"], [_as_estimate(printed.ONE_POSITIVE[size][step])])
            one.put(row, ["Mean share", "Pooled"], cells)
    return zero, one


def _side_by_side(lab: Lab) -> Table:
    count, names = lab.replications(300, 20), ["kg", "kg_star", "optimal"]
    table = Table(
        "KG, KG(\\*) and the optimal policy",
        "Opportunity cost with uniform priors and truths, in percentage points. That of `optimal` is "
        f"exact. The others add their gap to it, over {count} replications. The paper finds KG(\\*) much "
        "better than KG.",
        "Alternatives, trials",
        decimals=2,
    )
    for size, trials in lab.either([(2, 100), (3, 30), (5, 14), (10, 7)], [(2, 40)]):
        row, least = f"{size}, {trials}", 100 * optimal_cost(size, trials)
        table.put_means(row, names[:2], least + 100 * gaps_to_optimal(lab, size, trials, names[:2], count))
        table.put(row, names[2:], [least])
    return table


def tables(lab: Lab) -> Iterator[Table]:
    yield from _stalling(lab)
    yield _side_by_side(lab)
