"""Sustained steps from 32 clients, each with a study of its own."""

import http.client
import json
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import numpy as np
import psutil

from benchmarks.speed import studies
from benchmarks.speed.harness import Stepper, sqlite_url
from tests.processes import Postgres, Server

CLIENTS, SECONDS = 32, 10
HEADER = (
    "| Database | Servers | Steps a second | p50 ms | p95 ms | p99 ms | Errors | Database CPU, ms a step |\n"
    "|---|---|--:|--:|--:|--:|--:|--:|"
)


def _client(port: int, step: Stepper, end: float) -> tuple[list[float], int]:
    """On http.client, since the clients share the machine's cores with the servers."""
    target, rng, seconds, errors = step.advice["recommendation"]["target"], np.random.default_rng(0), [], 0
    with closing(http.client.HTTPConnection("127.0.0.1", port)) as connection:
        while (started := time.perf_counter()) < end:
            connection.request(
                "POST", f"{step.path}/observations", json.dumps({"target": target, "value": rng.normal()})
            )
            response = connection.getresponse()
            answer = json.load(response)
            if response.status == 201:
                seconds.append(time.perf_counter() - started)
                target = answer["recommendation"]["target"]
            else:
                errors += 1
    return seconds, errors


def _cpu_seconds(postgres: Postgres | None) -> float:
    if postgres is None:
        return 0.0
    leader = psutil.Process(int((postgres.folder / "data" / "postmaster.pid").read_text().split()[0]))
    return sum(sum(process.cpu_times()[:4]) for process in (leader, *leader.children()))


def _sustained(servers: Sequence[Server], postgres: Postgres | None) -> str:
    steps = [Stepper(servers[0], studies.independent(100)) for _ in range(CLIENTS)]
    ports = [servers[index % len(servers)].port for index in range(CLIENTS)]
    with ThreadPoolExecutor(CLIENTS) as pool:
        for seconds in (3, SECONDS):  # the first round lets every worker start
            cpu, started = _cpu_seconds(postgres), time.perf_counter()
            results = list(pool.map(_client, ports, steps, [started + seconds] * CLIENTS))
    elapsed, cpu = time.perf_counter() - started, _cpu_seconds(postgres) - cpu
    times = np.concatenate([times for times, _ in results])
    cells = [
        f"{len(times) / elapsed:.0f}",
        *(f"{1000 * time:.0f}" for time in np.percentile(times, [50, 95, 99])),
    ]
    cells += [str(sum(errors for _, errors in results)), f"{1000 * cpu / len(times):.2f}" if postgres else ""]
    return " | ".join(cells)


def rows() -> Iterator[str]:
    with Postgres() as postgres:
        for database, replicas, workers in (
            (None, 1, 1),
            (None, 1, 2),
            (postgres, 1, 1),
            (postgres, 1, 2),
            (postgres, 2, 1),
        ):
            with ExitStack() as stack:
                url = database.new_database() if database else stack.enter_context(sqlite_url())
                servers = [stack.enter_context(Server(url, workers=workers)) for _ in range(replicas)]
                layout = "2 replicas" if replicas > 1 else f"{workers} worker{'s' * (workers > 1)}"
                name = "Postgres" if database else "SQLite"
                yield f"| {name} | {layout} | {_sustained(servers, database)} |"
