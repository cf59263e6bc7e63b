"""Environments apart from the checkout, made with no network."""

import shutil
import sysconfig
import tomllib
import venv
from importlib.metadata import distribution
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests import processes
from tests.api.definitions import FORMS, run
from tests.processes import ROOT, clean_environment
from tests.service import StudyOn, ok

PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
PROJECT = PYPROJECT["project"]


def needed_by(requirements):
    """The names of these packages, and of all that they depend on."""
    seen, waiting = set(), [(Requirement(text), "") for text in requirements]
    while waiting:
        wanted, within = waiting.pop()
        if wanted.marker is None or wanted.marker.evaluate({"extra": within}):
            for name, extra in {(canonicalize_name(wanted.name), one) for one in {"", *wanted.extras}} - seen:
                seen.add((name, extra))
                waiting += [(Requirement(text), extra) for text in distribution(name).requires or []]
    return {name for name, _ in seen}


def site_packages(prefix):
    return Path(sysconfig.get_path("purelib", "venv", {"base": prefix}))


def environment_with_dependencies(prefix, *extras):
    """Only the declared dependencies are linked into it, so one that is not declared is missed."""
    venv.create(prefix, symlinks=True)
    optional = [text for extra in extras for text in PROJECT["optional-dependencies"][extra]]
    for name in needed_by(PROJECT["dependencies"] + optional + PYPROJECT["build-system"]["requires"]):
        package = distribution(name)
        for top in {file.parts[0] for file in package.files} - {"..", "__pycache__"}:
            if not (link := site_packages(prefix) / top).exists():
                link.symlink_to(package.locate_file(top))


def apart(**variables):
    """Variables under which nothing finds the checkout, and pip fetches nothing."""
    kept = {name: value for name, value in clean_environment().items() if name != "PYTHONPATH"}
    # pip reads this option's variable the other way round.
    return kept | {"PIP_NO_INDEX": "1", "PIP_NO_BUILD_ISOLATION": "0"} | variables


def copy_source(names, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name in names:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, folder)


def commit_all(folder):
    author = ("-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false")
    for arguments in (["init"], ["add", "."], ["commit", "--message", "All"]):
        processes.run("git", *author, *arguments, cwd=folder)


def lend_compiled_code(cache_of):
    """Saves half a minute. Numba takes a cached function only if its source file is the same."""
    for file in (ROOT / "app").rglob("*.nb[ic]"):
        (cache := cache_of(file.parents[1].relative_to(ROOT))).mkdir(parents=True, exist_ok=True)
        shutil.copy(file, cache)


def assert_serves_everything(client):
    static = ROOT / "app" / "web" / "static"
    assets = [
        f"/static/{file.relative_to(static)}" for file in static.rglob("*.*") if file.name != "index.html"
    ]
    for path in ("/", "/docs", "/docs/static/swagger-ui-bundle.js", "/static/plotly.min.js", *assets):
        assert client.get(path, headers={"Accept-Encoding": "identity"}).status_code == 200, path
    for definition in FORMS.values():
        study = StudyOn(client, definition)
        assert run(study, definition, 3)["observation_count"] == 3
        assert study.get("best")["best"]
    table = {"file": ("sheet.csv", "id,mean,sd\nA,0,1\nB,1,2\n")}
    ok(client.post("/v1/studies/from-table", files=table, data={"settings": '{"noise_sd": 1}'}), 201)
