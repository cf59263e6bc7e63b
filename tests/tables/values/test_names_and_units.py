import pytest

from tests.tables.helpers import both, drafted, entries, outline, refusal, sheet, warnings


def column(heading, *cells):
    return f"{heading}\tbase\tyield\n" + "".join(f"{cell}\t{base}\t1\n" for cell in cells for base in "pq")


def levels(heading, *cells, **options):
    return [entry["features"][heading] for entry in entries(column(heading, *cells), **options)[::2]]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["40°C", "60 ℃", "-5 C"], [40, 60, -5]),
        (["0,5 mg/mL", "2 mg/ml"], [0.5, 2]),
        (["1h", "24h"], [1, 24]),
        (["1 day", "2 days"], [1, 2]),
        (["0", "5 µM", "10 μM"], [0, 5, 10]),
        (["5 mol%", "10 mol%"], [5, 10]),
        (["$1,200.50", "30", "-$4"], [1200.5, 30, -4]),
        (["12,50 €", "4 €"], [12.5, 4]),
    ],
)
def test_numbers_with_one_unit_are_numbers(cells, expected):
    assert levels("setting", *cells) == expected
    assert len(both(column("setting", *cells))[1]) == 2 * len(cells)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("time", ["30 min", "1 h"]),
        ("setting", ["$5", "€5"]),
        ("temp", ["rt", "reflux", "60"]),
        ("T", ["rt", "60", "ice", "80"]),
    ],
)
def test_mixed_units_and_words_are_asked_about(heading, cells):
    assert "text_columns" in refusal(levels, heading, *cells)
    assert levels(heading, *cells, text_columns=heading) == cells


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("mAb", ["1E5", "10E4"]),
        ("mAb", ["1E5", "2E3", "4B2"]),
        ("clone", ["2E3", "4E2"]),
        ("lot", ["1.1", "1.10"]),
        ("tag", ["12345678901234567", "12345678901234568"]),
        ("amine", ["1g", "1h", "2a"]),
        ("amine", ["1", "2", "3a", "3b"]),
        ("lens", ["10x", "20x"]),
    ],
)
def test_names_that_look_like_numbers_stay_names(heading, cells):
    assert levels(heading, *cells) == cells


def test_exponents_are_numbers_with_a_warning():
    assert levels("density", "1E5", "1E6") == [100_000, 1_000_000]
    assert "text_columns" in warnings(drafted(column("density", "1E5", "1E6")))["assumed_numbers"]


@pytest.mark.parametrize(
    "twin", ["old mill", "Old Mill.", "Old  Mill", "Old-Mill", "\uff2fld Mill", "Old\u200b Mill"]
)
def test_names_that_differ_by_a_slip_are_told(twin):
    for text in (
        f"id\nOld Mill\n{twin}\n",
        f"from,to\na,Old Mill\n{twin},b\n",
        f"items\nOld Mill;a\n{twin};b\n",
    ):
        assert "'Old Mill'" in warnings(drafted(text))["similar_categories"]


def test_names_that_differ_in_earnest_are_not():
    assert warnings(drafted("id\n1-12\n11-2\n1.5\n15\n-1\n1\nCl-\nCl\n")) == {}


def test_what_a_spreadsheet_did_to_a_name():
    assert "'1-Mar'" in warnings(drafted("id\nTP53\n1-Mar\n"))["date_as_name"]
    assert "spreadsheet's error" in refusal(entries, "id\nTP53\n#REF!\n")


def test_a_point_between_semicolons():
    study = outline("a", traits={"conc": [0.5]})
    for text in ("conc;value\n0,5;12.500\n", "id;value\na;12.500\na;950\n"):
        assert "Set decimal" in refusal(sheet, text, study)
        assert sheet(text, study, decimal="comma").observations[0]["value"] == 12500
    assert "assumed_decimal" in warnings(sheet("id;value\na;12.500\n", study))
    assert warnings(sheet("conc;value\n0.5;12.500\n", study)) == {}
    assert sheet("id\tvalue\na\t12.500\na\t1.200.000\n", study).observations[0]["value"] == 12500


@pytest.mark.parametrize("pair", [("St. Mary", "St Mary"), ("Zürich", "Zurich")])
def test_an_inner_stop_or_an_accent_is_a_likely_slip(pair):
    assert "similar_categories" in warnings(drafted("\n".join(["id", *pair])))


def test_an_error_in_the_first_row_is_no_unit():
    assert "units" not in refusal(both, "id,value\nA,#DIV/0!\nB,2\nC,3\n")
