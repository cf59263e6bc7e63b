"""Finished runs, kept so that an interrupted command goes on from there."""

import json
import time
from collections.abc import Callable
from pathlib import Path

# The defaults were chosen on seeds below this one.
FIRST_FRESH_SEED = 100_000
_KEY = ("tool", "screen", "budget", "seed")


class Runs:
    """Each run's regret and processor time. With a file, finished runs are kept there and not repeated."""

    def __init__(self, file: Path | None) -> None:
        self._file = file
        lines = file.read_text().splitlines() if file and file.exists() else []
        self._done = {tuple(run[name] for name in _KEY): run for run in map(json.loads, lines)}

    def result(
        self, key: tuple[str, str, int, int], regret_of_run: Callable[[], float]
    ) -> tuple[float, float]:
        """`key` is the tool, the screen, the budget and the seed."""
        if key not in self._done:
            began = time.process_time()
            regret = regret_of_run()
            run = dict(zip(_KEY, key, strict=True), regret=regret, seconds=time.process_time() - began)
            self._done[key] = run
            if self._file:
                with self._file.open("a") as lines:
                    print(json.dumps(run), file=lines)
        return self._done[key]["regret"], self._done[key]["seconds"]
