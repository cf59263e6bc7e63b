"""Sheets of results for a study with factors: as they were really set, and there and back."""

import pytest

from tests.service import StudyOn, ok, refused
from tests.studies.test_sheets import batch, codes, download, post, rows_in, saved
from tests.tables.helpers import workbook

LISTED = {"ligand": ["XPhos", "PPh3"], "celsius": {"min": 20, "max": 40, "step": 5}, "dry": [True, False]}
SPACES = {
    "levels": LISTED | {"celsius": [20, 25, 30, 35, 40]},
    "steps": LISTED,
    "searched": LISTED | {"celsius": {"min": 20, "max": 40}},
}
HEAD = "ligand,celsius,dry,yield\n"


def study_with(api, factors, **more):
    return StudyOn(api, {"kind": "alternatives", "factors": factors, "budget": 10, "seed": 1} | more)


@pytest.fixture(params=SPACES)
def study(api, request):
    return study_with(api, SPACES[request.param])


def results(study):
    return [(one["target"], one["value"], one["historic"]) for one in study.log()]


def reserved_sheet(study, *targets):
    ok(study.post("reservations", {"targets": targets}), 201)
    return rows_in(download(study, "reservations"))


@pytest.mark.parametrize(
    "table",
    [
        HEAD + "XPhos,24.9,TRUE,1\nPPh3,30.000000000000004,false,2\n",
        "Dry;Celsius;Ligand;Yield\nWAHR;24,9;XPhos;1\nFALSCH;30,0;PPh3;2\n",
        HEAD + "XPhos,24.9 °C,yes,1\nPPh3,30 °C,no,2\n",
        "target,value\nXPhos|24.9|true,1\nPPh3|30.0|false,2\n",
        "conditions,value\nXPhos|24.9|true,1\nPPh3|30|false,2\n",
        workbook(runs=[HEAD.strip().split(","), ["XPhos", 24.9, True, 1], ["PPh3", 30, False, 2]]),
    ],
    ids=["plain", "german", "units", "ids", "unnamed ids", "xlsx"],
)
def test_a_result_is_recorded_where_it_was_measured(study, table):
    answer = ok(post(study, table), 201)
    assert results(study) == [("XPhos|24.9|true", 1, False), ("PPh3|30|false", 2, False)]
    assert ("off_grid" in codes(answer)) == bool(study.created["target_count"])


@pytest.mark.parametrize(
    ("row", "column", "word"),
    [
        ("XPhos,90,true,1", "celsius", "historic"),
        ("BINAP,25,true,1", "ligand", "historic"),
        ("xphos,25,true,1", "ligand", "'XPhos'"),
        ("XPhos,warm,true,1", "celsius", "not a number"),
        ("XPhos,25,maybe,1", "dry", "'maybe'"),
        ("XPhos,,true,1", "celsius", "empty"),
    ],
)
def test_a_row_outside_the_space_is_refused_at_its_cell(study, row, column, word):
    [error] = refused(post(study, f"{HEAD}PPh3,20,true,5\n{row}\n"))["errors"]
    assert "row 3" in error["field"] and column in error["field"] and word in error["message"], error
    assert study.log() == []


def test_a_column_or_the_setting_marks_results_as_historic(study):
    marked = "ligand,celsius,dry,yield,Historic\nBINAP,90,true,1,yes\nXPhos,25,true,2,\n"
    answer = ok(post(study, marked), 201)
    assert (answer["remaining"], codes(answer).count("outside_space")) == (9, 1)
    assert ok(post(study, HEAD + "PPh3,5,false,3\n", historic=True), 201)["remaining"] == 9
    assert results(study) == [
        ("BINAP|90|true", 1, True),
        ("XPhos|25|true", 2, False),
        ("PPh3|5|false", 3, True),
    ]
    ok(post(study, "ligand,celsius,dry,yield,historic\nXPhos,25,true,2,spring run\n"), 201)
    assert (study.log()[-1]["historic"], study.log()[-1]["metadata"]) == (False, {"historic": "spring run"})


def test_a_searched_space_needs_a_column_for_every_factor(api):
    study = study_with(api, SPACES["searched"])
    refused(post(study, "ligand,celsius,yield\nXPhos,25,1\n"), 422, None, "'dry'")


def test_a_broken_constraint_names_its_row(api):
    parts = {name: {"min": 0, "max": 1} for name in "ab"}
    study = study_with(api, parts, constraints=[{"sum": ["a", "b"], "equals": 1}])
    refused(post(study, "a,b,value\n0.5,0.5,1\n0.7,0.7,2\n"), 422, "row 3", "breaks", "historic")
    assert ok(post(study, "a,b,value\n0.333,0.666,1\n"), 201)["observation_count"] == 1


def test_a_number_overwritten_on_a_batch_sheet_is_what_was_set(study):
    first, second = reserved_sheet(study, "XPhos|25|true", "PPh3|40|false")
    first |= {"celsius": "24.9", "dry": "TRUE", "value": "7"}
    ok(post(study, saved([first, second])), 201)
    assert [one["target"] for one in study.get("reservations")["items"]] == ["PPh3|40|false"]
    second |= {"celsius": "40.2", "value": "8"}
    assert "already_recorded" in codes(ok(post(study, saved([first, second])), 201))
    assert results(study) == [("XPhos|24.9|true", 7, False), ("PPh3|40.2|false", 8, False)]
    assert study.get("reservations")["items"] == []
    refused(post(study, saved([first | {"celsius": "24.8"}])), 409, None, "retract")


def test_replicates_at_their_own_numbers_count_once(study):
    [row] = reserved_sheet(study, "XPhos|25|true")
    sheet = saved([row | {"celsius": "24.9", "value": "7"}, row | {"celsius": "25.1", "value": "8"}])
    assert [ok(post(study, sheet), 201)["observation_count"] for _ in range(2)] == [2, 2]


def test_other_disagreements_with_an_id_are_refused(study):
    [row] = reserved_sheet(study, "XPhos|25|true")
    row["value"] = "7"
    refused(post(study, saved([row | {"ligand": "PPh3"}])), 422, None, "does not belong")
    refused(
        post(study, saved([row | {"celsius": "24.9", "reservation_id": ""}])), 422, None, "does not belong"
    )
    assert "row 2" in post(study, saved([row | {"celsius": "35"}])).json()["errors"][0]["field"]
    assert study.log() == []


@pytest.mark.parametrize(("levels", "cell"), [({"min": 0.5, "max": 0.6}, "0,55"), ([True, False], "TRUE")])
def test_a_lone_factor_is_its_own_id_as_a_spreadsheet_saves_it(api, levels, cell):
    study = study_with(api, {"x": levels})
    ok(post(study, f"target;x;value\n{cell};{cell};1,5\n"), 201)
    assert results(study) == [(cell.replace(",", ".").lower(), 1.5, False)]


def test_sheets_from_before_a_factor_was_added_still_post(study):
    [row] = reserved_sheet(study, "XPhos|25|true")
    ok(study.post("targets", {"factors": {"rpm": [100, 300]}, "was": {"rpm": 100}}))
    ok(post(study, saved([row | {"celsius": "25.1", "value": "7"}])), 201)
    assert "assumed_level" in codes(ok(post(study, HEAD + "PPh3,30,false,2\n"), 201))
    assert [one["target"] for one in study.log()] == ["XPhos|25.1|true|100", "PPh3|30|false|100"]
    assert study.get("reservations")["items"] == []


def test_every_download_posts_back(api, study):
    study.tell({"ligand": "BINAP", "celsius": 90, "dry": True}, 1, historic=True)
    study.tell("XPhos|24.9|false", 2)
    ok(post(study, saved([row | {"value": "3"} for row in batch(study, 2)])), 201)
    log = download(study, "observations")
    assert [row["historic"] for row in rows_in(log)] == ["true", "false", "false", "false"]
    assert ok(post(study, log), 201)["observation_count"] == 4

    copy = StudyOn(api, study.get("export")["definition"])
    ok(post(copy, log), 201)
    assert (results(copy), copy.advice()) == (results(study), study.advice())

    beliefs = [row for row in rows_in(download(study, "beliefs")) if row["ligand"] != "BINAP"][:3]
    ok(post(copy, saved([row | {"value": "4"} for row in beliefs])), 201)
    assert [one["target"] for one in copy.log()[4:]] == [row["target"] for row in beliefs]


def test_a_list_with_its_own_ids_takes_an_overwritten_number(api):
    entries = [{"id": name, "features": {"x": x}} for name, x in (("7", 1), ("8", 2), ("9", 7))]
    study = StudyOn(api, {"kind": "alternatives", "alternatives": entries})
    [row] = reserved_sheet(study, "7")
    ok(post(study, saved([row | {"x": "1.02", "value": "5"}])), 201)
    assert study.log()[0]["features"] == {"x": 1.02}
    assert ok(post(study, download(study, "observations")), 201)["observation_count"] == 1
