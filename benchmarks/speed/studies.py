"""The studies that are timed."""

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.decisions.screens import Screen

Definition = dict[str, Any]


def independent(size: int) -> Definition:
    rng = np.random.default_rng(size)
    priors = zip(rng.normal(0, 1, size).tolist(), rng.uniform(0.5, 2, size).tolist(), strict=True)
    entries = [{"id": f"a{index}", "mean": mean, "sd": sd} for index, (mean, sd) in enumerate(priors)]
    return {"kind": "alternatives", "policy": "kg", "noise_sd": 1, "alternatives": entries}


def points(size: int) -> np.ndarray:
    return np.random.default_rng(size).uniform(0, 10, (size, 2))


def correlated(size: int) -> Definition:
    return {
        "kind": "alternatives",
        "policy": "kg",
        "noise_sd": 0.5,
        "prior": {"mean": 0},
        "kernel": {"type": "squared_exponential", "sd": 1, "length_scales": {"x": 1, "y": 1}},
        "alternatives": [
            {"id": index, "features": {"x": x, "y": y}} for index, (x, y) in enumerate(points(size).tolist())
        ],
    }


def grid(edge_count: int) -> Definition:
    """A square of two-way streets with at most this many edges, crossed from corner to corner."""
    side = int((1 + math.sqrt(1 + edge_count)) / 2)
    nodes = np.arange(side * side).reshape(side, side)
    one = np.append(nodes[:, :-1], nodes[:-1]).tolist()
    other = np.append(nodes[:, 1:], nodes[1:]).tolist()
    rng, count = np.random.default_rng(edge_count), 2 * len(one)
    columns = (
        one + other,
        other + one,
        rng.uniform(8, 12, count).tolist(),
        rng.uniform(0.5, 1.5, count).tolist(),
    )
    edges = [
        {"from": start, "to": end, "mean": mean, "sd": sd}
        for start, end, mean, sd in zip(*columns, strict=True)
    ]
    ends = {"source": 0, "destination": side * side - 1}
    return {"kind": "graph", "policy": "kg", "noise_sd": 1, "edges": edges, **ends}


def portfolios(item_count: int, size: int) -> Definition:
    """With 5 of 10 items, the portfolio paper's 252."""
    rng = np.random.default_rng(item_count)
    sets = itertools.combinations(range(item_count), size)
    return {
        "kind": "portfolio",
        "policy": "kg",
        "objective": "cumulative",
        "budget": 1000,
        "noise_sd": math.sqrt(50),
        "portfolios": [{"items": items, "mean": rng.uniform(15, 45), "sd": 7.5} for items in sets],
    }


def generated(item_count: int, size: int) -> Definition:
    entries = independent(item_count)["alternatives"]
    return {"kind": "portfolio", "noise_sd": 1, "items": entries, "size": size, "interaction_sd": 0.3}


def made_up_screen(level_counts: tuple[int, ...]) -> Screen:
    """Additive effects on a full grid: three categories, then numbers."""
    rng = np.random.default_rng(0)
    rows = np.array(list(itertools.product(*map(range, level_counts))))
    truth = 50 + sum(
        rng.normal(0, 8, count)[column] for count, column in zip(level_counts, rows.T, strict=True)
    )
    columns = [
        [f"level {level}" if index < 3 else level for level in column]
        for index, column in enumerate(rows.T.tolist())
    ]
    return Screen({f"factor {index}": column for index, column in enumerate(columns)}, truth[:, None], 5.0)


def made_up_like(screen: Screen, seed: int) -> Screen:
    """Another outcome of the same conditions, with additive effects."""
    rng, truth = np.random.default_rng(seed), np.full(screen.size, 50.0)
    for column in screen.features.values():
        levels, places = np.unique(column, return_inverse=True)
        truth += rng.normal(0, 8, len(levels))[places]
    return Screen(screen.features, truth[:, None], 5.0)


def from_factors(screen: Screen) -> tuple[Definition, dict[str, int]]:
    """A study with nothing given, and each of its ids' row in the screen."""
    factors = {name: sorted(set(column)) for name, column in screen.features.items()}
    rows = {
        "|".join(map(str, row)): place
        for place, row in enumerate(zip(*screen.features.values(), strict=True))
    }
    return {"kind": "alternatives", "factors": factors, "budget": 50}, rows


def searched() -> dict[str, tuple[Definition, Callable[[str], float]]]:
    """Studies with nothing given and too many combinations to list, each with a way to measure an id."""
    rng, parts = np.random.default_rng(0), [f"part {index}" for index in range(6)]
    peaks, blend = rng.uniform(0, 9, 12), np.array([50, 0, 30, 0, 20, 0])

    def of_levels(target: str) -> float:
        levels = np.array([level.removeprefix("level ") for level in target.split("|")], np.float64)
        return float(rng.normal(-np.abs(levels - peaks).sum(), 1))

    def of_parts(target: str) -> float:
        return float(rng.normal(-np.linalg.norm(np.array(target.split("|"), np.float64) - blend), 2))

    def twelve(levels: list[Any]) -> Definition:
        return {
            "kind": "alternatives",
            "budget": 50,
            "factors": {f"factor {each}": levels for each in range(12)},
        }

    mixture = {
        "kind": "alternatives",
        "budget": 50,
        "factors": {part: {"min": 0, "max": 100} for part in parts},
        "constraints": [{"sum": parts, "equals": 100}, {"nonzero": parts, "max": 3}],
    }
    return {
        "12 numbers of 10 levels": (twelve(list(range(10))), of_levels),
        "12 categories of 10 levels": (twelve([f"level {level}" for level in range(10)]), of_levels),
        "6 parts that sum to 100, at most 3 used": (mixture, of_parts),
    }
