"""`nextmeasure serve` and `nextmeasure migrate`."""

import gc
import logging
import logging.config
import multiprocessing
import os
import signal
import sqlite3
import sys
import tempfile
import threading
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Annotated

import typer

from app import logs
from app.errors import SetupError
from app.settings import Settings, is_loopback, load_settings

if TYPE_CHECKING:
    from fastapi import FastAPI

# Reading a very large study keeps a worker from answering its supervisor for some seconds.
_WORKER_PATIENCE_SECONDS = 120
# Longer than the idle time of most clients and proxies, so that we never close as they send.
_KEEP_ALIVE_SECONDS = 75
# After SIGTERM. Without a limit, one client that stalls in mid-request would keep the server for ever.
_SHUTDOWN_SECONDS = 60


def migrate() -> None:
    """Bring the database to this release's schema. `serve` does so too."""
    typer.echo(f"The database has schema {migrated(load_settings())}.")


def migrated(settings: Settings) -> str:
    from app.store.database import Database
    from app.store.migrate import migrate as upgrade

    with closing(Database(settings.database_url, settings.busy_seconds)) as database:
        return upgrade(database)


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 8000,
    workers: Annotated[int, typer.Option(min=1, help="How many processes serve.")] = 1,
    open_to_all: Annotated[
        bool, typer.Option("--open", help="Serve anyone who can reach the port, with no key.")
    ] = False,
) -> None:
    """Migrate the database, and serve."""
    import uvicorn

    if open_to_all:
        os.environ["NEXTMEASURE_OPEN"] = "true"
    settings = load_settings()
    _check_access(host, settings)
    migrated(settings)
    if workers > 1:
        _warn_of_sqlite_bug(settings)
    with ExitStack() as stack:
        if workers > 1:
            os.environ["PROMETHEUS_MULTIPROC_DIR"] = stack.enter_context(_metrics_folder())
        uvicorn.run(
            "app.cli.serve:worker_app",
            factory=True,
            host=host,
            port=port,
            workers=workers,
            log_config=logs.CONFIG,
            access_log=False,
            server_header=False,
            ws="none",
            timeout_keep_alive=_KEEP_ALIVE_SECONDS,
            timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
            timeout_worker_healthcheck=_WORKER_PATIENCE_SECONDS,
        )


def _check_access(host: str, settings: Settings) -> None:
    if settings.api_key and not settings.api_key.get_secret_value().strip():
        raise SetupError("NEXTMEASURE_API_KEY is blank, so no client could send it. Give a key, or unset it.")
    if not (is_loopback(host) or settings.api_key or settings.open):
        raise SetupError(
            f"On {host}, anyone who can reach this machine could read and change every study. "
            "Set NEXTMEASURE_API_KEY, or pass --open if that is what you want."
        )


def _warn_of_sqlite_bug(settings: Settings) -> None:
    from app.store.sqlite import has_checkpoint_bug
    from app.store.urls import database_url

    if database_url(settings.database_url).drivername == "sqlite" and has_checkpoint_bug(
        sqlite3.sqlite_version_info
    ):
        logging.config.dictConfig(logs.CONFIG)
        logging.getLogger("nextmeasure.store").warning(
            "SQLite %s can, very rarely, corrupt a file that several processes write to. Run one worker, or "
            "use Postgres, or a Python with SQLite 3.51.3 or later (https://sqlite.org/wal.html#walresetbug).",
            sqlite3.sqlite_version,
        )


def _metrics_folder() -> tempfile.TemporaryDirectory[str]:
    try:
        return tempfile.TemporaryDirectory(prefix="nextmeasure-metrics-")
    except OSError:
        raise SetupError(
            "Several workers need a folder for their metrics. Set TMPDIR to a writable one."
        ) from None


def worker_app() -> "FastAPI":
    """The application, in a process that is tuned to serve it."""
    # What a start makes is kept for good, so looking for garbage among it is time lost.
    gc.disable()
    from app.main import create_app

    logging.captureWarnings(True)
    app = create_app(load_settings())
    # A short request then waits 0.2 ms, not 5, each time a long one holds the interpreter.
    sys.setswitchinterval(0.0002)
    gc.collect()
    gc.freeze()
    gc.enable()
    threading.Thread(target=_end_with_supervisor, name="supervisor-watch", daemon=True).start()
    return app


def _end_with_supervisor() -> None:
    """Stop this worker when its supervisor dies, or it would keep the port from the next server."""
    if (supervisor := multiprocessing.parent_process()) is not None:
        supervisor.join()
        os.kill(os.getpid(), signal.SIGTERM)
