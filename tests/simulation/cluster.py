"""A real Dask scheduler and workers on loopback, each a process of its own."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parents[2]
_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def wait_for(condition, seconds=90):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.05)
    return value


def _address(file):
    try:
        return json.loads(file.read_text())["address"]
    except (OSError, ValueError):
        return None


@contextmanager
def dask_cluster(folder, worker_count):
    """The scheduler's address, and the workers' processes."""
    file, processes = folder / "scheduler.json", []

    def start(role, *options):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", "--scheduler-file", file]
        processes.append(subprocess.Popen([*command, *_LOOPBACK, *options], cwd=ROOT))

    try:
        start("scheduler", "--port", "0")
        for _ in range(worker_count):
            start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", folder)
        yield wait_for(lambda: _address(file)), processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()
