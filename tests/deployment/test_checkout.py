"""What a user does first: clone, and run make."""

import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest

from tests.deployment.installing import commit_all, copy_source
from tests.processes import run

DECLARED = ("pyproject.toml", "constraints.txt", "client")


def test_a_windows_checkout_has_scripts_that_a_shell_can_run(tmp_path):
    source, clone = tmp_path / "source", tmp_path / "clone"
    copy_source([".gitattributes", "Dockerfile", "Makefile", "docker", ".ci"], source)
    (source / "tests").mkdir()
    (source / "tests" / "sample.txt").write_bytes(b"id,value\r\nA,1\n")
    commit_all(source)
    run("git", "clone", "--config", "core.autocrlf=true", source, clone)

    for file in (file for file in source.rglob("*") if file.is_file() and ".git" not in file.parts):
        assert (clone / file.relative_to(source)).read_bytes() == file.read_bytes(), file
    run(clone / "docker" / "make-password", tmp_path / "password")


@pytest.fixture
def checkout(tmp_path):
    """One in which `make run` has been, with this Python."""
    copy_source(["Makefile", *DECLARED], folder := tmp_path / "checkout")
    venv.create(folder / ".venv", symlinks=True)
    for name in ("bin/pip", ".has-service"):
        (folder / ".venv" / name).touch()
    return folder


def make(checkout, *arguments):
    # Those of a make that runs the tests must not reach this one.
    outer = ("MAKEFLAGS", "MFLAGS", "PYTHON", "VENV", "ARGS")
    variables = {name: value for name, value in os.environ.items() if name not in outer}
    return subprocess.run(["make", *arguments], cwd=checkout, env=variables, capture_output=True, text=True)


def would_install(checkout, *arguments):
    done = make(checkout, "--dry-run", "run", *arguments)
    assert "nextmeasure serve" in done.stdout, done.stderr
    return "pip install" in done.stdout


def another_python(prefix):
    (prefix / "bin").mkdir(parents=True)
    (prefix / sys.platlibdir).symlink_to(Path(sys.base_prefix, sys.platlibdir))
    return shutil.copy(Path(sys.executable).resolve(), prefix / "bin" / "python3")


def test_the_same_python_keeps_its_environment(checkout):
    assert not would_install(checkout)
    assert not would_install(checkout, f"PYTHON={sys.executable}")


def test_another_python_gets_a_new_environment(checkout, tmp_path):
    named = f"PYTHON={another_python(tmp_path / 'other')}"
    assert would_install(checkout, named)
    assert make(checkout, ".venv/bin/pip", named).returncode == 0
    made_from = run(checkout / ".venv/bin/python", "-c", "import sys; print(sys.base_prefix)")
    assert made_from.strip() == str(tmp_path / "other")
    assert not (checkout / ".venv" / ".has-service").exists()

    (checkout / ".venv" / ".has-service").touch()
    assert not would_install(checkout), "it is kept when PYTHON is left out"
    shutil.rmtree(tmp_path / "other")
    assert would_install(checkout), "but not once its Python is gone"


def test_a_mistyped_python_erases_nothing(checkout):
    assert make(checkout, "run", "PYTHON=python3.none").returncode != 0
    assert not would_install(checkout)
