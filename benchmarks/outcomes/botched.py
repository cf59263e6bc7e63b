"""Yield screens in which one run in ten reads 0, whatever its conditions."""

from pathlib import Path

import numpy as np

from app.engine.types import Floats
from benchmarks.decisions.screens import Replay, Screen
from benchmarks.decisions.tables import Table
from benchmarks.outcomes.studies import Levels, Study

SHARES = {"clean": 0.0, "botched": 0.1}


def members(table: Table, folder: Path) -> list[Screen]:
    """A screen for each level of the table's first category, which is not chosen."""
    whole, first = table.read(folder), table.categories[0]
    screens = []
    for level in sorted(set(whole.features[first])):
        rows = [row for row, own in enumerate(whole.features[first]) if own == level]
        features = {
            name: [column[row] for row in rows] for name, column in whole.features.items() if name != first
        }
        screens.append(Screen(features, whole.readings[rows], whole.noise_sd))
    return screens


def regret(screen: Screen, tool: str, budget: int, seed: int, *, clipped: bool = False) -> Floats:
    """`tool` is a key of `SHARES`. The study is told nothing but the features and the budget.

    `clipped` readings are kept from 0 to 100, so that a dud reads the same as a botched run.
    """
    replay, luck = Replay(screen, seed), np.random.default_rng([seed, 10])
    row_of = {levels: row for row, levels in enumerate(zip(*screen.features.values(), strict=True))}

    def row(levels: Levels) -> int:
        return row_of[tuple(levels[name] for name in screen.features)]

    def measure(levels: Levels) -> float:
        reading = 0.0 if luck.random() < SHARES[tool] else replay.measure(row(levels))
        return min(max(reading, 0.0), 100.0) if clipped else reading

    entries = [{"features": dict(zip(screen.features, levels, strict=True))} for levels in row_of]
    best = Study(alternatives=entries, budget=budget, seed=seed).run(measure).best
    assert best is not None
    return np.array([screen.regret(row(best))])
