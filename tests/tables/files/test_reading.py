import io
import tracemalloc
import unicodedata
import zipfile

import pytest

from app.errors import TooLarge
from app.tables import table
from app.tables.files.workbooks import worksheet
from tests.tables.helpers import drafted, entries, refusal, warnings, workbook

CLEAN = "id,mean,sd\n007,-1.5,2\nNA,1200.25,0.5\n1E5,3,1\nCafé,0,1\n"
EXPECTED = [
    {"id": "007", "mean": -1.5, "sd": 2},
    {"id": "NA", "mean": 1200.25, "sd": 0.5},
    {"id": "1E5", "mean": 3, "sd": 1},
    {"id": "Café", "mean": 0, "sd": 1},
]
CELLS = [["id", "mean", "sd"], *([*entry.values()] for entry in EXPECTED)]
SEMICOLONS = CLEAN.replace(",", ";")
DECIMAL_COMMAS = SEMICOLONS.replace(".", ",")
SPELLINGS = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "DOS end mark": CLEAN + "\x1a",
    "semicolons": SEMICOLONS,
    "sep line": "sep=|\r\n" + CLEAN.replace(",", "|"),
    "decimal commas": DECIMAL_COMMAS,
    "quoted decimal commas": CLEAN.replace("-1.5", '"-1,5"').replace("0.5", '"0,5"'),
    "thousands points": DECIMAL_COMMAS.replace("1200", "1.200"),
    "thousands spaces": DECIMAL_COMMAS.replace("1200", "1\u202f200"),
    "thousands commas": CLEAN.replace("1200.25", '"1,200.25"'),
    "minus sign": CLEAN.replace("-", "\u2212"),
    "dash": CLEAN.replace("-", "\u2013").encode("cp1252"),
    "exponent": CLEAN.replace("1200.25", "1.20025E+03"),
    "header case and units": CLEAN.replace("id,mean,sd", " ID , Prior Mean (kg),Std. Dev. "),
    "spaces": CLEAN.replace(",", " ,\u00a0"),
    "quotes after spaces": CLEAN.replace(",2\n", ', "2"\n'),
    "title": "Screen 4, spring\n\n" + CLEAN,
    "title with a comma above semicolons": "Screen 4, spring, 2026\n" + DECIMAL_COMMAS,
    "export details": "Date,2026-03-14\nRows,4\n" + CLEAN,
    "group names": "What,Prior,Prior\n" + CLEAN,
    "empty rows": CLEAN.replace("\nNA", "\n\n  \n,,\nNA") + ",,\n\n",
    "empty columns": "".join(f",{line.replace(',', ',,', 1)},\n" for line in CLEAN.splitlines()),
    "totals": CLEAN + "Total,1201.75,4.5\n",
    "code fence": f"```csv\n{CLEAN}```\n",
    "xlsx": workbook(Data=CELLS),
    "xlsx with notes first": workbook(Notes=[["Read me"], ["first"]], Data=CELLS),
    "xlsx off the corner": workbook(Data=[["Title"], [], *([None, *row] for row in CELLS)]),
    "xlsx with a padded number": workbook({"A2": "000"}, Data=[CELLS[0], [7, -1.5, 2], *CELLS[2:]]),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_file_as_people_save_it_reads_as_the_clean_one(spelling):
    assert entries(SPELLINGS[spelling]) == EXPECTED


@pytest.mark.parametrize(
    ("spelling", "code"),
    [
        ("cp1252", "assumed_encoding"),
        ("title", "rows_above_header"),
        ("totals", "total_row"),
        ("xlsx with notes first", "assumed_sheet"),
    ],
)
def test_each_assumption_is_told(spelling, code):
    assert list(warnings(drafted(SPELLINGS[spelling]))) == [code]


def test_a_clean_file_has_no_warning():
    assert warnings(drafted(CLEAN)) == {}


def test_an_alternative_may_be_called_total():
    assert entries("id,mean,sd\nShell,1,1\nEsso,2,3\nTotal,7,5\n")[-1]["id"] == "Total"


def test_a_list_of_ids_keeps_its_commas():
    assert entries("name\n2,6-lutidine\n1,4-dioxane\n") == [{"id": "2,6-lutidine"}, {"id": "1,4-dioxane"}]


def test_a_data_row_of_ordinary_words_is_not_the_header():
    assert [edge["from"] for edge in entries("from,to\nstart,end\nend,home\nhome,start\n")] == [
        "start",
        "end",
        "home",
    ]


@pytest.mark.parametrize(("text", "encoding"), [("Вода", "cp1251"), ("乙醇", "gbk"), ("メタノール", "cp932")])
def test_another_code_page_must_be_named(text, encoding):
    data = f"id\nwater\n{text}\n".encode(encoding)
    assert refusal(entries, data).startswith("row 3: The text is neither UTF-8 nor Western")
    assert entries(data, encoding=encoding)[1] == {"id": text}


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b"", "file: The table is empty"),
        (b"id,mean\n", "row 1: There is nothing below this header"),
        (b"a,1\nb,2\n", "row 1: ['a', '1'] looks like data"),
        (b'id,mean\na,1\n"b,2\nc,3\n', "row 3: A quotation mark is not closed"),
        (b"id,mean\na,1,5\nb,2,5\n", "row 2, column C: '5' stands under no heading"),
        (b"id,mean,Mean\na,1,2\n", "row 1: Columns B and C are both called 'mean'"),
        (b"id,mean\n,2\na,1\n", "row 2, column 'id': The cell is empty"),
        (b"sep=;\nTitle\n\nid;mean\na;1\n\nb;x\n", "row 7, column 'mean': 'x' is not a number"),
        ("id\nCafé\n".encode() + "Thé\n".encode("cp1252"), "row 3: This row is in another encoding"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x01\x02", "file: This is neither text nor a workbook"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "file: This is not an xlsx workbook, nor xls"),
        (SPELLINGS["xlsx"][:900], "file: This is not an xlsx workbook"),
        (
            workbook(Data=[["id", "mean"], ["a", "#DIV/0!"]]),
            "row 2, column 'mean': '#DIV/0!' is not a number",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_with_its_place_and_cause(data, expected):
    assert refusal(entries, data).startswith(expected)


def test_options_overrule_what_is_detected():
    book = workbook(First=CELLS, Second=[["id"], ["x"]])
    assert entries(book, sheet="second") == [{"id": "x"}]
    assert "Give one of 'First', 'Second'" in refusal(entries, book, sheet="Third")
    assert entries("id,mean\nid,mean\na,1\n", header_row=2) == [{"id": "a", "mean": 1}]
    assert entries("id|mean\na;b|1\n", delimiter="pipe") == [{"id": "a;b", "mean": 1}]
    assert refusal(entries, CLEAN, encoding="rot13").startswith("encoding: 'rot13' is not a known")


def with_sheet(rows, before=""):
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(SPELLINGS["xlsx"])) as old,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        namespace = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
        page = f'{before}<worksheet xmlns="{namespace}"><sheetData>{rows}</sheetData></worksheet>'
        for name in old.namelist():
            new.writestr(name, page if name.endswith("sheet1.xml") else old.read(name))
    return packed.getvalue()


def refused_within(data, megabytes):
    tracemalloc.start()
    try:
        with pytest.raises(TooLarge) as caught:
            entries(data)
        assert tracemalloc.get_traced_memory()[1] < megabytes * 2**20
    finally:
        tracemalloc.stop()
    return caught.value.detail


def test_a_workbook_is_measured_before_it_is_parsed(monkeypatch):
    crowded = with_sheet("<row><c/></row>" * (worksheet.MOST_ELEMENTS // 2))
    assert "Save the sheet as CSV" in refused_within(crowded, 32)
    monkeypatch.setattr(worksheet, "MOST_UNPACKED_BYTES", 2**20)
    assert "more than 1 MB" in refused_within(with_sheet(" " * 2**21), 1)


def test_a_far_cell_does_not_become_a_dense_sheet(monkeypatch):
    monkeypatch.setattr(table, "MOST_ROWS", 5000)
    far = '<row r="1"><c r="A1"><v>1</v></c></row><row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
    assert "more than 5,000 rows" in refused_within(with_sheet(far), 4)


def test_a_workbook_that_defines_entities_is_refused():
    row = '<row><c t="str"><v>id</v></c></row><row><c t="str"><v>&a;</v></c></row>'
    assert entries(with_sheet(row.replace("&a;", "a"))) == [{"id": "a"}]
    assert "damaged" in refusal(entries, with_sheet(row, '<!DOCTYPE worksheet [<!ENTITY a "a">]>'))


def test_text_is_measured_before_it_is_parsed():
    assert "rows" in refused_within(b"id\n" + b"a\n" * table.MOST_ROWS, 4)
    assert "cells" in refused_within(b"id,mean\n" + b"," * table.MOST_CELLS, 8)
    assert "columns" in refused_within(b"id" + b",a" * table.MOST_COLUMNS + b"\n1,2\n", 4)
