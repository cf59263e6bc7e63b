"""What Compose itself makes of the compose file and the manual's settings. That needs no engine."""

import json
import os

import pytest

from tests.deployment.installing import copy_source
from tests.docs.pages import blocks_in
from tests.processes import ROOT, run
from tests.programs import find

pytestmark = pytest.mark.skipif(not find("docker-compose"), reason="Docker Compose 2 or later is not here")

WITH_PROFILES, SECOND_INSTALLATION = (
    code for _, code in blocks_in((ROOT / "docs" / "deployment.md").read_text(), "ini")
)
OURS = {"service", "password", "replica", "scheduler", "dask-worker"}


def project(folder, settings="", *services, flags=()):
    """What `docker compose up` would act on, in a checkout with this .env."""
    copy_source(["docker-compose.yml"], folder)
    (folder / ".env").write_text(settings)
    variables = {"PATH": os.defpath, "HOME": str(folder), "DOCKER_HOST": f"unix://{folder}/no-engine"}
    command = [find("docker-compose"), *flags, "config", "--format", "json", *services]
    return json.loads(run(*command, cwd=folder, env=variables))


def volumes(project):
    return {volume["name"] for volume in project["volumes"].values()}


def ports(project):
    return {port["published"] for one in project["services"].values() for port in one.get("ports", [])}


def test_the_volumes_of_the_first_release_are_found_from_any_folder(tmp_path):
    found = project(tmp_path / "Nextmeasure 2")
    assert volumes(found) == {"nextmeasure_database", "nextmeasure_secrets"}
    database = found["services"]["database"]
    assert database["image"].startswith("postgres:16-"), "another major version cannot read the volume"
    mounts = {mount["source"]: mount["target"] for mount in database["volumes"]}
    assert mounts == {"database": "/var/lib/postgresql/data", "secrets": "/secrets"}


def test_a_second_installation_shares_nothing(tmp_path):
    first = project(tmp_path / "a" / "nextmeasure", WITH_PROFILES)
    second = project(tmp_path / "b" / "nextmeasure", WITH_PROFILES + SECOND_INSTALLATION)
    assert not volumes(first) & volumes(second)
    assert not ports(first) & ports(second)
    assert first["services"]["service"]["image"] != second["services"]["service"]["image"]


def test_with_profiles_in_the_settings_a_new_key_reaches_every_server(tmp_path):
    services = project(tmp_path, f"{WITH_PROFILES}NEXTMEASURE_API_KEY=new\n")["services"]
    assert services.keys() == project(tmp_path / "all", flags=["--profile", "*"])["services"].keys()
    servers = [one for one in services.values() if "serve" in (one.get("command") or [])]
    assert [one["environment"]["NEXTMEASURE_API_KEY"] for one in servers] == ["new", "new"]
    assert [services[name]["deploy"]["replicas"] for name in ("replica", "dask-worker")] == [3, 4]


def test_a_profile_can_still_be_named_by_its_flag(tmp_path):
    plain = project(tmp_path)["services"].keys()
    assert plain == {"service", "password", "database"}
    with_flag = project(tmp_path, flags=["--profile", "replicas"])["services"]
    assert with_flag.keys() - plain == {"replica", "proxy"}
    assert with_flag["replica"]["deploy"]["replicas"] == 2


@pytest.mark.parametrize("asked", [(), *((name,) for name in sorted(OURS))], ids=str)
def test_whatever_is_started_runs_one_image_that_is_built_once_and_never_pulled(tmp_path, asked):
    services = project(tmp_path, WITH_PROFILES, *asked)["services"]
    ours = [services[name] for name in OURS & services.keys()]
    assert {one["image"] for one in ours} == {"nextmeasure-service"}
    assert [one["pull_policy"] for one in ours if "build" in one] == ["build"]
    assert all(one["pull_policy"] == "never" for one in ours if "build" not in one)
