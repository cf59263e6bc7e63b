"""The running sums against least squares on whole matrices."""

import numpy as np
import pytest
from scipy import stats

from app.engine.checks import rows, scans
from app.engine.evidence.log import Entry, Log


def made_up(seed, count=30):
    rng = np.random.default_rng(seed)
    cells, times = rng.integers(0, 5, count), np.sort(rng.integers(0, 9, count)).astype(float)
    weights = rng.uniform(0.3, 3, count)
    table = np.array([rng.normal(cells, weights**-0.5), weights, np.ones(count), np.zeros(count)])
    return cells, table, times


def gain(cells, table, column):
    """By how much one more regressor lowers the weighted sum of squares about the cells' means."""
    root, design = np.sqrt(table[1]), np.eye(5)[cells]

    def left(matrix):
        fitted = matrix @ np.linalg.lstsq(matrix * root[:, None], table[0] * root, rcond=None)[0]
        return table[1] @ (table[0] - fitted) ** 2

    return left(design) - left(np.column_stack([design, column]))


@pytest.mark.parametrize("seed", range(5))
def test_each_gain_is_that_of_a_regression(seed):
    cells, table, times = made_up(seed)
    sums, distinct = scans.cell_sums(cells, table, 5), np.unique(times)
    singles = [gain(cells, table, column) for column in np.eye(len(cells))]
    assert scans.oddest(cells, table, sums, False) == (np.argmax(singles), pytest.approx(max(singles)))
    steps = [times >= time for time in distinct[1:]]
    requests = [times == time for time in distinct if (times == time).sum() > 1]
    own = [step & (cells == cell) for step in steps for cell in range(5)]
    own = [one for one in own if one.any() and 2 <= one.sum() <= (cells == cells[one][0]).sum() - 2]
    expected = [max(gain(cells, table, one) for one in shapes) for shapes in (steps + requests, own)]
    expected.append(gain(cells, table, distinct.searchsorted(times)))
    assert scans.shifts(cells, table, times, sums, False)[:, 0] == pytest.approx(expected)


def test_the_gain_of_trials_never_overstates_their_exact_tail():
    for trials, rate in ((1, 0.02), (40, 0.02), (1000, 0.01), (30, 0.5)):
        for count in range(int(trials * rate) + 1, min(trials, 30) + 1):
            found = scans.gain_of(count - trials * rate, trials * rate * (1 - rate), True)
            assert stats.binom.sf(count - 1, trials, rate) <= np.exp(-found / 2)


def test_excess_is_twice_a_log_likelihood_ratio():
    rng = np.random.default_rng(0)
    wide, narrow = rng.normal(0, 9, 6), rng.normal(0, 1, 20)
    both = np.append(wide, narrow)

    def fit(values, sd=None):
        return 2 * stats.norm.logpdf(values, 0, sd or np.sqrt(np.mean(values**2))).sum()

    assert scans.excess(wide @ wide, 6, 0, 0, 0) == pytest.approx(fit(wide) - fit(wide, 1))
    assert scans.excess(wide @ wide, 6, both @ both, 26, 0) == pytest.approx(
        fit(wide) + fit(narrow) - fit(both)
    )


def test_summing_up_keeps_each_targets_mean_scatter_and_extremes():
    cells, table, times = made_up(0, 2000)
    log = Log().plus(
        Entry(int(cell), value, 2, 2 / weight, time=time)
        for cell, value, weight, time in zip(cells, *table[:2], times, strict=True)
    )
    places, summed = rows.summed_up(log)
    targets, short = np.array(list(log.places))[places], summed[:4].copy()
    short[1::2] /= summed[rows.NOISE]
    before, after = scans.cell_sums(cells, table, 5), scans.cell_sums(targets, short, 5)
    assert len(places) < 80
    assert after == pytest.approx(before)
    row, found = scans.oddest(targets, short, after, False)
    assert (summed[rows.ENTRY, row], found) == pytest.approx(scans.oddest(cells, table, before, False))
