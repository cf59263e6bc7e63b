"""Frazier and Powell, "The Knowledge Gradient Policy for Offline Learning with Independent Normal
Rewards".
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from app.engine.policies.base import Policy
from app.engine.policies.boltzmann import Boltzmann
from app.engine.policies.exploit import Exploit
from app.engine.policies.explore import Explore
from app.engine.policies.gittins import Gittins
from app.engine.policies.interval_estimation import IntervalEstimation
from app.engine.policies.kg import KnowledgeGradient
from app.engine.steering.plan import Plan
from app.simulation.runner import Experiment
from app.simulation.truths import Subject
from benchmarks.papers.lab import Job, Lab, expected_cost
from benchmarks.papers.studies import alternatives
from benchmarks.papers.tables import Table

# With the paper's tuned parameters.
POLICIES: dict[str, Policy] = {
    "KG": KnowledgeGradient(),
    "Interval estimation": IntervalEstimation(z=2.5),
    "Boltzmann": Boltzmann(temperature=1.0),
    "Explore": Explore(),
    "Gittins": Gittins(discount=0.7),
    "Exploit": Exploit(),
}


def _experiment(subject: Subject, budget: int, replications: int) -> Experiment:
    return Experiment(subject, Plan(), tuple(POLICIES.values()), budget, replications)


def varying_size(lab: Lab) -> Table:
    count = lab.replications(400, 25)
    table = Table(
        "Experiment 1: 20 measurements of M alternatives",
        f"Standard normal priors and noise. Expected opportunity cost over {count} replications. The paper's "
        "order: KG and interval estimation level, then Boltzmann, then exploration; Gittins does poorly.",
        "M",
    )
    for size in lab.either([2, 5, 10, 15, 20], [10]):
        job = Job(f"independent, {size} alike", _experiment(alternatives(size), 20, count), expected_cost)
        table.put_means(size, POLICIES, lab.run(job).notes[:, :, 0])
    return table


def varying_budget(lab: Lab) -> Table:
    count, budgets = lab.replications(300, 8), lab.either([5, 10, 20, 50, 100], [5, 50])
    table = Table(
        "Experiment 2: N measurements of 10 alternatives",
        f"As experiment 1, with the same printed order. {count} replications, each read at every N.",
        "N",
    )
    experiment = _experiment(alternatives(10), budgets[-1], count)
    costs = lab.run(Job("independent, by budget", experiment, partial(expected_cost, after=budgets))).notes
    for index, budget in enumerate(budgets):
        table.put_means(budget, POLICIES, costs[:, :, index])
    return table


def known_leader(lab: Lab) -> Table:
    count = lab.replications(120, 2)
    table = Table(
        "Experiment 3: one alternative is good and almost known",
        "The first alternative has the prior mean 2.5 and sd 0.01, the others 0 and 1, and N = 2M. Expected "
        f"opportunity cost over {count} replications. In the paper, interval estimation stays on the first "
        "alternative and learns nothing, and KG's lead grows with M.",
        "M",
    )
    for size in lab.either([10, 30, 90], [40]):
        is_first = np.arange(size) == 0
        subject = alternatives(size, mean=np.where(is_first, 2.5, 0.0), sd=np.where(is_first, 0.01, 1.0))
        outcome = lab.run(
            Job(f"independent, {size} led", _experiment(subject, 2 * size, count), expected_cost)
        )
        table.put_means(size, POLICIES, outcome.notes[:, :, 0])
    table.put(
        f"Distinct targets at {size}", POLICIES, [f"{mean:.1f}" for mean in outcome.distinct.mean(axis=0)]
    )
    return table


def tables(lab: Lab) -> Iterator[Table]:
    yield varying_size(lab)
    yield varying_budget(lab)
    yield known_leader(lab)
