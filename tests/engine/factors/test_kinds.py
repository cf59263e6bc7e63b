"""Factors against decimal arithmetic and against listing."""

from decimal import Decimal

import numpy as np
import pytest

from app.engine.factors.kinds import Categories, Numbers, Range

RANGES = [(0, 1), (20, 120), (-5, 5), (1e-6, 3e-6), (999.5, 1000.5), (0, 1e30)]


@pytest.mark.parametrize(
    ("low", "high", "step"),
    [("0", "1", "0.1"), ("-0.3", "0.35", "0.1"), ("1e-9", "2e-8", "1e-9"), ("7", "90", "2.5")],
)
def test_steps_are_the_decimal_ones(low, high, step):
    count = int((Decimal(high) - Decimal(low)) / Decimal(step)) + 1
    expected = [float(Decimal(low) + index * Decimal(step)) for index in range(count)]
    assert Range("x", float(low), float(high), float(step)).every_value().tolist() == expected


@pytest.mark.parametrize(("low", "high"), RANGES)
def test_a_range_with_no_step_has_short_numbers_close_together(low, high):
    factor = Range("x", low, high)
    wanted = factor.at(np.random.default_rng(0).random(500))
    found = factor.nearest(wanted)
    assert np.abs(found - wanted).max() <= (high - low) / 200
    assert (factor.nearest(found) == found).all()
    digits = max(len(Decimal(repr(value)).normalize().as_tuple().digits) for value in found.tolist())
    assert digits <= (6 if low == 999.5 else 4)


def test_a_log_range_keeps_three_digits_in_every_decade():
    factor = Range("x", 1e-3, 1e3, log=True)
    assert factor.nearest(np.array([0.0012345, 1.2345, 123.45, 5e3])).tolist() == [0.00123, 1.23, 123, 1e3]
    assert factor.units(np.array([1e-3, 1, 1e3])) == pytest.approx([0, 0.5, 1])
    assert np.isfinite(factor.units(np.array([0.0, -1.0]))).all()


@pytest.mark.parametrize(
    "factor",
    [Numbers("x", [1, 10, 100, 3]), Categories("x", "cab"), Range("x", 2, 50, 4, log=True)],
    ids=type,
)
def test_every_level_comes_back_from_its_unit(factor):
    values = factor.every_value()
    assert (factor.nearest(factor.at(factor.units(values))) == values).all()
    assert (factor.values([factor.level(value) for value in values]) == values).all()


def test_the_nearest_listed_number_is_that_of_a_full_scan():
    factor, values = Numbers("x", [1, 10, 100, 3]), np.random.default_rng(1).uniform(-10, 120, 200)
    levels = factor.every_value()
    assert (factor.nearest(values) == levels[np.abs(values[:, None] - levels).argmin(axis=1)]).all()


def test_unknown_categories_differ_from_the_known_and_from_each_other():
    factor = Categories("x", "ab")
    values = factor.values(["a", "b", "y", "z"])
    assert (len(set(values)), factor.covers(values).tolist()) == (4, [True, True, False, False])
