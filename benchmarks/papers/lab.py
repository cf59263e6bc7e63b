"""Runs experiments in the simulator, on one process or several, and keeps their replications."""

import multiprocessing
import re
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, pairwise
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from app.engine.evidence.tallies import Tallies
from app.engine.models.base import Knowledge, Model, WrappedModel
from app.engine.numerics.ties import generator
from app.engine.types import Floats
from app.simulation.executors import pool_size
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
        return self.run_all([job])[0]

    def run_all(self, jobs: Sequence[Job]) -> list[Outcome]:
        """Each job's replications. Their luck follows from the seed and the job's name alone."""
        started = [self._start(job) for job in jobs]
        return [self._finish(job, parts) for job, parts in zip(jobs, started, strict=True)]

    def _start(self, job: Job) -> Iterator[Outcome]:
        """What the cache holds, and then the replications that it lacks, in one share for each process."""
        file = self._file(job)
        kept = [Outcome(**np.load(file))] if file and file.exists() else []
        done = len(kept[0].cost) if kept else 0
        cuts = np.linspace(done, max(done, job.experiment.replications), self.processes + 1).astype(int)
        shares = [range(first, stop) for first, stop in pairwise(cuts.tolist()) if first < stop]
        seeded = replace(job.experiment, seed=int(self.rng(job.name).integers(2**63)))
        return chain(kept, self.mapper(partial(_replicate, job._replace(experiment=seeded)), shares))

    def _finish(self, job: Job, parts: Iterator[Outcome]) -> Outcome:
        outcome = joined(list(parts), axis=0)
        if file := self._file(job):
            file.parent.mkdir(parents=True, exist_ok=True)
            np.savez(unfinished := file.with_name("unfinished.npz"), **outcome._asdict())
            unfinished.replace(file)
        return Outcome._make(part[: job.experiment.replications] for part in outcome)

    def _file(self, job: Job) -> Path | None:
        name = f"{self.either('full', 'quick')} {self.seed} {job.name}"
        return self.cache and self.cache / (re.sub(r"[^\w.]+", "-", name) + ".npz")

    @contextmanager
    def with_workers(self) -> Iterator["Lab"]:
        """One pool for all jobs, since most of them take less time than a process needs to start."""
        if self.processes == 1:
            yield self
            return
        with ProcessPoolExecutor(pool_size(self.processes), multiprocessing.get_context("spawn")) as pool:
            yield replace(self, mapper=pool.map)


def expected_cost(
    history: list[Knowledge], rng: np.random.Generator, after: Sequence[int] = (-1,)
) -> list[float]:
    """The opportunity cost that the belief expects after these numbers of measurements.

    Where truths are drawn from the prior, it has the mean of the realised cost and far less variance.
    """
    return [float(history[count].sampled_regrets(rng, _REGRET_DRAWS).mean()) for count in after]


def joined(parts: Sequence[Outcome], axis: int) -> Outcome:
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
    rows = [joined([campaign(alone, number) for alone in singles], axis=1) for number in replications]
    return joined(rows, axis=0)


class _Recorded(WrappedModel):
    """A model that remembers what its latest campaign knew at each step."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.history: list[Knowledge] = []

    def learn(self, tallies: Tallies, retired: frozenset[int] = frozenset()) -> Knowledge:
        self.history[tallies.measurements :] = [self._model.learn(tallies, retired)]
        return self.history[-1]
