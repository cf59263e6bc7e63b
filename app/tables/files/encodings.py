"""Finds a text file's encoding. A code page leaves no mark, so only a plausible Western one is assumed."""

import codecs
import re

from app.errors import InvalidInput, shown
from app.schemas.advice import Notice
from app.tables.table import Source

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CHARACTER_SETS = re.compile(r"utf-(8|16|32)|ascii|cp\d|iso8859|mac-|gb|big5|shift_jis|euc_|koi8|tis-")
# Western words have few accents in a row, and none of these bytes; Cyrillic, Greek and East Asian ones do.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc0-\xff]{3}|[\x81\x83\x88\x8d\x8f\x90\x9d]")
_RUN = re.compile(rb"[\x80-\xff]{3,}")
# Ids such as "äöü" are Western all the same.
_COMMON_ACCENTS = re.compile("[äöüÄÖÜßéèêàçñ\u2013°µ]{3,}".encode("cp1252"))
_REMEDY = "Save the file as CSV UTF-8, or set encoding, such as cp1252, cp1251, gbk or shift_jis."


def as_utf8(data: bytes, encoding: str | None, source: Source) -> bytes:
    """The file's text, with no byte-order mark. Notes the encoding in `source`."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    source.encoding = marked or (_named(encoding) if encoding else _unmarked(data, source))
    if source.encoding == "utf-8" and data.isascii():
        return data
    try:
        return data.decode(source.encoding).encode().removeprefix(codecs.BOM_UTF8)
    except UnicodeError as error:
        position = getattr(error, "start", 0)
        raise InvalidInput.at(
            _row(data, position), f"This is not {source.encoding} text. {_REMEDY}"
        ) from None


def _named(encoding: str) -> str:
    try:
        name = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        name = ""
    if not _CHARACTER_SETS.match(name):
        raise InvalidInput.at("encoding", f"{shown(encoding)} is not a known encoding. {_REMEDY}")
    return name


def _unmarked(data: bytes, source: Source) -> str:
    start = data[:1000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    if data.isascii():
        return "utf-8"
    try:
        data.decode()
    except UnicodeDecodeError as error:
        return _code_page(data, error.start, source)
    return "utf-8"


def _code_page(data: bytes, position: int, source: Source) -> str:
    if strange := _NOT_WESTERN.search(_without_common_accents(data)):
        cause = "The text is neither UTF-8 nor Western European, and the file does not name its encoding."
        raise InvalidInput.at(_row(data, strange.start()), f"{cause} {_REMEDY}")
    if not data.decode(errors="ignore").isascii():
        cause = "This row is in another encoding than the file's UTF-8. Type its accented letters again."
        raise InvalidInput.at(_row(data, position), f"{cause} {_REMEDY}")
    sample = data[max(position - 10, 0) : position + 10].decode("cp1252")
    message = f"The file was read as Windows-1252, as in {shown(sample)}. If that looks wrong, set encoding."
    source.warnings.append(Notice(code="assumed_encoding", message=message))
    return "cp1252"


def _without_common_accents(data: bytes) -> bytes:
    """Masks the runs that hold only such letters, and keeps every position."""
    return _RUN.sub(lambda run: b"x" * len(run[0]) if _COMMON_ACCENTS.fullmatch(run[0]) else run[0], data)


def _row(data: bytes, position: int) -> str:
    breaks = max(data.count(b"\n", 0, position), data.count(b"\r", 0, position))
    return f"row {breaks + 1}"
