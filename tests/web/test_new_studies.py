"""Making a study from an example or a file, and finding it again."""

import io
import re

import openpyxl
from playwright.sync_api import expect

from tests.service import StudyOn
from tests.tables.workbooks import ods, xls
from tests.web.visitor import ALLOYS, PHONE

PICTURES = {
    "Strongest alloy": None,
    "Reaction yield": "Map",
    "Seed coatings": None,
    "Quickest route": "Graph",
    "Building retrofit": "Item effects",
    "Mixed cultures": "Item effects",
}


def test_every_example_runs_and_fits_a_phone(visit):
    user = visit(**PHONE, color_scheme="dark")
    for name, picture in PICTURES.items():
        expect(user.go("examples").button(re.compile("^Try it"))).to_have_count(len(PICTURES))
        user.button(f"Try it: {name}").click()
        expect(user.press("Make up a result").rows("Log")).to_have_count(1)
        for title in filter(None, ["Progress", picture]):
            expect(user.card(title).locator(".chart svg").first).to_be_visible()
        expect(user.page.locator(".chart")).to_have_count(2 if picture else 1)
        assert not user.overflows(), name
    user.go().page.get_by_role("link", name="Quickest route").first.wait_for()
    assert not user.overflows()
    user.page.get_by_role("link", name="Quickest route").first.click()
    expect(user.page.get_by_text("1 measurement · 14 of 15 left")).to_be_visible()


def test_a_table_of_conditions_is_previewed_corrected_and_recorded(visit, client):
    table = "Lösung;Temp;Rack;Yield\nwater;20;1;12,5\nwater;40,5;2;\noil;20;3;30\noil;40,5;4;\n"
    user = visit(**PHONE).go("new").choose_file("Screen 7.csv", table.encode("cp1252"))
    roles = user.page.get_by_label("Role of")
    assert roles.evaluate_all("menus => menus.map(menu => menu.value)") == [
        "category",
        *["feature"] * 2,
        "result",
    ]
    assert not user.overflows()
    user.field("Role of Rack").select_option("ignored")
    user.settled().field("Goal").select_option("minimize")
    user.field("Noise sd").fill("0,5")
    expect(user.field("Also record the 2 results in the file. They spend no budget.")).to_be_checked()
    user.button("Create study").click()

    study = StudyOn(client, study_id=user.study_id)
    assert [study.get()[name] for name in ("name", "goal", "noise_sd")] == ["Screen 7", "minimize", 0.5]
    assert study.beliefs()[1]["features"] == {"Lösung": "water", "Temp": 40.5}
    assert [(entry["target"], entry["value"]) for entry in study.log()] == [
        ("water|20", 12.5),
        ("oil|20", 30),
    ]


def test_an_edge_list_asks_for_its_ends_and_is_drawn(user, client):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in [("From", "To", "Mean", "SD"), ("s", "a", 1, 1), ("a", "t", 1, 1), ("s", "t", 3, 4)]:
        book.active.append(row)
    book.save(saved)
    user.go("new").choose_file("roads.xlsx", saved.getvalue())
    expect(user.alert).to_contain_text("source")
    user.field("Start node").fill("s")
    user.field("End node").fill("t")
    user.field("Noise sd").fill("1")
    user.button("Create study").click()

    assert StudyOn(client, study_id=user.study_id).get()["goal"] == "minimize"
    expect(user.card("Best so far").locator(".headline")).to_have_text("s → a → t")
    drawn = user.traces("Graph")
    assert [x for x in drawn["Best path"]["x"] if x in (0, 1, 2)] == [0, 1, 1, 2]
    assert drawn["Measure next"]["x"][::8] == [0, 2]


def test_items_an_export_and_a_file_that_is_no_table(user, client):
    user.go("new")
    user.expects_refusal(422)
    expect(user.choose_file("empty.csv", b"\n").alert).to_be_visible()

    user.choose_file("kit.csv", b"id,price\na,1\nb,2\nc,9\n").field("What is chosen").select_option(
        "portfolio"
    )
    user.field("Most items").fill("2")
    user.field("Highest total price").fill("5")
    user.button("Create study").click()
    portfolios = [belief["target"] for belief in StudyOn(client, study_id=user.study_id).beliefs()]
    assert sorted(portfolios) == [["a"], ["a", "b"], ["b"]]

    original = StudyOn(client, ALLOYS)
    original.tell("A", 4)
    user.go("new").choose_file("copy.json", client.get(f"{original.path}/export").content)
    user.button("Import study").click()
    assert StudyOn(client, study_id=user.study_id).log() == original.log()


def test_two_quantities_are_not_recorded_as_replicates_and_an_upload_settles_its_dates(user, client):
    table = b"Catalyst,Yield,Score,Date\nPd,50,2,01/02/2026\nNi,40,3,01/02/2026\n"
    user.go("new").expects_refusal(422)
    user.choose_file("two.csv", table).field("Date order").select_option("day_first")
    user.settled().button("Create study").click()
    expect(user.alert).to_contain_text("any of 'Yield', 'Score'")
    user.page.get_by_label("Also record").uncheck()
    user.button("Create study").click()
    study = StudyOn(client, study_id=user.study_id)
    assert study.log() == []

    user.press("Upload results").choose_file("two.csv", table).field("Column of results").fill("Yield")
    user.page.get_by_text("How to read the file").click()
    user.field("Date order").select_option("day_first")
    expect(user.press("Upload").rows("Log")).to_have_count(2)
    assert [(one["value"], one["observed_at"][:10]) for one in study.log()] == [
        (50, "2026-02-01"),
        (40, "2026-02-01"),
    ]


def test_an_untidy_ods_is_settled_on_the_page_and_an_xls_is_uploaded(user, client):
    rows = [["solvent", "temp", "yield", "Count"], ["water", 60, 1, 30], [None, 80, 2, 40]]
    rows += [["oil", 60, 3, 50], ["test", 80, 4, 60], ["spilt", 80, 5, 70]]
    user.go("new").choose_file("runs.ods", ods({"Data": rows}, hidden_rows=[5]))
    assert {".ods", ".xls"} <= set(user.field("File").get_attribute("accept").split(","))
    expect(user.alert).to_contain_text("count_column")
    user.field("Role of Count").select_option("count")
    user.settled().field("Empty cells").select_option("above")
    user.settled().field("Hidden rows and columns").select_option("skip")
    user.settled().field("Ignore rows").fill("5, 9")
    user.field("Ignore rows").blur()
    user.settled().button("Create study").click()
    study = StudyOn(client, study_id=user.study_id)
    counts = [(one["target"], one["count"]) for one in study.log()]
    assert counts == [("water|60", 30), ("water|80", 40), ("oil|60", 50)]

    user.press("Upload results").choose_file("more.xls", xls({"Data": [rows[0], ["oil", 60, 7, 500]]}))
    user.page.get_by_text("How to read the file").click()
    user.field("Ignore columns").fill("Count")
    expect(user.press("Upload").rows("Log")).to_have_count(4)
    assert (study.log()[-1]["value"], study.log()[-1]["count"]) == (7, 1)


def test_past_results_start_a_search_that_runs_in_plates(user, client):
    rows = [f"{ligand},{20 + 9.5 * run},{run % 5 + 0.5},{run}" for run, ligand in enumerate("ABC" * 4)]
    user.go("new").choose_file("past.csv", "\n".join(["ligand,celsius,hours,yield", *rows]).encode())
    expect(user.page.get_by_text("change “What may be tried”")).to_be_visible()
    user.field("What may be tried").select_option("ranges")
    expect(user.page.get_by_text("'celsius' from 20 to 124.5")).to_be_visible()
    user.field("Budget").fill("10")
    user.button("Create study").click()
    study = StudyOn(client, study_id=user.study_id)
    expect(user.page.get_by_text("a searched space")).to_contain_text("12 measurements · 10 of 10 left")
    expect(user.rows("Log").first).to_contain_text("historic")
    expect(user.card("Map").locator(".chart svg").first).to_be_visible()

    user.field("Same throughout").select_option("celsius")
    user.field("Most of one target").fill("1")
    expect(user.press("Reserve").rows("Reservations")).to_have_count(4)
    plate = study.get("reservations")["items"]
    assert len({one["features"]["celsius"] for one in plate}) == 1
    assert len({one["target"] for one in plate}) == 4

    user.press("Upload results").choose_file("old.csv", b"ligand,celsius,hours,yield\nD,150,1,99\n")
    user.page.get_by_label("from before the study").check()
    expect(user.press("Upload").rows("Beliefs").filter(has_text="not on offer")).to_have_count(1)
    assert study.get()["remaining"] == 6


def test_a_mixture_keeps_its_total_unless_its_parts_are_freed(user, client):
    user.go("new").choose_file("blends.csv", b"a,b,c,yield\n1,0,0,3\n0,1,0,5\n0,0,1,4\n0.2,0.3,0.5,8\n")
    user.field("What may be tried").select_option("ranges")
    expect(user.page.get_by_text("add up to 1 in every row")).to_be_visible()
    user.field("Parts of a mixture").select_option("free")
    expect(user.page.get_by_text("add up to 1 in every row")).to_have_count(0)
    user.button("Create study").click()
    assert not StudyOn(client, study_id=user.study_id).get().get("constraints")
    expect(user.card("Best so far")).to_contain_text("Go by the expected shortfall")


def test_levels_with_no_header(user, client):
    user.go("new").choose_file("levels.csv", b"water,Pd\noil,Ni\n").field("Header row").fill("0")
    user.field("Layout").select_option("levels")
    user.settled().button("Create study").click()
    targets = [belief["target"] for belief in StudyOn(client, study_id=user.study_id).beliefs()]
    assert targets == ["water|Pd", "water|Ni", "oil|Pd", "oil|Ni"]
