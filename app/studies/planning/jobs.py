"""Each server process works on one stored simulation at a time, under a lease that it keeps renewing."""

import json
import logging
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta

from app.errors import NextmeasureError, Unavailable
from app.simulation.executors import Executor, WorkersLost, executor_for, simulate, usable_cores
from app.simulation.totals import Totals
from app.store import simulations
from app.store.database import Database
from app.store.simulations import Lease
from app.studies.core.ids import now
from app.studies.core.service import Service
from app.studies.planning.setup import experiment_from

logger = logging.getLogger("nextmeasure.simulations")

# A job is given up when this many claims in a row break off, with no progress between them.
_MOST_ATTEMPTS = 3
# Each holds its own copy of the study, and a container may see far more cores than it may use.
_MOST_PROCESSES_BY_DEFAULT = 4


class _Interrupted(Exception):
    """The server is stopping, or the job was cancelled, deleted or taken over."""


class SimulationJobs:
    lease_seconds = 15.0
    # How often an idle server looks for the jobs of others, and a busy one renews its lease and saves.
    poll_seconds = 2.0
    beat_seconds = 1.0

    def __init__(self, database: Database, executor: Executor) -> None:
        self._database, self._executor = database, executor
        self._woken, self._stopping = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._serve, name="simulations", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def wake(self) -> None:
        """A job was just stored."""
        self._woken.set()

    def stop(self) -> None:
        """End the workers, and put the job in hand back in the queue."""
        self._stopping.set()
        self._woken.set()
        if self._thread.is_alive():
            self._thread.join(timeout=5)

    def _serve(self) -> None:
        while not self._stopping.is_set():
            self._woken.clear()
            try:
                if self.run_next():
                    continue
            except Unavailable:
                pass  # the store has logged it, and any lease runs out by itself
            except Exception:
                logger.exception("The queue of simulations could not be served.")
            self._woken.wait(self.poll_seconds)

    def run_next(self) -> bool:
        """Work on the job that has waited longest. False if none is due."""
        with self._database.read() as transaction:
            due = simulations.next_due(transaction, now())
        if due is None:
            return False
        with self._database.write() as transaction:
            lease = simulations.claim(transaction, due, uuid.uuid4().hex, now(), _in(self.lease_seconds))
        if lease is not None:
            self._attempt(lease)
        return True

    def _attempt(self, lease: Lease) -> None:
        if lease.attempts > _MOST_ATTEMPTS:
            self._fail(lease, "Every server that began it died. It may need more memory than they have.")
            return
        try:
            with self._renewing(lease) as lost:
                self._work(lease, lost)
        except (_Interrupted, Unavailable):
            with self._database.write() as transaction:
                simulations.release(transaction, lease, now(), blameless=True)
        except WorkersLost as error:
            logger.warning("Simulation %s: %s", lease.id, error.detail)
            self._retry(lease, error.detail)
        except NextmeasureError as error:
            self._fail(lease, error.detail)
        except Exception:
            logger.exception("Simulation %s broke.", lease.id)
            self._retry(lease, "It met an internal error. The server's log has the details.")

    def _work(self, lease: Lease, lost: threading.Event) -> None:
        with self._database.read() as transaction:
            inputs = simulations.inputs_of(transaction, lease.id)
        if inputs is None:
            raise _Interrupted
        experiment = experiment_from(inputs)
        totals = Totals() if lease.checkpoint is None else Totals.loads(lease.checkpoint)
        saved_count, saved_at = totals.count, -self.beat_seconds

        def watch(totals: Totals) -> None:
            nonlocal saved_count, saved_at
            if lost.is_set() or self._stopping.is_set():
                raise _Interrupted
            if totals.count > saved_count and time.monotonic() - saved_at >= self.beat_seconds:
                with suppress(Unavailable), self._database.write() as transaction:
                    simulations.save_progress(transaction, lease, totals.count, totals.dumps())
                saved_count, saved_at = totals.count, time.monotonic()

        results = simulate(experiment, self._executor, watch, totals).results(experiment)
        text = json.dumps([result.model_dump() for result in results])
        with self._database.write() as transaction:
            simulations.finish(transaction, lease, experiment.replications, text, now())

    @contextmanager
    def _renewing(self, lease: Lease) -> Iterator[threading.Event]:
        """Keep renewing the lease while the block runs, and yield an event that is set if it is lost.

        It takes a thread of its own, since building a large study can outlast a lease.
        """
        ended = threading.Event()

        def renew() -> None:
            while not ended.wait(self.beat_seconds):
                with suppress(Unavailable), self._database.write() as transaction:
                    if not simulations.renew(transaction, lease, _in(self.lease_seconds)):
                        ended.set()

        thread = threading.Thread(target=renew, name="simulation lease", daemon=True)
        thread.start()
        try:
            yield ended
        finally:
            ended.set()
            thread.join()

    def _retry(self, lease: Lease, error: str) -> None:
        if lease.attempts >= _MOST_ATTEMPTS:
            self._fail(lease, error)
            return
        with self._database.write() as transaction:
            simulations.release(transaction, lease, _in(self.poll_seconds), blameless=False)

    def _fail(self, lease: Lease, error: str) -> None:
        with self._database.write() as transaction:
            simulations.fail(transaction, lease, json.dumps(error), now())


@contextmanager
def simulation_jobs(service: Service) -> Iterator[SimulationJobs]:
    """Work on stored simulations while the block runs."""
    settings = service.settings
    processes = settings.simulation_processes or min(usable_cores(), _MOST_PROCESSES_BY_DEFAULT)
    jobs = SimulationJobs(service.database, executor_for(settings.dask_address, processes))
    jobs.start()
    try:
        yield jobs
    finally:
        jobs.stop()


def _in(seconds: float) -> datetime:
    return now() + timedelta(seconds=seconds)
