"""A stored number becomes the text that its cell shows, but with all its digits."""

import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from functools import partial

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900, from_excel

from app.tables.cells import StoredDate, StoredNumber

Display = Callable[[float], str]

# Quoted and escaped signs are only printed. After _ or * a sign only pads. Brackets hold a colour or a
# locale, unless they count hours, minutes or seconds.
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]', re.IGNORECASE)
_LONGEST_FORMAT = 255
# Excel's built-in dates for East Asia, which a file does not spell out.
_LOCAL_DATES = (*range(27, 37), *range(50, 59))


def display_for(number: int, code: str | None, *, from_1904: bool) -> Display:
    """How the number format with this number shows a value. `code` is None for one that is built in."""
    if code is None:
        code = "yyyy-mm-dd" if number in _LOCAL_DATES else BUILTIN_FORMATS.get(number, "General")
    code = code[:_LONGEST_FORMAT]
    # Later sections are for negative numbers, zero and text.
    signs = _LITERALS.sub("", code).partition(";")[0]
    if is_date_format(signs):
        epoch = CALENDAR_MAC_1904 if from_1904 else CALENDAR_WINDOWS_1900
        return partial(_as_serial_date, epoch, is_timedelta_format(signs))
    if "%" in signs:
        return as_percentage
    return partial(as_number, width=len(code)) if not code.strip("0") and len(code) < 50 else as_number


def as_number(value: float, width: int = 0) -> str:
    """`width` pads a whole number with zeros, as a format does to keep the id 007."""
    digits = repr(value).removesuffix(".0")
    return StoredNumber(digits.zfill(width) if width and digits.isdigit() else digits)


def as_percentage(value: float) -> str:
    return StoredNumber(f"{value * 100:.15g}%")


def as_date(moment: date | time | timedelta) -> str:
    return StoredDate(moment.isoformat().removesuffix("T00:00:00") if isinstance(moment, date) else moment)


def _as_serial_date(epoch: datetime, is_duration: bool, value: float) -> str:
    try:
        return as_date(from_excel(value, epoch, timedelta=is_duration))
    except (OverflowError, ValueError):
        return "#VALUE!"
