"""Where replications run: local processes, or a Dask cluster. One seed gives the same figures on both."""

import multiprocessing
import os
import pickle
import re
import sys
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, ProcessPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from typing import NamedTuple, Protocol

from app.errors import NextmeasureError, SetupError, shown
from app.simulation import worker
from app.simulation.runner import Experiment, Runs
from app.simulation.totals import Totals

# A task should take about this long: short enough for progress and cancelling, long against its overhead.
_TASK_SECONDS = 0.5
_PATIENCE_SECONDS = 0.2
_MOST_IN_A_POOL_ON_WINDOWS = 61


class WorkersLost(NextmeasureError):
    """The workers cannot be reached, or have died. The experiment itself may be sound."""

    code = "workers_lost"


class _Task(Protocol):
    def result(self, timeout: float) -> tuple[Runs, float]: ...


class Workers(NamedTuple):
    """Workers that hold one experiment."""

    # Starts the replications from the first number up to the second.
    submit: Callable[[int, int], _Task]
    # How many tasks can run at once just now.
    slots: Callable[[], int]


class Executor(Protocol):
    def open(self, experiment: Experiment) -> AbstractContextManager[Workers]: ...


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def pool_size(wanted: int) -> int:
    """Python refuses a larger pool on Windows, where one thread can wait for only so many processes."""
    return min(wanted, _MOST_IN_A_POOL_ON_WINDOWS) if sys.platform == "win32" else wanted


@dataclass(frozen=True)
class LocalProcesses:
    """Spawned for one experiment, with the lowest priority."""

    processes: int

    @contextmanager
    def open(self, experiment: Experiment) -> Iterator[Workers]:
        context = multiprocessing.get_context("spawn")
        lifeline, our_end = context.Pipe(duplex=False)
        size = pool_size(self.processes)
        pool = ProcessPoolExecutor(size, context, worker.start, (lifeline, pickle.dumps(experiment)))
        try:
            yield Workers(lambda first, stop: pool.submit(worker.run_here, first, stop), lambda: size)
        except (BrokenExecutor, BrokenPipeError) as error:
            message = "A simulation process died, perhaps for lack of memory. Use fewer processes."
            raise WorkersLost(message) from error
        finally:
            our_end.close()
            pool.shutdown(cancel_futures=True)
            lifeline.close()


@dataclass(frozen=True)
class DaskCluster:
    """Its workers need the same release of Nextmeasure. The scheduler reruns the tasks of one that dies."""

    address: str
    connect_seconds: float = 10

    def __post_init__(self) -> None:
        if find_spec("distributed") is None:
            raise SetupError(
                "NEXTMEASURE_DASK_ADDRESS is set, but Dask is not installed. "
                "Install nextmeasure[dask], or unset it."
            )
        if not re.fullmatch(r"((tcp|tls|wss?)://)?[^/\s]+:[0-9]{1,5}", self.address):
            raise SetupError(
                f"NEXTMEASURE_DASK_ADDRESS cannot be {shown(self.address)}. "
                "Give the scheduler's address, such as tcp://127.0.0.1:8786."
            )

    @contextmanager
    def open(self, experiment: Experiment) -> Iterator[Workers]:
        from distributed import Client, KilledWorker
        from distributed.client import ClosedClientError

        try:
            with Client(self.address, timeout=self.connect_seconds, set_as_default=False) as client:
                # A task and not scattered data, so that it outlives the worker that holds it.
                held = client.submit(pickle.loads, pickle.dumps(experiment), pure=False)
                yield Workers(
                    lambda first, stop: client.submit(
                        worker.run_on_one_thread, held, first, stop, pure=False
                    ),
                    lambda: sum(client.nthreads().values()),
                )
        except (OSError, CancelledError, ClosedClientError, KilledWorker) as error:
            raise WorkersLost(
                f"The Dask cluster at {self.address} cannot be used ({type(error).__name__}). "
                "Check that its scheduler and workers run, or unset NEXTMEASURE_DASK_ADDRESS."
            ) from error


def executor_for(dask_address: str | None, processes: int | None = None) -> Executor:
    return DaskCluster(dask_address) if dask_address else LocalProcesses(processes or usable_cores())


def simulate(
    experiment: Experiment,
    executor: Executor,
    watch: Callable[[Totals], None] = lambda totals: None,
    totals: Totals | None = None,
) -> Totals:
    """Run the replications that `totals` lacks. `watch` is called a few times a second; it raises to stop."""
    totals = totals or Totals()
    with executor.open(experiment) as workers:
        tasks: deque[_Task] = deque()
        submitted, size = totals.count, 1
        while totals.count < experiment.replications:
            slots = max(workers.slots(), 1)
            while len(tasks) < 2 * slots and (left := experiment.replications - submitted):
                share = min(size, max(left // slots, 1))
                tasks.append(workers.submit(submitted, submitted + share))
                submitted += share
            runs, seconds = _awaited(tasks.popleft(), lambda: watch(totals))
            totals.add(runs)
            watch(totals)
            size = max(1, int(len(runs.cost) * _TASK_SECONDS / max(seconds, 1e-4)))
    return totals


def _awaited(task: _Task, meanwhile: Callable[[], None]) -> tuple[Runs, float]:
    while True:
        try:
            return task.result(timeout=_PATIENCE_SECONDS)
        except TimeoutError:
            meanwhile()
