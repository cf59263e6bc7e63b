"""The project's Markdown pages, their examples and their links."""

import json
import os
import re
import shlex
import subprocess
import sys
import uuid
from pathlib import Path
from urllib.parse import unquote

from tests.processes import NEXTMEASURE, ROOT, clean_environment, wait_until

PAGES = [*sorted(ROOT.glob("*.md")), *sorted([*ROOT.glob("[a-z]*/README.md"), *ROOT.glob("docs/**/*.md")])]

_FENCED = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks_in(text, *languages):
    """The language and the code of each fenced block in one of these languages."""
    return [
        (language, re.sub(f"(?m)^{indent}", "", code))
        for indent, language, code in _FENCED.findall(text)
        if language in languages
    ]


def shell(script, folder, **variables):
    """Run it as a reader would who has installed the service and the client, stopping at any failure."""
    tools = folder / "bin"
    tools.mkdir(exist_ok=True)
    (tools / "nextmeasure").write_text(f'#!/bin/sh\nexec {shlex.join(NEXTMEASURE)} "$@"\n')
    (tools / "nextmeasure").chmod(0o755)
    (work := folder / "work").mkdir(exist_ok=True)
    environment = clean_environment() | {
        "PATH": os.pathsep.join(map(str, [tools, Path(sys.executable).parent, os.environ["PATH"]])),
        "PYTHONPATH": os.pathsep.join([str(ROOT), str(ROOT / "client" / "src")]),
        "HOME": str(folder),
        "no_proxy": "127.0.0.1,localhost",
    }
    return subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script],
        cwd=work,
        env=environment | variables,
        input="1\n" * 100,  # for examples that ask for a measurement
        capture_output=True,
        text=True,
        timeout=600,
    )


def failures_of(text, server, folder):
    """Run a page's examples in order. An error status is expected only if their code names it."""
    steps, blocks = [], blocks_in(text, "bash", "python")
    for number, (language, code) in enumerate(blocks):
        code = re.sub(r"(127\.0\.0\.1|localhost):8000", f"127.0.0.1:{server.port}", code)
        if language == "python":
            (script := folder / f"example_{number}.py").write_text(code)
            code = f"python3 {shlex.quote(str(script))}"
        steps.append(f"echo '--- example {number + 1}' >&2\n{code}")
    earlier = len(_whole_log(server))
    done = shell("\n".join(steps), folder)
    expected = set(re.findall(r"(?<![\w.])4\d\d(?![\w.])", "".join(code for _, code in blocks)))
    failures = [
        f"{line['method']} {line['route']} answered {line['status']}"
        for line in _requests_since(server, earlier)
        if line["status"] >= 400 and str(line["status"]) not in expected
    ]
    return failures + ([f"exit {done.returncode}: {done.stderr[-2000:]}"] if done.returncode else [])


def _whole_log(server):
    """A request's line is written some time after its answer, so wait for that of a later request."""
    mark = uuid.uuid4().hex
    with server.client() as client:
        client.get("/healthz", headers={"X-Request-ID": mark})
    wait_until(lambda: mark in server.log, "the log")
    return server.log


def _requests_since(server, position):
    return [line for line in map(json.loads, _whole_log(server)[position:].splitlines()) if "status" in line]


def _anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"(?m)^#+ (.+)$", _FENCED.sub("", page.read_text()))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    prose = re.sub(r"`[^`\n]*`", "", _FENCED.sub("", page.read_text()))
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)", prose):
        path, _, anchor = unquote(link).partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and target.suffix == ".md" and anchor not in _anchors(target)):
            broken.append(link)
    return broken
