"""Runs experiments in the simulator, on one process or several, and keeps their replications."""

import multiprocessing
import re
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from app.engine.model import Knowledge, Model
from app.engine.tallies import Tallies
from app.engine.ties import generator
from app.engine.types import Floats, Target
from app.simulation.runner import Experiment, run

T = TypeVar("T")
# Takes one campaign's knowledge after 0, 1, 2... measurements, and gives figures that the simulator does not.
Notes: TypeAlias = Callable[[list[Knowledge], np.random.Generator], Sequence[float]]

_REGRET_DRAWS = 200


class Job(NamedTuple):
    # Unique, since it names the job's file in the cache.
    name: str
    experiment: Experiment
    notes: Notes | None = None


class Outcome(NamedTuple):
    """By replication and policy. `cost` goes on along the curve, and `notes` along the job's figures."""

    cost: Floats
    distinct: Floats
    measurements: Floats
    notes: Floats


@dataclass(frozen=True)
class Lab:
    scale: float = 1.0
    quick: bool = False
    seed: int = 0
    processes: int = 1
    # A folder of finished replications, to go on from.
    cache: Path | None = None
    mapper: Callable[..., Iterator[Any]] = map

    def either(self, full: T, quick: T) -> T:
        return quick if self.quick else full

    def replications(self, full: int, quick: int) -> int:
        return max(2, round(self.scale * self.either(full, quick)))

    def rng(self, purpose: str, *counts: int) -> np.random.Generator:
        return generator(self.seed, purpose, *counts)

    def run(self, job: Job) -> Outcome:
        """The job's replications. Their luck follows from the seed and the job's name alone."""
        wanted, file = job.experiment.replications, self._file(job)
        seeded = replace(job.experiment, seed=int(self.rng(job.name).integers(2**63)))
        parts = [Outcome(**np.load(file))] if file and file.exists() else []
        done = len(parts[0].cost) if parts else 0
        cuts = np.unique(np.linspace(done, max(done, wanted), self.processes + 1).astype(int))
        shares = [range(first, stop) for first, stop in pairwise(cuts.tolist())]
        parts += self.mapper(_replicate, [job._replace(experiment=seeded)] * len(shares), shares)
        outcome = _joined(parts, axis=0)
        if file and shares:
            file.parent.mkdir(parents=True, exist_ok=True)
            np.savez(unfinished := file.with_name("unfinished.npz"), **outcome._asdict())
            unfinished.replace(file)
        return Outcome._make(part[:wanted] for part in outcome)

    def _file(self, job: Job) -> Path | None:
        name = f"{self.either('full', 'quick')} {self.seed} {job.name}"
        return self.cache and self.cache / (re.sub(r"[^\w.]+", "-", name) + ".npz")

    @contextmanager
    def with_workers(self) -> Iterator["Lab"]:
        """One pool for all jobs, since most of them take less time than a process needs to start."""
        if self.processes == 1:
            yield self
            return
        with ProcessPoolExecutor(self.processes, multiprocessing.get_context("spawn")) as pool:
            yield replace(self, mapper=pool.map)


def expected_cost(
    history: list[Knowledge], rng: np.random.Generator, after: Sequence[int] = (-1,)
) -> list[float]:
    """The opportunity cost that the belief expects after these numbers of measurements.

    Where truths are drawn from the prior, it has the mean of the realised cost and far less variance.
    """
    return [float(history[count].sampled_regrets(rng, _REGRET_DRAWS).mean()) for count in after]


def _joined(parts: Sequence[Outcome], axis: int) -> Outcome:
    return Outcome._make(np.concatenate(arrays, axis) for arrays in zip(*parts, strict=True))


def _replicate(job: Job, replications: range) -> Outcome:
    with threadpool_limits(1):
        if job.notes:
            return _with_notes(job.experiment, job.notes, replications)
        runs = run(job.experiment, replications.start, replications.stop)
        return Outcome(runs.cost, runs.distinct, runs.measurements, runs.cost[:, :, :0])


def _with_notes(experiment: Experiment, notes: Notes, replications: range) -> Outcome:
    model = _Recorded(experiment.subject.model)
    subject = replace(experiment.subject, model=model)

    def campaign(alone: Experiment, replication: int) -> Outcome:
        runs = run(alone, replication, replication + 1)
        figures = notes(model.history, generator(experiment.seed, "notes", replication))
        return Outcome(runs.cost, runs.distinct, runs.measurements, np.array([[figures]], dtype=float))

    singles = [replace(experiment, subject=subject, policies=(policy,)) for policy in experiment.policies]
    rows = [_joined([campaign(alone, number) for alone in singles], axis=1) for number in replications]
    return _joined(rows, axis=0)


class _Recorded(Model):
    """A model that remembers what its latest campaign knew at each step."""

    def __init__(self, model: Model) -> None:
        self._model, self.traits = model, model.traits
        self.history: list[Knowledge] = []

    def learn(self, tallies: Tallies, retired: frozenset[int] = frozenset()) -> Knowledge:
        self.history[tallies.measurements :] = [self._model.learn(tallies, retired)]
        return self.history[-1]

    def check(self, tallies: Tallies) -> None:
        self._model.check(tallies)

    def stated_noise_variance(self, target: Target) -> float | None:
        return self._model.stated_noise_variance(target)

    @property
    def nbytes(self) -> int:
        return self._model.nbytes
