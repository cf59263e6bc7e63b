"""Local processes and a Dask cluster give the figures of a plain loop, and leave nothing running."""

import multiprocessing
import os
import socket
from dataclasses import replace
from functools import partial
from types import SimpleNamespace

import psutil
import pytest
from distributed import Client

from app.engine.policies.kg import KnowledgeGradient
from app.engine.policies.mckg import MonteCarloKnowledgeGradient
from app.engine.steering.plan import Plan
from app.errors import SetupError
from app.simulation.executors import DaskCluster, LocalProcesses, WorkersLost, simulate
from app.simulation.runner import Experiment, run
from app.simulation.totals import Totals
from app.simulation.truths import Subject
from tests.engine.studies import correlated
from tests.simulation.cluster import dask_cluster
from tests.simulation.stuck import never_ending

MODEL = correlated([0, 0.1, 0.2], [[1, 0.5, 0], [0.5, 1, 0.5], [0, 0.5, 1]], 1)
POLICIES = (KnowledgeGradient(), MonteCarloKnowledgeGradient(samples=4))
EXPERIMENT = Experiment(Subject(MODEL), Plan(), POLICIES, budget=4, replications=60, seed=3)


@pytest.fixture(scope="module")
def expected():
    totals = Totals()
    totals.add(run(EXPERIMENT))
    return totals.dumps()


def test_local_processes_resume_to_the_same_figures_at_the_lowest_priority(expected):
    begun, priorities = Totals(), []
    begun.add(run(EXPERIMENT, 0, 7))

    def watch(totals):
        priorities.extend(psutil.Process(child.pid).nice() for child in multiprocessing.active_children())

    assert simulate(EXPERIMENT, LocalProcesses(2), watch, begun).dumps() == expected
    assert max(priorities) == 19
    assert not multiprocessing.active_children()


@pytest.mark.parametrize(("platform", "slots"), [("win32", 61), ("linux", 128)])
def test_a_pool_is_no_larger_than_its_platform_allows(monkeypatch, platform, slots):
    for module in ("app.simulation.executors", "concurrent.futures.process"):
        monkeypatch.setattr(f"{module}.sys", SimpleNamespace(platform=platform))
    with LocalProcesses(128).open(EXPERIMENT) as workers:
        assert workers.slots() == slots


def test_stopping_ends_a_process_in_the_middle_of_a_replication(tmp_path):
    def watch(totals):
        if (tmp_path / "begun").exists():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simulate(
            replace(EXPERIMENT, truths=partial(never_ending, tmp_path / "begun")), LocalProcesses(1), watch
        )
    assert not multiprocessing.active_children()


def test_a_process_that_dies_is_reported():
    def watch(totals):
        for child in multiprocessing.active_children():
            child.kill()

    with pytest.raises(WorkersLost, match="process died"):
        simulate(replace(EXPERIMENT, replications=10**6), LocalProcesses(1), watch)


def test_dask_gives_the_same_figures_though_a_worker_is_killed(tmp_path, expected):
    with dask_cluster(tmp_path, 2) as (address, workers), Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=90)
        pids, killed_at = client.run(os.getpid), []

        def watch(totals):
            busy = [pids[worker] for worker, tasks in client.processing().items() if tasks]
            if busy and not killed_at:
                next(worker for worker in workers if worker.pid == busy[0]).kill()
                killed_at.append(totals.count)

        assert simulate(EXPERIMENT, DaskCluster(address), watch).dumps() == expected
        assert killed_at[0] < EXPERIMENT.replications
        assert len(client.nthreads()) == 1


def test_a_scheduler_that_does_not_answer_is_reported():
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        cluster = DaskCluster(f"tcp://127.0.0.1:{ours.getsockname()[1]}", connect_seconds=0.2)
        with pytest.raises(WorkersLost, match="NEXTMEASURE_DASK_ADDRESS"):
            simulate(EXPERIMENT, cluster)


@pytest.mark.parametrize("address", ["scheduler", "http://127.0.0.1:8787/status", "tcp://127.0.0.1:port"])
def test_an_address_that_cannot_be_a_schedulers_is_refused(address):
    with pytest.raises(SetupError, match="such as tcp://"):
        DaskCluster(address)
