"""Failures, reported as such or entered as the worst value seen. A choice that fails gains the least."""

import csv
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

import numpy as np

from app.engine.campaign import Campaign
from app.engine.models.outcomes.model import OutcomesModel
from app.engine.types import Floats, Stop
from benchmarks.outcomes.studies import Levels, Study

KINASE_FILE = "kinase-inhibitors/syntheses.csv"
_TRUTH_SD, _SAMPLES = 10.0, 200_000


class Edge:
    """A hill whose top lies in a failing region, so that the best run lies at that region's edge.

    The seed picks 2 to 4 ranges, the noise, and a flat, bulging or hollow edge. 20 to 50% of the space fails.
    """

    def __init__(self, seed: int) -> None:
        rng = np.random.default_rng([seed, 13])
        width, self._noise_sd = int(rng.integers(2, 5)), float(rng.choice([0.5, 1.0, 2.0]))
        self.definition = {"factors": {f"x{each}": {"min": 0, "max": 1} for each in range(width)}}
        self._top, self._widths = (
            rng.choice([0.2, 0.8], width) + rng.uniform(-0.1, 0.1, width),
            rng.uniform(0.35, 0.7, width),
        )
        self._normal = np.sign(self._top - 0.5) * rng.uniform(0.3, 1, width)
        self._bend = float(rng.choice([0.0, -0.7, 0.7]))
        places = rng.random((_SAMPLES, width))
        danger, heights = self._danger(places), self._height(places)
        self._limit = min(np.quantile(danger, rng.uniform(0.5, 0.8)), self._danger(self._top[None])[0] - 0.05)
        self._unit, self._noise = _TRUTH_SD / heights.std(), rng
        safe = places[danger <= self._limit]
        best = safe[self._height(safe).argmax()]
        for reach in (0.05, 0.01, 0.002):
            near = np.vstack([best, (best + reach * rng.standard_normal((5_000, width))).clip(0, 1)])
            near = near[self._danger(near) <= self._limit]
            best = near[self._height(near).argmax()]
        self.best, self.least = self._unit * self._height(best[None])[0], self._unit * heights.min()

    def _height(self, places: Floats) -> Floats:
        return np.asarray(np.exp(-0.5 * (((places - self._top) / self._widths) ** 2).sum(axis=1)))

    def _danger(self, places: Floats) -> Floats:
        return np.asarray(
            (places - 0.5) @ self._normal
            + self._bend * ((places - self._top) ** 2).sum(axis=1) / len(self._top)
        )

    def truth(self, levels: Levels) -> float | None:
        place = np.array([list(levels.values())], np.float64)
        return None if self._danger(place)[0] > self._limit else float(self._unit * self._height(place)[0])

    def measure(self, levels: Levels) -> float | None:
        truth = self.truth(levels)
        return None if truth is None else truth + self._noise_sd * float(self._noise.standard_normal())


class Kinase:
    """The 96 syntheses that were tried, as listed alternatives. Potencies are read without noise."""

    def __init__(self, folder: Path) -> None:
        with (folder / KINASE_FILE).open(newline="", encoding="utf-8-sig") as lines:
            rows = list(csv.DictReader(lines))
        self._values = {
            (row["template"], row["alkyne"]): None if row["failed"] == "1" else float(row["abl1_pIC50"])
            for row in rows
        }
        self.definition = {
            "alternatives": [{"features": {"template": one, "alkyne": other}} for one, other in self._values]
        }
        made = [value for value in self._values.values() if value is not None]
        self.best, self.least = max(made), min(made)

    def truth(self, levels: Levels) -> float | None:
        return self._values[levels["template"], levels["alkyne"]]

    measure = truth


def regret_and_failures(space: Edge | Kinase, tool: str, budget: int, seed: int) -> Floats:
    results: list[float | None] = []

    def measure(levels: Levels) -> float | None:
        results.append(space.measure(levels))
        return results[-1]

    study = Study(**space.definition, budget=budget, seed=seed)
    best = (study.run(measure) if tool == "nextmeasure" else _with_worst_values(study, measure)).best
    gained = None if best is None else space.truth(best)
    return np.array([space.best - (space.least if gained is None else gained), results.count(None)])


def _with_worst_values(study: Study, measure: Callable[[Levels], float | None]) -> Study:
    """Each failure is entered as the worst value so far, and entered anew when a worse one comes.

    The model takes these for plain readings, and doubts none of them as botched.
    """
    runs: list[tuple[Any, float | None]] = []
    blank = study.campaign
    while not isinstance(advice := study.campaign.ask(), Stop):
        runs.append((advice.target, measure(study.levels_of(advice.target))))
        worst = min((value for _, value in runs if value is not None), default=0.0)
        study.campaign = Campaign(cast(OutcomesModel, blank.model).plain, blank.plan, blank.policy)
        for target, value in runs:
            study.tell(target, worst if value is None else value)
    return study
