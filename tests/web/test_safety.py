"""Keys, users' text, the content security policy, a path prefix, working offline, and a restore."""

import re
import sqlite3
from contextlib import closing

import pytest
from playwright.sync_api import expect

from tests.processes import Server
from tests.service import StudyOn, ok, refused
from tests.web.visitor import ALLOYS

KEY = "a-key-for-this-test"
MARKUP = ["<b>x</b>", "<img src=x>", "<a href=x>y</a>", "&lt;$z$%{x}"]


@pytest.fixture
def guarded(tmp_path):
    with Server(f"sqlite:///{tmp_path}/guarded.db", api_key=KEY) as running:
        yield running


def test_the_page_asks_for_the_key_and_takes_a_study_token(visit, guarded):
    def give(user, key):
        user.field("Key or token").fill(key)
        return user.press("Continue")

    user = visit(f"{guarded.url}/")
    user.expects_refusal(401, 403)
    expect(give(user.go(), "wrong").alert).to_contain_text("is wrong")
    expect(give(user, KEY).page.get_by_role("heading", level=1)).to_have_text("No studies yet")
    expect(user.press("Forget key").field("Key or token")).to_be_visible()

    with guarded.client(headers={"Authorization": f"Bearer {KEY}"}) as client:
        study = StudyOn(client, ALLOYS)
        tokens = {role: ok(study.post("tokens", {"role": role}))["token"] for role in ("read", "measure")}
        user.go(f"studies/{study.id}").page.reload()
        expect(give(user, tokens["read"]).record("1").alert).to_contain_text("A read token cannot")
        give(user.press("Forget key"), tokens["measure"]).record("2")
        assert [entry["value"] for entry in study.log()] == [2]
    assert b"target" in user.download("Download observations as CSV")
    expect(user.button(re.compile("Delete|Settings|Simulate"))).to_have_count(0)
    expect(user.alert).to_have_count(0)
    expect(user.go().alert).to_contain_text("opens only its own study")


def test_markup_in_names_stays_text_in_cards_labels_and_hovers(user, client):
    one, two, three, four = MARKUP
    shared = {"unit": one, "noise_sd": 1, "prior": {"mean": 1, "sd": 1}}
    edges = [
        {"from": start, "to": end} for start, end in [(one, two), (two, four), (one, three), (three, four)]
    ]
    definitions = {
        "Graph": {"kind": "graph", "source": one, "destination": four, "edges": edges},
        "Item effects": {"kind": "portfolio", "size": 2, "items": [{"id": name} for name in MARKUP]},
        "Map": {"kind": "alternatives", "factors": {two: MARKUP, three: [1, 2]}},
    }
    for title, definition in definitions.items():
        study = StudyOn(client, shared | definition | {"name": two + title})
        study.tell(study.created["recommendation"]["target"], 2)
        study.reserve(worker=two)
        picture = user.open(study).card(title)
        assert set(MARKUP) <= set(picture.locator("svg text").all_text_contents())
        expect(user.card("Progress").locator(".ytitle")).to_contain_text(one)
        expect(user.page.locator("main :is(b, img, a)")).to_have_count(0)
    picture.locator(".nsewdrag").hover(position={"x": 20, "y": 20}, force=True)
    expect(picture.locator(".hovertext")).to_contain_text(f"Best here: {four}|1")
    expect(user.go().page.get_by_role("link", name=f"{two}Map")).to_be_visible()


def test_the_policy_stops_an_inline_script(user):
    user.go("examples")
    user.page.evaluate(
        "document.body.append(Object.assign(document.createElement('script'), {text: 'ran = 1'}))"
    )
    assert user.page.evaluate("window.ran") is None
    assert "Content Security Policy" in user.faults.pop()


def test_the_page_works_behind_a_path_prefix(visit, server, client):
    study, user = StudyOn(client, ALLOYS), visit(f"{server.url}/lab/")

    def proxy(route):
        route.fulfill(response=route.fetch(url=route.request.url.replace("/lab/", "/", 1)))

    user.page.route("**/lab/**", proxy)
    assert user.open(study).record("3").traces("Progress")["Results"]["y"] == [3]


def test_the_api_docs_run_an_example_offline(user):
    user.go("examples").page.get_by_role("link", name="API").click()
    creation = user.page.locator("#operations-Studies-create_study")
    creation.locator(".opblock-summary-control").click()
    expect(creation.locator("textarea")).to_have_value(re.compile("alternatives"))
    user.button("Execute", creation).click()
    expect(creation.locator(".live-responses-table")).to_contain_text(re.compile("201.*recommendation", re.S))


def test_files_are_served_with_their_type_and_revalidated(client):
    policy = client.get("/").headers["content-security-policy"]
    assert {"default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"} <= set(policy.split("; "))
    library = client.get("/static/plotly.min.js")
    assert library.headers["content-type"].startswith("text/javascript")
    assert library.num_bytes_downloaded < len(library.content) / 2
    assert client.get(library.url, headers={"If-None-Match": library.headers["etag"]}).status_code == 304
    assert (
        client.get("/static/js/main.js", headers={"If-None-Match": library.headers["etag"]}).status_code
        == 200
    )
    for name in ("index.html", "js", "%2e%2e/routes.py"):
        refused(client.get(f"/static/{name}"), 404)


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
