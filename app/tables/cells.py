"""Text in a cell: how it is tidied on the way in, and protected on the way out. Each undoes the other."""

import json
import re
import unicodedata

# Spaces of every width, byte-order marks, and the padding of fixed-width and DOS exports.
_PADDING = "".join(filter(str.isspace, map(chr, range(0x3001)))) + "\0\x1a\u200b\ufeff"
_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
_CONTROL = re.compile(r"[\x00-\x1f\ud800-\udfff]")
_SURROGATE = re.compile(r"[\ud800-\udfff]")
_UNIT = re.compile(r"\s*(\([^()]*\)|\[[^\[\]]*\])$")
_NUMBERING = re.compile(r"(rep|replicate|repeat|run|trial|#)?\W*\d{1,2}")


class StoredNumber(str):
    """A workbook's number, whose point is a decimal point whatever the text around it uses."""

    __slots__ = ()


class StoredDate(str):
    """A workbook's date or time. Among names, it is one that the spreadsheet mistook for a date."""

    __slots__ = ()


class UnsavedFormula(str):
    """The text of a formula whose value the workbook does not hold."""

    __slots__ = ()


def tidied(text: str) -> str:
    """Text without the padding around it, and with its accents composed."""
    return unicodedata.normalize("NFC", text.strip(_PADDING))


def read(text: str) -> str:
    """A cell as it was before `written` protected it, tidied."""
    text = tidied(text)
    if not text.startswith("'"):
        return text
    if text.startswith(_FORMULA_STARTS, 1):
        return text[1:]
    if text.startswith('"', 1):
        try:
            quoted: str = json.loads(text[1:])
        except ValueError:
            return text
        return text if _SURROGATE.search(quoted) else quoted
    return text


def written(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running text. What `read` would change is quoted as well."""
    if text.startswith("'") or tidied(text) != text or _CONTROL.search(text):
        return "'" + json.dumps(text)
    if text.startswith(_FORMULA_STARTS) and not _NEGATIVE_NUMBER.fullmatch(text):
        return "'" + text
    return text


def key(heading: str) -> str:
    """A heading without its case, spaces and punctuation."""
    folded = unicodedata.normalize("NFKC", heading).casefold()
    return "".join(filter(str.isalnum, folded)) or folded


def unit(heading: str) -> str:
    """The closing unit, as in "Yield (%)". "(2)" and "(rep 2)" number a replicate, and are none."""
    match = _UNIT.search(heading[:200])
    inside = match[1][1:-1].strip().casefold() if match else ""
    return "" if _NUMBERING.fullmatch(inside) else inside


def without_unit(heading: str) -> str:
    """The heading "Yield (%)" gives "Yield"."""
    return _UNIT.sub("", heading[:200]) or heading


def word(heading: str) -> str:
    """A heading's key without a closing unit: "yield" for "Yield (%)"."""
    return key(without_unit(heading))
