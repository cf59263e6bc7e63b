"""Writes one small sheet in each workbook format, and archives with XML of a test's own."""

import io
import zipfile
from dataclasses import dataclass
from datetime import datetime
from xml.sax.saxutils import escape, quoteattr

import openpyxl
import xlwt
from xlwt.CompoundDoc import XlsDoc

from app.tables.files.workbooks.compound import CompoundFile


@dataclass(frozen=True)
class Shown:
    """A number with a format."""

    value: float
    code: str


@dataclass(frozen=True)
class Formula:
    """One that no spreadsheet has worked out."""

    text: str


def _saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _cells(rows):
    return ((r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row) if value is not None)


# All three writers take rows by the sheet's title. Rows and columns count from 0, and a merged cell is
# (top, bottom, left, right).
def xlsx(sheets, merged=(), hidden_rows=(), hidden_columns=(), hidden_sheets=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        page.sheet_state = "hidden" if title in hidden_sheets else "visible"
        for row, column, value in _cells(rows):
            cell = page.cell(row + 1, column + 1)
            if isinstance(value, Shown):
                cell.value, cell.number_format = value.value, value.code
            else:
                cell.value = f"={value.text}" if isinstance(value, Formula) else value
        for top, bottom, left, right in merged:
            page.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
        for row in hidden_rows:
            page.row_dimensions[row + 1].hidden = True
        for column in hidden_columns:
            page.column_dimensions["ABCDEFGH"[column]].hidden = True
    return _saved(book)


def xls(sheets, merged=(), hidden_rows=(), hidden_columns=(), hidden_sheets=()):
    book = xlwt.Workbook(style_compression=2)
    for title, rows in sheets.items():
        page = book.add_sheet(title, cell_overwrite_ok=True)
        page.visibility = int(title in hidden_sheets)
        for area in merged:
            page.merge(*area)
        for row, column, value in _cells(rows):
            value = Shown(value, "yyyy-mm-dd") if isinstance(value, datetime) else value
            if isinstance(value, Shown):
                page.write(row, column, value.value, xlwt.easyxf(num_format_str=value.code))
            else:
                page.write(row, column, xlwt.Formula(value.text) if isinstance(value, Formula) else value)
        for row in hidden_rows:
            page.row(row).hidden = True
        for column in hidden_columns:
            page.col(column).hidden = True
    return _saved(book)


def ods(sheets, merged=(), hidden_rows=(), hidden_columns=(), hidden_sheets=()):
    spans = {(top, left): (bottom - top + 1, right - left + 1) for top, bottom, left, right in merged}

    def hide(is_hidden):
        return ' table:visibility="collapse"' if is_hidden else ""

    tables = ""
    for title, rows in sheets.items():
        tables += f'<table:table table:name={quoteattr(title)} table:style-name="{title in hidden_sheets}">'
        tables += "".join(f"<table:table-column{hide(column in hidden_columns)}/>" for column in range(8))
        for number, row in enumerate(rows):
            cells = "".join(_ods_cell(value, spans.get((number, at))) for at, value in enumerate(row))
            tables += f"<table:table-row{hide(number in hidden_rows)}>{cells}</table:table-row>"
        tables += "</table:table>"
    return ods_of(tables)


def _ods_cell(value, span):
    start = "<table:table-cell"
    if span:
        start += f' table:number-rows-spanned="{span[0]}" table:number-columns-spanned="{span[1]}"'
    if value is None:
        return f"{start}/>"
    if isinstance(value, Formula):
        return f'{start} table:formula="of:={value.text}"/>'
    shown, stored = value, 'value-type="string"'
    if isinstance(value, Shown):
        kind = "percentage" if value.code.endswith("0%") else "float"
        shown = str(value.value).zfill(len(value.code))
        stored = f'value-type="{kind}" office:value="{value.value}"'
    elif isinstance(value, bool):
        stored = f'value-type="boolean" office:boolean-value="{str(value).lower()}"'
    elif isinstance(value, datetime):
        stored = f'value-type="date" office:date-value="{value.isoformat()}"'
    elif not isinstance(value, str):
        stored = f'value-type="float" office:value="{value}"'
    return f"{start} office:{stored}><text:p>{escape(str(shown))}</text:p></table:table-cell>"


def packed(parts):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 1)
    return stream.getvalue()


def unpacked(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def ods_of(tables):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "style", "table", "text")
    )
    hidden = '<style:style style:name="True"><style:table-properties table:display="false"/></style:style>'
    content = (
        f"<office:document-content {spaces}><office:automatic-styles>{hidden}</office:automatic-styles>"
        f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return packed({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def xlsx_of(rows, before="", after="", strings=""):
    """A workbook whose one sheet has this XML for its rows, and these shared strings."""
    space = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    page = f"{before}<worksheet {space}><sheetData>{rows}</sheetData>{after}</worksheet>"
    own = {"xl/worksheets/sheet1.xml": page, "xl/sharedStrings.xml": f"<sst {space}>{strings}</sst>"}
    return packed(unpacked(xlsx({"Data": []})) | own)


def xls_of(records):
    """A workbook whose one sheet holds these records. Its one shared text has 30,000 characters."""
    stream, end = (
        CompoundFile(xls({"Data": [["a" * 30_000]]})).read("workbook").rstrip(b"\0")[:-1],
        b"\n\0\0\0",
    )
    file = io.BytesIO()
    XlsDoc().save(file, stream + records + end)
    return file.getvalue()


WRITERS = {"xlsx": xlsx, "xls": xls, "ods": ods}
