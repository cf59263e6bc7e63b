"""The image and the compose file, with no Docker engine: linted, and their steps run as plain processes."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import psycopg
import pytest
import yaml
from numba.core.caching import UserProvidedCacheLocator

from app.settings import Settings
from tests.deployment.installing import (
    apart,
    assert_serves_everything,
    copy_source,
    environment_with_dependencies,
    lend_compiled_code,
    site_packages,
)
from tests.processes import ROOT, Server, free_port, run
from tests.service import refused

TOOLS = Path(sys.executable).parent
DOCKERFILE = (ROOT / "Dockerfile").read_text()
# As compose reads it when no variable is set.
SERVICES = yaml.safe_load(re.sub(r"\$\{\w+:-(.*?)}", r"\1", (ROOT / "docker-compose.yml").read_text()))[
    "services"
]


def instructions(name):
    return re.findall(rf"(?m)^{name} (.*)$", DOCKERFILE)


def test_the_dockerfile_passes_hadolint():
    run(TOOLS / "hadolint", ROOT / "Dockerfile")


def test_the_compose_file_fits_its_schema():
    run(TOOLS / "check-jsonschema", "--builtin-schema", "vendor.compose-spec", ROOT / "docker-compose.yml")


def test_compose_keeps_to_this_machine_and_holds_no_secret():
    published = [port for service in SERVICES.values() for port in service.get("ports", [])]
    assert published == ["127.0.0.1:8000:8000", "127.0.0.1:8080:8080"]
    for service in SERVICES.values():
        for name, value in service.get("environment", {}).items():
            assert not (name.endswith(("PASSWORD", "KEY")) and value), name
    assert instructions("USER") == ["10001"]
    assert SERVICES["database"]["user"] == "postgres"


def test_compose_passes_on_every_setting():
    settings = {f"NEXTMEASURE_{name.upper()}" for name in Settings.model_fields if name != "open"}
    assert settings <= SERVICES["service"]["environment"].keys()


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    """What the build stage leaves in /opt/nextmeasure."""
    source, prefix = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("image")
    copied = [name for line in instructions("COPY") if "--from" not in line for name in line.split()[:-1]]
    assert {f"!{name}" for name in copied} <= set((ROOT / ".dockerignore").read_text().split())
    copy_source(copied, source)
    environment_with_dependencies(prefix, "chem", "dask")

    def cache_of(package):
        module = site_packages(prefix) / package / "any.py"
        return prefix / "compiled" / UserProvidedCacheLocator.get_suitable_cache_subpath(module)

    lend_compiled_code(cache_of)
    shutil.rmtree(cache_of("app/api"))  # so that the build has something to compile
    step = shlex.split(instructions("RUN")[0].replace("/opt/nextmeasure", str(prefix)))
    run(*step, cwd=source, env=apart(PATH=f"{TOOLS}{os.pathsep}{os.environ['PATH']}"))
    return prefix


class Containers:
    """Commands as compose gives them, with folders for its volumes and loopback for its network."""

    def __init__(self, image, folder):
        self.entrypoint, self.folder = json.loads(instructions("ENTRYPOINT")[0]), folder
        self.variables = apart(PATH=f"{image}/bin{os.pathsep}{os.defpath}", TMPDIR=str(folder))
        self.variables["PYTHONDONTWRITEBYTECODE"] = "1"  # as on a read-only file system

    def local(self, text):
        return str(text).replace("/secrets", str(self.folder)).replace("0.0.0.0", "127.0.0.1")

    def command(self, words):
        return [*self.entrypoint, *map(self.local, words)]

    def status(self, *words):
        return subprocess.run(self.command(words), env=self.variables, cwd=self.folder).returncode


def database_with_password(postgres, password):
    """What the Postgres image makes of its settings. Returns the part of its URL after the user."""
    user, url = SERVICES["database"]["environment"]["POSTGRES_USER"], postgres.new_database()
    rules = postgres.folder / "data" / "pg_hba.conf"
    rules.write_text(f"host all {user} 127.0.0.1/32 scram-sha-256\n{rules.read_text()}")
    with psycopg.connect(url) as connection:
        connection.execute(f"CREATE ROLE {user} LOGIN PASSWORD '{password}'")
        connection.execute(f"GRANT CREATE ON SCHEMA public TO {user}; SELECT pg_reload_conf()")
    return url.partition("@")[2]


def files_in(folder):
    return {
        Path(top, name): Path(top, name).lstat().st_mtime_ns
        for top, _, names in os.walk(folder)
        for name in names
    }


def test_the_entrypoint_serves_on_postgres_with_a_drawn_password(image, postgres, tmp_path):
    containers, service, built = Containers(image, tmp_path), SERVICES["service"], files_in(image)
    secret = Path(containers.local(SERVICES["database"]["environment"]["POSTGRES_PASSWORD_FILE"]))
    assert containers.status(*SERVICES["password"]["command"]) == 0
    password = secret.read_text().strip()
    assert containers.status(*SERVICES["password"]["command"]) == 0
    assert secret.read_text().strip() == password
    assert len(password) == 64

    settings = {name: containers.local(value or "") for name, value in service["environment"].items()}
    url = settings["NEXTMEASURE_DATABASE_URL"].replace(
        "database:5432/nextmeasure", database_with_password(postgres, password)
    )
    server = Server(url, command=containers.command(service["command"]))
    watched = {"NEXTMEASURE_DATABASE_URL": url, "NUMBA_DEBUG_CACHE": "1", "PYTHONUNBUFFERED": "1"}
    server.environment, server.popen_options = containers.variables | settings | watched, {"cwd": tmp_path}
    with server, server.client() as client:
        at_start = server.log
        assert_serves_everything(client)
        refused(client.get("/v1/studies", headers={"Host": "lab.example"}), 403)
        probe = service["healthcheck"]["test"][1]
        assert containers.status(probe, server.port) == 0
        assert containers.status(probe, free_port()) != 0

        assert "[cache] data loaded" in at_start
        assert "[cache] data saved" not in at_start, "the start compiled something"
        assert "[cache]" not in server.log.removeprefix(at_start), "a request waited for Numba"
        assert password not in server.log
    assert files_in(image) == built
    with pytest.raises(psycopg.OperationalError, match="password"):
        psycopg.connect(url)
