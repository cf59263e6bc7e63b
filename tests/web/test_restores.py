"""A page stays open while the database goes back in time."""

import sqlite3
from contextlib import closing

from playwright.sync_api import expect

from tests.processes import Server
from tests.service import StudyOn
from tests.web.visitor import ALLOYS


def test_the_page_follows_a_restored_study(visit, tmp_path):
    path = tmp_path / "restored.db"
    with (
        Server(f"sqlite:///{path}") as server,
        server.client() as client,
        closing(sqlite3.connect(path)) as live,
        closing(sqlite3.connect(":memory:")) as copy,
    ):
        study, user = StudyOn(client, ALLOYS), visit(f"{server.url}/")
        live.backup(copy)
        study.tell("A", 50)
        study.tell("A", 50)
        best = user.open(study).card("Best so far")
        expect(best).to_contain_text("44.4")

        copy.backup(live)
        user.record("5")
        assert len(study.log()) == 1
        expect(user.page.get_by_text("1 measurement · 19 of 20 left")).to_be_visible()
        expect(best).not_to_contain_text("44.4")

        # The same revision as the page holds, with another result.
        copy.backup(live)
        study.tell("A", 20)
        user.page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
        user.press("Show the latest")
        expect(best).to_contain_text("16.0")
        user.page.goto("about:blank")
