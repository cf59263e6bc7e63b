import io
import random
import struct
from datetime import datetime

import pytest
from python_calamine import CalamineWorkbook

from app.errors import TooLarge
from app.schemas.tables import TableOptions
from app.tables.files import workbook
from app.tables.files.workbooks import archive
from app.tables.files.workbooks import xlsx as xlsx_format
from app.tables.reading import read_table
from app.tables.table import Source
from tests.tables.helpers import drafted, entries, outline, refusal, sheet, warnings
from tests.tables.workbooks import (
    WRITERS,
    Formula,
    Shown,
    ods_of,
    packed,
    unpacked,
    xls,
    xls_of,
    xlsx,
    xlsx_of,
)

RUNS = [["solvent", "temp", "yield"], ["water", 60, 1], ["water", 80, 2], ["oil", 60, 3], ["oil", 80, 4]]
PRICES = [["Name", "Price", "Notes"], ["water", 1, "x"], ["oil", 5, "y"]]
FEATURES = [{"features": {"solvent": solvent, "temp": temp}} for solvent, temp, _ in RUNS[1:]]


@pytest.fixture(params=WRITERS)
def write(request):
    return WRITERS[request.param]


def cells(data):
    return list(workbook.rows(data, None, (), Source()))


def test_each_cell_reads_as_it_is_shown(write):
    row = ["a & <é>", 1.25, -7, 0.1 + 0.2, True, datetime(2026, 3, 14), Shown(7, "000"), Shown(0.455, "0.0%")]
    [read] = cells(write({"Data": [[*row, None, "水"]]}))
    assert float(read.pop(3)) == pytest.approx(0.3)
    assert read == ["a & <é>", "1.25", "-7", "true", "2026-03-14", "007", "45.5%", "", "水"]


@pytest.mark.parametrize(
    "code", ["0.0_%", "0.0*%", '0.0"%"', "0.0\\%", "0.0_%_);(0.0)_%", "[$%-409]0.0", "0.0*d", "0.0;0%"]
)
@pytest.mark.parametrize("writer", [xlsx, xls])
def test_a_percent_sign_that_only_pads_or_prints_does_not_scale(writer, code):
    assert cells(writer({"Data": [[Shown(1.5, code)]]})) == [["1.5"]]


def test_many_cells_agree_with_another_reader(write):
    draw = random.Random(1)

    def cell():
        text = "".join(draw.choices(draw.choice(["abc", "aé", "a水"]), k=draw.choice([1, 8, 3000])))
        return draw.choice(
            [text, None, draw.randrange(-(10**6), 10**6), draw.randrange(999) / 100, draw.random()]
        )

    data = write({"Data": [["x", *(cell() for _ in range(7)), "y"] for _ in range(120)]})
    theirs = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_index(0).to_python()
    assert cells(data) == [[str(value).removesuffix(".0") for value in row] for row in theirs]


def test_a_long_text_keeps_the_characters_that_its_records_cut_in_two(write):
    row = ["😀" * 5000, "a" + "😀" * 5000]
    assert cells(write({"Data": [row]})) == [row]


def test_merged_cells_read_as_they_look(write):
    rows = [["solvent", "temp", "Yield (%)"], [None, None, 1, 2], ["water", 60, 5, 6], [None, 80, 7, 8]]
    data = write({"Data": rows}, merged=[(0, 1, 0, 0), (0, 1, 1, 1), (0, 0, 2, 3), (2, 3, 0, 0)])
    assert entries(data) == FEATURES[:2]
    study = outline("w60", "w80", traits={"solvent": ["water"] * 2, "temp": [60, 80]})
    assert [row["values"] for row in sheet(data, study).observations] == [[5, 6], [7, 8]]


def test_a_merged_result_counts_once(write):
    data = write(
        {"Data": [["id", "value", "notes"], ["a", 5, "x"], [None, None, "y"]]}, [(1, 2, 0, 0), (1, 2, 1, 1)]
    )
    assert [row["value"] for row in sheet(data, outline("a")).observations] == [5]


def test_what_is_hidden_is_told_and_can_be_left_out(write):
    rows = [[*row, lot] for row, lot in zip(RUNS, ["lot", *"pqpq"], strict=True)]
    data = write({"Data": rows}, hidden_rows=[2], hidden_columns=[3])
    told = warnings(drafted(data))
    assert told["hidden_rows"].startswith("Read 1 hidden row: 3. Set hidden to 'skip'")
    assert "'lot'" in told["hidden_columns"]
    assert entries(data, hidden="skip") == [FEATURES[0], *FEATURES[2:]]
    assert "hidden_rows" not in warnings(drafted(data, hidden="read"))


def test_the_sheet_with_results_is_chosen(write):
    priors = [["id", "mean", "sd"], ["a", 1, 2]]
    for runs in (RUNS, [["solvent", "temp", "gloss"], *RUNS[1:]]):
        data = write({"Old": RUNS, "Reagents": PRICES, "Screen": runs}, hidden_sheets=["Old"])
        assert "'Screen', of 'Reagents', 'Screen'" in warnings(drafted(data))["assumed_sheet"]
    stock = [["id", "price", "value"], ["water", 1, 20]]
    assert entries(write({"Stock": stock, "Screen": RUNS})) == FEATURES
    data = write({"Priors": priors, "Results": [["id", "value"], ["a", 3]]})
    assert entries(data) == [{"id": "a", "mean": 1, "sd": 2}]
    assert sheet(data, outline("a")).observations == [{"target": "a", "value": 3}]


@pytest.mark.parametrize("heading", ["yield", "gloss", "mean"])
def test_formulas_with_no_value_are_refused(write, heading):
    data = write({"Data": [["id", heading], ["a", Formula("1*10")], ["b", Formula("2*10")]]})
    for cause in (refusal(entries, data), refusal(sheet, data, outline("a", "b"))):
        assert cause.startswith(f"row 2, column '{heading}'")
        assert "formula with no saved value" in cause
    assert entries(data, ignore_columns=heading) == [{"id": "a"}, {"id": "b"}]


def test_formulas_give_their_saved_values_unless_a_library_wrote_zeros():
    row = "<row><c><f>1+1</f><v>{}</v></c><c><f>0*1</f><v>0</v></c></row>"
    assert cells(xlsx_of(row.format(2))) == [["2", "0"]]
    assert cells(xlsx_of(row.format(0))) == [["=1+1", "=0*1"]]


def test_a_date_among_names_is_told(write):
    rows = [["gene", "value"], ["TP53", 1], [datetime(2026, 3, 1), 2]]
    assert "row 3, column 'gene'" in warnings(drafted(write({"Data": rows})))["date_as_name"]
    assert "date_as_name" in warnings(drafted(write({"Data": [rows[0], rows[2]]})))
    assert "date_as_name" not in warnings(drafted(write({"Data": [["sown", "value"], rows[2]]})))


@pytest.fixture(params=[2, 7, 50, 2**19])
def pieces_of_any_size(request, monkeypatch):
    monkeypatch.setattr(archive, "_CHUNK_BYTES", request.param)
    monkeypatch.setattr(xlsx_format, "_EARLY_TEXT_BYTES", 4 * request.param)


def test_a_sheet_reads_alike_wherever_its_xml_is_cut(pieces_of_any_size):
    rows = [RUNS[0], RUNS[1], [None, 80, 2], *RUNS[3:]]
    data = xlsx({"Data": rows}, merged=[(1, 2, 0, 0)], hidden_rows=[3])
    assert entries(data, hidden="skip") == [*FEATURES[:2], FEATURES[3]]


def test_xml_in_any_valid_spelling(pieces_of_any_size):
    strings = (
        "<si><r><t>ri</t></r>\n <r><rPr><b/></rPr><t>ch</t></r><rPh><t>guide</t></rPh></si><si><t/></si>"
    )
    rows = (
        "<!-- <row><c><v>9</v></c></row> --><x:row r='2' xmlns:x='x'>\n <x:c a='>' t = 's' r='B2'>"
        "<x:v>0</x:v></x:c><c t='s'><v>1</v></c><c t='e'><v>#N/A</v></c></x:row>"
        "<row><c t='inlineStr'><is><t><![CDATA[<a>]]>&#10;b_x000D_c</t></is></c>"
        "<c t='d'><v>2026-03-14</v></c></row>"
    )
    data = xlsx_of(rows, strings=strings)
    expected = [[], ["", "rich", "", "#N/A"], ["<a>\nb\rc", "2026-03-14"]]
    assert cells(data) == expected
    assert (
        cells(packed({name: xml.decode().encode("utf-16") for name, xml in unpacked(data).items()}))
        == expected
    )


def ods_rows(*rows):
    """Each row is how often it repeats, and then for each cell how often that does and its text."""
    xml = ""
    for repeats, *row in rows:
        xml += f'<table:table-row table:number-rows-repeated="{repeats}">'
        for count, text in row:
            content = f"<text:p>{text}</text:p>" if text else ""
            xml += f'<table:table-cell table:number-columns-repeated="{count}">{content}</table:table-cell>'
        xml += "</table:table-row>"
    return ods_of(f'<table:table table:name="a">{xml}</table:table>')


def test_ods_repeats_and_comments():
    text = (
        'a<text:s text:c="2"/>b</text:p><office:annotation><text:p>why</text:p></office:annotation><text:p>c'
    )
    data = ods_rows((2, (1, ""), (2, "x"), (16000, "")), (1, (1, text)), (1_048_000, (16384, "")))
    assert cells(data) == [["", "x", "x"], ["", "x", "x"], ["a  b\nc"]]


def test_cells_that_are_far_apart_make_a_small_table(write):
    rows = [["id", *[None] * 200, "value"], *[[]] * 3000, ["a", *[None] * 200, 1]]
    table = read_table(write({"Data": rows}), TableOptions())
    assert ([column.letter for column in table.columns], table.rows) == (["A", "GT"], [3002])


ONE = "<c><v>1</v></c>"
PAST_A_LIMIT = {
    "1,000 columns": lambda: xlsx_of("<row>" + "<c/>" * 20_000 + "</row>"),
    "1,000 columns, ": lambda: ods_rows((1, (2**40, "x"))),
    "1,100,000 rows": lambda: xlsx_of(f'<row r="{2**40}">{ONE}</row>'),
    "1,100,000 rows, ": lambda: ods_rows((2**31, (1, "")), (2**31, (1, "x"))),
    "filled cells": lambda: ods_rows((1_000_000, (1000, "x"))),
    "12,000,000 cells": lambda: xlsx_of(f"<row>{ONE * 1000}</row>" + f"<row>{ONE}</row>" * 12_001),
    "MB of text": lambda: xlsx_of(
        '<row><c t="s"><v>0</v></c></row>' * 300, strings=f"<si><t>{'a' * 2**20}</t></si>"
    ),
    "MB of text in": lambda: xlsx_of(
        f'<row><c t="str"><v>{"a" * 2**20}</v></c></row>' + f"<row><c/>{ONE}</row>" * 300,
        after='<mergeCell ref="A1:A301"/>',
    ),
    "MB in one cell": lambda: xlsx_of(f"<row><c><v>{'1' * 5 * 2**20}</v></c></row>"),
    "merged cells": lambda: xlsx_of("", after="<mergeCell/>" * 500_001),
    "elements in content.xml": lambda: ods_of("<a/>" * 1_500_000),
    "MB of XML in content.xml": lambda: ods_of(" " * 80 * 2**20),
    "parts": lambda: packed({str(number): "" for number in range(2001)}),
}


@pytest.mark.parametrize("limit", PAST_A_LIMIT)
def test_a_sheet_past_a_limit_is_refused_before_any_text_is_made(limit, monkeypatch):
    monkeypatch.setattr(workbook, "_rows", lambda sheet: pytest.fail("The cells were read."))
    with pytest.raises(TooLarge, match=limit):
        entries(PAST_A_LIMIT[limit]())


def test_damage_is_refused(write):
    data = write({"Data": RUNS})
    assert "damaged" in refusal(entries, data[: len(data) // 2])


def test_an_xls_whose_sectors_run_in_a_circle_is_refused():
    data = bytearray(xls({"Data": RUNS}))
    (table,) = struct.unpack_from("<I", data, 76)
    struct.pack_into("<I", data, 512 * (table + 1) + 4, 0)
    assert "damaged" in refusal(entries, bytes(data))


def test_an_xls_that_claims_an_endless_table_of_sectors_is_refused():
    data = bytearray(xls({"Data": RUNS}))
    data[512:1024] = bytes(512)
    struct.pack_into("<I", data, 44, 109 + 127 * 10**7)
    struct.pack_into("<II", data, 68, 0, 10**7)
    assert "damaged" in refusal(entries, bytes(data))


def test_an_xls_whose_text_breaks_off_is_refused():
    records = struct.pack("<6HB", 0x204, 9, 1, 0, 15, 50, 0) + b"ab"
    assert "damaged" in refusal(entries, xls_of(records))


def renamed_stream(name):
    old, new = (
        (text.encode("utf-16-le").ljust(64, b"\0") + bytes([2 * len(text) + 2]))
        for text in ("Workbook", name)
    )
    return xls({"Data": RUNS}).replace(old, new)


@pytest.mark.parametrize(
    ("data", "named"),
    [
        (b"<html>\n<table><tr><td>id</td></tr>\n</table></html>", "HTML"),
        ("<table border=1>\n<tr><td>id</td></tr></table>".encode("utf-16"), "HTML"),
        (b'<?xml version="1.0"?>\n<Workbook>\n</Workbook>', "XML"),
        (b'[\n {"id": "a"}\n]', "JSON"),
        (b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n", "PDF"),
        (packed({"xl/workbook.bin": ""}), "xlsb"),
        (renamed_stream("EncryptedPackage"), "a workbook with a password"),
        (renamed_stream("Book"), "Excel 95"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_format_is_named(data, named):
    assert named in refusal(entries, data)
