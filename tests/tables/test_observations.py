import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.tables.writing import as_csv
from tests.tables.helpers import outline, refusal, sheet, warnings, workbook

PLAIN = outline("a", "b", "007")
GRID = outline("w20", "w40", "o20", traits={"Solvent": ["water", "water", "oil"], "t": [0.1, 40, 0.1]})
ROADS = {"from": ["a", "b", "b"], "to": ["b", "c", "c"]}
MIXES = outline("A", "B", "C+", kind="portfolio")


def observed(*arguments, **options):
    return sheet(*arguments, **options).observations


def targets(*arguments, **options):
    return [row["target"] for row in observed(*arguments, **options)]


@pytest.mark.parametrize(
    "header",
    [
        "rep1,rep2",
        "Value,Value 2",
        "value,value",
        "f.rep1,f.rep2",
        "OD 1,OD 2",
        "1,2",
        "Rep A,Rep B",
        "yield (1),yield (2)",
        "value1 (g),value2",
    ],
)
def test_replicates_as_columns(header):
    assert observed(f"id,{header}\na,1,2\nb,,3\n", PLAIN) == [
        {"target": "a", "values": [1, 2]},
        {"target": "b", "value": 3},
    ]


def test_replicates_as_rows():
    assert observed("id,replicate,result\na,1,5\na,2,6\n", PLAIN) == [
        {"target": "a", "value": 5},
        {"target": "a", "value": 6},
    ]


def test_rows_with_no_result_yet_are_skipped_and_counted():
    made = sheet("id,value\na,\nb,0\n007,NA\na,-\n", PLAIN)
    assert made.observations == [{"target": "b", "value": 0}]
    assert warnings(made) == {"rows_without_result": "Skipped 3 rows with no result yet: 2, 4, 5."}
    assert "No row has a result in 'value'" in refusal(observed, "id,value\na,\n", PLAIN)


def test_the_result_is_guessed_only_where_one_column_can_be_it():
    assert "'gloss'" in warnings(sheet("id,gloss\na,1\n", PLAIN))["assumed_result"]
    text = "id,OD450,OD600\na,1,2\n"
    assert (
        refusal(observed, text, PLAIN)
        == "row 1: The results may be in any of 'OD450', 'OD600'. Set value_column."
    )
    assert observed(text, PLAIN, value_column="od600") == [
        {"target": "a", "value": 2, "metadata": {"OD450": "1"}}
    ]
    assert observed(text, PLAIN, ignore_columns="OD600") == [{"target": "a", "value": 1}]
    assert "holds results" in refusal(observed, "id,mean,sd\na,1,2\n", PLAIN)


def test_means_with_counts_and_noise():
    assert observed("id,mean,n,noise_sd\na,1.5,3,0.2\n", PLAIN) == [
        {"target": "a", "value": 1.5, "count": 3, "noise_sd": 0.2}
    ]


def test_binary_results():
    study = outline("a", binary=True)
    found = observed("id,outcome\na,Yes\na,FALSE\na,\na,pass\na,0\n", study)
    assert [row["value"] for row in found] == [True, False, True, False]
    assert observed("id,successes,trials\na,2,5\n", study) == [{"target": "a", "successes": 2, "trials": 5}]
    assert refusal(observed, "id,value\na,2\n", study).startswith("row 2, column 'value': '2' is not allowed")


def test_ids_under_any_heading():
    assert targets("Operator,Catalyst,value\nme,b,1\n", PLAIN) == ["b"]
    assert "names the targets" in refusal(targets, "Catalyst,value\nzinc,1\n", PLAIN)


def test_matching_by_features():
    assert targets("id;T;solvent;yield\nS1;0,10;oil;5\nS2;4E1;water;6\n", GRID) == ["o20", "w40"]
    assert targets("t,value\n40,1\n", GRID) == ["w40"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "solvent,t,value\noil,30,1\n",
            "row 2, column 't': '30' is not in the study. Give one, such as 0.1, 40",
        ),
        ("Solvent,t,value\noil,40,1\n", "row 2: No target has Solvent 'oil', t 40"),
        ("t,value\n0.1,1\n", "row 2: t 0.1 fits several targets: 'w20', 'o20'. Add the columns 'Solvent'"),
        ("target,t,value\nw20,40,1\n", "row 2, column 't': '40' does not belong to 'w20', which has 0.1"),
    ],
)
def test_features_that_name_no_single_target(text, expected):
    assert refusal(targets, text, GRID).startswith(expected)


def test_matching_edges_by_their_ends():
    directed = outline("a->b", "road", "ferry", kind="graph", traits=ROADS)
    both_ways = outline("a->b", "road", "ferry", kind="graph", traits=ROADS, directed=False)
    assert targets("source,target,value\na,b,1\n", directed) == ["a->b"]
    assert targets("id,from,to,value\nferry,c,b,1\na->b,b,a,2\n", both_ways) == ["ferry", "a->b"]
    assert targets("from,to,value\nb,a,1\n", both_ways) == ["a->b"]
    assert "No target has from 'b', to 'a'" in refusal(targets, "from,to,value\nb,a,1\n", directed)
    assert "fits several targets: 'road', 'ferry'" in refusal(targets, "from,to,value\nb,c,1\n", directed)


def test_portfolios_as_lists_and_as_membership():
    assert targets('items,value\nA+B,1\n"B, C+",2\nC+,3\n', MIXES) == [["A", "B"], ["B", "C+"], ["C+"]]
    made = sheet("a,b,C+,out\n1,1,0,5\n0,0,0,0\n0,0,1,7\n", MIXES)
    assert made.observations == [{"target": ["A", "B"], "value": 5}, {"target": ["C+"], "value": 7}]
    assert warnings(made)["empty_portfolio"] == "Skipped 1 row with no item: 3."
    assert "'Bee' holds 0 and 1 but is no item" in refusal(targets, "A,Bee,C+,value\n1,1,0,5\n", MIXES)


def test_a_reservation_restores_an_id_that_a_spreadsheet_made_a_number():
    text = "reservation_id,target,value\nr1,7,1\nr2,1.00E+05,2\nr3,b,3\n"
    assert targets(text, PLAIN, {"r1": "007", "r2": "1E5", "r3": "a"}) == ["007", "1E5", "b"]


def test_formulas_stay_text_and_negative_numbers_stay_numbers():
    ids = ["=1+1", "+A", "-B", "@C", "\t=D", "-5"]
    text = as_csv([{"target": name, "value": -1.5e-7} for name in ids], ["target", "value"], []).decode()
    rows = list(csv.reader(io.StringIO(text)))[1:]
    assert [row[0] for row in rows] == ["'=1+1", "'+A", "'-B", "'@C", '\'"\\t=D"', "-5"]
    assert {row[1] for row in rows} == {"-1.5e-07"}


AWKWARD = st.sampled_from(
    ["NA", "007", "value", "target", "id", "Total", "1,5", "features.x", "e\u0301", "[1]"]
)
TEXTS = AWKWARD | st.text("aT1 ,;|+-='\"[\t\r\n\0é\u200b", min_size=1, max_size=5)
IDS = st.lists(TEXTS, min_size=1, max_size=4, unique=True)
VALUES = st.floats(-1e50, 1e50)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(ids=IDS, names=st.lists(TEXTS, max_size=2, unique=True), level=TEXTS | VALUES, value=VALUES)
def test_any_alternative_round_trips(ids, names, level, value):
    records = [{"target": one, "features": dict.fromkeys(names, level), "value": value} for one in ids]
    study = outline(*ids, traits={name: [level] * len(ids) for name in names})
    data = as_csv(records, ["target", "features", "value"], names)
    assert observed(data, study) == [{"target": one, "value": value} for one in ids]


@settings(max_examples=150, derandomize=True, deadline=None)
@given(portfolios=st.lists(IDS, min_size=1, max_size=3))
def test_any_portfolio_round_trips(portfolios):
    study = outline(*{item: None for items in portfolios for item in items}, kind="portfolio")
    data = as_csv([{"target": items, "value": 1} for items in portfolios], ["target", "value"], [])
    assert targets(data, study) == portfolios


@pytest.mark.parametrize("header", ["Yield (%),Yield (g)", "OD 1 (%),OD 2 (g)"])
def test_columns_in_different_units_are_no_replicates(header):
    assert "in full" in refusal(observed, "id,m (g),m (kg)\na,1,2\n", PLAIN, value_column="m")
    text = f"id,{header}\na,50,2\n"
    assert "Set value_column" in refusal(observed, text, PLAIN)
    assert observed(text, PLAIN, value_column=header.split(",")[1])[0]["value"] == 2


@pytest.mark.parametrize(
    ("heading", "options"), [("success", {}), ("value", {}), ("hits", {"value_column": "hits"})]
)
def test_trials_count_under_any_heading_of_the_successes(heading, options):
    read = observed(f"id,{heading},trials\na,1,10\n", outline("a", binary=True), **options)
    assert read == [{"target": "a", "successes": 1, "trials": 10}]


def test_a_formula_with_no_saved_value_is_not_taken_for_empty():
    book = workbook(Data=[["id", "rep1", "rep2"], [], ["a", "=1+2", 4], ["b", None, 3]])
    assert "row 3, column 'rep1': '=1+2' is not a number" in refusal(observed, book, PLAIN)


def test_a_decimal_comma_that_spills_into_the_notes_is_told():
    assert "71,5" in warnings(sheet("target,value,notes\na,71,5,\n", PLAIN))["split_number"]
    assert warnings(sheet("target,value,notes\na,71.2,5\nb,3,ok\n", PLAIN)) == {}


def test_an_option_may_list_columns_with_commas():
    assert observed("id,p,q,r\na,1,2,3\n", PLAIN, ignore_columns="p, r") == [{"target": "a", "value": 2}]


@pytest.mark.parametrize(
    ("cell", "day"), [("14/03/98", "1998-03-14"), ("14/03/26", "2026-03-14"), ("1767225600", "2026-01-01")]
)
def test_short_years_and_unix_times(cell, day):
    assert observed(f"id,value,date\na,1,{cell}\n", PLAIN)[0]["observed_at"].date().isoformat() == day


@pytest.mark.parametrize("name", ["äöü", "ÄÖÜß", "éèê"])
def test_a_run_of_common_accents_is_western(name):
    assert targets(f"id,value\n{name},1\n".encode("cp1252"), outline(name)) == [name]
