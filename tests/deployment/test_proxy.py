"""The shipped nginx settings and those of the manual, in a real nginx."""

import re
import subprocess
from contextlib import contextmanager

import httpx
import pytest

from tests.docs.pages import blocks_in
from tests.processes import ROOT, Server, free_port, wait_until_listening
from tests.programs import IS_ROOT, program
from tests.service import StudyOn, ok

KEY = "a key that is long enough for any rule"
SITES = {
    "shipped": (ROOT / "docker" / "nginx.conf").read_text(),
    "manual": next(
        code
        for _, code in blocks_in((ROOT / "docs" / "operation.md").read_text(), "text")
        if "proxy_pass" in code
    ),
}
PADDING = b" " * 8_000_000


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    with Server(f"sqlite:///{tmp_path_factory.mktemp('guarded')}/test.db", api_key=KEY) as running:
        yield running


@contextmanager
def nginx(site, server, folder):
    """A client of the site, which is moved to loopback and loses its certificate and its name server."""
    port = free_port()
    site = re.sub(r"listen .*;", f"listen 127.0.0.1:{port};", site)
    site = re.sub(r"(ssl_certificate|resolver).*;", "", site)
    site = re.sub(r"(replica|127\.0\.0\.1):8000", f"127.0.0.1:{server.port}", site)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
    main = f"{'user root;' * IS_ROOT} daemon off; pid pid; events {{}}"
    (folder / "nginx.conf").write_text(f"{main} http {{ access_log off; {scratch}\n{site} }}")
    with subprocess.Popen([program("nginx"), "-p", folder, "-c", "nginx.conf", "-e", "log"]) as process:
        try:
            wait_until_listening(process, port)
            with httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False, timeout=120) as client:
                yield client
        finally:
            process.terminate()


@pytest.fixture(params=SITES)
def proxied(request, guarded, tmp_path):
    with nginx(SITES[request.param], guarded, tmp_path) as client:
        yield client


def test_a_large_post_with_a_wrong_key_is_told_so(proxied):
    wrong = {"Authorization": "Bearer wrong"}
    statuses = [proxied.post("/v1/studies", content=PADDING, headers=wrong).status_code for _ in range(30)]
    assert statuses == [401] * 30


def test_a_large_post_with_the_key_is_stored(proxied):
    proxied.headers["Authorization"] = f"Bearer {KEY}"
    study = StudyOn(proxied, {"kind": "alternatives", "alternatives": [{"id": "A"}, {"id": "B"}]})
    ok(proxied.post(f"{study.path}/observations", content=PADDING + b'{"target": "A", "value": 2}'), 201)
    assert [one["value"] for one in study.log()] == [2]
