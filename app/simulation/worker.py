"""What runs inside a worker. It imports the engine late, so that even the import has low priority."""

import multiprocessing
import os
import pickle
import signal
import threading
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING

from threadpoolctl import threadpool_limits

if TYPE_CHECKING:
    from app.simulation.runner import Experiment, Runs

_experiment: "Experiment"
# Held between tasks. A process that ended halfway through sending a result would leave its pool waiting.
_talking = threading.Lock()


def start(lifeline: Connection, pickled: bytes) -> None:
    """Set up a local process, which drops its work when its parent closes `lifeline` or dies."""
    global _experiment
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(AttributeError, OSError):  # not on Windows
        os.nice(19)
    threading.Thread(target=_exit_with, args=[lifeline], daemon=True).start()
    _experiment = pickle.loads(pickled)
    _talking.acquire()


def _exit_with(lifeline: Connection) -> None:
    with suppress(EOFError, OSError):
        lifeline.recv_bytes()
    parent = multiprocessing.parent_process()
    while parent and parent.is_alive() and not _talking.acquire(timeout=0.1):
        pass
    os._exit(0)


def run_here(first: int, stop: int) -> tuple["Runs", float]:
    _talking.release()
    try:
        return run_on_one_thread(_experiment, first, stop)
    finally:
        _talking.acquire()


def run_on_one_thread(experiment: "Experiment", first: int, stop: int) -> tuple["Runs", float]:
    """The replications, and the seconds that they took."""
    from app.simulation.runner import run

    # More BLAS threads would compete with the other workers, and round their sums differently.
    with threadpool_limits(1):
        began = time.perf_counter()
        return run(experiment, first, stop), time.perf_counter() - began
