"""Checks that every supported platform has a wheel of each pin. It resolves, and installs nothing."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

PYTHONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
# In uv's words. The tests need Linux, so only there must their own packages resolve.
SUPPORTED = {
    "x86_64-manylinux_2_28": (PYTHONS, "test"),
    "aarch64-manylinux_2_28": (PYTHONS, "chem,dask"),
    "aarch64-apple-darwin": (PYTHONS, "chem,dask"),
    "x86_64-apple-darwin": (PYTHONS[:3], "chem,dask"),
    "x86_64-pc-windows-msvc": (PYTHONS, "chem,dask"),
}


def names_in(requirements: str) -> set[str]:
    return {canonicalize_name(Requirement(line).name) for line in requirements.splitlines()}


def fault(project: Path, case: tuple[str, str, str]) -> str | None:
    platform, python, extras = case
    command = [sys.executable, "-m", "uv", "pip", "compile", "pyproject.toml"]
    command += [f"--extra={extra}" for extra in extras.split(",")]
    command += ["--constraint", "constraints.txt", "--only-binary", ":all:", "--no-header", "--no-annotate"]
    command += ["--python", sys.executable, "--python-version", python, "--python-platform", platform]
    done = subprocess.run([*command, "--quiet"], cwd=project, capture_output=True, text=True)
    if done.returncode:
        return f"Python {python} on {platform}: {done.stderr}"
    if loose := names_in(done.stdout) - names_in((project / "constraints.txt").read_text()):
        return f"Python {python} on {platform}: no pin for {', '.join(sorted(loose))}. Run make constraints."
    return None


def main(project: Path) -> None:
    cases = [(name, python, extras) for name, (pythons, extras) in SUPPORTED.items() for python in pythons]
    with ThreadPoolExecutor(4) as threads:
        if faults := list(filter(None, threads.map(partial(fault, project), cases))):
            sys.exit("\n".join(faults))
    print(f"The pins resolve to wheels for all {len(cases)} pairs of Python and platform.")


if __name__ == "__main__":
    main(Path.cwd())
