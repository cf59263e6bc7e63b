"""Finds the programs that tests start. As a command, prints those of its arguments that are missing."""

import os
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

IS_ROOT = os.geteuid() == 0
# Postgres and PgBouncer refuse to run as root.
UNPRIVILEGED = {"user": "nobody"} if IS_ROOT else {}
# Where .ci/test-tools puts what the machine lacks. An environment in root's home is closed to `nobody`.
FETCHED = Path("/opt/nextmeasure-test-tools") if IS_ROOT else Path(sys.prefix, "test-tools")
POSTGRES_PROGRAMS = ("postgres", "initdb", "pg_ctl", "psql", "pg_dump", "pg_restore", "pg_basebackup")


def _folders():
    """Debian keeps its servers off a user's PATH, and each version of Postgres in a folder of its own."""
    versions = Path("/usr/lib/postgresql").glob("[0-9]*/bin")
    newest_first = sorted(versions, key=lambda folder: -float(folder.parent.name))
    fetched = FETCHED / "bin", FETCHED / "conda" / "bin"
    return [*os.get_exec_path(), *newest_first, "/usr/sbin", "/usr/libexec/docker/cli-plugins", *fetched]


def _runs(program):
    # Compose 1, which cannot read our file, lacks this command.
    probe = {"nginx": "-v", "docker-compose": "docker-cli-plugin-metadata"}.get(program.name, "--version")
    try:
        return not subprocess.run([program, probe], capture_output=True, cwd="/", **UNPRIVILEGED).returncode
    except OSError:
        return False


def _is_whole(program):
    """A package of Postgres's client alone, or a lone link to its server, is not enough."""
    return program.name != "postgres" or all(program.with_name(name).exists() for name in POSTGRES_PROGRAMS)


@cache
def find(name):
    """The first such program that works, or None."""
    found = (Path(path).resolve() for folder in _folders() if (path := shutil.which(name, path=folder)))
    return next((program for program in found if _is_whole(program) and _runs(program)), None)


def program(name):
    assert find(name), f"No {name} was found. Put one on PATH, or run `make test-tools`."
    return find(name)


if __name__ == "__main__":
    print(*(name for name in sys.argv[1:] if not find(name)))
