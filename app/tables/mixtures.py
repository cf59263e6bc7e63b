"""Finds the columns that are parts of a whole: those that add up to the same total in every row."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from app.engine.types import Floats

_USUAL_TOTALS = (1.0, 100.0)
# Thirds are written as 0.33 or 33, and their sum misses the total by no more than this share of it.
_MOST_ROUNDING = 0.02
_EXACT = 1e-9
# Among more columns than this, only neighbours are tried together.
_MOST_IN_ANY_ORDER = 10
_MOST_PARTS = 40
_SCREENED_ROWS = 50


class Mixture(NamedTuple):
    parts: list[str]
    total: float


def find(columns: Mapping[str, Sequence[float]], *, may_be_rounded: bool) -> list[Mixture]:
    """No column is part of two. With `may_be_rounded`, no row need meet the total to the last digit."""
    names = [name for name, values in columns.items() if 0 <= min(values) < max(values)]
    if len(names) < 2:
        return []
    values = np.array([columns[name] for name in names], np.float64).T
    screened = values[:: len(values) // _SCREENED_ROWS + 1]
    spans = np.abs(screened.mean(axis=0)) * _MOST_ROUNDING * 2.5
    # The closest fit goes first, so that a trace part is not taken for rounding in the others.
    misses = {
        tuple(group): round(miss / (spans[group].sum() or 1), 6)
        for group in _groups(len(names))
        if (miss := float(np.ptp(screened[:, group].sum(axis=1)))) <= spans[group].sum()
    }
    found, taken = [], set[int]()
    for group in sorted(misses, key=lambda group: (misses[group], len(group)))[:_SCREENED_ROWS]:
        if taken.isdisjoint(group) and (total := _total(values[:, group], may_be_rounded)):
            found.append(Mixture([names[place] for place in group], total))
            taken.update(group)
    return found


def _groups(count: int) -> Iterator[list[int]]:
    for size in range(2, min(count, _MOST_PARTS) + 1):
        if count <= _MOST_IN_ANY_ORDER:
            yield from map(list, combinations(range(count), size))
        else:
            yield from (list(range(start, start + size)) for start in range(count - size + 1))


def _total(parts: Floats, may_be_rounded: bool) -> float | None:
    """What the rows add up to, if enough of them agree that it is no accident."""
    sums, distinct = parts.sum(axis=1), len(np.unique(parts, axis=0))
    for total in _USUAL_TOTALS if distinct >= 3 else ():
        misses = np.abs(sums - total)
        if misses.max() > min(_rounding(parts), _MOST_ROUNDING * total) + _EXACT * total:
            continue
        can_be_met = parts.min(axis=0).sum() < total < parts.max(axis=0).sum()
        if can_be_met if may_be_rounded else 2 * (misses <= _EXACT * total).sum() > len(sums):
            return total
    if distinct >= parts.shape[1] + 3 and np.ptp(sums) <= _EXACT * sums[0]:
        return float(f"{sums[0]:.12g}")
    return None


def _rounding(parts: Floats) -> float:
    """How far a row's sum may lie from the true one, given the decimals that its parts are written with."""
    fitting = (digits for digits in range(12) if np.allclose(parts, parts.round(digits), rtol=1e-12, atol=0))
    return float(parts.shape[1] * 0.5 * 10.0 ** -next(fitting, 12))
