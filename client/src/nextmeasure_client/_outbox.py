"""Measured values wait on disk until the service has acknowledged them."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from nextmeasure_client._answers import Json
from nextmeasure_client._http import log

_WAITING = (".draft", ".json")


class Outbox:
    """One file for each observation, named by its idempotency key, so that any worker may send any file."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def keep(self, key: str, observation: Json) -> Path | None:
        """A full or read-only disk must not keep a value from being sent, so it only warns."""
        path, draft = self._folder / f"{key}.json", self._folder / f"{key}.draft"
        try:
            _make_folder(self._folder)
            with draft.open("w", encoding="utf-8") as file:
                file.write(json.dumps(observation))
                file.flush()
                _sync(file.fileno())
            with suppress(FileNotFoundError):  # Another worker has already sent the draft.
                draft.replace(path)
        except OSError as error:
            log.warning("Could not keep a copy of %s: %s", observation, error)
            return None
        _sync_folder(self._folder)
        return path

    def drop(self, key: str) -> None:
        for suffix in _WAITING:
            with suppress(OSError):
                (self._folder / f"{key}{suffix}").unlink()

    def set_aside(self, key: str) -> Path | None:
        """Keeps a refused value for a person to look at, where it is not sent again."""
        paths = [self._folder / f"{key}{suffix}" for suffix in (".refused", *_WAITING)]
        for path in paths[1:]:
            with suppress(OSError):
                path.replace(paths[0])
        _sync_folder(self._folder)
        return next(filter(os.path.exists, paths), None)

    def waiting(self) -> Iterator[tuple[Path, Json]]:
        """Oldest first. A draft that is whole was left by a crash just before its renaming."""
        paths = [path for suffix in _WAITING for path in self._folder.glob(f"*{suffix}")]
        for path in sorted(paths, key=_written_at):
            if (observation := _read(path)) is not None:
                yield path, observation


def _written_at(path: Path) -> int:
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return 0


def _read(path: Path) -> Json | None:
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        return None  # Another worker has sent it.
    except OSError as error:
        log.warning("Could not read the unsent result in %s: %s", path, error)
        return None
    with suppress(ValueError):
        if isinstance(observation := json.loads(content), dict) and "target" in observation:
            return observation
    # It stays where it is, since another worker may be writing it just now.
    remedy = "Record what it holds with `tell`, and delete it."
    log.warning("Could not read the unsent result in %s: it begins %r. %s", path, content[:300], remedy)
    return None


def _make_folder(folder: Path) -> None:
    new = [one for one in (folder, *folder.parents) if not one.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    for one in new:
        _sync_folder(one.parent)


def _sync_folder(folder: Path) -> None:
    """A new name outlasts a power cut only once its folder is synced. Windows and some shares cannot."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            _sync(descriptor)
        finally:
            os.close(descriptor)


def _sync(descriptor: int) -> None:
    os.fsync(descriptor)
    if sys.platform == "darwin":  # Its fsync stops at the drive's cache.
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
