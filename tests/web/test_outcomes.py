"""Failed runs, limits and several outcomes on a study's page."""

import re

from playwright.sync_api import expect

from tests.service import StudyOn
from tests.web.visitor import ALLOYS

COUPLING = {
    "name": "Coupling",
    "kind": "alternatives",
    "budget": 20,
    "seed": 1,
    "alternatives": [{"id": one} for one in "ABC"],
    "outcomes": {
        "yield": {"goal": "maximize", "unit": "%", "noise_sd": 1},
        "<b>cost</b>": {"goal": "minimize", "noise_sd": 0.1},
        "stable": {"outcome": "binary", "at_least": 0.2},
    },
}


def test_failures_and_limits_are_entered_and_logged(user, client):
    study = StudyOn(client, ALLOYS | {"goal": "match", "match": 1.5})
    user.open(study)
    expect(user.page.get_by_text("closer to 1.5 is better")).to_be_visible()
    user.record("< 0,1").press("Run failed")
    expect(user.card("Measure this next")).to_contain_text("Recorded a failed run")
    expect(user.rows("Log")).to_contain_text(["failed run", "<0.1 MPa"])
    user.record("3; >9")
    expect(user.alert).to_contain_text("Record it apart")
    assert [(one.get("below"), one.get("failed")) for one in study.log()] == [(0.1, None), (None, True)]
    expect(user.card("Best so far")).to_contain_text("Chance a run works")
    expect(user.card("Trade-offs")).to_be_hidden()


def test_outcomes_are_entered_now_or_later_and_traded_off(user, client):
    study = StudyOn(client, COUPLING)
    for target, made, cost in (("A", 90, 9), ("B", 40, 1), ("C", 20, 8)):
        study.tell(target, outcomes={"yield": made, "<b>cost</b>": cost, "stable": True})
    study.reserve(targets=["B"])
    user.open(study).press("Enter result for B", user.card("Reservations"))
    user.field("yield (%)").fill("41")
    user.field("stable").select_option("Success")
    user.press("Record").press("Add outcomes for B")
    user.field("<b>cost</b>").fill("<2")
    user.press("Record")
    expect(user.rows("Log")).to_contain_text(["<b>cost</b> <2", "yield 41 %, stable success"])
    expect(user.button("Add outcomes for B")).to_have_count(0)
    expect(user.page.get_by_text("16 of 20 left")).to_be_visible()
    for title in ("Best so far", "Measure this next"):
        expect(user.card(title)).to_contain_text(re.compile("yield.*±.*cost.*stable.*Chance it qualifies"))
    expect(user.rows("Trade-offs")).to_have_count(2)
    assert user.traces("Progress")["Results"]["y"] == [None, 41, 20, 40, 90]


def test_blocks_are_entered_and_logged_with_what_was_replaced(user, client):
    study = StudyOn(client, ALLOYS | {"prior": "learned", "alternatives": [{"id": one} for one in "AB"]})
    study.tell("A", 4.1, replaces=study.tell("A", 41)["observation_ids"][0])
    user.open(study)
    expect(user.rows("Log")).to_contain_text(["replaces 41 MPa", "replaced"])
    user.page.get_by_text("Plate, day or lot").click()
    user.field("Block").fill("<b>2</b>")
    for typed in ("3", "4"):
        user.field("Result (MPa)").fill(typed)
        user.press("Record")
        expect(user.card("Measure this next")).to_contain_text(f"Recorded {typed} MPa")
    expect(user.rows("Log").first).to_contain_text("block <b>2</b>")
    user.press("Upload results").choose_file("plate.csv", b"plate,target,value\n3,B,2\n")
    user.field("Column of blocks").fill("plate")
    user.press("Upload", user.page.get_by_role("dialog"))
    expect(user.rows("Log").first).to_contain_text("block 3")
    assert [one.get("block") for one in study.log()] == [None, None, "<b>2</b>", "<b>2</b>", "3"]
