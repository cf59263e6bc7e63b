"""Real servers, Postgres and PgBouncer on loopback, for tests and benchmarks."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import suppress
from pathlib import Path

import httpx
import psycopg

from tests.programs import UNPRIVILEGED, program

ROOT = Path(__file__).resolve().parents[1]
NEXTMEASURE = (sys.executable, "-m", "app")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return result


def wait_until_listening(process, port):
    def listening():
        assert process.poll() is None, f"{process.args} ended"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    wait_until(listening, process.args)


def clean_environment(**settings):
    """This process's environment without any of the service's own settings, plus these."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("NEXTMEASURE_")}
    return kept | {f"NEXTMEASURE_{name.upper()}": str(value) for name, value in settings.items()}


def run(*command, **options):
    """The output of a command that must succeed."""
    done = subprocess.run(command, **{"capture_output": True, "text": True, "timeout": 600} | options)
    assert done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"
    return done.stdout


def refusal(*arguments, **settings):
    """What a `nextmeasure` command that must fail says, with no traceback."""
    options = {"env": clean_environment(**settings), "cwd": ROOT, "timeout": 300}
    done = subprocess.run([*NEXTMEASURE, *arguments], capture_output=True, text=True, **options)
    assert done.returncode != 0, done.stdout
    assert "Traceback" not in done.stderr, done.stderr
    return done.stderr


class Server:
    """`nextmeasure serve` in a process group of its own. Keywords are settings, such as api_key."""

    def __init__(self, database_url, *, workers=1, command=(*NEXTMEASURE, "serve"), **settings):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.command = [*command, "--port", str(self.port), "--workers", str(workers)]
        self.environment = clean_environment(database_url=database_url, **settings)
        self.popen_options = {"cwd": ROOT}
        self.process = None
        self._log = tempfile.TemporaryFile("a+")  # noqa: SIM115

    def start(self, wait=True):
        self.process = subprocess.Popen(
            self.command,
            env=self.environment,
            stdout=self._log,
            stderr=self._log,
            start_new_session=True,
            **self.popen_options,
        )
        if wait:
            self.wait_until_ready()
        return self

    def wait_until_ready(self):
        with self.client() as client:

            def ready():
                assert self.process.poll() is None, self.log
                with suppress(httpx.TransportError):
                    return client.get("/readyz").status_code == 200

            wait_until(ready, "the server")

    def client(self, **options):
        return httpx.Client(
            base_url=self.url, **{"timeout": 120, "trust_env": False, "verify": False} | options
        )

    @property
    def log(self):
        file = self._log.fileno()
        return os.pread(file, os.fstat(file).st_size, 0).decode(errors="replace")

    @property
    def worker_ids(self):
        """The process id of each worker that has started, oldest first."""
        return [int(pid) for pid in re.findall(r"Started server process \[(\d+)\]", self.log)]

    def kill(self):
        """kill -9, of every worker too."""
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def stop(self):
        self.process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(20)
        self.kill()

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            if self.process:
                self.kill()
            raise

    def __exit__(self, *_):
        self.stop()
        self._log.close()


def _unprivileged_folder(name):
    folder = Path(tempfile.mkdtemp(prefix=f"nextmeasure-{name}-"))
    if UNPRIVILEGED:
        shutil.chown(folder, **UNPRIVILEGED)
    return folder


class Postgres:
    """A throwaway Postgres with its durable defaults. With `standby_of`, a streaming copy of that one."""

    def __init__(self, standby_of=None, port=None):
        self.bin = program("postgres").parent
        self.folder = _unprivileged_folder("postgres")
        self.port = port or free_port()
        if standby_of:
            self._run("pg_basebackup", "-d", standby_of.url(), "-R", "--checkpoint=fast", "--no-sync")
        else:
            self._run(
                "initdb", "--auth=trust", "--encoding=utf8", "--no-locale", "--no-sync", "--username=postgres"
            )

    def _run(self, name, *arguments, check=True):
        command = [self.bin / name, "-D", self.folder / "data", *arguments]
        subprocess.run(command, check=check, cwd=self.folder, stdout=subprocess.DEVNULL, **UNPRIVILEGED)

    def start(self):
        options = f"-h 127.0.0.1 -p {self.port} -c unix_socket_directories="
        self._run("pg_ctl", "start", "--wait", "--log", self.folder / "log", "-o", options)

    def promote(self):
        self._run("pg_ctl", "promote", "--wait")

    def stop(self, mode="immediate"):
        """`immediate` is a crash: the next start recovers from the write-ahead log."""
        self._run("pg_ctl", "stop", "--wait", "--mode", mode, check=False)

    def erase(self):
        """As when its machine is lost."""
        if (self.folder / "data" / "postmaster.pid").exists():
            self.stop()
        shutil.rmtree(self.folder, ignore_errors=True)

    def url(self, name="postgres"):
        return f"postgresql://postgres@127.0.0.1:{self.port}/{name}"

    def new_database(self):
        name = f"test_{uuid.uuid4().hex}"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.erase()


class PgBouncer:
    """A pooler in transaction mode before a Postgres. Keywords are settings, such as default_pool_size."""

    def __init__(self, postgres, **settings):
        self.postgres, self.port = postgres, free_port()
        self.folder = _unprivileged_folder("pgbouncer")
        self.process = None
        defaults = {"listen_addr": "127.0.0.1", "listen_port": self.port, "unix_socket_dir": ""}
        defaults |= {"auth_type": "any", "pool_mode": "transaction", "logfile": self.folder / "log"}
        lines = ["[databases]", f"* = host=127.0.0.1 port={postgres.port} user=postgres", "[pgbouncer]"]
        lines += [f"{name} = {value}" for name, value in (defaults | settings).items()]
        (self.folder / "pgbouncer.ini").write_text("\n".join(lines) + "\n")
        (self.folder / "pgbouncer.ini").chmod(0o644)

    def start(self):
        command = [program("pgbouncer"), "--quiet", "pgbouncer.ini"]
        self.process = subprocess.Popen(command, cwd=self.folder, **UNPRIVILEGED)
        wait_until_listening(self.process, self.port)

    def stop(self):
        self.process.kill()
        self.process.wait()

    def url(self, name="postgres"):
        return f"postgresql://postgres@127.0.0.1:{self.port}/{name}"

    def new_database(self):
        return self.url(self.postgres.new_database().rpartition("/")[2])

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)
