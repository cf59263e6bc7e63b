"""Direct arylation with its cost: yield against cost, and yield under a limit on cost.

Yields are read with noise, and costs without. No tool is told the noise, or a cost before measuring it.
"""

import csv
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from app.engine.types import Floats
from benchmarks.outcomes.studies import Levels, Study

FILE = "direct-arylation/yield_and_cost.csv"
_NOISE_SD = 5.0
_YIELD = {"goal": "maximize", "bounds": [0, 100]}
# Runs take turns at limits that a tenth, a quarter and half of the conditions meet.
_SHARES_WITHIN_LIMIT = (0.1, 0.25, 0.5)


class CostedScreen:
    def __init__(self, folder: Path) -> None:
        with (folder / FILE).open(newline="", encoding="utf-8-sig") as lines:
            rows = list(csv.DictReader(lines))
        kinds = {"base": str, "ligand": str, "solvent": str, "concentration": float, "temperature": float}
        conditions = [tuple(kind(row[name]) for name, kind in kinds.items()) for row in rows]
        self.factors = {
            name: sorted(set(column))
            for name, column in zip(kinds, zip(*conditions, strict=True), strict=True)
        }
        self._row_of = {levels: row for row, levels in enumerate(conditions)}
        self.yields, self.costs = np.array([[row["yield"], row["cost"]] for row in rows], np.float64).T

    def row(self, levels: Levels) -> int:
        return self._row_of[tuple(levels[name] for name in self.factors)]

    def limit(self, seed: int) -> float:
        return float(np.quantile(self.costs, _SHARES_WITHIN_LIMIT[seed % len(_SHARES_WITHIN_LIMIT)]))

    def hypervolume_missed(self, rows: list[int]) -> float:
        """In percent of the true front's. It is measured from no yield and the highest cost."""
        return 100 * (1 - self._area(np.array(rows)) / self._area(np.arange(len(self.costs))))

    def _area(self, rows: Any) -> float:
        rows = rows[np.argsort(self.costs[rows])]
        return float(
            np.diff(self.costs[rows], append=self.costs.max()) @ np.maximum.accumulate(self.yields[rows])
        )

    def regret(self, row: int | None, limit: float) -> float:
        """A choice that breaks the limit, or none, yields nothing."""
        gained = 0.0 if row is None or self.costs[row] > limit else self.yields[row]
        return float(self.yields[self.costs <= limit].max() - gained)


class _Lab:
    """The k-th reading of a condition depends on the seed alone, so all tools meet the same luck."""

    def __init__(self, screen: CostedScreen, seed: int) -> None:
        self._screen, self._seed, self.counts = screen, seed, Counter[int]()

    def measure(self, levels: Levels) -> dict[str, float]:
        row = self._screen.row(levels)
        noise = _NOISE_SD * np.random.default_rng([self._seed, row, self.counts[row]]).standard_normal()
        self.counts[row] += 1
        return {"yield": float(self._screen.yields[row] + noise), "cost": float(self._screen.costs[row])}


def front_missed(screen: CostedScreen, tool: str, budget: int, seed: int) -> Floats:
    """Of the front that the tool reports, and of all the conditions that it measured."""
    lab = _Lab(screen, seed)
    if tool == "nextmeasure":
        outcomes = {"yield": _YIELD, "cost": {"goal": "minimize"}}
        front = (
            Study(factors=screen.factors, outcomes=outcomes, budget=budget, seed=seed).run(lab.measure).front
        )
    else:
        study = _optuna(tool, seed, ["maximize", "minimize"])
        study.optimize(lambda trial: tuple(lab.measure(_suggested(trial, screen)).values()), budget)
        front = [trial.user_attrs["levels"] for trial in study.best_trials]
    return np.array(
        [screen.hypervolume_missed(rows) for rows in (list(map(screen.row, front)), list(lab.counts))]
    )


def limited_regret(screen: CostedScreen, tool: str, budget: int, seed: int) -> Floats:
    """The regret, and 100 if the choice breaks the limit."""
    lab, limit = _Lab(screen, seed), screen.limit(seed)
    if tool == "nextmeasure":
        outcomes = {"yield": _YIELD, "cost": {"at_most": limit}}
        best = (
            Study(factors=screen.factors, outcomes=outcomes, budget=budget, seed=seed).run(lab.measure).best
        )
    else:

        def run(trial: Any) -> float:
            result = lab.measure(_suggested(trial, screen))
            trial.set_user_attr("excess", result["cost"] - limit)
            return result["yield"]

        study = _optuna(tool, seed, ["maximize"], constraints_func=lambda trial: [trial.user_attrs["excess"]])
        study.optimize(run, budget)
        within = [trial for trial in study.trials if trial.user_attrs["excess"] <= 0]
        best = max(within, key=lambda trial: trial.value).user_attrs["levels"] if within else None
    row = None if best is None else screen.row(best)
    return np.array([screen.regret(row, limit), 100.0 * (row is None or screen.costs[row] > limit)])


def _optuna(tool: str, seed: int, directions: list[str], **options: Any) -> Any:
    import optuna  # An extra, which Nextmeasure's own runs do without.

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = {"optuna-tpe": optuna.samplers.TPESampler, "optuna-gp": optuna.samplers.GPSampler}[tool]
    return optuna.create_study(directions=directions, sampler=sampler(seed=seed, **options))


def _suggested(trial: Any, screen: CostedScreen) -> Levels:
    """Text is categorical, and a number is the rank of its level."""
    levels = {
        name: trial.suggest_categorical(name, own)
        if isinstance(own[0], str)
        else own[trial.suggest_int(name, 0, len(own) - 1)]
        for name, own in screen.factors.items()
    }
    trial.set_user_attr("levels", levels)
    return levels
