"""Programs that were written against a release run unchanged.

`programs/<version>.zip` holds that release's examples, benchmarks, Docker scripts and client.
`programs/0.1.0.json` holds the names that each module of that release defined.
"""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from importlib import import_module
from pathlib import Path

import pytest

from app.moved import MOVED
from tests.processes import ROOT, clean_environment

PROGRAMS = Path(__file__).with_name("programs")
VERSIONS = sorted(archive.stem for archive in PROGRAMS.glob("*.zip"))
# The insides of learners that were replaced. No program of a release imported them.
GONE = {
    "app.engine.gp.prior": {"Block"},
    "app.engine.portfolios.inference": {"most_measured"},
    "app.engine.portfolios.knowledge": {"Setting", "as_flags"},
    "app.engine.portfolios.learning": {
        *("Hyperprior", "ITEMS", "PAIRS", "OWN", "Readings", "Fit"),
        *("noise_warnings", "fit_scales", "noise_from_all_rows"),
    },
    "app.engine.portfolios.own": {"conditioned"},
    "app.engine.portfolios.prior": {"Scales"},
}


def each_version_of(part):
    """Runs a test on the releases in which the files under this path changed."""
    first_with = {}
    for version in VERSIONS:
        with zipfile.ZipFile(PROGRAMS / f"{version}.zip") as archive:
            files = tuple(
                (one.filename, one.CRC) for one in archive.infolist() if one.filename.startswith(part)
            )
        first_with.setdefault(files, version)
    return pytest.mark.parametrize("released", first_with.values(), indirect=True)


@pytest.fixture
def released(request, tmp_path):
    """Runs Python in a folder of the release's programs, with the present package."""
    folder = tmp_path / "released"
    shutil.unpack_archive(PROGRAMS / f"{request.param}.zip", folder)
    path = os.pathsep.join(map(str, [folder, folder / "client" / "src", ROOT]))

    def python(*arguments):
        environment = clean_environment() | {"PYTHONPATH": path, "HOME": str(folder)}
        command = [sys.executable, *map(str, arguments)]
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr[-2000:]
        return done.stdout

    return python


def test_every_module_of_the_first_release_imports_with_its_names():
    modules = json.loads((PROGRAMS / "0.1.0.json").read_text())
    lacking = {path: {*names} - {*dir(import_module(path))} for path, names in modules.items()}
    assert {path: names for path, names in lacking.items() if names} == GONE


def test_a_moved_module_is_its_successor_and_hides_no_file():
    for old, new in MOVED.items():
        place = ROOT.joinpath(*old.split("."))
        assert not place.with_suffix(".py").exists(), old
        assert not (place / "__init__.py").exists(), old
        assert not isinstance(new, str) or import_module(old) is import_module(new)


@pytest.mark.parametrize("released", VERSIONS[:1], indirect=True)
def test_an_old_path_works_as_a_programs_first_import(released):
    program = "import app.engine.gp.model; print(app.engine.gp.model.GaussianProcessModel.__module__)"
    assert released("-c", program) == "app.engine.models.features\n"


@each_version_of("examples/")
@pytest.mark.parametrize("form", ["features", "generated", "listed"])
def test_the_examples_run(released, server, tmp_path, form):
    (table := tmp_path / "table.csv").write_text("a,b,rep1,rep2\n0,1,1,1.2\n1,0,9,9.2\n1,1,4,4.2\n")
    printed = released("examples/replay.py", table, "--form", form, "--budget", 8, "--url", server.url)
    assert printed.startswith("seed 0: regret 0.00 after 8 steps")


@each_version_of("benchmarks/decisions/")
def test_the_benchmark_of_decisions_runs(released):
    options = ("--screens", "additive", "--budgets", 15, "--tools", "nextmeasure:2")
    assert "| additive | 15 | nextmeasure | 2 |" in released("-m", "benchmarks.decisions", *options)


@each_version_of("benchmarks/papers/")
def test_the_papers_experiments_run(released):
    printed = released("-m", "benchmarks.papers", "--quick", "--scale", 0.05)
    assert all(name in printed for name in ("Exploit", "MCKG", "kg_star"))


@each_version_of("benchmarks/speed/")
def test_the_benchmark_of_speed_starts(released):
    assert "portfolios" in released("-m", "benchmarks.speed", "--help")


@each_version_of("client/src/")
def test_the_client_runs_a_study(released, server):
    program = f"""
import os, nextmeasure_client
assert nextmeasure_client.__file__.startswith(os.getcwd())
client = nextmeasure_client.Client({server.url!r})
study = client.create(kind="alternatives", factors=dict(x=[1, 2, 3]), budget=6)
print(study.run(lambda trial: -abs(trial.features["x"] - 2), progress=False).best.features["x"])
"""
    assert float(released("-c", program)) == 2


@each_version_of("docker/check-ready")
def test_the_docker_health_check_finds_the_service_ready(released, server):
    assert released("docker/check-ready", server.port) == ""
