"""What a column's cells show about its role, whatever its heading says.

In a design the values of a factor repeat, and cross those of the others. Measured values seldom repeat.
"""

import re
from collections.abc import Sequence

import numpy as np

from app.engine.types import Floats
from app.tables import cells, headings
from app.tables.table import Column
from app.tables.values import amounts, naming, numbers
from app.tables.values.numbers import holds_amounts, holds_numbers, is_amount, is_missing, sample

# A column repeats if it has no more different values than this share of its cells.
_DISTINCT_SHARE = 0.75
_COMPARED_ROWS = 500
# How chemists label compounds. Some of the letters are units too.
_LABEL = re.compile(r"[0-9]+([A-Za-z]{1,2})")


def is_quantity(column: Column) -> bool:
    """Whether a factor is meant as numbers. If it is, a word among them must be asked about."""
    if holds_numbers(column):
        return not naming.are_codes(column)
    present = set(sample(column))
    count = sum(map(is_amount, present))
    if not count or headings.is_name(column.name):
        return False
    if headings.is_condition(column.name) or amounts.is_unit(cells.unit(column.name)):
        return len(present) - count <= max(count, 2)
    labels = {match[1] for cell in present if (match := _LABEL.fullmatch(cell))}
    words = [cell for cell in present if not is_amount(cell)]
    is_labelled = len(labels) > 1 or any(sign.isdigit() for word in words for sign in word)
    return not is_labelled and (not words or count >= max(len(words), 2))


def may_be_ids(column: Column) -> bool:
    """Whether a column holds text, or names that only look like numbers. Plain digits are not enough."""
    return not holds_numbers(column) or not (is_quantity(column) or all(map(str.isdigit, sample(column))))


def starts_with_numbers(column: Column) -> bool:
    """Whether it holds numbers, perhaps with a remark after them, as in "12.1 (0.4)"."""
    present = sample(column)
    return 2 * sum(is_amount(cell.partition(" ")[0]) or is_amount(cell) for cell in present) > len(present)


def holds_spreads(column: Column) -> bool:
    """Whether most of its cells read like "12.3 ± 0.4"."""
    present = sample(column)
    return 2 * sum(amounts.has_spread(cell) and is_amount(cell) for cell in present) > len(present)


def distinct_rows(columns: Sequence[Column]) -> int:
    return len(set(zip(*(column.cells for column in columns), strict=True)))


def repeats(column: Column) -> bool:
    present = [cell for cell in column.cells if cell]
    return len(set(present)) <= _DISTINCT_SHARE * len(present)


def is_crossed(column: Column, others: Sequence[Column]) -> bool:
    """Whether the same few values of a column recur under each setting of the others, as a factor's do."""
    levels = len(set(column.cells))
    if not others or 2 * levels > len(column.cells):
        return False
    settings, combined = distinct_rows(others), distinct_rows([*others, column])
    return combined >= 1.5 * settings and combined >= 0.9 * min(len(column.cells), settings * levels)


def is_design(columns: Sequence[Column]) -> bool:
    """Whether these columns by themselves lay out the runs: each repeats, and together they seldom do."""
    return (
        len(columns) > 1
        and all(map(repeats, columns))
        and 3 * distinct_rows(columns) >= len(columns[0].cells)
    )


def stands_out(last: Column, others: Sequence[Column]) -> bool:
    """Whether a column behaves as measurements do, beside others that behave as a design."""
    if not others or not holds_amounts(last):
        return False
    present = [cell for cell in last.cells if not is_missing(cell)]
    if cells.word(last.name) == "y" and "x" not in {cells.word(column.name) for column in others}:
        return True
    distinct = len(set(present))
    if distinct <= _DISTINCT_SHARE * len(present):
        return False
    # Some readings may be missing, and no setting of a factor is.
    if len(present) < len(last.cells):
        return True
    most = min(distinct - 1, _DISTINCT_SHARE * len(present))
    return all(len(set(column.cells)) <= most for column in others)


def first_values(columns: Sequence[Column]) -> Floats:
    """The first rows of these columns as rough numbers, with NaN for any other cell."""
    rows = max(min(_COMPARED_ROWS, 20_000 // len(columns)), 3)
    found = [[numbers.rough(amounts.split(cell).number) for cell in c.cells[:rows]] for c in columns]
    values = np.array(found, float).T
    return np.where(np.abs(values) < 1e100, values, np.nan)


def agree(columns: Sequence[Column]) -> bool:
    """Whether columns differ far less within a row than from row to row, as replicates do."""
    values = first_values(columns)
    values = values[~np.isnan(values).any(axis=1)]
    return len(values) > 2 and 0 < values.var(axis=1, ddof=1).mean() < values.var() / 4


def trend(columns: Sequence[Column]) -> bool:
    """Whether every row rises from column to column, or every row falls, as a time course does."""
    values = first_values(columns)
    steps = np.diff(values[~np.isnan(values).any(axis=1)], axis=1)
    # Among fewer steps, chance would often do that.
    return steps.size >= 8 and bool((steps > 0).all() or (steps < 0).all()) and not agree(columns)


def differ(columns: Sequence[Column]) -> bool:
    """Whether one column is over twice another in every row, as no replicate is."""
    values = np.abs(first_values(columns))
    values = values[~np.isnan(values).any(axis=1) & values.any(axis=1)]
    if len(values) < 3:
        return False
    sums = values.sum(axis=0)
    return bool((values[:, sums.argmax()] > 2 * values[:, sums.argmin()]).all())
