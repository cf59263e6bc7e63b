"""Files that are neither delimited text nor a workbook, refused by the name of their format."""

import re

from app.errors import InvalidInput

_SAVE = "Open it in a spreadsheet, and save it as xlsx or CSV."
_SEND = "Send CSV, TSV, xlsx, xls or ods."
_BY_BYTES = {
    b"%PDF-": f"This is a PDF. {_SEND}",
    b"\x1f\x8b\x08": "This is a gzip archive. Unpack it, and send the table.",
    b"PAR1\x15": f"This is a Parquet file. {_SEND}",
    b"SQLite format 3\0": f"This is an SQLite database. {_SEND}",
    b"{\\rtf": f"This is rich text (RTF). {_SEND}",
}
_BY_TEXT = (
    (
        re.compile(rb"(?is)\s*(<\?xml.*)?<(!doctype html|html|head|body|meta|table|style|div)[\s>]"),
        f"This is a web page (HTML), whatever its name ends in. {_SAVE}",
    ),
    (
        re.compile(rb"(?i)\s*MIME-Version:"),
        f"This is a web archive (HTML), whatever its name ends in. {_SAVE}",
    ),
    (re.compile(rb"\s*<(\?xml|Workbook\s)"), f"This is XML, and no table of text. {_SAVE}"),
    (re.compile(rb'\s*(\[\s*)?\{\s*"[^"]*"\s*:'), f"This is JSON, and no table. {_SEND}"),
    (re.compile(rb"(?s).{0,199}[\x01-\x08\x0e-\x19]"), f"This is neither text nor a workbook. {_SEND}"),
)
_START_BYTES = 2_000


def refuse_binary(data: bytes) -> None:
    for start, cause in _BY_BYTES.items():
        if data.startswith(start):
            raise InvalidInput.at("file", cause)


def refuse_markup(text: bytes) -> None:
    """`text` is in UTF-8."""
    for pattern, cause in _BY_TEXT:
        if pattern.match(text, 0, _START_BYTES):
            raise InvalidInput.at("file", cause)
