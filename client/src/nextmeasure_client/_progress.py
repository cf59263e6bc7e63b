"""A progress bar on standard error: one line in a terminal, a line for each step in a log."""

import sys
from contextlib import suppress

from nextmeasure_client._answers import Advice

_WIDTH = 20


class Progress:
    def __init__(self, steps: int | None, *, shown: bool) -> None:
        self._steps = steps
        self._stream = sys.stderr if shown else None
        self._length = 0

    def show(self, done: int, advice: Advice) -> None:
        ends = (self._steps, None if advice.remaining is None else done + advice.remaining)
        total = min((end for end in ends if end is not None), default=None)
        line = f"{done} measured"
        if total:
            line = f"[{'#' * (_WIDTH * done // total):.<{_WIDTH}}] {done}/{total}"
        if (best := advice.best) and best.mean is not None:
            name = " > ".join(best.nodes) or best.target
            line += f"  best {best.mean:.4g}: {name if isinstance(name, str) else ' + '.join(name or [])}"
        line = "".join(filter(str.isprintable, line))[:79]
        self._write(f"\r{line:<{self._length}}", f"{line}\n")
        self._length = len(line)

    def close(self) -> None:
        """Ends the line, so that other output starts on its own."""
        if self._length:
            self._write("\n", "")
        self._length = 0

    def _write(self, to_terminal: str, to_log: str) -> None:
        # A closed pipe is no reason to stop an experiment.
        with suppress(OSError, ValueError):
            if self._stream:
                self._stream.write(to_terminal if self._stream.isatty() else to_log)
                self._stream.flush()
