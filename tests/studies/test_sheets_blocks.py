"""A sheet's column is read as blocks where `block_column` names it, and nowhere else."""

import pytest

from tests.service import StudyOn, ok, refused
from tests.studies.test_sheets import download, post, rows_in, saved, study_from, upload
from tests.studies.test_sheets_outcomes import LETTERS, TWO, codes, plan

PLATES = "Block,target,value\n01,A,1\n01,B,2\n=2,A,3\n=2,C,failed\n"


def blocks(study):
    return [one.get("block") for one in study.log() if not one["retracted"]]


def test_only_the_named_column_is_read_as_blocks(api):
    named, unnamed = StudyOn(api, LETTERS), StudyOn(api, LETTERS)
    ok(post(named, PLATES, block_column="block"), 201)
    ok(post(unnamed, PLATES), 201)
    assert blocks(named) == ["01", "01", "=2", "=2"]
    assert (named.log()[0]["metadata"], unnamed.log()[0]["metadata"]) == (None, {"Block": "01"})
    assert blocks(unnamed) == [None] * 4
    assert list(rows_in(download(unnamed, "observations"))[0])[-1] == "failed"
    refused(post(named, PLATES, block_column="plate"), 422, "block_column", "'plate'", "'Block'")
    refused(post(named, PLATES.replace("01", "x" * 501), block_column="block"), 422, "row 2, column 'Block'")


def test_a_new_study_records_blocks_and_makes_no_feature_of_them(api):
    table = "plate,heat,base,yield\n" + "".join(
        f"{plate},{heat},{base},{heat / 10 + plate}\n"
        for plate in (1, 2)
        for heat in (20, 40)
        for base in "KN"
    )
    study = study_from(api, table, record=True, block_column="plate")
    assert (blocks(study), study.get()["target_count"]) == (["1"] * 4 + ["2"] * 4, 4)
    assert study_from(api, table, record=True).get()["target_count"] == 8
    assert ok(upload(api, table, "/preview", block_column="plate"))["columns"][0]["role"] == "block"


@pytest.mark.parametrize(
    ("empty_cells", "expected"), [(None, [None, "p2", None]), ("above", ["p1", "p2", "p2"])]
)
def test_an_empty_cell_is_told_of_unless_it_repeats_the_one_above(api, empty_cells, expected):
    study, options = StudyOn(api, LETTERS), {"empty_cells": empty_cells} if empty_cells else {}
    table = "plate,target,value\np1,A,\n,B,2\np2,A,3\n,C,4\n"
    answer = ok(post(study, table, block_column="plate", **options))
    assert (blocks(study), "rows_without_block" in codes(answer)) == (expected, not empty_cells)


def test_dates_that_name_blocks_still_say_when(api):
    study = StudyOn(api, LETTERS)
    for day in ("2026-03-14", "Monday"):
        ok(post(study, f"target,value,date\nA,1,{day}\n", block_column="date"))
    assert (blocks(study), study.log()[0]["observed_at"]) == (
        ["2026-03-14", "Monday"],
        "2026-03-14T00:00:00Z",
    )


@pytest.mark.parametrize(
    ("definition", "targets", "result"),
    [
        (LETTERS, "AB", {"value": 3}),
        (
            {"kind": "alternatives", "factors": {"block": ["x", "y"], "replaces": [1]}},
            ["x|1", "y|1"],
            {"value": 3},
        ),
        (LETTERS | {"outcomes": {"block": {"goal": "maximize"}}}, "AB", {"outcomes": {"block": 3}}),
    ],
)
def test_a_downloaded_log_posts_back_with_its_blocks(any_api, definition, targets, result):
    study, copy, unnamed = (StudyOn(any_api, definition) for _ in range(3))
    [old] = study.tell(targets[0], **result)["observation_ids"]
    study.tell(targets[1], **result, block="=007 ")
    study.tell(targets[0], **result, block="p1", replaces=old)
    log = download(study, "observations")
    assert [row["replaces"] for row in rows_in(log)] == ["", "", old]

    assert ok(post(study, log, block_column="block"))["observation_ids"] == []
    ok(post(copy, log, block_column="block"))
    assert [(one["target"], one["block"], one["metadata"]) for one in copy.log()] == [
        (targets[1], "=007 ", None),
        (targets[0], "p1", None),
    ]
    assert "blocks_as_notes" in codes(ok(post(unnamed, log)))
    assert blocks(unnamed) == [None, None]


def test_a_downloaded_log_makes_a_study_with_its_blocks(api):
    study = StudyOn(api, LETTERS)
    ok(post(study, PLATES, block_column="block"))
    study.tell("B", 5, replaces=study.log()[1]["id"])
    log = download(study, "observations")
    assert blocks(study_from(api, log, record=True, block_column="block")) == blocks(study)
    assert study_from(api, log, record=True).get()["target_count"] == 3


@pytest.mark.parametrize("columns", [["value"], ["yield", "purity"]])
def test_results_get_their_blocks_through_the_log(any_api, columns):
    study = StudyOn(any_api, LETTERS | ({"outcomes": TWO} if len(columns) > 1 else {}))
    sheet = [row | dict.fromkeys(columns, "95") | {"plate": "p1"} for row in plan(study, [*"AB"])]
    remaining = ok(post(study, saved(sheet), ignore_columns="plate"))["remaining"]
    refused(post(study, saved(sheet), block_column="plate"), 409, "row 2, column 'plate'", "download the log")

    log = saved([row | {"plate": "p1"} for row in rows_in(download(study, "observations"))])
    assert ok(post(study, log, block_column="plate"))["remaining"] == remaining
    for again in (log, saved(sheet)):
        assert ok(post(study, again, block_column="plate"))["observation_ids"] == []
    assert blocks(study) == ["p1", "p1"]
    for column, table in (("block", download(study, "observations").decode()), ("plate", saved(sheet))):
        refused(post(study, table.replace("p1", "p2"), block_column=column), 409, None, "'p2'", "'p1'")
