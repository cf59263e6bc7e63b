"""Servers to measure, and timing that treats both sides of a ratio alike."""

import json
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from tests.processes import Server


@dataclass(frozen=True)
class Row:
    """A time against its yardstick's, in seconds. The target is the largest ratio that meets it."""

    work: str
    seconds: float
    yardstick: str = ""
    yardstick_seconds: float | None = None
    target: float | None = None
    peak_mb: float | None = None

    def __str__(self) -> str:
        cells = [self.work, f"{1000 * self.seconds:,.1f}", self.yardstick, "", "", ""]
        if self.yardstick_seconds is not None:
            ratio = self.seconds / self.yardstick_seconds
            cells[3:5] = f"{1000 * self.yardstick_seconds:,.1f}", _ratio(ratio)
            if self.target is not None:
                cells[5] = f"{_ratio(self.target)}: {'met' if ratio <= self.target else 'MISSED'}"
        return f"| {' | '.join(cells)} | {'' if self.peak_mb is None else f'{self.peak_mb:,.0f}'} |"


HEADER = "| Work | ms | Yardstick | ms | Ratio | Target | Peak MB |\n|---|--:|---|--:|--:|---|--:|"


def _ratio(ratio: float) -> str:
    return f"1/{1 / ratio:.3g}" if ratio < 0.5 else f"{ratio:.3g}"


@contextmanager
def sqlite_url() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        yield f"sqlite:///{folder}/bench.db"


@contextmanager
def fresh_server() -> Iterator[Server]:
    """With every default: durable commits, request logs and metrics."""
    with sqlite_url() as url, Server(url) as server:
        yield server


def peak_mb(server: Server) -> float:
    """The most memory that the server has held; where the system does not tell, what it holds now."""
    status = Path(f"/proc/{server.process.pid}/status")
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1024
    return psutil.Process(server.process.pid).memory_info().rss / 2**20


class Stepper:
    """Follows one study's advice. Calling it makes one step."""

    def __init__(
        self, server: Server, definition: dict[str, Any], measure: Callable[[Any], Any] | None = None
    ) -> None:
        self.client = server.client(timeout=600, headers={"Content-Type": "application/json"})
        self._rng, self._measure = np.random.default_rng(0), measure
        body = json.dumps(definition | {"seed": 0})
        started = time.perf_counter()
        self.advice = self.client.post("/v1/studies", content=body).raise_for_status().json()
        self.seconds_to_create = time.perf_counter() - started
        self.path = f"/v1/studies/{self.advice['id']}"
        self._noise_sd = definition.get("noise_sd", 1)

    def __call__(self) -> None:
        chosen = self.advice["recommendation"]
        if self._measure is None:
            # A draw from the belief itself, so that the study goes as its prior expects.
            value = self._rng.normal(chosen["mean"] or 0, np.hypot(chosen["sd"] or 1, self._noise_sd))
        else:
            value = self._measure(chosen["target"])
        self.post({"target": chosen["target"], "outcomes" if isinstance(value, dict) else "value": value})

    def post(self, body: Any) -> None:
        self.advice = (
            self.client.post(f"{self.path}/observations", content=json.dumps(body)).raise_for_status().json()
        )


def timed(work: Callable[[], object], times: int = 1) -> list[float]:
    seconds = []
    for _ in range(times):
        started = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - started)
    return seconds


def in_turns(*works: Callable[[], object], rounds: int, each: int) -> list[float]:
    """Each work's median time. They take turns, so that a change in the machine's pace falls on all."""
    seconds: list[list[float]] = [[] for _ in works]
    for _ in range(rounds):
        for work, times in zip(works, seconds, strict=True):
            times += timed(work, each)
    return [statistics.median(times) for times in seconds]
