"""Sheets with failed runs, limits and named outcomes go out, are filled in, and come back."""

import pytest

from tests.service import StudyOn, ok, refused
from tests.studies.test_sheets import download, post, rows_in, saved, study_from, upload

LETTERS = {"kind": "alternatives", "seed": 1, "budget": 20, "alternatives": [{"id": one} for one in "ABCD"]}
TWO = {"yield": {"goal": "maximize"}, "purity": {"at_least": 90}}


def results(study):
    fields = ("value", "failed", "below", "above", "outcomes")
    return [{name: one[name] for name in fields if one.get(name) is not None} for one in study.log()]


def codes(answer):
    return {warning["code"]: warning["message"] for warning in answer["warnings"]}


def plan(study, targets):
    return rows_in(
        study.client.post(f"{study.path}/reservations?format=csv", json={"targets": targets}).content
    )


def test_a_late_outcome_is_added_to_the_same_sheet(api):
    study = StudyOn(api, LETTERS | {"outcomes": TWO})
    study.tell("A", outcomes={"yield": 1, "purity": 2})
    rows = plan(study, [*"ABCD"])
    assert [list(row.items())[2:] for row in rows] == [[("yield", ""), ("purity", ""), ("notes", "")]] * 4
    for row, cell in zip(rows, ("40", "failed", "<1", ""), strict=True):
        row["yield"] = cell
    ok(post(study, saved(rows)), 201)
    for row, cell in zip(rows, (">99", "", "", "80"), strict=True):
        row["purity"] = cell
    answer = ok(post(study, saved(rows)), 201)
    said = "Skipped 2 rows recorded before: 3, 4. Added only the new cells of 1 row: 2."
    assert (codes(answer)["already_recorded"], answer["remaining"]) == (said, 15)
    assert ok(post(study, saved(rows)), 201)["observation_ids"] == []
    assert results(study)[1:] == [
        {"outcomes": {"yield": 40}},
        {"failed": True},
        {"outcomes": {"yield": {"below": 1}}},
        {"outcomes": {"purity": {"above": 99}}},
        {"outcomes": {"purity": 80}},
    ]
    assert study.log()[4]["reservation_id"] == rows[0]["reservation_id"]
    rows[2]["yield"], rows[3]["yield"] = "2", "70"
    refused(post(study, saved(rows)), 409, "row 4, column 'yield'", "retract")
    assert len(study.log()) == 6

    log, other = download(study, "observations"), StudyOn(api, LETTERS | {"outcomes": TWO})
    assert ok(post(study, log), 201)["observation_ids"] == []
    assert ok(post(other, log), 201)["remaining"] == 15
    assert results(other)[1] == {"outcomes": {"yield": 40, "purity": {"above": 99}}}


@pytest.mark.parametrize(
    ("settings", "given"),
    [
        ({}, [{"value": 2, "count": 3}, {"failed": True}, {"below": -0.5}, {"above": 4.5}]),
        ({"outcome": "binary"}, [{"value": 0}, {"failed": True}, {"successes": 2, "trials": 3}]),
        (
            {"outcomes": TWO | {"stable": {"outcome": "binary"}}},
            [{"outcomes": {"stable": False}}, {"outcomes": {"yield": 3, "stable": 0.25}, "count": 4}],
        ),
    ],
)
def test_a_log_reads_back_as_it_was(api, settings, given):
    study, other = StudyOn(api, LETTERS | settings), StudyOn(api, LETTERS | settings)
    ok(study.post("observations", [{"target": "A"} | one for one in given]), 201)
    log = download(study, "observations")
    assert ok(post(study, log), 201)["observation_ids"] == []
    assert ok(post(other, log), 201)["remaining"] == study.advice()["remaining"]
    assert results(other) == results(study)


def test_any_name_of_an_outcome_stays_text_and_reads_back(api):
    names = [
        "=SUM(A1)",
        "count",
        "target",
        "failed",
        "notes",
        "value",
        " pad",
        "t",
        "T",
        "outcomes.t",
        "dose",
    ]
    outcomes = {name: {} for name in names} | {"count": {"goal": "maximize"}}
    definition = {"kind": "alternatives", "factors": {"Dose": [1, 2], "failed": ["no", "yes"]}}
    study, other = (StudyOn(api, definition | {"outcomes": outcomes}) for _ in range(2))
    [row] = plan(study, ["2|yes"])
    assert "'=SUM(A1)" in row
    ok(post(study, saved([row | dict(zip(list(row)[4:], range(len(names)), strict=False))])), 201)
    ok(post(other, download(study, "observations")), 201)
    assert results(study) == results(other) == [{"outcomes": dict(zip(names, range(11), strict=True))}]


def test_replicates_with_a_failure_are_posted_once(api):
    study = StudyOn(api, LETTERS)
    first, second = (row["reservation_id"] for row in plan(study, ["A", "B"]))
    text = f"reservation_id,target,rep1,rep2,rep3\n{first},A,3,failed,<1\n"
    ok(post(study, text), 201)
    refused(post(study, f"{text}{second},C,1,,\n"), 409, "row 3, column 'target'")
    assert (
        "1 row recorded before: 2." in codes(ok(post(study, f"{text}{second},B,1,,\n")))["already_recorded"]
    )
    assert results(study) == [{"value": 3}, {"below": 1}, {"failed": True}, {"value": 1}]


def test_a_doubtful_cell_stores_nothing_until_it_is_settled(api):
    study, text = StudyOn(api, LETTERS), "id,value\nA,3\nB,n.d.\n"
    refused(post(study, text), 422, "row 3, column 'value'", "not_detected")
    ok(post(study, text, not_detected="<0.1"), 201)
    assert results(study) == [{"value": 3}, {"below": 0.1}]


def test_past_failures_are_recorded_with_the_study(api):
    text = "template,alkyne,failed,abl1_pIC50\n8-1,22-2,0,8.04\n8-1,22-3,1,\n8-2,22-2,0,<5\n8-2,22-3,0,7.1\n"
    preview = ok(upload(api, text, "/preview", record=True))
    assert [column["role"] for column in preview["columns"]] == ["feature", "feature", "failed", "result"]
    assert preview["result_count"] == 4
    study = study_from(api, text, record=True)
    assert results(study) == [{"value": 8.04}, {"failed": True}, {"below": 5}, {"value": 7.1}]


def test_a_known_outcome_is_neither_recorded_nor_asked_for(api):
    text = "id,Price,Yield\nA,3,40\nB,2,failed\nC,9,\n"
    outcomes = {"yield": {"goal": "maximize"}, "price": {"at_most": 5}}
    study = study_from(api, text, outcomes=outcomes, known_columns=["price"], record=True)
    assert results(study) == [{"outcomes": {"yield": 40}}, {"failed": True}]
    assert list(plan(study, ["C"])[0]) == ["reservation_id", "target", "yield", "notes"]
    assert len(ok(post(study, text), 201)["observation_ids"]) == 2
    outcomes["price"]["bounds"] = [0, 8]
    refused(upload(api, text, outcomes=outcomes, known_columns="price"), 422, "row 4, column 'Price'")


def test_beliefs_show_each_outcome_and_take_results(api):
    study = StudyOn(api, LETTERS | {"outcomes": TWO})
    ok(post(study, "id,yield,purity\nA,40,95\nA,42,96\nB,50,70\nC,failed,\n"), 201)
    rows, belief = rows_in(download(study, "beliefs")), study.beliefs()[0]
    assert float(rows[0]["outcomes.purity.mean"]) == belief["outcomes"]["purity"]["mean"]
    assert float(rows[0]["probability_feasible"]) == belief["probability_feasible"]
    ok(post(study, saved([rows[3] | {"yield": 7}])), 201)
    assert (results(study)[-1], study.log()[-1]["metadata"]) == ({"outcomes": {"yield": 7}}, None)


def test_a_binary_table_with_factors_is_recorded(api):
    text = "solvent,temp,success\nwater,60,yes\nwater,80,failed\noil,60,no\n"
    study = study_from(api, text, outcome="binary", space="combinations", record=True)
    assert results(study) == [{"value": 1}, {"value": 0}, {"value": 0}]
