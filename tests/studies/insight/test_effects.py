"""Effects, against brute force and against made-up truths."""

import itertools
import math

import numpy as np
import pytest

from app.engine.insight import factors, shares
from tests.service import StudyOn, ok

LEVELS = {"x": [0, 1, 2, 3], "y": [0, 1, 2]}
STATED = {
    "kind": "alternatives",
    "prior": {"mean": 1, "sd": 2},
    "noise_sd": 0.5,
    "kernel": {"type": "squared_exponential", "length_scales": {"x": 2, "y": 1}},
}


def effects(study, **query):
    return {one["name"]: one for one in study.get("effects", **query)["factors"]}


def figures(effect):
    return np.array([[one["mean"], one["sd"]] for one in effect["levels"]])


def measured(api, definition, targets, truth, noise=0.05):
    study, rng = StudyOn(api, {"seed": 1} | definition), np.random.default_rng(1)
    ok(study.post("observations", [{"target": t, "value": truth(t) + noise * rng.normal()} for t in targets]))
    return study


def posterior(mean, covariance, rows, values, noise):
    gain = np.linalg.solve(covariance[np.ix_(rows, rows)] + noise * np.eye(len(rows)), covariance[rows]).T
    return mean + gain @ (values - mean[rows]), covariance - gain @ covariance[rows]


@pytest.mark.parametrize("constraints", [None, [{"sum": ["x", "y"], "max": 3}]])
@pytest.mark.parametrize("goal", ["maximize", "minimize"])
def test_a_level_is_the_average_over_the_allowed_targets(api, constraints, goal):
    grid = np.array([one for one in itertools.product(*LEVELS.values()) if not constraints or sum(one) <= 3])
    rows, values = [0, 4, 7], np.array([3.0, -1.0, 2.0])
    study = StudyOn(api, STATED | {"factors": LEVELS, "constraints": constraints, "goal": goal})
    for row, value in zip(rows, values, strict=True):
        study.tell("|".join(map(str, grid[row])), value)
    prior = 4 * np.exp(-0.5 * (((grid[:, None] - grid) / [2, 1]) ** 2).sum(axis=2))
    mean, covariance = posterior(np.ones(len(grid)), prior, rows, values, 0.25)

    for column, (name, effect) in enumerate(effects(study).items()):
        along = [(grid[:, column] == level) / (grid[:, column] == level).sum() for level in LEVELS[name]]
        expected = [[one @ mean, math.sqrt(one @ covariance @ one)] for one in along]
        assert figures(effect) == pytest.approx(np.array(expected), abs=1e-5)


def test_shares_are_shapley_values_exactly_on_a_grid_and_nearly_from_a_sample():
    rng = np.random.default_rng(0)
    table = rng.normal(size=(3, 4, 2)) + 2 * rng.normal(size=(3, 1, 1))
    grid, expected = np.indices(table.shape).reshape(3, -1).T, np.zeros(3)
    for order in itertools.permutations(range(3)):
        explained = [table.mean(axis=order[known:]).var() for known in range(4)]
        expected[list(order)] += np.diff(explained) / 6

    assert shares.of_grid(grid, table.ravel()) == pytest.approx(expected)
    sampled = shares.of_sample(np.tile(grid, (400, 1)), range(3), lambda at: table[tuple(at.T)], rng)
    assert sampled == pytest.approx(expected, abs=0.03 * expected.sum())


@pytest.mark.parametrize("form", ["grid", "ranges", "features"])
def test_a_joint_factor_has_its_share_and_an_idle_one_none(api, form):
    rng, names = np.random.default_rng(2), ["main", "one", "other", "idle"]
    steps = [-1, -0.5, 0, 0.5, 1]
    rows = rng.choice(steps, (90, 4)) if form == "grid" else rng.uniform(-1, 1, (90, 4)).round(3)
    targets = [dict(zip(names, row, strict=True)) for row in rows.tolist()]
    space = {
        "grid": {"factors": dict.fromkeys(names, steps)},
        "ranges": {"factors": {name: {"min": -1, "max": 1} for name in names}},
        "features": {"alternatives": [{"features": one} for one in targets]},
    }[form]
    size = 1 / np.std(steps) if form == "grid" else math.sqrt(3)
    study = measured(
        api, {"kind": "alternatives"} | space, targets, lambda at: at["main"] + size * at["one"] * at["other"]
    )

    found = effects(study)

    assert [found[name]["share"] for name in names[:3]] == pytest.approx([0.5, 0.25, 0.25], abs=0.1)
    assert found["idle"]["share"] < 0.02
    if form != "features":
        assert [one["level"] - one["mean"] for one in found["main"]["levels"]] == pytest.approx(
            [0] * (5 if form == "grid" else 7), abs=0.15
        )


def test_a_mixture_is_averaged_within_its_constraints(api):
    parts = {name: {"min": 0, "max": 1} for name in "abc"}
    definition = {
        "kind": "alternatives",
        "factors": parts,
        "constraints": [{"sum": list("abc"), "equals": 1}],
    }
    targets = [{"a": a / 5, "b": b / 5, "c": (5 - a - b) / 5} for a in range(6) for b in range(6 - a)]
    found = effects(measured(api, definition, targets, lambda at: 10 * at["a"]))
    # What b leaves is split evenly between a and c.
    assert [one["mean"] for one in found["b"]["levels"]] == pytest.approx(
        [5 * (1 - one["level"]) for one in found["b"]["levels"]], abs=0.4
    )
    assert len(found["b"]["levels"]) == 7


def test_a_long_list_is_sampled_in_no_order_of_its_own(api, monkeypatch):
    grid = [{"features": {"x": x / 5, "y": y / 5}} for x in range(20) for y in range(20) if x + y < 35]

    def found(entries):
        definition = STATED | {"alternatives": entries}
        return effects(measured(api, definition, ["0.2|1.0", "3.0|2.0"], lambda at: float(at[0])))["x"]

    whole = found(grid)
    monkeypatch.setattr(factors, "_COVARIANCES", 1)
    sampled, backwards = found(grid), found(grid[::-1])

    assert figures(sampled) == pytest.approx(figures(whole), rel=0.15)
    assert figures(sampled) == pytest.approx(figures(backwards))
    assert sampled["share"] == pytest.approx(backwards["share"])


def test_effects_are_those_of_the_outcome_asked_for_in_its_units(api):
    outcomes = {"yield": {"goal": "maximize"}, "cost": {"goal": "minimize", "scale": "log"}}
    study = StudyOn(api, {"kind": "alternatives", "seed": 1, "factors": LEVELS, "outcomes": outcomes})
    assert [one["share"] for one in effects(study).values()] == [None, None]
    runs = itertools.product(*LEVELS.values())
    ok(
        study.post(
            "observations", [{"target": f"{x}|{y}", "outcomes": {"yield": x, "cost": 10**y}} for x, y in runs]
        )
    )

    cost = effects(study, outcome="cost")

    assert min(effects(study)["x"]["share"], cost["y"]["share"]) > 0.97
    assert figures(cost["y"])[:, 0] == pytest.approx([1, 10, 100], rel=0.3)


@pytest.mark.parametrize("count", [5, 30])
def test_a_stated_items_gain_is_its_effect_whatever_the_size_and_the_required(api, count):
    means, sets = np.arange(count) % 4 + 1.0, np.array([[0, 1, 2, 3], [0, 1, 2, 4]])
    items = [{"id": f"i{place}", "mean": mean, "sd": 2} for place, mean in enumerate(means)]
    study = StudyOn(
        api, {"kind": "portfolio", "seed": 1, "items": items, "size": 4, "required": ["i0"], "noise_sd": 1}
    )
    for one, value in zip(sets, (14, 5), strict=True):
        study.tell([f"i{place}" for place in one], value)
    along = np.vstack([np.eye(count)[sets].sum(axis=1), np.eye(count)])
    mean, covariance = posterior(along @ means, 4 * along @ along.T, [0, 1], np.array([14, 5]), 1)

    found = list(effects(study).values())

    assert [one["gain"]["mean"] for one in found] == pytest.approx(mean[2:])
    assert [one["gain"]["sd"] for one in found] == pytest.approx(np.sqrt(covariance.diagonal()[2:]))
    assert [np.diff(figures(one)[:, 0])[0] for one in found] == pytest.approx(mean[2:])
    assert ([one["level"] for one in found[0]["levels"]], found[0]["share"]) == ([False, True], 0)


@pytest.mark.parametrize("form", ["listed", "generated"])
@pytest.mark.parametrize("sizes", [(3,), (2, 3, 4)])
def test_learned_gains_find_the_items_that_matter(api, form, sizes):
    truth = dict(zip("abcdefgh", [5, -3, 0, 0, 0, 0, 0, 0], strict=True))
    # In the list, c mostly keeps a's company, which a plain average would credit it with.
    sets = [list(one) for size in sizes for one in itertools.combinations(truth, size)]
    sets = [one for place, one in enumerate(sets) if "c" not in one or "a" in one or place % 4 == 0]
    space = {
        "listed": {"portfolios": [{"items": one} for one in sets]},
        "generated": {"items": [{"id": name} for name in truth], "size": {"min": sizes[0], "max": sizes[-1]}},
    }[form]
    targets = [sets[place] for place in np.random.default_rng(0).permutation(len(sets))[:35]]
    study = measured(api, {"kind": "portfolio"} | space, targets, lambda one: sum(map(truth.get, one)) - 1)

    found = effects(study)

    assert {name: one["gain"]["mean"] for name, one in found.items()} == pytest.approx(truth, abs=0.4)
    assert all(0 < one["gain"]["sd"] < 0.6 for one in found.values())
    assert [found[name]["share"] for name in "abc"] == pytest.approx([25 / 34, 9 / 34, 0], abs=0.06)


@pytest.mark.parametrize("form", ["listed", "generated"])
def test_items_that_only_act_together_are_not_idle(api, form):
    sets = [["z", *one] for size in range(5) for one in itertools.combinations("abcd", size)]
    space = {
        "listed": {"portfolios": [{"items": one} for one in sets]},
        "generated": {"items": [{"id": name} for name in "abcdz"], "size": {"min": 1}, "required": ["z"]},
    }[form]
    study = measured(
        api, {"kind": "portfolio"} | space, sets * 2, lambda one: 4 * (("a" in one) != ("b" in one))
    )
    assert [one["share"] for one in effects(study).values()] == pytest.approx([0.5, 0.5, 0, 0, 0], abs=0.02)


def test_a_listed_gain_is_a_slope_with_the_sd_of_the_joint_belief(api):
    sets, rng = ["za", "zb", "zab", "zc", "zac", "z"], np.random.default_rng(0)
    root, mean = rng.normal(size=(6, 6)), rng.normal(size=6)
    portfolios = [{"items": list(one), "mean": own} for one, own in zip(sets, mean, strict=True)]
    study = StudyOn(
        api, {"kind": "portfolio", "portfolios": portfolios, "covariance": (root @ root.T).tolist()}
    )
    along = np.linalg.pinv([[item in one for item in "abcz"] for one in sets])[:3]

    *found, required = effects(study).values()

    assert [one["gain"]["mean"] for one in found] == pytest.approx(along @ mean)
    assert [one["gain"]["sd"] for one in found] == pytest.approx(np.linalg.norm(along @ root, axis=1))
    assert (required["gain"], required["share"]) == ({"mean": None, "sd": None}, pytest.approx(0))
