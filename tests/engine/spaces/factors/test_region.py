"""The region of a searched space, against listing every combination and against sums in decimals."""

import itertools
import math
from decimal import Decimal

import numpy as np
import pytest

from app.engine.factors.kinds import Categories, Numbers, Range
from app.engine.factors.rules import Between, Forbid, Nonzero, NothingAllowed, Sum, Where, allowed_by
from app.engine.spaces.factors.feasible import group
from app.engine.spaces.factors.region import Region
from tests.engine.spaces.factors.studies import parts, total


def sample(region, count=256):
    values = region.sample(np.random.default_rng(0), count)
    assert len(values) == count
    return values


def printed_sums(values, coefficients):
    terms = [Decimal(repr(each)) for each in coefficients]
    return {sum(a * Decimal(repr(x)) for a, x in zip(terms, row, strict=True)) for row in values.tolist()}


def odd_counts(factors, values):
    return sum(factor.nearest(column) != column for factor, column in zip(factors, values.T, strict=True))


def random_case(rng):
    kinds = [
        lambda name: Range(name, 0, 0.5, 0.1),
        lambda name: Range(name, -2, 4, 2),
        lambda name: Range(name, 1, 7, 1.5, log=True),
        lambda name: Numbers(name, [0, 0.3, 1, 5]),
    ]
    factors = [*(kinds[rng.integers(4)](name) for name in "abcd"), Categories("e", "xyz")]
    rows = np.array(list(itertools.product(*(factor.every_value() for factor in factors))))

    def constraint():
        columns, row = rng.permutation(4)[: rng.integers(2, 5)].tolist(), rng.choice(rows)
        if (kind := rng.integers(5)) < 3:
            coefficients = rng.choice([1, 1, 2, -1, 0.7], len(columns))
            level = round(row[columns] @ coefficients + rng.choice([0, 0, 0, 0.1]), 9)
            bounds = [(level, level), (-math.inf, level), (level, level + 1)][kind]
            return Sum(dict(zip(columns, coefficients, strict=True)), *bounds)
        if kind == 3:
            return Nonzero(tuple(columns), *sorted(rng.integers(len(columns) + 1, size=2).tolist()))
        some = rng.choice(rows, 3)[:, columns[1]]
        return Forbid(Where({columns[0]: Between(row[columns[0]]), columns[1]: some, 4: np.array([0.0, 2])}))

    return factors, [constraint() for _ in range(rng.integers(1, 6))], rows


@pytest.mark.parametrize("quick_search", [True, False])
def test_small_random_regions_agree_with_a_list_of_every_combination(quick_search, monkeypatch):
    if not quick_search:
        monkeypatch.setattr(group, "_PROBES", 0)
    empty = 0
    for seed in range(120 if quick_search else 40):
        factors, constraints, rows = random_case(np.random.default_rng(seed))
        allowed = allowed_by(constraints, rows)
        if allowed.any():
            region = Region(factors, constraints)
            assert np.array_equal(region.holds(rows), allowed)
            found, wanted = set(map(tuple, sample(region))), set(map(tuple, rows[allowed]))
            assert found <= wanted
            assert len(found) >= 0.6 * min(len(wanted), 100)
            continue
        with pytest.raises(NothingAllowed) as refusal:
            Region(factors, constraints)
        culprits, empty = [constraints[place] for place in refusal.value.culprits], empty + 1
        assert refusal.value.proved
        assert not allowed_by(culprits, rows).any()
        for spared in range(len(culprits)):
            assert allowed_by(culprits[:spared] + culprits[spared + 1 :], rows).any()
    assert empty >= 5


@pytest.mark.parametrize(
    ("factors", "coefficients", "equals"),
    [
        (parts(2), [1, 1], 100),
        (parts(3, 1), [1, 1, 1], 1),
        (parts(2), [2, 3], 100),
        (parts(3), [0.5, -1.5, 2], 10),
        (parts(500), [1] * 500, 100),
        ([Range("a", 0, 100), Range("b", 10, 30, log=True), Range("c", 0, 50, 5)], [1, 1, 1], 100),
        ([Range("a", 0, 1), Numbers("b", [0.01, 0.05, 0.25]), Range("c", 0, 0.2)], [1, 1, 1], 1),
    ],
)
def test_an_equality_is_met_as_printed_with_the_usual_digits(factors, coefficients, equals):
    values = sample(Region(factors, [Sum(dict(enumerate(coefficients)), equals, equals)]), 64)
    assert printed_sums(values, coefficients) == {equals}
    assert not odd_counts(factors, values).any()
    assert len(np.unique(values, axis=0)) > 32


def test_one_factor_gets_more_digits_where_the_usual_ones_cannot_meet_a_sum():
    region = Region(parts(3, 1), [total(3, 0.12345)])
    values = sample(region)
    assert printed_sums(values, [1, 1, 1]) == {Decimal("0.12345")}
    assert set(odd_counts(region.factors, values)) == {1}
    assert not region.holds(np.array([[0.02341, 0.10004, 0]]))


@pytest.mark.parametrize("bulk", [1, 2, 14])
@pytest.mark.parametrize(
    "trace",
    [
        Range("trace", 0, 0.05),
        Range("trace", 0, 2e-6),
        Range("trace", 0, 5),
        Range("a trace", 0.001, 1, log=True),
        Range("trace", 0, 0.03, 0.01),
        Numbers("a trace", [12.25, 25, 37.75, 50]),
    ],
    ids=["small", "tiny", "a twentieth", "log", "stepped", "listed"],
)
def test_a_trace_part_keeps_its_whole_range_and_one_bulk_part_makes_up_the_sum(trace, bulk):
    region = Region(factors := [trace, *parts(bulk)], [total(bulk + 1, 100)])
    values = sample(region)
    assert printed_sums(values, [1] * len(factors)) == {100}
    assert odd_counts(factors, values).max() == 1
    assert np.histogram(trace.units(values[:, 0]), 4, (0, 1))[0].min() > 20
    # A search may change the trace alone.
    moved = np.column_stack([values[::-1, 0], values[:, 1:]])
    assert np.mean(region.exact(region.near(moved))[:, 0] == moved[:, 0]) > 0.9 or trace.high > 1


def test_many_trace_parts_leave_the_balance_to_the_one_bulk_part():
    factors = [Range("a solvent", 0, 100), *parts(15, 0.01)]
    values = sample(Region(factors, [total(16, 100)]))
    assert printed_sums(values, [1] * 16) == {100}
    assert not odd_counts(factors[1:], values[:, 1:]).any()
    assert values[:, 1:].mean(axis=0) == pytest.approx(0.005, abs=0.0015)


def test_digits_that_never_end_meet_the_plain_sum_as_printed_and_name_a_corner_once():
    prices = [1.23, 4.56, 7.89]
    values = sample(Region(parts(3, 1), [total(3, 1), Sum(dict(enumerate(prices)), 4, 4)]))
    assert printed_sums(values, [1, 1, 1]) == {1}
    assert values @ prices == pytest.approx(4, rel=2e-13, abs=0)
    assert len(np.unique(values, axis=0)) == len(np.unique(values.round(8), axis=0)) < len(values)


def test_a_log_range_under_a_sum_is_spread_by_ratios():
    factors = [Range("a", 0.01, 10, log=True), *parts(2, 10)]
    values = sample(Region(factors, [Sum(dict.fromkeys(range(3), 1.0), high=20)]))
    assert np.histogram(np.log10(values[:, 0]), 3, (-2, 1))[0] / 256 == pytest.approx(1 / 3, abs=0.06)


def test_each_odd_equality_costs_at_most_one_factor_its_digits():
    prices = [0.3713, 1.1371, 2.9173, 0.7919, 1.6183]
    region = Region(parts(5), [total(5, 100), Sum(dict(enumerate(prices)), 123.456, 123.456)])
    values = sample(region)
    assert values @ prices == pytest.approx(123.456, rel=1e-12)
    assert odd_counts(region.factors, values).max() <= 2
    assert len(np.unique(values, axis=0)) > 200


def test_a_measured_value_between_settings_is_not_held():
    region = Region([*parts(2), Range("heat", 20, 120)], [total(2, 100)])
    rows = [[24.9, 75.1, 50], [24.9371, 75.0629, 50], [24.9, 75.1, 24.9371], [24.9, 75.1, 121]]
    assert region.holds(np.array(rows)).tolist() == [True, False, False, False]


@pytest.mark.parametrize(("count", "seen"), [(6, {2, 3}), (500, {3})])
def test_counts_of_parts_are_met(count, seen):
    values = sample(Region(parts(count), [total(count, 100), Nonzero(tuple(range(count)), 2, 3)]), 64)
    assert seen <= set(np.count_nonzero(values, axis=1)) <= {2, 3}


def test_a_mixture_is_sampled_at_its_vertices_on_its_edges_and_inside():
    values = sample(Region(parts(4), [total(4, 100)]), 512)
    assert (values == 100).any(axis=0).all()
    assert np.bincount(np.count_nonzero(values, axis=1))[1:].min() > 20


def test_the_inside_of_a_bounded_sum_is_sampled_uniformly():
    inside = sample(Region(parts(6), [Sum(dict.fromkeys(range(6), 1.0), high=100)]), 1024)[:512]
    assert inside.mean(axis=0) == pytest.approx(100 / 7, abs=2.5)
    assert np.mean(inside.sum(axis=1) < 80) == pytest.approx(0.8**6, abs=0.07)


@pytest.mark.parametrize(
    ("factors", "constraints"),
    [
        (parts(30), [Sum(dict.fromkeys(range(30), 1.0), low=2999.9)]),
        (parts(2, 1), [Sum({0: 1, 1: 1}, 0.50002, 0.50008)]),
        (parts(12), [Sum({each: 1, each + 1: -1}, high=-9) for each in range(11)]),
        (parts(3, 1000, 1), [Sum({0: 1009, 1: 1013, 2: 1019}, 31_391, 31_391)]),
        (
            [*parts(40, 10), Range("x", 0, 45), Range("y", 0, 45)],
            [total(42, 100), Nonzero(tuple(range(42)), 0, 3)],
        ),
        (
            parts(8),
            [Forbid(Where({each: side})) for each in range(8) for side in (Between(0, 41), Between(41.2))],
        ),
    ],
)
def test_tiny_regions_are_found(factors, constraints):
    assert allowed_by(constraints, sample(Region(factors, constraints), 16)).all()


@pytest.mark.parametrize(
    ("factors", "constraints", "culprits"),
    [
        (parts(3, 30), [Nonzero((0, 1), 0, 2), total(3, 100)], [1]),
        (parts(20, 100, 2), [total(20, 101)], [0]),
        (parts(500, 30), [total(500, 100), Sum({0: 1}, high=9), Nonzero(tuple(range(500)), 0, 3)], [0, 2]),
        (parts(2), [Forbid(Where({0: Between(high=50)})), total(2, 100), Sum({1: 1}, low=50)], [0, 1, 2]),
        (parts(2), [Forbid(Where({}))], [0]),
    ],
)
def test_constraints_that_leave_nothing_are_named(factors, constraints, culprits):
    with pytest.raises(NothingAllowed) as refusal:
        Region(factors, constraints)
    assert (refusal.value.culprits, refusal.value.proved) == (culprits, True)


def test_a_part_of_a_region_has_just_the_rows_that_match():
    factors = [*parts(3), Categories("salt", "abc")]
    where = Where({0: np.array([12.5, 40.0]), 1: Between(10.03, 20), 3: np.array([0.0, 2.0])})
    values = sample(Region(factors, [total(3, 100)], where))
    assert where.matches(values).all()
    assert (set(values[:, 0]), set(values[:, 3]), values[:, 1].min()) == ({12.5, 40}, {0, 2}, 10.1)
    with pytest.raises(NothingAllowed):
        Region(factors, [total(3, 100)], Where({0: Between(60), 1: Between(60)}))


def test_the_order_of_factors_and_constraints_changes_no_sample():
    factors = parts(4)
    one = Region(factors, [total(4, 100), Sum({0: 1, 1: 2}, high=70), Nonzero((1, 2, 3), 0, 2)])
    other = Region(factors[::-1], [Nonzero((0, 1, 2), 0, 2), Sum({2: 2, 3: 1}, high=70), total(4, 100)])
    assert np.array_equal(sample(one), sample(other)[:, ::-1])
