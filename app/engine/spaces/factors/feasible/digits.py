"""The last digits of combinations, which arithmetic in floats has left rough.

A value is odd if it lies between its factor's settings. `sums` has a row of coefficients each, then its low
and high.
"""

import math
from collections.abc import Iterator

import numpy as np

from app.engine.factors.kinds import Factor, tidied
from app.engine.factors.rules import SUM_ROUNDING
from app.engine.types import Bools, Floats, Ints


def with_exact_digits(factor: Factor, values: Floats) -> Floats:
    """Settings as the factor writes them. Odd values stay as they are."""
    settings = factor.nearest(values)
    if factor.count < math.inf:
        return settings
    return np.where(np.abs(settings - values) > 5e-13 * np.abs(values), values, settings)


def are_plain(coefficients: Floats) -> Bools:
    """Whether each sum only adds and subtracts, so that it keeps to the digits of its terms."""
    return np.asarray(np.isin(np.abs(coefficients), (0, 1)).all(axis=1))


def are_fixed(values: Floats, is_odd: Bools, sums: Floats, widths: Floats) -> Bools:
    """Whether in each row the sums that are at a bound leave the odd values no choice."""
    fixed = np.asarray(~is_odd.any(axis=1))
    for rows, *_ in _fixing_sums(values, is_odd, sums, widths):
        fixed[rows] = True
    return fixed


def balanced(values: Floats, is_odd: Bools, sums: Floats, widths: Floats) -> Floats:
    """With the odd values worked out from the others, so that the printed numbers add up.

    A combination then has the same digits whichever search came upon it.
    """
    values = values.copy()
    for rows, odd, coefficients, bounds in _fixing_sums(values, is_odd, sums, widths):
        own, rests = coefficients[:, odd], bounds - values[rows][:, ~odd] @ coefficients[:, ~odd].T
        scales = np.maximum(np.abs(own * widths[odd]).max(axis=1), 1e-300)
        solved = (rests / scales) @ np.linalg.pinv(own * widths[odd] / scales[:, None]).T * widths[odd]
        # Arithmetic errs by a share of a sum's terms, so their size says which digits mean something.
        terms = np.abs(values[rows]) @ np.abs(coefficients.T)
        sizes = np.where(own != 0, terms[:, :, None] / np.where(own != 0, np.abs(own), 1), np.inf).min(axis=1)
        # A total of 1 has the same digits, though floats may make it 0.9999999999999999.
        sizes = np.maximum(sizes * (1 + 1e-9), 1e-300)
        solved = tidied(solved, sizes)
        # Where digits never end, not every sum can be met as printed. A plain one is, since people check it.
        for place in np.flatnonzero(are_plain(own) & own.any(axis=1))[:1]:
            last = np.flatnonzero(own[place])[-1]
            solved[:, last] += (rests[:, place] - solved @ own[place]) / own[place, last]
            solved[:, last] = tidied(solved[:, last], sizes[:, own[place] != 0].min(axis=1))
        values[np.ix_(rows, odd)] = solved + 0.0
    return values


def _fixing_sums(
    values: Floats, is_odd: Bools, sums: Floats, widths: Floats
) -> Iterator[tuple[Ints, Bools, Floats, Floats]]:
    """Rows whose odd values the same sums fix; those columns; and the sums' coefficients and bounds."""
    rows = np.flatnonzero(is_odd.any(axis=1))
    if not (len(rows) and len(sums)):
        return
    coefficients, bounds = sums[:, :-2], sums[:, -2:]
    totals, sizes = values[rows] @ coefficients.T, np.abs(values[rows]) @ np.abs(coefficients.T)
    misses = np.abs(totals[:, :, None] - bounds)
    binds = misses.min(axis=2) <= SUM_ROUNDING * sizes
    nearest = np.where(misses.argmin(axis=2) == 0, bounds[:, 0], bounds[:, 1])
    cases, case_of_row = np.unique(np.hstack([binds, is_odd[rows]]), axis=0, return_inverse=True)
    scaled = unit_rows(coefficients * widths)
    for index, case in enumerate(cases):
        binding, odd, members = case[: len(sums)], case[len(sums) :], case_of_row.ravel() == index
        if binding.any() and np.linalg.matrix_rank(scaled[np.ix_(binding, odd)]) == odd.sum():
            yield rows[members], odd, coefficients[binding], nearest[np.ix_(members, binding)]


def unit_rows(matrix: Floats) -> Floats:
    return np.asarray(matrix / np.maximum(np.abs(matrix).max(axis=1, keepdims=True), 1e-300))
