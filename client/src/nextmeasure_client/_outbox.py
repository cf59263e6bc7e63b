"""Measured values wait on disk until the service has acknowledged them."""

import json
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from nextmeasure_client._answers import Json
from nextmeasure_client._http import log, plain


class Outbox:
    """One file for each observation, named by its idempotency key, so that any worker may send any file."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def keep(self, key: str, observation: Json) -> Path | None:
        """A full or read-only disk must not keep a value from being sent, so it only warns."""
        path = self._folder / f"{key}.json"
        draft = path.with_suffix(".draft")
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with draft.open("w", encoding="utf-8") as file:
                json.dump(observation, file)
                file.flush()
                os.fsync(file.fileno())
            return draft.replace(path)
        except OSError as error:
            log.warning("Could not keep a copy of %s: %s", observation, error)
            return None

    def waiting(self) -> Iterator[tuple[Path, Json]]:
        for path in sorted(self._folder.glob("*.json")):
            try:
                observation = json.loads(path.read_text(encoding="utf-8"))
            except FileNotFoundError:
                continue  # Another worker has sent it.
            except (OSError, ValueError) as error:
                log.warning("Could not read the unsent result in %s: %s", path, error)
                continue
            yield path, observation


def discard(path: Path | None) -> None:
    if path:
        with suppress(OSError):
            path.unlink()


def set_aside(path: Path | None) -> Path | None:
    """Keeps a refused value for a person to look at, where it is not sent again."""
    with suppress(OSError):
        return path and path.replace(path.with_suffix(".refused"))
    return path


def frozen(value: object) -> object:
    """The value as JSON has it. What JSON cannot hold becomes its description, which the service refuses."""
    try:
        return json.loads(json.dumps(value, default=plain))
    except (TypeError, ValueError, RecursionError):
        return repr(value)
