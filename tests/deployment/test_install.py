"""Installed from a wheel or a git URL, the command works from any folder."""

import ast
import re
import shutil
import sys
from functools import cache
from importlib.metadata import packages_distributions

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from app import __version__
from tests.deployment.installing import (
    PROJECT,
    apart,
    assert_serves_everything,
    commit_all,
    copy_source,
    environment_with_dependencies,
    lend_compiled_code,
    needed_by,
    site_packages,
)
from tests.processes import ROOT, Server, run

SOURCE = ("pyproject.toml", "README.md", "LICENSE", ".gitignore", "app", "alembic")


def wheel(source):
    """Built from a source distribution, so that both are tried."""
    run(sys.executable, "-m", "build", "--no-isolation", source)
    return next(source.glob("dist/*.whl"))


def git_url(source):
    commit_all(source)
    return f"git+{source.as_uri()}"


def installed(package_of, folder):
    source, prefix = folder / "source", folder / "installed"
    copy_source(SOURCE, source)
    environment_with_dependencies(prefix)
    pip = (sys.executable, "-m", "pip", "--python", prefix / "bin" / "python")
    run(*pip, "install", "--no-compile", package_of(source), env=apart())
    shutil.rmtree(source)
    return prefix


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    return installed(wheel, tmp_path_factory.mktemp("wheel"))


def test_a_git_url_installs_what_the_wheel_does(prefix, tmp_path):
    def contents(prefix):
        package = site_packages(prefix) / "app"
        files = (file for file in package.rglob("*") if file.is_file() and "__pycache__" not in file.parts)
        return {file.relative_to(package): file.read_bytes() for file in files}

    from_git = installed(git_url, tmp_path)
    assert contents(from_git) == contents(prefix) != {}
    assert run(from_git / "bin" / "nextmeasure", "--version", env=apart(), cwd=tmp_path) == f"{__version__}\n"


def test_the_installed_command_serves_from_any_folder(prefix, tmp_path):
    folder = tmp_path / "100% my lab"
    lend_compiled_code(lambda package: site_packages(prefix) / package / "__pycache__")
    for name in ("alembic", "app"):
        (folder / name).mkdir(parents=True)
        (folder / name / "__init__.py").write_text("raise SystemExit('the working folder was imported')")

    server = Server("", command=[prefix / "bin" / "nextmeasure", "serve"])
    server.environment, server.popen_options = apart(), {"cwd": folder}
    with server, server.client() as client:
        assert_serves_everything(client)
    assert (folder / "nextmeasure.db").exists()


@cache
def imported_packages():
    nodes = [node for file in ROOT.glob("app/**/*.py") for node in ast.walk(ast.parse(file.read_text()))]
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    owners = packages_distributions()
    outside = {name.partition(".")[0] for name in modules} - sys.stdlib_module_names - {"app"}
    return {canonicalize_name(owners[name][0]) for name in outside}


def test_the_dependencies_are_those_that_the_code_uses():
    declared = {canonicalize_name(Requirement(text).name) for text in PROJECT["dependencies"]}
    # uvicorn loads the first two; the page serves Plotly's script.
    assert declared - imported_packages() == {"httptools", "uvloop", "plotly"}
    assert imported_packages() - needed_by(PROJECT["dependencies"]) <= {"dask", "distributed", "rdkit"}


def test_every_dependency_is_pinned_by_name_and_version():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = [re.fullmatch(r"([\w.-]+)==[\w.]+( ; [^/@]+)?", line) for line in lines]
    assert all(pins)
    extras = PROJECT["optional-dependencies"]
    wanted = PROJECT["dependencies"] + extras["chem"] + extras["dask"]
    direct = {canonicalize_name(Requirement(text).name) for text in wanted}
    assert direct <= {canonicalize_name(pin[1]) for pin in pins}
