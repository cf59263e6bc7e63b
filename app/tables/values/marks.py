"""What stands in a result's cell in place of a number: a failure, a limit, or a word that may be either."""

import re
import unicodedata
from typing import Literal, NamedTuple

from app.tables.table import Column
from app.tables.values import amounts
from app.tables.values.numbers import is_amount, sample

_LONGEST = 200
_FAILED = (
    r"((run|reaction|synthesis|experiment) )?(fail(ed|ure)?|crash(ed)?|clogged)( run)?|fehlgeschlagen|"
    r"gescheitert|[eé]chec|échoué|fallid[oa]|fallit[oa]|falhou|mislukt|неудача|失败|失敗"
)
_FAILURE = re.compile(rf"(?:{_FAILED})(?:[.!*]|(?P<remark> ?[(:,;\u2013-].*))?", re.DOTALL)
_LIMIT = re.compile(
    r"(?:(?P<below><=?|=<|[≤≦⩽]|below |less than )|>=?|=>|[≥≧⩾]|above |more than ) ?(?P<at>.+)", re.IGNORECASE
)
_UNDETECTED = re.compile(
    r"(?:n[./]? ?[dq]\.?|n\. ?[nr]\.?|not (?:detected|detectable|determined|quantified)|none detected|"
    r"undetect(?:ed|able)|undetermined|no (?:peak|signal|reaction|product|result)|traces?|"
    r"bl?lo[qd]|bl[qd]|b[dq]l|"
    r"(?:<=?|≤|below) ?(?:the )?(?:l?lo[dq]|l[dq]|m?[dq]l|m?rl|(?:detection )?limit(?: of \w+)?))"
    r"(?: ?\(.*\))?"
)
_OVER_RANGE = re.compile(
    r"alo?q|ov(?:e?rflo?w|er(?: ?range)?)|saturated|tntc|"
    r"(?:>=?|≥|above) ?(?:the )?(?:u?lo[ql]|limit|max|range)"
)


class Limit(NamedTuple):
    """A cell such as "<0.1". The number is still text, since the table decides its decimal mark."""

    side: Literal["below", "above"]
    number: str


def _folded(cell: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", cell[:_LONGEST]).casefold().split())


def is_failure(cell: str) -> bool:
    return _FAILURE.fullmatch(_folded(cell)) is not None


def has_remark(cell: str) -> bool:
    """Whether a failure says why, as "failed (clogged)" does."""
    match = _FAILURE.fullmatch(_folded(cell))
    return bool(match and match["remark"])


def limit_in(cell: str) -> Limit | None:
    # Not folded, which would change the unit and turn ten cubed into 103.
    text = " ".join(cell.replace("\uff1c", "<").replace("\uff1e", ">").split())
    match = _LIMIT.fullmatch(text) if len(cell) <= _LONGEST else None
    if not match or amounts.has_spread(match["at"]) or not is_amount(match["at"]):
        return None
    return Limit("below" if match["below"] else "above", match["at"])


def is_undetected(cell: str) -> bool:
    """Such as "n.d.", which is "not detected" in one lab and "not determined" in the next."""
    return _UNDETECTED.fullmatch(_folded(cell)) is not None


def is_over_range(cell: str) -> bool:
    return _OVER_RANGE.fullmatch(_folded(cell)) is not None


def is_mark(cell: str) -> bool:
    if cell[:1].isdigit():
        return False
    return is_failure(cell) or is_undetected(cell) or is_over_range(cell) or limit_in(cell) is not None


def holds_readings(column: Column) -> bool:
    """Whether a column holds numbers, if perhaps among more failures and limits."""
    present = sample(column)
    count = sum(map(is_amount, present))
    return 2 * count > len(present) or (count > 0 and 2 * (count + sum(map(is_mark, present))) > len(present))


def shows_measuring(column: Column) -> bool:
    """Whether its numbers stand among marks. Limits beside few numbers may be classes: "<10", "15", ">20"."""
    present = set(sample(column))
    found = set(filter(is_mark, present))
    if not found or not holds_readings(column):
        return False
    return any(map(is_failure, found)) or sum(map(is_amount, present)) > max(len(found), 3)
