"""Listing and searching the feasible portfolios, against enumeration and integer programming."""

from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from app.engine.models.stated.portfolios.effects import Effects
from app.engine.spaces.sets import search as space_module
from app.engine.spaces.sets.constraints import Constraints, flags
from app.engine.spaces.sets.search import SetSearch
from app.errors import InvalidInput
from tests.engine.models.portfolios.studies import generated, subsets

COUNT = 10


def random_space(seed):
    """A space, and its portfolios found by trying every subset."""
    rng = np.random.default_rng(seed)
    price, (low, high) = rng.integers(0, 8, COUNT).astype(float), sorted(rng.integers(1, 9, 2).tolist())
    cap = float(rng.integers(0, 35)) if rng.random() < 0.7 else None
    required, retired = (rng.choice(COUNT, rng.integers(3) // 2 * 2 ** (seed % 2)).tolist() for _ in "ab")
    exclusive = [rng.choice(COUNT, rng.integers(2, 4), replace=False).tolist() for _ in range(seed % 5)]
    feasible = [
        each
        for each in subsets(COUNT, low, high)
        if (cap is None or sum(price[item] for item in each) <= cap)
        and {*required} <= {*each} - {*retired}
        and not {*retired} & {*each}
        and all(len({*group} & {*each}) <= 1 for group in exclusive)
    ]
    constraints = Constraints(price, low, high, cap, required, exclusive)
    return SetSearch(constraints, rng.permutation(COUNT), frozenset(retired)), flags(feasible, COUNT), rng


def random_effects(rng, count, pair_sd):
    pairs = np.triu(rng.normal(0, pair_sd, (count, count)), 1)
    return Effects(0.0, rng.normal(rng.normal(), 1, count), pairs + pairs.T if pair_sd else None)


def values_of(sets, effects):
    joint = 0 if effects.pairs is None else ((sets @ np.triu(effects.pairs)) * sets).sum(axis=1)
    return sets @ effects.items + joint


def test_listing_and_searches_match_enumeration():
    solved = 0
    for seed in range(150):
        space, feasible, rng = random_space(seed)
        assert np.array_equal(space.listing, feasible), seed
        assert (space.example is None) == (not len(feasible))
        for pair_sd in (0, 1) if len(feasible) else ():
            effects = random_effects(rng, COUNT, pair_sd)
            values, best = values_of(feasible, effects), space.best(effects, thorough=True)
            assert np.array_equal(best, feasible[values.argmax()]), (seed, pair_sd)
            changes = feasible.astype(int) - best
            is_near = (np.maximum((changes > 0).sum(axis=1), (changes < 0).sum(axis=1))) == 1
            expected = np.sort(values[is_near])[::-1][:5]
            assert values_of(space.neighbours(effects, best, 5), effects) == pytest.approx(expected)
            solved += 1
    assert solved > 150


@pytest.mark.parametrize(("count", "lists"), [(60, 0), (60, 25), (200, 120)])
def test_large_additive_problems_match_an_integer_program(count, lists):
    rng = np.random.default_rng(count + lists)
    price, exclusive = rng.uniform(1, 10, count), rng.integers(0, count, (lists, 2)).tolist()
    constraints = Constraints(price, count // 6, count // 3, 1.2 * count, [], exclusive)
    effects = Effects(0.0, price / 4 + rng.normal(size=count), None)
    rows = np.vstack([np.ones(count), price, flags(exclusive, count)])
    rules = LinearConstraint(rows, [count // 6, 0] + [0] * lists, [count // 3, 1.2 * count] + [1] * lists)
    optimum = milp(
        -effects.items, constraints=rules, integrality=1, bounds=Bounds(0, 1), options={"mip_rel_gap": 0}
    )
    space = SetSearch(constraints, np.arange(count))
    assert space.listing is None
    assert effects.gain(space.best(effects, thorough=True)) == pytest.approx(-optimum.fun)
    quick = space.best(effects)
    assert constraints.allow(quick[None])[0]
    assert effects.gain(quick) > -0.97 * optimum.fun


def test_the_quick_search_with_pairs_nearly_always_finds_the_optimum():
    rng = np.random.default_rng(0)
    sets = flags(list(combinations(range(17), 8)), 17)
    price = rng.uniform(1, 10, 17)
    sets = sets[sets @ price <= 8 * price.mean()]
    space = SetSearch(Constraints(price, 8, 8, 8 * price.mean(), [], []), np.arange(17))
    draws = [random_effects(rng, 17, 1) for _ in range(40)]
    assert sum(np.array_equal(space.best(each), sets[values_of(sets, each).argmax()]) for each in draws) >= 38


def test_an_integer_program_settles_what_branching_leaves_open(monkeypatch):
    monkeypatch.setattr(space_module, "_LISTING_NODES", 2)
    for seed in range(30):
        space, feasible, _ = random_space(seed)
        example = space.example
        assert not len(feasible) if example is None else (feasible == example).all(axis=1).any()


def test_a_search_that_runs_out_of_time_does_not_claim_a_proof(monkeypatch):
    monkeypatch.setattr(space_module, "_LISTING_NODES", 2)
    monkeypatch.setattr(space_module, "_FEASIBILITY_SECONDS", 0.0)
    with pytest.raises(InvalidInput, match="in time"):
        generated(200, 90, exclusive=np.random.default_rng(0).integers(0, 200, (500, 2)).tolist())


def test_prices_that_add_up_to_the_cap_fit():
    assert generated(3, 2, price=[0.1, 0.2, 0.3], max_price=0.3).traits.size == 1


def test_tight_constraints_make_many_items_listable():
    traits = generated(500, (1, 500), price=np.arange(1, 501), max_price=10).traits
    # The partitions of 1 to 10 into distinct parts.
    assert (traits.listed, traits.size) == (True, 1 + 1 + 2 + 2 + 3 + 4 + 5 + 6 + 8 + 10)


@pytest.mark.parametrize(
    ("size", "given", "fields", "words"),
    [
        (5, {}, ["size"], "5 is more than the 4 items"),
        ((3, 2), {}, ["size"], "above the max"),
        (1, {"max_price": 0.5}, ["max_price"], "max_price 0.5. The cheapest costs 1."),
        (3, {"max_price": 5, "required": [0]}, ["size", "max_price"], "The cheapest costs 6."),
        (2, {"max_price": 3, "required": [3]}, ["max_price", "required"], "required ['i3']"),
        (1, {"required": [0, 1], "max_price": 9}, ["size", "required"], "size 1 together with"),
        (3, {"exclusive": [[0, 1], [2, 3]], "max_price": 9}, ["size", "exclusive"], "exclusive lists"),
        (
            2,
            {"exclusive": [[2, 3], [0, 1]], "required": [0, 1]},
            ["required", "exclusive[1]"],
            "['i0', 'i1']",
        ),
    ],
)
def test_constraints_that_nothing_satisfies_are_named(size, given, fields, words):
    with pytest.raises(InvalidInput) as caught:
        generated(4, size, price=[1, 2, 3, 4], **given)
    assert [error.field for error in caught.value.errors] == fields
    assert words in caught.value.detail
