"""Replications: every policy runs the engine's own campaign against the same truth and the same noise."""

import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from app.engine.campaign import Campaign
from app.engine.evidence.log import Entry
from app.engine.evidence.tallies import Contradiction
from app.engine.lazy import lazy
from app.engine.models.base import Knowledge
from app.engine.numerics.ties import generator
from app.engine.policies.base import Policy
from app.engine.steering.plan import Plan
from app.engine.types import Combination, Floats, Stop, Target
from app.errors import InvalidInput
from app.simulation.replay import Restricted
from app.simulation.truths import Subject, Truth, Truths, check_drawable, drawn

_CURVE_STEPS = 200
# A loss this small, relative to the best value, is rounding in a sum.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Experiment:
    subject: Subject
    # Gives the objective and the stopping rules. Its seed and budget are replaced.
    plan: Plan
    policies: tuple[Policy, ...]
    # Measurements beyond those that the subject has.
    budget: int
    replications: int
    seed: int = 0
    truths: Truths = drawn

    @lazy
    def points(self) -> list[int]:
        """The numbers of measurements at which the curve is taken, from 0 to the budget."""
        steps = max(min(self.budget, _CURVE_STEPS), 1)
        return sorted({step * self.budget // steps for step in range(steps + 1)})

    def check(self) -> None:
        """Refuse what could not run."""
        subject, most = self.subject, self.subject.model.most_measured
        if not len(subject.knowledge.problem.candidates):
            message = "No choice is open, so there is nothing to simulate. Restore a target, or add one."
            raise InvalidInput.at("study", message, code="cannot_sample")
        if most is not None and min(len(subject.tallies) + self.budget, subject.model.traits.size) > most:
            raise InvalidInput.at(
                "budget",
                f"{self.budget:,} could take this study past its limit of {most:,} measured targets. "
                f"Give at most {most - len(subject.tallies):,}.",
            )
        if self.truths is drawn:
            check_drawable(subject)


class Runs(NamedTuple):
    """What happened, by replication and policy: (R, P), or (R, P, points) along the curve."""

    # Opportunity cost; NaN while there is no choice.
    cost: Floats
    # 1 where the choice is a truly best one, else 0.
    correct: Floats
    # The true value of the final choice, with the study's own sign.
    value: Floats
    distinct: Floats
    measurements: Floats
    # The sum of the measurement costs.
    spending: Floats


def run(experiment: Experiment, first: int = 0, stop: int | None = None) -> Runs:
    """Replications `first` up to `stop`. Each depends on the seed and on its own number alone."""
    experiment.check()
    rows = []
    for replication in range(first, experiment.replications if stop is None else stop):
        world = _World(experiment, replication)
        rows.append([_play(experiment, world, policy) for policy in experiment.policies])
    return Runs._make(
        np.array([[played[part] for played in row] for row in rows], dtype=float)
        for part in range(len(Runs._fields))
    )


class _World:
    """One replication's luck. The k-th measurement of a target is the same under every policy."""

    def __init__(self, experiment: Experiment, replication: int) -> None:
        self._subject, seed = experiment.subject, experiment.seed
        self.truth: Truth = experiment.truths(self._subject, generator(seed, "truth", replication))
        self.seed = int(generator(seed, "replication", replication).integers(2**63))
        model = self._subject.model
        self.model = model.with_ties_by(self.seed) if isinstance(model, Restricted) else model
        self._streams: dict[Target, tuple[np.random.Generator, list[float | list[Entry]]]] = {}

    def reading(self, target: Target, index: int) -> float | list[Entry]:
        if target not in self._streams:
            places = _numbers_of(target)
            self._streams[target] = generator(self.seed, "noise", len(places), *places), []
        rng, readings = self._streams[target]
        if index == len(readings):
            measure, value = self.truth.run or self.truth.measure, self.truth.value
            readings.append(
                measure(target, rng) if measure else self._subject.noisy(target, value(target), rng)
            )
        return readings[index]

    def value_of_choice(self, knowledge: Knowledge, value: Callable[[Target], float] | None = None) -> float:
        if (choice := knowledge.decision.choice) is None:
            return math.nan
        value = value or self.truth.value
        return math.fsum(value(knowledge.target_at(position)) for position in choice.tolist())

    def loss(self, value: float) -> float:
        loss = self.truth.best_value - value
        return 0.0 if loss <= _ROUNDING * abs(self.truth.best_value) else loss


def _numbers_of(target: Target) -> tuple[int, ...]:
    if isinstance(target, Combination):
        return (zlib.crc32(target.text.encode()),)
    return target if isinstance(target, tuple) else (target,)


def _play(experiment: Experiment, world: _World, policy: Policy) -> tuple[Floats | float, ...]:
    """One policy's campaign, as the fields of `Runs`."""
    subject, budget = experiment.subject, experiment.budget
    plan = replace(
        experiment.plan,
        seed=world.seed,
        budget=subject.budget_after(budget),
        historic=subject.tallies.historic,
    )
    campaign = Campaign(world.model, plan, policy, subject.tallies, subject.retired)
    counts: dict[Target, int] = {}
    value = world.value_of_choice(campaign.knowledge)
    choice_losses, spending = [world.loss(value)], 0.0
    trial_losses: list[float] = []
    while len(trial_losses) < budget and not isinstance(advice := campaign.ask(), Stop):
        target = advice.target
        spending += _cost(campaign.knowledge, target)
        _tell(campaign, target, world.reading(target, counts.get(target, 0)))
        counts[target] = counts.get(target, 0) + 1
        value = world.value_of_choice(campaign.knowledge)
        choice_losses.append(world.loss(value))
        trial_losses.append(world.loss(world.truth.value(target)))
    # After an early stop, the choice stands and takes the remaining trials.
    unused = choice_losses[-1:] * (budget - len(trial_losses))
    cost = losses = np.array(choice_losses + unused)
    if plan.cumulative:
        cost = _per_trial(np.array(trial_losses + unused), losses, plan.discount or 1.0)
    points = experiment.points
    shown = world.truth.shown
    value = subject.sign * value if shown is None else world.value_of_choice(campaign.knowledge, shown)
    return cost[points], losses[points] == 0, value, len(counts), len(trial_losses), spending


def _per_trial(trial_losses: Floats, choice_losses: Floats, discount: float) -> Floats:
    """For each n, the discounted mean loss of the first n trials and of the choice that follows them."""
    weights = discount ** np.arange(len(choice_losses), dtype=float)
    before = np.append(0.0, np.cumsum(weights[:-1] * trial_losses))
    per_trial: Floats = (before + weights * choice_losses) / np.cumsum(weights)
    return per_trial


def _cost(knowledge: Knowledge, target: Target) -> float:
    if knowledge.cost is None:
        return 1.0
    return float(knowledge.cost[knowledge.positions_of([target])[0]])


def _tell(campaign: Campaign, target: Target, result: float | list[Entry]) -> None:
    try:
        if isinstance(result, list):
            campaign.record(result)
        else:
            campaign.tell(target, result)
    except Contradiction:
        raise InvalidInput.at(
            "replay",
            "A target's readings differ, but the study takes its measurements as exact. "
            "Give the study a noise_sd above 0, or replay one reading per target with no added noise.",
        ) from None
