import csv
import io
import json
from itertools import product

import pytest

from app.studies.measuring import observations
from tests.api.definitions import FORMS, measured, run
from tests.service import StudyOn, advice_in, ok, refused
from tests.tables.helpers import as_bytes, workbook

PRIORS = "id,mean,sd\n007,0,2\n=B,-1,1\n"
ROADS = "from,to,mean,sd\na,b,1,1\nb,c,1,1\na,c,3,2\n"


def upload(api, data, route="", key=None, **settings):
    return api.post(
        f"/v1/studies/from-table{route}",
        files={"file": ("table", as_bytes(data))},
        data={"settings": json.dumps(settings)},
        headers={"Idempotency-Key": key} if key else {},
    )


def study_from(api, data, **settings):
    return StudyOn(api, study_id=ok(upload(api, data, **settings), 201)["id"])


def post(study, data, media_type="text/csv", key=None, **options):
    headers = {"Content-Type": media_type, "Idempotency-Key": key}
    given = {name: value for name, value in headers.items() if value}
    return study.client.post(f"{study.path}/observations", content=data, headers=given, params=options)


def download(study, what, **parameters):
    response = study.client.get(f"{study.path}/{what}", params={"format": "csv", **parameters})
    assert response.headers["content-type"] == "text/csv; charset=utf-8", response.text
    return response.content


def rows_in(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def saved(rows):
    stream = io.StringIO()
    writer = csv.DictWriter(stream, rows[0])
    writer.writeheader()
    writer.writerows(rows)
    return stream.getvalue()


def batch(study, count):
    response = study.client.post(f"{study.path}/reservations?format=csv", json={"count": count})
    assert response.status_code == 201, response.text
    return rows_in(response.content)


def codes(answer):
    return [warning["code"] for warning in answer["warnings"]]


def test_a_table_makes_the_study_that_json_makes(api):
    settings = {"kind": "alternatives", "noise_sd": 1, "seed": 1}
    alternatives = [{"id": "007", "mean": 0, "sd": 2}, {"id": "=B", "mean": -1, "sd": 1}]
    expected = StudyOn(api, settings | {"alternatives": alternatives}).advice()
    assert advice_in(ok(upload(api, PRIORS, **settings), 201)) == expected
    book = workbook(Data=[["id", "mean", "sd"], ["007", 0, 2], ["'=B", -1, 1]])
    files = {"file": ("t.xlsx", book), "settings": ("settings.json", json.dumps(settings))}
    assert advice_in(ok(api.post("/v1/studies/from-table", files=files), 201)) == expected


def test_graphs_and_portfolios_from_tables(api):
    graph = ok(upload(api, ROADS, source="a", destination="c", noise_sd=1), 201)
    assert graph["best"]["nodes"] == ["a", "b", "c"]
    generated = ok(upload(api, "item,mean,sd,price\nA,3,1,5\nB,2,1,1\nC,1,1,1\n", size=2, max_price=4), 201)
    assert generated["best"]["target"] == ["B", "C"]


def test_a_table_of_results_is_first_the_study_and_then_its_observations(api):
    design = list(product((6, 8), (0.7, 1.05))) * 2
    text = "n,t,toughness\n" + "".join(f"{n},{t},{n * t + i / 10:.2f}\n" for i, (n, t) in enumerate(design))
    created = ok(upload(api, text), 201)
    assert (created["target_count"], created["observation_count"]) == (4, 0)
    assert "results_not_recorded" in codes(created)
    answer = ok(post(StudyOn(api, study_id=created["id"]), text), 201)
    assert (answer["observation_count"], answer["best"]["features"]) == (8, {"n": 8, "t": 1.05})


@pytest.mark.parametrize("settings", [{}, {"size": {"min": 1}}], ids=["listed", "generated"])
def test_membership_columns_as_portfolios(api, settings):
    text = "a,b,out.rep1,out.rep2\n1,0,1,1.2\n0,1,2,2.1\n1,1,3.1,3\n0,0,0,0\n"
    answer = ok(post(study_from(api, text, kind="portfolio", **settings), text), 201)
    assert (answer["observation_count"], answer["best"]["target"]) == (6, ["a", "b"])


def test_a_refused_table_names_row_and_column_and_stores_nothing(api):
    before = ok(api.get("/v1/studies?limit=10000"))["items"]
    refused(upload(api, PRIORS + "\n007,1,1\n"), 422, "row 5, column 'id'", "'007' repeats row 2")
    refused(upload(api, PRIORS + "C,1,-1\n"), 422, "row 4, column 'sd'", "too small")
    refused(upload(api, PRIORS, budgett=3), 422, "budgett", "'budget'")
    refused(upload(api, PRIORS, value_colum="sd"), 422, "value_colum", "'value_column'")
    refused(upload(api, PRIORS, decimal=","), 422, "decimal", "'comma'")
    assert ok(api.get("/v1/studies?limit=10000"))["items"] == before
    study = study_from(api, PRIORS, noise_sd=0)
    refused(
        post(study, "id,value\n007,1\n=B,\n7,2\n"), 422, "row 4, column 'id'", "'7' is not an alternative"
    )
    refused(post(study, "id,value\n007,1\n007,2\n"), 409, "row 3, column 'value'", "contradicts")
    refused(post(study, "id,rep1,rep2\n007,1,1e99\n"), 422, "row 2", "1e+99")
    assert study.log() == []


def test_a_malformed_form_is_refused(api):
    path, file = "/v1/studies/from-table", {"file": ("t.csv", PRIORS)}
    refused(api.post(path, content=PRIORS), 422, "body", "curl -F")
    refused(api.post(path, files={"settings": (None, "{}")}), 422, "file", "missing")
    refused(api.post(path, files=file, data={"budget": "3"}), 422, "body", "'budget'")
    refused(api.post(path, files=file, data={"settings": "{"}), 422, "settings", "not valid JSON")
    refused(api.post(path, files=file, data={"settings": "[]"}), 422, "settings", "not an object")
    damaged = {"Content-Type": "multipart/form-data; boundary=x"}
    refused(api.post(path, content="--x\r\n\0\r\n", headers=damaged), 422, "body", "damaged")


@pytest.mark.parametrize("lost", [b"--x--\r\n", b"\r\n--x--\r\n", b"}\r\n--x--\r\n", b"--\r\n"])
def test_a_form_without_its_last_boundary_is_refused(api, lost):
    study = study_from(api, PRIORS)
    form = (
        b'--x\r\nContent-Disposition: form-data; name="file"\r\n\r\nid,value,purity\n007,1,2\n\r\n'
        b'--x\r\nContent-Disposition: form-data; name="settings"\r\n\r\n'
        b'{"value_column": "purity"}\r\n--x--\r\n'
    )
    headers = {"Content-Type": "multipart/form-data; boundary=x"}
    for path in ("/v1/studies/from-table", "/v1/studies/from-table/preview", f"{study.path}/observations"):
        refused(
            api.post(path, content=form.removesuffix(lost), headers=headers), 422, "body", "last boundary"
        )
        ok(api.post(path, content=form.rstrip(), headers=headers))
    assert [one["value"] for one in study.log()] == [2]


def test_a_preview_tells_how_the_file_was_read(api):
    before = ok(api.get("/v1/studies?limit=10000"))["items"]
    text = "Screen\nrun;Lösung;T;Yield\n1;a;0,5;3\n2;b;1,5;\n3;a;0,5;4\n".encode("cp1252")
    seen = ok(upload(api, text, "/preview"), 200)
    assert [seen[name] for name in ("encoding", "delimiter", "header_row")] == ["cp1252", "semicolon", 2]
    assert [(column["name"], column["role"], column["type"]) for column in seen["columns"]] == [
        ("run", "ignored", None),
        ("Lösung", "feature", "text"),
        ("T", "feature", "number"),
        ("Yield", "result", None),
    ]
    assert seen["rows"][1] == {"row": 4, "cells": ["2", "b", "1,5", ""]}
    assert [seen[name] for name in ("row_count", "target_count", "result_count", "errors")] == [3, 2, 2, []]
    roads = ok(upload(api, ROADS, "/preview", destination="c"), 200)
    assert (roads["kind"], roads["nodes"], roads["errors"][0]["field"]) == (
        "graph",
        ["a", "b", "c"],
        "source",
    )
    assert ok(api.get("/v1/studies?limit=10000"))["items"] == before


@pytest.mark.parametrize(
    "media_type",
    ["text/csv", "text/plain", "application/octet-stream", "application/x-www-form-urlencoded", None],
)
def test_a_table_is_known_under_any_likely_content_type(api, media_type):
    study = study_from(api, PRIORS)
    ok(post(study, "id\tvalue\n007\t1\n", media_type), 201)
    ok(post(study, workbook(Data=[["id", "value"], ["007", 2]]), media_type), 201)
    ok(api.post(f"{study.path}/observations", files={"file": ("t.csv", "id,value\n007,3\n")}), 201)
    assert [one["value"] for one in study.log()] == [1, 2, 3]


def test_json_is_not_taken_for_a_table(api):
    study, form = study_from(api, PRIORS), "application/x-www-form-urlencoded"
    ok(post(study, '\n{"target": "007",\n"value": 1}', form), 201)
    refused(post(study, '{"target": \n', form), 422, "body", "not valid JSON")
    refused(post(study, "id,value007,1", form), 422, "body", "--data-binary")
    refused(post(study, '{"target": "007", "value": 1}', form, value_column="x"), 422, "value_column")


def test_options_are_query_parameters(api):
    study = study_from(api, PRIORS)
    options = {"header_row": 2, "value_column": ["p", "q"], "ignore_columns": "r", "decimal": "comma"}
    ok(post(study, "a;b;c;d\nid;p;q;r\n007;1.234;2;3\n", **options), 201)
    assert [(one["value"], one["metadata"]) for one in study.log()] == [(1234, None), (2, None)]
    refused(post(study, "id,value\n007,1\n", colour="red"), 422, "colour", "value_column")


def test_a_repeat_with_its_key_changes_nothing(api):
    first = ok(upload(api, PRIORS, key="table"), 201)
    assert ok(upload(api, PRIORS, key="table"), 201)["id"] == first["id"]
    refused(upload(api, PRIORS, key="table", budget=3), 422, "Idempotency-Key")
    study, text = StudyOn(api, study_id=first["id"]), "id,value\n007,1\n"
    ids = ok(post(study, text, key="results"), 201)["observation_ids"]
    assert ok(post(study, text, key="results"), 201)["observation_ids"] == ids
    refused(post(study, text + "007,2\n", key="results"), 422, "Idempotency-Key")
    assert len(study.log()) == 1


@pytest.mark.parametrize("form", FORMS)
def test_a_batch_posts_back_as_it_fills_and_its_log_posts_to_a_new_study(api, form):
    definition = FORMS[form]
    study = StudyOn(api, definition)
    run(study, definition, 1)
    rows = batch(study, 3)
    held = study.get("reservations")["items"]
    assert rows == rows_in(download(study, "reservations"))
    assert [(row["reservation_id"], row["value"]) for row in rows] == [(one["id"], "") for one in held]
    for step, (row, reservation) in enumerate(zip(rows, held, strict=True)):
        row["value"] = measured(definition, reservation["target"], step)
        assert ok(post(study, saved(rows)), 201)["observation_count"] == step + 2
    assert [one["target"] for one in study.log()[1:]] == [one["target"] for one in held]
    again = ok(post(study, saved(rows)), 201)
    assert (again["observation_ids"], again["observation_count"]) == ([], 4)
    assert "already_recorded" in codes(again)

    ok(study.delete(f"observations/{study.log()[0]['id']}"))
    twin = StudyOn(api, definition)
    ok(post(twin, download(study, "observations")), 201)
    assert twin.beliefs() == study.beliefs()
    assert [one["observed_at"] for one in twin.log()] == [one["observed_at"] for one in study.log()[1:]]
    assert ok(post(twin, download(twin, "observations")), 201)["observation_ids"] == []


def test_a_changed_or_retracted_value_on_a_sheet(any_api):
    study = study_from(any_api, PRIORS, noise_sd=1)
    first, second = batch(study, 2)
    [wrong] = ok(post(study, saved([first | {"value": 95}, second])), 201)["observation_ids"]
    changed = saved([first | {"value": 0.5}, second | {"value": 1}])
    refused(post(study, changed), 409, "row 2, column 'value'", f"retract {wrong}")
    ok(study.delete(f"observations/{wrong}"))
    assert ok(post(study, saved([first | {"value": 95}, second | {"value": 1}])))["observation_count"] == 1
    ok(post(study, changed), 201)
    assert [one["value"] for one in study.log() if not one["retracted"]] == [1, 0.5]
    mistyped = saved([first | {"value": 0.5}, second | {"value": 1, "reservation_id": "r0"}])
    refused(post(study, mistyped), 422, "row 3, column 'reservation_id'", "'r0' is not a reservation")


def test_two_posts_of_a_sheet_that_race_count_each_row_once(workers, monkeypatch):
    study = study_from(workers[0], PRIORS, noise_sd=1)
    first, second = batch(study, 2)
    store = observations.store

    def overtaken(*arguments):
        monkeypatch.undo()
        ok(post(study.on(workers[1]), saved([first | {"value": 1}, second])), 201)
        return store(*arguments)

    monkeypatch.setattr(observations, "store", overtaken)
    answer = ok(post(study, saved([first | {"value": 1}, second | {"value": 2}])), 201)
    assert len(answer["observation_ids"]) == 1
    assert [one["value"] for one in study.log()] == [1, 2]


def test_replicates_of_a_reservation_count_once(api):
    study = study_from(api, PRIORS, noise_sd=1)
    [row] = batch(study, 1)
    sheet = saved([row | {"value": 1, "value 2": 1}, row | {"value": 2 / 3, "value 2": ""}])
    assert ok(post(study, sheet), 201)["observation_count"] == 3
    assert ok(post(study, sheet.replace(str(2 / 3), "0.666666667")), 201)["observation_count"] == 3


def test_beliefs_come_out_whole_and_start_a_new_study(api):
    text = "id,mean,sd\n" + "".join(f"=é{n},{-n / 3},{1 + n % 2}\n" for n in range(150))
    study = study_from(api, text, noise_sd=1)
    study.tell("=é1", -2.5)
    data = download(study, "beliefs")
    assert data.startswith(b"\xef\xbb\xbf")
    assert [rows_in(data)[1][name] for name in ("target", "observed_mean")] == ["'=é1", "-2.5"]
    assert len(rows_in(download(study, "beliefs", limit=5))) == 5

    def priors(one):
        return [(belief["target"], belief["mean"], belief["sd"]) for belief in one.beliefs()]

    assert priors(study_from(api, data, noise_sd=1)) == priors(study)


def test_a_log_that_is_continued_in_a_spreadsheet_counts_each_row_once(api):
    study = study_from(api, PRIORS, noise_sd=1)
    study.tell("007", 1)
    [row] = rows_in(download(study, "observations"))
    answer = ok(post(study, saved([row, {"target": "007", "value": 2}])), 201)
    assert (answer["observation_count"], codes(answer)) == (2, ["already_recorded"])
    corrected = saved([row | {"value": 1.5}])
    refused(post(study, corrected), 409, "row 2, column 'value'", "retract it first")
    ok(study.delete(f"observations/{row['id']}"))
    ok(post(study, corrected), 201)
    assert [one["value"] for one in study.log() if not one["retracted"]] == [2, 1.5]


def test_results_added_to_the_beliefs_are_one_measurement_each(api):
    study = study_from(api, PRIORS, noise_sd=1)
    ok(post(study, "id,value,count\n007,1,3\n"), 201)
    rows = [row | {"value": 1} for row in rows_in(download(study, "beliefs"))]
    assert ok(post(study, saved(rows)), 201)["observation_count"] == 5


def test_a_form_of_results_takes_settings(api):
    study = study_from(api, PRIORS)
    form = {"files": {"file": ("t.csv", "id,p,q\n007,1,2\n")}, "data": {"settings": '{"value_column": "q"}'}}
    ok(api.post(f"{study.path}/observations?ignore_columns=p", **form), 201)
    assert [(one["value"], one["metadata"]) for one in study.log()] == [(2, None)]
