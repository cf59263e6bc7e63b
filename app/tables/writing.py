"""Writes answers as CSV that a spreadsheet opens safely, and that reads back as it is."""

import csv
import io
import json
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

from app.tables import cells, headings
from app.tables.columns import portfolios

_RESERVED = headings.KNOWN | {*headings.COMPUTED, *headings.COUNTERS}


def feature_heading(name: str) -> str:
    """A feature's heading. One that would be taken for a column of ours gets a prefix."""
    taken = (
        cells.word(name) in _RESERVED
        or headings.result_stem(name)
        or name.startswith(headings.FEATURE_PREFIX)
    )
    return headings.FEATURE_PREFIX + name if taken else name


def as_csv(records: Iterable[Mapping[str, Any]], fields: Sequence[str], features: Sequence[str]) -> bytes:
    """Records are answers as dicts. The field "features" stands for one column for each of `features`."""
    header: list[str] = []
    for field in fields:
        header += map(feature_heading, features) if field == "features" else [field]
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(map(cells.written, header))
    writer.writerows(_row(record, fields, features) for record in records)
    text = stream.getvalue()
    # Excel needs the mark to see UTF-8, but many programs take it for part of the first heading.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _row(record: Mapping[str, Any], fields: Sequence[str], features: Sequence[str]) -> list[str]:
    row: list[str] = []
    for field in fields:
        if field == "features":
            row += (_cell(record[field][name]) for name in features)
        else:
            row.append(_cell(record.get(field)))
    return row


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return str(value).removesuffix(".0")
    if isinstance(value, datetime):
        return value.isoformat().replace("+00:00", "Z")
    if isinstance(value, dict):
        return cells.written(json.dumps(value, ensure_ascii=False))
    return cells.written(portfolios.as_text(value) if isinstance(value, list) else value)
