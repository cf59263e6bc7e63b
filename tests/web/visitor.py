"""Someone at the page, and short ways to use it."""

import re

from playwright.sync_api import expect

PATIENCE_MS = 60_000
PHONE = {"viewport": {"width": 340, "height": 700}, "has_touch": True, "is_mobile": True}

ALLOYS = {
    "name": "Alloys",
    "kind": "alternatives",
    "unit": "MPa",
    "noise_sd": 1,
    "budget": 20,
    "seed": 1,
    "alternatives": [{"id": "A", "mean": 0, "sd": 2}, {"id": "B", "mean": 1, "sd": 1}],
}


class Visitor:
    def __init__(self, browser, url, **options):
        self.page, self.url = browser.new_page(**{"locale": "en-US"} | options), url
        self.faults, self._expected = [], []
        # As on plain http away from loopback.
        self.page.add_init_script("delete Crypto.prototype.randomUUID")
        self.page.set_default_timeout(PATIENCE_MS)
        # Chromium reports a breach of the content security policy as a console error.
        self.page.on("console", self._logged)
        self.page.on("pageerror", lambda error: self.faults.append(f"uncaught: {error}"))
        self.page.on("request", self._requested)

    def _logged(self, message):
        failed_request = message.text.startswith("Failed to load resource")
        expected = failed_request and any(word in message.text for word in self._expected)
        if message.type == "error" and not expected:
            self.faults.append(f"{message.text} at {message.location['url']}")

    def _requested(self, request):
        if not request.url.startswith((self.url, "data:", "blob:")):
            self.faults.append(f"a request outside the service: {request.url}")

    def expects_refusal(self, *reasons):
        """Chromium logs each failed request. These statuses or network errors are part of the test."""
        self._expected += [f"status of {reason}" if isinstance(reason, int) else reason for reason in reasons]

    def leave(self):
        """Stops the view, and hands over what went wrong."""
        self.page.evaluate("location.hash = '#/examples'")
        self.page.unroute_all(behavior="ignoreErrors")
        faults, self.faults, self._expected = self.faults, [], []
        return faults

    def go(self, place=""):
        self.page.goto(f"{self.url}#/{place}")
        return self

    def open(self, study):
        self.go(f"studies/{study.id}")
        expect(self.page.get_by_role("heading", level=1)).to_have_text(study.created["name"])
        return self.settled()

    def settled(self):
        expect(self.page.locator("[aria-busy], .loading")).to_have_count(0)
        return self

    def card(self, title):
        return self.page.get_by_role("region", name=title)

    def rows(self, title):
        return self.card(title).locator("tbody tr")

    def field(self, label):
        return self.page.get_by_label(label, exact=True)

    def button(self, name, within=None):
        return (within or self.page).get_by_role("button", name=name, exact=isinstance(name, str))

    def press(self, name, within=None):
        self.button(name, within).first.click()
        return self.settled()

    def record(self, typed):
        result = self.card("Measure this next").get_by_role("textbox")
        result.fill(typed)
        result.press("Enter")
        return self.settled()

    def choose_file(self, name, content):
        self.field("File").set_input_files(
            {"name": name, "mimeType": "application/vnd.ms-excel", "buffer": content}
        )
        return self.settled()

    def download(self, name):
        with self.page.expect_download() as started:
            self.button(name).click()
        return started.value.path().read_bytes()

    def traces(self, title):
        """What a card's plot was given to draw, by name."""
        data = self.card(title).locator(".chart").evaluate("plot => plot.data")
        return {trace.get("name") or trace.get("type"): trace for trace in data}

    @property
    def alert(self):
        return self.page.get_by_role("alert")

    @property
    def study_id(self):
        self.page.wait_for_url(re.compile("#/studies/"))
        expect(self.card("Best so far")).to_be_visible()
        return self.settled().page.url.rpartition("/")[2]

    def overflows(self):
        return self.page.evaluate("document.documentElement.scrollWidth") > self.page.viewport_size["width"]
