from itertools import product

import pytest

from app.schemas.settings import StudyDefinition
from app.schemas.validation import validated
from tests.tables.helpers import drafted, entries, refusal, warnings

GRID = list(product((6, 8), (0.7, 1.05)))
FEATURES = [{"features": {"n": n, "t": t}} for n, t in GRID]


def grid(heading="", cell=lambda index: "", repeats=1):
    return f"n,t{heading}\n" + "".join(f"{n},{t}{cell(i)}\n" for i, (n, t) in enumerate(GRID * repeats))


def test_columns_become_features_and_are_named():
    made = drafted("Solvent,Temp,Lot,Notes\nwater,20.0,007,cloudy\noil,40,012,\n")
    assert made.definition == {
        "kind": "alternatives",
        "alternatives": [
            {"features": {"Solvent": "water", "Temp": 20, "Lot": "007"}, "metadata": {"Notes": "cloudy"}},
            {"features": {"Solvent": "oil", "Temp": 40, "Lot": "012"}},
        ],
    }
    assert type(made.definition["alternatives"][0]["features"]["Temp"]) is int
    assert "'Solvent', 'Temp', 'Lot'" in warnings(made)["assumed_features"]


@pytest.mark.parametrize("heading", ["Yield (%)", "toughness", "y"])
def test_a_result_is_no_feature_and_its_replicates_collapse(heading):
    made = drafted(grid(f",{heading}", lambda index: f",{index / 7}", repeats=3))
    assert made.definition["alternatives"] == FEATURES
    assert f"12 results in '{heading}' are not recorded" in warnings(made)["results_not_recorded"]
    assert "12 rows describe 4 targets" in warnings(made)["repeated_rows"]


def test_a_partly_filled_last_column_is_a_result():
    assert entries(grid(",gloss", lambda index: ",3.5" if index == 0 else ",")) == FEATURES


def test_a_second_result_is_no_feature():
    assert entries(grid(",yield,purity", lambda index: f",5,{90 + index}", repeats=2)) == FEATURES


def test_categories_that_differ_only_in_case_are_pointed_out():
    assert "'Oil' and 'oil'" in warnings(drafted("solvent,t\nOil,1\noil,1\n"))["similar_categories"]


def test_a_last_factor_stays_a_feature():
    assert entries(grid()) == FEATURES
    assert entries("id,mass\na,1.5\nb,2.5\nc,4\n")[2] == {"id": "c", "features": {"mass": 4}}
    assert refusal(entries, grid(repeats=2) + "6,\n").startswith("row 10, column 't': The cell is empty")


def test_a_running_number_is_no_feature():
    for heading in ("entry", ""):
        text = f"{heading},n,t\n" + "".join(f"{index},{n},{t}\n" for index, (n, t) in enumerate(GRID))
        assert entries(text) == FEATURES


def test_settings_name_the_columns():
    text = grid(",gloss,batch", lambda index: f",{index % 2},{index}")
    assert entries(text, value_column="Gloss", ignore_columns=["batch"]) == FEATURES
    assert entries(text, feature_columns=["t", "batch"], ignore_columns=["n", "gloss"])[1] == {
        "features": {"t": 1.05, "batch": 1}
    }
    assert entries(text, id_column="batch", text_columns=["n"], value_column="gloss")[0] == {
        "id": "0",
        "features": {"n": "6", "t": 0.7},
    }
    assert refusal(entries, text, value_column="shine").startswith("value_column: 'shine' is not a column")


def test_a_stray_word_does_not_turn_a_quantity_into_a_category():
    for cell in ("ca. 40", "n/a"):
        text = f"temp,solvent\n20,a\n{cell},b\n60,a\n"
        assert refusal(entries, text).startswith(f"row 3, column 'temp': '{cell}' is not a number")
        assert entries(text, text_columns="temp")[1]["features"]["temp"] == cell


def test_beside_priors_other_columns_are_notes():
    made = drafted("Catalyst,Supplier,Mean,SD,Noise SD\nPd,Acme,1,2,\nNi,,3,4,0.5\n")
    assert made.definition["alternatives"] == [
        {"id": "Pd", "mean": 1, "sd": 2, "metadata": {"Supplier": "Acme"}},
        {"id": "Ni", "mean": 3, "sd": 4, "noise_sd": 0.5},
    ]
    assert list(warnings(made)) == ["assumed_id", "columns_as_notes"]


def test_alpha_is_a_prior_only_in_a_binary_study():
    text = "id,alpha,beta\na,1,2\n"
    assert entries(text, outcome="binary") == [{"id": "a", "alpha": 1, "beta": 2}]
    assert entries(text) == [{"id": "a", "features": {"alpha": 1, "beta": 2}}]


def test_an_edge_list():
    text = "Source,Target,Minutes,sd,id,from x,from y\n01,2,5,1,,0,0\n01,2,6,1,ferry,0,0\n2,3,1,0,,4,1\n"
    made = drafted(text, columns={"mean": "minutes"}, source="01", destination="3").definition
    assert made["kind"] == "graph"
    assert made["edges"][:2] == [
        {"from": "01", "to": "2", "mean": 5, "sd": 1},
        {"from": "01", "to": "2", "mean": 6, "sd": 1, "id": "ferry"},
    ]
    assert made["nodes"] == [{"id": "01", "x": 0, "y": 0}, {"id": "2", "x": 4, "y": 1}]
    assert "needs the columns 'from' and 'to'" in refusal(entries, "a,b\nx,y\n", kind="graph")


@pytest.mark.parametrize(
    "text",
    [
        "items,mean\nA+B,1\nC,2\n",
        "items,mean\nA; B,1\nC,2\n",
        "items,mean\nA B,1\nC,2\n",
        'portfolio;mean\n"[""A"", ""B""]";1\nC;2\n',
        "item 1,item 2,mean\nA,B,1\nC,,2\n",
        "A,B,C,mean\n1,1,0,1\n0,0,0,0\n0,0,1,2\n",
        "A,B,C,mean\nx,X,,1\n,,yes,2\n",
    ],
)
def test_listed_portfolios_in_each_form(text):
    assert entries(text, kind="portfolio") == [{"items": ["A", "B"], "mean": 1}, {"items": ["C"], "mean": 2}]


def test_items_whose_ids_hold_signs():
    assert entries("items\nNa+; Cl-\nK+\n") == [{"items": ["Na+", "Cl-"]}, {"items": ["K+"]}]
    assert "has an empty item" in refusal(entries, "items\nNa++Cl-\n")


def test_with_a_size_the_table_gives_items():
    assert entries("item,mean,sd,price\nA,1,2,3\n", size=1) == [{"id": "A", "mean": 1, "sd": 2, "price": 3}]
    made = drafted("A,B,out.rep1,out.rep2\n1,0,0,1\n1,1,1,0\n", size={"max": 2})
    assert made.definition["items"] == [{"id": "A"}, {"id": "B"}]
    assert "4 results" in warnings(made)["results_not_recorded"]
    assert "'mean' would be lost" in refusal(entries, "A,B,mean\n1,0,3\n1,1,4\n", size=2)


def test_an_error_in_an_entry_is_told_by_row_and_column():
    made = drafted("Roads\n\nfrom,to,mean,Std Dev\na,b,1,1\n\nb,c,1,-2\n")

    def check():
        with made.origins.translating():
            validated(StudyDefinition, made.definition)

    assert refusal(check) == "row 6, column 'Std Dev': -2.0 is too small. Give at least 0."


@pytest.mark.parametrize("ids", [["Alpha", "Beta", "Gamma"], ["Start", "Middle", "End"]])
def test_an_entry_of_a_single_column_is_not_its_header(ids):
    assert entries("\n".join(["Variety", *ids])) == [{"id": name} for name in ids]
    assert entries("\n".join(["My trial", "id", *ids])) == [{"id": name} for name in ids]


def test_remarks_below_the_table_are_no_entries():
    text = "id,mean,sd\nA,1,1\nB,2,1\n\n"
    made = drafted(text + "Prepared by lab 4\n")
    assert [entry["id"] for entry in made.definition["alternatives"]] == ["A", "B"]
    assert "1 row of remarks" in warnings(made)["rows_below_table"]
    assert entries(text + "Alloy C\n")[-1] == {"id": "Alloy C"}


def test_the_last_factor_of_a_scattered_design_stays_a_feature():
    text = "p,q\n" + "".join(f"{min(n, 18) / 20},{n * 7 % 20 / 20}\n" for n in range(20))
    assert all(list(entry["features"]) == ["p", "q"] for entry in entries(text))


def test_categories_under_the_heading_of_a_result_are_a_feature():
    assert entries("objective,laser\n10x,488\n20x,488\n")[1] == {
        "features": {"objective": "20x", "laser": 488}
    }
    assert entries("id,outcome\nA,pass\nA,fail\n", outcome="binary") == [{"id": "A"}]


def test_a_second_name_is_no_feature():
    assert entries("id,name\n1,Foo\n2,Bar\n")[0] == {"id": "1", "metadata": {"name": "Foo"}}


def test_variances_are_not_taken_for_a_feature():
    assert "square roots" in refusal(entries, "id,mean,variance\nA,1,4\nB,2,9\n")


def test_features_beside_priors():
    assert entries(grid(",mean,sd", lambda index: ",1,2")) == [one | {"mean": 1, "sd": 2} for one in FEATURES]
    assert entries("id,t,mean,sd\nA,5,1,2\n", kernel={"sd": 2})[0]["features"] == {"t": 5}


def test_usual_headings_of_roads_and_prices():
    roads = entries("name,from,to,length,sd\nHigh St,a,b,3,1\nHigh St,b,c,4,1\n")
    assert roads[1] == {"from": "b", "to": "c", "mean": 4, "sd": 1, "metadata": {"name": "High St"}}
    assert entries("name,from,to\nx,a,b\ny,a,b\n")[1]["id"] == "y"
    assert entries("item,cost\na,2\n", size=1, max_price=3) == [{"id": "a", "price": 2}]


def test_items_as_python_writes_a_list():
    assert entries("items\n\"['a', 'b, c']\"\n") == [{"items": ["a", "b, c"]}]


@pytest.mark.parametrize(
    ("cells", "told"), [("a+b\nb + c", "'a+b' is taken as one"), ("Vitamin C", "Spaces")]
)
def test_a_doubtful_division_into_items_is_told(cells, told):
    assert told in warnings(drafted(f"items\n{cells}\n"))["assumed_items"]
    assert "assumed_items" not in warnings(drafted("items\nNa+; Vitamin C\n"))
