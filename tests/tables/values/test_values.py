from datetime import UTC, datetime

import pytest

from tests.tables.helpers import outline, refusal, sheet, warnings, workbook

STUDY = outline("a")


def values(*cells, delimiter="\t", **options):
    text = f"id{delimiter}value\n" + "".join(f'a{delimiter}"{cell}"\n' for cell in cells)
    return [row["value"] for row in sheet(text, STUDY, **options).observations]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.234", "2"], [1.234, 2]),
        (["1,234", "0,5"], [1.234, 0.5]),
        (["0,234", "1234,567"], [0.234, 1234.567]),
        (["1,234", "2,000.5"], [1234, 2000.5]),
        (["1,234", "2,000,000"], [1234, 2e6]),
        (["1.234", "2.000,5"], [1234, 2000.5]),
        (["1,5", "2.5"], [1.5, 2.5]),
        (["1'234.5", "\uff11\uff12", "+.5", "1,5e\u22123", "\u2212 2"], [1234.5, 12, 0.5, 0.0015, -2]),
        (["45%", "0", "7,5 %"], [45, 0, 7.5]),
    ],
)
def test_the_column_shows_its_decimal_mark(cells, expected):
    assert values(*cells) == expected


@pytest.mark.parametrize("cells", [["1,234", "2"], ["1,234", "2.5"], ["1.234", "2,5"]])
def test_a_number_with_two_readings_needs_the_option(cells):
    assert refusal(values, *cells).startswith(f"row 2, column 'value': '{cells[0]}' may be 1.234 or 1234")
    assert {values(*cells, decimal=mark)[0] for mark in ("point", "comma")} == {1.234, 1234}


def test_semicolons_mean_decimal_commas():
    assert values("1,234", delimiter=";") == [1.234]


@pytest.mark.parametrize(
    "cell",
    ["<<1", "ca. 5", "5 mg", "n.d.", "inf", "1_000", "1,2,3", "10\u00b3", "(5)", "5-", "1 2", "#REF!"],
)
def test_what_is_no_number_is_not_guessed_at(cell):
    assert refusal(values, "1", cell).startswith(f"row 3, column 'value': '{cell}' is not a number")


def test_percentages_do_not_mix_with_fractions():
    assert "'45%' is a percentage, but '0.5' is not" in refusal(values, "45%", "0.5")


def test_a_workbook_gives_what_it_shows():
    rows = [["id", "value", "date"], ["a", 0.455, datetime(2026, 2, 1)]]
    made = sheet(workbook({"B2": "0%"}, Data=rows), STUDY)
    assert made.observations == [{"target": "a", "value": 45.5, "observed_at": datetime(2026, 2, 1)}]
    assert "percentages" in warnings(made)


def test_a_stored_number_is_never_ambiguous():
    made = sheet(workbook(Data=[["id", "value"], ["a", 1.234], ["a", "2,5"]]), STUDY, decimal="comma")
    assert [row["value"] for row in made.observations] == [1.234, 2.5]


def times(*cells, **options):
    text = "id\tvalue\tdate\n" + "".join(f"a\t1\t{cell}\n" for cell in cells)
    found = [row["observed_at"] for row in sheet(text, STUDY, **options).observations]
    return [time.astimezone(UTC).replace(tzinfo=None) if time.tzinfo else time for time in found]


@pytest.mark.parametrize(
    "cell",
    [
        "2026-03-04T14:30:00Z",
        "2026-03-04 15:30+01:00",
        "2026/03/04 14:30",
        "2026.3.4 14:30 UTC",
        "04.03.2026 14:30",
        "4.3.26 14:30",
        "4 Mar 2026 2:30 PM",
        "04-Mar-26 14:30",
        "March 4, 2026 15:30 UTC+1",
        "46085.6041666667",
    ],
)
def test_dates_in_other_spellings(cell):
    assert times(cell) == [datetime(2026, 3, 4, 14, 30)]


def test_the_column_shows_whether_the_day_comes_first():
    assert times("04/03/2026", "13/03/2026")[0] == datetime(2026, 3, 4)
    assert times("04/03/2026", "03/13/2026")[0] == datetime(2026, 4, 3)
    assert times("04/03/2026", date_order="month_first") == [datetime(2026, 4, 3)]
    assert times("03/03/2026") == [datetime(2026, 3, 3)]
    for cells in (["04/03/2026"], ["04/03/2026", "13/03/2026", "03/13/2026"]):
        assert refusal(times, *cells).startswith("row 2, column 'date': '04/03/2026' may have the day or the")


@pytest.mark.parametrize(
    "cell", ["14:30", "March 2026", "4 March", "31.02.2026", "2026-03-04 14:30 CST", "soon"]
)
def test_a_date_is_never_completed_or_bent(cell):
    assert refusal(times, cell).startswith(f"row 2, column 'date': '{cell}' is not a date")
