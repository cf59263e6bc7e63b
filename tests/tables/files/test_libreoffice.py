"""Made-up workbooks, each as LibreOffice Calc saved it in three formats."""

from pathlib import Path

import pytest

from app.schemas.tables import StudyTableOptions
from app.tables.reading import read_table
from tests.tables.helpers import both, drafted, warnings

pytestmark = pytest.mark.parametrize("ending", ["xlsx", "ods", "xls"])


def saved(name, ending):
    return (Path(__file__).with_name("libreoffice") / f"{name}.{ending}").read_bytes()


def test_number_formats(ending):
    table = read_table(saved("formats", ending), StudyTableOptions())
    assert " ".join(f"{column.name}={column.cells[0]}" for column in table.columns) == (
        "id=x1 pct=7.5% pad=1.5 cur=12.5 eur=1200.5 sci=1e-07 day=2026-03-01 clock=01:30:00 dur=20:00:00 "
        "flag=true code=001 frac=0.25 lit=5 thou=12000 value=7%"
    )


def test_formulas_with_a_comment_and_a_total(ending):
    ids, results = both(saved("formulas", ending))
    assert ids == ["x1", "x2", "x3", "x4"]
    assert [row["value"] for row in results] == pytest.approx([n * n / 30 for n in range(1, 5)])


def test_merged_and_hidden_cells(ending):
    data = saved("merged", ending)
    assert {"hidden_rows", "hidden_columns"} <= warnings(drafted(data)).keys()
    ids, results = both(data, hidden="skip")
    assert ids == ["water|60", "ethanol|60", "ethanol|80"]
    assert results[-1]["values"] == [4, 4.1, 4.2]
