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
def usual_context(browser):
    """Shared, so that the plotting library is fetched and compiled once."""
    return browser.new_context(locale="en-US")


@pytest.fixture
def visit(browser, usual_context, server):
    """Makes a visitor of the shared server, or of another address. Keywords are the browser context's."""
    visitors = []

    def arrive(url=f"{server.url}/", **options):
        context = browser.new_context(**{"locale": "en-US"} | options) if options else usual_context
        visitors.append(Visitor(context, url))
        return visitors[-1]

    yield arrive
    for visitor in visitors:
        visitor.page.unroute_all(behavior="ignoreErrors")
        visitor.page.close()
    assert [fault for visitor in visitors for fault in visitor.faults] == []


@pytest.fixture
def client(server):
    with server.client() as opened:
        yield opened
