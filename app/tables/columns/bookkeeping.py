"""Columns that keep track of the runs. Taken for factors, they would keep replicates apart."""

import re
from collections.abc import Sequence

from app.tables import headings
from app.tables.cells import StoredDate, word
from app.tables.columns import evidence
from app.tables.table import Column
from app.tables.values.numbers import sample

_WELL = re.compile(r"[A-Pa-p][ -]?[0-4]?[0-9]")
_REPLICATE = re.compile(r"(?i)[a-h]|[ivx]{1,4}|[a-z]{0,9}[ _-]?\d\d?")
_DATE = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d\d?\b|\d\d?[-/.]\d\d?[-/.](\d{4}|\d\d)\b|\d\d?[ -][A-Za-z]{3,9}[ -]\d\d"
)
_WHEN = {"date", "time", "timestamp", "day", "on", "at", "of"}
_DONE = {"run", "done", "test", "tested", "exp", "experiment", "analysis"}
_DONE |= {"measured", "measurement", "recorded"}
_RECORDS = {"barcode", "notebook", "eln", "filename"}


def is_counter(column: Column, *, is_first: bool) -> bool:
    """Whether a column only numbers the rows or the replicates."""
    numbered = headings.counts(column.heading)
    is_usual = word(column.heading) in headings.COUNTERS or numbered == "runs" if column.heading else is_first
    if not (is_usual or numbered) or not all(map(str.isdigit, filter(None, column.cells))):
        return False
    return is_usual or _is_unique(column)


def labels(candidates: Sequence[Column]) -> list[Column]:
    """Of the columns that could be features, those that label each run: its code, its well or its date."""
    levelled = [column for column in candidates if evidence.repeats(column)]
    return [column for column in candidates if _labels_runs(column, levelled)]


def _labels_runs(column: Column, levelled: Sequence[Column]) -> bool:
    """`levelled` holds the columns whose values repeat."""
    words, present = set(headings.words(column.name)), sample(column)
    if column.name.startswith(headings.FEATURE_PREFIX):
        return False
    if all(type(cell) is StoredDate or _DATE.match(cell) for cell in present):
        # A date of sowing is a factor.
        is_logged = words <= _WHEN | _DONE
        return is_logged or (bool(levelled) and _is_unique(column) and not headings.is_condition(column.name))
    if words & {"well", "position", "pos"} and all(map(_WELL.fullmatch, present)):
        # A well that is tried with every setting is a factor.
        others = [other for other in levelled if other is not column]
        every = evidence.distinct_rows(others) * len(set(column.cells))
        return not (others and column in levelled and evidence.distinct_rows(levelled) == every)
    if headings.names_replicates(column.name) and all(map(_REPLICATE.fullmatch, present)):
        return True
    if not _is_unique(column):
        return False
    if words & _RECORDS:
        return bool(levelled)
    if (numbered := headings.counts(column.name)) and not evidence.is_quantity(column):
        return numbered == "runs" or bool(levelled)
    # Under any other heading: numbers that count on, beside factors that need no help to tell the runs apart.
    start = int(column.cells[0]) if column.cells[0].isdecimal() and len(column.cells[0]) < 16 else 1
    counts_on = all(cell == str(number) for number, cell in enumerate(column.cells, start))
    is_unknown = not headings.is_condition(column.name) and not headings.is_outcome(column.name)
    return counts_on and is_unknown and column.letter == "A" and evidence.is_design(levelled)


def _is_unique(column: Column) -> bool:
    return len(set(column.cells)) == len(column.cells)
