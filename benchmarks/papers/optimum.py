"""How far a policy falls short of the optimal one, on binary alternatives with uniform priors."""

from collections.abc import Sequence
from itertools import pairwise
from typing import cast

import numpy as np

from app.engine.beliefs.beta import BetaBelief
from app.engine.models.base import Knowledge
from app.engine.numerics.induction import Solution, solve
from app.engine.policies.registry import POLICIES
from app.engine.steering.plan import Plan
from app.engine.types import Floats, Ints
from app.simulation.runner import Experiment
from benchmarks.papers.lab import Job, Lab
from benchmarks.papers.studies import coins


def _solution(size: int, trials: int) -> Solution:
    return solve((1.0,) * (2 * size), trials, False, 1.0)


def optimal_cost(size: int, trials: int) -> float:
    """The expected best of uniform truths, less what the optimal policy expects to choose."""
    return size / (size + 1) - float(_solution(size, trials).options(np.zeros(2 * size, np.int64)).max())


def gaps_to_optimal(lab: Lab, size: int, trials: int, names: Sequence[str], replications: int) -> Floats:
    """By replication and policy."""
    policies = tuple(POLICIES[name]() for name in names)
    experiment = Experiment(coins(size), Plan(), policies, trials, replications)
    name = f"gap, {size} by {trials}, {len(names)} policies"
    return lab.run(Job(name, experiment, _given_away)).notes[:, :, 0]


def _given_away(history: list[Knowledge], rng: np.random.Generator) -> list[float]:
    """The sum over trials of the best option's value less that of the one taken.

    It telescopes, in expectation, to the optimal value less the policy's, without the noise of the truth.
    """
    counts = [_counts(cast(BetaBelief, known.belief)) for known in history]
    solution, total = _solution(len(history[0].keys), len(history) - 1), 0.0
    for before, after in pairwise(counts):
        options = solution.options(before)
        total += options.max() - options[(after - before).argmax() // 2]
    return [total]


def _counts(belief: BetaBelief) -> Ints:
    return np.column_stack([belief.wins, belief.losses]).ravel().astype(np.int64) - 1
