"""Real Chromium. A test fails if its page logs an error, breaks its policy or calls another host."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.web.visitor import PATIENCE_MS, Visitor

expect.set_options(timeout=PATIENCE_MS)


# Not for the whole session: Playwright keeps an event loop running, which other tests would meet.
@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture(scope="module")
def _regular(browser, server):
    """One tab serves a module's tests, since a new one and its plotting library cost seconds."""
    return Visitor(browser, f"{server.url}/")


@pytest.fixture
def user(_regular):
    """A visitor of the shared server, at a desk."""
    yield _regular
    assert _regular.leave() == []


@pytest.fixture
def visit(browser, server):
    """Makes another visitor, perhaps of another address. Keywords are the browser context's."""
    visitors = []

    def arrive(url=f"{server.url}/", **options):
        visitors.append(Visitor(browser, url, **options))
        return visitors[-1]

    yield arrive
    faults = [fault for visitor in visitors for fault in visitor.leave()]
    for visitor in visitors:
        visitor.page.close()
    assert faults == []


@pytest.fixture
def client(server):
    with server.client() as opened:
        yield opened
