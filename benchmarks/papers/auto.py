"""The evidence for `auto`: the sensible policies on each kind of study with a stated prior."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from app.engine.policies.auto import Auto
from app.engine.policies.registry import POLICIES
from app.engine.steering.plan import Plan, Situation, StopRules
from app.simulation.runner import Experiment
from app.simulation.truths import Subject
from benchmarks.papers.lab import Job, Lab, expected_cost
from benchmarks.papers.studies import alternatives, coins, layered, portfolios, shortest_path
from benchmarks.papers.tables import Table

RIVALS = ["kg", "kg_star", "pde", "mckg", "interval_estimation", "gittins", "thompson"]


class Case(NamedTuple):
    name: str
    subject: Callable[[np.random.Generator], Subject]
    budget: int
    replications: int
    cumulative: bool = False
    # Of one measurement, in the outcome's units. With it, each policy stops by itself.
    price: float = 0.0


def _unequal(size: int, noise_sd: float) -> Callable[[np.random.Generator], Subject]:
    return lambda rng: alternatives(size, noise_sd, rng.uniform(-1, 1, size), rng.uniform(0.3, 1.5, size))


def _graph(noise_sd: float) -> Callable[[np.random.Generator], Subject]:
    def subject(rng: np.random.Generator) -> Subject:
        graph = layered(4, 5, 3, rng)
        size = len(graph.edges)
        return shortest_path(graph, rng.uniform(450, 550, size), rng.uniform(95, 105, size) ** 2, noise_sd)

    return subject


CASES = [
    Case("20 alternatives, noise 0.5", _unequal(20, 0.5), 30, 300),
    Case("20 alternatives, noise 2", _unequal(20, 2), 60, 250),
    Case("20 alternatives, noise 8", _unequal(20, 8), 150, 150),
    Case("5 alternatives, noise 25", _unequal(5, 25), 600, 80),
    Case("20 alternatives, noise 2, cumulative", _unequal(20, 2), 60, 300, cumulative=True),
    Case("Graph, noise 100", _graph(100), 30, 200),
    Case("Graph, noise 400", _graph(400), 80, 100),
    Case("Portfolios", portfolios, 25, 200),
    Case("Portfolios, cumulative", portfolios, 25, 300, cumulative=True),
    Case("10 binary, uniform", lambda rng: coins(10), 100, 200),
    Case("5 binary, rates near 10%", lambda rng: coins(5, 2, 18), 200, 100),
    Case("10 binary, uniform, cumulative", lambda rng: coins(10), 100, 200, cumulative=True),
    Case("20 alternatives, noise 2, price 0.005", _unequal(20, 2), 1000, 200, price=0.005),
    Case("20 alternatives, noise 0.2, price 0.02", _unequal(20, 0.2), 1000, 300, price=0.02),
    Case("5 alternatives, noise 8, price 0.005, short", lambda rng: alternatives(5, 8), 15, 500, price=0.005),
    Case("5 alternatives, noise 8, price 0.02, shorter", lambda rng: alternatives(5, 8), 3, 1000, price=0.02),
    Case("Graph, noise 100, price 2", _graph(100), 1000, 120, price=2),
    Case("5 binary, uniform, price 0.001", lambda rng: coins(5), 1000, 300, price=0.001),
]


def _rivals(subject: Subject, plan: Plan) -> list[str]:
    """Those that fit, without the ones built for another objective or for a harder problem."""
    if plan.stop_when.value_per_unit:
        return RIVALS[:3]
    traits = subject.model.traits
    idle = {"gittins": not plan.cumulative, "mckg": traits.independent and not traits.paths}
    return [name for name in RIVALS if not idle.get(name) and POLICIES[name]().misfit(traits, plan) is None]


def tables(lab: Lab) -> Iterator[Table]:
    table = Table(
        "Opportunity cost against that of `kg`",
        "In per cent of `kg`'s cost, paired; below 0 is better. Truths are drawn from the prior. The "
        "alternatives have prior means on [-1, 1] and sds on [0.3, 1.5]; the graph is Layer(4, 5, 3) with "
        "the heterogeneous prior, whose sds are near 100; the portfolios are the 252 of the portfolio "
        "paper. Noise is a standard deviation. With a price, each policy stops by itself, and its cost "
        "includes the price of its measurements.",
        "Study",
        decimals=0,
    )
    for case in lab.either(CASES, [CASES[9], CASES[-1]]):
        subject = case.subject(lab.rng(case.name))
        rules = StopRules(value_per_unit=1 / case.price if case.price else None)
        plan = Plan(budget=case.budget, cumulative=case.cumulative, stop_when=rules)
        names, count = _rivals(subject, plan), lab.replications(case.replications, 8)
        experiment = Experiment(subject, plan, tuple(POLICIES[name]() for name in names), case.budget, count)
        outcome = lab.run(Job(f"auto, {case.name}", experiment, None if case.cumulative else expected_cost))
        costs = (outcome.cost if case.cumulative else outcome.notes)[
            :, :, -1
        ] + case.price * outcome.measurements
        chosen = Auto().resolved(Situation(subject.knowledge, subject.model.traits, plan, 0))
        cells = [str(case.budget), str(count), chosen.name, f"{costs[:, 0].mean():.3g}"]
        table.put(case.name, ["Budget", "Runs", "auto runs", "Cost of kg"], cells)
        table.put(case.name, RIVALS[1:], [""] * len(RIVALS[1:]))
        table.put_means(case.name, names[1:], 100 * (costs[:, 1:] - costs[:, :1]) / costs[:, 0].mean())
    yield table
