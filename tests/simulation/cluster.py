"""A real Dask scheduler and workers on loopback, each a process of its own."""

import json
import subprocess
import sys
from contextlib import contextmanager

from tests.processes import ROOT, wait_until

_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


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
        yield wait_until(lambda: _address(file), "the scheduler"), processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()
