"""Running a study from its page."""

import csv
import io
import json
import re

from playwright.sync_api import expect

from tests.api.definitions import FORMS
from tests.service import StudyOn
from tests.web.visitor import ALLOYS


def counting(study):
    return [(entry["target"], entry["value"]) for entry in study.log() if not entry["retracted"]]


def test_a_study_runs_by_keyboard_from_first_result_to_deletion(user, client):
    study = StudyOn(client, ALLOYS | {"budget": 3})
    user.open(study)
    page, advice, best = user.page, user.card("Measure this next"), user.card("Best so far")
    expect(advice.locator(".headline")).to_have_text("A")
    expect(advice).to_contain_text(study.created["recommendation"]["reason"])
    # B leads by 1 with the variance 4 + 1, and Phi(1 / sqrt 5) = 0.67.
    expect(best).to_contain_text(re.compile("B.*1.0 ± 1.0 MPa.*67%"))
    expect(user.card("Log")).to_contain_text("No results yet")

    page.keyboard.type("2,5\n")
    expect(best).to_contain_text(re.compile("A.*2.00 ± 0.89 MPa"))
    expect(user.settled().rows("Beliefs").first).to_contain_text(re.compile("Abest.*2.00 ± 0.89"))
    assert user.traces("Progress")["Best so far ± 2 sd"]["y"] == [1, 2]
    page.keyboard.type("\N{MINUS SIGN}1.5; 40\n")
    expect(advice).to_contain_text("The budget is spent")
    expect(page.get_by_text(re.compile("40 for 'B' is far from.*undo it in the log"))).to_be_visible()
    assert counting(study) == [("A", 2.5), ("B", -1.5), ("B", 40)]

    user.button("Undo 40 MPa for B").press("Enter")
    expect(user.rows("Log").first).to_contain_text("undone")
    expect(user.card("Log")).to_be_focused()
    user.record("7").press("Undo", advice)
    assert counting(study) == [("A", 2.5), ("B", -1.5)]

    user.button("Settings").press("Enter")
    user.field("Budget").fill("9")
    page.keyboard.press("Enter")
    expect(page.get_by_text("2 measurements · 7 of 9 left")).to_be_visible()
    assert len(json.loads(user.download("Export"))["observations"]) == 4
    assert user.download("Download beliefs as CSV") == client.get(f"{study.path}/beliefs?format=csv").content

    user.press("Delete")
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_have_count(0)
    assert study.get()["budget"] == 9
    user.press("Delete").press("Delete study")
    expect(page).to_have_url(re.compile("#/$"))
    assert client.get(study.path).status_code == 404


def test_a_result_that_is_unclear_is_refused_and_kept_in_its_field(user, visit, client):
    study = StudyOn(client, ALLOYS)
    user.open(study)
    user.expects_refusal(422)
    refusals = {"12 MPa": "not a number", "0x10": "not a number", "1,234": "1.234 or 1234", "1e60": "1e+50"}
    for typed, words in refusals.items():
        expect(user.record(typed).alert).to_contain_text(words)
        expect(user.field("Result (MPa)")).to_have_value(typed)
    assert study.log() == []
    visit(locale="de-DE").open(study).record("1,234")
    assert counting(study) == [("A", 1.234)]


def test_a_result_counts_once_through_double_clicks_and_lost_answers(user, client):
    study = StudyOn(client, FORMS["Binary outcomes"] | {"name": "Seeds"})
    user.open(study).press("Success")
    user.button("Success").dispatch_event("click", {"detail": 2})
    user.settled()
    assert [value for _, value in counting(study)] == [1]

    def lose_the_answer(route):
        route.fetch()
        route.abort("connectionreset")

    user.expects_refusal("ERR_CONNECTION_RESET")
    user.page.route("**/observations", lose_the_answer)
    expect(user.press("Failure").alert).to_contain_text("did not answer")
    user.page.unroute("**/observations")
    user.press("Failure")
    assert [value for _, value in counting(study)] == [1, 0]
    user.press("Failure")
    assert [value for _, value in counting(study)] == [1, 0, 0]


def test_any_target_of_any_kind_can_be_given_a_result(user, client):

    def record_for(form, answers):
        study = StudyOn(client, FORMS[form] | {"name": form})
        user.open(study).press("Enter another result")
        for label, answer in answers.items():
            user.field(label).check() if answer is True else user.field(label).fill(answer)
        user.press("Continue").record("9")
        return counting(study)

    assert record_for("Graph", {"Id": "depot->bridge"}) == [("depot->bridge", 9)]
    assert record_for("Generated portfolios", {"walls": True, "roof": True}) == [(["roof", "walls"], 9)]
    assert record_for("Factors, with no prior", {"solvent": "water", "temperature": "40,0"}) == [
        ("water|40", 9)
    ]
    user.field("Feature across").select_option("solvent")
    expect(user.field("Feature upward")).to_have_value("temperature")
    expect(user.settled().card("Map").locator("g.xtick")).to_have_text(["water", "ethanol", "toluene"])


def test_a_batch_goes_to_the_bench_and_comes_back(user, client):
    study = StudyOn(client, ALLOYS)
    user.open(study).press("Reserve")
    expect(user.rows("Reservations")).to_have_count(4)
    user.press(re.compile("^Release")).press(re.compile("^Enter result"), user.card("Reservations")).record(
        "1"
    )
    expect(user.rows("Reservations")).to_have_count(2)

    rows = list(csv.DictReader(io.StringIO(user.download("Download sheet").decode("utf-8-sig"))))
    filled = [f"{row['reservation_id']};{row['target']};{place},5" for place, row in enumerate(rows)]
    user.expects_refusal(422)
    user.press("Upload results").choose_file("sheet.csv", b"target;value\nZ;1\n").press("Upload")
    expect(user.alert).to_contain_text("row 2")
    user.choose_file("sheet.csv", "\n".join(["reservation_id;target;value", *filled]).encode()).press(
        "Upload"
    )
    expect(user.page.get_by_text("Recorded 2 results.")).to_be_visible()
    expect(user.card("Reservations")).to_contain_text("Nothing is reserved")
    assert [value for _, value in counting(study)] == [1, 0.5, 1.5]


def test_a_change_elsewhere_is_told_and_does_not_swap_the_target(user, client):
    study = StudyOn(client, ALLOYS)
    user.open(study)
    assert study.tell("A", 1, count=9)["recommendation"]["target"] == "B"
    user.page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    expect(user.button("Show the latest")).to_be_visible()
    user.record("2")
    assert counting(study) == [("A", 1), ("A", 2)]
    expect(user.button("Show the latest")).to_have_count(0)


def test_a_card_that_fails_says_so_and_can_be_tried_again(user, client):
    study = StudyOn(client, ALLOYS)
    user.expects_refusal(500, 404)
    user.page.route(
        "**/beliefs?*", lambda route: route.fulfill(status=500, json={"detail": "It broke."}), times=1
    )
    expect(user.open(study).card("Beliefs").get_by_role("alert")).to_contain_text("It broke.")
    expect(user.press("Try again").rows("Beliefs")).to_have_count(2)
    expect(user.go("studies/gone").page.get_by_role("heading", level=1)).to_have_text("Not found")


def test_a_simulation_is_followed_to_its_curves_or_cancelled(user, client):
    study = StudyOn(client, ALLOYS | {"budget": 4})
    user.open(study)
    user.page.get_by_text("Policies: auto").click()
    user.page.get_by_label(re.compile("^exploit")).uncheck()
    user.field("Replications").fill("20")
    expect(user.press("Simulate").rows("Simulations")).to_have_count(2)
    job = client.get(f"/v1/simulations/{study.get('simulations')['items'][0]['id']}").json()
    drawn = user.settled().traces("Simulations")
    assert (job["policies"], job["budget"]) == (["auto", "explore"], 4)
    for result in job["results"]:
        assert drawn[result["label"]]["y"] == [point["opportunity_cost"] for point in result["curve"]]

    user.field("Replications").fill("100000")
    expect(user.press("Simulate").press("Cancel").card("Simulations")).to_contain_text("was cancelled")
    user.field("Simulation to show").select_option(job["id"])
    expect(user.rows("Simulations")).to_have_count(2)
