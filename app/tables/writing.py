"""Writes answers as CSV that a spreadsheet opens safely, and that reads back as it is."""

import csv
import io
import json
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

from app.tables import cells, headings
from app.tables.columns import portfolios

_RESERVED = headings.KNOWN | {*headings.COMPUTED, *headings.COUNTERS, *headings.FAILED}
_PREFIXES = (headings.FEATURE_PREFIX, headings.OUTCOME_PREFIX)
_STATISTICS = ("mean", "sd")
_SIGNS = {"below": "<", "above": ">"}

Record = Mapping[str, Any]


def feature_heading(name: str, further: Sequence[str] = ()) -> str:
    """A feature's heading. One that would be taken for one of our columns, or of `further`, gets a prefix."""
    word = cells.word(name)
    taken = word in _RESERVED or word in further or headings.result_stem(name) or name.startswith(_PREFIXES)
    return headings.FEATURE_PREFIX + name if taken else name


def outcome_heading(name: str, features: Sequence[str]) -> str:
    """An outcome's heading. It may be a result's usual one, but not that of a feature or of another field."""
    word = cells.word(name)
    taken = (
        (word in _RESERVED and word not in (*headings.RESULTS, "price"))
        or word in map(cells.word, features)
        or name.startswith(_PREFIXES)
    )
    return headings.OUTCOME_PREFIX + name if taken else name


def as_csv(
    records: Iterable[Record], fields: Sequence[str], features: Sequence[str], outcomes: Sequence[str] = ()
) -> bytes:
    """Records are answers as dicts.

    The field "features" stands for a column for each of `features`. For each of `outcomes`, the field
    "outcomes" stands for a column of its readings, and "estimates" for those of its mean and sd.
    """
    ours = [field for field in fields if field in headings.LOGGED_WHERE_SET]
    spread = {
        "features": [feature_heading(name, ours) for name in features],
        "outcomes": [outcome_heading(name, [*features, *ours]) for name in outcomes],
        "estimates": [
            f"{headings.OUTCOME_PREFIX}{name}.{statistic}" for name in outcomes for statistic in _STATISTICS
        ],
    }
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(cells.written(heading) for field in fields for heading in spread.get(field, [field]))
    writer.writerows(_row(record, fields, features, outcomes) for record in records)
    text = stream.getvalue()
    # Excel needs the mark to see UTF-8, but many programs take it for part of the first heading.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _row(
    record: Record, fields: Sequence[str], features: Sequence[str], outcomes: Sequence[str]
) -> list[str]:
    row: list[str] = []
    named = record.get("outcomes") or {}
    for field in fields:
        if field == "features":
            row += (_cell(record[field][name]) for name in features)
        elif field == "outcomes":
            row += (_reading(named.get(name)) for name in outcomes)
        elif field == "estimates":
            row += (_cell(named.get(name, {}).get(one)) for name in outcomes for one in _STATISTICS)
        elif field == "value" and record.get(field) is None:
            row.append(_reading(record))
        else:
            row.append(_cell(record.get(field)))
    return row


def _reading(value: Any) -> str:
    """A number; or from a mapping with "below" or "above", the limit as in "<0.1"."""
    if not isinstance(value, Mapping):
        return _cell(value)
    return "".join(sign + _cell(value[side]) for side, sign in _SIGNS.items() if value.get(side) is not None)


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
