"""Failed runs, limits and named outcomes in the cells of a table."""

import pytest

from tests.tables.helpers import drafted, entries, grid, outline, refusal, sheet, warnings, workbook

ONE = outline("a", "b", "c")
BINARY = outline("a", "b", "c", binary=True)
TWO = outline("a", "b", "c", outcomes={"yield": False, "purity": False})
FAILED = {"failed": True}
GOALS = {"yield": {"goal": "maximize"}, "cost": {"goal": "minimize"}}


def results(text, study=ONE, **options):
    found = sheet(text, study, **options).observations
    return [{name: value for name, value in one.items() if name != "target"} for one in found]


@pytest.mark.parametrize(
    ("cell", "result"),
    [
        *((cell, FAILED) for cell in ("failed", "FAIL", "Run failed.", "crashed", "fehlgeschlagen", "失败")),
        ("failed (clogged)", FAILED | {"metadata": {"value": "failed (clogged)"}}),
        *((cell, {"below": 0.1}) for cell in ("<0.1", "< 0,1", "≤0.1", "<= 1e-1", "\uff1c\u00a00.1")),
        *((cell, {"above": 100}) for cell in (">100", "≥ 100", "above 100")),
        ("<-2", {"below": -2}),
        ("<0", {"below": 0}),
    ],
)
def test_a_cell_may_hold_a_failure_or_a_limit(cell, result):
    assert results(f"id;value\na;{cell}\nb;2\nc;3\n") == [result, {"value": 2}, {"value": 3}]


def test_a_limit_is_read_as_the_numbers_around_it_are():
    assert results("id;value\na;<1,250\nb;0,5\n")[0] == {"below": 1.25}
    assert results("id,IC50\na,>10 µM\nb,3 µM\n") == [{"above": 10}, {"value": 3}]
    assert results(workbook(runs=[["id", "value"], ["a", "<0,1"], ["b", 2.5]])) == [
        {"below": 0.1},
        {"value": 2.5},
    ]
    assert "Set decimal" in refusal(sheet, 'id,value\na,">1,000"\n', ONE)
    assert "in another unit" in refusal(sheet, "id,value\na,<5 nM\nb,3 µM\n", ONE)
    assert "is not a number" in refusal(sheet, "id,value\na,<10³\n", ONE)


@pytest.mark.parametrize("cell", ["n.d.", "ND", "n/d", "<LOD", "< LLOQ", "BLQ", "bdl", "no peak", "trace"])
def test_what_may_be_undetected_or_unmeasured_is_asked_about(cell):
    text = f"id,value\na,{cell}\nb,2\nc,3\n"
    asked = refusal(sheet, text, ONE)
    assert asked.startswith(f"row 2, column 'value': '{cell}'")
    assert "not_detected" in asked
    meanings = {"<0.5": {"below": 0.5}, "0": {"value": 0}, "failed": FAILED, "missing": {"value": 2}}
    assert {one: results(text, not_detected=one)[0] for one in meanings} == meanings


def test_the_meaning_of_undetected_fits_its_column():
    assert results("id;value\na;nd\nb;1,5%\n", not_detected="<0.125")[0] == {"below": 0.125}
    assert results("id;value\na;nd\nb;1,5\n", not_detected="<0.125", decimal="comma")[0] == {"below": 0.125}
    assert results("id,value\na,nd\nb,15 nM\n", not_detected="<2")[0] == {"below": 2}
    for meaning in ("0.1", "<", "<inf", "zero"):
        assert refusal(sheet, "id,value\na,nd\n", ONE, not_detected=meaning).startswith("not_detected: ")
    assert "Write each" in refusal(sheet, "id,yield,purity\na,nd,nd\n", TWO, not_detected="<1")
    assert "as in '>100'" in refusal(sheet, "id,value\na,>ULOQ\n", ONE, not_detected="missing")


def test_a_replicate_that_is_no_number_is_a_run_of_its_own():
    made = sheet("id,rep1,rep2,rep3,rep4\na,1,<0.5,failed,2\nb,3,,,\n", ONE)
    assert [one["target"] for one in made.observations] == [*"aaab"]
    assert results("id,rep1,rep2,rep3,rep4\na,1,<0.5,failed,2\n") == [
        {"values": [1, 2]},
        {"below": 0.5},
        FAILED,
    ]
    assert list(made.origins.indexes) == [0, 0, 0, 1]


@pytest.mark.parametrize(
    ("yes", "no"), [("1", "0"), ("1E+00", "0.00"), ("TRUE", "FALSE"), ("x", ""), ("failed", "-")]
)
def test_a_column_says_which_runs_failed(yes, no):
    assert results(f"id,Failed,abl1\na,{yes},\nb,{no},8\nc,{no},\n") == [FAILED, {"value": 8}]
    assert results(f"id,failed\na,{yes}\n") == [FAILED]


def test_a_slip_in_the_column_of_failures_is_asked_about():
    asked = refusal(sheet, "id,failed,value\na,true,\nb,ture,\nc,false,3\n", ONE)
    assert asked.startswith("row 3, column 'failed': 'ture' does not say whether")


def test_a_failed_run_keeps_a_penalty_only_as_a_note():
    text = "id,value,failed,noise_sd\na,0,1,2\nb,8,0,\n"
    assert results(text)[0] == FAILED | {"metadata": {"value": "0"}}
    assert "rows 2" in warnings(sheet(text, ONE))["failed_with_result"]
    assert results(text, partly_failed="measured")[0] == {"value": 0, "noise_sd": 2}


def test_the_word_failed_keeps_its_other_meanings():
    assert results("id,value\na,failed\nb,pass\n", BINARY) == [{"value": False}, {"value": True}]
    assert results("id,value,failed\na,0,1\nb,,1\n", BINARY) == [{"value": False}, FAILED]
    assert results("id,successes,trials,failed\na,,3,1\n", BINARY) == [FAILED]
    assert results("id,failed\na,1\nb,0\n") == [{"value": 1}, {"value": 0}]
    assert results("id,value,failed\na,5,3\n") == [{"value": 5, "metadata": {"failed": "3"}}]
    assert entries("id,size\na,<10\nb,15\nc,>20\n")[0]["features"] == {"size": "<10"}


def test_outcomes_are_matched_by_name_and_may_be_missing():
    made = sheet("id,Yield (%),PURITY 1,purity_2,Yield SD\na,40,9,8,\nb,,<5,,\nc,,,,\n", TWO)
    assert [one["outcomes"] for one in made.observations] == [
        {"yield": 40, "purity": [9, 8]},
        {"purity": {"below": 5}},
    ]
    assert list(warnings(made)) == ["rows_without_result"]
    assert results("id,value\na,3\n", outline("a", outcomes={"yield": False})) == [{"outcomes": {"yield": 3}}]


@pytest.mark.parametrize(
    ("heading", "words"),
    [
        ("yield,purty", "'purty' is no outcome of this study, and 'purity' has no column"),
        ("Isolated yield,purity", "'Isolated yield' is no outcome"),
        ("value,other", "'value' is no outcome"),
        ("mass,other", "Head each by its name: 'yield', 'purity'"),
        ("Yield (%),Yield (g)", "'yield' may be any of"),
    ],
)
def test_a_heading_that_is_nearly_an_outcome_is_asked_about(heading, words):
    assert words in refusal(sheet, f"id,{heading}\na,1,2\n", TWO)


def test_a_failure_beside_other_outcomes_is_asked_about():
    text = "id,yield,purity\na,40,failed\nb,failed,\nc,failed,failed\n"
    asked = refusal(sheet, text, TWO)
    assert asked.startswith("row 2, column 'purity': 'failed' stands beside a result in 'yield'")
    assert results(text, TWO, partly_failed="failed") == [
        FAILED | {"metadata": {"yield": "40"}},
        FAILED,
        FAILED,
    ]
    kept = {"outcomes": {"yield": 40}, "metadata": {"purity": "failed"}}
    assert results(text, TWO, partly_failed="measured") == [kept, FAILED, FAILED]


def test_failed_in_a_binary_outcome_is_its_result():
    study = outline("a", "b", outcomes={"yield": False, "stable": True})
    found = results("id,yield,stable\na,40,failed\nb,failed,failed\n", study)
    assert found == [{"outcomes": {"yield": 40, "stable": False}}, FAILED]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("yield", ("failed", "<1", "failed", "n.d.")),
        ("activity", ("<1", "<1", "<1", 7.5)),
        ("abl1", ("failed", 3.2, "failed", "failed")),
        ("failed,abl1", ("1,", "0,3.2", "0,4.4", "1,")),
    ],
)
def test_failures_and_limits_make_no_feature(heading, cells):
    assert entries(grid(heading, *cells))[0]["features"] == {"solvent": "water", "temp": 60}


def test_a_new_studys_outcomes_are_no_features():
    made = drafted(grid("Cost,Yield (%),score", "1,10,3", "1,20,4", "2,30,5", "2,40,6"), outcomes=GOALS)
    assert made.definition["alternatives"][0] == {"features": {"solvent": "water", "temp": 60}}
    assert set(warnings(made)) == {"assumed_features", "assumed_result", "results_not_recorded"}
    assert "'score'" in warnings(made)["assumed_result"]


def test_known_outcomes_are_given_to_the_alternatives():
    text = "id,Cost (EUR),yield\na,$2.50,\nb,,\n"
    assert entries(text, outcomes=GOALS, known_columns="cost") == [
        {"id": "a", "known": {"cost": 2.5}},
        {"id": "b"},
    ]
    assert "its own entry in outcomes" in refusal(entries, text, known_columns="cost")
    assert "a row for each" in refusal(entries, text, outcomes=GOALS, known_columns="cost", space="ranges")
    assert refusal(entries, "id,x\na,1\n", outcomes=GOALS, value_column="x").startswith("value_column: ")


def test_a_binary_table_has_features_only_when_asked():
    text = grid("success", 1, 0, 0, 1)
    named = "id,dose,success\na,1,0\nb,2,1\n"
    assert entries(named, outcome="binary")[0] == {"id": "a", "metadata": {"dose": "1"}}
    assert entries(named, outcome="binary", feature_columns="dose")[0] == {"id": "a", "features": {"dose": 1}}
    assert list(entries(text, outcome="binary", space="combinations")) == ["solvent", "temp"]
