"""Frazier, "Optimization via Simulation with Bayesian Statistics and Dynamic Programming"."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from app.engine.policies.base import Policy
from app.engine.policies.kg import KnowledgeGradient
from app.engine.policies.kg_star import RepeatedKnowledgeGradient
from app.engine.policies.pde import OptimalStopping
from app.engine.steering.plan import Plan, Situation, StopRules
from app.engine.steering.stopping import not_worth_cost
from app.engine.types import Pick, Stop
from app.simulation.runner import Experiment
from benchmarks.papers.lab import Job, Lab, expected_cost
from benchmarks.papers.optimum import gaps_to_optimal, optimal_cost
from benchmarks.papers.studies import alternatives
from benchmarks.papers.tables import Estimate, Table

# The papers' policies that fit a binary study. `independent_kg` would repeat `kg`.
BINARY_POLICIES = [
    "optimal",
    "kg_star",
    "pde",
    "kg",
    "interval_estimation",
    "thompson",
    "gittins",
    "boltzmann",
    "explore",
    "exploit",
]
# Far more than any policy buys.
_BUDGET = 2_000


@dataclass(frozen=True)
class OneStepStopping(Policy):
    """`kg` that stops once no single measurement repays its cost. The product's rule allows for repeats."""

    name = "kg"
    weighs_cost_itself = True

    def choose(self, situation: Situation) -> Pick | Stop | None:
        last_chance = replace(situation, plan=replace(situation.plan, budget=situation.spent + 1))
        return not_worth_cost(last_chance) or KnowledgeGradient().choose(situation)


PAYING_POLICIES: dict[str, Policy] = {
    "KG, one-step stop": OneStepStopping(),
    "kg": KnowledgeGradient(),
    "kg_star": RepeatedKnowledgeGradient(),
    "pde": OptimalStopping(),
}


def average_case_gaps(lab: Lab) -> Table:
    count = lab.replications(200, 15)
    table = Table(
        "The average-case gap to the optimal policy",
        "Binary alternatives with uniform priors and truths. How much lower the chosen alternative's success "
        f"probability is than under `optimal`, in percentage points; {count} replications.",
        "Policy",
        decimals=2,
    )
    for size, trials in lab.either([(2, 30), (3, 20), (5, 12)], [(3, 12)]):
        column = f"{size} alternatives, {trials} trials"
        gaps = 100 * gaps_to_optimal(lab, size, trials, BINARY_POLICIES, count)
        table.put("Opportunity cost of optimal", [column], [100 * optimal_cost(size, trials)])
        for name, samples in zip(BINARY_POLICIES, gaps.T, strict=True):
            table.put(name, [column], [Estimate.of(samples)])
    return table


def sampling_cost(lab: Lab) -> Table:
    count = lab.replications(500, 25)
    table = Table(
        "KG, KG(\\*) and PDE under a sampling cost",
        "Five alternatives with standard normal priors; each policy stops by itself. The total is the "
        f"expected opportunity cost plus the cost of the measurements; {count} replications. The tutorial "
        "says that KG(\\*) and PDE do a little better than KG where noise is high.",
        "Noise sd, cost, policy",
    )
    for noise_sd, cost in lab.either([(1, 0.02), (3, 0.01), (8, 0.005)], [(8, 0.01)]):
        plan, policies = Plan(stop_when=StopRules(value_per_unit=1 / cost)), tuple(PAYING_POLICIES.values())
        experiment = Experiment(alternatives(5, noise_sd), plan, policies, _BUDGET, count)
        outcome = lab.run(Job(f"tutorial, noise {noise_sd}, cost {cost}", experiment, expected_cost))
        totals = outcome.notes[:, :, 0] + cost * outcome.measurements
        for index, name in enumerate(PAYING_POLICIES):
            row, total = f"{noise_sd}, {cost}, {name}", totals[:, index]
            table.put_means(
                row, ["Total", "Less that of pde"], np.column_stack([total, total - totals[:, -1]])
            )
            table.put(row, ["Measurements"], [f"{outcome.measurements[:, index].mean():.1f}"])
    return table


def tables(lab: Lab) -> Iterator[Table]:
    yield average_case_gaps(lab)
    yield sampling_cost(lab)
