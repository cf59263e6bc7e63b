"""Routes that take a table, and what other routes need to take or give one."""

import re
from collections.abc import Iterable
from typing import Annotated, Any, Literal

from fastapi import Query, Response
from pydantic import ConfigDict
from python_multipart import FormParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import Field, File, parse_options_header

from app.api import bodies
from app.api.call import Call
from app.api.routing import Routes
from app.errors import InvalidInput, shown
from app.schemas.advice import AboutTarget, Recorded, Study
from app.schemas.tables import TableOptions, TablePreview
from app.schemas.validation import validated
from app.studies import sheets
from app.studies.core.idempotency import changing_nothing
from app.tables.files.workbook import is_workbook

route = Routes("Tables")

CSV = "text/csv"
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_FILE = {"type": "string", "format": "binary"}
TABLE_BODIES = {
    CSV: {"type": "string"},
    "text/tab-separated-values": {"type": "string"},
    _XLSX: _FILE,
    "application/vnd.ms-excel": _FILE,
    "application/vnd.oasis.opendocument.spreadsheet": _FILE,
}
_FORM = {
    "multipart/form-data": {
        "type": "object",
        "required": ["file"],
        "properties": {
            "file": _FILE | {"description": "The entries, as CSV, TSV, xlsx, xls or ods."},
            "settings": {
                "type": "string",
                "description": "JSON: the rest of the definition, and options such as `value_column`.",
                "examples": ['{"budget": 30}'],
            },
        },
    }
}
# Past any byte-order mark, and the quote that a Windows shell leaves on.
_JSON_START = re.compile(rb"[\s\0\xef\xbb\xbf\xfe\xff']*([\[{]|\Z)")
_PIECE_BYTES = 2**20
_FORM_REMEDY = "Send a form with the parts file and settings, as curl -F file=@table.csv does."


class _QueryOptions(TableOptions):
    model_config = ConfigDict(strict=False)


Options = Annotated[_QueryOptions, Query()]
Format = Annotated[
    Literal["json", "csv"],
    Query(description="`csv` gives a table: the whole list, unless a page is asked for."),
]


@route("POST", "/v1/studies/from-table", status=201, also_takes=_FORM)
def create_study_from_table(call: Call) -> Study:
    """Make a study of any kind from CSV, TSV or a workbook. Its results are stored only with `record`."""
    parts = _parts(call, "file", "settings")
    key = call.key(parts["file"], parts.get("settings", b""))
    return sheets.create(call.service, parts["file"], _settings(call, parts), key)


@route("POST", "/v1/studies/from-table/preview", also_takes=_FORM)
def preview_table(call: Call) -> TablePreview:
    """How a file would be read, and whether it makes a study. Nothing is stored."""
    parts = _parts(call, "file", "settings")
    key = call.key(parts["file"], parts.get("settings", b""))
    return changing_nothing(
        call.service, key, None, lambda: sheets.preview(parts["file"], _settings(call, parts))
    )


def _settings(call: Call, parts: dict[str, bytes]) -> Any:
    return bodies.parsed(parts.get("settings") or b"{}", call.body_limit, "settings")


def _media_type(call: Call) -> str:
    return call.headers.get("content-type", "").partition(";")[0].strip().lower()


def _parts(call: Call, *allowed: str) -> dict[str, bytes]:
    """The parts of a form, which is in memory already."""
    boundary = parse_options_header(call.headers.get("content-type"))[1].get(b"boundary")
    if _media_type(call) != "multipart/form-data" or not boundary:
        raise InvalidInput.at("body", f"It is not multipart/form-data. {_FORM_REMEDY}")
    parts: dict[str, bytes] = {}

    def keep(part: Field | File) -> None:
        name = (part.field_name or b"").decode(errors="replace")
        if name not in allowed or name in parts:
            message = f"The part {shown(name)} is unknown or repeated. Send only {' and '.join(allowed)}."
            raise InvalidInput.at("body", message)
        if isinstance(part, File):
            part.file_object.seek(0)
        parts[name] = part.file_object.read() if isinstance(part, File) else part.value or b""

    ended: list[bool] = []
    try:
        in_memory = {"MAX_MEMORY_FILE_SIZE": len(call.content)}
        parser = FormParser(
            "multipart/form-data", keep, keep, lambda: ended.append(True), boundary, config=in_memory
        )
        # In pieces, since the parser copies what it is given.
        for start in range(0, len(call.content), _PIECE_BYTES):
            parser.write(call.content[start : start + _PIECE_BYTES])
        parser.finalize()
    except FormParserError:
        raise InvalidInput.at("body", f"The form is damaged. {_FORM_REMEDY}") from None
    if not ended:
        # The parser drops a part that no boundary closes, and that part may be the settings.
        message = "The form breaks off before its last boundary, so a part may be lost. Send it again, whole."
        raise InvalidInput.at("body", message)
    if "file" not in parts:
        raise InvalidInput.at("file", f"'file' is missing. {_FORM_REMEDY}")
    return parts


def holds_table(call: Call) -> bool:
    """Whether a body of observations is a table. curl calls every body a form, so its start decides."""
    media_type = _media_type(call)
    if media_type in TABLE_BODIES or not (media_type.endswith("json") or _JSON_START.match(call.content)):
        return True
    for name in call.query_params:
        raise InvalidInput.at(name, f"{shown(name)} is for tables, and this body is JSON. Remove it.")
    return False


def record_table(call: Call, study_id: str, options: TableOptions) -> Recorded:
    is_form = _media_type(call) == "multipart/form-data"
    parts = _parts(call, "file", "settings") if is_form else {"file": call.content}
    data = parts["file"]
    if "settings" in parts:
        stated = validated(dict[str, Any], _settings(call, parts), "settings")
        options = validated(TableOptions, options.model_dump(exclude_defaults=True) | stated)
    if not (is_workbook(data) or re.search(rb"[\r\n]", data)):
        message = (
            "It is neither JSON nor a table of two lines or more. "
            "With curl, send a file by --data-binary, since -d drops its line ends."
        )
        raise InvalidInput.at("body", message)
    return sheets.record(
        call.service, study_id, data, options, call.key(*(parts[name] for name in sorted(parts)))
    )


def wants_all(call: Call) -> bool:
    """A table holds the whole list, unless the request names a page."""
    return not {"limit", "cursor"} & call.query_params.keys()


def as_table(
    call: Call, study_id: str, what: sheets.Download, items: Iterable[AboutTarget], status: int = 200
) -> Response:
    state = call.service.recent(study_id)
    headers = {"Content-Disposition": f'attachment; filename="{what}-{state.id}.csv"'}
    return Response(sheets.csv_of(call.service, state, what, items), status, headers, CSV)
