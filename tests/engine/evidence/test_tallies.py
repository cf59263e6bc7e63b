import numpy as np
import pytest

from app.engine.evidence.tallies import Contradiction, Tallies, Tally


def tally_of(readings):
    tally = Tally()
    for reading in readings:
        tally = tally.plus(*reading)
    return tally


def test_the_order_of_arrival_does_not_matter():
    rng = np.random.default_rng(0)
    readings = [(rng.normal(), int(rng.integers(1, 5)), noise) for noise in [None, 0.5, 4.0] * 5]
    assert tally_of(readings) == pytest.approx(tally_of(readings[::-1]))


def test_the_spread_survives_a_large_offset():
    values = 1e9 + np.random.default_rng(0).normal(size=50)
    tally = tally_of((value, 1, None) for value in values)
    assert tally.unstated_spread == pytest.approx(50 * values.var(), rel=1e-6)


def test_a_mean_of_replicates_is_one_reading():
    tally = tally_of([(1.0, 3, None), (5.0, 1, None)])
    assert (tally.measurements, tally.unstated_readings, tally.unstated_mean, tally.unstated_spread) == (
        4,
        2,
        2,
        12,
    )


def test_pooling_weighs_by_precision_and_an_exact_reading_wins():
    mixed = [(1.0, 1, 1.0), (4.0, 2, 4.0), (8.0, 1, None)]
    tallies = Tallies().updated({0: tally_of(mixed), 1: tally_of([*mixed, (7.0, 1, 0.0)])})
    np.testing.assert_allclose(tallies.pooled(2.0), [[3.5, 7], [0.5, 0]])


def test_exact_readings_must_agree_up_to_rounding():
    tally = tally_of([(0.3, 1, 0.0), (0.1 + 0.2, 1, 0.0)])
    with pytest.raises(Contradiction) as contradiction:
        tally.plus(0.31, 1, 0.0)
    assert contradiction.value.expected == 0.3


@pytest.mark.parametrize("targets", [[1, 5, 9], [(0, 2), (0, 2, 3), (1,)]])
def test_updates_keep_targets_in_order_and_leave_the_original(targets):
    first, middle, last = targets
    one, two = tally_of([(1.0, 1, None)]), tally_of([(2.0, 2, 1.0)])
    before = Tallies().updated({last: one, first: one})
    after = before.updated({middle: two, first: Tally(), last: two})
    assert (before.targets, before[last], before[middle]) == ([first, last], one, Tally())
    assert (after.targets, after[last], after.measurements) == ([middle, last], two, 4)
