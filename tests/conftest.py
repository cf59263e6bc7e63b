"""Databases and servers that tests share."""

import gc
import os
import shutil
import tempfile

import psutil
import pytest

from tests.programs import FETCHED

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
if (node := FETCHED / "bin" / "playwright-node").exists():  # It finds the libraries that the machine lacks.
    os.environ.setdefault("PLAYWRIGHT_NODEJS_PATH", str(node))
pytest.register_assert_rewrite("tests.service")

_IN_MEMORY, _ROOM = "/dev/shm", 6 * 2**30
# Their files take long, so none of them should be left to run alone at the end.
_SLOW_FOLDERS = ("soak", "faults", "deployment", "web", "api", "docs", "papers", "releases")


def pytest_configure():
    """Temporary files go to memory where there is room. No test cuts the power, and each sync costs 4 ms."""
    if "TMPDIR" in os.environ or not os.access(_IN_MEMORY, os.W_OK):
        return
    room = min(shutil.disk_usage(_IN_MEMORY).free, psutil.virtual_memory().available)
    if room > _ROOM and not os.statvfs(_IN_MEMORY).f_flag & os.ST_NOEXEC:
        os.environ["TMPDIR"] = tempfile.tempdir = _IN_MEMORY


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """What is imported stays, so the collector need not look at it, now or later."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


def pytest_collection_modifyitems(items):
    places = {f"tests/{name}": place for place, name in enumerate(_SLOW_FOLDERS)}
    items.sort(key=lambda item: places.get("/".join(item.nodeid.split("/")[:2]), len(places)))


@pytest.fixture(scope="session")
def postgres():
    from tests.processes import Postgres

    with Postgres() as running:
        yield running


def _new_database(kind, request, folder):
    return (
        request.getfixturevalue("postgres").new_database()
        if kind == "postgres"
        else f"sqlite:///{folder}/test.db"
    )


@pytest.fixture(params=["sqlite", "postgres"])
def database_url(request, tmp_path):
    """An empty database of each kind."""
    return _new_database(request.param, request, tmp_path)


@pytest.fixture(scope="session")
def _shared_clients(request, tmp_path_factory):
    """Two applications on one database of the named kind, started when first asked for."""
    from contextlib import ExitStack
    from functools import cache

    from tests.service import serving

    @cache
    def clients(kind):
        url = _new_database(kind, request, tmp_path_factory.mktemp(kind))
        return stack.enter_context(serving(url)), stack.enter_context(serving(url))

    with ExitStack() as stack:
        yield clients


@pytest.fixture
def api(_shared_clients):
    """The service in this process, on SQLite. Other tests' studies are in it."""
    return _shared_clients("sqlite")[0]


@pytest.fixture(params=["sqlite", "postgres"])
def workers(request, _shared_clients):
    """Two applications that share a database, on each kind of database."""
    return _shared_clients(request.param)


@pytest.fixture
def any_api(workers):
    """As `api`, on each kind of database."""
    return workers[0]


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """A real server with no key, on SQLite. Other tests' studies are in it."""
    from tests.processes import Server

    with Server(f"sqlite:///{tmp_path_factory.mktemp('server')}/test.db") as running:
        yield running
