"""Simulations in the test's own thread, one step of the queue at a time."""

import pickle
from concurrent.futures import Future
from contextlib import contextmanager

from app.simulation.executors import Workers
from app.simulation.runner import run
from app.studies.planning.jobs import SimulationJobs
from tests.service import serving


class Inline:
    """An executor with one replication per task. `before` is called with each one's number."""

    def __init__(self, before=lambda first: None):
        self.before, self.started = before, []

    @contextmanager
    def open(self, experiment):
        sent = pickle.loads(pickle.dumps(experiment))

        def submit(first, stop):
            self.started += range(first, stop)
            self.before(first)
            future = Future()
            future.set_result((run(sent, first, stop), 1000.0))
            return future

        yield Workers(submit, lambda: 1)


@contextmanager
def idle_serving(database_url, **settings):
    """A service that stores jobs, and leaves them to the test."""
    with serving(database_url, **settings) as client:
        client.app.state.simulation_jobs.stop()
        yield client


def jobs_of(client, executor=None, **timing):
    jobs = SimulationJobs(client.app.state.service.database, executor or Inline())
    vars(jobs).update(timing)
    return jobs
